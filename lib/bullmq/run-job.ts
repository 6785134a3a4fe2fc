// One job on a worker. Its only effect is its result, so running it twice is harmless.
import { promises } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { badInput, coded, codeOf, isOurs, messageOf } from '../errors.js';
import { FileSource, fileError } from '../scan/input/source.js';
import { MemberSource } from '../scan/input/tables/zip.js';
import { type Settings, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import { scanItems } from '../scan/scan-files.js';
import { peers, refusalOf } from './connection.js';
import {
  decodePart,
  encodePart,
  failureOf,
  type JobData,
  LOST_JOB,
  optionsOf,
  PROTOCOL,
  resultTooLarge,
  type Shard,
} from './jobs.js';
import { RunStore } from './run-store.js';

const WATCH_MS = 500;

export interface Workplace {
  connection: Redis;
  url: string;
  root: string;
  threads: number;
}

function isInside(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

async function locate(root: string, { name, path, size }: Shard): Promise<string> {
  const asked = resolve(root, path);
  // A path outside gets one answer whether or not it exists.
  const real = await promises.realpath(asked).catch((error: unknown) => {
    if (isInside(root, asked)) throw fileError(name, error);
    return asked;
  });
  if (!isInside(root, real)) throw badInput(`${name}: is outside the worker's root folder`);
  const stats = await promises.stat(real);
  if (!stats.isFile() || stats.size !== size) {
    throw badInput(`${name}: is not the same on the worker: it should be a file of ${size} bytes`, stats);
  }
  return real;
}

async function scanShard(root: string, shard: Shard, settings: Settings): Promise<Totals> {
  const { name, member } = shard;
  const path = await locate(root, shard);
  const source = await (member ? MemberSource.open(name, { ...member, archive: path }) : FileSource.open(name, path));
  return scanItems([{ name, source, range: shard.range, partition: shard.partition }], settings, {
    isShare: true,
  }).finally(() => source.close());
}

async function work(id: string, data: JobData, store: RunStore, place: Workplace, signal: AbortSignal): Promise<void> {
  const { shard, children = [] } = data;
  const settings = settingsOf({ ...optionsOf(data), threads: place.threads, signal });
  const totals = shard === undefined ? new Totals(settings) : await scanShard(place.root, shard, settings);
  for (const child of children) {
    const result = await store.get(child);
    if (result === undefined) {
      // Unless another run of this job has finished meanwhile, and dropped what it merged.
      if (!(await store.standingOf(id)).hasResult) await store.fail(JSON.stringify(failureOf(child, LOST_JOB)));
      return;
    }
    totals.addCounted(decodePart(result));
  }
  const bytes = encodePart(totals.toPart());
  await store.put(id, bytes).catch((error: unknown) => {
    if (codeOf(refusalOf(place.url, error)) !== 'ERR_NUNIQ_LIMIT') throw error;
    throw resultTooLarge(bytes.length, 'does not fit, because Redis is full; raise its maxmemory');
  });
  for (const child of children) await store.drop(child);
}

export async function runJob(job: Job<JobData>, place: Workplace): Promise<void> {
  const { UnrecoverableError } = peers().bullmq;
  const { data, id = '' } = job;
  // Only its id was left on the queue.
  if (data.protocol === undefined) return;
  const store = new RunStore(place.connection, job.queueQualifiedName, data.run);
  const ended = new AbortController();
  const check = async (): Promise<void> => {
    const { isOpen, hasResult } = await store.standingOf(id);
    if (!isOpen || hasResult) ended.abort();
  };
  const watch = setInterval(() => check().catch(() => {}), WATCH_MS);
  try {
    if (data.protocol !== PROTOCOL)
      throw coded('ERR_NUNIQ_UNSUPPORTED_VERSION', 'the worker runs another version of nuniq');
    await check();
    if (!ended.signal.aborted) await work(id, data, store, place, ended.signal);
  } catch (cause) {
    if (ended.signal.aborted) return;
    const error = refusalOf(place.url, cause) ?? cause;
    // Bad data stays bad. Trouble with storage or Redis, which comes with a cause or another code, may pass.
    const isFinal = isOurs(error) && (error as Error).cause === undefined;
    if (!isFinal && job.attemptsMade + 1 < (job.opts.attempts ?? 1)) throw error;
    await store.fail(JSON.stringify(failureOf(id, error)));
    // A client of the first protocol reads the code from the front of the message.
    throw new UnrecoverableError(`${codeOf(error) ?? 'ERR_NUNIQ_INPUT'} ${messageOf(error)}`);
  } finally {
    clearInterval(watch);
  }
}

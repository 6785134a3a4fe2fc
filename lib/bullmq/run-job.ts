// One job on a worker. Its only effect is its result, so running it twice is harmless.
import type { Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { coded, codeOf, isOurs, messageOf } from '../errors.js';
import { openStored } from '../scan/input/tables/zip.js';
import { type Settings, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import { scanListed } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';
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
import { locate } from './root.js';
import { RunStore } from './run-store.js';

const WATCH_MS = 500;

export interface Workplace {
  connection: Redis;
  url: string;
  root: string;
  /** The worker's own. No job has a say in these. */
  own: Pick<Settings, 'threads' | 'headers' | 'account'>;
}

function scanShard(root: string, shard: Shard, settings: Settings): Promise<Totals> {
  const { name, member, range, partition } = shard;
  return new Stores(settings).during(async (stores) => {
    const file = await locate(root, shard, stores);
    const wanted = member ? { ...file, member: { ...member, archive: file } } : file;
    const source = await openStored(wanted, { name, reads: range && 'some' });
    return scanListed({ items: [{ name, source, range, partition }], remarks: {} }, settings, stores, true).finally(
      () => source.close(),
    );
  });
}

async function work(id: string, data: JobData, store: RunStore, place: Workplace, signal: AbortSignal): Promise<void> {
  const { shard, children = [] } = data;
  const settings = { ...settingsOf({ ...optionsOf(data), signal }, data.extras), ...place.own };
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
  const part = totals.toPart();
  // These are values of cells, and are needed only to explain a filter that passes no row.
  for (const sifting of part.remarks.siftings ?? []) if (sifting.hasPassed) sifting.values = [];
  const bytes = encodePart(part);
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

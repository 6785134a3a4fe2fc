import { checkInteger, checkOptions } from '../checks.js';
import { coded, invalidOption } from '../errors.js';
import { pathsOf } from '../scan/door.js';
import { listInputs } from '../scan/inputs.js';
import { checkQuestion } from '../scan/peek.js';
import { SHAREABLE_NAMES, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import type { ColumnGroups, ColumnSketch, ScanKey, ScanOptions, ScanResult } from '../scan/query/types.js';
import type { Manner } from '../scan/scan-files.js';
import { queueName } from './connection.js';
import { flowOf } from './flow.js';
import { PROTOCOL, type Shard } from './jobs.js';
import { shardsOf } from './shards.js';
import { supervise } from './supervise.js';
import type { QueueOptions } from './types.js';

export interface DistributedScanOptions extends Omit<ScanOptions, 'threads' | 'onProgress'>, QueueOptions {
  /** Where this machine mounts the workers' root folder. Without it, paths must be the same everywhere. */
  root?: string | undefined;
  /** Larger files of lines or NDJSON are split between workers; 256 MiB by default. */
  shardBytes?: number | undefined;
  /** How long to wait while no worker is there; 10 seconds by default. */
  waitMs?: number | undefined;
}

// A bigint in a filter stands for its digits.
const asJson = <T>(value: T): T =>
  JSON.parse(JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner)));

const MAX_SHARDS = 100_000;

type Paths = string | URL | readonly (string | URL)[];

/**
 * `scan`, by the workers of a BullMQ queue, over storage that they all see. The sketches are the same,
 * to the byte, as a local scan's. A shard that fails for good fails the run, and is named.
 */
export function scanDistributed(
  paths: Paths,
  options: DistributedScanOptions & { by: ScanKey | readonly ScanKey[] },
): Promise<ScanResult<ColumnGroups>>;
export function scanDistributed(
  paths: Paths,
  options: DistributedScanOptions & { by?: undefined },
): Promise<ScanResult<ColumnSketch>>;
export function scanDistributed(
  paths: Paths,
  options: DistributedScanOptions,
): Promise<ScanResult<ColumnSketch | ColumnGroups>>;
export async function scanDistributed(
  paths: Paths,
  options: DistributedScanOptions,
): Promise<ScanResult<ColumnSketch | ColumnGroups>> {
  return (await totalsFromWorkers(paths, options)).toResult();
}

/** @internal */
export async function totalsFromWorkers(
  paths: Paths,
  all: DistributedScanOptions,
  onListed?: Manner['onListed'],
): Promise<Totals> {
  checkOptions(all, [...SHAREABLE_NAMES, 'signal', 'redis', 'queue', 'root', 'shardBytes', 'waitMs']);
  const {
    redis,
    queue,
    root,
    shardBytes = 256 << 20,
    waitMs = 10_000,
    signal,
    seed,
    include,
    exclude,
    ...options
  } = all;
  const settings = settingsOf({ ...options, seed, signal, include, exclude });
  const name = queueName({ redis, queue });
  checkInteger('shardBytes', shardBytes, 1024);
  checkInteger('waitMs', waitMs, 0);
  if (root !== undefined && typeof root !== 'string') throw invalidOption('root', 'a path', root, TypeError);

  const shards: Shard[] = [];
  const { items, remarks } = await listInputs(pathsOf(paths), settings);
  const files = items.filter((item) => 'path' in item);
  onListed?.(files);
  await checkQuestion(files, settings);
  for (const file of files) {
    signal?.throwIfAborted();
    for (const shard of await shardsOf(file, root, shardBytes, settings)) shards.push(shard);
    if (shards.length > MAX_SHARDS)
      throw coded('ERR_NUNIQ_LIMIT', 'a run has at most 100,000 shards; raise shardBytes, or merge several runs');
  }
  const totals = new Totals(settings);
  totals.remarks.add(remarks);
  if (shards.length === 0) return totals;
  const run = crypto.randomUUID();
  const flow = flowOf(name, shards, {
    protocol: PROTOCOL,
    run,
    options: asJson(options),
    seed: String(settings.parameters.seed),
  });
  totals.addCounted(await supervise(flow, { run, queue: name, url: redis, waitMs, signal }));
  return totals;
}

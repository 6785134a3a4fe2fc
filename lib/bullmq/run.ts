import { answer } from '../ask/answer.js';
import { itemsOf } from '../ask/door.js';
import { checkInteger, checkOptions } from '../checks.js';
import { badInput, invalidValue } from '../errors.js';
import { conclude } from '../periods/conclude.js';
import type { RollUpOptions, RollUpResult } from '../rollup/run/types.js';
import { ROLL_UP_NAMES, updateRollUp } from '../rollup/update.js';
import { inOrder } from '../scan/input/in-order.js';
import { REMOTE_NAMES } from '../scan/input/remote/access.js';
import { nameOf } from '../scan/input/remote/urls.js';
import { checkQuestion } from '../scan/peek.js';
import { SHAREABLE_NAMES, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import type { ColumnGroups, ColumnSketch, ScanKey, ScanOptions, ScanResult } from '../scan/query/types.js';
import type { Reader } from '../scan/scan-files.js';
import { queueName } from './connection.js';
import { flowOf } from './flow.js';
import { PROTOCOL, type Shard } from './jobs.js';
import { checkRoot, hasSecrets } from './root.js';
import { checkShardCount, shardsOf } from './shards.js';
import { supervise } from './supervise.js';
import type { QueueOptions } from './types.js';

export interface ShardingOptions extends QueueOptions {
  /** Where this machine mounts the workers' root folder. Without it, paths must be the same everywhere. */
  root?: string | undefined;
  /** Larger files of lines or NDJSON are split between workers; 256 MiB by default. */
  shardBytes?: number | undefined;
  /** How long to wait while no worker is there; 10 seconds by default. */
  waitMs?: number | undefined;
}

/** Options for `scanDistributed`: those of `scan`, and the queue's. */
export interface DistributedScanOptions extends Omit<ScanOptions, 'threads' | 'onProgress'>, ShardingOptions {}

/** Options for `rollUpDistributed`: those of `rollUp`, and the queue's. */
export interface DistributedRollUpOptions extends Omit<RollUpOptions, 'threads' | 'onProgress'>, ShardingOptions {}

const QUEUE_NAMES = ['redis', 'queue', 'root', 'shardBytes', 'waitMs'];

// A bigint in a filter stands for its digits.
const asJson = <T>(value: T): T =>
  JSON.parse(JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner)));

const FILES_AT_ONCE = 16;

type Paths = string | URL | readonly (string | URL)[];

function checkShareable(path: unknown): string {
  if (typeof path !== 'string') throw invalidValue('an input of workers', 'a path or a URL', path);
  if (!hasSecrets(path)) return path;
  const cure = 'give it as s3://, or give the workers headers of their own';
  throw badInput(
    `${nameOf(path)}: has a query or a password, which may be secret and so cannot go on the queue; ${cure}`,
  );
}

/** @internal */
export const shareable = (paths: Paths): string[] => itemsOf(paths).map(checkShareable);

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
  checkOptions(options, [...SHAREABLE_NAMES, ...REMOTE_NAMES, 'signal', ...QUEUE_NAMES]);
  const [read, own] = splitOff(options);
  return conclude(await answer(shareable(paths), settingsOf(own), { read }));
}

/** `rollUp`, where the workers of a BullMQ queue read the events. This process writes the roll-up. */
export async function rollUpDistributed(paths: Paths, options: DistributedRollUpOptions): Promise<RollUpResult> {
  checkOptions(options, [
    ...ROLL_UP_NAMES.filter((name) => name !== 'threads' && name !== 'onProgress'),
    ...QUEUE_NAMES,
  ]);
  const [read, own] = splitOff(options);
  return updateRollUp(shareable(paths), own, { read });
}

function splitOff<T extends ShardingOptions>({
  redis,
  queue,
  root,
  shardBytes,
  waitMs,
  ...own
}: T): [Reader, Omit<T, keyof ShardingOptions>] {
  return [workersAsReader({ redis, queue, root, shardBytes, waitMs }), own];
}

/** @internal */
export function workersAsReader({
  redis,
  queue,
  root: givenRoot,
  shardBytes = 256 << 20,
  waitMs = 10_000,
}: ShardingOptions): Reader {
  const name = queueName({ redis, queue });
  checkInteger('shardBytes', shardBytes, 1024);
  checkInteger('waitMs', waitMs, 0);
  const root = givenRoot === undefined ? undefined : checkRoot(givenRoot);
  return async ({ items, remarks }, settings, stores) => {
    const { signal, seed, include, exclude, headers, s3, threads, onProgress, ...options } = settings.options;
    const files = items.filter((item) => 'path' in item);
    const shards: Shard[] = [];
    if (!settings.extras.isRereading) await checkQuestion(files, settings);
    await inOrder(files, FILES_AT_ONCE, {
      async work(file) {
        signal?.throwIfAborted();
        return shardsOf(file, root, shardBytes, settings);
      },
      use(more) {
        for (const shard of more) checkShardCount(shards.push(shard));
      },
      stop: (error) => stores.stop(error),
    });
    const totals = new Totals(settings);
    totals.remarks.add(remarks);
    if (shards.length === 0) return totals;
    const run = crypto.randomUUID();
    const job = {
      protocol: PROTOCOL,
      run,
      ...asJson({ options, extras: settings.extras }),
      seed: String(settings.parameters.seed),
    };
    totals.addCounted(await supervise(flowOf(name, shards, job), { run, queue: name, url: redis, waitMs, signal }));
    return totals;
  };
}

import { checkInteger, checkOptions } from '../checks.js';
import { badInput, invalidValue } from '../errors.js';
import { itemsOf } from '../scan/door.js';
import { inOrder } from '../scan/input/in-order.js';
import { REMOTE_NAMES } from '../scan/input/remote/access.js';
import type { S3Account } from '../scan/input/remote/s3/account.js';
import { nameOf } from '../scan/input/remote/urls.js';
import { listInputs } from '../scan/inputs.js';
import { checkQuestion } from '../scan/peek.js';
import { SHAREABLE_NAMES, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import type { ColumnGroups, ColumnSketch, ScanKey, ScanOptions, ScanResult } from '../scan/query/types.js';
import type { Manner } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';
import { queueName } from './connection.js';
import { flowOf } from './flow.js';
import { PROTOCOL, type Shard } from './jobs.js';
import { checkRoot, hasSecrets } from './root.js';
import { checkShardCount, shardsOf } from './shards.js';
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
  { onListed, account }: Pick<Manner, 'onListed'> & { account?: S3Account } = {},
): Promise<Totals> {
  checkOptions(all, [...SHAREABLE_NAMES, ...REMOTE_NAMES, 'signal', 'redis', 'queue', 'root', 'shardBytes', 'waitMs']);
  const {
    redis,
    queue,
    root: givenRoot,
    headers,
    s3,
    shardBytes = 256 << 20,
    waitMs = 10_000,
    signal,
    seed,
    include,
    exclude,
    ...options
  } = all;
  const settings = {
    ...settingsOf({ ...options, seed, signal, include, exclude, headers, s3 }),
    ...(account && { account }),
  };
  const name = queueName({ redis, queue });
  checkInteger('shardBytes', shardBytes, 1024);
  checkInteger('waitMs', waitMs, 0);
  const root = givenRoot === undefined ? undefined : checkRoot(givenRoot);
  const given = itemsOf(paths).map(checkShareable);

  const shards: Shard[] = [];
  const remarks = await new Stores(settings).during(async (stores) => {
    const listing = await listInputs(given, settings, stores);
    const files = listing.items.filter((item) => 'path' in item);
    onListed?.(files);
    await checkQuestion(files, settings);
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
    return listing.remarks;
  });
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

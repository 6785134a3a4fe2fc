import { checkInteger, checkOptions } from '../checks.js';
import { checkHeaders, checkS3, REMOTE_NAMES, type RemoteOptions } from '../scan/input/remote/access.js';
import { S3Account } from '../scan/input/remote/s3/account.js';
import { defaultThreads, MAX_THREADS } from '../scan/query/settings.js';
import { connect, peers, queueName, refusalOf } from './connection.js';
import type { JobData } from './jobs.js';
import { checkRoot, realRoot } from './root.js';
import { runJob } from './run-job.js';
import type { QueueOptions } from './types.js';
import { BEAT_MS, Upkeep } from './upkeep.js';

/** Options for `startWorker`. */
export interface WorkerOptions extends QueueOptions, RemoteOptions {
  /** The only folder that the worker reads under: a path, or an `s3://` or `http(s)://` URL. Links that lead out of it are refused. */
  root: string;
  /** How many threads scan a shard. */
  threads?: number | undefined;
  /** How long after a worker dies its job goes to another, at the least; 30 seconds by default. */
  stallMs?: number | undefined;
  /** Told of failed jobs and lost connections. The worker carries on. */
  onError?: ((error: Error) => void) | undefined;
}

/** A running worker, from `startWorker`. */
export interface ScanWorker {
  /** Finishes the job in hand, and disconnects. */
  close(): Promise<void>;
}

/** Starts serving `scanDistributed` and `nuniq count --redis`. Resolves once it is connected. */
export async function startWorker(options: WorkerOptions): Promise<ScanWorker> {
  checkOptions(options, ['redis', 'queue', 'root', 'threads', 'stallMs', 'onError', ...REMOTE_NAMES]);
  return startWorkerAs(new S3Account(checkS3(options.s3)), options);
}

/** @internal */
export async function startWorkerAs(account: S3Account, options: WorkerOptions): Promise<ScanWorker> {
  const name = queueName(options);
  const threads = checkInteger('threads', options.threads ?? defaultThreads(), 1, MAX_THREADS);
  const stallMs = checkInteger('stallMs', options.stallMs ?? 30_000, 100);
  const { onError = (): void => {} } = options;
  const own = { threads, account, headers: checkHeaders(options.headers) };
  const root = await realRoot(checkRoot(options.root));
  const { Worker } = peers().bullmq;
  const url = options.redis;
  const link = await connect(url, true);
  const { connection } = link;
  const worker = new Worker<JobData>(name, (job) => runJob(job, { connection, url, root, own }), {
    ...link,
    lockDuration: stallMs,
    stalledInterval: stallMs,
    maxStalledCount: 3,
    // For jobs whose own options have expired with the rest of their data.
    removeOnComplete: { count: 0 },
    removeOnFail: { count: 0 },
    autorun: false,
  });
  const report = (error: Error): void => onError(refusalOf(url, error) ?? error);
  worker.on('error', report).on('failed', (_, error) => report(error));
  const upkeep = new Upkeep(connection, worker.qualifiedName);
  const beat = (): Promise<unknown> => Promise.all([upkeep.announce(worker.id), upkeep.renewQueue()]);
  const stop = async (): Promise<void> => {
    // Commands outlast any outage, so if Redis goes now they would be waited for until it is back.
    const lost = new Promise((resolve) => connection.once('close', resolve));
    await Promise.race([worker.close(connection.status !== 'ready'), lost]);
    if (connection.status === 'ready')
      await Promise.race([Promise.allSettled([upkeep.withdraw(worker.id), upkeep.renewQueue()]), lost]);
    connection.disconnect();
  };
  try {
    await worker.waitUntilReady();
    await beat();
  } catch (error) {
    await stop();
    throw refusalOf(url, error) ?? error;
  }
  worker.run().catch(report);
  // Commands would pile up through an outage.
  const timer = setInterval(() => connection.status === 'ready' && beat().catch(report), BEAT_MS);
  return {
    close(): Promise<void> {
      clearInterval(timer);
      return stop();
    },
  };
}

export {
  type DistributedRollUpOptions,
  type DistributedScanOptions,
  rollUpDistributed,
  scanDistributed,
} from './run.js';
export type { QueueOptions } from './types.js';
export { type ScanWorker, startWorker, type WorkerOptions } from './worker.js';

export type { QueueOptions } from './connection.js';
export { type DistributedScanOptions, scanDistributed } from './run.js';
export { type ScanWorker, startWorker, type WorkerOptions } from './worker.js';

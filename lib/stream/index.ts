export { StreamCounter } from './stream-counter.js';
export type { PartitionOffset, StreamCounterOptions, StreamMessage } from './types.js';

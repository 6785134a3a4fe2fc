/** Where the queue of a distributed scan is. */
export interface QueueOptions {
  /** A `redis://` or `rediss://` URL. */
  redis: string;
  /** The BullMQ queue's name; `'nuniq'` by default. */
  queue?: string | undefined;
}

// A run's results, in one Redis hash that its client holds on a lease.
//
// They do not travel as return values: BullMQ copies those into the queue's event stream, and keeps
// them until some later job ends. Here one DEL removes them all, and so does a lease that runs out.
import type { Redis } from 'ioredis';

export const LEASE_MS = 10 * 60_000;
// Below the least that Redis's proto-max-bulk-len can be set to.
const PIECE_BYTES = 512 << 10;

// Nothing is written to a run that has ended, so nothing can outlive it.
const PUT = `if redis.call('HEXISTS', KEYS[1], 'open') == 0 then return -1 end
  return redis.call('HSETNX', KEYS[1], ARGV[1], ARGV[2])`;

// Deleting first frees the results, and lets the write through when Redis is full.
const FAIL = `if redis.call('HEXISTS', KEYS[1], 'open') == 0 then return end
  redis.call('DEL', KEYS[1])
  redis.call('HSET', KEYS[1], 'failure', ARGV[1])
  redis.call('PEXPIRE', KEYS[1], ARGV[2])`;

const OPEN = `redis.call('HSET', KEYS[1], 'open', 1) redis.call('PEXPIRE', KEYS[1], ARGV[1])`;

export interface Standing {
  isOpen: boolean;
  hasResult: boolean;
  failure: string | undefined;
}

export class RunStore {
  private readonly key: string;

  /** `prefix` starts all keys of the queue. */
  constructor(
    private readonly redis: Redis,
    prefix: string,
    run: string,
  ) {
    this.key = `${prefix}:${run}:results`;
  }

  async open(): Promise<void> {
    await this.redis.eval(OPEN, 1, this.key, LEASE_MS);
  }

  async renew(): Promise<void> {
    await this.redis.pexpire(this.key, LEASE_MS);
  }

  async close(): Promise<void> {
    await this.redis.del(this.key);
  }

  /** Ends the run. Only the first failure is kept. */
  async fail(reason: string): Promise<void> {
    await this.redis.eval(FAIL, 1, this.key, reason, LEASE_MS);
  }

  async standingOf(job: string): Promise<Standing> {
    const [open, result, failure] = await this.redis.hmget(this.key, 'open', job, 'failure');
    return { isOpen: open !== null, hasResult: result !== null, failure: failure ?? undefined };
  }

  /** The result appears whole or not at all. If the job has one already, that stays. */
  async put(job: string, bytes: Buffer): Promise<void> {
    const attempt = crypto.randomUUID();
    const set = (field: string, value: string | Buffer): Promise<unknown> =>
      this.redis.eval(PUT, 1, this.key, field, value);
    let count = 0;
    for (; count * PIECE_BYTES < bytes.length; count++) {
      const piece = bytes.subarray(count * PIECE_BYTES, (count + 1) * PIECE_BYTES);
      if ((await set(`${attempt}/${count}`, piece)) === -1) return;
    }
    await set(job, `${attempt} ${count}`);
  }

  /** Undefined if the job has no result, or it was dropped. */
  async get(job: string): Promise<Buffer | undefined> {
    const pieces: Buffer[] = [];
    for (const field of await this.piecesOf(job)) {
      const piece = await this.redis.hgetBuffer(this.key, field);
      if (piece === null) return undefined;
      pieces.push(piece);
    }
    return pieces.length > 0 ? Buffer.concat(pieces) : undefined;
  }

  /** Frees a result that has been merged. The job still counts as done. */
  async drop(job: string): Promise<void> {
    const fields = await this.piecesOf(job);
    if (fields.length > 0) await this.redis.hdel(this.key, ...fields);
  }

  private async piecesOf(job: string): Promise<string[]> {
    const [attempt, count] = (await this.redis.hget(this.key, job))?.split(' ') ?? [];
    return Array.from({ length: Number(count ?? 0) }, (_, i) => `${attempt}/${i}`);
  }
}

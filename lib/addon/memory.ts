import { coded } from '../errors.js';

const NOTHING = new Uint8Array(0);

/**
 * The arrays behind a sketch or a map. JavaScript owns them, so they are freed by ordinary garbage
 * collection, without waiting for the event loop as native finalizers do.
 */
export class NativeMemory {
  /** Native code's own: a sketch's counters and tokens, or all of a map. */
  privateBytes: Uint8Array = NOTHING;
  /** A dense sketch in its stored form. */
  denseBytes: Uint8Array | undefined = undefined;
  /** Whether someone else holds the dense bytes too. */
  lent = false;

  /** Called by native code when it needs to grow, or to leave dense bytes that are lent. */
  replace(privateSize: number, denseSize: number): void {
    const privateBytes = allocate(privateSize);
    this.denseBytes = denseSize === 0 ? undefined : allocate(denseSize);
    this.privateBytes = privateBytes;
    this.lent = false;
  }
}

export function allocate(bytes: number): Uint8Array {
  try {
    return new Uint8Array(bytes);
  } catch (cause) {
    throw coded('ERR_NUNIQ_LIMIT', `out of memory: could not allocate ${bytes} bytes`, RangeError, cause);
  }
}

let markAsUntransferable: ((buffer: object) => void) | undefined;

/** Keeps `postMessage` from taking memory that a sketch still uses. */
export function forbidTransfer({ buffer }: Uint8Array): void {
  markAsUntransferable ??= require('node:worker_threads').markAsUntransferable;
  markAsUntransferable?.(buffer);
}

/** V8 ends the process when its heap is full, so a large result is refused before it is built. */
export function checkHeapRoom(bytes: number, what: string, cure: string): void {
  if (bytes < 4e6) return;
  const { getHeapStatistics }: typeof import('node:v8') = require('node:v8');
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  // Less the young generation, and what the collector needs to work in.
  const room = Math.max(0, 0.85 * (limit - 50e6) - used);
  if (bytes <= room) return;
  const [needed, left] = [bytes, room].map((size) => Math.round(size / 1e6));
  throw coded(
    'ERR_NUNIQ_LIMIT',
    `${what} needs about ${needed} MB of JavaScript's heap, and ${left} MB are free; ${cure}, or raise --max-old-space-size`,
  );
}

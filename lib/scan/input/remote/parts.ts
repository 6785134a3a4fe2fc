// A long range, in parts that are fetched ahead on connections of their own, since a store limits the speed of each.
import type { Leave, Turns } from '../pool.js';

export const PART_BYTES = 8 << 20;
const MOST_AHEAD = 16;
// What is fetched far ahead has left the cache when it is read. So more is, only after waiting this long for one part.
const PATIENCE_MS = 16;
// Whoever has read this much is not just looking.
const EARNEST_BYTES = 1 << 20;

interface Part {
  chunks: AsyncGenerator<Uint8Array>;
  /** Asking for it started the request. */
  first: Promise<IteratorResult<Uint8Array>>;
  /** Only if it is fetched ahead. */
  leave: Leave | undefined;
}

/** It never waits for `memory`, whose holders may be waiting for this read. Without any, each part is streamed in turn. */
export async function* inParts(
  read: (start: number, end: number, takesAll: boolean) => AsyncGenerator<Uint8Array>,
  start: number,
  end: number,
  memory: Turns,
  firstBytes = PART_BYTES,
): AsyncGenerator<Uint8Array> {
  const parts: Part[] = [];
  let [next, given, width] = [start, 0, 1];
  function startPart(leave?: Leave): void {
    const from = next;
    next = Math.min(end, from + (from === start ? firstBytes : PART_BYTES));
    const chunks = read(from, next, leave !== undefined);
    const first = chunks.next();
    // A failure counts only when its turn comes.
    first.catch(() => {});
    parts.push({ chunks, first, leave });
  }
  function fetchAhead(): void {
    while (next < end && parts.length <= width && given >= EARNEST_BYTES) {
      const leave = memory.enterNow(PART_BYTES);
      if (leave === undefined) return;
      startPart(leave);
    }
  }
  try {
    while (next < end || parts.length > 0) {
      if (parts.length === 0) startPart();
      const [{ chunks, first }] = parts;
      let [waitedMs, hasWidened] = [0, false];
      for (let asked = first; ; asked = chunks.next()) {
        const since = performance.now();
        const { done, value } = await asked;
        if (done) break;
        waitedMs += performance.now() - since;
        if (waitedMs > PATIENCE_MS) [width, waitedMs, hasWidened] = [Math.min(2 * width, MOST_AHEAD), 0, true];
        given += value.length;
        yield value;
        fetchAhead();
      }
      if (!hasWidened) width = Math.max(1, width - 1);
      parts.shift()?.leave?.();
    }
  } finally {
    for (const { chunks, leave } of parts) {
      chunks.return(undefined).catch(() => {});
      leave?.();
    }
  }
}

// A long range, in parts that are fetched ahead on connections of their own, since a store limits the speed of each.
import type { Leave, Turns } from '../pool.js';
import { gather } from '../source.js';

export const PART_BYTES = 8 << 20;
const MOST_AHEAD = 16;
// Whoever has read this much is not just looking.
const EARNEST_BYTES = 1 << 20;

interface Ahead {
  chunks: Promise<Uint8Array[]>;
  leave: Leave;
}

/** It never waits for `memory`, whose holders may be waiting for this read. Without any, each part is streamed in turn. */
export async function* inParts(
  read: (start: number, end: number) => AsyncGenerator<Uint8Array>,
  start: number,
  end: number,
  memory: Turns,
  firstBytes = PART_BYTES,
): AsyncGenerator<Uint8Array> {
  const ahead: Ahead[] = [];
  let [next, given, isOver] = [start, 0, false];
  function nextPart(): AsyncGenerator<Uint8Array> {
    const from = next;
    next = Math.min(end, from + (from === start ? firstBytes : PART_BYTES));
    return read(from, next);
  }
  async function* untilOver(part: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of part) {
      if (isOver) return;
      yield chunk;
    }
  }
  function fetchAhead(): void {
    while (next < end && ahead.length < MOST_AHEAD && given >= EARNEST_BYTES) {
      const leave = memory.enterNow(PART_BYTES);
      if (leave === undefined) return;
      ahead.push({ chunks: gather(untilOver(nextPart())), leave });
      // A failure counts only when its turn comes.
      ahead.at(-1)?.chunks.catch(() => {});
    }
  }
  try {
    while (next < end || ahead.length > 0) {
      const [first] = ahead;
      for await (const chunk of first === undefined ? nextPart() : await first.chunks) {
        yield chunk;
        given += chunk.length;
        fetchAhead();
      }
      if (first !== undefined) ahead.shift()?.leave();
    }
  } finally {
    isOver = true;
    for (const { leave } of ahead) leave();
  }
}

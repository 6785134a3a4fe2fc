// A Blob, or a Buffer, that holds a file's bytes.
import { types } from 'node:util';
import { badInput, messageOf } from '../../../errors.js';
import type { Ranges } from '../source.js';
import type { StoredFile } from '../store.js';
import { RangedSource } from '../stream-source.js';

export type Content = Blob | Uint8Array | ArrayBuffer;

const STEP_BYTES = 4 << 20;

export const isContent = (value: unknown): value is Content =>
  types.isUint8Array(value) || types.isArrayBuffer(value) || (typeof value === 'object' && value instanceof Blob);

function rangesOf(name: string, content: Content): Ranges {
  const whole = types.isArrayBuffer(content) ? new Uint8Array(content) : content;
  const isBytes = types.isUint8Array(whole);
  const size = isBytes ? whole.length : whole.size;
  function checkWhole(): void {
    if (isBytes && whole.length !== size) throw badInput(`${name}: it was resized, or transferred, while it was read`);
  }
  async function slice(start: number, end: number): Promise<Uint8Array> {
    checkWhole();
    if (isBytes) return whole.subarray(start, end);
    const failed = (error: unknown): Promise<never> => Promise.reject(badInput(`${name}: ${messageOf(error)}`, error));
    return new Uint8Array(await whole.slice(start, end).arrayBuffer().catch(failed));
  }
  return {
    size,
    async *read(start, end) {
      for (let at = start; at < Math.min(end, size); at += STEP_BYTES)
        yield await slice(at, Math.min(at + STEP_BYTES, end, size));
      checkWhole();
    },
  };
}

export function fileOver(path: string, ranges: Ranges): StoredFile {
  const store = { isLocal: false, open: async () => new RangedSource(ranges) };
  return { store, path, size: ranges.size, identity: undefined };
}

/** A File has a name, whose extension tells the format. `place` is among several inputs, from 1. */
export function fileHolding(content: Content, place?: number): StoredFile {
  const { name } = content as { name?: unknown };
  const kind = types.isUint8Array(content) || types.isArrayBuffer(content) ? 'buffer' : 'blob';
  const path = typeof name === 'string' && name !== '' ? name : place ? `${kind} ${place}` : `the ${kind}`;
  return fileOver(path, rangesOf(path, content));
}

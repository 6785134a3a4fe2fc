// The HyperLogLog of Trino, Presto and Athena, as airlift has it: a form, the precision, and entries or nibbles.
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import type { SketchOrBytes } from '../sketch/sketch.js';
import { bytesIn, misfit, openForeign, toExport, tokensOf } from './codec.js';

const SYSTEM = 'Trino';
const FORM = { sparse: 2, dense: 3 } as const;
const MAX_NIBBLE = 15;

/** An entry is a token whose level counts from zero. Of those with one index, only the highest is kept. */
function writeEntries(tokens: readonly number[], precision: number): Buffer {
  const kept = tokens.filter((token, i) => i + 1 === tokens.length || token >>> 6 !== tokens[i + 1] >>> 6);
  const bytes = Buffer.alloc(4 + 4 * kept.length);
  bytes.set([FORM.sparse, precision]);
  bytes.writeUInt16LE(kept.length, 2);
  for (const [i, token] of kept.entries()) bytes.writeUInt32LE(token - 1, 4 + 4 * i);
  return bytes;
}

/** Trino relies on some register being at the baseline. */
function writeNibbles(registers: Uint8Array, precision: number): Buffer {
  const baseline = registers.reduce((a, b) => Math.min(a, b));
  const overflows = [...registers.keys()].filter((index) => registers[index] > baseline + MAX_NIBBLE);
  const nibbleAt = (index: number): number => Math.min(registers[index] - baseline, MAX_NIBBLE);
  return Buffer.concat([
    Buffer.of(FORM.dense, precision, baseline),
    new Uint8Array(registers.length / 2).map((_, i) => (nibbleAt(2 * i) << 4) | nibbleAt(2 * i + 1)),
    Buffer.from([overflows.length, ...overflows].flatMap((number) => [number & 255, number >> 8])),
    Buffer.from(overflows.map((index) => registers[index] - baseline - MAX_NIBBLE)),
  ]);
}

/** Opens `cast(approx_set(x) AS varbinary)` from Trino, Presto or Athena: its bytes, or their base64 or hex. */
export function fromTrino(value: Uint8Array | string): HyperLogLog {
  return openForeign('trino', bytesIn(`the ${SYSTEM} sketch`, value)).sketch;
}

/** Bytes to `cast(… AS HyperLogLog)`. The sketch needs `hash: 'trino'`, and to merge with `approx_set`'s, its default precision. */
export function toTrino(sketch: SketchOrBytes): Buffer {
  const state = toExport(SYSTEM, sketch, ['trino']);
  const { precision, hasMaxQ } = state.parameters;
  if (precision > 16 || !hasMaxQ)
    throw misfit(SYSTEM, 'a precision up to 16, and q = 64 − precision', state.parameters);
  const tokens = tokensOf(state);
  return tokens === undefined ? writeNibbles(state.registers(), precision) : writeEntries(tokens, precision);
}

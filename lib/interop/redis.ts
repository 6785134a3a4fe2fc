// Redis's HyperLogLog: "HYLL", an encoding byte, three zeros, a cached count, then the registers.

import { SketchParameters } from '../addon/parameters.js';
import { steadyBytes } from '../checks.js';
import { coded } from '../errors.js';
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import type { SketchOrBytes } from '../sketch/sketch.js';
import { packSixBits, reverseOrder } from './bits.js';
import { misfit, openForeign, toExport } from './codec.js';

const PARAMETERS = SketchParameters.of('hll', 14, 50, 'redis', 0n);
const REGISTERS = PARAMETERS.registerCount;
const HEADER_BYTES = 16;
const ENCODING = { dense: 0, sparse: 1 } as const;
// Redis's own default for hll-sparse-max-bytes.
const MAX_SPARSE_BYTES = 3000;
const MAX_SPARSE_VALUE = 32;

const AS_TEXT = 'a Redis HyperLogLog is destroyed when it is decoded as text; fetch it as a Buffer, as with getBuffer';

// 00xxxxxx: x + 1 zeros.  01xxxxxx yyyyyyyy: xy + 1 zeros.  1vvvvvxx: x + 1 registers of v + 1.
function writeRuns(registers: Uint8Array): Buffer | undefined {
  const codes: number[] = [];
  for (let start = 0, end = 0; start < REGISTERS; start = end) {
    const value = registers[start];
    while (end < REGISTERS && registers[end] === value && (value === 0 || end - start < 4)) end++;
    const extra = end - start - 1;
    if (value !== 0) codes.push(0x80 | ((value - 1) << 2) | extra);
    else if (extra < 64) codes.push(extra);
    else codes.push(0x40 | (extra >> 8), extra & 255);
    if (value > MAX_SPARSE_VALUE || HEADER_BYTES + codes.length > MAX_SPARSE_BYTES) return undefined;
  }
  return Buffer.from(codes);
}

/** Opens the value of a Redis HyperLogLog key, sparse or dense. Fetch it as a Buffer. */
export function fromRedis(value: Uint8Array): HyperLogLog {
  if (typeof value === 'string') throw coded('ERR_NUNIQ_INVALID_VALUE', AS_TEXT, TypeError);
  const bytes = steadyBytes('the Redis value', value);
  try {
    return openForeign('redis', bytes).sketch;
  } catch (error) {
    if (error instanceof Error && bytes.includes('\ufffd')) error.message += `. Note that ${AS_TEXT}`;
    throw error;
  }
}

/** A value to SET, on which PFCOUNT, PFADD and PFMERGE work. The sketch needs `hash: 'redis'`. */
export function toRedis(sketch: SketchOrBytes): Buffer {
  const state = toExport('Redis', sketch, ['redis']);
  if (!state.parameters.equals(PARAMETERS)) throw misfit('Redis', 'precision 14 and q 50', state.parameters);
  const registers = reverseOrder(state.registers());
  const runs = writeRuns(registers);
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('HYLL');
  header[4] = runs === undefined ? ENCODING.dense : ENCODING.sparse;
  header[15] = 0x80; // the cached count is stale
  return Buffer.concat([header, runs ?? packSixBits(registers)]);
}

// Apache DataSketches HLL, serial version 1: coupons in a list or a set, or registers of 4, 6 or 8 bits.

import { steadyBytes } from '../checks.js';
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import type { SketchOrBytes } from '../sketch/sketch.js';
import { reverseBits, reverseOrder } from './bits.js';
import { misfit, openForeign, toExport, tokensOf } from './codec.js';

const SYSTEM = 'DataSketches';
const FAMILY = 7;
const Q = 62;
const MAX_LG_K = 21;
const LG_LIST = 3;
const LG_FIRST_SET = 5;
const MODE = { list: 0, set: 1, hll: 2 } as const;
const HLL_8 = 2;
const FLAG = { empty: 4, compact: 8, outOfOrder: 16 } as const;
/** By mode: the header's length in 4-byte words. */
const PREAMBLE_INTS = [2, 3, 10];
const AT = { listCount: 6, setCount: 8, sums: 16, atCurMin: 32 } as const;
const ADDRESS_BITS = 26;

/** Opens a serialized HllSketch of any mode, register width and layout. */
export function fromDataSketches(serialized: Uint8Array): HyperLogLog {
  return openForeign('datasketches', steadyBytes(`the ${SYSTEM} sketch`, serialized)).sketch;
}

function preamble(lgK: number, mode: number, lgArr: number, flags: number): Buffer {
  const header = Buffer.alloc(4 * PREAMBLE_INTS[mode]);
  header.set([PREAMBLE_INTS[mode], 1, FAMILY, lgK, lgArr, flags, 0, (HLL_8 << 2) | mode]);
  return header;
}

/** Undefined if DataSketches itself would have moved on to registers. */
function writeCoupons(tokens: readonly number[], lgK: number): Buffer | undefined {
  const count = tokens.length;
  const isList = count < 2 ** LG_LIST;
  // A set's table grows when it is over three quarters full, up to an eighth of the registers.
  const lgArr = isList ? LG_LIST : Math.max(LG_FIRST_SET, Math.ceil(Math.log2((4 * count) / 3)));
  if (!isList && lgArr > lgK - 3) return undefined;
  const header = preamble(lgK, isList ? MODE.list : MODE.set, lgArr, FLAG.compact | (count === 0 ? FLAG.empty : 0));
  if (isList) header[AT.listCount] = count;
  else header.writeUInt32LE(count, AT.setCount);
  const coupons = Uint32Array.from(
    tokens,
    (token) => ((token & 63) << ADDRESS_BITS) | reverseBits(token >>> 6, ADDRESS_BITS),
  );
  return Buffer.concat([header, new Uint8Array(coupons.buffer)]);
}

/** An HLL_8 sketch: a compact list or set while it is small. The sketch needs `hash: 'datasketches'`. */
export function toDataSketches(sketch: SketchOrBytes): Buffer {
  const state = toExport(SYSTEM, sketch, ['datasketches']);
  const { precision, q } = state.parameters;
  if (precision > MAX_LG_K || q !== Q)
    throw misfit(SYSTEM, `a precision up to ${MAX_LG_K} and q ${Q}`, state.parameters);
  const tokens = tokensOf(state);
  const coupons = tokens && writeCoupons(tokens, precision);
  if (coupons !== undefined) return coupons;

  const registers = reverseOrder(state.registers());
  // Out of order tells readers to ignore the martingale estimate, which is left at zero.
  // Registers have no compact layout, and Java's writableWrap refuses the flag.
  const header = preamble(precision, MODE.hll, 0, FLAG.outOfOrder);
  const sums = [0, 0];
  let zeros = 0;
  for (const value of registers) {
    sums[value >> 5] += 2 ** -value;
    if (value === 0) zeros++;
  }
  header.writeDoubleLE(sums[0], AT.sums);
  header.writeDoubleLE(sums[1], AT.sums + 8);
  header.writeUInt32LE(zeros, AT.atCurMin);
  return Buffer.concat([header, registers]);
}

// postgresql-hll's storage specification, version 1: three header bytes, then hashes or registers.

import type { SketchParameters } from '../addon/parameters.js';
import { checkFlag, checkInteger, checkOptions, steadyBytes } from '../checks.js';
import { corrupt, invalidOption, invalidValue } from '../errors.js';
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import type { SketchOrBytes } from '../sketch/sketch.js';
import { reverseOrder, writeBits } from './bits.js';
import { misfit, openForeign, toExport } from './codec.js';

/** The type modifiers of the column. The server unions only values whose modifiers all agree. */
export interface PostgresOptions {
  /** From 1 to 7. By default the narrowest that fits the sketch's q. */
  regwidth?: number | undefined;
  /** -1 (the default), 0, or a power of two. */
  expthresh?: number | undefined;
  /** True by default. */
  sparseon?: boolean | undefined;
}

const SYSTEM = 'postgresql-hll';
const HEADER_BYTES = 3;
const TYPE = { empty: 1, sparse: 3, full: 4 } as const;
const AUTOMATIC_CUTOFF = 63;
// The server's own limits.
const MAX_LOG2M = 17;
const MAX_REGWIDTH = 7;
const MAX_EXPTHRESH = 8192;

const qOf = (precision: number, regwidth: number): number => Math.min(64 - precision, 2 ** regwidth - 2);

const damaged = (why: string): Error => corrupt(`the ${SYSTEM} value is damaged: ${why}`);

function bytesOf(value: unknown): Buffer {
  if (typeof value !== 'string') return steadyBytes(`the ${SYSTEM} value`, value);
  if (!value.startsWith('\\x')) throw invalidValue(`a ${SYSTEM} value in text`, 'hexadecimal after \\x', value);
  const bytes = Buffer.from(value.slice(2), 'hex');
  if (2 + 2 * bytes.length !== value.length || /[^\da-f]/i.test(value.slice(2))) throw damaged('it is not hexadecimal');
  return bytes;
}

/** Opens an `hll` value of any type: its bytes, or the `\x…` text that the `pg` client returns. */
export function fromPostgres(value: Uint8Array | string): HyperLogLog {
  return openForeign('postgres', bytesOf(value)).sketch;
}

function cutoffOf(expthresh: unknown): number {
  const threshold = checkInteger('expthresh', expthresh, -1, MAX_EXPTHRESH);
  if (threshold <= 0) return threshold === 0 ? 0 : AUTOMATIC_CUTOFF;
  if (!Number.isInteger(Math.log2(threshold))) throw invalidOption('expthresh', '-1, 0 or a power of two', expthresh);
  return Math.log2(threshold) + 1;
}

function regwidthOf(parameters: SketchParameters, wanted: unknown): number {
  const widths = wanted === undefined ? [1, 2, 3, 4, 5, 6] : [checkInteger('regwidth', wanted, 1, MAX_REGWIDTH)];
  const regwidth = widths.find((width) => qOf(parameters.precision, width) === parameters.q);
  if (regwidth !== undefined && parameters.precision <= MAX_LOG2M) return regwidth;
  const qs = widths.map((width) => qOf(parameters.precision, width)).join(', ');
  throw misfit(
    SYSTEM,
    `a precision up to ${MAX_LOG2M} and a q that fills its registers (${qs}); see reduce()`,
    parameters,
  );
}

/** The bytes of an `hll` value; in SQL, `$1::bytea::hll`. The sketch needs `hash: 'postgres'`. */
export function toPostgres(sketch: SketchOrBytes, options: PostgresOptions = {}): Buffer {
  checkOptions(options, ['regwidth', 'expthresh', 'sparseon']);
  const { regwidth: wantedWidth, expthresh = -1 } = options;
  const sparseon = checkFlag('sparseon', options.sparseon, true);
  const state = toExport(SYSTEM, sketch, ['postgres']);
  const { precision } = state.parameters;
  const regwidth = regwidthOf(state.parameters, wantedWidth);
  const registers = reverseOrder(state.registers());
  const filled = registers.reduce((count, value) => count + Math.sign(value), 0);
  const pairBits = precision + regwidth;
  // Pairs shorter than a byte are avoided, because their padding could be read as one more.
  const isSparse = sparseon && pairBits >= 8 && filled * pairBits < registers.length * regwidth;
  const type = filled === 0 ? TYPE.empty : isSparse ? TYPE.sparse : TYPE.full;

  const bodyBits = type === TYPE.full ? registers.length * regwidth : filled * pairBits;
  const bytes = Buffer.alloc(HEADER_BYTES + Math.ceil(bodyBits / 8));
  bytes.set([0x10 | type, ((regwidth - 1) << 5) | precision, (sparseon ? 0x40 : 0) | cutoffOf(expthresh)]);
  let position = 8 * HEADER_BYTES;
  registers.forEach((value, index) => {
    if (type !== TYPE.full && value === 0) return;
    const width = type === TYPE.full ? regwidth : pairBits;
    writeBits(bytes, position, width, (index << regwidth) | value);
    position += width;
  });
  return bytes;
}

// BigQuery's HLL++, as google/zetasketch has it: a protobuf message around registers, or sorted sparse entries.
import { checkChoice, checkOptions } from '../checks.js';
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import type { SketchOrBytes } from '../sketch/sketch.js';
import { bytesIn, misfit, openForeign, toExport, tokensOf } from './codec.js';

/** Options for `toBigQuery`. */
export interface BigQueryOptions {
  /** Of the column that the sketch is to stand for. BigQuery merges only sketches of one type. */
  type: 'int64' | 'string' | 'bytes';
}

const SYSTEM = 'BigQuery';
const HLL_PLUS = 112;
const ENCODING_VERSION = 2;
const VALUE_TYPES = { int64: 8, string: 11, bytes: 11 };
const TOKEN_BITS = 26;

function varint(value: number): number[] {
  const bytes: number[] = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(128 + (value % 128));
  return [...bytes, value];
}

/** Each field is its number, and a number or bytes. */
const message = (...fields: [number, number | Uint8Array][]): Buffer =>
  Buffer.concat(
    fields.flatMap(([field, value]) =>
      typeof value === 'number'
        ? [Buffer.from([...varint(8 * field), ...varint(value)])]
        : [Buffer.from([...varint(8 * field + 2), ...varint(value.length)]), value],
    ),
  );

/** A hash's top `bits` bits, if they show its level; or else a flag, its register, and where the next 1 is. */
function entriesOf(tokens: readonly number[], precision: number, bits: number): Uint32Array {
  const [extra, dropped] = [bits - precision, TOKEN_BITS - bits];
  const flag = 2 ** Math.max(bits, precision + 6);
  const byStart = new Map<number, number>();
  for (const token of tokens) {
    const [start, rest] = [token >>> (6 + dropped), (token >>> 6) % 2 ** dropped];
    const place = rest === 0 ? dropped + (token & 63) : Math.clz32(rest) - (31 - dropped);
    const entry = start % 2 ** extra === 0 ? flag + (start >>> extra) * 64 + place : start;
    byStart.set(start, Math.max(entry, byStart.get(start) ?? 0));
  }
  return Uint32Array.from(byStart.values()).sort();
}

/**
 * Opens what `HLL_COUNT.INIT` or `HLL_COUNT.MERGE_PARTIAL` gave: its bytes, or their base64 or hex.
 * @example
 * const sketch = fromBigQuery('CHAQCRgCIAiCByEQCRgPIBQyGZGqAf1H5oMHz9MQrZEBsZUE3c4Q280Hlmo=');
 * console.log(Math.round(sketch.estimate())); // 9
 */
export function fromBigQuery(value: Uint8Array | string): HyperLogLog {
  return openForeign('bigquery', bytesIn(`the ${SYSTEM} sketch`, value)).sketch;
}

/** Bytes for `HLL_COUNT.MERGE` and `HLL_COUNT.EXTRACT`. The sketch needs `hash: 'bigquery'`. */
export function toBigQuery(sketch: SketchOrBytes, options: BigQueryOptions): Buffer {
  checkOptions(options ?? {}, ['type']);
  const type = checkChoice('type', options?.type, ['int64', 'string', 'bytes'] as const);
  const state = toExport(SYSTEM, sketch, ['bigquery']);
  const { precision, hasMaxQ } = state.parameters;
  if (precision < 10 || !hasMaxQ)
    throw misfit(SYSTEM, 'a precision from 10 to 24, and q = 64 − precision', state.parameters);
  const [bits, tokens] = [Math.min(precision + 5, 25), tokensOf(state)];
  const fields: [number, number | Uint8Array][] = [
    [3, precision],
    [4, bits],
  ];
  if (tokens === undefined) {
    fields.push([5, state.registers()]);
  } else {
    const entries = entriesOf(tokens, precision, bits);
    if (entries.length > 0) fields.unshift([2, entries.length]);
    fields.push([6, Buffer.from([...entries].flatMap((entry, i) => varint(entry - (entries[i - 1] ?? 0))))]);
  }
  // The number of values added is required, and this is the least that it can have been.
  const added = Math.min(Math.round(state.estimate()), Number.MAX_SAFE_INTEGER);
  return message(
    [1, HLL_PLUS],
    [2, added],
    [3, ENCODING_VERSION],
    [4, VALUE_TYPES[type]],
    [HLL_PLUS, message(...fields)],
  );
}

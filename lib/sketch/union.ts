import { types } from 'node:util';
import { checkIterable, checkNoSecond } from '../checks.js';
import { coded } from '../errors.js';
import { type AnySketch, handleOn } from './any-sketch.js';
import type { HyperLogLog } from './hyperloglog.js';
import { type SketchOrBytes, stateToRead } from './sketch.js';
import { SketchState } from './sketch-state.js';
import type { UltraLogLog } from './ultraloglog.js';

/**
 * A new sketch of all the sets together, at the coarsest of their parameters. It is a HyperLogLog if
 * any of them is. Bytes are read in place, one at a time, so a generator may reuse its buffer.
 * @example
 * const [a, b] = [['ann', 'bob'], ['bob', 'cy']].map((users) => new UltraLogLog().addAll(users));
 * console.log(Math.round(union([a, b]).estimate())); // 3
 */
export function union(sketches: Iterable<UltraLogLog>): UltraLogLog;
export function union(sketches: Iterable<HyperLogLog>): HyperLogLog;
export function union(sketches: Iterable<SketchOrBytes>): AnySketch;
export function union(sketches: Iterable<SketchOrBytes>, extra?: unknown): AnySketch {
  checkNoSecond(extra, 'union takes its sketches in one array, as in union([a, b])');
  let total: SketchState | undefined;
  for (const item of checkIterable('the sketches for union', sketches)) {
    if (types.isUint8Array(item) && total?.mergeIfAlike(item)) continue;
    const source = stateToRead('each item for union', item);
    total ??= SketchState.create(source.parameters);
    const common = total.parameters.commonWith(source.parameters);
    total = (common.equals(total.parameters) ? total : total.recordedAs(common)).merge(source);
  }
  if (total === undefined) throw coded('ERR_NUNIQ_INVALID_VALUE', 'union needs at least one sketch', RangeError);
  return handleOn(total);
}

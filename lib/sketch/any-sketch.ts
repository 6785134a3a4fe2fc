import { checkFlag, checkOptions } from '../checks.js';
import type { StoredBytes } from '../types.js';
import { HyperLogLog } from './hyperloglog.js';
import { unwrapClone } from './showing.js';
import { SketchState } from './sketch-state.js';
import { UltraLogLog } from './ultraloglog.js';

/** Either kind of sketch. Its `type` tells which. */
export type AnySketch = HyperLogLog | UltraLogLog;

/** @internal */
export function handleOn(state: SketchState): AnySketch {
  return state.parameters.type === 'ull' ? new UltraLogLog(state as never) : new HyperLogLog(state as never);
}

/**
 * Opens what `toBuffer` gave, after validating all of it. With `copy: false` a dense sketch reads the
 * bytes in place until its first write, so they must stay as they are until then.
 * @example
 * const bytes = new UltraLogLog().add('ann').toBuffer();
 * console.log(fromBuffer(bytes).estimate()); // 1
 */
export function fromBuffer(bytes: StoredBytes, options: { copy?: boolean | undefined } = {}): AnySketch {
  checkOptions(options, ['copy']);
  return handleOn(SketchState.open(unwrapClone(bytes), !checkFlag('copy', options.copy, true)));
}

import { checkOptions } from '../checks.js';
import { HyperLogLog } from './hyperloglog.js';
import { stateFor, stateFromRegisters, type UltraLogLogOptions } from './options.js';
import { ownState, Sketch } from './sketch.js';

/**
 * Counts distinct values in 16 KB, with an error of 0.6 %. It has 27 % less error than a HyperLogLog of the same size, so choose this one.
 * @example
 * const users = new UltraLogLog().add('ann').addAll(['bob', 'ann']);
 * console.log(Math.round(users.estimate())); // 2
 */
export class UltraLogLog extends Sketch<'ml' | 'fgra' | 'martingale'> {
  constructor(options: UltraLogLogOptions = {}) {
    super(stateFor('ull', options));
  }

  /** A dense sketch with these registers: 4u + 2·[u − 1 hit] + [u − 2 hit], for a top level u. */
  static fromRegisters(
    registers: Uint8Array | readonly number[],
    options: Omit<UltraLogLogOptions, 'martingale'> = {},
  ): UltraLogLog {
    return new UltraLogLog(stateFromRegisters('ull', registers, options) as never);
  }

  get type(): 'ull' {
    return 'ull';
  }

  clone(): UltraLogLog {
    return new UltraLogLog(ownState(this).clone() as never);
  }

  reduce(options: { precision?: number | undefined }): UltraLogLog {
    const state = ownState(this);
    checkOptions(options, ['precision']);
    return new UltraLogLog(state.recordedAs(state.parameters.reducedTo(options.precision)) as never);
  }

  /** The HyperLogLog that the same values would have given. There is no way back. */
  toHyperLogLog(): HyperLogLog {
    const state = ownState(this);
    return new HyperLogLog(state.recordedAs(state.parameters.withType('hll')) as never);
  }
}

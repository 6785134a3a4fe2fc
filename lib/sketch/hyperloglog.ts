import { checkOptions } from '../checks.js';
import { type HyperLogLogOptions, stateFor, stateFromRegisters } from './options.js';
import { ownState, Sketch } from './sketch.js';

/**
 * The HyperLogLog of Flajolet et al., with Ertl's estimators (arXiv:1702.01284). Choose it to exchange
 * sketches with other systems, or for the smallest compressed form at a given precision.
 * @example
 * const users = new HyperLogLog({ hash: 'redis' }).addAll(['ann', 'bob']);
 * console.log(Math.round(users.estimate())); // 2
 */
export class HyperLogLog extends Sketch<'improved' | 'ml' | 'original' | 'martingale'> {
  constructor(options: HyperLogLogOptions = {}) {
    super(stateFor('hll', options));
  }

  /** A dense sketch with these registers, each from 0 to q + 1. Their number gives the precision. */
  static fromRegisters(
    registers: Uint8Array | readonly number[],
    options: Omit<HyperLogLogOptions, 'martingale'> = {},
  ): HyperLogLog {
    return new HyperLogLog(stateFromRegisters('hll', registers, options) as never);
  }

  get type(): 'hll' {
    return 'hll';
  }

  /** The number of hash bits that feed a register. */
  get q(): number {
    return ownState(this).parameters.q;
  }

  clone(): HyperLogLog {
    return new HyperLogLog(ownState(this).clone() as never);
  }

  /** A new sketch, the same as if recorded that way (Algorithm 3). Without `q` it keeps all the bits it can. */
  reduce(options: { precision?: number | undefined; q?: number | undefined }): HyperLogLog {
    const state = ownState(this);
    checkOptions(options, ['precision', 'q']);
    return new HyperLogLog(state.recordedAs(state.parameters.reducedTo(options.precision, options.q)) as never);
  }
}

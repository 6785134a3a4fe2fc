// From the options of the sketches' constructors to a new state.
import { PRECISIONS, precisionFor, SketchParameters } from '../addon/parameters.js';
import { checkFlag, checkOptions, steadyBytes } from '../checks.js';
import { invalidValue } from '../errors.js';
import type { HashName, SketchType } from '../types.js';
import { SketchState } from './sketch-state.js';

/** Options for `new UltraLogLog`. */
export interface UltraLogLogOptions {
  /** From 4 to 26; 14 by default. The sketch grows to 2^precision bytes. */
  precision?: number | undefined;
  /** `'xxh3'` by default. With `'external'` the sketch takes only hashes. */
  hash?: 'xxh3' | 'external' | undefined;
  /** For `'xxh3'`: an integer in [0, 2^64). Sketches combine only if their seeds are equal. */
  seed?: number | bigint | undefined;
  /** Also keeps the martingale estimate, which has less error but does not survive a merge. */
  martingale?: boolean | undefined;
}

/** Options for `new HyperLogLog`. */
export interface HyperLogLogOptions extends Omit<UltraLogLogOptions, 'hash'> {
  /** The hash bits that feed a register, from 0 (linear counting) to 64 − precision (the default). */
  q?: number | undefined;
  /** `'xxh3'` by default. Another system's hash also sets that system's default precision and q. */
  hash?: HashName | undefined;
}

const PARAMETER_NAMES: Record<SketchType, string[]> = {
  hll: ['precision', 'q', 'hash', 'seed'],
  ull: ['precision', 'hash', 'seed'],
};

/** @internal */
export function stateFor(sketch: SketchType, options: HyperLogLogOptions): SketchState {
  // The library passes a ready state to the same constructor, which keeps it out of the public types.
  if (options instanceof SketchState) return options;
  checkOptions(options, [...PARAMETER_NAMES[sketch], 'martingale']);
  const { precision, q, hash, seed, martingale } = options;
  return SketchState.create(
    SketchParameters.fromSettings({ sketch, precision, q, hash, seed }),
    checkFlag('martingale', martingale, false),
  );
}

/** @internal */
export function stateFromRegisters(
  sketch: SketchType,
  given: Uint8Array | readonly number[],
  options: HyperLogLogOptions,
): SketchState {
  checkOptions(options, PARAMETER_NAMES[sketch]);
  const isBytes = Array.isArray(given) && given.every((value) => typeof value === 'number' && (value & 255) === value);
  const registers = steadyBytes('registers', isBytes ? Uint8Array.from(given) : given);
  const precision = precisionFor(registers.length);
  if (precision === undefined) {
    throw invalidValue(
      'the number of registers',
      `a power of two, for a precision from ${PRECISIONS}`,
      registers.length,
      RangeError,
    );
  }
  return SketchState.fromRegisters(
    SketchParameters.fromSettings({ ...options, sketch, precision: options.precision ?? precision }),
    registers,
  );
}

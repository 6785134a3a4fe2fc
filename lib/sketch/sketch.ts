import type { Writable } from 'node:stream';
import { types } from 'node:util';
import { native } from '../addon/native.js';
import { checkAttached, checkBytes, checkChoice, checkConfidence, checkNoSecond, refuseAddOptions } from '../checks.js';
import { atIndex, invalidValue } from '../errors.js';
import { wantsText } from '../ingest/collections.js';
import type { AddOptions, Bounds, HashName, SketchType, StoreOptions, Value } from '../types.js';
import { addAll, checkTakesValues } from './add-all.js';
import { exposeBytes, jsonOf, notableSettings, showAs, unwrapClone, wantsCompression } from './showing.js';
import { SketchState } from './sketch-state.js';
import { writableOf } from './writable.js';

const METHODS_OF: Record<SketchType, string[]> = {
  hll: ['improved', 'ml', 'original', 'martingale'],
  ull: ['ml', 'fgra', 'martingale'],
};

/** A sketch, or the bytes that its `toBuffer` gave. */
export type SketchOrBytes = Sketch | Uint8Array;

/** The offsets of `addPacked`. */
export type Offsets = Int32Array | Uint32Array | BigInt64Array | BigUint64Array | readonly number[];

/** @internal The state behind a sketch, or undefined for anything else. */
export let stateOf: (sketch: unknown) => SketchState | undefined;

/** @internal Bytes are read in place, so the result must not outlive the call that was given them. */
export function stateToRead(name: string, source: unknown): SketchState {
  const state = stateOf(source);
  if (state !== undefined) return state;
  const bytes = unwrapClone(source);
  if (!types.isUint8Array(bytes)) throw invalidValue(name, 'a sketch or its bytes', source);
  return SketchState.open(bytes, true);
}

/** @internal */
export function ownState(sketch: Sketch): SketchState {
  const state = stateOf(sketch);
  if (state === undefined) throw invalidValue('this', 'a sketch', sketch);
  return state;
}

function typedOffsets(offsets: unknown): NodeJS.TypedArray {
  if (types.isTypedArray(offsets)) return offsets;
  if (!Array.isArray(offsets)) throw invalidValue('offsets', 'an array of integers', offsets);
  return Uint32Array.from(offsets, (offset: unknown, index) => {
    if (typeof offset === 'number' && offset >>> 0 === offset) return offset;
    throw atIndex(invalidValue('an offset', 'an integer in [0, 2^32)', offset, RangeError), index);
  });
}

/** What `HyperLogLog` and `UltraLogLog` have in common. */
export abstract class Sketch<Method extends string = 'ml' | 'martingale'> {
  readonly #state: SketchState;
  /** What `toBuffer` gives. It lets deep equality compare content, and `fromBuffer` open a structured clone. */
  declare readonly bytes: Buffer;

  static {
    stateOf = (sketch) =>
      typeof sketch === 'object' && sketch !== null && #state in sketch ? sketch.#state : undefined;
    showAs(Sketch.prototype, (sketch) => {
      const { sketch: _, ...settings } = notableSettings(sketch.#state.parameters);
      return { estimate: Math.round(sketch.estimate()), ...settings };
    });
  }

  /** @internal */
  protected constructor(state: SketchState) {
    if (!(state instanceof SketchState)) throw new TypeError('Sketch is abstract; use UltraLogLog or HyperLogLog');
    this.#state = state;
    exposeBytes(this);
  }

  /** `'ull'` or `'hll'`. */
  abstract readonly type: SketchType;

  /** The sketch has 2^precision registers. */
  get precision(): number {
    return this.#state.parameters.precision;
  }

  /** The name of the hash function. */
  get hash(): HashName {
    return this.#state.parameters.hash;
  }

  /** The hash's seed: a number, or a bigint from 2^53 up. */
  get seed(): number | bigint {
    const { seed } = this.#state.parameters;
    return seed <= Number.MAX_SAFE_INTEGER ? Number(seed) : seed;
  }

  /** The relative standard error of `estimate()` on large sets. Small sets do better; see `bounds`. */
  get relativeError(): number {
    return native.relativeError(this.#state.parameters.packed);
  }

  /** Whether nothing has been counted. */
  get isEmpty(): boolean {
    return this.#state.estimate() === 0;
  }

  /** Counts one value. A Uint8Array may be reused as soon as this returns. */
  add(value: Value): this;
  add(value: Value, extra?: unknown): this {
    if (extra !== undefined) refuseAddOptions(extra);
    this.#state.add(value);
    return this;
  }

  /**
   * Counts the values of an iterable, a typed array or an Apache Arrow vector, whose nulls are skipped.
   * If a value is refused, the error names its index, and those before it stay counted.
   */
  addAll(values: Iterable<Value | null>, options?: AddOptions): this {
    addAll(this.#state, values, wantsText(options));
    return this;
  }

  /** Counts each line of the bytes. A CR at a line's end is dropped, and empty lines are skipped. */
  addLines(bytes: Uint8Array): this {
    const state = checkTakesValues(this.#state);
    checkBytes('bytes', bytes);
    native.addLines(state.settled(), state.privateBytes, state.denseBytes, bytes);
    return this;
  }

  /** Counts n values that lie end to end in `bytes`, given n + 1 offsets, as Arrow lays strings out. */
  addPacked(bytes: Uint8Array, offsets: Offsets): this {
    const state = checkTakesValues(this.#state);
    const typed = checkAttached(typedOffsets(offsets));
    checkBytes('bytes', bytes);
    native.addPacked(state.settled(), state.privateBytes, state.denseBytes, bytes, typed);
    return this;
  }

  /** Counts a value by its 64-bit hash, signed or unsigned. All 64 bits must be well mixed. */
  addHash(hash: bigint): this {
    this.#state.addHash(hash);
    return this;
  }

  /** Counts many values by their 64-bit hashes. */
  addHashes(hashes: BigUint64Array | BigInt64Array): this {
    const state = this.#state;
    if (!types.isBigUint64Array(hashes) && !types.isBigInt64Array(hashes)) {
      throw invalidValue('hashes', 'a BigUint64Array or BigInt64Array', hashes);
    }
    state.addHashes(checkAttached(hashes));
    return this;
  }

  /** An object-mode stream that counts each value written to it. */
  writable(): Writable {
    return writableOf(this.#state);
  }

  /**
   * The number of distinct values. With no method it is the best estimate that does not depend on
   * the order of adds. It is Infinity only if every register is saturated.
   */
  estimate(method?: Method): number {
    const state = this.#state;
    if (method === undefined) return state.estimate();
    return state.estimate(native.methods[checkChoice('method', method, METHODS_OF[state.parameters.type])]);
  }

  /** A range around `estimate()` that holds the true count with this probability; 0.95 by default. */
  bounds(confidence = 0.95): Bounds {
    const state = this.#state;
    return native.bounds(state.settled(), state.privateBytes, state.denseBytes, checkConfidence(confidence));
  }

  /**
   * Adds another sketch's set to this one. A finer sketch is folded; a coarser one is refused, and
   * needs `union`. A refused merge changes nothing, and any other ends the martingale estimate.
   */
  merge(other: SketchOrBytes): this;
  merge(other: SketchOrBytes, extra?: unknown): this {
    const state = this.#state;
    checkNoSecond(extra, 'merge takes one sketch; for several, use union([a, b, c])');
    const source = stateOf(other);
    if (source !== undefined) state.merge(source);
    else if (!types.isUint8Array(other) || !state.mergeIfAlike(other)) state.merge(stateToRead('other', other));
    return this;
  }

  /** Forgets all values, and keeps the options. */
  clear(): this {
    this.#state.clear();
    return this;
  }

  /** Whether both have the same parameters and content. Martingale estimates are not compared. */
  equals(other: Sketch): boolean {
    const state = this.#state.settled();
    const theirs = stateOf(other)?.settled();
    return (
      theirs !== undefined &&
      native.equals(state.privateBytes, state.denseBytes, theirs.privateBytes, theirs.denseBytes)
    );
  }

  /** A copy of the registers, a byte each, in the papers' convention. */
  registers(): Uint8Array {
    return this.#state.registers();
  }

  /**
   * The stored form, which depends only on the set and the options. A dense sketch hands out its own
   * memory and copies before its next write, so do not write to the buffer. It cannot be transferred.
   */
  toBuffer(options?: StoreOptions): Buffer {
    const state = this.#state;
    return wantsCompression(options)
      ? native.compress(state.settled(), state.privateBytes, state.denseBytes)
      : state.lend();
  }

  /** The compressed bytes in base64. `fromBuffer(Buffer.from(text, 'base64'))` opens them. */
  toJSON(): string {
    return jsonOf(this.toBuffer({ compress: true }));
  }

  /** An independent copy. */
  abstract clone(): Sketch<Method>;

  /** A new sketch, the same as if the values had been recorded at the lower precision. */
  abstract reduce(options: { precision?: number | undefined }): Sketch<Method>;
}

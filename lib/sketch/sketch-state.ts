// A sketch as the library sees it. The public classes are opaque handles on one of these.

import { allocate, forbidTransfer, NativeMemory } from '../addon/memory.js';
import { native } from '../addon/native.js';
import { inbox, SketchParameters } from '../addon/parameters.js';
import { steadyBytes } from '../checks.js';
import { coded, codeOf, incompatible, messageOf } from '../errors.js';
import { checkHash } from '../ingest/batch.js';
import { NEVER_STAGED, type Stageable, settle, stageHash, stageValue, unstage } from '../ingest/stage.js';

export class SketchState extends NativeMemory implements Stageable {
  ticket = NEVER_STAGED;
  backlog: BigUint64Array | undefined = undefined;
  /** Whether `clear` starts a martingale estimate. */
  martingale = false;

  constructor(readonly parameters: SketchParameters) {
    super();
  }

  static create(parameters: SketchParameters, martingale = false): SketchState {
    const state = new SketchState(parameters);
    state.martingale = martingale;
    return state.clear();
  }

  static fromRegisters(parameters: SketchParameters, registers: Uint8Array): SketchState {
    const state = new SketchState(parameters);
    try {
      native.fromRegisters(state, parameters.packed, registers);
    } catch (error) {
      if (codeOf(error) !== 'ERR_NUNIQ_CORRUPT') throw error;
      throw coded(
        'ERR_NUNIQ_INVALID_VALUE',
        `${messageOf(error)} (precision ${parameters.precision}, q ${parameters.q})`,
        RangeError,
      );
    }
    return state;
  }

  static open(bytes: unknown, inPlace: boolean): SketchState {
    const stored = steadyBytes('bytes', bytes);
    const memory = new NativeMemory();
    const lent = native.open(memory, stored, inPlace, inbox);
    const state = new SketchState(SketchParameters.received());
    state.privateBytes = memory.privateBytes;
    state.denseBytes = lent ? stored : memory.denseBytes;
    state.lent = lent;
    state.martingale = native.hasMartingale(state, state.privateBytes, state.denseBytes);
    return state;
  }

  /** Read `privateBytes` and `denseBytes` only after this: draining the stage can replace them. */
  settled(): this {
    settle(this);
    return this;
  }

  add(value: unknown): void {
    stageValue(this, value);
  }

  addHash(hash: bigint): this {
    checkHash(hash);
    if (this.parameters.isForeign) this.addHashes(BigUint64Array.of(hash));
    else stageHash(this, hash);
    return this;
  }

  addHashes(hashes: BigUint64Array | BigInt64Array): void {
    if (this.parameters.hash === 'datasketches') {
      throw incompatible("a sketch with hash 'datasketches' takes no hashes, because that system's have 128 bits");
    }
    native.addHashes(this.settled(), this.privateBytes, this.denseBytes, hashes);
  }

  clear(): this {
    unstage(this);
    native.create(this, this.parameters.packed, this.martingale);
    return this;
  }

  clone(): SketchState {
    const copy = new SketchState(this.parameters);
    copy.martingale = this.martingale;
    native.clone(copy, this.settled().privateBytes, this.denseBytes);
    return copy;
  }

  merge(source: SketchState): this {
    // An empty HyperLogLog lacks nothing that an UltraLogLog needs.
    const excused = this.parameters.type === 'ull' && source.parameters.type === 'hll' && source.estimate() === 0;
    if (excused) this.parameters.checkSameHash(source.parameters);
    else this.parameters.checkCanAbsorb(source.parameters);
    const { privateBytes, denseBytes } = excused ? SketchState.create(this.parameters) : source.settled();
    native.merge(this.settled(), this.privateBytes, this.denseBytes, privateBytes, denseBytes);
    return this;
  }

  /** Merges bytes that have these parameters, without opening them as a sketch. Returns whether it did. */
  mergeIfAlike(bytes: Uint8Array): boolean {
    const stored = steadyBytes('bytes', bytes);
    return native.mergeIfAlike(this.settled(), this.privateBytes, this.denseBytes, stored);
  }

  recordedAs(parameters: SketchParameters): SketchState {
    return SketchState.create(parameters).merge(this);
  }

  estimate(method?: number): number {
    return native.estimate(this.settled(), this.privateBytes, this.denseBytes, method);
  }

  registers(parameters = this.parameters): Uint8Array {
    const registers = allocate(parameters.registerCount);
    native.readRegisters(this.settled().privateBytes, this.denseBytes, parameters.packed, registers);
    return registers;
  }

  /** The stored form in a new buffer. */
  serialize(): Buffer {
    return native.serialize(this.settled(), this.privateBytes, this.denseBytes);
  }

  /** The stored form: for a dense sketch, its own dense bytes. */
  lend(): Buffer {
    const { denseBytes } = this.settled();
    if (denseBytes === undefined) return this.serialize();
    const length = native.lend(this, this.privateBytes, denseBytes);
    if (!this.lent) forbidTransfer(denseBytes);
    this.lent = true;
    return Buffer.from(denseBytes.buffer, denseBytes.byteOffset, length);
  }
}

// A map as the library sees it. A SketchMap is a handle on one, and a WindowMap has one for each step.

import { openStored } from '../addon/header.js';
import { NativeMemory } from '../addon/memory.js';
import { native } from '../addon/native.js';
import type { SketchParameters } from '../addon/parameters.js';
import { invalidValue } from '../errors.js';
import { adapt, checkHash, SKIP } from '../ingest/batch.js';
import { SketchState } from '../sketch/sketch-state.js';
import { KeyedStage, NOT_STAGED, type Target } from './keyed-stage.js';

// No character takes more than three bytes, so a key this short needs no check.
const SAFE_KEY_LENGTH = Math.floor(native.limits.keyBytes / 3);

export const randomSalt = (): number => Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);

function joinedKey(parts: unknown): string {
  if (!Array.isArray(parts) || parts.length === 0)
    throw invalidValue('a key', 'a string, or an array of one or more strings', parts);
  // A copy, which has no holes and no toJSON.
  const texts = Array.from(parts, (part: unknown) => {
    if (typeof part !== 'string') throw invalidValue("each of a key's parts", 'a string', part);
    return part;
  });
  return texts.length === 1 ? texts[0] : JSON.stringify(texts);
}

/** Gives the key's text. Call it before taking a map's bytes, since reading an array can run the caller's code. */
export function checkKey(given: unknown): string {
  const key = typeof given === 'string' ? given : joinedKey(given);
  if (key.length > SAFE_KEY_LENGTH) native.checkKeySize(Buffer.byteLength(key));
  return key;
}

export class MapState extends NativeMemory implements Target {
  ticket = NOT_STAGED;

  constructor(
    readonly parameters: SketchParameters,
    private readonly stage: KeyedStage = new KeyedStage(parameters),
  ) {
    super();
    native.mapCreate(this, parameters.packed, randomSalt());
  }

  /** All keys here have passed `checkKey`. */
  add(key: string, given: unknown): void {
    const value = adapt(this.parameters, given);
    if (value === SKIP) this.mergeSketch(key, SketchState.create(this.parameters));
    else this.stage.add(this, key, value);
  }

  addHash(key: string, hash: bigint): void {
    // Another system's hashes need converting, which a sketch knows how to do.
    if (this.parameters.isForeign) this.mergeSketch(key, SketchState.create(this.parameters).addHash(hash));
    else this.stage.addHash(this, key, checkHash(hash));
  }

  clear(): void {
    this.stage.release();
    this.stage.failure = undefined;
    native.mapCreate(this, this.parameters.packed, randomSalt());
  }

  mergeSketch(key: string, source: SketchState): void {
    this.parameters.checkCanAbsorb(source.parameters);
    source.settled();
    native.mapMergeSketch(this.settled(), this.privateBytes, key, source.privateBytes, source.denseBytes);
  }

  merge(source: MapState): this {
    this.parameters.checkCanAbsorb(source.settled().parameters);
    native.mapMerge(this.settled(), this.privateBytes, source.privateBytes);
    return this;
  }

  mergeStored(bytes: Uint8Array): this {
    const { stored, parameters } = openStored(bytes, 'map');
    this.parameters.checkCanAbsorb(parameters);
    native.mapMergeStored(this.settled(), this.privateBytes, stored);
    return this;
  }

  serialize(compress: boolean): Buffer {
    return native.mapSerialize(this.settled(), this.privateBytes, compress);
  }

  get size(): number {
    return native.mapSize(this.settled(), this.privateBytes);
  }

  /** Read `privateBytes` only after this: flushing can replace it. */
  settled(): this {
    this.stage.settle();
    return this;
  }
}

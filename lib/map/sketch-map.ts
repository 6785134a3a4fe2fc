import { types } from 'node:util';
import { openStored } from '../addon/header.js';
import { native } from '../addon/native.js';
import { SETTING_NAMES, SketchParameters } from '../addon/parameters.js';
import { checkNoSecond, checkOptions, refuseAddOptions } from '../checks.js';
import { atIndex, invalidValue } from '../errors.js';
import { checkSameLength, indexable, spelt, wantsText } from '../ingest/collections.js';
import { type AnySketch, handleOn } from '../sketch/any-sketch.js';
import { exposeBytes, jsonOf, notableSettings, showAs, unwrapClone, wantsCompression } from '../sketch/showing.js';
import { type SketchOrBytes, stateToRead } from '../sketch/sketch.js';
import { SketchState } from '../sketch/sketch-state.js';
import type { AddOptions, Key, SketchSettings, StoredBytes, StoreOptions, Value } from '../types.js';
import { checkKey, MapState } from './map-state.js';
import { checkRoomForKeys, topOf } from './stack.js';

// What V8 takes for a string in a list, besides its text.
const LISTED_KEY_BYTES = 48;
const SHOWN_KEYS = 5;

/** @internal */
export let stateOfMap: (map: SketchMap) => MapState;
/** @internal */
export let handleOnMap: (state: MapState) => SketchMap;

/**
 * A sketch for each key, as for "distinct users per page". A small sketch takes tens of bytes.
 * @example
 * const perPage = new SketchMap().add('/', 'ann').add('/', 'bob').add('/docs', 'ann');
 * console.log(perPage.top(1)[0].key); // /
 */
export class SketchMap implements Iterable<[string, AnySketch]> {
  #state: MapState;
  /** What `toBuffer` gives. It lets deep equality compare content, and `fromBuffer` open a structured clone. */
  declare readonly bytes: Buffer;

  static {
    stateOfMap = (map) => map.#state.settled();
    handleOnMap = (state) => {
      const map = new SketchMap();
      map.#state = state;
      return map;
    };
    showAs(SketchMap.prototype, (map) => ({
      size: map.size,
      top: new Map(map.top(SHOWN_KEYS).map(({ key, estimate }) => [key, Math.round(estimate)])),
      ...notableSettings(map.#state.parameters),
    }));
  }

  constructor(options: SketchSettings = {}) {
    checkOptions(options, SETTING_NAMES);
    this.#state = new MapState(SketchParameters.fromSettings(options));
    exposeBytes(this);
  }

  /** Opens a checkpoint that `toBuffer` gave. */
  static fromBuffer(bytes: StoredBytes): SketchMap {
    const { stored, parameters } = openStored(unwrapClone(bytes), 'map');
    return new SketchMap(parameters.settings).merge(stored);
  }

  /** The parameters of its sketches, as the constructor takes them. */
  get settings(): SketchSettings {
    return this.#state.parameters.settings;
  }

  /** The number of keys. */
  get size(): number {
    return this.#state.size;
  }

  /** Counts a value under a key. */
  add(key: Key, value: Value): this;
  add(key: Key, value: Value, extra?: unknown): this {
    if (extra !== undefined) refuseAddOptions(extra);
    this.#state.add(checkKey(key), value);
    return this;
  }

  /** Counts `values[i]` under `keys[i]`. If one is refused, those before it stay counted. */
  addAll(keys: Iterable<Key>, values: Iterable<Value>, options?: AddOptions): this {
    const state = this.#state;
    const asText = wantsText(options);
    const allKeys = indexable('keys', keys, true);
    const allValues = indexable('values', values, asText);
    checkSameLength('values', allValues, 'keys', allKeys);
    let index = 0;
    try {
      for (; index < allKeys.length; index++)
        state.add(checkKey(allKeys[index]), asText ? spelt(allValues[index]) : allValues[index]);
    } catch (error) {
      throw atIndex(error, index);
    }
    return this;
  }

  /** Counts a value under a key by its 64-bit hash, signed or unsigned. All 64 bits must be well mixed. */
  addHash(key: Key, hash: bigint): this {
    this.#state.addHash(checkKey(key), hash);
    return this;
  }

  /** Merges a sketch into a key's own. */
  addSketch(key: Key, sketch: SketchOrBytes): this {
    this.#state.mergeSketch(checkKey(key), stateToRead('sketch', sketch));
    return this;
  }

  /** The key's number of distinct values; 0 for an unknown key. */
  estimate(key: Key): number {
    const [text, state] = [checkKey(key), this.#state.settled()];
    return native.mapEstimate(state, state.privateBytes, text);
  }

  /** Whether the key is in the map. */
  has(key: Key): boolean {
    const [text, state] = [checkKey(key), this.#state.settled()];
    return native.mapHas(state, state.privateBytes, text);
  }

  /** A copy of the key's sketch. */
  get(key: Key): AnySketch | undefined {
    const [text, state] = [checkKey(key), this.#state.settled()];
    const copy = new SketchState(state.parameters);
    return native.mapGet(state, state.privateBytes, text, copy) ? handleOn(copy) : undefined;
  }

  /** Removes a key, and returns whether it was there. */
  delete(key: Key): boolean {
    const [text, state] = [checkKey(key), this.#state.settled()];
    return native.mapDelete(state, state.privateBytes, text);
  }

  /** Removes all keys, and keeps the options. */
  clear(): this {
    this.#state.clear();
    return this;
  }

  /** A new sketch of the values under all keys together. */
  toSketch(): AnySketch {
    const state = this.#state.settled();
    const total = new SketchState(state.parameters);
    native.mapUnion(state, state.privateBytes, total);
    return handleOn(total);
  }

  /** A new map, with each key's sketch merged under the key that `keyOf` gives. Undefined drops a key. */
  regroup(keyOf: (key: string) => Key | undefined): SketchMap {
    if (typeof keyOf !== 'function') throw invalidValue('keyOf', 'a function', keyOf);
    const result = new SketchMap(this.settings);
    const target = result.#state;
    for (const key of this.keys()) {
      const newKey = keyOf(key);
      if (newKey === undefined) continue;
      const text = checkKey(newKey);
      native.mapMergeKey(target, target.privateBytes, text, this.#state.settled().privateBytes, key);
    }
    return result;
  }

  /** The keys with the most distinct values, largest first. */
  top(count: number): { key: string; estimate: number }[] {
    return topOf([this.#state], count);
  }

  /** The keys as they are now, in the order of their UTF-8 bytes. */
  keys(): IterableIterator<string> {
    const state = this.#state.settled();
    checkRoomForKeys([state], this.size, LISTED_KEY_BYTES);
    return native.mapKeys(state, state.privateBytes).values();
  }

  /** Each key with a copy of its sketch, in the order of `keys`. */
  *entries(): IterableIterator<[string, AnySketch]> {
    for (const key of this.keys()) {
      const sketch = this.get(key);
      if (sketch !== undefined) yield [key, sketch];
    }
  }

  /** A copy of each key's sketch, in the order of `keys`. */
  *values(): IterableIterator<AnySketch> {
    for (const [, sketch] of this.entries()) yield sketch;
  }

  [Symbol.iterator](): IterableIterator<[string, AnySketch]> {
    return this.entries();
  }

  /** Merges another map or its checkpoint, key by key. A finer one is folded, and a coarser one refused. */
  merge(other: SketchMap | Uint8Array): this;
  merge(other: SketchMap | Uint8Array, extra?: unknown): this {
    const state = this.#state;
    checkNoSecond(extra, 'merge takes one map; call it once for each');
    if (types.isUint8Array(other)) state.mergeStored(other);
    else if (typeof other === 'object' && other !== null && #state in other) state.merge(other.#state);
    else throw invalidValue('other', 'a SketchMap or its bytes', other);
    return this;
  }

  /** A checkpoint of the whole map. It depends only on the keys, their sets and the options. */
  toBuffer(options?: StoreOptions): Buffer {
    return this.#state.serialize(wantsCompression(options));
  }

  /** The compressed bytes in base64. `SketchMap.fromBuffer(Buffer.from(text, 'base64'))` opens them. */
  toJSON(): string {
    return jsonOf(this.toBuffer({ compress: true }));
  }
}

/** @internal Unites two maps at the coarser of their parameters, in `total` if it has those. */
export function unitedMaps(total: SketchMap, next: SketchMap): SketchMap {
  const { parameters } = stateOfMap(total);
  const common = parameters.commonWith(stateOfMap(next).parameters);
  return (common.equals(parameters) ? total : new SketchMap(common.settings).merge(total)).merge(next);
}

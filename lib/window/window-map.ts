import { types } from 'node:util';
import { SETTING_NAMES, SketchParameters } from '../addon/parameters.js';
import { checkNoSecond, checkOptions, refuseAddOptions } from '../checks.js';
import { invalidValue } from '../errors.js';
import { indexable } from '../ingest/collections.js';
import { checkKey, type MapState } from '../map/map-state.js';
import { handleOnMap, type SketchMap } from '../map/sketch-map.js';
import { sizeOf, sketchOf, topOf, unionOf } from '../map/stack.js';
import { type AnySketch, handleOn } from '../sketch/any-sketch.js';
import { notableSettings, showAs, unwrapClone, wantsCompression } from '../sketch/showing.js';
import type { SketchState } from '../sketch/sketch-state.js';
import type { AddOptions, Key, SketchSettings, StoredBytes, StoreOptions, Value } from '../types.js';
import { CLOSING_NAMES, type ClosingOptions, checkLatenessGiven, newClock, timeOf, type WindowShape } from './clock.js';
import { mapParts } from './parts.js';
import { Timeline } from './timeline.js';
import { readTimeline, writeTimeline } from './timeline-format.js';
import { configure, forEachEvent, restoringOptions, setTimeline, type Timestamps, Windowed } from './windowed.js';

/** The events from `start` up to `end`, in milliseconds. The map is the receiver's to keep. */
export interface ClosedGroups {
  start: number;
  end: number;
  groups: SketchMap;
}

/** Options for `new WindowMap`. Only `windowMs` is required. */
export interface WindowMapOptions extends SketchSettings, WindowShape, ClosingOptions<ClosedGroups> {}

const open = (bytes: unknown): Timeline<MapState> => readTimeline(bytes, 'window-map', mapParts);

/**
 * Distinct values for each key among recent events, as for "users per page in the last five minutes".
 * All keys share one clock, and reads cover the same steps as a SlidingWindow's.
 * @example
 * const recent = new WindowMap({ windowMs: 300_000, stepMs: 10_000 });
 * recent.add('/', 'ann', Date.now());
 * console.log(recent.estimate('/')); // 1
 */
export class WindowMap extends Windowed {
  #timeline!: Timeline<MapState>;

  static {
    showAs(WindowMap.prototype, (window) => {
      const { size, windowMs, stepMs, dropped, ahead } = window;
      return { size, windowMs, stepMs, dropped, ahead, ...notableSettings(window.#timeline.parts.parameters) };
    });
  }

  constructor(options: WindowMapOptions) {
    super();
    checkOptions(options, ['windowMs', 'stepMs', ...CLOSING_NAMES, ...SETTING_NAMES]);
    checkLatenessGiven(options);
    const clock = newClock(options);
    this.#start(new Timeline(mapParts(SketchParameters.fromSettings(options)), clock), options);
  }

  /** Opens a checkpoint that `toBuffer` gave. Options that are given take the place of the stored ones. */
  static fromBuffer(bytes: StoredBytes, options: ClosingOptions<ClosedGroups> | undefined): WindowMap;
  static fromBuffer(bytes: StoredBytes): WindowMap;
  static fromBuffer(bytes: StoredBytes, options?: ClosingOptions<ClosedGroups>): WindowMap {
    const window = new WindowMap({ windowMs: 1 });
    window.#start(open(unwrapClone(bytes)), restoringOptions(options));
    return window;
  }

  /** The parameters of its sketches, as the constructor takes them. */
  get settings(): SketchSettings {
    return this.#timeline.parts.parameters.settings;
  }

  /** The number of keys in the window. It takes a pass over all of them. */
  get size(): number {
    return sizeOf(this.#maps());
  }

  /** Counts an event under a key, and moves the clock on if it is the latest. `timestamp` is in milliseconds. */
  add(key: Key, value: Value, timestamp: number | Date): this;
  add(key: Key, value: Value, timestamp: number | Date, extra?: unknown): this {
    if (extra !== undefined) refuseAddOptions(extra);
    const timeline = this.#timeline;
    const text = checkKey(key);
    const time = timeOf(timestamp);
    const step = timeline.stepFor(time);
    if (step === undefined) return this;
    step.part.add(text, value);
    timeline.counted(step, time);
    return this;
  }

  /** Adds `values[i]` under `keys[i]` at `timestamps[i]`, in order. If one is refused, those before it stay counted. */
  addAll(keys: Iterable<Key>, values: Iterable<Value>, timestamps: Timestamps, options?: AddOptions): this {
    const all = indexable('keys', keys, true) as ArrayLike<Key>;
    forEachEvent(values, timestamps, options, (value, time, i) => this.add(all[i], value, time), all);
    return this;
  }

  /** Counts an event by its value's 64-bit hash, signed or unsigned. All 64 bits must be well mixed. */
  addHash(key: Key, hash: bigint, timestamp: number | Date): this {
    const timeline = this.#timeline;
    const text = checkKey(key);
    const time = timeOf(timestamp);
    const step = timeline.stepFor(time);
    if (step === undefined) return this;
    step.part.addHash(text, hash);
    timeline.counted(step, time);
    return this;
  }

  /** Closes every window that has an event, for the end of a stream. The clock and reads stay as they are. */
  flush(): this {
    this.#timeline.flush();
    return this;
  }

  /** The key's number of distinct values in the window; 0 for an unknown key. */
  estimate(key: Key): number {
    return this.#sketchOf(key)?.estimate() ?? 0;
  }

  /** Whether the key is in the window. */
  has(key: Key): boolean {
    return this.#sketchOf(key) !== undefined;
  }

  /** A new sketch of the key's values in the window. */
  get(key: Key): AnySketch | undefined {
    const state = this.#sketchOf(key);
    return state && handleOn(state);
  }

  /** The keys with the most distinct values in the window, largest first. */
  top(count: number): { key: string; estimate: number }[] {
    return topOf(this.#maps(), count);
  }

  /** A new map of the window's keys and values. */
  toSketchMap(): SketchMap {
    return handleOnMap(unionOf(this.#maps()));
  }

  /** Merges another with the same length and step, or its checkpoint. The later time wins. */
  merge(other: WindowMap | Uint8Array): this;
  merge(other: WindowMap | Uint8Array, extra?: unknown): this {
    const ours = this.#timeline;
    checkNoSecond(extra, 'merge takes one window; call it once for each');
    if (typeof other === 'object' && other !== null && #timeline in other) ours.merge(other.#timeline);
    else if (types.isUint8Array(other)) ours.merge(open(other));
    else throw invalidValue('other', 'a WindowMap or its bytes', other);
    return this;
  }

  /** A checkpoint: all but `onClose` itself. */
  toBuffer(options?: StoreOptions): Buffer {
    return writeTimeline(this.#timeline, wantsCompression(options));
  }

  #start(timeline: Timeline<MapState>, options: ClosingOptions<ClosedGroups>): void {
    this.#timeline = configure(timeline, options, (part) => ({ groups: handleOnMap(part) }));
    setTimeline(this, timeline);
  }

  #sketchOf(key: Key): SketchState | undefined {
    const text = checkKey(key);
    return sketchOf(this.#maps(), text);
  }

  #maps(): MapState[] {
    const maps = this.#timeline.current();
    return maps.length > 0 ? maps : [this.#timeline.parts.create()];
  }
}

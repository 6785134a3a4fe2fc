import { types } from 'node:util';
import { checkIterable, checkOptions } from '../checks.js';
import { atIndex } from '../errors.js';
import { checkSameLength, indexable, spelt, wantsText } from '../ingest/collections.js';
import { exposeBytes, jsonOf } from '../sketch/showing.js';
import type { AddOptions, StoreOptions, Value } from '../types.js';
import { applyOptions, CLOSING_NAMES, type ClosingOptions, timeOf } from './clock.js';
import type { Timeline } from './timeline.js';

type AnyTimeline = Pick<Timeline<unknown>, 'clock' | 'advance'>;

/** @internal */
export let setTimeline: (window: Windowed, timeline: AnyTimeline) => void;

/** What `SlidingWindow` and `WindowMap` have in common. */
export abstract class Windowed {
  #timeline!: AnyTimeline;
  /** What `toBuffer` gives. It lets deep equality compare content, and `fromBuffer` open a structured clone. */
  declare readonly bytes: Buffer;

  static {
    setTimeline = (window, timeline) => {
      window.#timeline = timeline;
    };
  }

  constructor() {
    exposeBytes(this);
  }

  /** The window's length. */
  get windowMs(): number {
    return this.#timeline.clock.windowMs;
  }

  /** How far the window moves at a time. */
  get stepMs(): number {
    return this.#timeline.clock.stepMs;
  }

  /** How long after its end a window waits for late events. */
  get latenessMs(): number {
    return this.#timeline.clock.latenessMs;
  }

  /** How far past the wall clock a timestamp may be. */
  get maxAheadMs(): number {
    return this.#timeline.clock.maxAheadMs;
  }

  /** The latest timestamp, or -Infinity before any. */
  get time(): number {
    return this.#timeline.clock.time;
  }

  /** How many events arrived after all of their windows had closed. */
  get dropped(): number {
    return this.#timeline.clock.dropped;
  }

  /** How many timestamps were more than `maxAheadMs` past the wall clock. */
  get ahead(): number {
    return this.#timeline.clock.ahead;
  }

  /** Moves the clock on to this time without an event. An earlier time changes nothing. */
  advance(timestamp: number | Date): this {
    this.#timeline.advance(timeOf(timestamp));
    return this;
  }

  abstract toBuffer(options?: StoreOptions): Buffer;

  /** The compressed bytes in base64. `fromBuffer(Buffer.from(text, 'base64'))` opens them. */
  toJSON(): string {
    return jsonOf(this.toBuffer({ compress: true }));
  }
}

/** @internal The index that `map` passes to `fromBuffer` is no options. */
export function restoringOptions<Closed>(options: ClosingOptions<Closed> | undefined): ClosingOptions<Closed> {
  if (options === undefined || typeof options === 'number') return {};
  checkOptions(options, CLOSING_NAMES);
  return options;
}

/** @internal `fieldsOf` makes what `onClose` gets beside `start` and `end`. */
export function configure<Part, Fields>(
  timeline: Timeline<Part>,
  options: ClosingOptions<{ start: number; end: number } & Fields>,
  fieldsOf: (part: Part) => Fields,
): Timeline<Part> {
  const { onClose } = options;
  applyOptions(timeline.clock, options);
  if (onClose !== undefined) timeline.onClose = (part, start, end) => onClose({ start, end, ...fieldsOf(part) });
  return timeline;
}

/** One for each value, or one for all. */
export type Timestamps = Iterable<number | Date> | number | Date;

/** @internal An error says which event was refused. */
export function forEachEvent(
  values: Iterable<Value>,
  timestamps: Timestamps,
  options: AddOptions | undefined,
  add: (value: Value, timestamp: number | Date, index: number) => void,
  keys?: ArrayLike<unknown>,
): void {
  const asText = wantsText(options);
  const all = indexable('values', values, asText);
  const isOne = typeof timestamps === 'number' || types.isDate(timestamps);
  const times = isOne ? undefined : (Array.from(checkIterable('timestamps', timestamps)) as (number | Date)[]);
  if (times !== undefined) checkSameLength('timestamps', times, 'values', all);
  if (keys !== undefined) checkSameLength('values', all, 'keys', keys);
  let index = 0;
  try {
    for (; index < all.length; index++)
      add(
        (asText ? spelt(all[index]) : all[index]) as Value,
        times ? times[index] : (timestamps as number | Date),
        index,
      );
  } catch (error) {
    throw atIndex(error, index);
  }
}

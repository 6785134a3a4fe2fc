import { types } from 'node:util';
import { native } from '../addon/native.js';
import { SETTING_NAMES, SketchParameters } from '../addon/parameters.js';
import { checkBytes, checkNoSecond, checkOptions, refuseAddOptions } from '../checks.js';
import { invalidValue } from '../errors.js';
import { type AnySketch, handleOn } from '../sketch/any-sketch.js';
import { notableSettings, showAs, unwrapClone, wantsCompression } from '../sketch/showing.js';
import type { SketchState } from '../sketch/sketch-state.js';
import type { AddOptions, Bounds, SketchSettings, StoredBytes, StoreOptions, Value } from '../types.js';
import {
  CLOSING_NAMES,
  type ClosingOptions,
  checkLatenessGiven,
  chooseSlidingStep,
  newClock,
  timeOf,
  type WindowShape,
} from './clock.js';
import { sketchParts } from './parts.js';
import { Timeline } from './timeline.js';
import { readTimeline, writeTimeline } from './timeline-format.js';
import { compressWindow, readWindow, writeWindow } from './window-format.js';
import { configure, forEachEvent, restoringOptions, setTimeline, type Timestamps, Windowed } from './windowed.js';

/** The events from `start` up to `end`, in milliseconds. The sketch is the receiver's to keep. */
export interface ClosedWindow {
  start: number;
  end: number;
  sketch: AnySketch;
}

/** Options for `new SlidingWindow`. Only `windowMs` is required. */
export interface SlidingWindowOptions extends SketchSettings, WindowShape, ClosingOptions<ClosedWindow> {}

interface Opened {
  timeline: Timeline<SketchState>;
  isTimed: boolean;
}

function open(bytes: unknown): Opened {
  const isTimed = native.claimedContent(checkBytes('bytes', bytes)) === 'timed-window';
  return { timeline: isTimed ? readTimeline(bytes, 'timed-window', sketchParts) : readWindow(bytes), isTimed };
}

/**
 * Distinct values among recent events, by event time. Time is cut into steps from time zero, and reads
 * cover the step of the latest timestamp together with the steps before it that fill `windowMs`.
 * @example
 * const recent = new SlidingWindow({ windowMs: 60_000, stepMs: 1000 });
 * recent.add('ann', 0).add('bob', 90_000);
 * console.log(recent.estimate()); // 1
 */
export class SlidingWindow extends Windowed {
  #timeline!: Timeline<SketchState>;
  /** Whether it has ever needed more than the short stored form holds. */
  #isTimed = false;

  static {
    showAs(SlidingWindow.prototype, (window) => {
      const { windowMs, stepMs, dropped, ahead } = window;
      const settings = notableSettings(window.#timeline.parts.parameters);
      return {
        estimate: Math.round(window.estimate()),
        windowMs,
        stepMs,
        dropped,
        ...(ahead > 0 && { ahead }),
        ...settings,
      };
    });
  }

  constructor(options: SlidingWindowOptions) {
    super();
    checkOptions(options, ['windowMs', 'stepMs', ...CLOSING_NAMES, ...SETTING_NAMES]);
    checkLatenessGiven(options);
    const { windowMs, stepMs = options.onClose === undefined ? chooseSlidingStep(windowMs) : windowMs } = options;
    const clock = newClock({ windowMs, stepMs });
    const timeline = new Timeline(sketchParts(SketchParameters.fromSettings(options)), clock);
    this.#start({ timeline, isTimed: false }, options);
  }

  /** Opens a checkpoint that `toBuffer` gave. Options that are given take the place of the stored ones. */
  static fromBuffer(bytes: StoredBytes, options: ClosingOptions<ClosedWindow> | undefined): SlidingWindow;
  static fromBuffer(bytes: StoredBytes): SlidingWindow;
  static fromBuffer(bytes: StoredBytes, options?: ClosingOptions<ClosedWindow>): SlidingWindow {
    const window = new SlidingWindow({ windowMs: 1 });
    window.#start(open(unwrapClone(bytes)), restoringOptions(options));
    return window;
  }

  /** Counts an event, and moves the clock on if it is the latest. `timestamp` is in milliseconds. */
  add(value: Value, timestamp: number | Date): this;
  add(value: Value, timestamp: number | Date, extra?: unknown): this {
    if (extra !== undefined) refuseAddOptions(extra);
    const timeline = this.#timeline;
    const time = timeOf(timestamp);
    const step = timeline.stepFor(time);
    if (step === undefined) return this;
    step.part.add(value);
    if (timeline.total !== undefined && timeline.isCurrent(step)) timeline.total.add(value);
    timeline.counted(step, time);
    return this;
  }

  /** Adds `values[i]` at `timestamps[i]`, in order. If one is refused, those before it stay counted. */
  addAll(values: Iterable<Value>, timestamps: Timestamps, options?: AddOptions): this {
    forEachEvent(values, timestamps, options, (value, time) => this.add(value, time));
    return this;
  }

  /** Counts an event by its value's 64-bit hash, signed or unsigned. All 64 bits must be well mixed. */
  addHash(hash: bigint, timestamp: number | Date): this {
    const timeline = this.#timeline;
    const time = timeOf(timestamp);
    const step = timeline.stepFor(time);
    if (step === undefined) return this;
    step.part.addHash(hash);
    if (timeline.total !== undefined && timeline.isCurrent(step)) timeline.total.addHash(hash);
    timeline.counted(step, time);
    return this;
  }

  /** Closes every window that has an event, for the end of a stream. The clock and reads stay as they are. */
  flush(): this {
    const timeline = this.#timeline;
    this.#isTimed = true;
    timeline.flush();
    return this;
  }

  /** The number of distinct values in the window. */
  estimate(): number {
    return this.#union().estimate();
  }

  /** A range around `estimate()` that holds the true count with this probability; 0.95 by default. */
  bounds(confidence = 0.95): Bounds {
    return handleOn(this.#union()).bounds(confidence);
  }

  /** A new sketch of the window's values. */
  toSketch(): AnySketch {
    return handleOn(this.#union().clone());
  }

  /** Merges another window with the same length and step, or its checkpoint. The later time wins. */
  merge(other: SlidingWindow | Uint8Array): this;
  merge(other: SlidingWindow | Uint8Array, extra?: unknown): this {
    const ours = this.#timeline;
    checkNoSecond(extra, 'merge takes one window; call it once for each');
    const isWindow = typeof other === 'object' && other !== null && #timeline in other;
    if (!isWindow && !types.isUint8Array(other)) throw invalidValue('other', 'a SlidingWindow or its bytes', other);
    const { timeline, isTimed } = isWindow ? { timeline: other.#timeline, isTimed: other.#isTimed } : open(other);
    ours.merge(timeline);
    this.#isTimed ||= isTimed;
    return this;
  }

  /** A checkpoint: all but `onClose` itself. */
  toBuffer(options?: StoreOptions): Buffer {
    const timeline = this.#timeline;
    const compress = wantsCompression(options);
    const hasSeenFuture = this.ahead > 0 || timeline.steps.last() > timeline.head;
    if (this.#isTimed || hasSeenFuture) return writeTimeline(timeline, compress);
    return compress ? compressWindow(timeline) : writeWindow(timeline);
  }

  #start({ timeline, isTimed }: Opened, options: ClosingOptions<ClosedWindow>): void {
    this.#timeline = configure(timeline, options, (part) => ({ sketch: handleOn(part) }));
    setTimeline(this, timeline);
    this.#isTimed = isTimed || options.onClose !== undefined || this.latenessMs > 0 || options.maxAheadMs !== undefined;
  }

  #union(): SketchState {
    const timeline = this.#timeline;
    timeline.total ??= timeline.parts.unite(timeline.current());
    return timeline.total;
  }
}

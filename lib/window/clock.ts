// A window's shape, its place in time, and the checks on both.
import { types } from 'node:util';
import { checkInteger } from '../checks.js';
import { invalidOption, invalidValue } from '../errors.js';

export const MAX_STEPS = 2 ** 20;
// The range of a Date. Step numbers stay exact well past it, lateness and all.
export const MAX_TIME = 8.64e15;
export const MAX_LATENESS = 1e14;

export interface WindowShape {
  /** The window's length: a whole number of steps. */
  windowMs: number;
  /** How far the window moves at a time. By default it is `windowMs`, and the window tumbles. */
  stepMs?: number | undefined;
}

/** When a SlidingWindow or a WindowMap closes a window, and who is told. */
export interface ClosingOptions<Closed> {
  /**
   * Gets each window that has an event, once and in order, during the call that closes it. If it throws, so does
   * that call, and it gets the same window again at the next.
   */
  onClose?: ((window: Closed) => void) | undefined;
  /** How long after its end a window waits for late events; 0 by default. */
  latenessMs?: number | undefined;
  /** A timestamp further than this past the wall clock only adds to `ahead`. Infinity is no limit. */
  maxAheadMs?: number | undefined;
}

export const CLOSING_NAMES = ['onClose', 'latenessMs', 'maxAheadMs'] as const;

/** Steps are numbered from time zero. A window's number is that of the step after its last. */
export interface Clock {
  windowMs: number;
  stepMs: number;
  latenessMs: number;
  maxAheadMs: number;
  /** The latest timestamp, or -Infinity. */
  time: number;
  /** The last window to close, or -Infinity. */
  closed: number;
  /** The last that `onClose` is done with. */
  handed: number;
  dropped: number;
  ahead: number;
}

export function newClock(shape: WindowShape, maxAheadMs: number): Clock {
  const windowMs = checkInteger('windowMs', shape.windowMs, 1);
  const stepMs = checkInteger('stepMs', shape.stepMs ?? windowMs, Math.ceil(windowMs / MAX_STEPS), windowMs);
  if (windowMs % stepMs !== 0) throw invalidOption('windowMs', `a multiple of stepMs, ${stepMs}`, windowMs);
  const never = -Infinity;
  return {
    windowMs,
    stepMs,
    latenessMs: 0,
    maxAheadMs,
    time: never,
    closed: never,
    handed: never,
    dropped: 0,
    ahead: 0,
  };
}

/** Puts the options that are given in place of the clock's. */
export function applyOptions(clock: Clock, options: ClosingOptions<never>): void {
  const { onClose, latenessMs = clock.latenessMs, maxAheadMs = clock.maxAheadMs } = options;
  if (onClose !== undefined && typeof onClose !== 'function')
    throw invalidOption('onClose', 'a function', onClose, TypeError);
  clock.latenessMs = checkInteger('latenessMs', latenessMs, 0, MAX_LATENESS) + 0;
  clock.maxAheadMs = maxAheadMs === Infinity ? maxAheadMs : checkInteger('maxAheadMs', maxAheadMs, 0) + 0;
}

export function timeOf(timestamp: number | Date): number {
  const time = typeof timestamp !== 'number' && types.isDate(timestamp) ? timestamp.getTime() : timestamp;
  // Adding zero turns -0 into 0, which would otherwise be stored differently.
  if (typeof time === 'number' && Math.abs(time) <= MAX_TIME) return time + 0;
  const Type = typeof time === 'number' ? RangeError : TypeError;
  throw invalidValue('timestamp', 'a Date, or milliseconds in the range of one', time, Type);
}

export const stepAt = (clock: Clock, time: number): number => Math.floor(time / clock.stepMs) + 0;

/** The last window whose time is up. Unlike `closed`, `flush` does not move it. */
export const dueBy = (clock: Clock): number => stepAt(clock, clock.time - clock.latenessMs);

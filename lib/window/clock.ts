// A window's shape, its place in time, and the checks on both.
import { types } from 'node:util';
import { checkInteger } from '../checks.js';
import { badOption, invalidOption, invalidValue } from '../errors.js';
import type { StepTree } from './step-tree.js';

export const MAX_STEPS = 2 ** 20;
// The range of a Date. Step numbers stay exact well past it, lateness and all.
export const MAX_TIME = 8.64e15;
export const MAX_LATENESS = 1e14;
export const DEFAULT_MAX_AHEAD_MS = 86_400_000;
const SLIDING_STEPS = 60;
const LEAST_SLIDING_STEPS = 20;

export interface WindowShape {
  /** The window's length: a whole number of steps. */
  windowMs: number;
  /** How far the window moves at a time. By default it is `windowMs`, or about a sixtieth of that for a SlidingWindow with no `onClose`. */
  stepMs?: number | undefined;
}

/** When a SlidingWindow or a WindowMap closes a window, and who is told. */
export interface ClosingOptions<Closed> {
  /**
   * Gets each window that has an event, once and in order, during the call that closes it. If it throws, so does
   * that call, and it gets the same window again at the next.
   */
  onClose?: ((window: Closed) => void) | undefined;
  /** How long after its end a window waits for late events. It is required with `onClose`, since later ones are dropped. */
  latenessMs?: number | undefined;
  /**
   * A timestamp further than this past the wall clock only adds to `ahead`. Infinity is no limit. By default it is a day, and
   * no event moves the clock past the wall clock.
   */
  maxAheadMs?: number | undefined;
}

export const CLOSING_NAMES = ['onClose', 'latenessMs', 'maxAheadMs'] as const;

/** Steps are numbered from time zero. A window's number is that of the step after its last. */
export interface Clock {
  windowMs: number;
  stepMs: number;
  latenessMs: number;
  maxAheadMs: number;
  /** Set unless `maxAheadMs` was given. An event from the future then counts in its own step, and leaves the clock. */
  stopsAtWallClock: boolean;
  /** The latest timestamp, or -Infinity. */
  time: number;
  /** The last window to close, or -Infinity. */
  closed: number;
  /** The last that `onClose` is done with. */
  handed: number;
  dropped: number;
  ahead: number;
}

export function newClock(shape: WindowShape): Clock {
  const windowMs = checkInteger('windowMs', shape.windowMs, 1);
  const stepMs = checkInteger('stepMs', shape.stepMs ?? windowMs, Math.ceil(windowMs / MAX_STEPS), windowMs);
  if (windowMs % stepMs !== 0) throw invalidOption('windowMs', `a multiple of stepMs, ${stepMs}`, windowMs);
  const never = -Infinity;
  return {
    windowMs,
    stepMs,
    latenessMs: 0,
    maxAheadMs: DEFAULT_MAX_AHEAD_MS,
    stopsAtWallClock: true,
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
  if (options.maxAheadMs !== undefined) clock.stopsAtWallClock = false;
}

/** A closed window takes no more events, so whoever asks for closed windows must choose how long they wait. */
export function checkLatenessGiven({ onClose, latenessMs }: ClosingOptions<never>): void {
  if (typeof onClose === 'function' && latenessMs === undefined)
    throw badOption(
      'onClose needs latenessMs: how long a window waits for events that come out of order. Later ones are dropped, and 0 accepts that',
    );
}

/** Returns the step that cuts a window into about sixty. */
export function chooseSlidingStep(windowMs: number): number {
  if (checkInteger('windowMs', windowMs, 1) <= SLIDING_STEPS) return 1;
  for (let distance = 0; SLIDING_STEPS + distance <= MAX_STEPS; distance++) {
    const counts = [SLIDING_STEPS + distance, Math.max(LEAST_SLIDING_STEPS, SLIDING_STEPS - distance)];
    const count = counts.find((one) => windowMs % one === 0);
    if (count !== undefined) return windowMs / count;
  }
  throw badOption(`a window of ${windowMs} ms cannot be cut into equal steps; round windowMs, or give stepMs`);
}

/**
 * Returns how far an event from the future moves a clock: to the latest step with events that the wall clock has reached.
 * So one bad timestamp in a backlog moves nothing, and a stream whose timestamps all run fast follows the wall clock.
 */
export function timeReached(
  now: number,
  steps: Pick<StepTree<unknown>, 'lastUpTo'>,
  grid: { stepAt(time: number): number; startOf(step: number): number },
): number {
  const present = grid.stepAt(now);
  const last = steps.lastUpTo(present);
  if (last === -Infinity) return last;
  return last === present ? now : grid.startOf(last);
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

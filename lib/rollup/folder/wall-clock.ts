import { findZone } from '../../scan/query/zone.js';
import type { Question } from '../parts/question.js';

const DAY_SECONDS = 86_400;
const MINUTE_LABEL_LENGTH = 16;

/**
 * Returns what a zone's clocks show at this time, as the label of a minute. Labels sort by their start, so a period of
 * any length has begun if its label is at most this one.
 */
export function wallClockLabel(timeMs: number, timeZone: string): string {
  const seconds = timeMs / 1000;
  // Asking for whole days lets the list of the zone's changes be cached.
  const dayStart = Math.floor(seconds / DAY_SECONDS) * DAY_SECONDS;
  const changes = findZone(timeZone, dayStart, dayStart + DAY_SECONDS)?.changes ?? [];
  const offset = changes.findLast(({ at }) => at <= seconds)?.offset ?? 0;
  return new Date(timeMs + 1000 * offset).toISOString().slice(0, MINUTE_LABEL_LENGTH);
}

/** Whether a day, or a longer period, had ended at this time. The rows with no time are never current. */
export function hadEnded(day: string, timeMs: number, { by, timeZone }: Question): boolean {
  // A week's label is its first day.
  const lagMs = by[0].bucket === 'week' ? 6 * 1000 * DAY_SECONDS : 0;
  return day === '' || day < wallClockLabel(timeMs - lagMs, timeZone).slice(0, day.length);
}

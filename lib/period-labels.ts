// The labels of periods, and the steps between them.
import { coded } from './errors.js';
import type { TimeBucket } from './types.js';

const MINUTE = 60_000;
const STEPS = { minute: MINUTE, hour: 60 * MINUTE, day: 1440 * MINUTE, week: 7 * 1440 * MINUTE };
// Of empty periods. In the midst of many with values, a run must also be longer than all those.
const LONG_RUN = 10;
const EARLIEST = '0000-01-01T00:00';

// Labels are wall-clock times, so they are stepped through as if in UTC.
const timeOf = (label: string): number => Date.parse(`${label}${EARLIEST.slice(label.length)}Z`);

const labelOf = (time: number, length: number): string => new Date(time).toISOString().slice(0, length);

export function isLabel(key: string, length: number): boolean {
  if (key.length !== length || !/^\d{4}(-\d\d(-\d\d(T\d\d:\d\d)?)?)?$/.test(key)) return false;
  return !Number.isNaN(timeOf(key)) && labelOf(timeOf(key), length) === key;
}

/** A saved map does not say. This is the longest that all its labels allow. */
export function bucketOf(labels: string[]): TimeBucket {
  const allEndFrom = (place: number): boolean =>
    labels.every((label) => EARLIEST.startsWith(label.slice(place), place));
  if (allEndFrom(4)) return 'year';
  if (allEndFrom(7)) return 'month';
  const fits = (bucket: keyof typeof STEPS): boolean =>
    labels.every((label) => (timeOf(label) - timeOf(labels[0])) % STEPS[bucket] === 0);
  return (['week', 'day', 'hour'] as const).find(fits) ?? 'minute';
}

/** Names the few periods that a long run of empty ones sets apart, as a default time of 1970 does. */
export function strayIn(labels: string[], bucket: TimeBucket, by = `ts:${bucket}`): string | undefined {
  const length = { ...STEPS, month: 30.44 * STEPS.day, year: 365.25 * STEPS.day }[bucket];
  const runs = labels.slice(1).map((label, i) => Math.round((timeOf(label) - timeOf(labels[i])) / length) - 1);
  const longest = runs.reduce((a, b) => Math.max(a, b), 0);
  if (
    longest < LONG_RUN ||
    (longest < labels.length && Math.min(runs.indexOf(longest), runs.length - 1 - runs.indexOf(longest)) > 0)
  )
    return undefined;
  const [before, after] = labels.slice(runs.indexOf(longest));
  const isEarly = 2 * labels.indexOf(after) <= labels.length;
  const stray = isEarly ? before : after;
  const shown = bucket === 'week' ? `${stray} to ${labelOf(timeOf(stray) + 6 * STEPS.day, stray.length)}` : stray;
  const cure = `count with --where '${by}${isEarly ? `>=${after}` : `<=${before}`}'`;
  return `${longest} empty ${bucket}s in a row set ${shown} apart; if a stray time is the cause, ${cure}`;
}

function step(date: Date, bucket: TimeBucket): number {
  if (bucket !== 'year' && bucket !== 'month') return date.setTime(date.getTime() + STEPS[bucket]);
  return date.setUTCMonth(date.getUTCMonth() + (bucket === 'year' ? 12 : 1));
}

/** Whether no period lies between them. */
export const follows = (before: string, label: string, bucket: TimeBucket): boolean =>
  step(new Date(timeOf(before)), bucket) >= timeOf(label);

/** From the first of these to the last, which come sorted. `by` is the key, for a message. */
export function allPeriods(labels: string[], bucket: TimeBucket, most: number, by?: string): string[] {
  if (labels.length === 0) return [];
  const [first, last] = [labels[0], labels[labels.length - 1]];
  const all: string[] = [];
  for (const date = new Date(timeOf(first)), end = timeOf(last); date.getTime() <= end; step(date, bucket)) {
    if (all.push(labelOf(date.getTime(), first.length)) > most) {
      const cure = strayIn(labels, bucket, by) ?? 'choose longer ones, or fewer with --where';
      throw coded('ERR_NUNIQ_LIMIT', `${first} to ${last} is more than ${most} ${bucket}s; ${cure}`);
    }
  }
  return all;
}

const MINUTES_A_DAY = 1440;

/** Lists the periods from `period` to `last`, which are in one day unless they are the same. */
export const periodsIn = ({ period, last }: { period: string; last: string }, bucket: TimeBucket): string[] =>
  period === last ? [period] : allPeriods([period, last], bucket, MINUTES_A_DAY);

export const LABEL_LENGTHS: Record<TimeBucket, number> = { minute: 16, hour: 16, day: 10, week: 10, month: 7, year: 4 };

export const LABEL_EXAMPLES: Record<TimeBucket, string> = {
  minute: '2026-01-05T14:30',
  hour: '2026-01-05T14:00',
  day: '2026-01-05',
  week: '2026-01-05',
  month: '2026-01',
  year: '2026',
};

/** Whether a period of this bucket has the label. */
export function startsPeriod(label: string, bucket: TimeBucket): boolean {
  if (!isLabel(label, LABEL_LENGTHS[bucket])) return false;
  return bucket === 'week' ? new Date(timeOf(label)).getUTCDay() === 1 : bucket !== 'hour' || label.endsWith(':00');
}

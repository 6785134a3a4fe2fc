// Puts a map's keys in the order of time, with those that are missing, so that "two periods later" means that.
import { badInput, coded, describe } from '../../errors.js';
import { MAX_PERIODS } from '../../overlap/retention.js';
import type { TimeBucket } from '../../types.js';
import { warn } from '../output/warnings.js';

const MINUTE = 60_000;
const STEPS = { minute: MINUTE, hour: 60 * MINUTE, day: 1440 * MINUTE, week: 7 * 1440 * MINUTE };
// Of empty periods. In the midst of many with values, a run must also be longer than all those.
const LONG_RUN = 10;
const EARLIEST = '0000-01-01T00:00';

// Labels are wall-clock times, so they are stepped through as if in UTC.
const timeOf = (label: string): number => Date.parse(`${label}${EARLIEST.slice(label.length)}Z`);

const labelOf = (time: number, length: number): string => new Date(time).toISOString().slice(0, length);

function isLabel(key: string, length: number): boolean {
  if (key.length !== length || !/^\d{4}(-\d\d(-\d\d(T\d\d:\d\d)?)?)?$/.test(key)) return false;
  return !Number.isNaN(timeOf(key)) && labelOf(timeOf(key), length) === key;
}

/** A saved map does not say. This is the longest that all its labels allow. */
function bucketOf(labels: string[]): TimeBucket {
  const allEndFrom = (place: number): boolean =>
    labels.every((label) => EARLIEST.startsWith(label.slice(place), place));
  if (allEndFrom(4)) return 'year';
  if (allEndFrom(7)) return 'month';
  const fits = (bucket: keyof typeof STEPS): boolean =>
    labels.every((label) => (timeOf(label) - timeOf(labels[0])) % STEPS[bucket] === 0);
  return (['week', 'day', 'hour'] as const).find(fits) ?? 'minute';
}

/** Names the few periods that a long run of empty ones sets apart, as a default time of 1970 does. */
function strayIn(labels: string[], bucket: TimeBucket, by = `ts:${bucket}`): string | undefined {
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

function withMissing(labels: string[], bucket: TimeBucket, by: string | undefined): string[] {
  const stray = strayIn(labels, bucket, by);
  const [first, last] = [labels[0], labels[labels.length - 1]];
  const all: string[] = [];
  for (const date = new Date(timeOf(first)); date.getTime() <= timeOf(last); ) {
    if (all.push(labelOf(date.getTime(), first.length)) > MAX_PERIODS) {
      const cure = stray ?? 'choose longer ones, or fewer with --where';
      throw coded('ERR_NUNIQ_LIMIT', `${first} to ${last} is more than ${MAX_PERIODS} ${bucket}s; ${cure}`);
    }
    if (bucket === 'year' || bucket === 'month') date.setUTCMonth(date.getUTCMonth() + (bucket === 'year' ? 12 : 1));
    else date.setTime(date.getTime() + STEPS[bucket]);
  }
  const missing = all.length - labels.length;
  if (missing > 0)
    warn(
      `no values in ${missing} of the ${bucket}s${stray ? `; ${stray}` : `, first in ${all.find((label, i) => label !== labels[i])}`}`,
    );
  return all;
}

function inNaturalOrder(keys: string[]): string[] {
  const areNumbers = keys.every((key) => /^-?\d+(\.\d+)?$/.test(key));
  const sorted = keys.toSorted(areNumbers ? (a, b) => +a - +b : new Intl.Collator('en', { numeric: true }).compare);
  if (areNumbers && sorted.every((key, i) => +key === +sorted[0] + i)) return sorted;
  const shown = `${sorted.slice(0, 4).map(describe).join(', ')}${sorted.length > 4 ? '…' : ''}`;
  warn(`the keys are not time buckets, as --by ts:week makes, so each is taken as the period after the last: ${shown}`);
  return sorted;
}

/** The keys come sorted. */
export function periodsOf(allKeys: string[], bucket: TimeBucket | undefined, by: string | undefined): string[] {
  const keys = allKeys.filter((key) => key !== '');
  if (keys.length < allKeys.length) warn('values with no period are left out');
  if (keys.length === 0) return keys;
  if (keys.every((key) => key.startsWith('["')))
    throw badInput(`retention needs one key, the period, and these have several parts: ${describe(keys[0])}`);
  if (!keys.every((key) => isLabel(key, keys[0].length))) return inNaturalOrder(keys);
  return withMissing(keys, bucket ?? bucketOf(keys), by);
}

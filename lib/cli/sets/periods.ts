// Puts a map's keys in the order of time, with those that are missing, so that "two periods later" means that.
import { badInput, describe } from '../../errors.js';
import { MAX_PERIODS } from '../../overlap/retention.js';
import { allPeriods, bucketOf, isLabel, strayIn } from '../../periods/labels.js';
import type { TimeBucket } from '../../types.js';
import { warn } from '../output/warnings.js';

function withMissing(labels: string[], bucket: TimeBucket, by: string | undefined): string[] {
  const stray = strayIn(labels, bucket, by);
  const all = allPeriods(labels, bucket, MAX_PERIODS, by);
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

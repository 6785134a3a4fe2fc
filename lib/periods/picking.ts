// Which whole periods the filters on their time pick.
import { native } from '../addon/native.js';
import type { Refusal, StoredPeriods } from '../addon/native-scan.js';
import { badInput } from '../errors.js';
import { allPeriods } from '../period-labels.js';
import { partsOf } from '../scan/names/terms.js';
import type { Series } from '../scan/query/series.js';
import { queryOf, type Settings } from '../scan/query/settings.js';
import type { Sifting } from '../scan/remarks/sieve.js';
import type { TimeBucket } from '../types.js';

const MOST_PERIODS = 2_000_000;

export interface Picked {
  /** For each period. */
  passes: boolean[];
  siftings: Sifting[];
}

/** For each of the filters at these places, and each period. */
export function verdictsOn(
  periods: StoredPeriods,
  settings: Settings,
  chosen: readonly number[],
): (boolean | Refusal)[][] {
  const query = queryOf({ ...settings, ignoreCase: false });
  return chosen.map((test) => {
    const [{ column, bucket = 'none' }] = partsOf(settings.filtered[test]);
    return native.judgePeriods(query, periods, { column, bucket: native.buckets[bucket], test });
  });
}

/** A filter that cuts a period is an error, unless another leaves that out. */
export function pick(periods: StoredPeriods, settings: Settings, chosen: readonly number[]): Picked {
  const verdicts = verdictsOn(periods, settings, chosen);
  const passes = periods.labels.map((_, i) => verdicts.every((all) => all[i] !== false));
  for (const all of verdicts) {
    const cut = all.find((verdict, i) => passes[i] && verdict !== true);
    if (typeof cut === 'object') throw badInput(cut.refusal);
  }
  const values = periods.labels.filter((_, i) => i < 2 || i >= periods.labels.length - 3);
  const siftings = verdicts.map((all, i) => ({
    test: chosen[i],
    hasPassed: all.includes(true),
    hasFailed: all.includes(false),
    values,
  }));
  return { passes, siftings };
}

export interface Timeline extends Picked {
  /** With those that have no event. */
  labels: string[];
  /** The places of the first and the last that any picked one needs. */
  from: number;
  to: number;
}

/** `known` come sorted. */
export function timelineOf(
  known: string[],
  bucket: TimeBucket,
  zone: string,
  settings: Settings,
  series: Series,
): Timeline {
  const labels = allPeriods(known, bucket, MOST_PERIODS, settings.by[series.timeKey].name);
  const picked = pick({ labels, bucket, zone }, { ...settings, ...series.picks }, [...series.picks.tests.keys()]);
  const [first, last] = [picked.passes.indexOf(true), picked.passes.lastIndexOf(true)];
  return { ...picked, labels, from: Math.max(0, first - series.rolling + 1), to: last };
}

// The periods of `nuniq retention`, and which of their cohorts the filters on the time pick.
import { native } from '../../addon/native.js';
import { areLabels, fillPeriods } from '../../overlap/period-order.js';
import { bucketOf, strayIn } from '../../period-labels.js';
import { pick } from '../../periods/picking.js';
import { matchesOf } from '../../scan/names/names.js';
import { partsOf } from '../../scan/names/terms.js';
import { queryOf, settingsOf } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { Sieve } from '../../scan/remarks/sieve.js';
import type { TimeBucket } from '../../types.js';
import { warn } from '../output/warnings.js';

/** The keys come sorted. */
export function periodsOf(allKeys: string[], bucket: TimeBucket | undefined, by: string | undefined): string[] {
  const keys = allKeys.filter((key) => key !== '');
  if (keys.length < allKeys.length) warn('values with no period are left out');
  const all = fillPeriods(keys, bucket, by);
  const missing = all.length - keys.length;
  if (missing === 0) return all;
  const unit = areLabels(keys) ? (bucket ?? bucketOf(keys)) : undefined;
  const stray = unit && strayIn(keys, unit, by);
  const known = new Set(keys);
  const where = stray ? `; ${stray}` : `, first in ${all.find((label) => !known.has(label))}`;
  warn(`no values in ${missing} of the ${unit ?? 'period'}s${where}`);
  return all;
}

const columnOf = (name: string): string => partsOf({ name, pieces: [name] })[0].column;

/** A filter on the period's column must drop no row, or old users would count as new. Returns the scan without those. */
export function splitFilters(options: ScanOptions, period: string): { scan: ScanOptions; picks: ScanOptions } {
  const conditions = [options.where ?? []].flat().flatMap((filter) => Object.entries(filter));
  const choose = (wanted: boolean): ScanOptions['where'] =>
    conditions
      .filter(([name]) => matchesOf(columnOf(name), [columnOf(period)]).length > 0 === wanted)
      .map((entry) => Object.fromEntries([entry]));
  return { scan: { ...options, where: choose(false) }, picks: { where: choose(true) } };
}

/** Says for each period whether its cohort is printed. */
export function pickCohorts(
  labels: string[],
  { bucket, zone }: { bucket: TimeBucket | undefined; zone: string },
  picks: ScanOptions,
): boolean[] {
  const settings = settingsOf(picks);
  const tests = [...settings.tests.keys()];
  if (bucket === undefined) {
    const query = queryOf(settings);
    const passes = (text: string): boolean[] =>
      native.mayPass(
        query,
        tests.map((test) => ({ test, text, bucket: native.buckets.none })),
      );
    return labels.map((label) => !passes(label).includes(false));
  }
  const { passes, siftings } = pick({ labels, bucket, zone }, settings, tests);
  const sieve = new Sieve();
  sieve.add(siftings);
  if (labels.length > 0 && !passes.includes(true)) warn(sieve.explain(settings));
  return passes;
}

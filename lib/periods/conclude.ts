// A scan's result, with the rolling counts, the new values and the totals that it asked for.
import { checkHeapRoom } from '../addon/memory.js';
import { badOption, coded, describe } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { strayIn } from '../period-labels.js';
import { originOf, origins } from '../scan/query/origin.js';
import type { Series } from '../scan/query/series.js';
import type { Settings } from '../scan/query/settings.js';
import type { Totals } from '../scan/query/totals.js';
import type { ColumnGroups, ColumnSketch, ScanResult } from '../scan/query/types.js';
import { checkNoWarning } from '../scan/remarks/remarks.js';
import { Sieve } from '../scan/remarks/sieve.js';
import { refuseUnused } from '../scan/remarks/unused.js';
import { timelineOf } from './picking.js';
import { findNew, type Newcomers, roller, tracksOf } from './tracks.js';

// What V8 takes for a key and its figures.
const NEWCOMER_BYTES = 250;
const BUSY_MS = 20;

/** For every choice of keys to total over, but the one at `kept`. */
function totalsOf(groups: SketchMap, keyCount: number, kept: number | undefined): SketchMap {
  const totals = new SketchMap(groups.settings);
  for (let choice = 1; choice < 2 ** keyCount; choice++) {
    if (kept !== undefined && (choice >> kept) & 1) continue;
    const partsOf = (key: string): string[] => (keyCount > 1 ? JSON.parse(key) : [key]);
    totals.merge(
      groups.regroup((key) => JSON.stringify(partsOf(key).map((part, i) => ((choice >> i) & 1 ? null : part)))),
    );
  }
  return totals;
}

/** Lets the event loop turn now and then. */
function breather({ signal }: Settings): () => Promise<void> | undefined {
  let since = performance.now();
  return () =>
    performance.now() - since < BUSY_MS
      ? undefined
      : new Promise((resolve) => setImmediate(resolve)).then(() => {
          signal?.throwIfAborted();
          since = performance.now();
        });
}

/** Changes the columns, and gives any warnings. */
async function followPeriods(columns: ColumnGroups[], totals: Totals, series: Series): Promise<string[]> {
  const { settings } = totals;
  const { name } = settings.by[series.timeKey];
  const found = columns.flatMap((column) =>
    (['groups', 'totals'] as const).flatMap((field) => {
      const map = column[field];
      return map ? { column, field, map, ...tracksOf(map, series.timeKey, settings.by.length > 1) } : [];
    }),
  );
  const known = [...new Set([...totals.span, ...found.flatMap(({ labels }) => [...labels])])].sort();
  const warnings =
    known[0] === '' ? [`the rows with no ${describe(name)} are left out, since they are in no period`] : [];
  const dated = known.slice(warnings.length);
  const bucket = totals.bucketOf(name);
  if (bucket === undefined && known.length > 0)
    throw badOption(
      `${series.isNew ? 'new' : 'rolling'} needs a period to go by, and ${describe(name)} has no bucket; give one, as in --by ts:day`,
    );
  const timeline = timelineOf(dated, bucket ?? 'day', totals.zone ?? '', settings, series);
  const stray = totals.span.length === 0 && bucket && strayIn(dated, bucket, name);
  if (stray && series.picks.tests.length === 0) warnings.push(stray);
  const picked = timeline.passes.filter((passes) => passes).length;
  if (picked === 0 && dated.length > 0) {
    const sieve = new Sieve();
    sieve.add(timeline.siftings);
    warnings.push(sieve.explain({ ...settings, ...series.picks }));
  }
  const breathe = breather(settings);
  const reach = timeline.labels.slice(timeline.from, timeline.to + 1);
  for (const { column, field, map, tracks: all } of found) {
    const tracks = settings.by.length === 1 ? all : all.filter((track) => reach.some((label) => map.has(track(label))));
    const count = picked * tracks.length;
    if (count > settings.maxGroups)
      throw coded(
        'ERR_NUNIQ_LIMIT',
        `${picked} periods for each of ${tracks.length} keys are more than ${settings.maxGroups} groups; raise maxGroups (--max-groups) if that is meant`,
      );
    const into = new SketchMap(map.settings);
    column[field] = into;
    if (series.isNew)
      checkHeapRoom(count * NEWCOMER_BYTES, `new, for ${count} groups,`, 'ask for fewer periods or keys');
    const newcomers: Newcomers = column.new ?? new Map();
    if (series.isNew) column.new = newcomers;
    const roll = series.isNew ? undefined : roller(map, timeline, series.rolling, into);
    for (const track of tracks) {
      roll?.(track);
      for (const [key, figures] of series.isNew ? findNew(map, track, timeline, series.confidence, into) : []) {
        newcomers.set(key, figures);
        await breathe();
      }
      await breathe();
    }
  }
  return warnings;
}

export async function conclude(totals: Totals): Promise<ScanResult<ColumnSketch | ColumnGroups>> {
  refuseUnused([totals]);
  const result = totals.toResult();
  origins.set(result.columns, originOf(totals));
  const { series, hasTotals, by, strict } = totals.settings;
  const columns = result.columns.filter((column) => 'groups' in column);
  if (hasTotals) for (const column of columns) column.totals = totalsOf(column.groups, by.length, series?.timeKey);
  if (series === undefined) return result;
  result.warnings.push(...(await followPeriods(columns, totals, series)));
  if (strict) checkNoWarning(result.warnings);
  return result;
}

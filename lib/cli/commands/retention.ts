import { about, badInput } from '../../errors.js';
import { SketchMap, unitedMaps } from '../../map/sketch-map.js';
import { retentionAsync } from '../../overlap/retention.js';
import { type Track, tracksOf } from '../../periods/tracks.js';
import type { Triangle } from '../../report/cohorts.js';
import { timeKeyOf } from '../../scan/query/series.js';
import type { ColumnGroups } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import { union } from '../../sketch/union.js';
import type { TimeBucket } from '../../types.js';
import { type Args, type Command, type FlagGroup, namesIn, UsageError } from '../args.js';
import type { InputCheck } from '../destination.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { settingsFor } from '../places.js';
import {
  contentOf,
  isSaved,
  type Named,
  namedFiles,
  type Opened,
  pathOfNamed,
  readEach,
  sketchIn,
} from '../read-sketches.js';
import {
  COLUMN_FLAG,
  conclude,
  FILTERS,
  needOneColumn,
  READING,
  SKETCH,
  scanFiles,
  scanOptions,
  UNION_FLAGS,
} from '../scan-flags.js';
import { cohortsResult } from '../sets/cohorts.js';
import { periodsOf, pickCohorts, splitFilters } from '../sets/periods.js';

const PERIODS: FlagGroup = {
  title: 'Periods',
  flags: {
    ...COLUMN_FLAG,
    'by NAME': 'a time and its bucket, as in ts:week, or a column that names the period; then any other keys',
    ...UNION_FLAGS,
  },
};
const FOR_DATA = [PERIODS, FILTERS, READING, SKETCH];

interface Periods {
  labels: string[];
  /** For each label, whether its cohort is printed. By default all are. */
  picked?: boolean[];
  keyNames: string[];
  /** For each value of the other keys. */
  series: { key: string[]; sketches: Iterable<AnySketch> }[];
}

function fromMap(map: SketchMap, by: string[] = [], timeKey = 0, bucket?: TimeBucket): Periods {
  const { tracks, labels: found } = tracksOf(map, timeKey, by.length > 1);
  const labels = periodsOf([...found].sort(), bucket, by[timeKey]);
  const empty = new SketchMap(map.settings).toSketch();
  function* sketchesOf(track: Track): Iterable<AnySketch> {
    for (const label of labels) yield map.get(track(label)) ?? empty;
  }
  const keyOf = (track: Track): string[] => (by.length > 1 ? JSON.parse(track('')).toSpliced(timeKey, 1) : []);
  const series = tracks.map((track) => ({ key: keyOf(track), sketches: sketchesOf(track) }));
  series.sort((a, b) => (JSON.stringify(a.key) < JSON.stringify(b.key) ? -1 : 1));
  return { labels, keyNames: by.toSpliced(timeKey, 1), series };
}

async function fromData(args: Args, check: InputCheck): Promise<Periods> {
  const by = args.all('by');
  if (by.length === 0) throw new UsageError('retention needs --by for data files, as in --by ts:week');
  if (new Set(by).size < by.length) throw new UsageError('--by has the same column twice');
  if (args.all('column').length > 1) throw new UsageError('retention takes one --column');
  const options = scanOptions(args);
  const { scan, picks } = splitFilters(options, by[timeKeyOf(settingsFor(options).by)]);
  const totals = await scanFiles(args, args.files, scan, check);
  const scanned = await conclude(totals);
  needOneColumn('retention', scanned);
  const timeKey = Math.max(
    0,
    by.findIndex((key) => totals.bucketOf(key) !== undefined),
  );
  const bucket = totals.bucketOf(by[timeKey]);
  const groups = (scanned.columns[0] as ColumnGroups | undefined)?.groups ?? new SketchMap();
  const periods = fromMap(groups, by, timeKey, bucket);
  return { ...periods, picked: pickCohorts(periods.labels, { bucket, zone: totals.zone ?? '' }, picks) };
}

/** The periods before the first that is picked are one, since they only say who is not new. */
async function cohortsOf(
  sketches: AnySketch[],
  { labels, picked }: Periods,
  confidence: number,
): Promise<Triangle['cohorts']> {
  const first = picked?.indexOf(true) ?? 0;
  if (first < 0) return [];
  const history = first === 0 ? [] : [union(sketches.slice(0, first))];
  const cohorts = await retentionAsync([...history, ...sketches.slice(first)], { confidence });
  return cohorts
    .slice(history.length)
    .flatMap((cohort, i) => (picked?.[first + i] === false ? [] : { ...cohort, period: labels[first + i] }));
}

async function fromSaved(files: Named[], stores: Stores): Promise<Periods> {
  const contents: unknown[] = [];
  for (const file of files) contents.push(await contentOf(file));
  const odd = contents.findIndex((content) => content !== contents[0] || (content !== 'map' && content !== 'sketch'));
  if (odd >= 0)
    throw badInput(
      `${pathOfNamed(files[odd])}: retention takes data files, or saved maps by period, or a saved sketch for each period`,
    );
  const sketches: AnySketch[] = [];
  let total: SketchMap | undefined;
  await readEach(files, stores, (opened: Opened) => {
    const { path, saved } = opened;
    if (saved instanceof SketchMap) total = about(path, () => (total ? unitedMaps(total, saved) : saved));
    else sketches.push(sketchIn(opened));
  });
  return total === undefined
    ? { labels: files.map(pathOfNamed), keyNames: [], series: [{ key: [], sketches }] }
    : fromMap(total);
}

async function run(args: Args, stores: Stores): Promise<void> {
  const { confidence, checkInputs, write } = await prepareOutput(args, stores, ['csv', 'tsv', 'parquet']);
  const hasSaved = (await Promise.all(args.files.map((path) => isSaved(path, stores)))).includes(true);
  if (hasSaved) args.refuse(FOR_DATA.flatMap(namesIn), 'is for data files, and not for saved sketches');
  const periods = hasSaved
    ? await fromSaved(await namedFiles(args, stores, checkInputs), stores)
    : await fromData(args, checkInputs);
  const triangles: Triangle[] = [];
  for (const { key, sketches } of periods.series)
    triangles.push({ key, cohorts: await cohortsOf([...sketches], periods, confidence) });
  const shown = periods.labels.slice(Math.max(0, periods.picked?.indexOf(true) ?? 0));
  await write(cohortsResult(shown, periods.keyNames, triangles, confidence));
}

export const command: Command = {
  usage: 'nuniq retention [FILE...]',
  summary: "Count each period's new values, and how many came back",
  about: 'It reads data files, a roll-up, saved maps by period, or a saved sketch for each period in order.',
  groups: FOR_DATA.toSpliced(1, 0, { title: 'Output', flags: RESULT_FLAGS }),
  examples: {
    'nuniq retention events/ -c user --by ts:week': 'weekly cohorts',
    'nuniq retention daily/ --by ts:week --by country --csv': 'for each country, from a roll-up',
    'nuniq retention weeks.nuniq --json': 'from the map that nuniq count --by ts:week --save wrote',
  },
  run,
};

import { SketchParameters } from '../../addon/parameters.js';
import { describe } from '../../errors.js';
import { SketchMap } from '../../map/sketch-map.js';
import { countsReport } from '../../report/counts.js';
import { countedOf } from '../../report/figures.js';
import type { Report } from '../../report/report.js';
import type { StoredFile } from '../../scan/input/store.js';
import { originOf } from '../../scan/query/origin.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import { handleOn } from '../../sketch/any-sketch.js';
import { SketchState } from '../../sketch/sketch-state.js';
import { type Args, type Command, SAVE_FLAGS, UsageError } from '../args.js';
import { alteredKey, BOUNDLESS, FIELD_NAMES, type Listing, resultOf } from '../output/estimates.js';
import type { Form } from '../output/formats.js';
import { warn } from '../output/warnings.js';
import { BOUNDS_FLAG, checkTop, prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { contentOf } from '../read-sketches.js';
import { prepareSave, type Saver } from '../save-flag.js';
import {
  COLUMN_FLAG,
  conclude,
  FILTERS,
  MANY_MACHINES,
  needOneColumn,
  READING,
  type Scanned,
  SKETCH,
  scanFiles,
  scanOptions,
  UNION_FLAGS,
} from '../scan-flags.js';

/** A sketch for one column; a map by key for groups; a map by column name for several columns. */
function storedForm(result: Scanned, options: ScanOptions): Buffer {
  const parameters = SketchParameters.fromSettings({ ...options, hash: options.hash ?? options.from });
  const [first] = result.columns;
  if (options.by !== undefined) needOneColumn('--save with --by', result);
  if (result.columns.length === 1) return ('groups' in first ? first.groups : first.sketch).toBuffer();
  if (result.columns.length === 0 && options.by === undefined)
    return handleOn(SketchState.create(parameters)).toBuffer();
  const map = new SketchMap(parameters.settings);
  for (const column of result.columns) if ('sketch' in column) map.addSketch(column.name ?? '', column.sketch);
  return map.toBuffer();
}

function saverFor(args: Args, stores: Stores): Promise<Saver> {
  if (args.all('by').length > 0 && args.all('column').length > 1)
    throw new UsageError('--save with --by needs one column');
  const includes = async (file: StoredFile): Promise<boolean> => /^(sketch|map)$/.test(String(await contentOf(file)));
  return prepareSave(args, stores, { kind: 'a saved sketch or map', includes }, true);
}

/** A bucket goes by its column's name, so that the same --by reads the output again. */
function keyNamesOf(by: string[], bucketed: ReadonlySet<string>, isPlainTable: boolean): string[] {
  const short = by.map((name) => (bucketed.has(name) ? name.slice(0, name.lastIndexOf(':')) : name));
  const names = by.map((name, i) => (short.indexOf(short[i]) === short.lastIndexOf(short[i]) ? short[i] : name));
  return isPlainTable ? names : names.map((name) => (FIELD_NAMES.includes(name) ? `by ${name}` : name));
}

function checkKeysLast(listing: Listing, form: Form): void {
  const key = alteredKey(listing, form);
  if (key === undefined) return;
  const why =
    form === 'csv' ? "gets a ' in front, so that no spreadsheet runs it" : 'cannot be written as it is in a table';
  warn(`the key ${describe(key)} ${why}, and --union will read it back changed; --ndjson keeps keys exact`);
}

function seriesOptions(args: Args, confidence: number): ScanOptions {
  const [rolling, isNew, totals] = [args.text('rolling'), args.flag('new'), args.flag('totals')];
  if (rolling !== undefined || isNew || totals)
    args.refuse(['with-sketches'], 'cannot go with --rolling, --new or --totals, whose rows could not be merged again');
  if (isNew || totals) args.refuse(['save'], 'cannot keep what --new or --totals adds');
  const length = /^\d+$/.test(rolling ?? '') ? Number(rolling) : rolling;
  return { rolling: length as ScanOptions['rolling'], totals, ...(isNew && { new: true, confidence }) };
}

async function run(args: Args, stores: Stores): Promise<void> {
  const [by, withSketches, withBounds] = [args.all('by'), args.flag('with-sketches'), args.flag('bounds')];
  if (new Set(by).size < by.length) throw new UsageError('--by has the same column twice');
  const top = checkTop(args);
  const output = await prepareOutput(args, stores, BOUNDLESS);
  if (output.form === 'html') args.refuse(['with-sketches'], 'is for a table to read again, and not for a page');
  const options = { ...scanOptions(args), ...seriesOptions(args, output.confidence) };
  const saver = args.saves ? await saverFor(args, stores) : undefined;
  const totals = await scanFiles(
    args,
    args.files,
    options,
    (files) => {
      output.checkInputs(files);
      saver?.checkInputs(files);
    },
    { splitsUnion: true },
  );
  const scanned = await conclude(totals);
  const { rows, badRows } = scanned;
  const valueCounts = totals.valueCounts();
  const hasPeriods = options.union === undefined || totals.settings.series !== undefined;
  const listing: Listing = {
    columns: scanned.columns.map((column, i) => countedOf(column, valueCounts[i])),
    keyNames: keyNamesOf(by, totals.bucketed, output.form === 'text' && !withSketches && !withBounds),
    summary: options.skipBadRows ? { rows, badRows } : { rows },
    periods: withSketches ? { buckets: by.map((key) => totals.bucketOf(key)), zone: totals.zone } : undefined,
    inKeyOrder:
      top === undefined && (totals.bucketed.size > 0 || (hasPeriods && by.some((key) => totals.bucketOf(key)))),
    ...{ confidence: output.confidence, top, withSketches, withBounds },
  };
  if (withSketches) checkKeysLast(listing, output.form);
  await saver?.save(storedForm(scanned, options));
  const { columns } = listing;
  const report = (): Report => countsReport({ ...originOf(totals), columns, confidence: output.confidence, top });
  await output.write({ ...resultOf(listing), report });
}

export const command: Command = {
  usage: 'nuniq [count] [FILE...]',
  summary: 'Count distinct lines, or the distinct values of columns',
  about:
    "A FILE may be a folder, a roll-up, a Delta table, a pattern such as 'logs/**/*.gz', or an s3:// or http(s):// URL. With no FILE, or for -, it reads standard input.",
  groups: [
    {
      title: 'What to count',
      flags: {
        ...COLUMN_FLAG,
        'by NAME': 'count for each value of a column, or each period, as in ts:day; repeatable',
        'rolling N': 'for each period, count the last N periods, or all so far with all',
        new: 'for each period, count only the values that are in no earlier one',
        totals: 'add a row for all the values of each key together',
        ...UNION_FLAGS,
        'max-groups N': 'default: 10000000',
      },
    },
    FILTERS,
    {
      title: 'Output',
      flags: {
        ...RESULT_FLAGS,
        ...BOUNDS_FLAG,
        'top N': 'only the N largest groups',
        'with-sketches': "add each count's sketch, in base64",
        ...SAVE_FLAGS,
      },
    },
    READING,
    SKETCH,
    MANY_MACHINES,
  ],
  examples: {
    'nuniq ids.txt': 'distinct lines',
    'nuniq visits.csv -c user --by page': 'distinct users for each page',
    'nuniq events/ -c user --by ts:day --by country --where event=purchase --csv': 'daily buyers by country',
    'nuniq daily/ --by ts:day --rolling 28': "each day's users of the last 28 days, from what nuniq rollup wrote",
    'nuniq daily/ --by ts:day --by country -o report.html': 'a page with a line for each country',
    'nuniq visits.csv -c user --save users.nuniq': 'keep the sketch, to merge or compare later',
  },
  run,
};

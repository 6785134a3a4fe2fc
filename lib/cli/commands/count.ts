import { SketchParameters } from '../../addon/parameters.js';
import { totalsFromWorkers } from '../../bullmq/run.js';
import { checkInteger } from '../../checks.js';
import { describe } from '../../errors.js';
import { SketchMap } from '../../map/sketch-map.js';
import type { StoredFile } from '../../scan/input/store.js';
import type { Totals } from '../../scan/query/totals.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import { handleOn } from '../../sketch/any-sketch.js';
import { SketchState } from '../../sketch/sketch-state.js';
import { type Args, type Command, type FlagGroup, namesIn, SAVE_FLAGS, UsageError } from '../args.js';
import type { InputCheck } from '../destination.js';
import { alteredKey, BOUNDLESS, FIELD_NAMES, type Listing, resultOf } from '../estimates.js';
import type { Form } from '../output/formats.js';
import { warn } from '../output/warnings.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { account } from '../places.js';
import { contentOf } from '../read-sketches.js';
import { prepareSave, type Saver } from '../save-flag.js';
import {
  conclude,
  FILTERS,
  needOneColumn,
  READING,
  type Scanned,
  SKETCH,
  scanFiles,
  scanOptions,
} from '../scan-flags.js';

const REMOTE: FlagGroup = {
  title: 'Many machines',
  flags: {
    'redis URL': 'have the workers of this Redis do the reading; see nuniq worker --help',
    'queue NAME': 'default: nuniq',
    'root DIR': "where this machine mounts the workers' root, if the paths differ",
    'shard-bytes N': 'split larger files (default: 268435456)',
    'wait-ms N': 'give up after this long with no worker (default: 10000)',
  },
};

async function scanSomewhere(args: Args, options: ScanOptions, checkInputs: InputCheck): Promise<Totals> {
  const redis = args.text('redis');
  if (redis === undefined) {
    args.refuse(namesIn(REMOTE), 'needs --redis');
    return scanFiles(args.files.length > 0 ? args.files : ['-'], options, checkInputs);
  }
  args.refuse(['threads'], "is each worker's own setting");
  if (args.files.length === 0 || args.files.includes('-'))
    throw new UsageError('--redis needs files that the workers can read');
  // So that an interrupted run takes its jobs off the queue.
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(new Error('interrupted')));
  const remote = {
    queue: args.text('queue'),
    root: args.text('root'),
    shardBytes: args.number('shard-bytes'),
    waitMs: args.number('wait-ms'),
  };
  return totalsFromWorkers(
    args.files,
    { ...options, ...remote, redis, signal: stop.signal },
    { onListed: checkInputs, account },
  );
}

/** A sketch for one column; a map by key for groups; a map by column name for several columns. */
function storedForm(result: Scanned, options: ScanOptions): Buffer {
  const parameters = SketchParameters.fromSettings(options);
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

async function run(args: Args, stores: Stores): Promise<void> {
  const options = scanOptions(args);
  const [by, withSketches] = [args.all('by'), args.flag('with-sketches')];
  if (by.length === 0) args.refuse(['top'], 'needs --by');
  if (new Set(by).size < by.length) throw new UsageError('--by has the same column twice');
  const top = args.text('top') === undefined ? undefined : checkInteger('--top', args.number('top'), 1);
  const output = await prepareOutput(args, stores, BOUNDLESS);
  const saver = args.saves ? await saverFor(args, stores) : undefined;
  const totals = await scanSomewhere(args, options, (files) => {
    output.checkInputs(files);
    saver?.checkInputs(files);
  });
  const scanned = conclude(totals);
  const { rows, badRows } = scanned;
  const valueCounts = totals.valueCounts();
  const listing: Listing = {
    columns: scanned.columns.map((column, i) => ({
      name: column.name,
      count: 'groups' in column ? column.groups : column.sketch,
      values: valueCounts[i],
    })),
    keyNames: keyNamesOf(by, totals.bucketed, output.form === 'text' && !withSketches),
    summary: options.skipBadRows ? { rows, badRows } : { rows },
    periods: withSketches ? { buckets: by.map((key) => totals.bucketOf(key)), zone: totals.zone } : undefined,
    inKeyOrder: top === undefined && totals.bucketed.size > 0,
    ...{ confidence: output.confidence, top, withSketches },
  };
  if (withSketches) checkKeysLast(listing, output.form);
  await saver?.save(storedForm(scanned, options));
  await output.write(resultOf(listing));
}

export const command: Command = {
  usage: 'nuniq [count] [FILE...]',
  about:
    "Count distinct lines, or the distinct values of columns.\nA FILE may be a folder, a Delta table, a pattern such as 'logs/**/*.gz', or an s3:// or http(s):// URL.\nWith no FILE, or for -, it reads standard input.",
  groups: [
    READING,
    {
      title: 'Groups',
      flags: {
        'by NAME': 'count for each value of a column, or each period, as in ts:day; repeatable',
        'union NAME': 'merge the sketches in this column, which --with-sketches wrote',
        'max-groups N': 'default: 10000000',
      },
    },
    FILTERS,
    SKETCH,
    {
      title: 'Output',
      flags: {
        ...RESULT_FLAGS,
        'top N': 'only the N largest groups',
        'with-sketches': "add each count's sketch, in base64",
        ...SAVE_FLAGS,
      },
    },
    REMOTE,
  ],
  examples: {
    'nuniq ids.txt': 'distinct lines',
    'nuniq visits.csv -c user --by page': 'distinct users for each page',
    'nuniq events/ -c user --by ts:day --by country --where event=purchase --csv': 'daily buyers by country',
    'nuniq visits.csv -c user --save users.nuniq': 'keep the sketch, to merge or compare later',
  },
  run,
};

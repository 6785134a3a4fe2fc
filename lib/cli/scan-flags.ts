// The options and the run of a scan, for the commands that read data.

import { PRECISIONS, SYSTEMS } from '../addon/parameters.js';
import { answer } from '../ask/answer.js';
import { shareable, workersAsReader } from '../bullmq/run.js';
import { badInput } from '../errors.js';
import { conclude as resultOf } from '../periods/conclude.js';
import type { Manner } from '../rollup/update.js';
import { FileSource } from '../scan/input/local/file-source.js';
import { STANDARD_INPUT } from '../scan/input/source.js';
import type { Item } from '../scan/inputs.js';
import { defaultThreads, type Extras } from '../scan/query/settings.js';
import type { Totals } from '../scan/query/totals.js';
import type { ColumnGroups, ColumnSketch, ScanOptions, ScanResult } from '../scan/query/types.js';
import { type Args, type FlagGroup, namesIn, UsageError } from './args.js';
import { noteScan } from './output/html.js';
import { warn } from './output/warnings.js';
import { account, settingsFor } from './places.js';
import { ProgressBar } from './progress.js';
import { filtersOf } from './where.js';

export type Scanned = ScanResult<ColumnSketch | ColumnGroups>;

export const COLUMN_FLAG = { 'column NAME': 'a column, a dotted JSON path, a+b or tags[]; repeatable (default: all)' };

export const READING: FlagGroup = {
  title: 'Reading',
  flags: {
    'unnest PATH': 'each element of this array is a row, in JSON or Parquet',
    'no-unnest': "a record is a row, and each filter looks at all of an array's elements",
    'format F':
      'lines, csv, tsv, ndjson, json, log or parquet (default: from the file); gzip, zstd and zip are detected',
    'log-format TEXT': "an nginx log_format, as in '$remote_addr [$time_local] $status'",
    'delimiter C':
      'one character, \\t, \\x01 or whitespace (default: comma, semicolon, tab or pipe, as the file has it)',
    'header N': 'the header is on line N (default: found)',
    'no-header': 'there is no header; columns are 1, 2, 3...',
    'no-quotes': 'a quote is an ordinary character',
    'quote C': 'another quote character',
    'escape C': 'the escape character, or none (default: a backslash, if the file needs it)',
    'comment TEXT': 'skip lines that start with this',
    'extra-fields END': 'first or last: drop these from rows wider than the header',
    'encoding E': 'such as windows-1252 (default: UTF-8, or what a byte-order mark says)',
    trim: 'remove white space around values',
    'ignore-case': 'put values in lower case',
    'null TEXT': "this text is an empty value; repeatable. In CSV so are NULL and \\N, unless you give ''",
    integers: 'count values as whole numbers, so that 7, 7.0 and 7e0 are one',
    'as-text': 'take 1 and 1.0 for different values',
    'skip-bad-rows': 'go on past malformed rows, and report how many',
    'include GLOB': "of a folder's files, only those that match, as in '*.csv'; repeatable",
    'exclude GLOB': 'leave out the files that match; repeatable',
    'threads N': 'default: the number of cores, up to 16',
  },
};

export const UNION_FLAGS = {
  'union NAME': 'merge the sketches in this column, which --with-sketches or another system wrote',
  'from SYSTEM': `that system: ${SYSTEMS.join(', ')}`,
};

export const FILTERS: FlagGroup = {
  title: 'Filters and times',
  flags: {
    'where COND': "only rows that meet it, as in event=purchase or 'ts>=2026-01-01'; repeatable",
    'time-zone Z': 'an IANA name (default: UTC)',
    'time-format F': 'strptime codes, for times such as 03/04/2026; or excel, for serial numbers',
  },
};

export const SKETCH: FlagGroup = {
  title: 'The sketch',
  flags: {
    'sketch S': 'ull (default) or hll',
    'precision P': `${PRECISIONS} (default: 14, which is 16 KB and 0.6 % error)`,
    'hash H': `xxh3 (default), or another system's: ${SYSTEMS.join(', ')}`,
    'seed N': 'for xxh3',
  },
};

export const MANY_MACHINES: FlagGroup = {
  title: 'Many machines',
  flags: {
    'redis URL': 'have the workers of this Redis do the reading; see nuniq worker --help',
    'queue NAME': 'default: nuniq',
    'root DIR': "where this machine mounts the workers' root, if the paths differ",
    'shard-bytes N': 'split larger files (default: 268435456)',
    'wait-ms N': 'give up after this long with no worker (default: 10000)',
  },
};

/** Of a character that is hard to type. Hive spells byte 1 in octal, and Spark as Unicode. */
function unspelt(mark: string): string {
  if (mark === '\\t' || mark === 'tab') return '\t';
  const [, hex, octal] = /^\\(?:(?:x|u00)([\da-f]{2})|([0-7]{3}))$/i.exec(mark) ?? [];
  return (hex ?? octal) === undefined ? mark : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8));
}

/** The library checks the values. `hasKeys` is for a scan whose keys may come from elsewhere than --by. */
export function scanOptions(args: Args, hasKeys = false): ScanOptions {
  const [by, where] = [args.all('by'), args.all('where')];
  const delimiter = args.text('delimiter');
  if (args.flag('no-header')) args.refuse(['header'], 'contradicts --no-header');
  if (args.flag('no-unnest')) args.refuse(['unnest'], 'contradicts --no-unnest');
  if (by.length === 0 && !hasKeys) args.refuse(['max-groups'], 'needs --by');
  if (args.text('union') !== undefined && by.length + where.length === 0 && !hasKeys)
    args.refuse(['trim', 'ignore-case'], 'cannot change the values inside sketches, and there is no key or filter');
  return {
    columns: args.all('column'),
    by: by.length > 0 ? by : undefined,
    where: where.length > 0 ? filtersOf(where) : undefined,
    union: args.text('union'),
    from: args.text('from') as ScanOptions['from'],
    unnest: args.flag('no-unnest') ? false : args.text('unnest'),
    timeZone: args.text('time-zone'),
    timeFormat: args.text('time-format'),
    format: args.text('format') as ScanOptions['format'],
    logFormat: args.text('log-format'),
    delimiter: delimiter && unspelt(delimiter),
    header: args.flag('no-header') ? false : args.number('header'),
    quotes: !args.flag('no-quotes'),
    quote: args.text('quote'),
    escape: args.text('escape') === 'none' ? false : args.text('escape'),
    comment: args.text('comment'),
    extraFields: args.text('extra-fields') as ScanOptions['extraFields'],
    encoding: args.text('encoding'),
    trim: args.flag('trim'),
    ignoreCase: args.flag('ignore-case'),
    nulls: args.all('null'),
    integers: args.flag('integers'),
    asText: args.flag('as-text'),
    include: args.all('include'),
    exclude: args.all('exclude'),
    skipBadRows: args.flag('skip-bad-rows'),
    maxGroups: args.number('max-groups'),
    threads: args.number('threads'),
    sketch: args.text('sketch') as ScanOptions['sketch'],
    precision: args.number('precision'),
    hash: args.text('hash') as ScanOptions['hash'],
    seed: args.bigint('seed'),
  };
}

/** For Brotli pages. Node sizes its pool on first use, so this must come before any asynchronous file access. */
export function reserveThreads(lanes: number): void {
  process.env.UV_THREADPOOL_SIZE ??= String(Math.max(4, lanes + 2));
}

export function checkOneStdin(files: string[]): void {
  if (files.filter((file) => file === '-').length > 1) throw new UsageError('standard input can be read only once');
}

/** Runs `work` with the inputs, and with the options and the manner that the command adds. No file stands for standard input. */
export async function reading<T>(
  args: Args,
  files: string[],
  work: (items: Item[], added: ScanOptions, manner: Manner) => Promise<T>,
): Promise<T> {
  const redis = args.text('redis');
  if (redis !== undefined) {
    args.refuse(['threads'], "is each worker's own setting");
    if (files.length === 0 || files.includes('-'))
      throw new UsageError('--redis needs files that the workers can read');
    const [queue, root] = [args.text('queue'), args.text('root')];
    const read = workersAsReader({
      redis,
      queue,
      root,
      shardBytes: args.number('shard-bytes'),
      waitMs: args.number('wait-ms'),
    });
    // So that an interrupted run takes its jobs off the queue.
    const stop = new AbortController();
    for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(new Error('interrupted')));
    return work(shareable(files), { signal: stop.signal }, { read, account });
  }
  args.refuse(namesIn(MANY_MACHINES), 'needs --redis');
  checkOneStdin(files);
  const bar = new ProgressBar();
  reserveThreads(args.number('threads') ?? defaultThreads());
  const name = STANDARD_INPUT;
  const items = (files.length > 0 ? files : ['-']).map(
    (file): Item => (file === '-' ? { name, source: new FileSource(name, 0) } : file),
  );
  try {
    return await work(items, { onProgress: bar.update }, { mayBlock: true, account });
  } finally {
    bar.clear();
  }
}

export async function scanFiles(
  args: Args,
  files: string[],
  options: ScanOptions,
  onListed: Manner['onListed'],
  { takesLists = false, splitsUnion = false, ...extras }: Extras & { takesLists?: boolean; splitsUnion?: boolean } = {},
): Promise<Totals> {
  const totals = await reading(args, files, (items, added, manner) =>
    answer(
      items,
      { ...settingsFor({ ...options, ...added }, extras), takesLists },
      { ...manner, onListed },
      splitsUnion,
    ),
  );
  noteScan(totals);
  return totals;
}

export const warningsOf = ({ warnings, badRows }: Pick<Scanned, 'warnings' | 'badRows'>): string[] =>
  badRows > 0 && warnings.length > 1 ? [...warnings, `bad rows skipped in all: ${badRows}`] : warnings;

/** Of a command's only scan. */
export async function conclude(totals: Totals): Promise<Scanned> {
  const scanned = await resultOf(totals);
  warn(...warningsOf(scanned));
  return scanned;
}

export function needOneColumn(what: string, { columns }: Scanned): void {
  if (columns.length <= 1) return;
  throw badInput(
    `${what} needs one column; choose with --column from ${columns.map(({ name }) => JSON.stringify(name)).join(', ')}`,
  );
}

import { availableParallelism } from 'node:os';
import { native } from '../../addon/native.js';
import type { KeyWatch, Query, Test } from '../../addon/native-scan.js';
import { SETTING_NAMES, SketchParameters, SYSTEMS } from '../../addon/parameters.js';
import { checkChoice, checkFlag, checkInteger, checkOptions, checkSignal, checkTexts } from '../../checks.js';
import { badOption, invalidOption } from '../../errors.js';
import { randomSalt } from '../../map/map-state.js';
import type { SketchSettings, SketchSystem } from '../../types.js';
import { checkEncoding } from '../input/decoding/code-pages.js';
import { checkHeaders, checkS3, REMOTE_NAMES } from '../input/remote/access.js';
import { S3Account } from '../input/remote/s3/account.js';
import { nginxForm } from '../logs/nginx.js';
import { describesCsv, FORMATS, isOrder, type Reading, wantsTable } from '../names/reading.js';
import { lowerCaseTable } from './lower-case.js';
import { editingOf, type Question, questionOf, readsTimes, timeTerm } from './question.js';
import { SERIES_NAMES, type Series, seriesOf } from './series.js';
import type { ScanOptions } from './types.js';
import { checkZone, findZone } from './zone.js';

/** What nuniq's own callers ask of a scan, besides its options. */
export interface Extras {
  /** The conditions of each. */
  sets?: ScanOptions['where'][] | undefined;
  /** Whether to learn which periods each file has rows in. */
  notesPeriods?: boolean | undefined;
  /** With `notesPeriods`, the scan also reports the number of rows under each key that these select. */
  keyWatches?: KeyWatch[] | undefined;
  /** Set if an earlier scan has accepted these files, so that its warnings and its checks of names are not repeated. */
  isRereading?: boolean | undefined;
  /** Set if the filters have passed rows before, so that it is no sign of a mistake if they now pass none. */
  hasProvenFilters?: boolean | undefined;
  /** Set for a roll-up that began in layout version 1. Its query kept null words and padding, and compared plain text. */
  hasVersion1Defaults?: boolean | undefined;
  /** The names for which no similar one may stand. */
  exactNames?: string[] | undefined;
  /** Of a stream: the column that has its rows' times, if any does. */
  stream?: { time: string | undefined };
}

/** A scan's options, checked and with their defaults. */
export interface Settings extends Reading, Question, Pick<ScanOptions, 'signal' | 'onProgress'> {
  /** As they were given. */
  options: ScanOptions;
  extras: Extras;
  series: Series | undefined;
  hasTotals: boolean;
  parameters: SketchParameters;
  /** Those of them that were given. A union takes the rest from its sketches. */
  named: SketchSettings;
  from: SketchSystem | undefined;
  skipBadRows: boolean;
  strict: boolean;
  include: string[];
  exclude: string[];
  maxGroups: number;
  threads: number;
  headers: Record<string, string>;
  account: S3Account;
  /** Not an option. */
  blockBytes?: number | undefined;
}

const QUESTION_NAMES = ['columns', 'by', 'where', 'union', 'from', 'integers', 'nulls', 'timeZone', 'timeFormat'];
const DIALECT_NAMES = ['delimiter', 'header', 'quotes', 'quote', 'escape', 'comment', 'extraFields'];
const READING_NAMES = [
  'format',
  'logFormat',
  'unnest',
  ...QUESTION_NAMES,
  ...DIALECT_NAMES,
  'encoding',
  'trim',
  'ignoreCase',
  'asText',
];
/** The options that decide the result, and so can be sent to another machine. */
export const SHAREABLE_NAMES = [
  ...SETTING_NAMES,
  ...READING_NAMES,
  ...SERIES_NAMES,
  'include',
  'exclude',
  'strict',
  'skipBadRows',
  'maxGroups',
];
export const SCAN_NAMES = [...SHAREABLE_NAMES, ...REMOTE_NAMES, 'threads', 'signal', 'onProgress'];

export const MAX_THREADS = 256;

export function defaultThreads(): number {
  // More would only wait for memory or the disk.
  return Math.min(availableParallelism(), 16);
}

function checkMark(option: string, mark: unknown, others: readonly unknown[], expected: string): string {
  const isOne = typeof mark === 'string' && mark.length === 1 && mark < '\x7f';
  if (isOne && !['\r', '\n', ...others].includes(mark)) return mark;
  throw invalidOption(option, `one ASCII character other than ${expected}`, mark);
}

function marksOf(options: ScanOptions): Pick<Reading, 'delimiter' | 'quote' | 'escape'> {
  const { delimiter, quote = '"', escape: mark } = options;
  const quotes = checkFlag('quotes', options.quotes, true);
  if (!quotes && options.quote !== undefined) throw invalidOption('quote', 'left out where quotes is false', quote);
  checkMark('quote', quote, [...'\0 \t,;|'], 'a blank or a delimiter');
  if (delimiter !== undefined && delimiter !== 'whitespace') {
    checkMark('delimiter', delimiter, [quote], "a quote or a line end, or 'whitespace'");
  }
  // A doubled quote is always read as one, which is all that such an escape would mean.
  const isNone = mark === false || mark === quote;
  if (mark !== undefined && !isNone) checkMark('escape', mark, [...'\0 \t,;|', delimiter], 'a blank or a delimiter');
  return { delimiter, quote: quotes ? quote : '', escape: isNone ? false : mark };
}

function checkComment(comment: unknown): string {
  if (typeof comment === 'string' && /^[!#-~][ -~]{0,15}$/.test(comment)) return comment;
  throw invalidOption('comment', "1 to 16 ASCII characters that start with no blank or quote, such as '#'", comment);
}

function checkTimeFormat(format: unknown): string {
  if (typeof format === 'string' && format.length <= 256) return format;
  throw invalidOption('timeFormat', "a pattern of strptime's codes, such as '%d/%m/%Y', or 'excel'", format, TypeError);
}

function checkUnnest(path: unknown): string {
  if (typeof path === 'string' && /^(?!\[\]).{1,4096}$/s.test(path)) return path.replace(/\[\]$/, '');
  throw invalidOption('unnest', "the path of an array, such as 'items' or 'orders[].items'", path, TypeError);
}

function checkPatterns(option: string, value: unknown): string[] {
  const patterns = checkTexts(option, value);
  const bad = patterns.find((pattern) => pattern === '' || pattern.length > 4096);
  if (bad !== undefined) throw invalidOption(option, "a pattern of 1 to 4,096 characters, such as '*.csv'", bad);
  return patterns;
}

export const linesHaveNoColumns = (): Error => badOption("format 'lines' has no columns, delimiter or header");

const given = <T, R>(value: T | undefined, check: (value: T) => R): R | undefined =>
  value === undefined ? undefined : check(value);

export function settingsOf(options: ScanOptions, extras: Extras = {}): Settings {
  checkOptions(options, SCAN_NAMES);
  const { onProgress } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalidOption('onProgress', 'a function', onProgress, TypeError);
  }
  const editing = editingOf(options);
  const question = questionOf(options, editing, extras.sets);
  const from = given(options.from, (system) => checkChoice('from', system, SYSTEMS));
  if (from !== undefined && !question.isUnion)
    throw badOption('from says whose sketches a column holds, so name that with union');
  if (from !== undefined && (options.hash ?? from) !== from)
    throw invalidOption('hash', `'${from}', or left out, for sketches from there`, options.hash);
  const settings: Settings = {
    options,
    extras,
    parameters: SketchParameters.fromSettings({ ...options, hash: options.hash ?? from }),
    from,
    named: Object.fromEntries(
      SETTING_NAMES.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]),
    ),
    format: given(options.format, (format) => checkChoice('format', format, FORMATS)),
    logForm: given(options.logFormat, nginxForm),
    unnest: options.unnest === false ? undefined : given(options.unnest, checkUnnest),
    keepsArrays: options.unnest === false,
    isQuoteGiven: options.quote !== undefined,
    keepsNullWords: editing.nulls.includes('') || extras.hasVersion1Defaults === true,
    keepsPadding: options.delimiter !== undefined || extras.hasVersion1Defaults === true,
    asText: checkFlag('asText', options.asText, false),
    comparesText: options.asText === true || extras.hasVersion1Defaults === true,
    exactNames: extras.exactNames ?? [],
    ...seriesOf(options, question),
    ...editing,
    time: given(extras.stream?.time, timeTerm),
    timeFormat: given(options.timeFormat, checkTimeFormat),
    zone: given(options.timeZone, checkZone),
    ...marksOf(options),
    comment: given(options.comment, checkComment),
    extraFields: given(options.extraFields, (end) => checkChoice('extraFields', end, ['first', 'last'] as const)),
    header: given(options.header, (header) => header !== false && checkInteger('header', header, 1, 1000)),
    encoding: given(options.encoding, checkEncoding),
    skipBadRows: checkFlag('skipBadRows', options.skipBadRows, false),
    strict: checkFlag('strict', options.strict, false),
    include: checkPatterns('include', options.include),
    exclude: checkPatterns('exclude', options.exclude),
    maxGroups: checkInteger('maxGroups', options.maxGroups ?? 10_000_000, 1),
    threads: checkInteger('threads', options.threads ?? defaultThreads(), 1, MAX_THREADS),
    headers: checkHeaders(options.headers),
    account: new S3Account(checkS3(options.s3)),
    signal: checkSignal(options.signal),
    onProgress,
  };
  if (settings.parameters.hash === 'external') throw invalidOption('hash', 'one that can hash text', 'external');
  if (settings.format === 'lines' && wantsTable({ ...settings, by: [], filtered: [] })) {
    throw linesHaveNoColumns();
  }
  if (settings.logForm !== undefined && (settings.format ?? 'log') !== 'log')
    throw invalidOption('format', "'log', or left out, where logFormat is given", settings.format);
  if (
    (settings.format === 'log' || settings.logForm !== undefined) &&
    (describesCsv(settings) || settings.header !== undefined)
  ) {
    throw badOption("format 'log' has no delimiter or header");
  }
  const unused = (['timeZone', 'timeFormat'] as const).find(
    (name) =>
      options[name] !== undefined && !readsTimes(question) && !(name === 'timeZone' ? extras.stream : settings.time),
  );
  if (unused !== undefined)
    throw invalidOption(unused, 'given with a time bucket, as in ts:day, or a comparison of times', options[unused]);
  if (question.tests.length > 0 || settings.timeFormat !== undefined)
    native.mayPass(queryOf({ ...settings, ...question, ignoreCase: false }), []);
  return settings;
}

/** A whole number is equal to itself as a data frame or a database writes it. */
function withPointedOperands(test: Test): Test {
  const formsOf = (operand: string): string[] => {
    const whole = /^(-?(?:0|[1-9]\d*))(\.0+)?$/.exec(operand)?.[1];
    return whole === undefined ? [operand] : [operand, whole, `${whole}.0`, `${whole}.00`];
  };
  return isOrder(test) ? test : { ...test, operands: [...new Set(test.operands.flatMap(formsOf))] };
}

export function queryOf(settings: Settings): Query {
  const { parameters, by, isUnion, skipBadRows, ignoreCase, maxGroups, timeFormat, zone } = settings;
  const tests = settings.comparesText ? settings.tests : settings.tests.map(withPointedOperands);
  const lowerCase = ignoreCase ? lowerCaseTable() : [];
  return {
    parameters: parameters.packed,
    isGrouped: by.length > 0,
    ...{ isUnion, timeFormat, zone, findZone, tests },
    from: settings.from && native.hashes[settings.from],
    integers: settings.integers,
    nulls: settings.nulls.filter((text) => text !== ''),
    skipBadRows,
    notesPeriods: settings.extras.notesPeriods === true,
    keyWatches: settings.extras.keyWatches ?? [],
    lowerCase,
    maxGroups,
    salt: randomSalt(),
  };
}

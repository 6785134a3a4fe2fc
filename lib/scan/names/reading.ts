import { native } from '../../addon/native.js';
import type { Test, Zone } from '../../addon/native-scan.js';
import type { Partition } from '../input/partitions.js';
import type { LogForm } from '../logs/template.js';
import { matchesOf } from './names.js';
import { type HasColumn, partsOf, type Term } from './terms.js';

export const FORMATS = ['lines', 'csv', 'tsv', 'ndjson', 'json', 'log', 'parquet'] as const;

/** How an input is to be read, and which of its columns. Whatever is undefined is found from the input. */
export interface Reading {
  format: (typeof FORMATS)[number] | undefined;
  /** None means all. */
  columns: Term[];
  by: Term[];
  /** The subject of each of the query's tests. */
  filtered: Term[];
  tests: Test[];
  /** Whether the one column holds sketches. */
  isUnion: boolean;
  /** The path of the array whose elements are the rows. */
  unnest: string | undefined;
  /** Set if a record is a row even where two filters look into one array of it. */
  keepsArrays: boolean;
  logForm: LogForm | undefined;
  delimiter: string | undefined;
  header: number | false | undefined;
  /** Empty for none. */
  quote: string;
  /** Set if a quote was named, so that a quoted field is one whatever its lines look like. */
  isQuoteGiven: boolean;
  escape: string | false | undefined;
  comment: string | undefined;
  extraFields: 'first' | 'last' | undefined;
  /** TextDecoder's name for it, or a code page's. */
  encoding: string | undefined;
  trim: boolean;
  integers: boolean;
  /** As values are once they are trimmed and folded. */
  nulls: string[];
  /** Set if NULL and \N in CSV are values. */
  keepsNullWords: boolean;
  /** Set if the space after a delimiter is part of the value. */
  keepsPadding: boolean;
  /** Set if 1 and 1.0 are different values, as they are texts. */
  asText: boolean;
  /** Set if a filter for equality compares only the text as it is given. */
  comparesText: boolean;
  /** The names for which no similar one may stand. */
  exactNames: readonly string[];
  timeFormat: string | undefined;
  ignoreCase: boolean;
  /** Undefined unless one was named. */
  zone: Zone | undefined;
  /** Not an option: whether a list, which lacks the named columns, is read as its lines. */
  takesLists?: boolean;
  /** Nor this: what the names of this input's folders say. */
  partition?: Partition | undefined;
  /** Nor this: what is known of all a union's rows, by the names of the fields that would say it. */
  stored?: Record<string, string>;
  /** In a stream, the column that has each row's time. */
  time?: Term | undefined;
}

/** The relations, by the signs that --where has for them. */
export const OPERATORS: Record<string, keyof typeof native.relations> = {
  '=': 'eq',
  '!=': 'not',
  '<': 'lt',
  '<=': 'lte',
  '>': 'gt',
  '>=': 'gte',
};

/** As `--where` would have it, with up to `most` of its operands. */
export function conditionOf(name: string, { relation, operands }: Test, most: number): string {
  const sign = Object.keys(OPERATORS).find((one) => native.relations[OPERATORS[one]] === relation);
  const conditions = operands.slice(0, most).map((operand) => `${name}${sign}${operand}`);
  return conditions.join(relation === native.relations.not ? ' and ' : ' or ');
}

export const isOrder = ({ relation }: Test): boolean => relation > native.relations.not;

export const termsOf = ({ columns, by, filtered, time }: Reading): Term[] => [
  ...columns,
  ...by,
  ...filtered,
  ...(time ? [time] : []),
];

/** Among these names or the folders'. */
export function columnTest(names: readonly string[], { partition }: Reading): HasColumn {
  const all = [...names, ...Object.keys(partition?.columns ?? {})];
  return (name) => matchesOf(name, all).length > 0;
}

/** The columns that are asked for, and that fail the test. */
export const columnsLacking = (has: HasColumn, reading: Reading): string[] =>
  termsOf(reading)
    .flatMap((term) => partsOf(term, has).map(({ column }) => column))
    .filter((name) => !has(name));

/** Those that an input with these names lacks. */
export const namesLacking = (names: readonly string[], reading: Reading): string[] =>
  columnsLacking(columnTest(names, reading), reading);

/** Those that the input itself must have. */
export const namesWanted = (reading: Reading): string[] => namesLacking([], reading);

/** Whether an option is given that only delimited text has a use for. */
export const describesCsv = ({ delimiter, quote, escape: mark, extraFields }: Reading): boolean =>
  delimiter !== undefined || (quote !== '"' && quote !== '') || typeof mark === 'string' || extraFields !== undefined;

export const wantsTable = (reading: Reading): boolean =>
  namesWanted(reading).length > 0 ||
  reading.header !== undefined ||
  describesCsv(reading) ||
  reading.unnest !== undefined;

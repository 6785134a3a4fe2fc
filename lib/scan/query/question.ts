// The options that say what is asked: values, keys and filters.
import { namesOf, native } from '../../addon/native.js';
import type { Test } from '../../addon/native-scan.js';
import { checkChoice, checkFlag, checkOptions, checkTexts } from '../../checks.js';
import { badOption, describe, invalidOption } from '../../errors.js';
import { isOrder } from '../names/reading.js';
import { BUCKETS, partsOf, type Term } from '../names/terms.js';
import type { ScanOptions } from './types.js';

const MAX_NAME_LENGTH = 1024;
const MAX_PARTS = 64;
const RELATIONS = namesOf(native.relations);

export interface Editing {
  trim: boolean;
  ignoreCase: boolean;
  nulls: string[];
}

export interface Question {
  columns: Term[];
  by: Term[];
  filtered: Term[];
  tests: Test[];
  isUnion: boolean;
  integers: boolean;
}

function simplified(text: string, { trim, ignoreCase }: Omit<Editing, 'nulls'>): string {
  const trimmed = trim ? text.trim() : text;
  return ignoreCase ? trimmed.toLowerCase().replaceAll('ς', 'σ') : trimmed;
}

/** As the lanes edit a value. */
export function edited(text: string, editing: Editing): string {
  const value = simplified(text, editing);
  return editing.nulls.includes(value) ? '' : value;
}

export function editingOf(options: ScanOptions): Editing {
  const flags = {
    trim: checkFlag('trim', options.trim, false),
    ignoreCase: checkFlag('ignoreCase', options.ignoreCase, false),
  };
  return { ...flags, nulls: checkTexts('nulls', options.nulls).map((text) => simplified(text, flags)) };
}

function checkName(option: string, name: unknown): string {
  if (typeof name === 'string' && name !== '' && name.length <= MAX_NAME_LENGTH) return name;
  throw invalidOption(option, `a column name of 1 to ${MAX_NAME_LENGTH} characters`, name, TypeError);
}

function checkParts<T>(option: string, parts: readonly T[]): readonly T[] {
  if (parts.length > 0 && parts.length <= MAX_PARTS) return parts;
  throw invalidOption(`the number of parts in ${option}`, `from 1 to ${MAX_PARTS}`, parts.length);
}

const plainTerm = (name: string): Term => ({ name, pieces: [name] });

function valueTerm(value: unknown): Term {
  if (!Array.isArray(value)) return { name: checkName('columns', value), pieces: undefined };
  const pieces = checkParts('a column', value).map((name) => checkName('columns', name));
  return { name: pieces.join('+'), pieces };
}

function keyTerm(key: unknown): Term {
  if (typeof key !== 'object' || key === null) return plainTerm(checkName('by', key));
  checkOptions(key, ['column', 'bucket']);
  const given = key as { column?: unknown; bucket?: unknown };
  const column = checkName('by', given.column);
  if (given.bucket === undefined) return { name: column, pieces: [{ column }] };
  const bucket = checkChoice('bucket', given.bucket, BUCKETS);
  return { name: `${column}:${bucket}`, pieces: [{ column, bucket }] };
}

export const timeTerm = (column: string): Term => ({ name: checkName('time', column), pieces: [{ column }] });

function operandOf(name: string, value: unknown, compares: boolean): string {
  if (compares && value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  const isText = ['string', 'bigint', 'boolean'].includes(typeof value) || Number.isFinite(value);
  if (isText && !(compares && value === '')) return String(value);
  if (value === null && !compares) return '';
  const expected = compares ? 'a number, a Date or some text' : 'text, a number, a boolean or null, or a list of those';
  throw invalidOption(`the filter on ${describe(name)}`, expected, value, TypeError);
}

function testsOf(name: string, condition: unknown, editing: Editing): Test[] {
  const isPlain =
    typeof condition !== 'object' || condition === null || Array.isArray(condition) || condition instanceof Date;
  const entries = Object.entries(isPlain ? { eq: condition } : condition);
  if (entries.length === 0)
    throw invalidOption(`the filter on ${describe(name)}`, `one or more of ${RELATIONS.join(', ')}`, condition);
  return entries.map(([operator, value]) => {
    const relation = checkChoice('an operator', operator, RELATIONS);
    const compares = relation !== 'eq' && relation !== 'not';
    const values: unknown[] = Array.isArray(value) && !compares ? value : [value];
    return {
      relation: native.relations[relation],
      operands: values.map((one) => (compares ? simplified : edited)(operandOf(name, one, compares), editing)),
    };
  });
}

function filtersOf(where: unknown, editing: Editing): [Term, Test][] {
  const filters = [where].flat().flatMap((conditions) => {
    const isObject = typeof conditions === 'object' && conditions !== null && !(Symbol.iterator in conditions);
    if (!isObject)
      throw invalidOption('where', "an object such as { event: 'purchase' }, or a list of them", conditions, TypeError);
    return Object.entries(conditions).flatMap(([name, condition]) =>
      testsOf(checkName('where', name), condition, editing).map((test): [Term, Test] => [plainTerm(name), test]),
    );
  });
  // Equality cannot find a row bad, so it goes first, and spares the others the rows that it drops.
  return filters.sort(([, a], [, b]) => Number(isOrder(a)) - Number(isOrder(b)));
}

export function readsTimes({ columns, by, filtered, tests }: Question): boolean {
  const hasBucket = (term: Term): boolean =>
    partsOf(term).some(({ bucket, column }) => bucket !== undefined || column.includes(':'));
  return tests.some(isOrder) || [...columns, ...by, ...filtered].some(hasBucket);
}

const distinct = (terms: Term[]): Term[] => [...new Map(terms.map((term) => [term.name, term])).values()];

/** With `sets`, a row's key has a 1 or a 0 for each of their tests. */
export function questionOf(
  { columns = [], by, where = [], union, integers }: ScanOptions,
  editing: Editing,
  sets: readonly ScanOptions['where'][] = [],
): Question {
  const values = distinct((Array.isArray(columns) ? columns : [columns ?? []].flat()).map(valueTerm));
  if (union !== undefined && values.length > 0) {
    throw badOption('union merges a column of sketches, so no other column can be counted');
  }
  if (union !== undefined && integers)
    throw badOption('union merges sketches, whose values cannot be read as integers');
  const marks = sets.flatMap((conditions, set) =>
    filtersOf(conditions, editing).map(([term, test]): [Term, Test] => [term, { ...test, set }]),
  );
  const filters = [...filtersOf(where, editing), ...marks];
  const keys = by === undefined ? [] : checkParts('by', [by].flat()).map(keyTerm);
  return {
    integers: checkFlag('integers', integers, false),
    columns: union === undefined ? values : [{ name: checkName('union', union), pieces: [{ column: union }] }],
    by: marks.length > 0 ? [{ name: '\nsets', pieces: [] }] : keys,
    filtered: filters.map(([term]) => term),
    tests: filters.map(([, test]) => test),
    isUnion: union !== undefined,
  };
}

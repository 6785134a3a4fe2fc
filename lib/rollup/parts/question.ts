// What a roll-up counts. It is kept as the options that ask it, in one spelling.
import { namesOf, native } from '../../addon/native.js';
import type { Test } from '../../addon/native-scan.js';
import { SETTING_NAMES } from '../../addon/parameters.js';
import { badOption, describe, incompatible, inShell } from '../../errors.js';
import { matchesOf } from '../../scan/names/names.js';
import { isOrder, OPERATORS } from '../../scan/names/reading.js';
import { partsOf, type Term } from '../../scan/names/terms.js';
import { edited } from '../../scan/query/question.js';
import { type Settings, settingsOf } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { findZone } from '../../scan/query/zone.js';
import type { SketchSettings, TimeBucket } from '../../types.js';

/** A part's own columns, besides those of the keys. */
export const FIELDS = { name: 'column', count: 'distinct', sketch: 'sketch' } as const;

export interface Key {
  column: string;
  bucket?: TimeBucket;
}

type Condition = Record<string, Record<string, string | string[]>>;

export interface Question extends Omit<SketchSettings, 'seed'> {
  columns: (string | string[])[];
  by: [Required<Key>, ...Key[]];
  where: Condition[];
  timeZone: string;
  /** In decimal. */
  seed: string;
  trim: boolean;
  ignoreCase: boolean;
  integers: boolean;
  nulls: string[];
  timeFormat?: string | undefined;
  unnest?: string | undefined;
}

/** These may differ from run to run, as the files do. A run that gives no question takes the last ones that came with it. */
export const READING_NAMES = [
  ...(['format', 'logFormat', 'delimiter', 'header', 'quotes', 'quote', 'escape', 'comment', 'extraFields'] as const),
  ...(['encoding', 'asText', 'skipBadRows', 'include', 'exclude', 'union', 'from'] as const),
];
export const VALUE_NAMES = ['trim', 'ignoreCase', 'integers', 'nulls', 'timeFormat', 'unnest'] as const;
const QUESTION_NAMES = ['columns', 'by', 'where', 'timeZone', ...VALUE_NAMES, ...SETTING_NAMES] as (keyof Question)[];

/** Whether it says anything but its default. */
export function isGiven(options: ScanOptions, name: keyof ScanOptions): boolean {
  const value = options[name];
  if (name === 'quotes') return value === false;
  return (
    value !== undefined &&
    (value !== false || name === 'header' || name === 'escape') &&
    !(Array.isArray(value) && value.length === 0)
  );
}

export const givenOf = (options: ScanOptions, names: readonly (keyof ScanOptions)[]): ScanOptions =>
  Object.fromEntries(names.filter((name) => isGiven(options, name)).map((name) => [name, options[name]]));

export const optionsOf = (question: Question): ScanOptions => ({ ...question, seed: BigInt(question.seed) });

/** For a scan of more files. Those that hold sketches have no column to count. */
export const optionsToRead = (question: Question, reading: ScanOptions): ScanOptions => ({
  ...optionsOf(question),
  ...reading,
  ...(reading.union !== undefined && { columns: [] }),
});

export const columnNamesOf = ({ columns }: Question): string[] => columns.map((column) => [column].flat().join('+'));

/** For each of a scan's filters. */
export function conditionsOf({ filtered, tests }: Pick<Settings, 'filtered' | 'tests'>): Condition[] {
  return tests.map(({ relation, operands }, i) => {
    const name = namesOf(native.relations).find((one) => native.relations[one] === relation) ?? '';
    return {
      [filtered[i].name]: { [name]: name === 'eq' || name === 'not' ? [...new Set(operands)].sort() : operands[0] },
    };
  });
}

function keysOf({ by }: Settings): Question['by'] {
  const parts = by.map((term) => partsOf(term)[0]);
  const [first, ...rest] = parts.map(({ column, bucket }) => ({ column, ...(bucket && { bucket }) }));
  if (first?.bucket === undefined) throw badOption("a roll-up's first key is a time and its bucket, as in --by ts:day");
  const names: string[] = Object.values(FIELDS);
  for (const { column, isList } of parts) {
    // A row would be under several keys, or none, and could not be found again from those.
    if (isList || column.includes('[]'))
      throw badOption(`a roll-up's key cannot be the elements of an array, as in ${describe(column)}; see --unnest`);
    if (names.includes(column.toLowerCase()))
      throw badOption(
        `a roll-up cannot have ${describe(column)} twice, nor a key named ${names.slice(0, 3).join(', ')}`,
      );
    names.push(column.toLowerCase());
  }
  return [{ column: first.column, bucket: first.bucket }, ...rest];
}

export function questionOf(settings: Settings): Question {
  if (settings.columns.length === 0) throw badOption('a roll-up needs a column to count, as in -c user');
  const { type, precision, q, hash, seed } = settings.parameters;
  const { trim, ignoreCase, integers, timeFormat, unnest } = settings;
  const conditions = new Set(conditionsOf(settings).map((one) => JSON.stringify(one)));
  return {
    columns: settings.columns.map(({ name, pieces }) =>
      pieces?.every((piece) => typeof piece === 'string') ? pieces : name,
    ),
    by: keysOf(settings),
    where: [...conditions].sort().map((text) => JSON.parse(text)),
    timeZone: settings.zone?.name ?? 'UTC',
    ...{ sketch: type, precision, q, hash, seed: String(seed) },
    ...{ trim, ignoreCase, integers, nulls: [...new Set(settings.nulls)].sort(), timeFormat, unnest },
  };
}

const flagOf = (name: string): string =>
  `--${{ columns: 'column', nulls: 'null' }[name] ?? name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

export const signOf = (relation: string): string | undefined =>
  Object.keys(OPERATORS).find((sign) => OPERATORS[sign] === relation);

const SPELLINGS: Record<string, (question: Question) => string[]> = {
  columns: columnNamesOf,
  by: ({ by }) => by.map(({ column, bucket }) => (bucket ? `${column}:${bucket}` : column)),
  where: ({ where }) =>
    where.flatMap((condition) => {
      const [[column, test]] = Object.entries(condition);
      const [[relation, operands]] = Object.entries(test);
      return [operands].flat().map((operand) => column + signOf(relation) + operand);
    }),
};

/** One part of a question, as the command takes it. */
function flagsOf(question: Question, name: keyof Question): string[] {
  const values: unknown[] = Object.hasOwn(SPELLINGS, name) ? SPELLINGS[name](question) : [question[name] ?? []].flat();
  return values.flatMap((value) =>
    typeof value === 'boolean' ? (value ? flagOf(name) : []) : `${flagOf(name)} ${inShell(String(value))}`,
  );
}

/** As the command takes it, less the sketch's settings. */
export function spelt(question: Question): string {
  const zone = question.timeZone === 'UTC' ? [] : (['timeZone'] as const);
  return (['columns', 'by', 'where', ...zone, ...VALUE_NAMES] as const)
    .flatMap((name) => flagsOf(question, name))
    .join(' ');
}

/** In words, if they differ in any of these. */
export function differenceOf(
  held: Question,
  asked: Question,
  names: readonly (keyof Question)[] = QUESTION_NAMES,
): string | undefined {
  const meaningOf = (question: Question, name: keyof Question): string => {
    if (name === 'timeZone') return findZone(question.timeZone, 0, 0)?.id ?? '';
    return JSON.stringify(name === 'columns' ? columnNamesOf(question).sort() : question[name]);
  };
  const name = names.find((one) => meaningOf(held, one) !== meaningOf(asked, one));
  const shown = (question: Question): string =>
    flagsOf(question, name as keyof Question).join(' ') || `no ${flagOf(name ?? '')}`;
  return name && `it was made with ${shown(held)}, and this has ${shown(asked)}`;
}

export function checkSameQuestion(folder: string, held: Question, asked: Question, cure = ''): void {
  const difference = differenceOf(held, asked);
  if (difference) throw incompatible(`${folder}: is a roll-up of another question: ${difference}${cure}`);
}

/** The question that these options ask, where those that are left out are the roll-up's own. */
export function askedOf(
  held: Question,
  options: ScanOptions,
  names: readonly (keyof Question)[] = QUESTION_NAMES,
): Question {
  const given = givenOf(options, names);
  const own = optionsOf(held);
  // These follow from the others.
  if (given.precision !== undefined || given.hash !== undefined) own.q = undefined;
  return questionOf(settingsOf({ ...own, ...given }));
}

/** Returns the position of a term's column among the roll-up's keys, or -1. */
export function findKey(term: Term, { by }: Question): number {
  const columns = by.map(({ column }) => column);
  const [part] = partsOf(term, (name) => columns.includes(name));
  return matchesOf(part?.column ?? '', columns)[0] ?? -1;
}

/** Edits a filter's operands as the key's values were edited when they were counted. */
export function editOperands(test: Test, key: Key | undefined, question: Question): Test {
  if (key?.bucket !== undefined) return test;
  const editing = isOrder(test) ? { ...question, nulls: [] } : question;
  return { ...test, operands: test.operands.map((operand) => edited(operand, editing)) };
}

/** Splits a group's key into the text of each of the roll-up's keys. The first is the period's label. */
export const splitKey = (key: string, { by }: Question): string[] => (by.length > 1 ? JSON.parse(key) : [key]);

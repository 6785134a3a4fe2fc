// Which of an input's columns the lanes are to read, and what they are to make of them.
import type { ReadingPlan } from '../../addon/native-plan.js';
import type { Finding } from '../../addon/native-scan.js';
import { hasPlainNames, type Layout } from '../formats/layout.js';
import type { Lack } from '../names/names.js';
import type { Reading } from '../names/reading.js';
import type { Term } from '../names/terms.js';

export interface PlannedColumn {
  /** Undefined for lines. Inputs that give one name count into one sketch. */
  name: string | undefined;
  /** Left out of the result if it turns out empty. */
  isOptional?: boolean;
}

/** A name that a term needs, and that is not sure to be there. */
export interface Need {
  term: string;
  wanted: string;
  /** Under which the rows may yet show it. Undefined if a table lacks it. */
  id: string | undefined;
}

export interface Plan {
  lane: ReadingPlan;
  /** Beside those that the lanes find in NDJSON. */
  columns: PlannedColumn[];
  /** Those that its rows have, and all that could be asked for. */
  names: string[];
  offered: string[];
  /** Arrays that have what is lacking, if there are several. */
  arrays: string[];
  needs: Need[];
  /** Wanted names for which it has only a similar one, and those that it has beside a similar one. */
  loose: string[];
  doubled: string[];
  warnings: string[];
  /** Warnings that are about no one file. */
  remarks: string[];
}

/** Of a name that NDJSON seemed to lack, should it come after all. */
export const WATCHED = '\nwatched ';

/** The term that needs the array whose elements are the rows. */
export const UNNESTED = '\nunnested';

// How much of an input's start is looked at for the ways in which it writes its values.
const SAMPLED_BYTES = 16 << 10;
const SAMPLED_ROWS = 256;

/** The fields in which a row of sketches says what it is of. */
export const STORED_FIELDS = { name: 'column', buckets: 'sketchBuckets', zone: 'sketchTimeZone' } as const;

// A header of several plain names, on the first line, is surely one.
const mayBeMisread = (layout: Layout): boolean =>
  layout.format === 'lines' ||
  layout.lacksHeader === true ||
  (layout.format === 'csv' && (layout.isHeaderless || layout.warnings.length > 0 || !hasPlainNames(layout)));

export function lackOf(
  file: string,
  { term, wanted, id }: Need,
  layout: Layout,
  { lane, offered, arrays }: Plan,
  reading: Reading,
  findings: readonly Finding[] = [],
): Lack {
  const holder = lane.digs.find((dig) => dig.id === id)?.name;
  const keys = findings.find(({ topic, subject }) => topic === 'reached' && subject === id)?.texts ?? [];
  const inner = keys.map((key) => `${holder}.${key}`);
  const names = [...Object.keys(reading.partition?.columns ?? {}), ...inner, ...offered.slice(0, 1000)];
  const isIn = (terms: Term[]): boolean => terms.some(({ name }) => name === term);
  const flag = isIn(reading.by) ? '--by' : isIn(reading.filtered) ? '--where' : reading.isUnion ? '--union' : '-c';
  const guesses = mayBeMisread(layout) ? layout.guesses.join(', ') : undefined;
  return { file, term, wanted, flag, names, arrays, guesses };
}

/** Whether the column with this id is what a path reaches inside a table's text. */
export const goesIntoText = ({ digs }: ReadingPlan, id: string): boolean =>
  digs.some((dig) => dig.id === id && dig.keys === undefined);

export function emptyPlan({ lane, format }: Layout): ReadingPlan {
  return {
    columns: [],
    findsColumns: false,
    constants: [],
    digs: [],
    unnested: [],
    watched: [],
    filters: [],
    key: [],
    compounds: [],
    fields: [],
    verbatim: [],
    sampled: format === 'parquet' ? SAMPLED_ROWS : SAMPLED_BYTES,
    // This comes last, because V8 gives an object that starts as a copy new hidden classes, which are slow to collect.
    ...lane,
  };
}

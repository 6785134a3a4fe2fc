// What a result is the answer to, for a report to state. It holds no secret.
import type { TimeBucket } from '../../types.js';
import { conditionOf } from '../names/reading.js';
import type { Totals } from './totals.js';

const SHOWN_OPERANDS = 20;
const VALUE_NAMES = ['unnest', 'integers', 'trim', 'ignoreCase', 'nulls'] as const;

export interface Origin {
  inputs: string[];
  /** The question of the roll-up that was read, if one was. */
  rollUp: string | undefined;
  /** Whether a row is a sketch, and not an event. */
  isOfSketches: boolean;
  /** Undefined stands for whole lines. */
  columns: (string | undefined)[];
  /** How many values of each were read. */
  values: number[];
  keys: { name: string; bucket: TimeBucket | undefined }[];
  /** Undefined if no key is a time, or if its zone is not known. */
  zone: string | undefined;
  where: string[];
  /** The options that change what a value is. */
  edits: string[];
  series: { rolling: number; isNew: boolean; confidence: number; timeKey: number } | undefined;
  rows: number;
  badRows: number;
}

/** By a result's `columns`, so that a copy of the result keeps it. */
export const origins = new WeakMap<object, Origin>();

/** Once its result has been made. */
export function originOf(totals: Totals): Origin {
  const { settings } = totals;
  const { series, by, extras } = settings;
  const where = [settings, ...(series ? [series.picks] : [])].flatMap(({ tests, filtered }) =>
    tests.flatMap((test, i) => {
      const more = test.operands.length - SHOWN_OPERANDS;
      const text = conditionOf(filtered[i].name, test, SHOWN_OPERANDS) + (more > 0 ? ` (and ${more} more)` : '');
      return test.set === undefined ? text : [];
    }),
  );
  const keys = extras.sets?.length ? [] : by.map(({ name }) => ({ name, bucket: totals.bucketOf(name) }));
  return {
    inputs: totals.inputs,
    rollUp: totals.rollUp,
    isOfSketches: settings.isUnion || totals.rollUp !== undefined,
    columns: totals.columnNames(),
    values: totals.valueCounts(),
    keys,
    zone: keys.some(({ bucket }) => bucket !== undefined) ? totals.zone : undefined,
    where,
    edits: VALUE_NAMES.flatMap((name) =>
      [settings[name] || []].flat().map((value) => (value === true ? name : `${name} ${JSON.stringify(value)}`)),
    ),
    series,
    rows: totals.rows,
    badRows: totals.badRows,
  };
}

// A comparison of a table of sketches with a file of plain values.
import { badInput } from '../../errors.js';
import { overlap } from '../../overlap/overlap.js';
import { type FileItem, listInputs } from '../../scan/inputs.js';
import { partsOf } from '../../scan/names/terms.js';
import { startsWithColumns } from '../../scan/peek.js';
import type { Totals } from '../../scan/query/totals.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import { settingsFor } from '../places.js';

export type Role = 'sketches' | 'values' | 'unfiltered values';

/** The options that are only about values. */
export const OF_VALUES = { columns: [], integers: false, trim: false, ignoreCase: false };

/** Undefined unless some of the files have the union's column, and others are meant to lack it. */
export async function rolesOf(
  files: readonly string[],
  options: ScanOptions,
  stores: Stores,
): Promise<Role[] | undefined> {
  const namesValues = (options.columns?.length ?? 0) > 0 || options.integers === true;
  if (options.union === undefined || (options.from === undefined && !namesValues)) return undefined;
  const settings = { ...settingsFor({ ...options, ...OF_VALUES }), takesLists: true };
  const filtered = settings.filtered.map((term) => partsOf(term)[0].column);
  const roles: Role[] = [];
  for (const file of files) {
    const { items, rollUps } = file === '-' ? { items: [], rollUps: [] } : await listInputs([file], settings, stores);
    const has = (names: string[]): Promise<boolean> => startsWithColumns(items as FileItem[], names, settings);
    // A pipe cannot be looked at first.
    const isPipe = rollUps.length === 0 && (items[0] as FileItem | undefined)?.size === undefined;
    if (isPipe ? !namesValues : await has([options.union])) roles.push('sketches');
    else
      roles.push(rollUps.length > 0 || filtered.length === 0 || (await has(filtered)) ? 'values' : 'unfiltered values');
  }
  return roles.includes('sketches') && roles.some((role) => role !== 'sketches') ? roles : undefined;
}

export function optionsFor(role: Role, options: ScanOptions): ScanOptions {
  if (role === 'sketches') return { ...options, ...OF_VALUES };
  const unfiltered = role === 'unfiltered values' && { where: undefined, timeZone: undefined, timeFormat: undefined };
  return { ...options, union: undefined, from: undefined, ...unfiltered };
}

interface Compared {
  sketch: AnySketch | undefined;
  /** Undefined for a saved sketch. */
  totals?: Totals;
}

export const isOfValues = ({ totals }: Compared): boolean =>
  totals?.settings.isUnion === false && totals.settings.stored === undefined;

export function typeOf(side: Compared): string | undefined {
  if (isOfValues(side)) return side.totals?.settings.integers ? 'integers' : 'text';
  return [...(side.totals?.remarks.provenance.valueTypes ?? [])][0];
}

const cureFor = (type: string | undefined): string =>
  type === 'integers' ? 'give --integers' : type === 'text' ? 'leave out --integers' : 'count both alike';

/** Of a sketch that does not say what it counted, beside values that could be read in the other way. */
function doubtAbout(sketches: Compared, values: Compared, name: string): string | undefined {
  const [a, b, totals] = [sketches.sketch, values.sketch, values.totals];
  if (!a || !b || totals === undefined || !/^(bigquery|trino)$/.test(a.hash) || a.hash !== b.hash) return undefined;
  const { integers } = totals.settings;
  const looksWhole = totals.remarks.spellings.toData().some(({ isCounted, hasPlain }) => isCounted && hasPlain);
  if (!(integers || looksWhole) || overlap(a, b, { confidence: 0.999 }).bounds.intersection.lower > 0) return undefined;
  const other = integers ? 'text' : 'integers';
  return `${name} may share nothing only because of its type: if it counted ${other}, ${cureFor(other)}`;
}

export function typeWarnings(sides: readonly Compared[], names: readonly string[]): string[] {
  return sides.flatMap((side, i) =>
    typeOf(side) === undefined
      ? sides.filter(isOfValues).flatMap((other) => doubtAbout(side, other, names[i]) ?? [])
      : [],
  );
}

/** An integer and its text are different values, and so two sides that differ in that would share none. */
export function checkSameTypes(sides: readonly Compared[], names: readonly string[]): void {
  const i = sides.findIndex((side) => !isOfValues(side) && typeOf(side) !== undefined);
  const own = i < 0 ? undefined : typeOf(sides[i]);
  const j = sides.findIndex((other) => (typeOf(other) ?? own) !== own);
  if (own === undefined || j < 0) return;
  const isRead = isOfValues(sides[j]);
  throw badInput(
    `${names[i]} counted ${own}, and ${names[j]} ${isRead ? 'was read as' : 'counted'} ${typeOf(sides[j])}, so no value can be in both; ${cureFor(isRead ? own : undefined)}`,
  );
}

// What a question may have meant, where an input has arrays of objects.
import type { PlannedPart, ReadingPlan } from '../../addon/native-plan.js';
import { badInput, describe, inShell } from '../../errors.js';
import type { Layout } from '../formats/layout.js';
import { columnsLacking, type Reading } from '../names/reading.js';
import { Catalog } from './catalog.js';
import { arraysIn } from './unnesting.js';

/** The names that are asked for, and that the catalog gives no sign of. */
export const lackingIn = (catalog: Catalog, reading: Reading): string[] =>
  columnsLacking(catalog.has, reading).filter((name) => !catalog.reaches(name));

/** The arrays of objects that have all the names which the records lack. */
export function arraysMeant(
  file: string,
  layout: Layout,
  reading: Reading,
  plain: Catalog,
  exact: readonly string[],
): string[] {
  if (reading.unnest !== undefined || !(plain.isJson || layout.parquet !== undefined)) return [];
  const inArrays = plain.entries.filter(
    ({ path, position }) =>
      path.includes('[].') &&
      (layout.parquet?.leaves[position].map ?? layout.parquet?.leaves[position].unread) === undefined,
  );
  const lacking = inArrays.length === 0 ? [] : lackingIn(plain, reading);
  if (lacking.length === 0 || lacking.some((name) => name.includes('[]'))) return [];
  return [...new Set(inArrays.map(({ path }) => arraysIn(path)[0]))].filter((array) => {
    const catalog = new Catalog(file, layout, reading, exact, array);
    return lacking.every((name) => catalog.has(name) || catalog.reaches(name));
  });
}

/** The first, in JSON. */
export const arrayOfObjectsIn = ({ inside }: Layout): string | undefined =>
  arraysIn([...(inside?.().counts.keys() ?? [])].find((path) => path.includes('[].')) ?? '')[0];

export const takenArray = (name: string, array: string): string =>
  `only the elements of ${describe(array)} have ${describe(name)}, so each was taken as a row; give --unnest ${inShell(array)} to say so`;

/** A filter on an array's elements, beside another use of them, may be meant for each element or for the whole record. */
export function checkNoSharedArray(file: string, { filters, key, compounds }: ReadingPlan): void {
  const arrayOf = ({ name, isList }: PlannedPart): string | undefined =>
    isList && name.includes('[].') ? name.slice(0, name.indexOf('[].')) : undefined;
  const parts = [...filters.map(({ part }) => part), ...key, ...compounds.flatMap((one) => one.parts)].map(arrayOf);
  const shared = parts.slice(0, filters.length).find((array, i) => array !== undefined && parts.includes(array, i + 1));
  if (shared === undefined) return;
  throw badInput(
    `${file}: a filter on the elements of ${describe(shared)} could be meant in two ways; give --unnest ${inShell(shared)} ` +
      'to filter each element by itself, or --no-unnest to take all of a record in which any element passes',
  );
}

// The sets within one table: one for each key, or for each --set.
import { badInput, describe } from '../../errors.js';
import { SketchMap } from '../../map/sketch-map.js';
import type { ColumnGroups } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import { type Args, namesIn, UsageError } from '../args.js';
import type { InputCheck } from '../destination.js';
import { warn } from '../output/warnings.js';
import { contentOf, countOf, fileNamed, readStored } from '../read-sketches.js';
import { conclude, FILTERS, needOneColumn, READING, SKETCH, scanFiles, scanOptions } from '../scan-flags.js';
import { filtersOf } from '../where.js';

export interface Keyed {
  /** By name. */
  sets: SketchMap;
  names: string[];
  /** How many values were read in all, if that is known. */
  values: number;
}

/** By name, in the order given. */
export function conditionsOfSets(args: Args): Map<string, string[]> {
  const sets = new Map<string, string[]>();
  for (const text of args.all('set')) {
    const [, name, condition] = /^([^:]+):(.+)$/s.exec(text) ?? [];
    if (name === undefined)
      throw new UsageError(`--set takes a name and a condition, as in 'buyers:event=purchase'; got ${describe(text)}`);
    sets.set(name, [...(sets.get(name) ?? []), condition]);
  }
  return sets;
}

/** Undefined unless the only file is a saved map. */
export async function readSavedMap(args: Args, stores: Stores, check: InputCheck): Promise<Keyed | undefined> {
  const file = args.files.length === 1 ? await fileNamed(args.files[0], stores) : undefined;
  if (file === undefined || file === '-' || !/map$/.test(String(await contentOf(file)))) return undefined;
  args.refuse(
    ['column', 'by', 'set', 'union', 'from', ...[READING, FILTERS, SKETCH].flatMap(namesIn)],
    "is for data files, and a saved map's keys are its sets",
  );
  check([file]);
  const sets = countOf((await readStored(file)).saved) as SketchMap;
  return { sets, names: [...sets.keys()], values: Infinity };
}

export async function readKeyed(args: Args, check: InputCheck): Promise<Keyed> {
  const conditions = conditionsOfSets(args);
  if (conditions.size > 0) args.refuse(['by'], 'and --set cannot both be given');
  if (args.all('column').length > 1) throw new UsageError('overlap within one table takes one --column');
  const extras = { sets: Array.from(conditions.values(), (all) => filtersOf(all, '--set')) };
  const totals = await scanFiles(args, args.files, scanOptions(args, true), check, extras);
  const scanned = await conclude(totals);
  needOneColumn('overlap', scanned);
  const groups = (scanned.columns[0] as ColumnGroups | undefined)?.groups ?? new SketchMap();
  const [values = 0] = totals.valueCounts();
  if (conditions.size === 0) {
    const sets = args.all('by').length > 1 ? groups.regroup((key) => JSON.parse(key).join(',')) : groups;
    if (sets.size < groups.size)
      throw badInput('two keys have one name once their parts are joined by commas; use --set');
    return { sets, names: [...sets.keys()], values };
  }
  const { settings, remarks } = totals;
  const owners = settings.tests.flatMap(({ set }) => set ?? []);
  const names = [...conditions.keys()];
  const sets = new SketchMap(groups.settings);
  for (const [set, name] of names.entries()) {
    const own = groups.regroup((marks) =>
      owners.every((owner, i) => owner !== set || marks[i] === '1') ? name : undefined,
    );
    if (own.size === 0 && scanned.rows > 0)
      warn(`the set ${describe(name)} is empty, since ${remarks.sieve.explain(settings, set)}`);
    sets.addSketch(name, own.toSketch());
  }
  return { sets, names, values };
}

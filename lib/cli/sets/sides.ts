// The files that `nuniq overlap` compares, as a sketch each.

import { findManifest, type Manifest } from '../../rollup/parts/manifest.js';
import { givenOf } from '../../rollup/parts/question.js';
import { parsePartName } from '../../scan/input/part-names.js';
import { nameOf } from '../../scan/input/remote/urls.js';
import { type FileItem, listInputs } from '../../scan/inputs.js';
import { searchIn } from '../../scan/peek.js';
import type { Extras } from '../../scan/query/settings.js';
import type { Totals } from '../../scan/query/totals.js';
import type { ColumnSketch, ScanOptions } from '../../scan/query/types.js';
import { checkSameSpelling } from '../../scan/remarks/spellings.js';
import { refuseUnused } from '../../scan/remarks/unused.js';
import type { Stores } from '../../scan/stores.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import { UltraLogLog } from '../../sketch/ultraloglog.js';
import { type Args, namesIn, UsageError } from '../args.js';
import type { InputCheck } from '../destination.js';
import { warn } from '../output/warnings.js';
import { settingsFor } from '../places.js';
import { contentOf, fileNamed, readStored, sketchIn } from '../read-sketches.js';
import {
  checkOneStdin,
  FILTERS,
  needOneColumn,
  READING,
  SKETCH,
  scanFiles,
  scanOptions,
  warningsOf,
} from '../scan-flags.js';
import {
  checkSameTypes,
  isOfValues,
  OF_VALUES,
  optionsFor,
  type Role,
  rolesOf,
  typeOf,
  typeWarnings,
} from './mixed.js';
import { letterOf } from './rule.js';

export interface Side<Sketch = AnySketch> {
  sketch: Sketch;
  /** How many values were read, which a saved sketch does not know. */
  values: number;
}

interface Read extends Side<AnySketch | undefined> {
  /** Equal for sides that put one question to the same files. */
  origin: string | undefined;
  totals?: Totals;
  warnings: string[];
}

async function readData(
  args: Args,
  path: string,
  options: ScanOptions,
  extras: Extras & { takesLists: boolean },
  check: InputCheck,
): Promise<Read> {
  let identities = '';
  const onListed: InputCheck = (files) => {
    check(files);
    identities = files.map(({ identity }) => identity).join();
  };
  const totals = await scanFiles(args, [path], options, onListed, extras);
  const scanned = totals.toResult();
  needOneColumn(`${nameOf(path)}: overlap`, scanned);
  const column = scanned.columns[0] as ColumnSketch | undefined;
  const origin = identities === '' ? undefined : `${identities} ${column?.name}`;
  return {
    sketch: column?.sketch,
    values: totals.valueCounts()[0] ?? 0,
    origin,
    totals,
    warnings: warningsOf(scanned),
  };
}

function checkSpellings(sides: Read[]): void {
  const styles = sides.map(
    ({ totals }) => totals?.remarks.spellings.toData().filter(({ isCounted }) => isCounted) ?? [],
  );
  for (const [i, own] of styles.entries()) checkSameSpelling(styles.slice(0, i).flat(), own);
}

/** Returns the options with which a file's values are the same as those that a roll-up counted. */
function valueOptionsOf({ question, reading }: Manifest, given: ScanOptions): ScanOptions {
  if (reading.union !== undefined) return {};
  const { trim, ignoreCase, integers, nulls } = question;
  return { trim, ignoreCase, integers, nulls, ...givenOf(given, ['trim', 'ignoreCase', 'integers', 'nulls']) };
}

function twinWarnings(sides: Read[], files: string[]): string[] {
  return sides.flatMap((side, i) => {
    const twin = sides.findIndex(({ origin }) => origin !== undefined && origin === side.origin);
    if (twin < 0 || twin === i) return [];
    const same = `${letterOf(twin)} and ${letterOf(i)} are both ${files[i]}`;
    if (side.totals === undefined) return `${same}, so they are one set`;
    const cure = 'to compare two parts of it, give it once, with --by KEY or with --set NAME:COND for each';
    return `${same} with the same question, so they are one set: every --where applies to every side; ${cure}`;
  });
}

/** One --column may be for some files only. If no file has it, it is a mistake, and they are not all lists. */
async function isListBesideTable(files: string[], options: ScanOptions, stores: Stores): Promise<boolean> {
  const settings = { ...settingsFor(options), takesLists: true };
  if (files.length < 2 || settings.columns.length !== 1 || settings.isUnion) return false;
  if (files.includes('-')) return true;
  const { items, rollUps } = await listInputs(files, settings, stores);
  return rollUps.length > 0 || searchIn(items as FileItem[], settings)(settings.columns[0].name);
}

/** Of those that are roll-ups. */
async function manifestsOf(files: string[], stores: Stores): Promise<Map<string, Manifest>> {
  const manifests = new Map<string, Manifest>();
  for (const file of files) {
    if (file === '-' || ((await fileNamed(file, stores)) !== undefined && parsePartName(file) === undefined)) continue;
    const { rollUps } = await listInputs([file], settingsFor({}), stores, { mayBeEmpty: true });
    if (rollUps.length > 0) manifests.set(file, await findManifest(rollUps));
  }
  return manifests;
}

export async function readSides(args: Args, stores: Stores, check: InputCheck): Promise<Side[]> {
  const { files } = args;
  checkOneStdin(files);
  const columns = args.all('column');
  if (columns.length > 1 && columns.length !== files.length)
    throw new UsageError('overlap takes one --column for all files, or one for each');

  const names = files.map(nameOf);
  const sides: Read[] = [];
  const isFolder: boolean[] = [];
  for (const path of files) {
    const file = await fileNamed(path, stores);
    const isSaved = file !== undefined && file !== '-' && ((await contentOf(file)) ?? 'data') !== 'data';
    if (isSaved) check([file]);
    const sketch = isSaved ? sketchIn(await readStored(file)) : undefined;
    sides.push({ sketch, values: Infinity, origin: isSaved ? file.identity : undefined, warnings: [] });
    isFolder.push(file === undefined);
  }
  const saved = names.filter((_, i) => sides[i].sketch !== undefined);
  if (saved.length === files.length)
    args.refuse(
      ['column', 'union', 'from', ...[READING, FILTERS, SKETCH].flatMap(namesIn)],
      'is for data files, and these are all saved sketches',
    );
  if (saved.length > 0 && args.all('where').length > 0)
    warn(
      `${saved.join(', ')}: --where did not filter ${saved.length > 1 ? 'these saved sketches' : 'this saved sketch'}, only the data`,
    );
  const data = files.filter((_, i) => sides[i].sketch === undefined);
  const anySketch = (): AnySketch | undefined => sides.find(({ sketch }) => sketch !== undefined)?.sketch;
  // Data is hashed and sized as the saved sketch that it is compared with.
  const given = scanOptions(args);
  const roles = await rolesOf(data, given, stores);
  const rollUps = await manifestsOf(data, stores);
  const roleAt = (i: number): Role | undefined => roles?.[data.indexOf(files[i])];
  const hasSketches = (i: number): boolean => roleAt(i) === 'sketches' || rollUps.has(files[i]);
  const adapts = roles !== undefined || (given.union === undefined && saved.length + rollUps.size > 0);
  const plain = roles === undefined ? given : optionsFor('unfiltered values', given);
  const takesLists = await isListBesideTable(data, plain, stores);
  // Roll-ups and tables of sketches come first, for the same reason.
  for (const i of [...files.keys()].sort((a, b) => Number(hasSketches(b)) - Number(hasSketches(a)))) {
    if (sides[i].sketch !== undefined) continue;
    const [role, model] = [roleAt(i), adapts && !hasSketches(i) ? anySketch() : undefined];
    const isPlain = adapts && !hasSketches(i);
    const counted = isPlain ? [...rollUps.values()][0] : undefined;
    const countedIntegers = isPlain && sides.some((side) => typeOf(side) === 'integers' && !isOfValues(side));
    const options = {
      ...given,
      ...(counted && valueOptionsOf(counted, given)),
      ...(countedIntegers && { integers: true }),
      // One side's folder is reason enough for these.
      ...(isFolder.includes(true) && !isFolder[i] && { include: [], exclude: [] }),
      columns: columns[i] ?? columns,
      ...(rollUps.get(files[i])?.reading.union !== undefined && rollUps.size < data.length && OF_VALUES),
      hash: given.hash ?? model?.hash,
      seed: given.seed ?? model?.seed,
      precision: given.precision ?? model?.precision,
    };
    if (role === 'unfiltered values') warn(`${names[i]}: --where did not filter it, since it lacks that column`);
    sides[i] = await readData(
      args,
      files[i],
      role ? optionsFor(role, options) : options,
      { takesLists, hasVersion1Defaults: counted?.hasVersion1Defaults },
      check,
    );
  }
  refuseUnused(sides.flatMap(({ totals }) => totals ?? []));
  checkSpellings(sides);
  checkSameTypes(sides, names);
  warn(...sides.flatMap(({ warnings }) => warnings), ...twinWarnings(sides, names), ...typeWarnings(sides, names));
  // A table with no header has no sketch.
  return sides.map(({ sketch, values }) => ({
    sketch: sketch ?? anySketch()?.clone().clear() ?? new UltraLogLog(),
    values,
  }));
}

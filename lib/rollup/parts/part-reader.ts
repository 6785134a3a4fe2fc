// Reads the rows of parts, by having the scanner unite their column of sketches.
import { native } from '../../addon/native.js';
import { SketchParameters } from '../../addon/parameters.js';
import { fileHolding } from '../../scan/input/local/memory.js';
import type { FileItem } from '../../scan/inputs.js';
import type { Term } from '../../scan/names/terms.js';
import { STORED_FIELDS } from '../../scan/plan/plan.js';
import { type Settings, settingsOf } from '../../scan/query/settings.js';
import { Totals } from '../../scan/query/totals.js';
import type { ColumnGroups } from '../../scan/query/types.js';
import { scanListed } from '../../scan/scan-files.js';
import { Stores } from '../../scan/stores.js';
import type { LoadedPart } from './part-bytes.js';
import { RowsByPeriod } from './period-rows.js';
import { columnNamesOf, FIELDS, optionsOf, type Question } from './question.js';

/** What reading parts takes from the settings of the work that it serves. */
export type Runtime = Pick<Settings, 'signal' | 'threads'>;

const plainTerm = (column: string): Term => ({ name: column, pieces: [{ column }] });

/** Adapts a query's settings to parts. Their values were edited when they were counted, and their times are labels. */
export function adaptToParts(settings: Settings, question: Question): Settings {
  const buckets = question.by.flatMap(({ column, bucket }) =>
    bucket ? [[`${STORED_FIELDS.buckets}.${column}`, bucket]] : [],
  );
  return {
    ...settings,
    trim: false,
    ignoreCase: false,
    integers: false,
    nulls: [],
    timeFormat: undefined,
    unnest: undefined,
    from: undefined,
    skipBadRows: false,
    stored: Object.fromEntries([...buckets, [STORED_FIELDS.zone, question.timeZone]]),
  };
}

/** Makes an input for a scan from a part's bytes. */
export const toScanInput = (path: string, bytes: Buffer): FileItem => ({
  ...fileHolding(bytes),
  path,
  partition: undefined,
});

/** Merges the sketches in these parts, and returns one result for each column name. */
export async function uniteParts(
  items: FileItem[],
  names: readonly string[],
  settings: Settings,
  question: Question,
  mayBlock = false,
): Promise<Totals> {
  // A scan that fails ends the requests of its stores, so it does not get those of its caller, who may try again.
  const scan = (own: Settings): Promise<Totals> =>
    new Stores(own, mayBlock).during((stores) => scanListed({ items, remarks: {} }, own, stores));
  const { sketch, precision, q, hash, seed } = optionsOf(question);
  const isFolded = Object.keys(settings.named).length > 0;
  const parameters = isFolded
    ? settings.parameters
    : SketchParameters.fromSettings({ sketch, precision, q, hash, seed });
  const union = { ...settings, parameters, isUnion: true, columns: [plainTerm(FIELDS.sketch)] };
  if (settings.isUnion) return scan(union);
  const totals = new Totals({ ...settings, parameters, columns: names.map(plainTerm) });
  for (const name of names) {
    const ofColumn = question.columns.length > 1 && {
      filtered: [...union.filtered, plainTerm(FIELDS.name)],
      tests: [...union.tests, { relation: native.relations.eq, operands: [name] }],
    };
    totals.addUnion(name, await scan({ ...union, ...ofColumn }));
  }
  return totals;
}

/** Returns the union of all the rows of these parts. */
export async function decodeParts(
  parts: readonly LoadedPart[],
  question: Question,
  { signal, threads }: Runtime,
): Promise<RowsByPeriod> {
  const rows = new RowsByPeriod(question);
  const items = parts.filter(({ trailer }) => trailer.rows > 0).map(({ part, bytes }) => toScanInput(part.path, bytes));
  if (items.length === 0) return rows;
  const by = question.by.map(({ column }) => ({ column }));
  const settings = adaptToParts(settingsOf({ by, signal, threads, maxGroups: Number.MAX_SAFE_INTEGER }), question);
  const { columns } = (await uniteParts(items, columnNamesOf(question), settings, question)).toResult();
  return rows.add(new Map((columns as ColumnGroups[]).map(({ name, groups }) => [name, groups])));
}

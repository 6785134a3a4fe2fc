// Looks at the start of inputs, before the lanes do.

import { layoutOf } from './formats/detect.js';
import type { Layout } from './formats/layout.js';
import { parquetLayout } from './formats/parquet-layout.js';
import { openText, type Text } from './input/decoding/decode.js';
import type { Source } from './input/source.js';
import { openStored } from './input/tables/zip.js';
import type { FileItem } from './inputs.js';
import { matchesOf, unknownColumn } from './names/names.js';
import { lackOf, type Need, type Plan } from './plan/plan.js';
import { planFor } from './plan/planner.js';
import { linesHaveNoColumns, type Settings } from './query/settings.js';

/** Closes the source. */
export async function withLayout<T>(
  name: string,
  source: Source,
  settings: Settings,
  use: (layout: Layout, text: Text) => T | Promise<T>,
): Promise<T> {
  const opened = [source];
  try {
    const text = await openText(name, opened, settings.encoding);
    if (!text.isParquet) return await use(await layoutOf(name, text, settings), text);
    const layout = await parquetLayout(name, source, text, settings);
    try {
      return await use(layout, text);
    } finally {
      await layout.parquet.close();
    }
  } finally {
    for (const each of opened.reverse()) await each.close();
  }
}

async function peek<T>(file: FileItem, settings: Settings, use: (layout: Layout, plan: Plan) => T): Promise<T> {
  settings.signal?.throwIfAborted();
  const { path, partition } = file;
  const own = { ...settings, partition };
  return withLayout(path, await openStored(file, { reads: 'some' }), own, (layout) =>
    use(layout, planFor(path, layout, own, [])),
  );
}

const lackingIn = ({ needs }: Plan): Need[] => needs.filter(({ id }) => id === undefined);

/** Says whether any of these files has all that a term needs, or may have it further down. It looks only once. */
export function searchIn(files: readonly FileItem[], settings: Settings): (term: string) => Promise<boolean> {
  const searches = new Map<string, Promise<boolean>>();
  async function search(term: string): Promise<boolean> {
    const mayHave = ({ format, isHeaded }: Layout, plan: Plan): boolean =>
      format === 'ndjson' ||
      isHeaded ||
      (plan.columns.length > 0 &&
        !(format === 'lines' && settings.takesLists) &&
        !lackingIn(plan).some((need) => need.term === term));
    for (const file of files) if (file.size === undefined || (await peek(file, settings, mayHave))) return true;
    return false;
  }
  return (term) => {
    if (!searches.has(term)) searches.set(term, search(term));
    return searches.get(term) as Promise<boolean>;
  };
}

/** Refuses a name that this input lacks, unless another may have it. */
export async function checkNames(
  file: string,
  layout: Layout,
  plan: Plan,
  settings: Settings,
  isElsewhere: (term: string) => Promise<boolean>,
): Promise<void> {
  for (const need of lackingIn(plan)) {
    // A file that has lost its header does not lack the column.
    if (!layout.lacksHeader && (await isElsewhere(need.term))) continue;
    if (settings.format === 'lines') throw linesHaveNoColumns();
    throw unknownColumn(lackOf(file, need, layout, plan, settings));
  }
}

/** For a scan whose inputs are read elsewhere. */
export async function checkQuestion(files: readonly FileItem[], settings: Settings): Promise<void> {
  const [first] = files;
  if (first?.size === undefined) return;
  const own = { ...settings, partition: first.partition };
  await peek(first, settings, (layout, plan) => checkNames(first.path, layout, plan, own, searchIn(files, settings)));
}

/** Whether the first of these files has all of these columns at its start. */
export async function startsWithColumns(
  files: readonly FileItem[],
  names: readonly string[],
  settings: Settings,
): Promise<boolean> {
  const [first] = files;
  const has = (_: Layout, { offered }: Plan): boolean =>
    names.every((name) => matchesOf(name, [...offered, ...Object.keys(first.partition?.columns ?? {})]).length > 0);
  return first?.size !== undefined && peek(first, settings, has);
}

// A path that goes on from a table's column: into a map by key, or into a text that holds JSON.
import { describe } from '../../errors.js';
import { startsAsJson } from '../formats/json-names.js';
import type { Layout } from '../formats/layout.js';
import { matchesOf } from '../names/names.js';
import type { Reading } from '../names/reading.js';
import type { Entry } from './unnesting.js';

export interface Inward {
  holder: Entry;
  /** The whole name as the input would spell it, the start that names the holder, and the steps from there. */
  name: string;
  start: string;
  path: string;
  /** The leaf of a map's keys. */
  keys?: number;
}

/** So that a mistyped name stays one, and is not taken for a file of bad rows. */
function mayHoldJson({ position }: Entry, layout: Layout, { nulls }: Reading): boolean {
  if (layout.format === 'lines' || (layout.format === 'log' && !layout.lane.template && !layout.isHeaded)) return false;
  if (!/^(text|bytes)$/.test(layout.parquet?.leaves[position].kind ?? 'text')) return false;
  const values = layout.valuesOf?.(layout.firstField + position) ?? [];
  const filled = values.map((value) => value.trim()).filter((value) => !['', 'null', ...nulls].includes(value));
  return filled.length === 0 || filled.some((value) => startsAsJson(value) || /^\{\s*['\\]/.test(value));
}

/** As Parquet spells it. */
export function mapNamed(wanted: string, { parquet }: Layout): string | undefined {
  const maps = parquet?.leaves.flatMap(({ map }) => map ?? []) ?? [];
  return maps[matchesOf(wanted, maps)[0]];
}

/** For a message about one that is taken as a whole. */
export const aMap = (name: string): string => `a map; name a key, as in ${describe(`${name}.KEY`)}`;

function intoMap(start: string, path: string, layout: Layout, entries: readonly Entry[]): Inward | undefined {
  const map = mapNamed(start, layout);
  if (map === undefined || !path.startsWith('.')) return undefined;
  const own = entries.filter(({ level, position }) => {
    const leaf = layout.parquet?.leaves[position];
    return level === undefined && leaf?.map === map && leaf.unread === undefined;
  });
  const [keys, values] = [own.find(({ name }) => name === `${map}[].key`), `${map}[].value`];
  // Where values are structs, the path ends with one of their fields.
  const fieldOf = ({ name }: Entry): string => name.slice(values.length);
  const [holder] = own
    .filter((entry) => entry.name.startsWith(values) && path.slice(1).endsWith(fieldOf(entry)))
    .sort((a, b) => b.name.length - a.name.length);
  if (keys === undefined || holder === undefined) return undefined;
  const steps = path.slice(0, path.length - fieldOf(holder).length);
  return { holder, name: map + path, start: map, path: steps, keys: keys.position };
}

/** From the longest start of the name that is a column. */
export function inwardOf(
  wanted: string,
  layout: Layout,
  reading: Reading,
  entries: readonly Entry[],
  entryFor: (name: string) => Entry | undefined,
): Inward | undefined {
  for (const { index } of [...wanted.matchAll(/(?<=.)(\.|\[\]\.)/gs)].reverse()) {
    const [typed, path] = [wanted.slice(0, index), wanted.slice(index)];
    const holder = entryFor(typed);
    const start = layout.names[holder?.position ?? -1] === undefined ? typed : (holder?.name ?? typed);
    if (holder !== undefined && mayHoldJson(holder, layout, reading))
      return { holder, name: start + path, start, path };
    const inMap = intoMap(typed, path, layout, entries);
    if (inMap !== undefined) return inMap;
  }
  return undefined;
}

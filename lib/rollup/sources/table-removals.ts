// Asks the logs of a run's Delta tables what became of the sources that those tables no longer have.
import { findRemovals, type Removal } from '../../scan/input/tables/delta-removals.js';
import type { EventFiles } from './event-files.js';
import { prefixOf, type Source, wholePath } from './source.js';

export const isInTable = ({ path }: Source, { tables }: EventFiles): boolean =>
  tables.some((table) => path.startsWith(prefixOf(table.path)));

/** Returns the removals by whole path. The successors are whole paths too. */
export async function findTableRemovals(
  vanished: readonly Source[],
  events: EventFiles,
): Promise<Map<string, Removal>> {
  const all = new Map<string, Removal>();
  for (const { store, path: table } of events.tables) {
    const prefix = prefixOf(table);
    const paths = vanished.map(({ path }) => path).filter((path) => path.startsWith(prefix));
    if (paths.length === 0) continue;
    const removals = await findRemovals(store, wholePath(table), paths);
    for (const path of paths) {
      const removal = removals.get(path);
      if (removal !== undefined) all.set(path, removal);
    }
  }
  return all;
}

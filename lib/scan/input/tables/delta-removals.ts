// What a Delta table's log says of the files that are no longer in the table.
import { inOrder } from '../in-order.js';
import { fileAt, isMissing, type Store } from '../store.js';
import { DELTA_LOG } from './delta.js';
import { type Action, actionsOf } from './delta-actions.js';
import { COMMIT } from './delta-log.js';

const COMMITS_AT_ONCE = 32;

export interface Removal {
  /**
   * A file is `deleted` if its commit added no other, as when old partitions expire. It is `compacted` if its rows only
   * moved to other files, and `rewritten` if the commit, or a later one that removed those files, changed rows.
   */
  kind: 'deleted' | 'compacted' | 'rewritten';
  /** The paths of the files that now hold what is left of its rows. */
  successors: string[];
}

/** `later` holds the removals of all later commits, which may have removed this commit's files in turn. */
function removalIn(added: readonly string[], changesData: boolean, later: ReadonlyMap<string, Removal>): Removal {
  if (added.length === 0) return { kind: 'deleted', successors: [] };
  const successors = [...new Set(added.flatMap((path) => later.get(path)?.successors ?? path))];
  const kinds = added.map((path) => later.get(path)?.kind);
  if (successors.length === 0) return { kind: 'deleted', successors };
  if (changesData || kinds.includes('rewritten')) return { kind: 'rewritten', successors };
  return { kind: kinds.includes('deleted') ? 'deleted' : 'compacted', successors };
}

/**
 * Reads commits from the newest back, until it has found the removal of each of these paths, which start with `table`.
 * A path has no removal if it is still in the table, or its commit has been cleaned up.
 */
export async function findRemovals(
  store: Store,
  table: string,
  paths: readonly string[],
): Promise<Map<string, Removal>> {
  const commits = (await store.list(store.join(table, DELTA_LOG))).filter(({ name }) => COMMIT.test(name)).reverse();
  const { unescape: unescaped }: typeof import('node:querystring') = require('node:querystring');
  const pathOf = ({ path }: { path: string }): string => store.join(table, unescaped(path));
  const removals = new Map<string, Removal>();

  function addCommit(actions: readonly Action[]): void {
    const removed = actions.flatMap(({ remove }) => remove ?? []);
    if (removed.length === 0) return;
    const added = actions.flatMap(({ add }) => add ?? []);
    const changesData = [...added, ...removed].some(({ dataChange }) => dataChange !== false);
    const removal = removalIn(added.map(pathOf), changesData, removals);
    for (const path of removed.map(pathOf)) if (!removals.has(path)) removals.set(path, removal);
  }

  for (let first = 0; first < commits.length && !paths.every((path) => removals.has(path)); first += COMMITS_AT_ONCE) {
    await inOrder(commits.slice(first, first + COMMITS_AT_ONCE), COMMITS_AT_ONCE, {
      async work({ path, file }) {
        try {
          return await actionsOf(file ?? (await fileAt(store, path)));
        } catch (error) {
          // The table's own cleanup removes old commits.
          if (isMissing(error)) return [];
          throw error;
        }
      },
      use: addCommit,
      stop() {},
    });
  }
  return removals;
}

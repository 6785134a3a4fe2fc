// A Delta table's latest version: its newest whole checkpoint, and the commits after that.
import { inOrder } from '../in-order.js';
import { type Entry, fileAt, type Store } from '../store.js';
import { type Action, actionsOf, damagedLog, type FileAction, type Metadata, type Protocol } from './delta-actions.js';

const COMMITS_AT_ONCE = 32;
const CHECKPOINT_PARTS_AT_ONCE = 2;

export const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[\da-f-]{36}\.(?:json|parquet))$/i;

export interface Snapshot {
  protocol: Protocol;
  metadata: Metadata;
  /** Their paths are no longer escaped. */
  files: FileAction[];
}

interface Checkpoint {
  version: number;
  parts: Entry[];
}

/** One whose parts are not all there is still being written, or failed. */
function newestCheckpoint(entries: readonly Entry[]): Checkpoint | undefined {
  const all = new Map<string, Checkpoint & { count: number }>();
  for (const entry of entries) {
    const [, version, count] = CHECKPOINT.exec(entry.name) ?? [];
    if (version === undefined) continue;
    const key = count === undefined ? entry.name : `${version} ${count}`;
    const checkpoint = all.get(key) ?? { version: Number(version), parts: [], count: Number(count ?? 1) };
    checkpoint.parts.push(entry);
    all.set(key, checkpoint);
  }
  return [...all.values()].findLast(({ parts, count }) => parts.length === count);
}

function commitsAfter(log: string, entries: readonly Entry[], version: number): Entry[] {
  const versionOf = ({ name }: Entry): number => Number(COMMIT.exec(name)?.[1] ?? -1);
  const commits = entries.filter((entry) => versionOf(entry) > version);
  if (version < 0 && commits.length === 0) throw damagedLog(log, 'it has no commit');
  const gap = commits.findIndex((entry, i) => versionOf(entry) !== version + 1 + i);
  if (gap >= 0)
    throw damagedLog(log, `the commit of version ${version + 1 + gap} is missing, and no checkpoint covers it`);
  return commits;
}

class Replay {
  protocol: Protocol | undefined = undefined;
  metadata: Metadata | undefined = undefined;
  readonly sidecars: string[] = [];
  /** By path, and then deletion vector: together they are a file's key. */
  readonly files = new Map<string, FileAction>();

  constructor(
    private readonly log: string,
    private readonly resolve: (path: string) => string,
  ) {}

  /** The actions of one commit have no order. */
  apply(actions: readonly Action[]): void {
    for (const { remove } of actions) if (remove) this.files.delete(this.keyOf(remove));
    for (const { add, protocol, metaData, sidecar } of actions) {
      this.protocol = protocol ?? this.protocol;
      this.metadata = metaData ?? this.metadata;
      if (sidecar) this.sidecars.push(this.unescaped(sidecar.path));
      if (!add) continue;
      const { path, size, partitionValues, deletionVector } = add;
      this.files.set(this.keyOf(add), { path: this.unescaped(path), size, partitionValues, deletionVector });
    }
  }

  private keyOf({ path, deletionVector: vector }: FileAction): string {
    const id = vector?.storageType ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : '';
    return `${this.resolve(this.unescaped(path))}\n${id}`;
  }

  private unescaped(path: string): string {
    try {
      return decodeURIComponent(path);
    } catch {
      throw damagedLog(this.log, `the path ${JSON.stringify(path)} is not a valid URI`);
    }
  }
}

/** `resolve` gives one path for all the spellings of a file's. */
export async function readSnapshot(store: Store, log: string, resolve: (path: string) => string): Promise<Snapshot> {
  const entries = await store.list(log);
  const checkpoint = newestCheckpoint(entries);
  const commits = commitsAfter(log, entries, checkpoint?.version ?? -1);
  const replay = new Replay(log, resolve);
  const play = (files: readonly Pick<Entry, 'path' | 'file'>[], width: number, isCommit = false): Promise<void> =>
    inOrder(files, width, {
      work: async ({ path, file }) => actionsOf(file ?? (await fileAt(store, path))),
      use: (actions) => replay.apply(isCommit ? actions : actions.filter(({ remove }) => !remove)),
      stop() {},
    });
  await play(checkpoint?.parts ?? [], CHECKPOINT_PARTS_AT_ONCE);
  // They always lie in this folder, however their paths are given.
  const sidecars = replay.sidecars.map((path) => ({ path: store.join(log, `_sidecars/${path.split('/').at(-1)}`) }));
  await play(sidecars, CHECKPOINT_PARTS_AT_ONCE);
  await play(commits, COMMITS_AT_ONCE, true);
  const { protocol, metadata, files } = replay;
  if (protocol === undefined || metadata === undefined) throw damagedLog(log, 'it has no protocol, or no metadata');
  return { protocol, metadata, files: [...files.values()] };
}

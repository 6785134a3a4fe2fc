// A roll-up's folder, for a writer. It adds a part, and only then removes those that it merged into it. So there is no lock.
import { badInput, badOption, invalidOption } from '../errors.js';
import type { SketchMap } from '../map/sketch-map.js';
import { type FoundPart, partIn } from '../scan/input/folders.js';
import { inOrder } from '../scan/input/in-order.js';
import { isTemporary } from '../scan/input/local/disk.js';
import { nameForPart, QUESTION_FILE, RECORD_FILE } from '../scan/input/part-names.js';
import { isS3Url, isUrl, nameOf, pathOf } from '../scan/input/remote/urls.js';
import { type Entry, isMissing, type Store } from '../scan/input/store.js';
import type { Settings } from '../scan/query/settings.js';
import type { ColumnGroups } from '../scan/query/types.js';
import { Stores } from '../scan/stores.js';
import { partsOf } from './part-writer.js';
import { bytesOf, checksumOf, manifestBeside, manifestOf } from './parts.js';
import { checkSameQuestion, columnNamesOf, digestOf, type Manifest } from './question.js';
import { settingsToCopy, uniteParts } from './reading.js';
import type { Share } from './shares.js';

export const MOST_TRIES = 100;
export const WRITES_AT_ONCE = 8;
// No writer takes this long over one file.
const ABANDONED_MS = 24 * 3600_000;

export const isSameParts = (a: readonly FoundPart[], b: readonly FoundPart[]): boolean =>
  a.length === b.length && a.every(({ path }, i) => path === b[i].path);

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const all = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    (all.get(key) ?? all.set(key, []).get(key))?.push(item);
  }
  return all;
}

/** Gives its path. */
export function checkInto(into: unknown): string {
  if (!(into instanceof URL) && (typeof into !== 'string' || into === ''))
    throw invalidOption('into', "the roll-up's folder", into, TypeError);
  return pathOf(into);
}

export class RollUpFolder {
  readonly store: Store;
  readonly path: string;
  /** As of the last listing. */
  parts: FoundPart[] = [];
  private temporaries: string[] = [];
  private beside: Manifest | undefined = undefined;

  constructor(
    given: string,
    private readonly settings: Settings,
    private readonly stores: Stores,
  ) {
    if (isUrl(given) && !isS3Url(given))
      throw badOption(`a roll-up is written to a folder or to s3://, and not to ${nameOf(given)}`);
    ({ store: this.store, path: this.path } = stores.storeOf(given));
  }

  /** Gives its question, unless it is new. */
  async open(): Promise<Manifest | undefined> {
    await this.list();
    this.beside = await manifestBeside(this.store, this.path);
    return this.parts.length === 0 ? this.beside : this.despiteWriters(() => manifestOf(this.parts, this.beside));
  }

  /** Refuses a folder that another writer has begun with another question. */
  async checkQuestion(manifest: Manifest): Promise<void> {
    if (this.parts.length > 0)
      checkSameQuestion(this.path, (await manifestOf(this.parts, manifest)).question, manifest.question);
  }

  async noteQuestion(manifest: Manifest): Promise<void> {
    if (JSON.stringify(manifest) === JSON.stringify(this.beside)) return;
    await this.store.put(this.store.join(this.path, QUESTION_FILE), Buffer.from(`${JSON.stringify(manifest)}\n`));
    this.beside = manifest;
  }

  /** Each column's groups, in these parts. */
  async read({ question }: Manifest, parts: readonly FoundPart[]): Promise<SketchMap[]> {
    if (parts.length === 0) return [];
    // A scan that fails ends its stores' requests, and there may be another try.
    const totals = await new Stores(this.settings, this.stores.mayBlock).during((stores) =>
      uniteParts(parts, columnNamesOf(question), settingsToCopy(question, this.settings), question, stores),
    );
    return (totals.toResult().columns as ColumnGroups[]).map(({ groups }) => groups);
  }

  /** Puts these periods, of one day, in the place of the `old` parts. False if they were so already. */
  async put(
    manifest: Manifest,
    periods: readonly string[],
    shares: readonly ReadonlyMap<string, Share>[],
    old: readonly FoundPart[],
  ): Promise<boolean> {
    let [twin, isChanged] = [undefined as FoundPart | undefined, false];
    for await (const { bytes, ...span } of partsOf(manifest, periods, shares)) {
      const checksum = checksumOf(bytes);
      const mayBeTwin = old.length === 1 && old[0].checksum === checksum;
      if (mayBeTwin && (await bytesOf(old[0]).catch(() => undefined))?.equals(bytes)) {
        twin = old[0];
        continue;
      }
      const name = nameForPart({ ...span, digest: digestOf(manifest), checksum });
      await this.store.put(this.store.join(this.path, name), bytes);
      isChanged = true;
    }
    const gone = old.filter((part) => part !== twin);
    await inOrder(gone, WRITES_AT_ONCE, { work: ({ path }) => this.store.delete(path), use() {}, stop() {} });
    return isChanged || gone.length > 0;
  }

  async list(): Promise<void> {
    const { store, path } = this;
    const isNew = (error: unknown): boolean =>
      store.isLocal && isMissing(error) && !/not a directory/.test(String(error));
    const entries = await store
      .list(path)
      .catch((error: unknown): Entry[] | Promise<never> => (isNew(error) ? [] : Promise.reject(error)));
    [this.parts, this.temporaries] = [[], []];
    for (const entry of entries) {
      const { name, path: own, kind } = entry;
      const part = kind === 'folder' ? undefined : partIn(store, entry);
      if (part !== undefined) this.parts.push(part);
      else if (isTemporary(name)) this.temporaries.push(own);
      else if (kind === 'folder' || ![QUESTION_FILE, RECORD_FILE, '.DS_Store', '.gitkeep'].includes(name))
        throw badInput(
          `${path}: holds ${own}, which is no part of a roll-up; give a folder that is new, empty or a roll-up`,
        );
    }
  }

  /** Another writer may remove a part that was listed. */
  async despiteWriters<T>(work: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      const { parts } = this;
      try {
        return await work();
      } catch (error) {
        this.settings.signal?.throwIfAborted();
        await this.list();
        if (tries === MOST_TRIES || isSameParts(parts, this.parts)) throw error;
      }
    }
  }

  async removeAbandoned(): Promise<void> {
    for (const path of this.temporaries) {
      const file = await this.store.look(path).catch(() => undefined);
      if (typeof file === 'object' && Date.now() - (file.time ?? Infinity) > ABANDONED_MS)
        await this.store.delete(path);
    }
  }
}

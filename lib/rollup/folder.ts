// A roll-up's folder, for a writer. It adds a part, and only then removes those that it merged into it. So there is no lock.
import { badInput, badOption, incompatible } from '../errors.js';
import type { SketchMap } from '../map/sketch-map.js';
import type { FoundPart } from '../scan/input/folders.js';
import { inOrder } from '../scan/input/in-order.js';
import { isTemporary } from '../scan/input/local/disk.js';
import { nameForPart, partNameOf, QUESTION_FILE, RECORD_FILE } from '../scan/input/part-names.js';
import { isS3Url, isUrl, nameOf } from '../scan/input/remote/urls.js';
import { type Entry, isMissing, type Store } from '../scan/input/store.js';
import type { Settings } from '../scan/query/settings.js';
import { Stores } from '../scan/stores.js';
import { partOf } from './part-writer.js';
import { bytesOf, checksumOf, manifestBeside, manifestOf } from './parts.js';
import { columnNamesOf, differenceOf, digestOf, type Manifest } from './question.js';
import { settingsToCopy, uniteParts } from './reading.js';
import { type Share, sharesOf } from './shares.js';

export const MOST_TRIES = 100;
const WRITES_AT_ONCE = 8;
// No writer takes this long over one file.
const ABANDONED_MS = 24 * 3600_000;

export const isSameParts = (a: readonly FoundPart[], b: readonly FoundPart[]): boolean =>
  a.length === b.length && a.every(({ path }, i) => path === b[i].path);

function byPeriod(parts: readonly FoundPart[]): Map<string, FoundPart[]> {
  const all = new Map<string, FoundPart[]>();
  for (const part of parts) (all.get(part.period) ?? all.set(part.period, []).get(part.period))?.push(part);
  return all;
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

  /**
   * Merges each column's groups into the parts of their `fresh` periods, and gives the periods that this changed. Those that `isReplaced`
   * keep nothing of their old parts.
   */
  async write(
    manifest: Manifest,
    columns: readonly SketchMap[],
    fresh: ReadonlySet<string>,
    isReplaced: (period: string) => boolean,
  ): Promise<string[]> {
    const old = await this.despiteWriters(async () => {
      const all = byPeriod(this.parts);
      // Several parts of one period are what a crash, or two writers, left.
      const touched = [...all].filter(([period, parts]) => fresh.has(period) || parts.length > 1 || isReplaced(period));
      await this.mergeInto(
        columns,
        manifest,
        touched.flatMap(([period, parts]) => (isReplaced(period) ? [] : parts)),
      );
      return new Map(touched);
    });
    if (JSON.stringify(manifest) !== JSON.stringify(this.beside))
      await this.store.put(this.store.join(this.path, QUESTION_FILE), Buffer.from(`${JSON.stringify(manifest)}\n`));
    const byColumn = columns.map((groups) => sharesOf(groups, manifest.question));
    const written: string[] = [];
    await inOrder([...new Set([...fresh, ...old.keys()])].sort(), WRITES_AT_ONCE, {
      work: async (period) => {
        this.settings.signal?.throwIfAborted();
        const shares = byColumn.map((all) => all.get(period));
        return (await this.writePeriod(manifest, period, shares, old.get(period) ?? [])) ? [period] : [];
      },
      use: (periods) => written.push(...periods),
      stop() {},
    });
    await this.removeAbandoned();
    return written;
  }

  private async list(): Promise<void> {
    const { store, path } = this;
    const isNew = (error: unknown): boolean =>
      store.isLocal && isMissing(error) && !/not a directory/.test(String(error));
    const entries = await store
      .list(path)
      .catch((error: unknown): Entry[] | Promise<never> => (isNew(error) ? [] : Promise.reject(error)));
    [this.parts, this.temporaries] = [[], []];
    for (const { name, path: own, kind, file } of entries) {
      const part = kind === 'folder' ? undefined : partNameOf(name);
      if (part !== undefined) this.parts.push({ ...part, store, path: own, file });
      else if (isTemporary(name)) this.temporaries.push(own);
      else if (kind === 'folder' || ![QUESTION_FILE, RECORD_FILE, '.DS_Store', '.gitkeep'].includes(name))
        throw badInput(
          `${path}: holds ${own}, which is no part of a roll-up; give a folder that is new, empty or a roll-up`,
        );
    }
  }

  /** Another writer may remove a part that was listed. */
  private async despiteWriters<T>(work: () => Promise<T>): Promise<T> {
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

  private async mergeInto(
    columns: readonly SketchMap[],
    manifest: Manifest,
    parts: readonly FoundPart[],
  ): Promise<void> {
    const { question } = manifest;
    // Another writer may have been the first.
    const difference =
      this.parts.length > 0 && differenceOf((await manifestOf(this.parts, manifest)).question, question);
    if (difference) throw incompatible(`${this.path}: is a roll-up of another question: ${difference}`);
    if (parts.length === 0) return;
    // A scan that fails ends its stores' requests, and there may be another try.
    const totals = await new Stores(this.settings, this.stores.mayBlock).during((stores) =>
      uniteParts(parts, columnNamesOf(question), settingsToCopy(question, this.settings), question, stores),
    );
    for (const [i, column] of totals.toResult().columns.entries())
      if ('groups' in column) columns[i].merge(column.groups);
  }

  /** False if it was so already. */
  private async writePeriod(
    manifest: Manifest,
    period: string,
    shares: (Share | undefined)[],
    old: readonly FoundPart[],
  ): Promise<boolean> {
    if (shares.some((share) => share !== undefined)) {
      const bytes = await partOf(manifest, period, shares);
      const checksum = checksumOf(bytes);
      const twin =
        old.length === 1 && old[0].checksum === checksum ? await bytesOf(old[0]).catch(() => undefined) : undefined;
      if (twin?.equals(bytes)) return false;
      await this.store.put(
        this.store.join(this.path, nameForPart({ period, digest: digestOf(manifest), checksum })),
        bytes,
      );
    }
    for (const { path } of old) await this.store.delete(path);
    return true;
  }

  private async removeAbandoned(): Promise<void> {
    for (const path of this.temporaries) {
      const file = await this.store.look(path).catch(() => undefined);
      if (typeof file === 'object' && Date.now() - (file.time ?? Infinity) > ABANDONED_MS)
        await this.store.delete(path);
    }
  }
}

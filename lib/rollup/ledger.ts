// Sets a listing against the record: which files to read, what may now be counted wrongly, and what to record.
import { inOrder } from '../scan/input/in-order.js';
import { isWebUrl } from '../scan/input/remote/urls.js';
import { isMissing } from '../scan/input/store.js';
import type { FileItem, Listing } from '../scan/inputs.js';
import type { Stores } from '../scan/stores.js';
import { lossIn } from './changes.js';
import { type FileRecord, keyOf, type Seen, stampOf, startOf } from './record.js';
import { replaceFlags } from './replacing.js';

const LOOKS_AT_ONCE = 16;

interface Due {
  file: FileItem;
  key: string;
  /** Under this name, or the one that it had before. */
  old: Seen | undefined;
  isChanged: boolean;
}

export class Ledger {
  /** The inputs to read. */
  readonly items: Listing['items'] = [];
  skipped = 0;
  /** By key. Undefined takes one out. */
  private readonly changes = new Map<string, Seen | undefined>();
  private readonly due: Due[] = [];
  private readonly listed = new Set<string>();
  private readonly gone = new Map<string, Seen>();
  private readonly thinned = new Set<string>();
  private readonly mended = new Set<string>();

  /** `held` are the periods that have parts. */
  constructor(
    private readonly record: FileRecord,
    { items, folders }: Listing,
    private readonly held: ReadonlySet<string>,
    private readonly isReplaced: (period: string) => boolean,
  ) {
    for (const item of items) {
      const key = 'path' in item && stampOf(item) !== undefined ? keyOf(item) : undefined;
      if (key === undefined) this.items.push(item);
      else if (!this.listed.has(key)) this.add(item as FileItem, key);
    }
    const starts = folders.map(startOf);
    for (const [key, seen] of starts.length > 0 ? record.files : [])
      if (!this.listed.has(key) && starts.some((start) => key.startsWith(start))) this.gone.set(key, seen);
  }

  get files(): FileItem[] {
    return this.due.map(({ file }) => file);
  }

  /** Once the files have been read. Gives warnings. */
  async settle(
    periodsOf: (path: string) => string[],
    marks: ReadonlyMap<unknown, number | undefined>,
    stores: Stores,
  ): Promise<string[]> {
    const losses = await this.findLosses();
    const gained = new Set<string>();
    for (const { file, key, old } of this.due) {
      const periods = periodsOf(file.path).sort();
      if (old === undefined) for (const period of periods) gained.add(period);
      const { size = 0, store, identity } = file;
      const local = store.isLocal && file.member === undefined && { mark: marks.get(file), identity };
      this.changes.set(key, { size, stamp: stampOf(file) ?? '', periods, ...local });
    }
    await this.findOthersGone(gained, stores);
    for (const [key, { periods }] of this.gone) {
      this.changes.set(key, undefined);
      for (const period of periods) this.thinned.add(period);
    }
    const isStale = (period: string): boolean => this.held.has(period) && !this.isReplaced(period);
    const swapped = [...gained].filter(
      (period) => isStale(period) && (this.thinned.has(period) || this.record.thinned.has(period)),
    );
    const stale = losses
      .flatMap((loss) => ({ ...loss, periods: loss.periods.filter(isStale) }))
      .filter(({ periods }) => periods.length > 0);
    const warnings: string[] = [];
    const cure = (periods: string[]): string =>
      `the new rows were merged, and the old ones are still counted; to count those periods afresh from the files that are there now, run with ${replaceFlags(periods, this.held)}`;
    if (stale.length > 0) {
      const others = stale.length > 1 ? ` (likewise ${stale.length - 1} more)` : '';
      warnings.push(`${stale[0].path}: ${stale[0].why}${others}; ${cure(stale.flatMap(({ periods }) => periods))}`);
    }
    if (swapped.length > 0)
      warnings.push(
        `${swapped.length > 1 ? `${swapped.length} periods have` : 'a period has'} both lost and gained files; ${cure(swapped)}`,
      );
    for (const period of [...swapped, ...[...this.thinned, ...this.record.thinned].filter(this.isReplaced)])
      this.mended.add(period);
    return warnings;
  }

  get hasChanges(): boolean {
    return this.changes.size + this.mended.size > 0;
  }

  /** To the record as it is now, which another writer may have changed. */
  applyTo({ files, thinned }: FileRecord): void {
    for (const [key, seen] of this.changes) {
      if (seen === undefined) files.delete(key);
      else files.set(key, seen);
    }
    for (const period of this.thinned) thinned.add(period);
    for (const period of this.mended) thinned.delete(period);
  }

  private add(file: FileItem, key: string): void {
    this.listed.add(key);
    const old = this.record.files.get(key);
    const isChanged = old === undefined || old.size !== file.size || old.stamp !== stampOf(file);
    // A period whose parts were removed is counted again.
    if (isChanged || old.periods.some((period) => !this.held.has(period) || this.isReplaced(period))) {
      this.due.push({ file, key, old, isChanged });
      this.items.push(file);
    } else {
      this.skipped++;
    }
  }

  /** A log that was rotated has lost nothing, though its name is another's. */
  private async findLosses(): Promise<{ path: string; why: string; periods: string[] }[]> {
    const changed = this.due.filter(({ isChanged }) => isChanged);
    const formerly = [...this.gone, ...changed.flatMap(({ key, old }): [string, Seen][] => (old ? [[key, old]] : []))];
    const byIdentity = new Map(
      formerly.filter(([, seen]) => seen.identity !== undefined).map((one) => [one[1].identity, one]),
    );
    const kept = new Set<Seen>();
    const found: { path: string; why: string; old: Seen }[] = [];
    await inOrder(changed, LOOKS_AT_ONCE, {
      work: async (due) => {
        const { file, old } = due;
        const [formerKey, former] = byIdentity.get(file.identity) ?? [];
        if (
          formerKey !== undefined &&
          former !== undefined &&
          former !== old &&
          (await lossIn(file, former)) === undefined
        ) {
          kept.add(former);
          if (this.gone.delete(formerKey)) this.changes.set(formerKey, undefined);
          due.old = former;
        }
        const why = old && (await lossIn(file, old));
        return old && why ? [{ path: file.path, why, old }] : [];
      },
      use: (losses) => found.push(...losses),
      stop() {},
    });
    return found.filter(({ old }) => !kept.has(old)).map(({ path, why, old }) => ({ path, why, periods: old.periods }));
  }

  /** Of files outside the folders that were listed, only those that could matter are looked for. */
  private async findOthersGone(gained: ReadonlySet<string>, stores: Stores): Promise<void> {
    const isGained = (period: string): boolean => gained.has(period);
    const doubtful: [string, Seen][] = [];
    this.record.files.forEach((seen, key) => {
      if (!seen.periods.some(isGained) || this.listed.has(key) || this.gone.has(key) || this.changes.has(key)) return;
      if (!isWebUrl(key) && !String(seen.stamp).startsWith('crc')) doubtful.push([key, seen]);
    });
    await inOrder(doubtful, LOOKS_AT_ONCE, {
      work: ([key, seen]) =>
        stores
          .storeOf(key)
          .store.look(key)
          .catch((error: unknown) => isMissing(error) && this.gone.set(key, seen)),
      use() {},
      stop() {},
    });
  }
}

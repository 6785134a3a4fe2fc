// A query's view of one roll-up folder, while writers change it.
//
// Two things can go wrong between listing a part and reading it. It may have been deleted, because a successor holds its
// rows. Or its name may have been taken again, by a writer that was paused, and is about to learn that it lost. That can
// only happen once the period has a higher part, so a part from files is genuine if a later listing shows none higher.
// In a bucket, reading the version that was listed does the same.
import { dirname } from 'node:path';
import { badInput } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import type { FoundPart, FoundRollUp } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf } from '../../scan/input/part-names.js';
import { isWebUrl } from '../../scan/input/remote/urls.js';
import { isDenied } from '../../scan/input/store.js';
import { isGone, type LoadedPart, loadPart, peekAtTrailer } from '../parts/part-bytes.js';
import type { Question } from '../parts/question.js';
import { DropRules } from './drop-rules.js';
import { MOST_ATTEMPTS, REQUESTS_AT_ONCE, RollUpFolder } from './folder.js';
import { Snapshot, sortEntries } from './snapshot.js';

// Parts are loaded until they take this much memory, and are then handed over.
const BATCH_BYTES = 64 << 20;
// A part that can be listed and not opened, this many times, is not waiting for a successor.
const MOST_MISSES = 5;

const overlaps = (a: FoundPart, b: FoundPart): boolean => a.period <= b.last && b.period <= a.last;

/** The parts that a query wants of one day, and those of them, or of their successors, that have been loaded. */
interface Day {
  day: string;
  wanted: FoundPart[];
  loaded: Map<string, LoadedPart>;
}

export class FolderReader {
  /** The parts that count, in the order of their names. */
  parts: FoundPart[] = [];
  private partsByDay = new Map<string, FoundPart[]>();
  private readonly misses = new Map<string, number>();

  private constructor(
    private readonly found: FoundRollUp,
    private readonly folder: RollUpFolder,
    private readonly question: Question,
    private snapshot: Snapshot,
  ) {
    this.use(snapshot);
  }

  static async open(found: FoundRollUp, question: Question): Promise<FolderReader> {
    const folder = new RollUpFolder(found.store, found.path);
    try {
      if (!isWebUrl(found.path))
        return new FolderReader(
          found,
          folder,
          question,
          await folder.takeSnapshot(question, await folder.list(found.entries)),
        );
    } catch (error) {
      if (found.isChosen !== undefined || !isDenied(error)) throw error;
    }
    // Parts that are named one by one can be read without their folder, on the web or with no right to list it.
    const nothing = sortEntries(found.store, { entries: [], stamp: undefined });
    return new FolderReader(found, folder, question, new Snapshot(nothing, new DropRules([], question)));
  }

  get rules(): DropRules {
    return this.snapshot.rules;
  }

  /** Whether the part has no rows. Only a recount or a drop leaves such a part, so most need no look. */
  async isEmpty(part: FoundPart): Promise<boolean> {
    if (part.kind !== 'files' || (part.sequence === 1 && this.rules.all.length === 0)) return false;
    const trailer = await peekAtTrailer(part).catch((error: unknown) =>
      isGone(error) ? undefined : Promise.reject(error),
    );
    return trailer?.rows === 0;
  }

  /** Call it after reading these parts. Returns whether what was read is certain to be what was listed. */
  async confirm(parts: readonly FoundPart[]): Promise<boolean> {
    const numbered = parts.filter(({ kind, file }) => kind === 'files' && file?.version === undefined);
    if (numbered.length === 0) return true;
    await this.refresh();
    return this.hasAll(numbered);
  }

  /** Whether the latest listing still counts all these parts. */
  hasAll(parts: readonly FoundPart[]): boolean {
    const paths = new Set(this.parts.map(({ path }) => path));
    return parts.every(({ path }) => paths.has(path));
  }

  /** Lists the folder again, unless it has not changed, or its parts were named one by one. */
  async refresh(): Promise<void> {
    const { store, path } = this.folder;
    const { stamp } = this.snapshot.contents;
    if (this.found.isChosen === undefined) return;
    if (stamp !== undefined && stamp === (await store.changeStampOf?.(path))) return;
    this.use(await this.folder.takeSnapshot(this.question));
  }

  /**
   * Yields the bytes of these parts or of their successors, some days at a time. It keeps what it has loaded when a writer
   * overtakes it, and fetches only what is new, so a busy folder cannot starve it.
   */
  async *load(wanted: readonly FoundPart[], signal: AbortSignal | undefined): AsyncGenerator<LoadedPart[]> {
    const waiting = Array.from(
      groupBy(wanted, ({ period }) => dayOf(period)),
      ([day, parts]): Day => ({ day, wanted: parts, loaded: new Map() }),
    );
    while (waiting.length > 0) {
      const batch: Day[] = [];
      for (let bytes = 0; waiting.length > 0 && bytes < BATCH_BYTES; ) {
        signal?.throwIfAborted();
        const days = waiting.splice(0, REQUESTS_AT_ONCE);
        bytes += await this.fetch(days);
        batch.push(...days);
      }
      yield await this.settle(batch, signal);
    }
  }

  private use(snapshot: Snapshot): void {
    const { isChosen, parts: named } = this.found;
    const { rules } = snapshot;
    const source = isChosen === undefined ? new Snapshot({ ...snapshot.contents, parts: named }, rules) : snapshot;
    this.snapshot = snapshot;
    this.parts = source
      .current()
      .filter((part) => isChosen?.(part.name) !== false && rules.reach(part) !== 'all')
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    this.partsByDay = groupBy(this.parts, ({ period }) => dayOf(period));
  }

  /** Returns the parts that now hold the rows which are wanted of a day. */
  private neededFor({ day, wanted }: Day): FoundPart[] {
    return (this.partsByDay.get(day) ?? []).filter((part) => wanted.some((one) => overlaps(one, part)));
  }

  /** Loads the parts that these days lack, as far as they are still there, and returns their bytes in all. */
  private async fetch(days: readonly Day[]): Promise<number> {
    const lacking = days.flatMap((day) =>
      this.neededFor(day).flatMap((part) => (day.loaded.has(part.path) ? [] : { day, part })),
    );
    // Streams soon compact their latest parts, so those are fetched first.
    lacking.sort((a, b) => Number(b.part.kind === 'live') - Number(a.part.kind === 'live'));
    const sizes = await mapInOrder(lacking, REQUESTS_AT_ONCE, async ({ day, part }) => {
      try {
        const loaded = await loadPart(part);
        day.loaded.set(part.path, loaded);
        return loaded.bytes.length;
      } catch (error) {
        const misses = 1 + (this.misses.get(part.path) ?? 0);
        this.misses.set(part.path, misses);
        if (!isGone(error) || misses === MOST_MISSES) throw error;
        return 0;
      }
    });
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  /** Fetches and lists again until each day has all the parts of one listing, with those from files confirmed. */
  private async settle(batch: readonly Day[], signal: AbortSignal | undefined): Promise<LoadedPart[]> {
    const settled: LoadedPart[][] = [];
    let open = batch;
    for (let attempts = 1; open.length > 0; attempts++) {
      signal?.throwIfAborted();
      if (attempts > MOST_ATTEMPTS)
        throw badInput(`${dirname(open[0].wanted[0].path)}: the roll-up changes faster than it can be read`);
      await this.fetch(open);
      const candidates = open.map((day) => this.neededFor(day).map(({ path }) => day.loaded.get(path)));
      await this.refresh();
      open = open.filter((day, i) => {
        const loaded = candidates[i].filter((one) => one !== undefined);
        const counted = new Set(this.neededFor(day).map(({ path }) => path));
        const isGenuine = ({ part }: LoadedPart): boolean =>
          part.kind !== 'files' || part.file?.version !== undefined || counted.has(part.path);
        const isSettled = loaded.length === candidates[i].length && loaded.every(isGenuine);
        if (isSettled) settled.push(loaded);
        else for (const path of day.loaded.keys()) if (!counted.has(path)) day.loaded.delete(path);
        return !isSettled;
      });
    }
    return settled.flat();
  }
}

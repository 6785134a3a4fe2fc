// Reads and replaces the parts from files, as one snapshot shows them.
//
// A writer reads a period's part, creates the next number if it is absent, and lists again. It has won only if its part
// is then the period's highest, because a number that has been deleted can be created a second time. A writer that has
// lost starts over from a new snapshot.
//
// Replacing a period also takes in any parts of version 1 that hold rows of it. Those count until they are deleted, which
// is once every one of their periods has its successor.
import { groupBy } from '../../group-by.js';
import { periodsIn } from '../../period-labels.js';
import type { FoundPart } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf, isSpanning } from '../../scan/input/part-names.js';
import { REQUESTS_AT_ONCE } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { isDamage, isGone, type LoadedPart, loadPart } from '../parts/part-bytes.js';
import { decodeParts, type Runtime } from '../parts/part-reader.js';
import type { PeriodRows, RowsByPeriod } from '../parts/period-rows.js';
import type { Question } from '../parts/question.js';
import type { PeriodSources } from '../sources/source.js';
import { readPeriodSources, type SourceIndex } from '../sources/source-index.js';
import type { RollUpWriter } from './writer.js';

// Parts are read once for their sources and again for their rows. This many of their bytes are kept between the two.
const CACHE_BYTES = 64 << 20;
// Periods are decoded together until their parts take this much.
const BATCH_BYTES = 32 << 20;
const BATCH_PERIODS = 256;

/** Another writer has changed the folder, so the work must start over from a new snapshot. */
export class Overtaken extends Error {}

/** What the folder holds of one period. */
export interface StoredPeriod extends PeriodSources {
  /** Set if the period's part is damaged, or was deleted by hand. The sources are then what the index remembers. */
  loss?: Error | 'deleted' | undefined;
  /** Set if the period should be written even with nothing new, since it has a part of version 1 or a stale one. */
  isOutdated?: boolean | undefined;
}

export class FileParts {
  private readonly version1ByDay: Map<string, FoundPart[]>;
  private readonly cache = new Map<string, LoadedPart>();
  private cachedBytes = 0;
  private readonly spanning = new Map<FoundPart, Promise<RowsByPeriod>>();
  private readonly described = new Map<string, StoredPeriod>();
  /** The parts of version 1 whose rows each described period has yet to take in. */
  private readonly unabsorbed = new Map<string, FoundPart[]>();
  /** The number that each period's highest part must still have, for what was read and written here to stand. */
  private readonly expected = new Map<string, number>();
  private readonly published = new Map<string, PeriodSources>();
  private hasLost = false;

  constructor(
    readonly snapshot: Snapshot,
    private readonly index: SourceIndex,
    private readonly question: Question,
    private readonly runtime: Runtime,
  ) {
    this.version1ByDay = groupBy(snapshot.version1, ({ period }) => dayOf(period));
  }

  /** Brings the index up to date with the snapshot. */
  async updateIndex(): Promise<void> {
    const { snapshot } = this;
    const load = (period: string): Promise<LoadedPart> => this.load(snapshot.fromFiles.get(period) as FoundPart);
    for (const period of await this.index.catchUp(snapshot, load))
      this.expected.set(period, snapshot.sequenceOf(period));
  }

  /** Lists the periods that have, or may have, a part that is not live. */
  periods(): string[] {
    const { fromFiles, version1 } = this.snapshot;
    const { bucket } = this.question.by[0];
    return [...new Set([...fromFiles.keys(), ...version1.flatMap((part) => periodsIn(part, bucket))])];
  }

  /** Whether the index remembers a part that is not there. */
  wasDeleted(period: string): boolean {
    const sequence = this.index.sequences.get(period);
    if (sequence === undefined || this.snapshot.fromFiles.has(period)) return false;
    return sequence > 0 || this.version1Of(period).length === 0;
  }

  /**
   * Lists the periods whose parts of version 1 should go even with nothing new: those that a crash has left beside their
   * successors, and the undated one, whose empty time other tools cannot read as a date.
   */
  findOutdated(): string[] {
    if (this.version1ByDay.size === 0) return [];
    return ['', ...this.snapshot.fromFiles.keys()].filter((period) => this.version1Of(period).length > 0);
  }

  /** Describes these periods, and any others that share a part of version 1 with them. */
  async describe(periods: Iterable<string>): Promise<ReadonlyMap<string, StoredPeriod>> {
    let wanted = [...periods];
    while (wanted.length > 0) {
      const unknown = [...new Set(wanted)].filter(
        (one) => !this.described.has(one) && !this.snapshot.rules.hasRemoved(one),
      );
      await mapInOrder(unknown, REQUESTS_AT_ONCE, async (period) => {
        this.expected.set(period, this.snapshot.sequenceOf(period));
        this.described.set(period, await this.describeOne(period));
      });
      const shared = new Set(unknown.flatMap((period) => this.version1Of(period).filter(isSpanning)));
      wanted = (await mapInOrder([...shared], 1, (part) => this.periodsWithRows(part))).flat();
    }
    return this.described;
  }

  /** Describes the periods that these parts have rows of. */
  async describeParts(parts: readonly FoundPart[]): Promise<ReadonlyMap<string, StoredPeriod>> {
    return this.describe((await mapInOrder(parts, 1, (part) => this.periodsWithRows(part))).flat());
  }

  /**
   * Calls `use` with the rows of each of these periods, less any that the rules drop, for a few periods at once. The
   * periods must have been described. One has no rows if its part is damaged or deleted, or `needsRows` says so.
   */
  async forEachPeriod(
    periods: readonly string[],
    use: (period: string, rows: PeriodRows) => unknown,
    needsRows: (period: string) => boolean = () => true,
  ): Promise<void> {
    const partsOf = (period: string): FoundPart[] => (needsRows(period) ? this.partsWithRows(period) : []);
    for (let next = 0; next < periods.length; ) {
      const first = next;
      const parts: LoadedPart[] = [];
      for (let bytes = 0; next < periods.length && bytes < BATCH_BYTES && next - first < BATCH_PERIODS; ) {
        const step = periods.slice(next, next + REQUESTS_AT_ONCE);
        const single = step.flatMap(partsOf).filter((part) => !isSpanning(part));
        for (const loaded of await mapInOrder(single, REQUESTS_AT_ONCE, (part) => this.load(part))) {
          parts.push(loaded);
          bytes += loaded.bytes.length;
        }
        next += step.length;
      }
      const decoded = await decodeParts(parts, this.question, this.runtime);
      await mapInOrder(periods.slice(first, next), REQUESTS_AT_ONCE, async (period) => {
        const rows = decoded.get(period);
        for (const part of partsOf(period).filter(isSpanning))
          rows.merge((await this.decodeSpanning(part)).get(period));
        this.snapshot.rules.filter(period, rows);
        await use(period, rows);
      });
    }
  }

  /** Tries to make this the period's next part, and returns whether it took the number. `confirm` says if that stands. */
  async publish(writer: RollUpWriter, period: string, rows: PeriodRows, given: PeriodSources): Promise<boolean> {
    const { snapshot } = this;
    // A deleted part's number is not used again, in case the part is restored.
    const sequence = 1 + (snapshot.fromFiles.get(period)?.sequence ?? this.index.sequences.get(period) ?? 0);
    const absorbed = this.version1Of(period).map(({ name }) => name);
    const { sources, hasUnnamedSources, hasVersion1Counts } = given;
    const stored = {
      sources,
      hasUnnamedSources,
      hasVersion1Counts,
      absorbed: absorbed.length > 0 ? absorbed : undefined,
    };
    const replaced = [snapshot.fromFiles.get(period) ?? [], this.version1Of(period)].flat();
    const isCreated = await writer.publishFromFiles(period, sequence, rows, stored, snapshot.rules, replaced);
    this.hasLost ||= !isCreated;
    if (isCreated) {
      this.expected.set(period, sequence);
      this.published.set(period, stored);
    }
    return isCreated;
  }

  /**
   * Lists the folder again, and deletes the parts that have been replaced. The work is confirmed if no other writer has
   * changed a period that was read or written here. If there was none, it lists only with `mustList`.
   */
  async confirm(writer: RollUpWriter, mustList = false): Promise<{ after: Snapshot; isConfirmed: boolean }> {
    const after = this.expected.size === 0 && !mustList ? this.snapshot : await writer.takeSnapshot();
    const stands = (period: string): boolean => after.sequenceOf(period) === this.expected.get(period);
    for (const [period, sources] of this.published)
      if (stands(period)) this.index.setPeriod(period, after.sequenceOf(period), sources);
    const isTakenIn = (period: string): boolean =>
      after.rules.hasRemoved(period) || (this.published.has(period) && stands(period));
    const ofPublished = [...this.published.keys()].flatMap((period) => this.version1Of(period));
    const touched = new Set([...ofPublished, ...this.spanning.keys()]);
    const replaced: FoundPart[] = [];
    for (const part of touched) if ((await this.periodsWithRows(part)).every(isTakenIn)) replaced.push(part);
    await writer.remove(replaced);
    await writer.removeLeftovers(after);
    return { after, isConfirmed: !this.hasLost && [...this.expected.keys()].every(stands) };
  }

  private version1Of(period: string): FoundPart[] {
    return (this.version1ByDay.get(dayOf(period)) ?? []).filter((part) => part.period <= period && period <= part.last);
  }

  /** Any period in a damaged part's span may have had rows. */
  private async periodsWithRows(part: FoundPart): Promise<string[]> {
    if (!isSpanning(part)) return [part.period];
    try {
      return (await this.decodeSpanning(part)).periods();
    } catch (error) {
      if (isDamage(error)) return periodsIn(part, this.question.by[0].bucket);
      throw error;
    }
  }

  private partsWithRows(period: string): FoundPart[] {
    if (this.described.get(period)?.loss !== undefined) return [];
    return [this.snapshot.fromFiles.get(period) ?? [], this.unabsorbed.get(period) ?? []].flat();
  }

  private async describeOne(period: string): Promise<StoredPeriod> {
    const { snapshot, index } = this;
    if (this.wasDeleted(period)) return { ...index.recall(period), loss: 'deleted' };
    const part = snapshot.fromFiles.get(period);
    const version1 = this.version1Of(period);
    try {
      const loaded = part && (await this.load(part));
      const own = loaded === undefined ? index.recall(period) : await readPeriodSources(loaded);
      const unabsorbed: FoundPart[] = [];
      for (const old of version1.filter(({ name }) => !own.absorbed?.includes(name))) {
        const hasRows = isSpanning(old) ? (await this.decodeSpanning(old)).has(period) : await this.load(old);
        if (hasRows) unabsorbed.push(old);
      }
      this.unabsorbed.set(period, unabsorbed);
      return {
        ...own,
        hasVersion1Counts: own.hasVersion1Counts ?? (unabsorbed.length > 0 || undefined),
        isOutdated:
          version1.length > 0 || (loaded !== undefined && snapshot.rules.isStale(loaded.part, loaded.trailer)),
      };
    } catch (error) {
      if (!isDamage(error)) throw error;
      const remembered = index.recall(period);
      const isRemembered = (index.sequences.get(period) ?? 0) === snapshot.sequenceOf(period);
      return {
        sources: remembered.sources,
        hasUnnamedSources: isRemembered ? remembered.hasUnnamedSources : true,
        hasVersion1Counts: version1.length > 0 || undefined,
        loss: error,
      };
    }
  }

  private decodeSpanning(part: FoundPart): Promise<RowsByPeriod> {
    const decode = async (): Promise<RowsByPeriod> => decodeParts([await this.load(part)], this.question, this.runtime);
    const rows = this.spanning.get(part) ?? decode();
    this.spanning.set(part, rows);
    return rows;
  }

  private async load(part: FoundPart): Promise<LoadedPart> {
    this.runtime.signal?.throwIfAborted();
    const cached = this.cache.get(part.path);
    if (cached !== undefined) return cached;
    const loaded = await loadPart(part).catch((error: unknown) =>
      Promise.reject(isGone(error) ? new Overtaken(part.path, { cause: error }) : error),
    );
    if (this.cachedBytes + loaded.bytes.length <= CACHE_BYTES) {
      this.cache.set(part.path, loaded);
      this.cachedBytes += loaded.bytes.length;
    }
    return loaded;
  }
}

// An index of which periods name which sources, so that a run with little to do opens few parts.
//
// It is a cache. It records the number of the part that it took each period from, and reads again any part that has
// another. So it may be lost, and any writer's copy is as good as another's. It is the only memory of a period whose part
// was deleted by hand, and of the files that a roll-up of version 1 had read.
import { mapInOrder } from '../../scan/input/in-order.js';
import { INDEX_FILE } from '../../scan/input/part-names.js';
import { Spellings, type Style } from '../../scan/remarks/spellings.js';
import { REQUESTS_AT_ONCE, type RollUpFolder } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { digestQuestion, VERSION } from '../parts/manifest.js';
import { isDamage, type LoadedPart, METADATA_KEYS, readIfThere, readMetadata } from '../parts/part-bytes.js';
import type { Question } from '../parts/question.js';
import { type FileVersion, idOf, isSameVersion, type PeriodSources, type Source } from './source.js';

const MOST_INPUTS = 100;

export interface IndexEntry {
  source: Source;
  /** The periods that name the source, and those of its periods that were dropped or deleted. */
  periods: string[];
}

interface StoredIndex {
  version: number;
  digest: string;
  sequences: [period: string, sequence: number][];
  thinned: string[];
  deleted: string[];
  inputs: string[];
  styles?: Style[];
  files: IndexEntry[];
}

interface Version1Record {
  thinned: string[];
  files: [path: string, file: Omit<FileVersion, 'path'> & { periods: string[]; mark?: number }][];
}

export const isComplete = ({ source, periods }: IndexEntry): boolean => periods.length >= source.periodCount;

export async function readPeriodSources(part: LoadedPart): Promise<PeriodSources> {
  return JSON.parse((await readMetadata(part, METADATA_KEYS.sources)) ?? '{"sources":[]}');
}

function convertVersion1({ thinned, files }: Version1Record): Omit<StoredIndex, 'version' | 'digest'> {
  const entries = files.map(([path, { size, stamp, mark, periods }]): IndexEntry => {
    const dated = periods.filter((period) => period !== '');
    const span = { firstPeriod: dated[0], lastPeriod: dated.at(-1) };
    return { source: { path, size, stamp, mark, periodCount: periods.length, ...span }, periods };
  });
  const periods = new Set([...entries.flatMap((entry) => entry.periods), ...thinned]);
  return { sequences: Array.from(periods, (period) => [period, 0]), thinned, deleted: [], inputs: [], files: entries };
}

export class SourceIndex {
  /** The number of the part that each period was taken from, which is 0 for version 1. */
  readonly sequences = new Map<string, number>();
  /** The periods that have sources which this index does not list, because they have expired. */
  readonly thinned = new Set<string>();
  /** The periods whose parts were deleted by hand, and are not to be built again. */
  readonly deleted = new Set<string>();
  /** The latest inputs that had files. It is no mistake if one of them is now empty. */
  readonly inputs = new Set<string>();
  /** How the sources write their values, so that a later file cannot count one twice. */
  styles: Style[] = [];
  private readonly byPath = new Map<string, IndexEntry[]>();
  /** The same entries. It is built when it is first needed, since a run with nothing new does not need it. */
  private byPeriod: Map<string, Set<IndexEntry>> | undefined = undefined;
  private hasChanged = false;

  /** Read the file before listing the folder, or a part that is newer than the listing would seem to have been deleted. */
  static readFile(folder: RollUpFolder): Promise<Buffer | undefined> {
    return readIfThere(folder.store, folder.pathOf(INDEX_FILE));
  }

  /** A file that is damaged, or of another question, gives an empty index. */
  static parse(bytes: Buffer | undefined, question: Question): SourceIndex {
    try {
      const stored = JSON.parse(String(bytes));
      if (stored.digest !== digestQuestion(question, stored.version)) return new SourceIndex();
      const index = SourceIndex.fromStored(stored.version === 1 ? convertVersion1(stored) : stored);
      index.hasChanged = stored.version !== VERSION;
      return index;
    } catch {
      return new SourceIndex();
    }
  }

  private static fromStored(stored: Omit<StoredIndex, 'version' | 'digest'>): SourceIndex {
    const index = new SourceIndex();
    for (const [period, sequence] of stored.sequences) index.sequences.set(period, sequence);
    for (const period of stored.thinned) index.thinned.add(period);
    for (const period of stored.deleted) index.deleted.add(period);
    for (const input of stored.inputs) index.inputs.add(input);
    const spellings = new Spellings();
    spellings.add(stored.styles ?? []);
    index.styles = spellings.toData();
    for (const entry of stored.files) {
      if (!Array.isArray(entry.periods)) throw new Error('a file has no periods');
      index.add(entry);
    }
    return index;
  }

  async save(folder: RollUpFolder, question: Question): Promise<void> {
    if (!this.hasChanged) return;
    const stored: StoredIndex = {
      version: VERSION,
      digest: digestQuestion(question),
      sequences: [...this.sequences],
      thinned: [...this.thinned],
      deleted: [...this.deleted],
      inputs: [...this.inputs].slice(-MOST_INPUTS),
      styles: this.styles,
      files: this.entries(),
    };
    await folder.store.put(folder.pathOf(INDEX_FILE), Buffer.from(`${JSON.stringify(stored)}\n`));
    this.hasChanged = false;
  }

  entries(): IndexEntry[] {
    const entries: IndexEntry[] = [];
    for (const versions of this.byPath.values()) for (const entry of versions) entries.push(entry);
    return entries;
  }

  /** Returns the entries of all the versions of a file. */
  versionsOf(path: string): readonly IndexEntry[] {
    return this.byPath.get(path) ?? [];
  }

  find(source: Source): IndexEntry | undefined {
    return this.versionsOf(source.path).find((entry) => idOf(entry.source) === idOf(source));
  }

  /** Returns the entry of the latest attempt at this version of a file. */
  findLatest(version: FileVersion): IndexEntry | undefined {
    let latest: IndexEntry | undefined;
    for (const entry of this.versionsOf(version.path)) {
      const isLater = latest === undefined || (entry.source.attempt ?? 0) > (latest.source.attempt ?? 0);
      if (isLater && isSameVersion(entry.source, version)) latest = entry;
    }
    return latest;
  }

  /** Returns what is remembered of a period whose part cannot say. */
  recall(period: string): PeriodSources {
    const sources = Array.from(this.entriesOf(period), ({ source }) => source);
    return { sources, hasUnnamedSources: this.thinned.has(period) || undefined };
  }

  /** Takes in the parts that other writers have made, and returns their periods. A damaged part is left as it was known. */
  async catchUp(snapshot: Snapshot, load: (period: string) => Promise<LoadedPart>): Promise<string[]> {
    const outdated = [...snapshot.fromFiles.values()].filter(
      ({ period, sequence }) => this.sequences.get(period) !== sequence || this.deleted.has(period),
    );
    await mapInOrder(outdated, REQUESTS_AT_ONCE, async ({ period, sequence }) => {
      try {
        this.setPeriod(period, sequence, await readPeriodSources(await load(period)));
      } catch (error) {
        if (!isDamage(error)) throw error;
      }
    });
    if (snapshot.rules.all.length > 0) {
      snapshot.rules.prepareFor([...this.sequences.keys()]);
      for (const period of this.sequences.keys()) if (snapshot.rules.hasRemoved(period)) this.forgetPeriod(period);
    }
    return outdated.map(({ period }) => period);
  }

  /** Records what a period's part says. */
  setPeriod(period: string, sequence: number, { sources, hasUnnamedSources }: PeriodSources): void {
    const named = new Set(sources.filter(({ isRetired }) => !isRetired).map((source) => this.enter(source)));
    for (const entry of [...this.entriesOf(period)]) if (!named.has(entry)) this.unlink(entry, period);
    for (const entry of named) this.link(entry, period);
    this.sequences.set(period, sequence);
    this.deleted.delete(period);
    if (hasUnnamedSources || named.size < sources.length) this.thinned.add(period);
    else this.thinned.delete(period);
    this.hasChanged = true;
  }

  setStyles(styles: Style[]): void {
    this.hasChanged ||= JSON.stringify(styles) !== JSON.stringify(this.styles);
    this.styles = styles;
  }

  markDeleted(period: string): void {
    this.hasChanged ||= !this.deleted.has(period);
    this.deleted.add(period);
    this.thinned.add(period);
  }

  /** Records a file that has been read. `isClosed` chooses the periods that take no rows, and so will never name it. */
  addRead(source: Source, periods: Iterable<string>, isClosed: (period: string) => boolean): void {
    const entry = this.enter(source);
    for (const period of periods) if (isClosed(period)) this.link(entry, period);
    for (const other of this.versionsOf(source.path)) {
      if (other === entry) continue;
      for (const period of other.periods.filter(isClosed)) this.unlink(other, period);
      if (other.periods.length === 0) this.remove(other);
    }
    this.hasChanged = true;
  }

  /** Forgets a file that has expired. Its periods' parts still name it. */
  forget(entry: IndexEntry): void {
    for (const period of entry.periods) {
      if (this.sequences.has(period)) this.thinned.add(period);
      this.byPeriod?.get(period)?.delete(entry);
    }
    this.remove(entry);
    this.hasChanged = true;
  }

  private forgetPeriod(period: string): void {
    this.sequences.delete(period);
    this.thinned.delete(period);
    this.deleted.delete(period);
    this.hasChanged = true;
  }

  private add(entry: IndexEntry): IndexEntry {
    const { path } = entry.source;
    const versions = this.byPath.get(path);
    this.byPath.set(path, versions === undefined ? [entry] : [...versions, entry]);
    return entry;
  }

  private remove(entry: IndexEntry): void {
    const { path } = entry.source;
    const others = this.versionsOf(path).filter((other) => other !== entry);
    if (others.length === 0) this.byPath.delete(path);
    else this.byPath.set(path, others);
  }

  /** Returns the source's entry, which is new if need be, with the source's latest fields. */
  private enter(source: Source): IndexEntry {
    const entry = this.find(source) ?? this.add({ source, periods: [] });
    entry.source = source;
    if (source.input !== undefined) {
      this.inputs.delete(source.input);
      this.inputs.add(source.input);
    }
    return entry;
  }

  private entriesOf(period: string): Set<IndexEntry> {
    if (this.byPeriod === undefined) {
      this.byPeriod = new Map();
      for (const entry of this.entries()) for (const own of entry.periods) this.entriesOf(own).add(entry);
    }
    const entries = this.byPeriod.get(period) ?? new Set();
    this.byPeriod.set(period, entries);
    return entries;
  }

  private link(entry: IndexEntry, period: string): void {
    const entries = this.entriesOf(period);
    if (!entries.has(entry)) entry.periods.push(period);
    entries.add(entry);
  }

  private unlink(entry: IndexEntry, period: string): void {
    this.entriesOf(period).delete(entry);
    entry.periods.splice(entry.periods.indexOf(period), 1);
    if (entry.periods.length === 0) this.remove(entry);
  }
}

// Decides what has become of each source since it was counted. docs/upkeep.md has the same rules for users.
//
// The evidence is taken in this order: the file's version; its bytes, which show an append or a rename; a Delta table's
// log; and the times of its rows. A source that seems to have been rewritten is only a suspect. Its period is then
// counted again, and that shows whether any value is gone.
import { groupBy } from '../../group-by.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import type { Removal } from '../../scan/input/tables/delta-removals.js';
import { Arrivals } from './arrivals.js';
import { type Comparison, compareWithSource, fingerprintOf } from './continuation.js';
import type { EventFiles } from './event-files.js';
import type { ReadFile } from './event-reader.js';
import { digestOptions, idOf, isSameVersion, type PeriodSources, type Source } from './source.js';
import type { SourceIndex } from './source-index.js';
import { isInTable } from './table-removals.js';
import { type Cover, findCovers, isEmptyLog, isNextBatch } from './times.js';

const COMPARISONS_AT_ONCE = 16;
// Files that start at the same time as a source may be that source under a new name. With bare dates there can be many.
const MOST_RENAME_CANDIDATES = 3;

export type Fate =
  /** The file is as it was. */
  | 'current'
  /** The file lies outside the run's inputs, and nothing has called for a look at it. */
  | 'unchecked'
  /** Other sources now hold all its rows: it was appended to, renamed, or compacted by a Delta table. */
  | 'continued'
  /** It was read with the wrong options, or while it grew. */
  | 'misread'
  /** Its last line was not finished when it was read. */
  | 'halfWritten'
  /** It was rewritten, or other files took its place. */
  | 'rewritten'
  /** Its rows are no longer in any file, and their values stay. */
  | 'expired';

export interface Verdict {
  fate: Fate;
  /** The path of the file that has the source's place now. */
  successor?: string | undefined;
  /** Set if the times and the number of rows say that all its rows moved to new files. */
  hasMoved?: boolean | undefined;
  /** Set if only this run's new files show the verdict, so that a later run may not reach it again. */
  isFleeting?: boolean | undefined;
  /** Set for a source that is gone from a folder which this run does not read, and so may only have a new name. */
  mayBeRenamed?: boolean | undefined;
  /** Set for an expired source if no later run should judge it again. */
  isFinal?: boolean | undefined;
}

export interface Evidence {
  events: EventFiles;
  index: SourceIndex;
  /** The files that were new or changed, by whole path. */
  changed: ReadonlyMap<string, ReadFile>;
  removals: ReadonlyMap<string, Removal>;
}

/** What the bytes of the changed files say of one source. */
interface Lineage {
  /** The file that starts with all the source's bytes, if any does. */
  continuation?: { file: ReadFile; comparison: Comparison } | undefined;
  /** How the changed file with the source's own path compares. */
  own?: Comparison | undefined;
}

const continues = (comparison: Comparison): boolean => comparison === 'continued' || comparison === 'halfWritten';

export class Judge {
  private readonly byFingerprint: Map<string | undefined, ReadFile[]>;
  private readonly byFirstTime: Map<number | undefined, ReadFile[]>;
  private readonly lineages = new Map<string, Lineage>();

  constructor(private readonly evidence: Evidence) {
    this.byFingerprint = groupBy(evidence.changed.values(), ({ source }) => fingerprintOf(source));
    this.byFirstTime = groupBy(evidence.changed.values(), ({ source }) => source.firstMs);
  }

  /** Returns a verdict on every source that these periods name, by the source's id. */
  async judge(periods: ReadonlyMap<string, PeriodSources>): Promise<Map<string, Verdict>> {
    const verdicts = new Map<string, Verdict>();
    const open: Source[] = [];
    await mapInOrder(distinctSources(periods), COMPARISONS_AT_ONCE, async (source) => {
      const verdict = this.judgeByVersion(source) ?? (await this.judgeByBytes(source)) ?? this.judgeByLog(source);
      if (verdict === undefined) open.push(source);
      else verdicts.set(idOf(source), verdict);
    });
    const arrivals = this.findArrivals(periods);
    // A source that an earlier run saw expire is judged apart, so that its rows do not count as missing from a compaction.
    const recent = open.filter((source) => this.evidence.index.find(source) !== undefined);
    const earlier = open.filter((source) => this.evidence.index.find(source) === undefined);
    const moves = new Map(
      [recent, earlier].flatMap((some) => [...findCovers(some, (source) => arrivals.beside(source))]),
    );
    const replacements = this.findReplacements(recent, earlier, arrivals);
    await mapInOrder(open, COMPARISONS_AT_ONCE, async (source) => {
      verdicts.set(idOf(source), await this.judgeByTimes(source, moves.get(source), replacements.get(source)));
    });
    return verdicts;
  }

  private judgeByVersion(source: Source): Verdict | undefined {
    const { events, changed } = this.evidence;
    const read = changed.get(source.path);
    const listed = read?.file ?? events.files.get(source.path);
    if (listed !== undefined && isSameVersion(listed, source)) {
      const isReadAgain = read !== undefined && idOf(read.source) !== idOf(source);
      return isReadAgain ? { fate: 'misread', successor: source.path } : { fate: 'current' };
    }
    // If the path holds another version that is already counted, this one had expired before that came.
    if (source.isRetired || (listed !== undefined && read === undefined)) return { fate: 'expired', isFinal: true };
    const { replacedBy } = source;
    if (replacedBy === undefined || !events.files.has(replacedBy.path)) return undefined;
    return { fate: 'rewritten', successor: replacedBy.path, hasMoved: replacedBy.hasMoved };
  }

  private async judgeByBytes(source: Source): Promise<Verdict | undefined> {
    const lineage = this.lineages.get(idOf(source)) ?? (await this.traceLineage(source));
    this.lineages.set(idOf(source), lineage);
    if (lineage.continuation === undefined) return undefined;
    const { file, comparison } = lineage.continuation;
    const successor = file.source.path;
    const hadWrongOptions =
      source.triedOptions !== undefined && digestOptions(source.reading) !== digestOptions(file.source.reading);
    if (source.hasGrown || hadWrongOptions) return { fate: 'misread', successor };
    return { fate: comparison === 'halfWritten' ? 'halfWritten' : 'continued', successor };
  }

  private async traceLineage(source: Source): Promise<Lineage> {
    const compare = (read: ReadFile): Promise<Comparison> => compareWithSource(read.file.item, read.source, source);
    const file = this.evidence.changed.get(source.path);
    const own = file && (await compare(file));
    if (file !== undefined && own !== undefined && continues(own)) return { continuation: { file, comparison: own } };
    const candidates = this.findRenameCandidates(source);
    // A copy is no rename while the source itself is still there.
    if (candidates.length === 0 || (file === undefined && !(await this.isGone(source)))) return { own };
    for (const candidate of candidates) {
      const comparison = await compare(candidate);
      if (continues(comparison)) return { continuation: { file: candidate, comparison } };
    }
    return { own };
  }

  private findRenameCandidates(source: Source): ReadFile[] {
    const fingerprint = fingerprintOf(source);
    const copies = fingerprint === undefined ? [] : (this.byFingerprint.get(fingerprint) ?? []);
    const startingAlike = source.firstMs === undefined ? [] : (this.byFirstTime.get(source.firstMs) ?? []);
    const longer = startingAlike.filter((read) => read.source.size > source.size && read.source.path !== source.path);
    return [...copies, ...longer].slice(0, MOST_RENAME_CANDIDATES);
  }

  private judgeByLog(source: Source): Verdict | undefined {
    const { events, index, changed, removals } = this.evidence;
    const removal = removals.get(source.path);
    if (removal === undefined) {
      // The index forgets a table's file only once the log has been asked about it.
      const wasJudged = index.find(source) === undefined && isInTable(source, events) && events.lacks(source);
      return wasJudged ? { fate: 'expired', isFinal: true } : undefined;
    }
    const successors = removal.successors.flatMap((path) => {
      const listed = events.files.get(path);
      return changed.get(path)?.source ?? (listed && index.findLatest(listed)?.source) ?? [];
    });
    const successor = successors[0]?.path;
    if (removal.kind === 'compacted' && successors.length > 0) return { fate: 'continued', successor };
    const isRewritten = removal.kind === 'rewritten' && !successors.every((next) => isNextBatch(source, next));
    return isRewritten ? { fate: 'rewritten', successor } : { fate: 'expired', isFinal: true };
  }

  /** `move` is the cover by all the new rows, and `replacement` that by those of files under new names. */
  private async judgeByTimes(
    source: Source,
    move: Cover | undefined,
    replacement: Cover | undefined,
  ): Promise<Verdict> {
    const { events, changed } = this.evidence;
    const next = changed.get(source.path)?.source ?? this.findRenamedRewrite(source);
    if (next !== undefined) {
      const isCorrectedInPlace = move !== undefined && this.isCorrectedInPlace(source, move);
      const hasMoved = move?.hasAllRows === true && !isCorrectedInPlace;
      if (isNextBatch(source, next) || isEmptyLog(next)) return { fate: 'expired', hasMoved, isFinal: true };
      return { fate: 'rewritten', successor: next.path, hasMoved, isFleeting: next.path !== source.path };
    }
    const isGone = move === undefined ? events.lacks(source) : await this.isGone(source);
    if (!isGone) return { fate: 'unchecked' };
    const hasMoved = move?.hasAllRows === true;
    // Any other file of the same day covers a file of bare dates, so that is no sign of a rewrite.
    if (replacement === undefined || replacement.isSparse || !source.hasTimeOfDay)
      return { fate: 'expired', hasMoved, isFinal: events.lacks(source) };
    return { fate: 'rewritten', successor: replacement.files[0].source.path, hasMoved, isFleeting: true };
  }

  /** Finds the file that another version of the source's path has become, as when it is renamed during a conflict. */
  private findRenamedRewrite(source: Source): Source | undefined {
    const { index } = this.evidence;
    if (index.find(source) === undefined) return undefined;
    const lineages = index.versionsOf(source.path).map((version) => this.lineages.get(idOf(version.source)));
    return lineages.find((lineage) => lineage?.continuation !== undefined)?.continuation?.file.source;
  }

  /** Whether the file's bytes have changed, and it has taken in no other source that would explain that. */
  private isCorrectedInPlace(source: Source, { isAlone, files }: Cover): boolean {
    const isChanged = this.lineages.get(idOf(source))?.own === 'changed';
    if (!isChanged || !isAlone || files.some(({ file }) => file.path !== source.path)) return false;
    return ![...this.lineages.values()].some(({ continuation }) => continuation?.file === files[0]);
  }

  /** Finds the sources whose place files under new names may have taken. */
  private findReplacements(
    recent: readonly Source[],
    earlier: readonly Source[],
    arrivals: Arrivals,
  ): Map<Source, Cover> {
    const { events, changed } = this.evidence;
    const hasVanished = ({ path }: Source): boolean => !changed.has(path);
    const covers = findCovers(recent.filter(hasVanished), (source) => arrivals.underNewNames(source));
    // Files that stand for sources which have just gone, as after a compaction, do not also stand for earlier ones.
    const explained = new Set([...covers].flatMap(([source, { files }]) => (events.lacks(source) ? files : [])));
    const unexplained = (source: Source): ReadFile[] =>
      arrivals.underNewNames(source).filter((file) => !explained.has(file));
    return new Map([...covers, ...findCovers(earlier.filter(hasVanished), unexplained)]);
  }

  private findArrivals(periods: ReadonlyMap<string, PeriodSources>): Arrivals {
    const continuationOf = (source: Source): ReadFile | undefined =>
      this.lineages.get(idOf(source))?.continuation?.file;
    return new Arrivals(this.evidence.changed.values(), periods, continuationOf);
  }

  private async isGone(source: Source): Promise<boolean> {
    return (await this.evidence.events.locate(source)) === undefined;
  }
}

/** A source may have been retired in some periods and not yet in others. Then it is judged for the others. */
function distinctSources(periods: ReadonlyMap<string, PeriodSources>): Source[] {
  const byId = new Map<string, Source>();
  for (const { sources } of periods.values()) {
    for (const source of sources) {
      const known = byId.get(idOf(source));
      const saysMore = known === undefined || known.isRetired || source.replacedBy !== undefined;
      if (saysMore) byId.set(idOf(source), source);
    }
  }
  return [...byId.values()];
}

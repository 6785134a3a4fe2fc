// Works out what one attempt at a run must do: which files to read, which periods to write, and which of those to count
// again from all their sources.
import { mapInOrder } from '../../scan/input/in-order.js';
import type { Removal } from '../../scan/input/tables/delta-removals.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { RewritePolicy } from '../parts/manifest.js';
import type { EventFiles, ListedFile } from '../sources/event-files.js';
import type { EventReader, ReadFile, ReadRequest } from '../sources/event-reader.js';
import { type Fate, Judge, type Verdict } from '../sources/judge.js';
import { digestOptions, idOf, isSameVersion, type Source } from '../sources/source.js';
import { isComplete, type SourceIndex } from '../sources/source-index.js';
import { findTableRemovals } from '../sources/table-removals.js';
import type { FileParts, StoredPeriod } from '../writing/file-parts.js';

const LOOKS_AT_ONCE = 16;

/** What the user asked of a run, and what the roll-up remembers. */
export interface RunSettings {
  /** The options about files: the roll-up's defaults, overridden by any that were given. */
  reading: ScanOptions;
  defaultReading: ScanOptions;
  isReadingGiven: boolean;
  /** Whether `replace` names any periods, and which. */
  replaces: boolean;
  isReplaced(period: string): boolean;
  force: boolean;
  onRewrite: RewritePolicy;
}

export interface JudgedSource extends Verdict {
  source: Source;
}

export interface PeriodPlan {
  period: string;
  stored: StoredPeriod;
  sources: JudgedSource[];
  isReplaced: boolean;
  /** Set if every source that still exists has been read, so that the period can be counted again. */
  isRecounted: boolean;
}

export interface RunPlan {
  /** In the order of their periods. */
  periods: PeriodPlan[];
  /** The files that were new or changed. */
  changed: ReadFile[];
}

export interface PlanContext {
  settings: RunSettings;
  events: EventFiles;
  index: SourceIndex;
  fileParts: FileParts;
  reader: EventReader;
}

/** Such a source may have put values in its periods that its file no longer has. */
export const isSuspect = ({ fate }: Verdict): boolean =>
  fate === 'misread' || fate === 'halfWritten' || fate === 'rewritten';

/** With these fates, every period that names the source must be written. */
const SUPERSEDED: readonly Fate[] = ['continued', 'misread', 'halfWritten', 'rewritten'];

export class Planner {
  /** The files that are new or changed, by whole path. */
  private readonly due = new Map<string, ReadRequest>();
  private readonly periods = new Set<string>();
  private readonly optionsDigest: string;
  private readonly defaultsDigest: string;
  private removals = new Map<string, Removal>();

  constructor(private readonly context: PlanContext) {
    this.optionsDigest = digestOptions(context.settings.reading);
    this.defaultsDigest = digestOptions(context.settings.defaultReading);
  }

  /** Reads the files that the plan needs. */
  async plan(): Promise<RunPlan> {
    const { events, reader } = this.context;
    for (const file of events.files.values()) {
      const request = this.requestIfDue(file);
      if (request !== undefined) this.due.set(file.path, request);
    }
    await this.addPeriodsDueAnyway();
    // A recount can come upon a changed file outside the inputs, which may bring further periods.
    for (;;) {
      await reader.read(this.due.values());
      const changed = new Map([...reader.files].filter(([path]) => this.due.has(path)));
      const dueBefore = this.due.size;
      const periods = await this.planPeriods(changed);
      const unchanged = await this.locateSources(periods.filter(({ isRecounted }) => isRecounted));
      if (this.due.size > dueBefore) continue;
      await reader.read(unchanged);
      return { periods, changed: [...changed.values()] };
    }
  }

  private request(file: ListedFile, reading: ScanOptions, attempt?: number, tried: string[] = []): ReadRequest {
    // A flag that was given for one run must not make the next run, which lacks it, read the file the old way again.
    const triedOptions = [...new Set([...tried, digestOptions(reading), this.defaultsDigest])];
    return { file, reading, attempt, triedOptions, isRereading: false };
  }

  /** A file is read as it was before, unless it is among the inputs of a run that says how to read those. */
  private requestAgain(file: ListedFile, source: Source): ReadRequest {
    const { settings, events } = this.context;
    const takesGiven = settings.isReadingGiven && events.files.has(file.path);
    // Version 1 did not record how each file was read.
    const recorded = source.input === undefined ? settings.defaultReading : (source.reading ?? {});
    return this.request(file, takesGiven ? settings.reading : recorded, source.attempt, source.triedOptions);
  }

  private requestIfDue(file: ListedFile): ReadRequest | undefined {
    const { index, settings } = this.context;
    const entry = index.findLatest(file);
    if (entry === undefined) return this.request(file, settings.reading);
    const { source } = entry;
    if (source.triedOptions !== undefined && !source.triedOptions.includes(this.optionsDigest))
      return this.request(file, settings.reading, 1 + (source.attempt ?? 0));
    // A crash, or a period that was not written, leaves a file unfinished or an older version of it counted.
    const isFinished = isComplete(entry) && index.versionsOf(file.path).length === 1;
    return isFinished ? undefined : this.requestAgain(file, source);
  }

  /** Adds the periods that need work though no changed file may have rows in them. */
  private async addPeriodsDueAnyway(): Promise<void> {
    const { events, index, fileParts, settings } = this.context;
    const absent = index.entries().filter(({ source }) => !events.files.has(source.path));
    if (events.tables.length > 0) {
      const vanished = absent.map(({ source }) => source).filter((source) => events.lacks(source));
      this.removals = await findTableRemovals(vanished, events);
    }
    for (const { source, periods } of absent) {
      const isRemoved = (this.removals.get(source.path)?.kind ?? 'deleted') !== 'deleted';
      if (isRemoved || events.files.has(source.replacedBy?.path ?? '')) this.addPeriods(periods);
    }
    const remembered = [...index.sequences.keys()];
    this.addPeriods(remembered.filter((period) => fileParts.wasDeleted(period) && !index.deleted.has(period)));
    if (settings.replaces) this.addPeriods([...remembered, ...fileParts.periods()].filter(settings.isReplaced));
    this.addPeriods(fileParts.findOutdated());
  }

  private addPeriods(periods: Iterable<string>): void {
    for (const period of periods) this.periods.add(period);
  }

  private async planPeriods(changed: ReadonlyMap<string, ReadFile>): Promise<PeriodPlan[]> {
    const { events, index, fileParts } = this.context;
    for (const [path, { periods }] of changed) {
      this.addPeriods(periods.keys());
      for (const version of index.versionsOf(path)) this.addPeriods(version.periods);
    }
    const judge = new Judge({ events, index, changed, removals: this.removals });
    // A source that has been superseded brings in all its other periods, whose sources are then judged too.
    const followed = new Set<string>();
    for (;;) {
      const stored = await fileParts.describe(this.periods);
      const verdicts = await judge.judge(stored);
      const known = this.periods.size;
      for (const source of [...stored.values()].flatMap(({ sources }) => sources)) {
        const id = idOf(source);
        const isSuperseded = SUPERSEDED.includes(verdicts.get(id)?.fate ?? 'current');
        if (isSuperseded && !followed.has(id)) this.addPeriods(index.find(source)?.periods ?? []);
        if (isSuperseded) followed.add(id);
      }
      if (this.periods.size > known) continue;
      return [...stored.keys()]
        .sort()
        .map((period) => this.planPeriod(period, stored.get(period) as StoredPeriod, verdicts));
    }
  }

  private planPeriod(period: string, stored: StoredPeriod, verdicts: ReadonlyMap<string, Verdict>): PeriodPlan {
    const { settings, index, reader } = this.context;
    const isReplaced = settings.isReplaced(period);
    const sources = stored.sources.map((source): JudgedSource => {
      const verdict = verdicts.get(idOf(source)) ?? { fate: 'unchecked' };
      const isKept = verdict.fate === 'rewritten' && settings.onRewrite === 'keep' && !isReplaced;
      // Other options can leave a longer file with no rows in a period that it had.
      const hasLeft = verdict.fate === 'continued' && this.hasLeft(source, verdict, period, reader);
      const staysRetired = source.isRetired && verdict.fate !== 'current';
      return isKept || hasLeft || staysRetired ? { source, fate: 'expired', isFinal: true } : { source, ...verdict };
    });
    const mayRebuild = stored.loss === 'deleted' && !stored.hasUnnamedSources && !index.deleted.has(period);
    const isRecounted = isReplaced || mayRebuild || (stored.loss === undefined && sources.some(isSuspect));
    return { period, stored, sources, isReplaced, isRecounted };
  }

  private hasLeft(source: Source, { successor = '' }: Verdict, period: string, reader: EventReader): boolean {
    return !this.removals.has(source.path) && reader.files.get(successor)?.periods.has(period) === false;
  }

  /**
   * Looks for every source of these periods that a changed file does not stand for, and settles its fate. Returns the
   * requests for those that are unchanged. One that has changed becomes due.
   */
  private async locateSources(plans: readonly PeriodPlan[]): Promise<ReadRequest[]> {
    const { events, index } = this.context;
    const unchanged = new Map<string, ReadRequest>();
    const addUnchanged = (file: ListedFile, source: Source): void => {
      if (!this.due.has(file.path)) unchanged.set(file.path, { ...this.requestAgain(file, source), isRereading: true });
    };
    const open = plans.flatMap(({ sources }) => sources).filter(({ fate }) => !SUPERSEDED.includes(fate));
    await mapInOrder(open, LOOKS_AT_ONCE, async (judged) => {
      const { source } = judged;
      const file = await events.locate(source);
      if (file === undefined) {
        judged.fate = 'expired';
        judged.mayBeRenamed = !events.lacks(source) && source.input !== source.path && index.find(source) !== undefined;
      } else if (isSameVersion(file, source)) {
        judged.fate = 'current';
        addUnchanged(file, source);
      } else if (!judged.isFinal && !this.due.has(file.path)) {
        const latest = index.findLatest(file)?.source;
        this.due.set(file.path, this.request(file, (latest ?? source).reading ?? {}, latest?.attempt));
      }
    });
    return [...unchanged.values()];
  }
}

// One run of a roll-up, which may take several attempts if other writers are at work.
//
// An attempt first notes the parts, and only then lists and reads the events. So what it writes on top of a part is never
// older than what that part was made from, and a recount's result cannot be undone by rows that were read before it.
import { badOption } from '../../errors.js';
import { periodsIn } from '../../period-labels.js';
import { dayOf, UNDATED } from '../../scan/input/part-names.js';
import type { Item } from '../../scan/inputs.js';
import type { Settings } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { checkNoWarning } from '../../scan/remarks/remarks.js';
import type { Reader } from '../../scan/scan-files.js';
import type { Stores } from '../../scan/stores.js';
import type { OpenedFolder, RollUpFolder } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { hadEnded } from '../folder/wall-clock.js';
import type { Manifest, RewritePolicy } from '../parts/manifest.js';
import { RowsByPeriod } from '../parts/period-rows.js';
import { givenOf, READING_NAMES } from '../parts/question.js';
import { EventFiles } from '../sources/event-files.js';
import { EventReader, type ReadFile } from '../sources/event-reader.js';
import { SourceIndex } from '../sources/source-index.js';
import { addLiveRows, compactLiveParts } from '../writing/add-live.js';
import { untilSettled } from '../writing/attempts.js';
import { Compactor } from '../writing/compactor.js';
import { enforceRules } from '../writing/enforce-rules.js';
import { FileParts } from '../writing/file-parts.js';
import { RollUpWriter } from '../writing/writer.js';
import { decidePeriods, writePeriods, writeVerdicts } from './apply.js';
import { EventScanner } from './event-scanner.js';
import { conflictError, leftOutWarning, refusalError } from './messages.js';
import { chooseManifest, chooseReading } from './options.js';
import type { Action, Outcome } from './outcome.js';
import { type PlanContext, Planner, type RunPlan, type RunSettings } from './plan.js';
import { replacedBy } from './replacing.js';
import { countDroppedRows, RunReport } from './report.js';
import type { RollUpResult } from './types.js';

export interface RunRequest {
  inputs: readonly Item[];
  options: ScanOptions;
  replace: unknown;
  force: boolean;
  onRewrite: RewritePolicy | undefined;
  /** The checked options that say how to run, and not what to count. */
  runtime: Settings;
  read: Reader;
}

/** What one attempt starts from. */
interface Attempt extends PlanContext {
  opened: OpenedFolder;
  manifest: Manifest;
  scanner: EventScanner;
}

const withAction = (outcomes: readonly Outcome[], wanted: Action): Outcome[] =>
  outcomes.filter(({ action }) => action === wanted);

function recountsBesideLiveParts(outcomes: readonly Outcome[], { settings, fileParts, scanner }: Attempt): boolean {
  const lossy = withAction(outcomes, 'recount').filter(({ isLossless }) => !isLossless);
  if (lossy.length === 0 && !settings.replaces) return false;
  const recounted = new Set(lossy.map(({ plan }) => plan.period));
  const isRecounted = (period: string): boolean => recounted.has(period) || settings.isReplaced(period);
  return fileParts.snapshot.live.some((part) => periodsIn(part, scanner.question.by[0].bucket).some(isRecounted));
}

export class Run {
  private readonly report = new RunReport();
  private readonly compactor = new Compactor(false, (warning) => this.report.warnings.add(warning));
  private index: SourceIndex | undefined = undefined;
  private scanner: EventScanner | undefined = undefined;
  private reader: EventReader | undefined = undefined;
  /** The rows of pipes and Buffers, from when they are read until they are written. */
  private liveRows: RowsByPeriod | 'unread' | 'written' = 'unread';
  /** The days in which this run has made parts from files, whose rows it must clean if a drop has come meanwhile. */
  private readonly daysWritten = new Set<string>();

  constructor(
    private readonly request: RunRequest,
    private readonly folder: RollUpFolder,
    private readonly stores: Stores,
  ) {}

  async run(): Promise<RollUpResult> {
    const indexFile = await SourceIndex.readFile(this.folder);
    await untilSettled(this.folder.path, async () => this.carryOut(await this.begin(indexFile)));
    return this.report.toResult();
  }

  private async begin(indexFile: Buffer | undefined): Promise<Attempt> {
    const { folder, stores, report } = this;
    const { inputs, options, runtime, read, replace, force, onRewrite } = this.request;
    runtime.signal?.throwIfAborted();
    const opened = await folder.openForWriting();
    const isNew = opened.manifest === undefined;
    const manifest = chooseManifest(folder.path, opened.manifest, options, onRewrite);
    const { question } = manifest;
    const settings: RunSettings = {
      reading: await chooseReading(inputs, manifest.reading, options, stores),
      defaultReading: manifest.reading,
      isReadingGiven: Object.keys(givenOf(options, READING_NAMES)).length > 0,
      replaces: [replace ?? []].flat().length > 0,
      isReplaced: replacedBy(replace, question.by[0].bucket),
      force,
      onRewrite: manifest.onRewrite ?? 'stop',
    };
    this.index ??= SourceIndex.parse(isNew ? undefined : indexFile, question);
    const { index } = this;
    const snapshot = await folder.takeSnapshot(question, opened.contents);
    const fileParts = new FileParts(snapshot, index, question, runtime);
    await fileParts.updateIndex();

    // A new roll-up of sketches takes the settings that those turn out to have.
    const takesSettings = isNew && settings.reading.union !== undefined;
    this.scanner ??= new EventScanner(question, takesSettings, {
      options,
      account: runtime.account,
      read,
      stores,
      report,
    });
    const { scanner } = this;
    scanner.hasVersion1Defaults = manifest.hasVersion1Defaults === true;
    if (scanner.styles.length === 0) scanner.styles = index.styles;
    scanner.keyWatches = snapshot.rules.keyWatches();
    scanner.hasProvenFilters = snapshot.current().length > 0;
    const context = { stores, folder, settingsFor: (reading: ScanOptions) => scanner.settingsFor(reading) };
    const events = await EventFiles.list(inputs, settings.reading, isNew ? undefined : index.inputs, context);
    scanner.noteListing(events.remarks);
    if (!this.reader?.isCurrent(events))
      this.reader = new EventReader(question, scanner.scan.bind(scanner), runtime.signal);
    return { opened, manifest, scanner, settings, events, index, fileParts, reader: this.reader };
  }

  /** Returns undefined if there must be another attempt. */
  private async carryOut(attempt: Attempt): Promise<true | undefined> {
    const { opened, scanner, fileParts, index } = attempt;
    const { runtime } = this.request;
    await this.readLiveInputs(attempt);
    const plan = await new Planner(attempt).plan();
    scanner.finishListing(attempt.settings.reading);
    const outcomes = await decidePeriods(plan, scanner.question, attempt);
    this.checkBeforeWriting(plan, outcomes, attempt);

    const question = opened.manifest?.question ?? scanner.question;
    const writer = await RollUpWriter.open(
      this.folder,
      opened,
      { ...attempt.manifest, question },
      runtime,
      outcomes.length > 0,
    );
    const hasWrittenLive = await this.writeLiveInputs(writer, fileParts.snapshot);
    for (const outcome of outcomes) this.daysWritten.add(dayOf(outcome.plan.period));
    const hasNewVerdicts = await writeVerdicts(outcomes, writer, attempt);
    if (!hasNewVerdicts) {
      for (const period of await writePeriods(outcomes, writer, attempt)) this.report.periodsWritten.add(period);
      this.report.addRecounts(outcomes);
    }
    const { after, isConfirmed } = await fileParts.confirm(writer, hasWrittenLive);
    if (!after.rules.equals(fileParts.snapshot.rules)) {
      await enforceRules(writer, index, (day) => this.daysWritten.has(day));
      return undefined;
    }
    if (!isConfirmed || hasNewVerdicts) return undefined;

    this.updateIndex(plan, outcomes, attempt);
    index.setStyles(scanner.styles);
    await index.save(this.folder, writer.question);
    await compactLiveParts(writer, after, this.compactor, (warning) => this.report.warnings.add(warning));
    this.checkAfterWriting(outcomes, attempt);
    return true;
  }

  private async readLiveInputs({ events, scanner, settings, fileParts }: Attempt): Promise<void> {
    if (this.liveRows !== 'unread') return;
    if (events.unversioned.length === 0) {
      this.liveRows = 'written';
      return;
    }
    const { columns, files } = await scanner.scan(events.unversioned, settings.reading, false);
    this.liveRows = new RowsByPeriod(scanner.question).add(columns);
    const replaced = this.liveRows.periods().find(settings.isReplaced);
    if (replaced !== undefined)
      throw badOption(
        `a pipe, a stream or a Buffer cannot replace ${replaced || UNDATED}, since its rows could never be counted again; save it as a file`,
      );
    const dropped = files.reduce(
      (sum, one) => sum + countDroppedRows(one, fileParts.snapshot.rules, scanner.question),
      0,
    );
    for (const position of events.unversioned.keys())
      this.report.inputsRead.set(position, position === 0 ? dropped : 0);
  }

  /** Returns whether there was anything to write. */
  private async writeLiveInputs(writer: RollUpWriter, snapshot: Snapshot): Promise<boolean> {
    const rows = this.liveRows;
    if (typeof rows === 'string') return false;
    await addLiveRows(writer, snapshot, rows, this.compactor);
    this.liveRows = 'written';
    for (const period of rows.periods())
      if (snapshot.rules.reach({ period, last: period }) !== 'all') this.report.periodsWritten.add(period);
    return true;
  }

  /** Fills in the report, and throws if nothing may be written. */
  private checkBeforeWriting({ changed }: RunPlan, outcomes: readonly Outcome[], attempt: Attempt): void {
    const refused = withAction(outcomes, 'refuse');
    if (refused.length > 0) throw refusalError(this.folder.path, refused);
    const leftOut = new Set(withAction(outcomes, 'leaveOut').map(({ plan }) => plan.period));
    this.reportFiles(changed, leftOut, attempt);
    this.warnOfRowsLeftOut(changed, leftOut, attempt);
    this.report.keepsLiveCounts ||= recountsBesideLiveParts(outcomes, attempt);
    if (this.request.runtime.strict) checkNoWarning([...this.report.warnings]);
  }

  private reportFiles(changed: readonly ReadFile[], leftOut: ReadonlySet<string>, attempt: Attempt): void {
    const { events, reader, fileParts, scanner } = attempt;
    const { inputsRead } = this.report;
    const isLeftOut = (period: string): boolean => leftOut.has(period);
    for (const path of reader.files.keys()) inputsRead.set(path, inputsRead.get(path) ?? 0);
    for (const { source, periods, watchedKeys } of changed) {
      const rows = { periods: periods.values(), watchedKeys };
      inputsRead.set(source.path, countDroppedRows(rows, fileParts.snapshot.rules, scanner.question, isLeftOut));
    }
    this.report.filesSkipped = [...events.files.keys()].filter((path) => !inputsRead.has(path)).length;
  }

  /** Deleting an old period's part is a way to expire it, but nobody means to stop counting the current one. */
  private warnOfRowsLeftOut(changed: readonly ReadFile[], leftOut: ReadonlySet<string>, attempt: Attempt): void {
    const { question } = attempt.scanner;
    const { rules } = attempt.fileParts.snapshot;
    const wanted = [...leftOut]
      .filter((period) => !hadEnded(dayOf(period), Date.now(), question))
      .filter((period) => rules.reach({ period, last: period }) !== 'all')
      .filter((period) => changed.some(({ periods }) => periods.has(period)));
    if (wanted.length > 0) this.report.warnings.add(leftOutWarning(this.folder.path, wanted, question));
  }

  private updateIndex({ changed }: RunPlan, outcomes: readonly Outcome[], { index, events, fileParts }: Attempt): void {
    for (const { plan } of withAction(outcomes, 'leaveOut')) index.markDeleted(plan.period);
    const isClosed = (period: string): boolean =>
      index.deleted.has(period) || fileParts.snapshot.rules.hasRemoved(period);
    for (const { source, periods } of changed) index.addRead(source, periods.keys(), isClosed);
    // The next run must come upon these periods' old sources again.
    const unwritten = [...withAction(outcomes, 'conflict'), ...withAction(outcomes, 'fail')];
    const open = new Set(unwritten.map(({ plan }) => plan.period));
    for (const entry of index.entries())
      if (events.lacks(entry.source) && !entry.periods.some((period) => open.has(period))) index.forget(entry);
  }

  /** Throws if a period could not be written. */
  private checkAfterWriting(outcomes: readonly Outcome[], { index, fileParts, settings }: Attempt): void {
    const [failed] = withAction(outcomes, 'fail');
    if (failed !== undefined) throw failed.plan.stored.loss;
    const conflicts = withAction(outcomes, 'conflict');
    if (conflicts.length > 0)
      throw conflictError(conflicts, [...index.sequences.keys(), ...fileParts.periods()], settings);
    if (this.request.runtime.strict) checkNoWarning([...this.report.warnings]);
  }
}

// Writes closed windows to a roll-up, as live parts.
import { badOption } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { LABEL_LENGTHS } from '../period-labels.js';
import type { DropRule } from '../rollup/folder/drop-rule.js';
import { checkFolderOption, type OpenedFolder, RollUpFolder } from '../rollup/folder/folder.js';
import type { Manifest } from '../rollup/parts/manifest.js';
import { RowsByPeriod } from '../rollup/parts/period-rows.js';
import { checkSameQuestion, columnNamesOf, type Question, questionOf } from '../rollup/parts/question.js';
import { addLiveRows, compactLiveParts } from '../rollup/writing/add-live.js';
import { Compactor } from '../rollup/writing/compactor.js';
import { RollUpWriter } from '../rollup/writing/writer.js';
import { type Settings, settingsOf } from '../scan/query/settings.js';
import { Stores } from '../scan/stores.js';
import type { TimeBucket } from '../types.js';
import type { Timing } from './counting.js';
import { DAY_MS, Grid, HOUR_MS } from './grid.js';
import type { Closed } from './types.js';

const BUCKETS = new Map<number, TimeBucket>([
  [60_000, 'minute'],
  [HOUR_MS, 'hour'],
  [DAY_MS, 'day'],
]);

/** The name of the time's key, where no column has the time. */
const TIMESTAMP = 'timestamp';

export class RollUpSink {
  private readonly path: string;
  private readonly question: Question;
  private readonly grid: Grid;
  private readonly compactor: Compactor;
  private readonly knownRules = new Map<string, DropRule>();

  constructor(
    into: unknown,
    { windowMs, stepMs = windowMs }: Timing,
    private readonly settings: Settings,
    private readonly warn: (warning: string) => void,
  ) {
    this.path = checkFolderOption('into', into);
    const bucket = stepMs === windowMs ? BUCKETS.get(windowMs) : undefined;
    if (bucket === undefined)
      throw badOption('a window that goes into a roll-up must be a minute, an hour or a day, with no shorter step');
    const { options, time, zone } = settings;
    const by = [{ column: time?.name ?? TIMESTAMP, bucket }, ...[options.by ?? []].flat()];
    this.question = questionOf(settingsOf({ ...options, by }));
    this.grid = new Grid(windowMs, zone);
    this.compactor = new Compactor(true, warn);
  }

  /** Refuses a folder that could not take the windows. Returns its manifest, if it is a roll-up already. */
  check(): Promise<Manifest | undefined> {
    return this.withFolder(async (_, opened) => opened.manifest);
  }

  write(windows: readonly Closed[]): Promise<void> {
    const rows = this.toRows(windows);
    return this.withFolder(async (folder, opened) => {
      const manifest = opened.manifest ?? { question: this.question, reading: {} };
      const writer = await RollUpWriter.open(folder, opened, manifest, this.settings);
      const before = await folder.takeSnapshot(writer.question, opened.contents);
      const after = await addLiveRows(writer, before, rows, this.compactor);
      await compactLiveParts(writer, after, this.compactor, this.warn);
      // The windows are durable by now, and whoever writes next tries this again.
      await writer.removeLeftovers(after).catch(() => {});
    });
  }

  /** Puts the label of each window's period in front of its keys. */
  private toRows(windows: readonly Closed[]): RowsByPeriod {
    const { question, grid } = this;
    const keyCount = question.by.length - 1;
    const partsOf = (key: string): string[] => (keyCount > 1 ? JSON.parse(key) : keyCount > 0 ? [key] : []);
    const all = new SketchMap(this.settings.parameters.settings);
    for (const { start, groups } of windows) {
      const label = new Date(start + grid.offsetAt(start)).toISOString().slice(0, LABEL_LENGTHS[question.by[0].bucket]);
      all.merge(groups.regroup((key) => [label, ...partsOf(key)]));
    }
    return new RowsByPeriod(question).add(new Map([[columnNamesOf(question)[0], all]]));
  }

  private withFolder<T>(work: (folder: RollUpFolder, opened: OpenedFolder) => Promise<T>): Promise<T> {
    return new Stores(this.settings).during(async (stores) => {
      const folder = RollUpFolder.at(this.path, stores, this.knownRules);
      const opened = await folder.openForWriting();
      if (opened.manifest !== undefined) checkSameQuestion(folder.path, opened.manifest.question, this.question);
      return work(folder, opened);
    });
  }
}

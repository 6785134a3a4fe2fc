// Writes closed windows to a roll-up. Each goes in at once as a new part, and parts are merged as time passes them.
import { badOption, messageOf } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { LABEL_LENGTHS } from '../periods/labels.js';
import { checkInto, groupBy, RollUpFolder } from '../rollup/folder.js';
import { FULL_PART_BYTES } from '../rollup/part-writer.js';
import { checkSameQuestion, type Manifest, type Question, questionOf, VERSION } from '../rollup/question.js';
import { sharesOf } from '../rollup/shares.js';
import type { FoundPart } from '../scan/input/folders.js';
import { fileAt } from '../scan/input/store.js';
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

/** Of the time's key, where no column has it. */
const TIMESTAMP = 'timestamp';

// The lengths of the starts that labels share within a day, an hour and ten minutes.
const SHELVES = [10, 13, 15];
// So that the stream never waits long.
const MERGED_BYTES_AT_ONCE = 4 * FULL_PART_BYTES;
const MERGED_PARTS_AT_ONCE = 2000;

/** The longest stretch around a part's end that is over, by the time of the latest window. */
function shelfOf({ last }: FoundPart, latest: string): string {
  const length = SHELVES.find((one) => last.slice(0, one) < latest.slice(0, one));
  return last.slice(0, length);
}

export class RollUpWriter {
  private readonly path: string;
  private readonly question: Question;
  private readonly grid: Grid;
  /** Of parts, which never change. */
  private sizes = new Map<string, number>();

  constructor(
    into: unknown,
    { windowMs, stepMs = windowMs }: Timing,
    private readonly settings: Settings,
    private readonly warn: (warning: string) => void,
  ) {
    this.path = checkInto(into);
    const bucket = stepMs === windowMs ? BUCKETS.get(windowMs) : undefined;
    if (bucket === undefined)
      throw badOption('a window that goes into a roll-up must be a minute, an hour or a day, with no shorter step');
    const { options, time, zone } = settings;
    const by = [{ column: time?.name ?? TIMESTAMP, bucket }, ...[options.by ?? []].flat()];
    this.question = questionOf(settingsOf({ ...options, by }));
    this.grid = new Grid(windowMs, zone);
  }

  /** Refuses a folder that could not take the windows. */
  check(): Promise<void> {
    return this.withFolder(async () => {});
  }

  write(windows: readonly Closed[]): Promise<void> {
    const { question, grid } = this;
    const all = new SketchMap(this.settings.parameters.settings);
    let latest = '';
    for (const { start, groups } of windows) {
      latest = new Date(start + grid.offsetAt(start)).toISOString().slice(0, LABEL_LENGTHS[question.by[0].bucket]);
      const keys = question.by.length - 1;
      all.merge(groups.regroup((key) => [latest, ...(keys > 1 ? JSON.parse(key) : keys > 0 ? [key] : [])]));
    }
    return this.withFolder(async (folder, manifest) => {
      await folder.noteQuestion(manifest);
      await this.put(folder, manifest, all, []);
      await this.gather(folder, manifest, latest).catch((error: unknown) =>
        this.warn(`${folder.path}: its parts could not be merged, though nothing is lost: ${messageOf(error)}`),
      );
    });
  }

  private withFolder(work: (folder: RollUpFolder, manifest: Manifest) => Promise<void>): Promise<void> {
    return new Stores(this.settings).during(async (stores) => {
      const folder = new RollUpFolder(this.path, this.settings, stores);
      const held = await folder.open();
      if (held !== undefined) checkSameQuestion(folder.path, held.question, this.question);
      return work(folder, held ?? { version: VERSION, question: this.question, reading: {} });
    });
  }

  private async put(folder: RollUpFolder, manifest: Manifest, groups: SketchMap, old: FoundPart[]): Promise<void> {
    const shares = sharesOf(groups, manifest.question);
    for (const periods of groupBy(shares.keys(), (period) => period.slice(0, SHELVES[0])).values())
      await folder.put(manifest, periods, [shares], old);
  }

  private async gather(folder: RollUpFolder, manifest: Manifest, latest: string): Promise<void> {
    let [bytes, count] = [0, 0];
    await folder.list();
    await folder.despiteWriters(async () => {
      const known = this.sizes;
      this.sizes = new Map(folder.parts.flatMap(({ path }) => (known.has(path) ? [[path, known.get(path) ?? 0]] : [])));
      for (const shelf of groupBy(folder.parts, (part) => shelfOf(part, latest)).values()) {
        for (const { parts, size } of shelf.length > 1 ? await this.packsOf(shelf) : []) {
          if (parts.length < 2) continue;
          const [groups] = await folder.read(manifest, parts);
          await this.put(folder, manifest, groups, parts);
          [bytes, count] = [bytes + size, count + parts.length];
          if (bytes >= MERGED_BYTES_AT_ONCE || count >= MERGED_PARTS_AT_ONCE) return;
        }
      }
    });
    await folder.removeAbandoned();
  }

  /** Runs of parts that fit in one. The parts of one period always go together. */
  private async packsOf(shelf: readonly FoundPart[]): Promise<{ parts: FoundPart[]; size: number }[]> {
    const packs = [{ parts: [] as FoundPart[], size: 0 }];
    for (const same of groupBy(shelf, ({ period, last }) => `${period} ${last}`).values()) {
      let size = 0;
      for (const { store, path, file } of same) {
        if (!this.sizes.has(path)) this.sizes.set(path, (file ?? (await fileAt(store, path))).size ?? 0);
        size += this.sizes.get(path) ?? 0;
      }
      if (packs[packs.length - 1].size + size > FULL_PART_BYTES) packs.push({ parts: [], size: 0 });
      packs[packs.length - 1].parts.push(...same);
      packs[packs.length - 1].size += size;
    }
    return packs;
  }
}

// Chooses which live parts to merge. One compactor serves a writer for as long as it lives.
//
// A writer merges its own parts in tiers of size, so that a row is rewritten only a few times, and no two writers do the
// same work. Anyone may merge a day that has ended, or has very many parts. Each waits a random time first, so that
// usually only one does.
import { groupBy } from '../../group-by.js';
import type { FoundPart } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf } from '../../scan/input/part-names.js';
import { fileAt } from '../../scan/input/store.js';
import { REQUESTS_AT_ONCE } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { hadEnded } from '../folder/wall-clock.js';
import { isGone } from '../parts/part-bytes.js';
import { FULL_PART_BYTES } from '../parts/part-writer.js';
import type { Question } from '../parts/question.js';
import { loadWholeParts, type OnDamage, replaceLiveParts } from './live-parts.js';
import { type PublishedPart, type RollUpWriter, type SizedPart, totalSize } from './writer.js';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

// A tier holds the parts whose sizes are within this factor, and is merged when it has this many.
const TIER_FACTOR = 4;
const FIRST_TIER_BYTES = 4 << 10;
const CROWDED_PARTS = 100;
const LEAST_DELAY_MS = 5000;
const MOST_DELAY_MS = 60_000;

// Compaction stops after this much, so that one write never blocks a stream for long.
const MOST_BYTES_AT_ONCE = 4 * FULL_PART_BYTES;
const MOST_PARTS_AT_ONCE = 2000;

/** Splits parts into runs that each fit in one part. Parts of the same periods always go together. */
function splitIntoRuns(parts: readonly SizedPart[]): SizedPart[][] {
  const bySpan = groupBy(parts, ({ part }) => `${part.period} ${part.last}`);
  const runs: SizedPart[][] = [];
  let bytes = Infinity;
  for (const span of [...bySpan.keys()].sort()) {
    const same = bySpan.get(span) ?? [];
    bytes += totalSize(same);
    if (bytes > FULL_PART_BYTES) {
      runs.push([]);
      bytes = totalSize(same);
    }
    for (const one of same) runs[runs.length - 1].push(one);
  }
  return runs;
}

function chooseFullTiers(parts: readonly SizedPart[]): SizedPart[][] {
  const tierOf = ({ size }: SizedPart): number =>
    Math.floor(Math.log(Math.max(1, size / FIRST_TIER_BYTES)) / Math.log(TIER_FACTOR));
  return [...groupBy(parts, tierOf).values()].filter((tier) => tier.length >= TIER_FACTOR).flatMap(splitIntoRuns);
}

export class Compactor {
  private readonly own = new Set<string>();
  private readonly damaged = new Set<string>();
  /** By path. A part never changes. */
  private sizes = new Map<string, number>();
  /** For each day that anyone may compact, when this writer will. */
  private readonly dueAt = new Map<string, number>();
  /** The days of this writer's last write. It has moved on from any before the first. */
  private currentDays: string[] = [];
  private hasRun = false;

  /** A writer that is about to exit has `waits` false. */
  constructor(
    private readonly waits: boolean,
    private readonly warn: (warning: string) => void,
  ) {}

  readonly onDamage: OnDamage = (part, error) => {
    if (!this.damaged.has(part.path)) this.warn(error.message);
    this.damaged.add(part.path);
  };

  /** Takes note of the parts that the writer has just made from new events. */
  addWrite(published: readonly PublishedPart[]): void {
    if (published.length > 0) this.currentDays = published.map(({ part }) => dayOf(part.period)).sort();
    this.addOwn(published);
  }

  addOwn(published: readonly PublishedPart[]): void {
    for (const { part, size } of published) {
      this.own.add(part.path);
      this.sizes.set(part.path, size);
    }
  }

  /** Returns the parts that it published. */
  async compact(writer: RollUpWriter, snapshot: Snapshot): Promise<PublishedPart[]> {
    this.forgetAllBut(snapshot.live);
    const whole = snapshot.live.filter(({ path }) => !this.damaged.has(path));
    const published: PublishedPart[] = [];
    let bytes = 0;
    let count = 0;
    // The newest days come first, so that a backlog of old ones does not let them pile up.
    for (const [day, parts] of [...groupBy(whole, ({ period }) => dayOf(period))].reverse()) {
      for (const run of await this.choose(day, parts, writer.question)) {
        if (run.length < 2 || bytes >= MOST_BYTES_AT_ONCE || count >= MOST_PARTS_AT_ONCE) continue;
        const inputs = await loadWholeParts(
          run.map(({ part }) => part),
          this.onDamage,
        );
        if (inputs.length > 1) published.push(...(await replaceLiveParts(writer, inputs, snapshot.rules)));
        bytes += totalSize(run);
        count += run.length;
      }
    }
    this.hasRun = true;
    return published;
  }

  private async choose(day: string, parts: readonly FoundPart[], question: Question): Promise<SizedPart[][]> {
    const hasEnded = parts.length > 1 && hadEnded(day, Date.now() - HOUR_MS, question);
    const isShared = hasEnded || parts.length >= CROWDED_PARTS;
    if (!isShared) this.dueAt.delete(day);
    if (isShared && this.hasWaited(day, parts.length, question)) {
      this.dueAt.delete(day);
      const all = await this.measure(parts);
      return hasEnded ? splitIntoRuns(all) : chooseFullTiers(all);
    }
    const own = await this.measure(parts.filter(({ path }) => this.own.has(path)));
    const hasMovedOn = day < (this.currentDays[0] ?? '');
    return hasMovedOn ? splitIntoRuns(own) : chooseFullTiers(own);
  }

  private hasWaited(day: string, partCount: number, question: Question): boolean {
    const now = Date.now();
    // Writers that each live for only seconds would all wait for ever. So nobody waits for a day that is long overdue.
    const isOverdue =
      partCount >= 2 * CROWDED_PARTS ||
      (!this.hasRun && !this.currentDays.includes(day) && hadEnded(day, now - DAY_MS, question));
    if (!this.waits || isOverdue) return true;
    const dueAt = this.dueAt.get(day) ?? now + LEAST_DELAY_MS + Math.random() * (MOST_DELAY_MS - LEAST_DELAY_MS);
    this.dueAt.set(day, dueAt);
    return now >= dueAt;
  }

  /** Leaves out the parts that have gone. */
  private async measure(parts: readonly FoundPart[]): Promise<SizedPart[]> {
    const sized = await mapInOrder(parts, REQUESTS_AT_ONCE, async (part) => {
      try {
        const size = this.sizes.get(part.path) ?? (part.file ?? (await fileAt(part.store, part.path))).size ?? 0;
        this.sizes.set(part.path, size);
        return [{ part, size }];
      } catch (error) {
        if (isGone(error)) return [];
        throw error;
      }
    });
    return sized.flat();
  }

  private forgetAllBut(parts: readonly FoundPart[]): void {
    const paths = new Set(parts.map(({ path }) => path));
    this.sizes = new Map([...this.sizes].filter(([path]) => paths.has(path)));
    for (const path of this.own) if (!paths.has(path)) this.own.delete(path);
  }
}

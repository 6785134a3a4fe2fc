// What the times of their rows say about old sources and new files.
import { combineRanges, type ReadFile, type TimeRange } from './event-reader.js';
import type { Source } from './source.js';

// Late rows can straddle an expired file's times, but they are far fewer than its rows were.
const LATE_ROWS_SHARE = 0.1;

/** Whether the new content starts after the old content ended. */
export function isNextBatch(old: Source, next: Source): boolean {
  if (old.lastPeriod !== undefined && next.firstPeriod !== undefined && next.firstPeriod > old.lastPeriod) return true;
  if (old.firstMs === undefined || old.lastMs === undefined) return false;
  if (next.firstMs === undefined || next.lastMs === undefined) return false;
  // A log is usually cut in the middle of a second.
  const sharesOneInstant = next.firstMs === old.lastMs && old.firstMs < old.lastMs && next.firstMs < next.lastMs;
  return next.firstMs > old.lastMs || (sharesOneInstant && old.hasTimeOfDay === true);
}

/** Whether the file is a log in which nothing was logged, under its own name or under one that rotation gave it. */
export function isEmptyLog({ path, periodCount }: Source): boolean {
  return periodCount === 0 && /\.log$|\.\d{1,3}(\.[a-z]\w*)*$/.test(path);
}

/** The new files that cover an old source's whole range of times. */
export interface Cover {
  files: ReadFile[];
  /** Whether the new files have as many rows as all the sources that they cover together, as after a compaction. */
  hasAllRows: boolean;
  /** Whether they have so few that they must be late rows. */
  isSparse: boolean;
  /** Whether they cover no other source. */
  isAlone: boolean;
}

interface Span {
  firstPeriod: string;
  lastPeriod: string;
}

/** Sources that share periods. A compaction moves rows between those, so their rows are compared together. */
interface Cluster extends Span {
  members: { source: Source; files: ReadFile[] }[];
}

function rangeOf({ rows = 0, firstMs, lastMs }: Source): TimeRange {
  return { rows, firstMs, lastMs, hasTimeOfDay: true };
}

/** Returns what a file holds of these periods. Its other rows say nothing of a source that had none there. */
function rangeWithin({ periods }: ReadFile, { firstPeriod, lastPeriod }: Span): TimeRange {
  if (firstPeriod === lastPeriod) return periods.get(firstPeriod) ?? combineRanges([]);
  return combineRanges([...periods.values()].filter(({ period }) => firstPeriod <= period && period <= lastPeriod));
}

/** Returns the candidates whose times overlap the source's, if together they reach both of its ends. */
function findCoveringFiles(source: Source & Span, candidates: readonly ReadFile[]): ReadFile[] {
  const { firstMs = -Infinity, lastMs = Infinity } = source;
  const overlapping = candidates
    .map((file) => ({ file, ...rangeWithin(file, source) }))
    .filter((range) => (range.firstMs ?? Infinity) <= lastMs && (range.lastMs ?? -Infinity) >= firstMs);
  const together = combineRanges(overlapping);
  const isCovered = (together.firstMs ?? Infinity) <= firstMs && (together.lastMs ?? -Infinity) >= lastMs;
  return isCovered ? overlapping.map(({ file }) => file) : [];
}

/** Finds the sources whose whole range of times is covered by the files that `candidatesFor` gives. */
export function findCovers(
  sources: readonly Source[],
  candidatesFor: (source: Source) => readonly ReadFile[],
): Map<Source, Cover> {
  const dated = sources.filter((source): source is Source & Span => source.firstPeriod !== undefined);
  const clusters: Cluster[] = [];
  for (const source of dated.sort((a, b) => (a.firstPeriod < b.firstPeriod ? -1 : 1))) {
    const files = findCoveringFiles(source, candidatesFor(source));
    if (files.length === 0) continue;
    const { firstPeriod, lastPeriod } = source;
    if (firstPeriod > (clusters.at(-1)?.lastPeriod ?? '')) clusters.push({ firstPeriod, lastPeriod, members: [] });
    const cluster = clusters[clusters.length - 1];
    if (lastPeriod > cluster.lastPeriod) cluster.lastPeriod = lastPeriod;
    cluster.members.push({ source, files });
  }
  const covers = new Map<Source, Cover>();
  for (const cluster of clusters) {
    const before = combineRanges(cluster.members.map(({ source }) => rangeOf(source)));
    const newFiles = new Set(cluster.members.flatMap(({ files }) => files));
    const after = combineRanges(Array.from(newFiles, (file) => rangeWithin(file, cluster)));
    const hasSameEnds = before.firstMs === after.firstMs && before.lastMs === after.lastMs;
    const facts = {
      hasAllRows: after.rows >= before.rows,
      isSparse: after.rows < LATE_ROWS_SHARE * before.rows && !hasSameEnds,
      isAlone: cluster.members.length === 1,
    };
    for (const { source, files } of cluster.members) covers.set(source, { files, ...facts });
  }
  return covers;
}

// Reads files of events for a run, and describes each as a source.
import type { KeyRows, PeriodStatistics } from '../../addon/native-scan.js';
import { groupBy } from '../../group-by.js';
import type { Listing } from '../../scan/inputs.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { FileStatistics } from '../../scan/remarks/remarks.js';
import { type Columns, RowsByPeriod } from '../parts/period-rows.js';
import type { Question } from '../parts/question.js';
import { findGrown, takeMarks } from './continuation.js';
import type { EventFiles, ListedFile } from './event-files.js';
import { isSameVersion, type Source } from './source.js';

export interface ReadRequest {
  file: ListedFile;
  /** The options about files to read it with. */
  reading: ScanOptions;
  attempt: number | undefined;
  /** The digests of the options that need not be tried on the file again, if it turns out to have bad rows or warnings. */
  triedOptions: string[];
  /** Set if the file has been counted as it is, and is only needed for a recount. */
  isRereading: boolean;
}

export interface ReadFile {
  file: ListedFile;
  source: Source;
  /** By period. */
  periods: Map<string, PeriodStatistics>;
  watchedKeys: KeyRows[];
}

export interface ScannedEvents {
  columns: Columns;
  files: FileStatistics[];
}

export type ScanEvents = (
  items: Listing['items'],
  reading: ScanOptions,
  isRereading: boolean,
) => Promise<ScannedEvents>;

const either = (
  a: number | undefined,
  b: number | undefined,
  choose: (a: number, b: number) => number,
): number | undefined => (a === undefined || b === undefined ? (a ?? b) : choose(a, b));

export type TimeRange = Omit<PeriodStatistics, 'period'>;

export function combineRanges(ranges: Iterable<TimeRange>): TimeRange {
  const all: TimeRange = { rows: 0, hasTimeOfDay: false };
  for (const { rows, firstMs, lastMs, hasTimeOfDay } of ranges) {
    all.rows += rows;
    all.firstMs = either(all.firstMs, firstMs, Math.min);
    all.lastMs = either(all.lastMs, lastMs, Math.max);
    all.hasTimeOfDay ||= hasTimeOfDay;
  }
  return all;
}

/** Workers give one set of statistics for each shard of a file. */
function combineShards(shards: readonly FileStatistics[]): Map<string, PeriodStatistics> {
  const byPeriod = groupBy(
    shards.flatMap(({ periods }) => periods),
    ({ period }) => period,
  );
  return new Map(Array.from(byPeriod, ([period, same]) => [period, { period, ...combineRanges(same) }]));
}

export class EventReader {
  /** By whole path. */
  readonly files = new Map<string, ReadFile>();
  /** The rows of all those files together. */
  readonly rows: RowsByPeriod;

  constructor(
    question: Question,
    private readonly scan: ScanEvents,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.rows = new RowsByPeriod(question);
  }

  /** Whether every file that has been read is still as it was, so that its rows can serve another attempt. */
  isCurrent(events: EventFiles): boolean {
    return [...this.files.values()].every(({ source }) => {
      const listed = events.files.get(source.path);
      return listed !== undefined && isSameVersion(listed, source);
    });
  }

  /** Reads those of these files that have not been read yet. */
  async read(requests: Iterable<ReadRequest>): Promise<void> {
    const unread = [...requests].filter(({ file }) => !this.files.has(file.path));
    const alike = groupBy(unread, ({ reading, isRereading }) => JSON.stringify([reading, isRereading]));
    for (const same of alike.values()) await this.readTogether(same);
  }

  private async readTogether(requests: readonly ReadRequest[]): Promise<void> {
    const items = requests.map(({ file }) => file.item);
    // The marks come first. If a file is then rewritten before it is read, the next run does not take that for an append.
    const marks = await takeMarks(items, this.signal);
    const scanned = await this.scan(items, requests[0].reading, requests[0].isRereading);
    const grown = await findGrown(items);
    this.rows.add(scanned.columns);
    const statistics = groupBy(scanned.files, ({ file }) => file);
    for (const request of requests) {
      const { file } = request;
      const shards = statistics.get(file.item.path) ?? [];
      const periods = combineShards(shards);
      // A period gets no part if its files lack the counted column.
      for (const period of periods.keys()) if (!this.rows.has(period)) periods.delete(period);
      const source = describe(request, periods);
      source.mark = marks.get(file.item);
      if (shards.some(({ isDoubtful }) => isDoubtful)) source.triedOptions = request.triedOptions;
      if (grown.has(file.item)) source.hasGrown = true;
      this.files.set(file.path, { file, source, periods, watchedKeys: shards.flatMap((shard) => shard.watchedKeys) });
    }
  }
}

function describe({ file, reading, attempt }: ReadRequest, periods: ReadonlyMap<string, PeriodStatistics>): Source {
  const dated = [...periods.keys()].filter((period) => period !== '').sort();
  const { rows, firstMs, lastMs, hasTimeOfDay } = combineRanges(dated.flatMap((period) => periods.get(period) ?? []));
  return {
    path: file.path,
    size: file.size,
    stamp: file.stamp,
    input: file.input,
    reading: Object.keys(reading).length > 0 ? reading : undefined,
    attempt,
    periodCount: periods.size,
    firstPeriod: dated[0],
    lastPeriod: dated.at(-1),
    rows,
    firstMs,
    lastMs,
    hasTimeOfDay: hasTimeOfDay || undefined,
  };
}

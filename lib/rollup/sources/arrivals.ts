// Which of a run's changed files bring new content to each period. Only those can have taken an old source's place.
import { groupBy } from '../../group-by.js';
import type { ReadFile } from './event-reader.js';
import { idOf, isSameVersion, type PeriodSources, type Source } from './source.js';

interface Arrival {
  file: ReadFile;
  /** Whether the period names no source of the file's path. */
  hasNewName: boolean;
  /** If the file starts with another source's bytes, the time at which those end. Only its later rows are new. */
  newFromMs: number;
}

export class Arrivals {
  /** For each source's id, the arrivals in each period that names it. */
  private readonly bySource = new Map<string, Arrival[][]>();

  /** `continuationOf` gives the file that starts with all of a source's bytes, if one does. */
  constructor(
    changed: Iterable<ReadFile>,
    periods: ReadonlyMap<string, PeriodSources>,
    continuationOf: (source: Source) => ReadFile | undefined,
  ) {
    const pairs = [...changed].flatMap((file) => Array.from(file.periods.keys(), (period) => ({ period, file })));
    const byPeriod = groupBy(pairs, ({ period }) => period);
    for (const [period, { sources }] of periods) {
      const continued = new Map(sources.map((source) => [continuationOf(source), source]));
      const named = groupBy(sources, ({ path }) => path);
      const arrivals = (byPeriod.get(period) ?? []).flatMap(({ file }): Arrival[] => {
        const { path } = file.source;
        const start = continued.get(file);
        const isCounted = named.get(path)?.some((source) => isSameVersion(source, file.source));
        if (isCounted || start?.path === path) return [];
        return [{ file, hasNewName: !named.has(path), newFromMs: start ? (start.lastMs ?? Infinity) : -Infinity }];
      });
      for (const id of sources.map(idOf)) {
        const all = this.bySource.get(id) ?? [];
        all.push(arrivals);
        this.bySource.set(id, all);
      }
    }
  }

  /** Returns the files that are new to any period that names the source. */
  beside(source: Source): ReadFile[] {
    return this.choose(source, () => true);
  }

  /** Returns only those whose names are new there too. A file that was rewritten in place replaces no other. */
  underNewNames(source: Source): ReadFile[] {
    return this.choose(source, ({ hasNewName }) => hasNewName);
  }

  private choose(source: Source, isChosen: (arrival: Arrival) => boolean): ReadFile[] {
    const { firstMs = -Infinity } = source;
    const arrivals = (this.bySource.get(idOf(source)) ?? []).flat();
    return [...new Set(arrivals.filter((one) => one.newFromMs <= firstMs && isChosen(one)).map(({ file }) => file))];
  }
}

// A roll-up's rows in memory. A row is the sketch of one counted column under one key, and a key starts with its period.
import { RankedKeys } from '../../map/ranking.js';
import { SketchMap } from '../../map/sketch-map.js';
import type { Question } from './question.js';

/** Each counted column's sketches, by the column's name. */
export type Columns = ReadonlyMap<string, SketchMap>;

/** The rows of one period. */
export class PeriodRows {
  constructor(readonly columns = new Map<string, SketchMap>()) {}

  get size(): number {
    return [...this.columns.values()].reduce((sum, groups) => sum + groups.size, 0);
  }

  /** Returns the keys that any column has. */
  keys(): string[] {
    return [...new Set([...this.columns.values()].flatMap((groups) => [...groups.keys()]))];
  }

  /** Merges the other's rows into these, and shares no memory with it. */
  merge(other: PeriodRows): this {
    for (const [name, groups] of other.columns) {
      const own = this.columns.get(name) ?? new SketchMap(groups.settings);
      this.columns.set(name, own.merge(groups));
    }
    return this;
  }

  /** Merges the other's rows into these, and returns whether that changed any. */
  absorb(other: PeriodRows): boolean {
    let hasChanged = false;
    for (const [name, groups] of other.columns) {
      const own = this.columns.get(name) ?? new SketchMap(groups.settings);
      const before = own.toBuffer();
      this.columns.set(name, own.merge(groups));
      hasChanged ||= !own.toBuffer().equals(before);
    }
    return hasChanged;
  }

  delete(key: string): void {
    for (const groups of this.columns.values()) groups.delete(key);
  }

  /** Whether merging the other's rows into these would change nothing. */
  contains(other: PeriodRows): boolean {
    return other.size <= this.size && !new PeriodRows().merge(this).absorb(other);
  }

  /** Returns a column's rounded number of distinct values, over all the keys. */
  estimate(column: string): number {
    return Math.round(this.columns.get(column)?.toSketch().estimate() ?? 0);
  }
}

// A label has nothing that JSON escapes.
export const periodOfKey = (key: string, { by }: Question): string =>
  by.length > 1 ? key.slice(2, key.indexOf('"', 2)) : key;

/** A period's keys lie together once the keys are sorted. This is the range of their ranks. */
interface Ranks {
  from: number;
  to: number;
}

function findRanks(sorted: RankedKeys, question: Question): Map<string, Ranks> {
  const periodAt = (rank: number): string => periodOfKey(sorted.keyAt(rank), question);
  const ranks = new Map<string, Ranks>();
  for (let from = 0; from < sorted.size; ) {
    const period = periodAt(from);
    let to = from + 1;
    for (let limit = sorted.size; to < limit; ) {
      const middle = (to + limit) >>> 1;
      if (periodAt(middle) === period) to = middle + 1;
      else limit = middle;
    }
    ranks.set(period, { from, to });
    from = to;
  }
  return ranks;
}

/** The rows of many periods, as scans give them. The maps that are added must not change afterwards. */
export class RowsByPeriod {
  private readonly maps: { name: string; sorted: RankedKeys; ranks: Map<string, Ranks> }[] = [];

  constructor(private readonly question: Question) {}

  add(columns: Columns): this {
    for (const [name, groups] of columns) {
      const sorted = new RankedKeys(groups, { inKeyOrder: true });
      this.maps.push({ name, sorted, ranks: findRanks(sorted, this.question) });
    }
    return this;
  }

  /** Returns the periods that have rows, in order. */
  periods(): string[] {
    return [...new Set(this.maps.flatMap(({ ranks }) => [...ranks.keys()]))].sort();
  }

  has(period: string): boolean {
    return this.maps.some(({ ranks }) => ranks.has(period));
  }

  /** Returns a copy of one period's rows. */
  get(period: string): PeriodRows {
    const rows = new PeriodRows();
    for (const { name, sorted, ranks } of this.maps) {
      const range = ranks.get(period);
      if (range === undefined) continue;
      const groups = sorted.slice(range.from, range.to);
      rows.columns.set(name, rows.columns.get(name)?.merge(groups) ?? groups);
    }
    return rows;
  }
}

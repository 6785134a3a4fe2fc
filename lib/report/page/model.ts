// What a page draws. It travels as JSON inside the page.

/** A count, and its bounds if it has any. */
export type Figure = [estimate: number, lower?: number, upper?: number];

export interface Lines {
  kind: 'lines';
  /** In order. `follows` says that none is missing between a period and the one before it. */
  periods: { label: string; follows: boolean }[];
  /** Each point has its period's place. */
  series: { name: string; points: [period: number, ...Figure][] }[];
}

export interface Bars {
  kind: 'bars';
  bars: { name: string; figure: Figure }[];
  /** Drawn behind the bars. */
  rows?: number | undefined;
}

export interface UpSet {
  kind: 'upset';
  sets: string[];
  regions: { name: string; in: number[]; figure: Figure }[];
}

export interface Pair {
  a: number;
  b: number;
  intersection: Figure;
  jaccard: number;
  shareOfA: number;
  shareOfB: number;
}

export interface Pairs {
  kind: 'pairs';
  sets: string[];
  pairs: Pair[];
}

export interface Triangle {
  kind: 'triangle';
  /** `rough` has the places of the returns that are in doubt. */
  cohorts: { name: string; size: Figure; isRough: boolean; returned: Figure[]; rough: number[] }[];
}

export type Picture = Lines | Bars | UpSet | Pairs | Triangle;

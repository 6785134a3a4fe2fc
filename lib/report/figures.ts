// A result's counts as whole numbers with their bounds, a page at a time.
import { type Detail, type RankedKey, RankedKeys, type Ranking, type Stencil } from '../map/ranking.js';
import type { SketchMap } from '../map/sketch-map.js';
import type { ColumnGroups, ColumnSketch } from '../scan/query/types.js';
import type { Bounds } from '../types.js';

const PAGE_KEYS = 1024;

interface Estimable {
  estimate(): number;
  bounds(confidence: number): Bounds;
  toJSON(): string;
}

export interface Counted {
  name?: string | undefined;
  count: Estimable | SketchMap;
  /** How many values were read, if that is known. There are never more distinct ones. */
  values?: number | undefined;
  /** As a scan gives them. With `new`, those are the figures. */
  totals?: SketchMap | undefined;
  new?: ColumnGroups['new'];
  /** Nothing is ranked until it is needed, and then only once. */
  rankings?: Map<SketchMap, RankedKeys> | undefined;
}

export type Figures = Omit<RankedKey, 'key'> & { key?: string };

export function countedOf(column: ColumnSketch | ColumnGroups, values: number | undefined): Counted {
  if ('sketch' in column) return { name: column.name, count: column.sketch, values };
  return { name: column.name, count: column.groups, values, totals: column.totals, new: column.new };
}

export const roundedBounds = ({ lower, upper }: Bounds): Bounds => ({
  lower: Math.round(lower),
  upper: Math.round(upper),
});

export const estimateOf = (sketch: Estimable, confidence: number): Bounds & { estimate: number } => ({
  estimate: Math.round(sketch.estimate()),
  ...roundedBounds(sketch.bounds(confidence)),
});

function* newcomersIn(map: SketchMap, figures: NonNullable<Counted['new']>, { top }: Ranking): Iterable<Figures[]> {
  const all = Array.from(map.keys(), (key) => {
    const found = figures.get(key) as Bounds & { estimate: number };
    return { key, estimate: Math.round(found.estimate), ...roundedBounds(found), sketch: undefined };
  });
  if (top !== undefined) all.sort((a, b) => b.estimate - a.estimate).splice(top);
  for (let first = 0; first < all.length; first += PAGE_KEYS) yield all.slice(first, first + PAGE_KEYS);
}

/** Of a column's `count` or its `totals`. Only with a stencil do any come as lines. */
export function figuresOf(
  column: Counted,
  count: Counted['count'],
  listing: Ranking & Detail,
  stencil?: Stencil,
): Iterable<Figures[] | Buffer> {
  const { confidence = 0.95, withSketches } = listing;
  if ('bounds' in count)
    return [[{ ...estimateOf(count, confidence), sketch: withSketches ? count.toJSON() : undefined }]];
  if (column.new !== undefined) return newcomersIn(count, column.new, listing);
  column.rankings ??= new Map();
  const ranked = column.rankings.get(count) ?? new RankedKeys(count, listing);
  column.rankings.set(count, ranked);
  return ranked.pages(listing, stencil);
}

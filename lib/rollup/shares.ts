// A column's groups, period by period. Keys start with their period, so each period's lie together once they are in order.
import { RankedKeys } from '../map/ranking.js';
import type { SketchMap } from '../map/sketch-map.js';
import type { Question } from './question.js';

/** One column's rows of one period. */
export type Share = () => ReturnType<RankedKeys['stored']>;

// A label has nothing that JSON escapes.
export const periodOfKey = (key: string, { by }: Question): string =>
  by.length > 1 ? key.slice(2, key.indexOf('"', 2)) : key;

/** The map must not change while these are in use. */
export function sharesOf(groups: SketchMap, question: Question): Map<string, Share> {
  const ranked = new RankedKeys(groups, { inKeyOrder: true });
  function periodAt(rank: number): string {
    const [{ key }] = ranked.stored(rank, rank + 1);
    return periodOfKey(key, question);
  }
  const shares = new Map<string, Share>();
  for (let start = 0; start < ranked.size; ) {
    const [from, period] = [start, periodAt(start)];
    const isInside = (rank: number): boolean => rank < ranked.size && periodAt(rank) === period;
    // In steps that double, and then halve.
    let step = 1;
    for (; isInside(start + step); step *= 2) start += step;
    for (step >>= 1; step > 0; step >>= 1) if (isInside(start + step)) start += step;
    const to = ++start;
    shares.set(period, () => ranked.stored(from, to));
  }
  return shares;
}

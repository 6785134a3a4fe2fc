// What `nuniq overlap` prints for two files.
import { type Overlap, type OverlapOptions, overlap } from '../../overlap/overlap.js';
import { boundsHeading } from '../estimates.js';
import { type Result, tableOf } from '../output/result.js';
import { readable, writeAligned } from '../output/tables.js';
import type { Side } from './sides.js';

/** No part has more distinct values than were read for it. */
function capped(result: Required<Overlap>, a: number, b: number): Required<Overlap> {
  const most = { onlyA: a, onlyB: b, intersection: Math.min(a, b), union: a + b, jaccard: 1 };
  const { bounds, ...parts } = result;
  const names = Object.keys(most) as (keyof typeof most)[];
  if (names.some((name) => parts[name] > most[name])) {
    for (const name of names) parts[name] = Math.min(parts[name], most[name]);
    const sum = parts.onlyA + parts.onlyB + parts.intersection;
    parts.union = Math.min(parts.union, sum);
    parts.jaccard = parts.intersection === parts.union ? 1 : parts.intersection / parts.union;
  }
  for (const name of names) {
    const { lower, upper } = bounds[name];
    bounds[name] = { lower: Math.min(lower, parts[name]), upper: Math.max(Math.min(upper, most[name]), parts[name]) };
  }
  return { ...parts, bounds };
}

const LABELS = { onlyA: 'only A', onlyB: 'only B', intersection: 'intersection', union: 'union', jaccard: 'Jaccard' };
const PARTS = Object.keys(LABELS) as (keyof typeof LABELS)[];

export function pairResult([a, b]: Side[], options: OverlapOptions & { confidence: number }): Result {
  const fields = capped(overlap(a.sketch, b.sketch, options), a.values, b.values);
  const figuresOf = (part: keyof typeof LABELS): number[] => [
    fields[part],
    fields.bounds[part].lower,
    fields.bounds[part].upper,
  ];
  const rows = PARTS.map((part) => [part, ...figuresOf(part).map(part === 'jaccard' ? Number : Math.round)]);
  return {
    table: tableOf(['part', 'estimate', 'lower', 'upper'], rows),
    fields,
    show(sink) {
      const shown = PARTS.map((part) => [
        LABELS[part],
        ...figuresOf(part).map((value) => (part === 'jaccard' ? value.toFixed(4) : readable(value, sink))),
      ]);
      writeAligned(() => [[['', 'estimate', ...boundsHeading(options.confidence)], ...shown]], 1, sink);
      const { lower, upper } = fields.bounds.intersection;
      if (lower === 0 && upper > 0) sink.write('The intersection cannot be told from zero.\n');
    },
  };
}

// What `nuniq overlap` prints for two files.
import { type Overlap, type OverlapOptions, overlap } from '../../overlap/overlap.js';
import { pairReport } from '../../report/sets.js';
import { boundsHeading } from '../output/estimates.js';
import { type Result, tableOf } from '../output/result.js';
import { readable, writeAligned } from '../output/tables.js';
import { quoted } from './rule.js';
import type { Side } from './sides.js';

/** No part has more distinct values than were read for it. */
export function capped(result: Required<Overlap>, a: number, b: number): Required<Overlap> {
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

const PARTS = ['onlyA', 'onlyB', 'intersection', 'union', 'jaccard'] as const;

/** Files go by letters, except on a page. */
export function pairResult(
  [a, b]: Side[],
  options: OverlapOptions & { confidence: number },
  { names, files }: { names?: string[]; files?: string[] },
): Result {
  const [A, B] = names ?? ['A', 'B'];
  const labels = {
    onlyA: `only ${quoted(A)}`,
    onlyB: `only ${quoted(B)}`,
    intersection: 'intersection',
    union: 'union',
    jaccard: 'Jaccard',
  };
  const fields = capped(overlap(a.sketch, b.sketch, options), a.values, b.values);
  const figuresOf = (part: keyof typeof labels): number[] => [
    fields[part],
    fields.bounds[part].lower,
    fields.bounds[part].upper,
  ];
  const rows = PARTS.map((part) => [
    names && part.startsWith('only') ? labels[part] : part,
    ...figuresOf(part).map(part === 'jaccard' ? Number : Math.round),
  ]);
  return {
    table: tableOf(['part', 'estimate', 'lower', 'upper'], rows),
    fields: { ...(names && { sets: { A, B } }), ...fields },
    report: () => pairReport(files ?? [A, B], fields),
    show(sink) {
      const shown = PARTS.map((part) => [
        labels[part],
        ...figuresOf(part).map((value) => (part === 'jaccard' ? value.toFixed(4) : readable(value, sink))),
      ]);
      writeAligned(() => [[['', 'estimate', ...boundsHeading(options.confidence)], ...shown]], 1, sink);
      const { lower, upper } = fields.bounds.intersection;
      if (lower === 0 && upper > 0) sink.write('The intersection cannot be told from zero.\n');
    },
  };
}

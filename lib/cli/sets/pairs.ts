// What `nuniq overlap --pairs` prints: a row for each pair of sets.
import { overlapMatrixAsync } from '../../overlap/matrix.js';
import type { Overlap, OverlapOptions } from '../../overlap/overlap.js';
import { shownKey } from '../../printing.js';
import { pairsReport, shareOf } from '../../report/sets.js';
import type { Cell, Result, Table } from '../output/result.js';
import { readable, writeAligned, writePiped } from '../output/tables.js';
import { capped } from './pair.js';
import type { Side } from './sides.js';

const SHOWN_DIGITS = 4;

const short = (fraction: number): number => Number(fraction.toPrecision(6));

/** With a confidence, each row has the bounds of its intersection. */
export async function pairsResult(names: string[], sides: Side[], options: OverlapOptions): Promise<Result> {
  const matrix = await overlapMatrixAsync(
    sides.map(({ sketch }) => sketch),
    options,
  );
  const hasBounds = options.confidence !== undefined;
  const heading = [
    'a',
    'b',
    'intersection',
    ...(hasBounds ? ['lower', 'upper'] : []),
    'jaccard',
    'shareOfA',
    'shareOfB',
  ];
  function overlapOf(a: number, b: number): Overlap {
    const found = matrix[a][b];
    return found.bounds ? capped(found as Required<Overlap>, sides[a].values, sides[b].values) : found;
  }
  function rowOf(a: number, b: number): Cell[] {
    const { intersection, onlyA, onlyB, jaccard, bounds } = overlapOf(a, b);
    const counts = [intersection, ...(bounds ? [bounds.intersection.lower, bounds.intersection.upper] : [])];
    const shares = [jaccard, shareOf(intersection, onlyA), shareOf(intersection, onlyB)];
    return [names[a], names[b], ...counts.map(Math.round), ...shares.map(short)];
  }
  function* each<T>(convert: (row: Cell[]) => T): Iterable<T[]> {
    for (let a = 0; a + 1 < names.length; a++) yield names.slice(a + 1).map((_, i) => convert(rowOf(a, a + 1 + i)));
  }
  const table: Table = { heading, pages: () => each((row) => row) };
  return {
    table,
    fields: {},
    list: { name: 'pairs', pages: each((row) => Object.fromEntries(heading.map((name, i) => [name, row[i]]))) },
    report: () => pairsReport(names, overlapOf),
    show(sink) {
      const textOf = (cell: Cell, i: number): string => {
        if (typeof cell !== 'number') return shownKey(String(cell));
        return i < heading.indexOf('jaccard') ? readable(cell, sink) : cell.toFixed(SHOWN_DIGITS);
      };
      if (sink.isTerminal) writeAligned(() => [[heading], ...each((row) => row.map(textOf))], 2, sink);
      else writePiped(table, sink);
    },
  };
}

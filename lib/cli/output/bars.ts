// A table of counts on a terminal, with a bar beside each group's.
import { separated, shownKey } from '../../printing.js';
import type { Cell, Table } from './result.js';
import { type Sink, terminalWidth } from './streams.js';
import { widthsOf, writeAligned } from './tables.js';

const [NARROWEST, WIDEST] = [8, 40];
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A count above zero always shows. */
function barOf(share: number, width: number): string {
  const eighths = share > 0 ? Math.max(1, Math.round(8 * width * Math.min(share, 1))) : 0;
  return ('█'.repeat(eighths >> 3) + EIGHTHS[eighths % 8]).padEnd(width);
}

const textOf = (cell: Cell): string => (typeof cell === 'number' ? separated(cell) : shownKey(cell as string | null));

export function showAligned({ heading, pages, isContinued }: Table, hasBars: boolean, sink: Sink): void {
  const place = heading.lastIndexOf('distinct');
  // A total would dwarf its groups.
  const countOf = (row: Cell[]): number => (row.includes(null) ? 0 : Number(row[place]));
  let most = 0;
  function* measured(): Iterable<string[][]> {
    yield [heading];
    for (const page of pages()) {
      for (const count of page.map(countOf)) if (count > most && count < Infinity) most = count;
      yield page.map((row) => row.map(textOf));
    }
  }
  const widths = widthsOf(measured());
  const room = hasBars ? Math.min(WIDEST, terminalWidth() - 1 - widths.reduce((sum, width) => sum + width + 2, 0)) : 0;
  function* rows(): Iterable<string[][]> {
    if (!isContinued) yield [heading];
    for (const page of pages())
      yield page.map((row) => [...row.map(textOf), ...(room < NARROWEST ? [] : [barOf(countOf(row) / most, room)])]);
  }
  writeAligned(rows, place, sink, [...widths, room]);
}

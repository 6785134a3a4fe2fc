// Tables as text: aligned for a person, and else with tabs or commas.

import { separated, TOTAL, whole } from '../../printing.js';
import { type Cell, type LineOf, Slot, type Table } from './result.js';
import type { Sink } from './streams.js';
import { csvCell, defused, tableCell } from './text.js';

const MAX_WIDTH = 60;

export const readable = (count: number, { isTerminal }: Sink): string => (isTerminal ? separated(count) : whole(count));

function textOf(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (cell === null) return TOTAL;
  return typeof cell === 'number' && Number.isInteger(cell) ? whole(cell) : String(cell ?? '');
}

function writeSeparated(table: Table, mark: string, escaped: (text: string) => string, sink: Sink): void {
  const cellOf = (cell: Cell): string => (typeof cell === 'string' ? escaped(cell) : textOf(cell));
  const write = (rows: Cell[][]): void => {
    let text = '';
    for (const row of rows)
      for (let i = 0; i < row.length; i++) text += cellOf(row[i]) + (i + 1 < row.length ? mark : '\n');
    sink.write(text);
  };
  const lineOf: LineOf = (row) =>
    row.flatMap((cell, i) => [cell instanceof Slot ? cell : cellOf(cell), i + 1 < row.length ? mark : '\n']);
  if (!table.isContinued) write([table.heading]);
  for (const page of table.printed?.(lineOf) ?? table.pages()) {
    if (page instanceof Uint8Array) sink.write(page);
    else write(page);
  }
}

export const writeCsv = (table: Table, sink: Sink): void =>
  writeSeparated(table, ',', (text) => csvCell(text, sink.isTerminal), sink);

/** A file may be opened in a spreadsheet, as a pipe is not. */
export const tsvCell = (text: string): string => tableCell(defused(text));

export const writeTsv = (table: Table, sink: Sink): void => writeSeparated(table, '\t', tsvCell, sink);

export const writePiped = (table: Table, sink: Sink): void => writeSeparated(table, '\t', tableCell, sink);

export function widthsOf(pages: Iterable<string[][]>): number[] {
  const widths: number[] = [];
  for (const page of pages) {
    for (const row of page)
      for (const [i, text] of row.entries())
        widths[i] = Math.min(MAX_WIDTH, Math.max(widths[i] ?? 0, tableCell(text).length));
  }
  return widths;
}

/** Columns from `textColumns` on hold numbers. */
export function writeAligned(
  pages: () => Iterable<string[][]>,
  textColumns: number,
  sink: Sink,
  widths: number[] = widthsOf(pages()),
): void {
  const pad = (text: string, i: number): string =>
    i < textColumns ? tableCell(text).padEnd(widths[i]) : tableCell(text).padStart(widths[i]);
  for (const page of pages()) sink.write(page.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join(''));
}

// Everything the command prints. Text from files must never reach a terminal as control sequences.
import { codeOf, messageOf } from '../errors.js';

// Controls, line and paragraph separators, and the marks that reorder text.
const UNSAFE = /[^\x20-\x7e\xa0-\u061b\u061d-\u200d\u2010-\u2027\u202f-\u2065\u206a-\uffff]/g;
const NAMED: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

const escaped = (unit: string): string => NAMED[unit] ?? `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Also valid inside JSON. */
const printable = (text: string): string => text.replace(UNSAFE, escaped);

let isWatched = false;

export function print(text: string): void {
  if (!isWatched) {
    process.stdout.on('error', (error) => {
      // A reader such as `head` has seen enough.
      if (codeOf(error) !== 'EPIPE') warn(`standard output: ${messageOf(error)}`);
      process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
    });
  }
  isWatched = true;
  process.stdout.write(text);
}

export function warn(message: string): void {
  process.stderr.write(`nuniq: ${printable(message)}\n`);
}

export const json = (value: unknown): string => printable(JSON.stringify(value));

export const printJson = (value: unknown): void => print(`${json(value)}\n`);

/** Digits only, however large. */
export const whole = (count: number): string =>
  Number.isFinite(count) ? BigInt(Math.round(count)).toString() : String(count);

/** In pieces, because millions of rows do not fit in one string. */
export function printEach<T>(items: readonly T[], format: (item: T, index: number) => string): void {
  for (let first = 0; first < items.length; first += 1024) {
    print(
      items
        .slice(first, first + 1024)
        .map((item, i) => format(item, first + i))
        .join(''),
    );
  }
}

/** Aligned for a person, and otherwise tab-separated. Columns from `textColumns` on hold numbers. */
export function printTable(rows: string[][], textColumns: number, aligned = process.stdout.isTTY): void {
  const cells = rows.map((row) => row.map((cell) => printable(cell.replaceAll('\\', '\\\\'))));
  const widths = cells[0].map((_, i) =>
    Math.min(
      60,
      cells.reduce((width, row) => Math.max(width, row[i].length), 0),
    ),
  );
  const pad = (cell: string, i: number): string =>
    i < textColumns ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  printEach(cells, (row) => `${aligned ? row.map(pad).join('  ').trimEnd() : row.join('\t')}\n`);
}

// The first rows of delimited text, and what their cells look like.
import { native } from '../../addon/native.js';
import type { Dialect } from '../../addon/native-plan.js';
import type { PreviewRow } from '../../addon/native-scan.js';

const COMPARED_ROWS = 20;
const QUOTING_ROWS = 1000;

export interface Row extends PreviewRow {
  /** Cells that are not blank, and the position after the last of them. */
  filled: number;
  reach: number;
  followsBlank: boolean;
}

export const previewOf = (text: Buffer, dialect: Dialect, count: number): PreviewRow[] =>
  JSON.parse(native.previewCsv(text, dialect, count));

const ROW_COUNT = /^\(\d+ row(s|\(s\))?( affected)?\) *$|^Completion time: \d/;

/** psql and sqlcmd underline their header with dashes. */
export const isUnderline = ({ cells }: PreviewRow): boolean =>
  cells.every((cell) => /^[-+ ]*$/.test(cell)) && cells.some((cell) => cell.includes('--'));

/** Also leaves out what a database's client prints around its rows. */
export function nonBlankRows(preview: PreviewRow[]): Row[] {
  const rows: Row[] = [];
  let followsBlank = false;
  for (const row of preview) {
    const { cells, start, end, line, lines } = row;
    if ((cells.length === 1 && ROW_COUNT.test(cells[0])) || (rows.length === 1 && isUnderline(row))) continue;
    let [filled, reach] = [0, 0];
    for (let i = 0; i < cells.length; i++) {
      if (cells[i].trim() === '') continue;
      filled++;
      reach = i + 1;
    }
    const isBlank = reach === 0 && cells.length > 0;
    if (!isBlank) rows.push({ cells, start, end, line, lines, filled, reach, followsBlank });
    followsBlank = isBlank;
  }
  return rows;
}

/** Only a writer that quotes puts a delimiter inside a quoted field of one line, or doubles a quote there. */
export function showsQuoting(text: Buffer, dialect: Dialect): boolean {
  const { delimiter, quote } = dialect;
  return previewOf(text, dialect, QUOTING_ROWS).some(({ cells, start, end }) => {
    const written = text.toString('utf8', start, end);
    const isEscaped = (cell: string): boolean => cell.includes(quote) && !written.includes(cell);
    return cells.some((cell) => !/[\r\n]/.test(cell) && (cell.includes(delimiter) || isEscaped(cell)));
  });
}

export const median = (numbers: number[]): number => numbers.sort((a, b) => a - b)[numbers.length >> 1] ?? 0;

export const isAllNumbers = ({ cells }: PreviewRow): boolean =>
  cells.some((cell) => cell !== '') && cells.every((cell) => /^[-+\d.,\s]*$/.test(cell));

// A cell that is none of these is a word, which could be a name or a value.
const KINDS = [
  /^[-+$\u20ac\xa3]?[\d.,]*\d%?$/,
  /^\d+[-/.:]\d/,
  /^\S+@\S+\.\S+$/,
  /^\/|^\w+:\/\//,
  /^(true|false)$/i,
  /\d/,
];
const [WORD, CODE] = [-1, KINDS.length - 1];

const kindOf = (cell: string): number => KINDS.findIndex((kind) => kind.test(cell));
const maskOf = (cell: string): string => cell.replace(/\d+/g, '0');

/** Whether a row is unlike those below it, as a header is, or has their shape. Undefined if nothing tells. */
export function roleOf(row: PreviewRow, later: readonly PreviewRow[]): 'header' | 'data' | undefined {
  let role: 'data' | undefined = isAllNumbers(row) ? 'data' : undefined;
  const compared = later.slice(0, COMPARED_ROWS);
  for (const [i, text] of row.cells.entries()) {
    const cell = text.trim();
    const below = compared.map(({ cells }) => cells[i]?.trim() ?? '').filter((other) => other !== '');
    if (cell === '' || below.length === 0) continue;
    const [kind, kinds] = [kindOf(cell), below.map(kindOf)];
    const words = kinds.filter((other) => other === WORD).length;
    if (kind === WORD && 5 * words <= below.length) return 'header';
    const isLike = (other: string, j: number): boolean =>
      kinds[j] === kind &&
      (kind !== CODE || maskOf(other) === maskOf(cell) || (cell.length > 5 && other.length === cell.length));
    if (kind === CODE && words === 0 && !kinds.includes(CODE) && !/^[\da-f-]+$/i.test(cell)) return 'header';
    if (kind === WORD ? below.includes(cell) : 2 * below.filter(isLike).length >= below.length) role = 'data';
  }
  return role;
}

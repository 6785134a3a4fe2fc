// Comment lines at the top of delimited text. One of them may be the header, as in "#CHROM POS" or "# x,y".
import type { PreviewRow } from '../../addon/native-scan.js';
import { type Candidate, widthOf } from './csv-dialect.js';
import type { NameTest } from './csv-header.js';
import { previewOf, roleOf } from './csv-rows.js';

const MARKER = /^\s*(#|\/\/|%|!|; |-- |\* )/;
// Of a long block, only this many at each end could be the header.
const EXAMINED_LINES = 50;

export interface Place {
  start: number;
  /** Lines before it. */
  lines: number;
}

export interface Comments {
  marker: string;
  examined: (Place & { end: number })[];
  /** Of the first line that is neither blank nor a comment, or of the end of the text. */
  after: Place;
}

export function findComments(text: Buffer, named: string | undefined): Comments | undefined {
  const marker = named ?? MARKER.exec(text.toString('latin1', 0, 256))?.[1].trim();
  if (marker === undefined) return undefined;
  const mark = Buffer.from(marker);
  const examined: Comments['examined'] = [];
  let [start, lines] = [0, 0];
  for (; start < text.length; lines++) {
    let end = start;
    while (end < text.length && text[end] !== 10 && text[end] !== 13) end++;
    if (end > start && !mark.every((byte, i) => text[start + i] === byte)) break;
    const next = end + (text[end] === 13 && text[end + 1] === 10 ? 2 : 1);
    if (end > start && examined.push({ start, lines, end: next }) > 2 * EXAMINED_LINES)
      examined.splice(EXAMINED_LINES, 1);
    start = Math.min(next, text.length);
  }
  return examined.length === 0 ? undefined : { marker, examined, after: { start, lines } };
}

/** Where the table starts. `table` is how the text after the comments reads. */
export function tableStart(
  text: Buffer,
  comments: Comments,
  table: Candidate,
  hasNames: NameTest,
  isNamed: boolean,
): Place {
  const { marker, examined, after } = comments;
  const rows = examined.map(
    ({ start, end }): PreviewRow => previewOf(text.subarray(start, end), { ...table.dialect, comment: '' }, 1)[0],
  );
  if (hasNames !== undefined) {
    if (table.hasNames) return after;
    const named = rows.findLastIndex(({ cells }) => hasNames(cells));
    if (named !== -1) return examined[named];
  }
  if (isNamed) return after;
  const fits = ({ cells }: PreviewRow): boolean => cells.length === widthOf(table);
  const isProse = ({ cells: [first = ''] }: PreviewRow): boolean => /^[\s#].*\S/.test(first.slice(marker.length));
  const role = table.at > 0 ? 'header' : roleOf(table.rows[0], table.rows.slice(1));
  const last = rows.length - 1;
  if (role === 'header' || !fits(rows[last])) return after;
  if (rows.every(fits) && !isProse(rows[0])) return examined[0];
  const isNamesOfData =
    role === 'data' && (rows[last].cells.length > 1 || !/\s/.test(rows[last].cells[0].slice(marker.length).trim()));
  return isNamesOfData || !isProse(rows[last]) ? examined[last] : after;
}

/** Where the rows start, in a table that has no header. Lines that have the shape of its rows are rows. */
export function dataStart(
  text: Buffer,
  { marker, examined, after }: Comments,
  table: Candidate,
  isNamed: boolean,
): Place {
  const [row] = previewOf(text.subarray(examined[0].start, examined[0].end), { ...table.dialect, comment: '' }, 1);
  const isProse = /^[\s#]/.test(row.cells[0]?.slice(marker.length) ?? '');
  const isComment = isNamed || isProse || row.cells.length !== widthOf(table) || roleOf(row, table.rows) === 'header';
  return isComment ? after : examined[0];
}

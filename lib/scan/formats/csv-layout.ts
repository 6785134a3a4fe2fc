// Puts together what the start of delimited text says, and refuses what it leaves open.
import { native } from '../../addon/native.js';
import { about, badInput, describe, withGuesses } from '../../errors.js';
import type { Text } from '../input/decoding/decode.js';
import type { Head } from '../input/decoding/head.js';
import { isPosition } from '../names/names.js';
import { describesCsv, namesLacking, namesWanted, type Reading } from '../names/reading.js';
import { dataStart, findComments, type Place, tableStart } from './csv-comments.js';
import {
  type Candidate,
  type Clues,
  candidateOf,
  candidatesOf,
  chooseDelimiter,
  chooseEscapes,
  widthOf,
} from './csv-dialect.js';
import { isFlowLog, rescueOf } from './csv-rescue.js';
import { isUnderline, median, previewOf, type Row, roleOf, showsQuoting } from './csv-rows.js';
import { bareLayout, extensionOf, type Layout, SAMPLE_BYTES, wholeLines } from './layout.js';

const SAMPLED_VALUES = 200;
const PADDED_ROWS = 8;

interface Table extends Candidate {
  /** Where its rows' offsets and lines count from. */
  place: Place;
  text: Buffer;
  warnings: string[];
}

function cluesOf(file: string, declared: string | undefined, linesSkipped: number, reading: Reading): Clues {
  const wanted = reading.header === false ? [] : namesWanted(reading);
  const hasAll = (cells: readonly string[]): boolean => namesLacking(cells, reading).length === 0;
  const splitsWords = reading.delimiter === 'whitespace';
  return {
    known: splitsWords ? ' ' : (reading.delimiter ?? declared ?? (reading.format === 'tsv' ? '\t' : undefined)),
    usual: /^(tsv|tab)$/.test(extensionOf(file)) ? '\t' : ',',
    headerLine:
      reading.header === undefined
        ? undefined
        : Math.max(Number(reading.header) - linesSkipped, Number(reading.header !== false)),
    hasNames: wanted.length === 0 ? undefined : hasAll,
    mayBeNarrow: splitsWords || reading.extraFields !== undefined,
  };
}

async function findTable(file: string, head: Head, { lane }: Layout, clues: Clues, reading: Reading): Promise<Table> {
  // A line that is given by its number is the header, even if it is a comment.
  const dialect = { ...lane, comment: typeof reading.header === 'number' ? '' : lane.comment };
  for (;;) {
    const all = await wholeLines(head, lane);
    if (!all.includes('\n') && !all.includes('\r')) about(file, () => native.checkRecordSize(all.length));
    let comments = typeof reading.header === 'number' ? undefined : findComments(all, reading.comment);
    if (comments?.after.start === all.length && (await head.readMore())) continue;
    if (comments?.after.start === all.length && reading.comment === undefined) comments = undefined;
    let place = comments?.after ?? { start: 0, lines: 0 };
    const candidates = candidatesOf(all.subarray(place.start), dialect, clues);
    if (candidates.some(({ isShort }) => isShort) && (await head.readMore(place.start + SAMPLE_BYTES))) continue;
    const warnings: string[] = [];
    const rescue = rescueOf(all.subarray(place.start), dialect, candidates, clues, reading, warnings);
    let chosen = rescue ?? chooseDelimiter(file, candidates, clues, warnings);
    if (comments !== undefined && chosen.rows.length > 0) {
      const isNamed = reading.comment !== undefined;
      place =
        reading.header === false
          ? dataStart(all, comments, chosen, isNamed)
          : tableStart(all, comments, chosen, clues.hasNames, isNamed);
    }
    const text = all.subarray(place.start);
    const isInComments = comments !== undefined && place !== comments.after;
    const placed = isInComments && reading.header !== false ? { ...clues, headerLine: 1 } : clues;
    if (isInComments) chosen = candidateOf(text, { ...chosen.dialect, comment: '' }, placed);
    const escaped = reading.escape === false ? chosen.dialect : chooseEscapes(text, chosen, reading.escape);
    if (escaped !== chosen.dialect) chosen = candidateOf(text, escaped, placed);
    return { ...chosen, place, text, warnings };
  }
}

/** The rows under the one that would be the header. Its copies further down do not make it data. */
function otherRows({ rows, at }: Table): Row[] {
  const own = String(rows[at].cells);
  return rows.slice(at + 1).filter(({ cells }) => String(cells).replace(/^\ufeff/, '') !== own);
}

/** Whether the first row counts its columns, by years or from zero as a data frame does, and no other row does. */
function hasNumberedNames(table: Table): boolean {
  const isNumbered = ({ cells }: Row): boolean => {
    const years = cells.filter((cell) => /^ *[\d.]+$/.test(cell)).map(Number);
    const areYears = years.length > 1 && years.every((year, i) => year > (years[i - 1] ?? 1900) && year < 2100);
    return areYears || (cells.length > 2 && cells.every((cell, i) => cell === String(i)));
  };
  if (!isNumbered(table.rows[table.at])) return false;
  const others = otherRows(table);
  return others.length > 0 && !others.some(isNumbered);
}

/** Whether a wanted name can only be one in this row. A number is more likely a position, or a value that equals one. */
function namesColumn(table: Table, reading: Reading): boolean {
  const { cells } = table.rows[table.at];
  const wanted = namesWanted(reading);
  return (
    table.hasNames && wanted.some((name) => !isPosition(name) || Number(name) > cells.length || hasNumberedNames(table))
  );
}

function roleOfFirstRow(table: Table): 'header' | 'data' | undefined {
  return hasNumberedNames(table) ? 'header' : roleOf(table.rows[table.at], otherRows(table));
}

/** Throws if nothing tells whether a query for a position is to count the first row. */
function hasHeader(file: string, table: Table, line: number, reading: Reading): boolean {
  if (reading.header !== undefined) return reading.header !== false;
  if (table.hasRowNames || namesColumn(table, reading)) return true;
  const wanted = namesWanted(reading);
  const role = roleOfFirstRow(table);
  if (!wanted.every(isPosition)) return true;
  if (role === undefined && wanted.length > 0)
    throw badInput(`${file}: line ${line} could be a header or data; give --header ${line} or --no-header`);
  return role !== 'data';
}

function checkOneHeaderRow(file: string, { rows, at }: Table, line: number): void {
  const [row, next] = rows.slice(at);
  if (row.filled < 2 || !(2 * row.filled <= next?.filled) || roleOf(next, rows.slice(at + 2)) !== 'header') return;
  const second = line + next.line - row.line;
  throw badInput(
    `${file}: the header could be line ${line} or line ${second}; give --header ${line} or --header ${second}`,
  );
}

function headerWarnings({ at, place, hasRowNames }: Table, line: number, reading: Reading): string[] {
  const isBelowText = at > 0 || (place.start > 0 && reading.comment === undefined);
  return [
    hasRowNames &&
      'each row has one field more than the header; took the first for row names, as R writes them; see --extra-fields',
    isBelowText &&
      reading.header === undefined &&
      `took line ${line} as the header, and skipped the ${at > 0 ? 'title' : 'comments'} above it; see --header`,
  ].filter((warning) => warning !== false);
}

/** Whether a space follows every delimiter of the first row, or of all the next few. */
function isPadded({ rows, at, text, dialect }: Table): boolean {
  const padsAll = ({ start, end }: Row): boolean => {
    const pieces =
      dialect.quote === ''
        ? [text.toString('latin1', start, end)]
        : text.toString('latin1', start, end).split(dialect.quote);
    const unquoted = pieces.filter((_, i) => i % 2 === 0).join('x');
    const fields = unquoted
      .replace(/[\r\n]+$/, '')
      .split(dialect.delimiter)
      .slice(1)
      .filter((field) => field !== '');
    return fields.length > 0 && fields.every((field) => field.startsWith(' '));
  };
  const [first, ...next] = rows.slice(at, at + PADDED_ROWS);
  return padsAll(first) || (next.length > 1 && next.every(padsAll));
}

function isList(file: string, table: Table, reading: Reading): boolean {
  if (!reading.takesLists || table.hasNames || reading.header !== undefined || describesCsv(reading)) return false;
  if (namesWanted(reading).every(isPosition) || (widthOf(table) > 1 && table.fit > 0.5)) return false;
  const isNamedTable = reading.format !== undefined || /^(csv|tsv|tab|psv)$/.test(extensionOf(file));
  return !isNamedTable || (widthOf(table) === 1 && roleOf(table.rows[0], table.rows.slice(1)) === 'data');
}

function listLayout(text: Text, { rows, place }: Table, reading: Reading): Layout {
  const layout = bareLayout('lines', text, reading);
  if (roleOf(rows[0], rows.slice(1)) !== 'header') return layout;
  layout.linesSkipped = place.lines + rows[0].lines;
  layout.warnings.push(`read it as a list, and took line ${layout.linesSkipped} as its header`);
  text.head.skip(place.start + rows[0].end);
  return layout;
}

function setSurplus({ lane }: Layout, { rows, at }: Table, { extraFields }: Reading): void {
  lane.surplus = native.surpluses[extraFields ?? (lane.splitsWords ? 'joined' : 'refused')];
  if (extraFields !== undefined)
    lane.usualSurplus = Math.max(0, median(rows.slice(at + 1).map(({ cells }) => cells.length)) - lane.width);
}

/** Returns where the rows start. */
function withoutHeader(layout: Layout, table: Table, reading: Reading): number {
  const { lane } = layout;
  const widths = table.rows.slice(table.at).map(({ cells }) => cells.length);
  // A line of words may be longer further down.
  const wanted = lane.splitsWords ? namesWanted(reading).filter(isPosition).map(Number) : [];
  lane.width = reading.extraFields === undefined ? Math.max(1, ...widths, ...wanted) : Math.max(1, median(widths));
  setSurplus(layout, table, {
    ...reading,
    extraFields: reading.extraFields ?? (wanted.length > 0 ? 'last' : undefined),
  });
  layout.isHeaderless = true;
  layout.guesses.push('no header');
  const { start, line } = table.rows[table.at];
  layout.linesSkipped += table.place.lines + line - 1;
  return table.place.start + start;
}

/** Returns where the rows start. */
function withHeader(file: string, layout: Layout, table: Table, line: number, reading: Reading): number {
  const { lane } = layout;
  const row = table.rows[table.at];
  layout.guesses.push(`the header on line ${line}`);
  if (row.cells.length === 0) {
    const cause = `${file}: line ${line}: a quote in the header is not closed`;
    throw badInput(withGuesses(cause, layout.guesses.join(', '), ['--no-quotes', '--header']));
  }
  if (reading.header === undefined && !table.hasRowNames && namesWanted(reading).length === 0)
    checkOneHeaderRow(file, table, line);
  layout.warnings.push(...headerWarnings(table, line, reading));
  layout.names = row.cells.map((cell) => (cell.trim() === '' ? undefined : cell));
  layout.firstField = Number(table.hasRowNames);
  layout.linesSkipped += table.place.lines + row.lines;
  lane.width = widthOf(table);
  setSurplus(layout, table, reading);
  const written = table.text.toString('latin1', row.start, row.end).replace(/\r?\n?$/, '');
  const role = roleOfFirstRow(table);
  layout.lacksHeader = role === 'data' && !table.hasNames && reading.header === undefined;
  const isWord = lane.width === 1 && role !== 'header';
  const isSettled =
    reading.header !== undefined ||
    reading.nulls.includes(reading.ignoreCase ? row.cells[0].toLowerCase() : row.cells[0]);
  layout.hasWordHeader = isWord && !isSettled;
  if (!isWord || !isSettled) lane.header = Buffer.from(written, 'latin1');
  const [next] = previewOf(table.text.subarray(row.end), lane, 1);
  if (next === undefined || !isUnderline(next)) return table.place.start + row.end;
  lane.isPadded = !reading.keepsPadding;
  layout.linesSkipped += next.lines;
  return table.place.start + row.end + next.end;
}

function guessesOf({ lane }: Layout): string[] {
  return [
    lane.splitsWords ? 'split at blanks' : `the delimiter ${describe(lane.delimiter)}`,
    lane.quote === '' ? 'no quoting' : `the quote ${lane.quote}`,
    ...(lane.escape === '' ? [] : [`the escape ${lane.escape}`]),
  ];
}

export async function findCsvLayout(file: string, text: Text, layout: Layout, reading: Reading): Promise<Layout> {
  const { head } = text;
  const declared = /^"?sep=([^"\r\n\x80-\xff])"?[,;\t|]*(\r\n|\r|\n)/i.exec(head.bytes.toString('latin1', 0, 256));
  head.skip(declared?.[0].length ?? 0);
  layout.linesSkipped = declared === null ? 0 : 1;
  const { lane } = layout;
  lane.splitsWords = reading.delimiter === 'whitespace';
  lane.hasNullWords = !reading.keepsNullWords;
  const clues = cluesOf(file, declared?.[1], layout.linesSkipped, reading);
  let table = await findTable(file, head, layout, clues, reading);
  const first = table.rows[table.at]?.cells ?? [];
  const hasSingleQuotes = first.length > 0 && first.every((cell) => /^ ?'.*'$/.test(cell));
  if (hasSingleQuotes && lane.quote === '"' && !reading.isQuoteGiven) {
    lane.quote = "'";
    table = await findTable(file, head, layout, clues, reading);
  }
  Object.assign(lane, table.dialect, { comment: lane.comment });
  if (table.rows.length === 0) return layout;
  if (isList(file, table, reading)) return listLayout(text, table, reading);
  if (reading.delimiter === undefined && isFlowLog(table)) lane.unset = ['-'];
  layout.guesses.push(...guessesOf(layout));
  layout.warnings.push(...table.warnings);
  if (lane.escape !== '' && reading.escape === undefined)
    layout.warnings.push('read backslashes as escapes; see --escape');
  const row = table.rows[table.at];
  if (row === undefined) throw badInput(`${file}: there is no header at line ${reading.header}; see --header`);
  const line = layout.linesSkipped + table.place.lines + row.line;
  lane.isPadded = !reading.keepsPadding && isPadded(table);
  const isHeaded = (row.cells.length === 0 && reading.header !== false) || hasHeader(file, table, line, reading);
  head.skip(isHeaded ? withHeader(file, layout, table, line, reading) : withoutHeader(layout, table, reading));
  about(file, () => native.checkColumnCount(lane.width));
  const rows = head.bytes;
  layout.valuesOf = (field) => previewOf(rows, lane, SAMPLED_VALUES).map(({ cells }) => cells[field] ?? '');
  layout.showsQuoting = () => showsQuoting(rows, lane);
  if (layout.isHeaderless) layout.names = Array.from({ length: lane.width }, () => undefined);
  return layout;
}

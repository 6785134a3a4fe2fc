// Puts together what the start of delimited text says, and warns of whatever was a guess.
import { native } from '../../addon/native.js';
import { about, badInput, describe, withGuesses } from '../../errors.js';
import type { Text } from '../input/decoding/decode.js';
import type { Head } from '../input/decoding/head.js';
import { isPosition } from '../names/names.js';
import { describesCsv, namesLacking, namesWanted, type Reading } from '../names/reading.js';
import { findComments, type Place, tableStart } from './csv-comments.js';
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
import { isAllNumbers, median, previewOf, roleOf } from './csv-rows.js';
import { bareLayout, extensionOf, type Layout, SAMPLE_BYTES, wholeLines } from './layout.js';

const SAMPLED_VALUES = 200;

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
    let comments = reading.header === undefined ? findComments(all, reading.comment) : undefined;
    if (comments?.after.start === all.length && (await head.readMore())) continue;
    if (comments?.after.start === all.length && reading.comment === undefined) comments = undefined;
    let place = comments?.after ?? { start: 0, lines: 0 };
    const candidates = candidatesOf(all.subarray(place.start), dialect, clues);
    if (candidates.some(({ isShort }) => isShort) && (await head.readMore(place.start + SAMPLE_BYTES))) continue;
    const warnings: string[] = [];
    const rescue = rescueOf(all.subarray(place.start), dialect, candidates, clues, reading, warnings);
    let chosen = rescue ?? chooseDelimiter(file, candidates, clues, warnings);
    if (comments !== undefined && chosen.rows.length > 0) {
      place = tableStart(all, comments, chosen, clues.hasNames, reading.comment !== undefined);
    }
    const text = all.subarray(place.start);
    const isInComments = comments !== undefined && place !== comments.after;
    const placed = isInComments ? { ...clues, headerLine: 1 } : clues;
    if (isInComments) chosen = candidateOf(text, { ...chosen.dialect, comment: '' }, placed);
    const escaped = reading.escape === false ? chosen.dialect : chooseEscapes(text, chosen, reading.escape);
    if (escaped !== chosen.dialect) chosen = candidateOf(text, escaped, placed);
    return { ...chosen, place, text, warnings };
  }
}

// Its copies further down do not make it data.
function looksLikeData({ rows, at, hasNames }: Table, reading: Reading): boolean {
  if (hasNames && !namesWanted(reading).every(isPosition)) return false;
  const own = String(rows[at].cells);
  return (
    roleOf(
      rows[at],
      rows.slice(at + 1).filter(({ cells }) => cells.length === 1 || String(cells).replace(/^\ufeff/, '') !== own),
    ) === 'data'
  );
}

function headerWarnings(table: Table, line: number, reading: Reading): string[] {
  const { rows, at, place, hasRowNames } = table;
  const [row, next] = [rows[at], rows[at + 1]];
  const warnings: string[] = [];
  if (hasRowNames)
    warnings.push(
      'each row has one field more than the header; took the first for row names, as R writes them; see --extra-fields',
    );
  if (
    !reading.trim &&
    row.cells.length > 1 &&
    [row, next ?? row].every(({ cells }) => cells.slice(1).every((cell) => cell.startsWith(' ')))
  ) {
    warnings.push('a space follows each delimiter, and counts as part of the value; see --trim');
  }
  if (row.cells.every((cell) => /^'.*'$/.test(cell)))
    warnings.push(`its single quotes count as part of the values; see --quote`);
  if (reading.header !== undefined) return warnings;
  if (at > 0 || (place.start > 0 && reading.comment === undefined)) {
    warnings.push(
      `took line ${line} as the header, and skipped the ${at > 0 ? 'title' : 'comments'} above it; see --header`,
    );
  }
  const wanted = namesWanted(reading);
  if (hasRowNames || !wanted.every(isPosition) || (wanted.length > 0 && table.hasNames && !isAllNumbers(row)))
    return warnings;
  if (looksLikeData(table, reading))
    warnings.push(`took line ${line} as the header, though it looks like data; see --no-header`);
  else if (wanted.length > 0 && roleOf(row, rows.slice(at + 1)) !== 'header')
    warnings.push(`took line ${line} as the header; if it is data, give --no-header`);
  if (wanted.length === 0 && 2 * row.filled <= next?.filled && row.filled > 1) {
    warnings.push('the header names few of the columns; if it has two rows, give the line of the second with --header');
  }
  return warnings;
}

function isList(file: string, table: Table, reading: Reading): boolean {
  if (!reading.takesLists || table.hasNames || reading.header !== undefined || describesCsv(reading)) return false;
  if (namesWanted(reading).every(isPosition) || (widthOf(table) > 1 && table.fit > 0.5)) return false;
  const isNamedTable = reading.format !== undefined || /^(csv|tsv|tab|psv)$/.test(extensionOf(file));
  return !isNamedTable || (widthOf(table) === 1 && roleOf(table.rows[0], table.rows.slice(1)) === 'data');
}

function listLayout(text: Text, { rows }: Table, reading: Reading): Layout {
  const layout = bareLayout('lines', text, reading);
  if (roleOf(rows[0], rows.slice(1)) === 'header')
    layout.warnings.push('read it as a list, though its first line may be a header');
  return layout;
}

function setSurplus({ lane }: Layout, { rows, at }: Table, { extraFields }: Reading): void {
  lane.surplus = native.surpluses[extraFields ?? (lane.splitsWords ? 'joined' : 'refused')];
  if (extraFields !== undefined)
    lane.usualSurplus = Math.max(0, median(rows.slice(at + 1).map(({ cells }) => cells.length)) - lane.width);
}

function withoutHeader(layout: Layout, table: Table, reading: Reading): void {
  const { lane } = layout;
  const widths = table.rows.map(({ cells }) => cells.length);
  // A line of words may be longer further down.
  const wanted = lane.splitsWords ? namesWanted(reading).filter(isPosition).map(Number) : [];
  lane.width = reading.extraFields === undefined ? Math.max(1, ...widths, ...wanted) : Math.max(1, median(widths));
  setSurplus(layout, table, {
    ...reading,
    extraFields: reading.extraFields ?? (wanted.length > 0 ? 'last' : undefined),
  });
  layout.isHeaderless = true;
  layout.guesses.push('no header');
  if (
    reading.comment === undefined &&
    table.rows[0].cells[0]?.startsWith('#') &&
    !table.rows.at(-1)?.cells[0]?.startsWith('#')
  ) {
    layout.warnings.push('rows that start with # count as data; see --comment');
  }
}

function withHeader(file: string, layout: Layout, table: Table, reading: Reading): number {
  const { lane } = layout;
  const row = table.rows[table.at];
  if (row === undefined) throw badInput(`${file}: there is no header at line ${reading.header}; see --header`);
  const line = layout.linesSkipped + table.place.lines + row.line;
  layout.guesses.push(`the header on line ${line}`);
  if (row.cells.length === 0) {
    const cause = `${file}: line ${line}: a quote in the header is not closed`;
    throw badInput(withGuesses(cause, layout.guesses.join(', '), ['--no-quotes', '--header']));
  }
  layout.warnings.push(...headerWarnings(table, line, reading));
  layout.names = row.cells.map((cell) => (cell.trim() === '' ? undefined : cell));
  layout.firstField = Number(table.hasRowNames);
  layout.linesSkipped += table.place.lines + row.lines;
  lane.width = widthOf(table);
  setSurplus(layout, table, reading);
  const written = table.text.toString('latin1', row.start, row.end).replace(/\r?\n?$/, '');
  // A first row that is really data may well come again.
  if (!looksLikeData(table, reading)) lane.header = Buffer.from(written, 'latin1');
  return table.place.start + row.end;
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
  const table = await findTable(
    file,
    head,
    layout,
    cluesOf(file, declared?.[1], layout.linesSkipped, reading),
    reading,
  );
  Object.assign(lane, table.dialect, { comment: lane.comment });
  if (table.rows.length === 0) return layout;
  if (isList(file, table, reading)) return listLayout(text, table, reading);
  if (reading.delimiter === undefined && isFlowLog(table)) lane.unset = ['-'];
  layout.guesses.push(...guessesOf(layout));
  layout.warnings.push(...table.warnings);
  if (lane.escape !== '' && reading.escape === undefined)
    layout.warnings.push('read backslashes as escapes; see --escape');
  if (reading.header === false) withoutHeader(layout, table, reading);
  else head.skip(withHeader(file, layout, table, reading));
  about(file, () => native.checkColumnCount(lane.width));
  const rows = head.bytes;
  layout.valuesOf = (field) => previewOf(rows, lane, SAMPLED_VALUES).map(({ cells }) => cells[field] ?? '');
  if (layout.isHeaderless) layout.names = Array.from({ length: lane.width }, () => undefined);
  return layout;
}

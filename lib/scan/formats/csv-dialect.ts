// Finds how delimited text is written: its delimiter, and whether it has backslash escapes.
import type { Dialect } from '../../addon/native-plan.js';
import { badInput, describe } from '../../errors.js';
import { findHeader, hasRowNames, type NameTest, startsAsList } from './csv-header.js';
import { nonBlankRows, previewOf, type Row, roleOf } from './csv-rows.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 100;
const GLANCE_ROWS = 8;
const ESCAPE_SAMPLE_ROWS = 2000;

export interface Clues {
  /** The delimiter that is named, or else the one that the file's name suggests. */
  known: string | undefined;
  usual: string;
  /** From 1, or 0 if there is no header. */
  headerLine: number | undefined;
  hasNames: NameTest;
  mayBeNarrow: boolean;
  sampleRows?: number;
}

/** The first rows, as one delimiter splits them. */
export interface Candidate {
  dialect: Dialect;
  rows: Row[];
  /** The header's position in `rows`. */
  at: number;
  hasNames: boolean;
  hasRowNames: boolean;
  /** The share of later rows that are as wide as the header. */
  fit: number;
  /** Whether more of the input could change it. */
  isShort: boolean;
}

export const widthOf = (candidate: Candidate): number =>
  (candidate.rows[candidate.at]?.cells.length ?? 0) + Number(candidate.hasRowNames);

export function candidateOf(text: Buffer, dialect: Dialect, clues: Clues): Candidate {
  const { headerLine, hasNames, mayBeNarrow, sampleRows = SAMPLE_ROWS } = clues;
  let isShort = false;
  const sample = (count: number): Row[] => {
    const preview = previewOf(text, dialect, count);
    isShort = preview.length < count || preview.some(({ isOpen }) => isOpen);
    return nonBlankRows(preview);
  };
  let rows = sample(sampleRows + Math.max(0, headerLine ?? 0));
  if (rows.length === 0) rows = sample(1000 * SAMPLE_ROWS);
  let at =
    headerLine === undefined
      ? findHeader(rows, hasNames, mayBeNarrow)
      : rows.findIndex(({ line }) => line >= headerLine);
  const isQuoted = ({ start }: Row): boolean => text[start] === dialect.quote.charCodeAt(0);
  const tops = headerLine === 0 || (mayBeNarrow && !dialect.splitsWords) ? [] : [headerLine === undefined ? 0 : at, at];
  const top = tops.find((position) => hasRowNames(rows, position, hasNames, isQuoted));
  at = top ?? at;
  const width = rows[at]?.cells.length;
  const later = rows.slice(at + 1);
  const fitting = later.filter(({ cells }) => cells.length === width || (mayBeNarrow && cells.length > width)).length;
  const fit = later.length === 0 || top !== undefined ? 1 : fitting / later.length;
  return {
    dialect,
    rows,
    at,
    hasNames: hasNames?.(rows[at]?.cells ?? []) ?? true,
    hasRowNames: top !== undefined,
    fit,
    isShort,
  };
}

function sampledCandidates(text: Buffer, dialect: Dialect, clues: Clues): Candidate[] {
  const { known, usual } = clues;
  // One that is absent could only make a whole line pass for a column's name.
  const present = known === undefined ? DELIMITERS.filter((delimiter) => text.includes(delimiter)) : [];
  const isFromR = known === undefined && /^"[^"]*"( "[^"]*")*\r?\n"[^"]*" \S/.test(text.toString('latin1', 0, 8192));
  return [...new Set([known ?? usual, ...present, ...(isFromR ? [' '] : [])])].map((delimiter) =>
    candidateOf(text, { ...dialect, delimiter }, clues),
  );
}

/** A few rows settle most files, which matters where there are thousands of them. */
export function candidatesOf(text: Buffer, dialect: Dialect, clues: Clues): Candidate[] {
  const glanced = sampledCandidates(text, dialect, { ...clues, sampleRows: GLANCE_ROWS });
  const [table, ...rivals] = glanced.filter((one) => widthOf(one) > 1);
  if (table === undefined || rivals.length > 0) return sampledCandidates(text, dialect, clues);
  const { rows, at, fit, hasNames, hasRowNames } = table;
  const isRegular =
    at === 0 && fit === 1 && !hasRowNames && rows.length === GLANCE_ROWS && rows[0].filled === widthOf(table);
  const isHeader = clues.hasNames === undefined ? roleOf(rows[0], rows.slice(1)) === 'header' : hasNames;
  return isRegular && isHeader && clues.headerLine === undefined ? [table] : sampledCandidates(text, dialect, clues);
}

export function chooseDelimiter(file: string, all: Candidate[], clues: Clues, warnings: string[]): Candidate {
  const isList = (one: Candidate): boolean =>
    clues.known === undefined &&
    clues.headerLine === undefined &&
    !clues.hasNames?.(one.rows[one.at]?.cells ?? []) &&
    startsAsList(one.rows, one.at);
  const late = all.find(isList);
  const candidates = all.map((one) => (isList(one) ? { ...one, at: 0 } : one));
  const tables = candidates.filter((one) => widthOf(one) > 1 && (one.at === 0 || one.fit >= 0.5));
  // The whole of a table's header is no column's name.
  const isTable = tables.some(({ at, fit }) => at === 0 && fit >= 0.5);
  const named = candidates.filter((one) => one.hasNames && (widthOf(one) > 1 || !isTable));
  const [best, next] = tables
    .filter((one) => named.length === 0 || named.includes(one))
    .sort((a, b) => Math.sign(a.at) - Math.sign(b.at) || b.fit - a.fit || widthOf(b) - widthOf(a))
    .sort((a, b) => Number(b.fit >= 0.5) - Number(a.fit >= 0.5));
  if (best === undefined && late !== undefined && clues.hasNames === undefined) {
    warnings.push(
      `read it as one column, though later rows have ${describe(late.dialect.delimiter)}; see --delimiter and --header`,
    );
  }
  if (best === undefined) return named[0] ?? candidates[0];
  // A tab is seldom part of a value, so rows that all have many are split by them, even if their ends were trimmed.
  const tabbed = tables.find(({ dialect, hasNames }) => dialect.delimiter === '\t' && (hasNames || !best.hasNames));
  if (tabbed?.rows.every(({ cells }) => cells.length > widthOf(best))) return tabbed;
  if (next === undefined || next.fit !== best.fit || next.at !== best.at || best.dialect.delimiter === '\t')
    return best;
  const both = `${describe(best.dialect.delimiter)} or ${describe(next.dialect.delimiter)}`;
  throw badInput(`${file}: the delimiter is ambiguous: it could be ${both}; name it with --delimiter`);
}

/**
 * Spark escapes only inside quotes, and MySQL everywhere. Unless the escape is named, the standard reading
 * stands wherever it works, as it does for "C:\data\".
 */
export function chooseEscapes(text: Buffer, chosen: Candidate, named: string | undefined): Dialect {
  const { dialect } = chosen;
  const mark = named ?? '\\';
  const isUsed = (): boolean =>
    [dialect.quote, dialect.delimiter, '\n', '\r'].some((next) => text.includes(mark + next));
  const [everywhere, inQuotes] = [true, false].map((escapesOutsideQuotes) => ({
    ...dialect,
    escape: mark,
    escapesOutsideQuotes,
  }));
  if (!text.includes(mark) || !isUsed()) return named === undefined ? dialect : everywhere;
  const [width, from] = [widthOf(chosen), chosen.rows[chosen.at]?.start];
  const faultsOf = (trial: Dialect): number =>
    nonBlankRows(previewOf(text.subarray(from), trial, ESCAPE_SAMPLE_ROWS))
      .slice(1)
      .filter(({ cells }) => cells.length !== width).length;
  const [first, second] = named === undefined ? [inQuotes, everywhere] : [everywhere, inQuotes];
  const best = faultsOf(second) < faultsOf(first) ? second : first;
  return named !== undefined || 2 * faultsOf(best) < faultsOf(dialect) ? best : dialect;
}

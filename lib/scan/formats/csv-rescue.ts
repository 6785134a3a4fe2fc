// Delimiters that are tried only when none of the usual ones gives the columns that are asked for.
import type { Dialect } from '../../addon/native-plan.js';
import { isPosition } from '../names/names.js';
import { namesLacking, type Reading } from '../names/reading.js';
import { type Candidate, type Clues, candidateOf, widthOf } from './csv-dialect.js';

const HIVE = '\x01';
const FLOW_LOG_NAMES = ['srcaddr', 'dstaddr', 'interface-id', 'log-status', 'pkt-srcaddr'];

function serves(table: Candidate, reading: Reading): boolean {
  const isHeaderless = reading.header === false;
  const names = isHeaderless ? [] : (table.rows[table.at]?.cells ?? []);
  const width = isHeaderless ? Math.max(...table.rows.map(({ cells }) => cells.length)) : widthOf(table);
  const has = (name: string): boolean => (isPosition(name) ? Number(name) <= width : names.includes(name));
  // A path may go on into a column.
  return namesLacking(names, reading).every((name) => has(name) || has(name.split('.')[0]));
}

/** `usual` are the readings by the usual delimiters. */
export function rescueOf(
  text: Buffer,
  dialect: Dialect,
  usual: Candidate[],
  clues: Clues,
  reading: Reading,
  warnings: string[],
): Candidate | undefined {
  if (clues.known !== undefined) return undefined;
  const tableBy = (delimiter: string): Candidate | undefined => {
    const table = text.includes(delimiter) ? candidateOf(text, { ...dialect, delimiter }, clues) : undefined;
    return table && widthOf(table) > 1 && table.fit >= 0.5 ? table : undefined;
  };
  const hive = tableBy(HIVE);
  // No text has byte 1 in every row, unless that is its delimiter.
  if (hive !== undefined && usual.every((table) => widthOf(table) === 1 || table.fit < hive.fit)) return hive;
  if (usual.some((table) => serves(table, reading))) return undefined;
  if (hive !== undefined) return hive;
  const spaced = reading.header === false ? undefined : tableBy(' ');
  const header = spaced?.rows[spaced.at];
  if (!spaced?.hasNames || header === undefined || header.filled !== header.reach) return undefined;
  // Two words may well be one name.
  if (header.filled === 2) warnings.push('took the space in its header for the delimiter; see --delimiter');
  return spaced;
}

/** AWS writes a dash for whatever a flow has none of. */
export const isFlowLog = ({ dialect, rows, at }: Candidate): boolean =>
  dialect.delimiter === ' ' && FLOW_LOG_NAMES.some((name) => rows[at]?.cells.includes(name));

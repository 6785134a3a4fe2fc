// The names of a roll-up's files. docs/format.md describes them.
//
// A part's name starts with its day and then a sequence number, so it sorts after every part that it replaces. That
// includes the parts of layout version 1, because _ sorts after both . and T.
import { badInput, describe } from '../../errors.js';

export const QUESTION_FILE = '_nuniq-question.json';
export const INDEX_FILE = '_nuniq-files.json';
export const UNDATED = 'undated';

const DAY_LENGTH = 10;
const SEQUENCE_DIGITS = 10;

const DAY = String.raw`\d{4}(?:-\d\d){0,2}`;
const PART = new RegExp(
  String.raw`(?:^|[/\\])(${UNDATED}|${DAY})_(\d{10})(?:_(T\d{4})(?:--(T\d{4}))?)?\.(files|live)\.nuniq-([\da-f]{12})(?:-[\da-f]{12})?\.parquet$`,
);
const VERSION_1_PART = new RegExp(
  String.raw`(?:^|[/\\])(${UNDATED}|${DAY}(?:T\d{4})?)(?:--(${DAY}T\d{4}))?\.nuniq-([\da-f]{12})-([\da-f]{12})-([\da-f]{8})\.parquet$`,
);
const RULE = /^_nuniq-drop-(\d{10})-([\da-f]{8})\.json$/;

const GUARD_PERIOD = '9999';
const GUARD_ID = '000000000000';

/**
 * A `files` part holds what was read from files, and only the period's highest one counts. A `live` part holds what came
 * from a stream, and all of them count. A `version1` part may hold both. The `guard` is an empty part that makes a reader
 * of version 1 refuse the folder.
 */
export type PartKind = 'files' | 'live' | 'version1' | 'guard';

export interface PartName {
  kind: PartKind;
  /** The label of the part's first period, which is usually its only one. It is empty for the rows that have no time. */
  period: string;
  /** The label of its last period, which is in the same day. */
  last: string;
  /** Zero in version 1. */
  sequence: number;
  /** The digest of the layout's version and the question. */
  digest: string;
  /** The CRC-32 of all the part's bytes. Only names in the grammar of version 1 have it. */
  checksum: number | undefined;
}

/** Returns the day of a minute or an hour, and any longer period as it is. Only parts of one day are ever merged. */
export const dayOf = (period: string): string => period.slice(0, DAY_LENGTH);

export const isSpanning = ({ period, last }: Pick<PartName, 'period' | 'last'>): boolean => last !== period;

const padded = (sequence: number): string => String(sequence).padStart(SEQUENCE_DIGITS, '0');

export const formatChecksum = (checksum: number): string => checksum.toString(16).padStart(8, '0');

function parseLabel(text: string): string {
  if (text === UNDATED) return '';
  return text.includes('T') ? `${text.slice(0, -2)}:${text.slice(-2)}` : text;
}

// A short run parses every part's name before V8 has compiled this code, and destructuring is slow until then.
function parseVersion1Name(path: string): PartName | undefined {
  const match = VERSION_1_PART.exec(path);
  if (match === null) return undefined;
  const period = parseLabel(match[1]);
  return {
    kind: period === GUARD_PERIOD && match[4] === GUARD_ID ? 'guard' : 'version1',
    period,
    last: match[2] === undefined ? period : parseLabel(match[2]),
    sequence: 0,
    digest: match[3],
    checksum: Number.parseInt(match[5], 16),
  };
}

/** Returns undefined unless the path ends in a part's name. */
export function parsePartName(path: string): PartName | undefined {
  if (!path.includes('.nuniq-')) return undefined;
  const match = PART.exec(path);
  if (match === null) return parseVersion1Name(path);
  const period = parseLabel(match[1] + (match[3] ?? ''));
  return {
    kind: match[5] as PartKind,
    period,
    last: match[4] === undefined ? period : parseLabel(match[1] + match[4]),
    sequence: Number(match[2]),
    digest: match[6],
    checksum: undefined,
  };
}

/** A live part has an id of 12 hex digits. A part from files has none, so that its writers contend for one name. */
export function formatPartName(part: Omit<PartName, 'checksum'>, id?: string): string {
  const { kind, period, last, sequence, digest } = part;
  const clockOf = (label: string): string => label.slice(DAY_LENGTH).replace(':', '');
  const clocks = last === period ? clockOf(period) : `${clockOf(period)}--${clockOf(last)}`;
  const start = `${dayOf(period) || UNDATED}_${padded(sequence)}${clocks && `_${clocks}`}`;
  const name = `${start}.${kind}.nuniq-${digest}${id === undefined ? '' : `-${id}`}.parquet`;
  if (parsePartName(name)?.period !== period)
    throw badInput(`a roll-up cannot hold the period ${describe(period)}, which is outside the years 0 to 9999`);
  return name;
}

export const formatGuardName = (digest: string, checksum: number): string =>
  `${GUARD_PERIOD}.nuniq-${digest}-${GUARD_ID}-${formatChecksum(checksum)}.parquet`;

/** A drop rule's number makes it sort after the rules that it replaces. */
export interface RuleName {
  sequence: number;
  checksum: number;
}

export function parseRuleName(name: string): RuleName | undefined {
  const match = name.startsWith('_') ? RULE.exec(name) : null;
  return match === null ? undefined : { sequence: Number(match[1]), checksum: Number.parseInt(match[2], 16) };
}

export const formatRuleName = ({ sequence, checksum }: RuleName): string =>
  `_nuniq-drop-${padded(sequence)}-${formatChecksum(checksum)}.json`;

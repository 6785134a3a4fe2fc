// The names of a roll-up's files. docs/format.md describes them.

export const QUESTION_FILE = '_nuniq-question.json';
export const RECORD_FILE = '_nuniq-files.json';

export const UNDATED = 'undated';
const LABEL = String.raw`\d{4}(?:-\d\d){0,2}(?:T\d{4})?`;
const PART = new RegExp(
  String.raw`(?:^|[/\\])(${UNDATED}|${LABEL})(?:--(${LABEL}))?\.nuniq-([\da-f]{12})-[\da-f]{12}-([\da-f]{8})\.parquet$`,
);

export interface PartName {
  /** The label of its first period, which is usually its only one. Empty for the rows that have no time. */
  period: string;
  /** Of its last, which is in the same day. */
  last: string;
  /** Of its question. */
  digest: string;
  /** CRC-32, of all its bytes. */
  checksum: number;
}

function labelIn(name: string): string {
  if (name === UNDATED) return '';
  return name.includes('T') ? `${name.slice(0, -2)}:${name.slice(-2)}` : name;
}

// A short run calls this for every part before V8 has compiled it, and destructuring is slow until then.
export function partNameOf(path: string): PartName | undefined {
  const match = path.includes('.nuniq-') ? PART.exec(path) : null;
  if (match === null) return undefined;
  const period = labelIn(match[1]);
  const last = match[2] === undefined ? period : labelIn(match[2]);
  return { period, last, digest: match[3], checksum: Number.parseInt(match[4], 16) };
}

/** No two are alike, so that a writer never removes a part that another has just written again. */
export function nameForPart({ period, last, digest, checksum }: PartName): string {
  const chance = crypto.randomUUID().slice(-12);
  const periods = last === period ? period || UNDATED : `${period}--${last}`;
  return `${periods.replaceAll(':', '')}.nuniq-${digest}-${chance}-${checksum.toString(16).padStart(8, '0')}.parquet`;
}

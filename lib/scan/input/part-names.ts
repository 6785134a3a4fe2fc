// The names of a roll-up's files. docs/format.md describes them.

export const QUESTION_FILE = '_nuniq-question.json';
export const RECORD_FILE = '_nuniq-files.json';

const UNDATED = 'undated';
const PART =
  /(?:^|[/\\])(undated|\d{4}(?:-\d\d){0,2}(?:T\d{4})?)\.nuniq-([\da-f]{12})-[\da-f]{12}-([\da-f]{8})\.parquet$/;

export interface PartName {
  /** Its label. Empty for the rows that have no time. */
  period: string;
  /** Of its question. */
  digest: string;
  /** CRC-32, of all its bytes. */
  checksum: number;
}

export function partNameOf(path: string): PartName | undefined {
  const [, period, digest, checksum] = (path.includes('.nuniq-') && PART.exec(path)) || [];
  if (period === undefined) return undefined;
  return {
    period: period === UNDATED ? '' : period.replace(/T(\d\d)/, 'T$1:'),
    digest,
    checksum: Number.parseInt(checksum, 16),
  };
}

/** No two are alike, so that a writer never removes a part that another has just written again. */
export function nameForPart({ period, digest, checksum }: PartName): string {
  const chance = crypto.randomUUID().slice(-12);
  return `${period.replace(':', '') || UNDATED}.nuniq-${digest}-${chance}-${checksum.toString(16).padStart(8, '0')}.parquet`;
}

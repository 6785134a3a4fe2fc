// What is known of an input from its start, whatever is then asked of it.

import { native } from '../../addon/native.js';
import type { Dialect, TablePlan } from '../../addon/native-plan.js';
import type { ParquetFile } from '../../addon/native-scan.js';
import type { Text } from '../input/decoding/decode.js';
import type { Head } from '../input/decoding/head.js';
import type { Ranges } from '../input/source.js';
import type { Reading } from '../names/reading.js';
import type { Inside } from './json-names.js';

export type Format = Exclude<keyof typeof native.formats, 'headedLog'>;

export const FORMAT_NAMES: Record<Format, string> = {
  lines: 'lines',
  csv: 'CSV',
  ndjson: 'NDJSON',
  log: 'a log',
  parquet: 'Parquet',
};

export interface Layout {
  format: Format;
  lane: TablePlan;
  /** The header's, or the paths on the first lines of NDJSON. Undefined for an unnamed column. */
  names: (string | undefined)[];
  /** Fields that come before the first name's. */
  firstField: number;
  /** Whether the names are only numbers. */
  isHeaderless: boolean;
  /** Set if names were asked of a table whose first row is data. */
  lacksHeader?: boolean;
  /** Set if the header is one word, which could as well be one of its column's values. */
  hasWordHeader?: boolean;
  linesSkipped: number;
  /** What lines are called in messages. */
  unit: 'line' | 'element' | 'object' | 'row' | 'message';
  /** How it is being read, in a few phrases. */
  guesses: string[];
  warnings: string[];
  /** How many of the names are counted when none is named, if not all. */
  listed?: number;
  /** Whether it is a log that names its fields, and may name others further down. */
  isHeaded?: boolean;
  /** Whether the first row of JSON goes on past the sample. */
  isLong?: boolean;
  /** Of the first rows of JSON. */
  inside?(): Inside;
  /** Whether a table's first rows show that their writer quotes fields, and does not only pass on the quotes in its text. */
  showsQuoting?(): boolean;
  /** Some of a field's first values, in a table. */
  valuesOf?(field: number): string[];
  /** Its origin is a path if lanes can open it. */
  parquet?: ParquetFile & { origin: string | Ranges; size: number; close(): Promise<void> };
}

export const shownNames = ({ names }: Layout): string[] => names.map((name, position) => name ?? String(position + 1));

/** Whether there are several, and none looks like a value or holds a delimiter. */
export const hasPlainNames = ({ names }: Layout): boolean =>
  names.length > 1 && names.every((name) => /^\s*[\p{L}_@$][^,;|\t]*$/u.test(name ?? ''));

/** Whether it is a W3C log, whose date and time have been joined in a last column. */
export const hasTimestamp = ({ isHeaded, names }: Layout): boolean => isHeaded === true && names.at(-1) === 'timestamp';

export const extensionOf = (file: string): string =>
  /\.(\w+)$/.exec(file.replace(/\.(gz|gzip|zst|zstd)$/i, ''))?.[1].toLowerCase() ?? '';

export function bareLayout(
  format: Format,
  text: Pick<Text, 'encodingName'>,
  { quote, trim, comment = '' }: Reading,
): Layout {
  const marks = { delimiter: ',', quote, escape: '', escapesOutsideQuotes: false, splitsWords: false, comment, trim };
  const table = { width: 0, surplus: native.surpluses.refused, usualSurplus: 0, header: undefined };
  return {
    ...{ format, lane: { format: native.formats[format], ...marks, ...table } },
    ...{ names: [], firstField: 0, isHeaderless: false, linesSkipped: 0, unit: 'line' },
    ...{ guesses: [`${FORMAT_NAMES[format]} in ${text.encodingName}`], warnings: [] },
  };
}

/** How far a guess about the input may look. */
export const SAMPLE_BYTES = 2 << 20;

/** The start of the input, as far as its lines are whole. */
export async function wholeLines(head: Head, dialect: Dialect): Promise<Buffer> {
  for (;;) {
    const length = head.atEnd
      ? head.bytes.length
      : native.wholeRecords(head.bytes, { ...dialect, format: native.formats.lines });
    if (length > 0 || !(await head.readMore())) return head.bytes.subarray(0, length || undefined);
  }
}

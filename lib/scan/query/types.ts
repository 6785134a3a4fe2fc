import type { SketchMap } from '../../map/sketch-map.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import type { Bounds, SketchSettings, SketchSystem, TimeBucket } from '../../types.js';
import type { RemoteOptions } from '../input/remote/access.js';

/** A path of a file or a folder, a roll-up, a pattern of paths, an `s3://`, `http(s)://` or `file://` URL, or the bytes of a file. */
export type ScanSource = string | URL | Blob | Uint8Array | ArrayBuffer;

/** One source, several, or a stream of bytes or text. Any of them may be compressed with gzip or zstd. */
export type ScanInput = ScanSource | readonly ScanSource[] | AsyncIterable<Uint8Array | string>;

/** A column, or the period that its time falls in. `'ts:day'` is short for the second. */
export type ScanKey = string | { column: string; bucket?: TimeBucket | undefined };

/** Equality is of text. Null stands for an empty value, and a list for any of its items. */
type Texts = string | number | bigint | boolean | null | readonly (string | number | bigint | boolean | null)[];
/** Order is of numbers or of times if this is one, and else of text. */
type Limit = string | number | bigint | Date;

/** A condition for each of some columns. */
export type ScanFilter = Readonly<
  Record<string, Texts | { eq?: Texts; not?: Texts; lt?: Limit; lte?: Limit; gt?: Limit; gte?: Limit }>
>;

/** Options for `scan`: what to count, and how to read the files. Most scans need only `columns`, `by` and `where`. */
export interface ScanOptions extends SketchSettings, RemoteOptions {
  /** By default from the file's extension; failing that, a table or an access log if columns are named, and else lines. */
  format?: 'lines' | 'csv' | 'tsv' | 'ndjson' | 'json' | 'log' | 'parquet' | undefined;
  /** An nginx `log_format`. Each of its variables is a column, and `-` is empty. */
  logFormat?: string | undefined;
  /**
   * Header names, or dotted paths in JSON. All columns by default. `['user', 'product']` or `'user+product'` is one value
   * of several columns, and `'tags[]'` the elements of an array.
   */
  columns?: string | readonly (string | readonly string[])[] | undefined;
  /** Counts separately for each value of this. With several, a key is `JSON.stringify` of their texts. */
  by?: ScanKey | readonly ScanKey[] | undefined;
  /** Counts only the rows that meet all of these conditions. */
  where?: ScanFilter | readonly ScanFilter[] | undefined;
  /** Makes each period's count that of so many periods, up to its own. A filter on the time then only picks the periods of the result. */
  rolling?: number | 'all' | undefined;
  /** Adds `new` to each column: how many of a period's values are in no earlier one. A filter on the time is as for `rolling`. */
  new?: boolean | undefined;
  /** Of the bounds in `new`; 0.95 by default. */
  confidence?: number | undefined;
  /** Adds `totals` to each column. */
  totals?: boolean | undefined;
  /** In JSON or Parquet, makes a row of each element of this array. A name is looked up in the element, and then in the record around it. */
  unnest?: string | false | undefined;
  /** In place of `columns`: merges the stored sketches that this column holds. */
  union?: string | undefined;
  /** The system that made `union`'s sketches, if not nuniq. A cell may be their bytes, base64 or hex. */
  from?: SketchSystem | undefined;
  /** Counts values as 64-bit whole numbers, so that `7`, `7.0` and `7e0` are all `add(7)`. Anything else is a bad row. */
  integers?: boolean | undefined;
  /** Says that `1` and `1.0` are different values. By default a column that has both is an error, and a filter takes either. */
  asText?: boolean | undefined;
  /** Texts that are an empty value, such as `'NULL'`, in counts, keys and filters. */
  nulls?: string | readonly string[] | undefined;
  /** Of a folder's files, reads only those that match one of these patterns. One with no `/` matches a name at any depth. */
  include?: string | readonly string[] | undefined;
  /** And none that match one of these. */
  exclude?: string | readonly string[] | undefined;
  /** Makes a warning an error. */
  strict?: boolean | undefined;
  /** The IANA zone of buckets, and of times that have no offset. By default that of a union's rows, and else UTC. */
  timeZone?: string | undefined;
  /** `strptime` codes, for times that could be read in more than one way; or `'excel'`, for a spreadsheet's serial numbers. */
  timeFormat?: string | undefined;
  /** One ASCII character, or 'whitespace' for runs of blanks. By default comma, semicolon, tab or pipe, whichever the file uses. */
  delimiter?: string | undefined;
  /** The line that holds a CSV file's header, from 1, or false if there is none. Found by default. */
  header?: number | false | undefined;
  /** False makes a quote an ordinary character in CSV and TSV. */
  quotes?: boolean | undefined;
  /** Another quote character than `"`. */
  quote?: string | undefined;
  /** Makes text of a quote or delimiter that follows it. By default a backslash if the file needs that; false for none. */
  escape?: string | false | undefined;
  /** Lines that start with this are not rows. */
  comment?: string | undefined;
  /** Drops the first or last fields of a row that is wider than the header. By default such a row is bad. */
  extraFields?: 'first' | 'last' | undefined;
  /** A code page, or a label that TextDecoder knows. By default UTF-8, UTF-16 or Windows-1252, whichever the file uses. */
  encoding?: string | undefined;
  /** Removes white space around values and keys. */
  trim?: boolean | undefined;
  /** Puts values and keys in lower case. */
  ignoreCase?: boolean | undefined;
  /** Goes on past malformed rows, and counts them in `badRows`. */
  skipBadRows?: boolean | undefined;
  /** Refuses to make more groups than this; 10 million by default. */
  maxGroups?: number | undefined;
  /** How many threads the scan starts. The result never depends on it. */
  threads?: number | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: ScanProgress) => void) | undefined;
}

/** What a scan's `onProgress` gets. */
export interface ScanProgress {
  /** Bytes read so far, as they are stored. */
  bytes: number;
  /** Undefined for a stream or a pipe. */
  totalBytes: number | undefined;
  rows: number;
}

/** One counted column of a scan that has no `by`. */
export interface ColumnSketch {
  /** Undefined for a file of lines. */
  name: string | undefined;
  sketch: AnySketch;
}

/** One counted column of a scan that has `by`. */
export interface ColumnGroups {
  name: string;
  /** A sketch for each value of `by`. Rows where that is empty are under the key `''`. */
  groups: SketchMap;
  /** With the option `totals`. A key is the JSON of an array with null for each key that is totalled, as in `'["US",null]'`. */
  totals?: SketchMap;
  /** With the option `new`: for each key of `groups` and of `totals`, how many of its values are in no earlier period. */
  new?: Map<string, Bounds & { estimate: number }>;
}

/** What `scan` gives. */
export interface ScanResult<Column = ColumnSketch> {
  /** Rows counted: not the header, nor blank, bad or filtered rows. */
  rows: number;
  /** Rows skipped under `skipBadRows`. */
  badRows: number;
  /** In the order asked for, or else in the file's order. */
  columns: Column[];
  /** What was assumed or skipped, in words for a person. */
  warnings: string[];
}

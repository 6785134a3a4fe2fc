/** What can be counted. A string is its UTF-8 bytes; `1` and `1n` are one value, and `'1'` is another. */
export type Value = string | number | bigint | Uint8Array;

/** A map's key. Several parts stand for their `JSON.stringify`, as in a scan by several columns, and one for itself. */
export type Key = string | readonly string[];

/** Options for `addAll`. */
export interface AddOptions {
  /** Counts each number as its text, so that the id `7` matches the `7` in a file. */
  asText?: boolean | undefined;
}

/** Options for `toBuffer`. */
export interface StoreOptions {
  /** Smaller, at the cost of a pass over the content. `fromBuffer` and `merge` take either form. */
  compress?: boolean | undefined;
}

/** `'ull'` is UltraLogLog and `'hll'` is HyperLogLog. */
export type SketchType = 'hll' | 'ull';

/** How values become hashes. `'external'` takes only hashes; the rest match other systems. */
export type HashName = 'xxh3' | 'external' | 'redis' | 'postgres' | 'datasketches' | 'bigquery' | 'trino';

/** A system whose sketches a table may hold. `'trino'` is also Presto and Athena. */
export type SketchSystem = Exclude<HashName, 'xxh3' | 'external'>;

/** A confidence interval. */
export interface Bounds {
  lower: number;
  upper: number;
}

/** The parameters of the sketches inside a map, a window or a scan. */
export interface SketchSettings {
  /** `'ull'` by default, or `'hll'` if `hash` is another system's. */
  sketch?: SketchType | undefined;
  /** From 4 to 26; 14 by default. A sketch has 2^precision registers of a byte each. */
  precision?: number | undefined;
  /** HyperLogLog only: the hash bits that feed a register, from 0 to 64 − precision (the default). */
  q?: number | undefined;
  /** `'xxh3'` by default. */
  hash?: HashName | undefined;
  /** For `'xxh3'`: an integer in [0, 2^64). Sketches combine only if their seeds are equal. */
  seed?: number | bigint | undefined;
}

/** The `code` of every error that nuniq throws. */
export type ErrorCode =
  | 'ERR_NUNIQ_INVALID_VALUE'
  | 'ERR_NUNIQ_INVALID_OPTION'
  | 'ERR_NUNIQ_INCOMPATIBLE'
  | 'ERR_NUNIQ_CORRUPT'
  | 'ERR_NUNIQ_UNSUPPORTED_VERSION'
  | 'ERR_NUNIQ_DETACHED'
  | 'ERR_NUNIQ_INPUT'
  | 'ERR_NUNIQ_LIMIT';

/** Weeks start on Monday. */
export type TimeBucket = 'minute' | 'hour' | 'day' | 'week' | 'month' | 'year';

/** What `toBuffer` gave, or what `structuredClone` or `postMessage` made of a sketch, a map or a window. */
export type StoredBytes = Uint8Array | { readonly bytes: Uint8Array };

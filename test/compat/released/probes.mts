// The programs in this folder are compiled, and never run. Each uses a released name in every way that
// it allowed: with the widest arguments, as literals so that a lost option is an error, and for the
// narrowest result. Add to them; never change or remove a line.

/** Any value of this type. */
export declare function a<T>(): T;
/** Compiles only if the value is a T, and its type is not `any`. */
export declare function is<T>(): <V extends T>(value: V & (0 extends 1 & V ? never : unknown)) => void;

// The released types, spelt out so that they do not follow the library's.
export type Maybe<T> = T | undefined;
export type Value = string | number | bigint | Uint8Array;
export type SketchType = 'hll' | 'ull';
export type HashName = 'xxh3' | 'external' | 'redis' | 'postgres' | 'datasketches' | 'bigquery' | 'trino';
export type Bounds = { lower: number; upper: number };
export type Settings = {
  sketch?: Maybe<SketchType>;
  precision?: Maybe<number>;
  q?: Maybe<number>;
  hash?: Maybe<HashName>;
  seed?: Maybe<number | bigint>;
};
export type Reading = Settings & {
  format?: Maybe<'lines' | 'csv' | 'tsv' | 'ndjson'>;
  columns?: Maybe<string | readonly string[]>;
  by?: Maybe<string>;
  delimiter?: Maybe<string>;
  header?: Maybe<number | false>;
  quotes?: Maybe<boolean>;
  encoding?: Maybe<string>;
  trim?: Maybe<boolean>;
  ignoreCase?: Maybe<boolean>;
  skipBadRows?: Maybe<boolean>;
  maxGroups?: Maybe<number>;
  signal?: Maybe<AbortSignal>;
};
export type Paths = string | URL | readonly (string | URL)[];
export type Result<Column> = { rows: number; badRows: number; columns: Column[]; warnings: string[] };

/** Compiles only if `Now` takes all that `Then` did: each of its values, and each of its keys. */
export declare function takes<Now, _Then extends Now>(
  ...lostKeys: [Exclude<keyof _Then, keyof Now>] extends [never] ? [] : [Exclude<keyof _Then, keyof Now>]
): void;
/** The same for a union, which has no keys of its own to lose. */
export declare function includes<Now, _Then extends Now>(): void;
/** The type of a function's options. */
export type Last<Arguments extends unknown[]> =
  Required<Arguments> extends [...unknown[], infer T] ? NonNullable<T> : never;

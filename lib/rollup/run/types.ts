import type { ScanOptions } from '../../scan/query/types.js';

/** A new roll-up needs `columns`, and `by` with a time bucket first. A later run needs only `into`. */
export interface RollUpOptions extends Omit<ScanOptions, 'rolling' | 'new' | 'totals' | 'confidence'> {
  /** The roll-up's folder, on disk or in `s3://`. It must be new, empty or a roll-up. */
  into: string | URL;
  /** Counts these periods afresh from all their files, as in `'2026-01-05'` or `'2026-01-05..2026-01-07'`. */
  replace?: string | readonly string[] | undefined;
  /** Lets `replace` lose the values of files that have expired. */
  force?: boolean | undefined;
  /**
   * What to do when a file was rewritten, and values are gone: `'recount'` its periods, `'keep'` the old values, or
   * `'stop'`, which is the default, and rejects once the other periods are written. The roll-up remembers this.
   */
  onRewrite?: 'stop' | 'recount' | 'keep' | undefined;
}

/** What one run of `rollUp` read, skipped and wrote. */
export interface RollUpResult {
  /** Files that were new or changed, or that a recount needed. */
  filesRead: number;
  /** Files that had been read before. */
  filesSkipped: number;
  /** The rows of the files that were read, as a scan gives them. */
  rows: number;
  badRows: number;
  /** How many of those rows stayed out, because they had been dropped. */
  droppedRows: number;
  /** The labels of the periods whose counts changed. */
  periodsWritten: string[];
  /**
   * For each period that `replace` named or that lost values, each column's distinct values from files, over all keys.
   * `before` is undefined if the period's part was damaged or deleted.
   */
  recounts: { period: string; column: string; before: number | undefined; after: number }[];
  /** Whether those periods also have counts from a stream or a pipe, which a recount does not remove. */
  keepsLiveCounts: boolean;
  warnings: string[];
}

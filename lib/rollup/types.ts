import type { ScanOptions } from '../scan/query/types.js';

/** A new roll-up needs `columns`, and `by` with a time bucket first. A later run needs only `into`. */
export interface RollUpOptions extends Omit<ScanOptions, 'rolling' | 'new' | 'totals' | 'confidence'> {
  /** The roll-up's folder, on disk or in `s3://`. It must be new, empty or a roll-up. */
  into: string | URL;
  /** Counts these periods afresh from the files that are there now, as in `'2026-01-05'` or `'2026-01-05..2026-01-07'`. No other writer may run meanwhile. */
  replace?: string | readonly string[] | undefined;
  /** Lets `replace` empty a period. */
  force?: boolean | undefined;
}

/** What one run of `rollUp` read, skipped and wrote. */
export interface RollUpResult {
  /** Files that were new or changed, or that `replace` needed. */
  filesRead: number;
  /** Files that had been read before. */
  filesSkipped: number;
  /** Of the files that were read, as a scan gives them. */
  rows: number;
  badRows: number;
  /** The labels of the periods whose parts changed. */
  periodsWritten: string[];
  warnings: string[];
}

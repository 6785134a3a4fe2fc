import type { ColumnGroups, ColumnSketch, ScanInput, ScanKey, ScanOptions, ScanResult } from './query/types.js';

/**
 * Counts the distinct values in lines, CSV, TSV, JSON, access logs or Parquet, on threads of its own and in constant memory.
 * It reads files, folders, Delta tables, `s3://` and `http(s)://` URLs, Buffers and streams.
 * A value is its decoded text, the same as for `add`. Empty cells, nulls and missing fields are skipped.
 */
export function scan(
  input: ScanInput,
  options: ScanOptions & { by: ScanKey | readonly ScanKey[] },
): Promise<ScanResult<ColumnGroups>>;
export function scan(input: ScanInput, options?: ScanOptions & { by?: undefined }): Promise<ScanResult<ColumnSketch>>;
export function scan(input: ScanInput, options?: ScanOptions): Promise<ScanResult<ColumnSketch | ColumnGroups>>;
export async function scan(
  input: ScanInput,
  options: ScanOptions = {},
): Promise<ScanResult<ColumnSketch | ColumnGroups>> {
  const { runScan }: typeof import('./door.js') = require('./door.js');
  return runScan(input, options);
}

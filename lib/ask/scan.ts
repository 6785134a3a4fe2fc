import type { DropOptions, DropResult } from '../rollup/drop.js';
import type { RollUpOptions, RollUpResult } from '../rollup/run/types.js';
import type { ColumnGroups, ColumnSketch, ScanInput, ScanKey, ScanOptions, ScanResult } from '../scan/query/types.js';

/**
 * Counts the distinct values in lines, CSV, TSV, JSON, access logs or Parquet, on threads of its own and in constant memory.
 * It reads files, folders, roll-ups, Delta tables, `s3://` and `http(s)://` URLs, Buffers and streams.
 * A value is its decoded text, the same as for `add`. Empty cells, nulls and missing fields are skipped.
 * @example
 * const { columns } = await scan('events/', { columns: 'user', by: 'country', where: { event: 'purchase' } });
 * console.log(Math.round(columns[0].groups.estimate('US'))); // 2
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

/**
 * Adds the events that are new or changed to a roll-up: a folder with a sketch for each period and key, which `scan` then
 * reads in their place. Several writers may run at once, and a run that is cut short loses nothing.
 * @example
 * await rollUp('events/', { into: 'daily/', columns: 'user', by: ['ts:day', 'country'] });
 * await scan('daily/', { by: 'ts:day', rolling: 28 });
 */
export async function rollUp(input: ScanInput, options: RollUpOptions): Promise<RollUpResult> {
  const { runRollUp }: typeof import('./door.js') = require('./door.js');
  return runRollUp(input, options);
}

/**
 * Removes the rows that meet a filter from a roll-up, for good: old periods, or one key's. Late events, and files that are
 * read again, stay out of the periods that have begun. Other writers and readers may run meanwhile.
 * @example
 * await rollUp('events/', { into: 'daily/', columns: 'user', by: ['ts:day', 'country'] });
 * const { periods } = await dropFromRollUp('daily/', { where: { 'ts:day': { lt: '2026-01-06' } } });
 * console.log(periods); // [ '2026-01-05' ]
 */
export async function dropFromRollUp(path: string | URL, options: DropOptions): Promise<DropResult> {
  const { dropRows }: typeof import('./door.js') = require('./door.js');
  return dropRows(path, options);
}

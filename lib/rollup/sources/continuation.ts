// Tells, from its bytes, whether a file still starts with all that a source had.
import { resolve } from 'node:path';
import { native } from '../../addon/native.js';
import type { Span } from '../../addon/native-scan.js';
import { onPool } from '../../scan/input/pool.js';
import { isNamedParquet, type Ranges, readAt } from '../../scan/input/source.js';
import type { StoredFile } from '../../scan/input/store.js';
import type { Source } from './source.js';

// Parquet's footer says where all its pages lie, and a scan of one column need not read the others for this.
const PARQUET_MARK_BYTES = 64 << 10;
// Marks are taken in steps of this size, so that an abort never waits long.
const MARKED_BYTES_AT_ONCE = 1 << 30;

/**
 * A file is `continued` if it is the source, or the source with more rows. It is `halfWritten` if it also finishes the
 * source's last line. It is `unknown` if its bytes cannot show either that or a change.
 */
export type Comparison = 'continued' | 'halfWritten' | 'changed' | 'unknown';

const canMark = ({ store, member, size }: StoredFile): boolean =>
  store.isLocal && member === undefined && size !== undefined;

const markedRange = (path: string, size: number): Span & { path: string } => ({
  path: resolve(path),
  start: isNamedParquet(path) ? Math.max(0, size - PARQUET_MARK_BYTES) : 0,
  end: size,
});

/** Returns the checksum of as many of each local file's bytes as it was listed with. */
export async function takeMarks(
  files: readonly StoredFile[],
  signal: AbortSignal | undefined,
): Promise<Map<StoredFile, number | undefined>> {
  const marks = new Map<StoredFile, number | undefined>();
  const local = files.filter(canMark);
  for (let next = 0; next < local.length; ) {
    signal?.throwIfAborted();
    const first = next;
    for (let bytes = 0; bytes < MARKED_BYTES_AT_ONCE && next < local.length; next++) bytes += local[next].size ?? 0;
    const step = local.slice(first, next);
    const ranges = step.map(({ path, size = 0 }) => markedRange(path, size));
    const sums = await onPool(() => native.fileChecksums(ranges, 0));
    for (const [i, file] of step.entries()) marks.set(file, sums[i]?.crc);
  }
  return marks;
}

/** Returns the local files of text that are now longer than they were listed as. */
export async function findGrown(files: readonly StoredFile[]): Promise<Set<StoredFile>> {
  const texts = files.filter((file) => canMark(file) && !isNamedParquet(file.path));
  const nextBytes = texts.map(({ path, size = 0 }) => ({ path: resolve(path), start: size, end: size + 1 }));
  const sums = texts.length === 0 ? [] : await onPool(() => native.fileChecksums(nextBytes, 0));
  return new Set(texts.filter((_, i) => sums[i]?.end === nextBytes[i].end));
}

/** Returns a text that is the same for all copies of the same bytes, or undefined if the source has none. */
export function fingerprintOf({ path, size, stamp, mark }: Source): string | undefined {
  // A Parquet file's mark covers only its end. A file that was renamed also keeps its time.
  if (mark !== undefined) return isNamedParquet(path) ? `${size} ${mark} ${stamp}` : `${size} ${mark}`;
  return typeof stamp === 'string' && /^(crc |")/.test(stamp) ? `${size} ${stamp}` : undefined;
}

/**
 * Whether an object starts with the bytes of its old version, or undefined if its ETags cannot say. An ETag is the
 * object's MD5 unless the object was uploaded in parts, or is encrypted with KMS.
 */
async function startsWithObject(ranges: Ranges, current: Source, old: Source): Promise<boolean | undefined> {
  if (!/^"[\da-f]{32}"$/.test(String(old.stamp))) return undefined;
  const { createHash }: typeof import('node:crypto') = require('node:crypto');
  const hash = createHash('md5');
  for await (const chunk of ranges.read(0, old.size)) hash.update(chunk);
  if (`"${hash.copy().digest('hex')}"` === old.stamp) return true;
  for await (const chunk of ranges.read(old.size, ranges.size)) hash.update(chunk);
  return `"${hash.digest('hex')}"` === current.stamp ? false : undefined;
}

async function startsWithFile({ path }: StoredFile, old: Source): Promise<boolean> {
  const [start] = await onPool(() => native.fileChecksums([markedRange(path, old.size)], 0));
  return start?.crc === old.mark;
}

/** Whether a line ends at this offset, in UTF-8 or in UTF-16, or another gzip member or zstd frame starts there. */
async function isRecordBoundary(ranges: Ranges, offset: number): Promise<boolean> {
  const around = (await readAt(ranges, Math.max(0, offset - 2), 6)).toString('latin1');
  const isLineEnd = /^(.[\r\n]|[\r\n]\0|..\0?[\r\n])/s.test(around);
  return around.length <= 2 || isLineEnd || ['\x1f\x8b', '(\xb5/\xfd'].some((start) => around.startsWith(start, 2));
}

/** `current` describes the file as it has just been read. */
export async function compareWithSource(file: StoredFile, current: Source, old: Source): Promise<Comparison> {
  const fingerprint = fingerprintOf(old);
  if (fingerprint !== undefined && fingerprint === fingerprintOf(current)) return 'continued';
  if (isNamedParquet(file.path)) return old.mark !== undefined && old.mark === current.mark ? 'unknown' : 'changed';
  if (current.size <= old.size) return 'changed';
  if (file.member !== undefined) return 'unknown';
  const opened = await file.store.open(file, { reads: 'some' });
  try {
    const ranges = await opened.ranges?.();
    if (ranges === undefined) return 'unknown';
    const isMarked = canMark(file) && old.mark !== undefined;
    const startsAlike = await (isMarked ? startsWithFile(file, old) : startsWithObject(ranges, current, old));
    if (!startsAlike) return startsAlike === undefined ? 'unknown' : 'changed';
    return (await isRecordBoundary(ranges, old.size)) ? 'continued' : 'halfWritten';
  } finally {
    await opened.close();
  }
}

// What has become of a file since it was read. Rows that it no longer has are still counted, and the user must hear of that.
import { resolve } from 'node:path';
import { native } from '../addon/native.js';
import type { Span } from '../addon/native-scan.js';
import { onPool } from '../scan/input/pool.js';
import { isNamedParquet, readAt } from '../scan/input/source.js';
import type { StoredFile } from '../scan/input/store.js';
import type { Seen } from './record.js';

// Parquet's footer says where all its pages lie, and a scan of one column need not read the others for this.
const PARQUET_MARK_BYTES = 64 << 10;
// So that an abort never waits long.
const MARKED_BYTES_AT_ONCE = 1 << 30;

const isMarked = ({ store, member, size }: StoredFile): boolean =>
  store.isLocal && member === undefined && size !== undefined;

const markedSpan = (path: string, size: number): Span & { path: string } => ({
  path: resolve(path),
  start: isNamedParquet(path) ? Math.max(0, size - PARQUET_MARK_BYTES) : 0,
  end: size,
});

/** Of as many of each file's bytes as it was listed with. */
export async function marksOf(
  files: readonly StoredFile[],
  signal: AbortSignal | undefined,
): Promise<Map<StoredFile, number | undefined>> {
  const marks = new Map<StoredFile, number | undefined>();
  const left = files.filter(isMarked).reverse();
  while (left.length > 0) {
    signal?.throwIfAborted();
    const some: StoredFile[] = [];
    for (let bytes = 0; bytes < MARKED_BYTES_AT_ONCE && left.length > 0; bytes += some.at(-1)?.size ?? 0)
      some.push(left.pop() as StoredFile);
    const sums = await onPool(() => native.fileChecksums(some.map(({ path, size = 0 }) => markedSpan(path, size))));
    for (const [i, file] of some.entries()) marks.set(file, sums[i]?.crc);
  }
  return marks;
}

/** How it differs, in words; or undefined if it still has all that it had. */
export async function lossIn(file: StoredFile, old: Seen): Promise<string | undefined> {
  const REWRITTEN = 'was rewritten, and not just appended to';
  if (file.member !== undefined || (file.size ?? 0) < old.size) return REWRITTEN;
  const source = await file.store.open(file, { reads: 'some' });
  try {
    const ranges = await source.ranges?.();
    if (ranges === undefined) return REWRITTEN;
    if (isMarked(file)) {
      const [mark] = await onPool(() => native.fileChecksums([markedSpan(file.path, old.size)]));
      if (mark === undefined || mark.crc !== old.mark) return REWRITTEN;
    } else {
      // An object that was uploaded in one piece has its MD5 for an ETag.
      if (!/^"[\da-f]{32}"$/.test(String(old.stamp)))
        return 'was replaced, and its ETag cannot show that it was only appended to';
      const { createHash }: typeof import('node:crypto') = require('node:crypto');
      const hash = createHash('md5');
      for await (const chunk of ranges.read(0, old.size)) hash.update(chunk);
      if (`"${hash.digest('hex')}"` !== old.stamp) return REWRITTEN;
    }
    // The end of a line, also in UTF-16, or the start of another gzip member or zstd frame.
    const seam = (await readAt(ranges, Math.max(0, old.size - 2), 6)).toString('latin1');
    const isWhole =
      seam.length <= 2 ||
      /^(.[\r\n]|[\r\n]\0|..\0?[\r\n])/s.test(seam) ||
      ['\x1f\x8b', '(\xb5/\xfd'].some((start) => seam.startsWith(start, 2));
    return isWhole ? undefined : 'was read when its last line was half written';
  } finally {
    await source.close();
  }
}

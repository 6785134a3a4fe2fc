// Fetches a part's bytes, checks them, and reads its metadata.
//
// The last entry of a part's Parquet metadata is its trailer. It holds the checksum, and what a reader must know of the
// part without parsing the footer. It lies so near the end of the file that the last TAIL_BYTES always hold it.
import { resolve } from 'node:path';
import { native } from '../../addon/native.js';
import { badInput, codeOf, corrupt, messageOf } from '../../errors.js';
import { importModule } from '../../import-module.js';
import type { FoundPart } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { formatChecksum, isSpanning, UNDATED } from '../../scan/input/part-names.js';
import { onPool } from '../../scan/input/pool.js';
import { isFailedCondition } from '../../scan/input/remote/client.js';
import { readAt } from '../../scan/input/source.js';
import { fileAt, isMissing, readWhole, type Store } from '../../scan/input/store.js';
import { crc32 } from './digest.js';

export const METADATA_KEYS = { manifest: 'nuniq.rollup', sources: 'nuniq.sources', trailer: 'nuniq.trailer' } as const;

const TAIL_BYTES = 128;
const BLANK_CHECKSUM = formatChecksum(0);
const TRAILER = /\{"rows":(\d+),"rules":"([\da-f]*)","crc32":"([\da-f]{8})"\}/;

const CHECKS_AT_ONCE = 2;
const PARTS_PER_CHECK = 64;

export interface Trailer {
  rows: number;
  /** The digest of the drop rules that the part's writer obeyed. */
  rules: string;
}

/** A part of version 1 has no trailer. It is never empty, and its writer knew no rules. */
const VERSION_1_TRAILER: Trailer = { rows: 1, rules: '' };

export interface LoadedPart {
  part: FoundPart;
  bytes: Buffer;
  trailer: Trailer;
}

/** Whether the error says that a part or a rule that was listed has since been removed, or replaced. */
export const isGone = (error: unknown): boolean => isMissing(error) || isFailedCondition(error);

export const isDamage = (error: unknown): error is Error => codeOf(error) === 'ERR_NUNIQ_CORRUPT';

export function damageError(part: FoundPart): Error {
  const periods = isSpanning(part) ? `${part.period}..${part.last}` : part.period || UNDATED;
  const cures = {
    files: `or, if its files are all still there, count its period again with nuniq rollup --replace ${periods}`,
    version1: `or count its period again, from files alone, with nuniq rollup --force --replace ${periods}`,
    live: 'or delete it, and lose the counts that a stream put in it',
    guard: 'or delete it, since it holds no counts',
  };
  return corrupt(
    `${part.path}: this part of the roll-up is damaged, since its checksum is wrong; restore it, ${cures[part.kind]}`,
  );
}

export const formatTrailer = ({ rows, rules }: Trailer): string =>
  JSON.stringify({ rows, rules, crc32: BLANK_CHECKSUM });

function findTrailer(tail: Buffer): (Trailer & { checksum: number; checksumAt: number }) | undefined {
  const match = TRAILER.exec(tail.toString('latin1'));
  if (match === null) return undefined;
  return {
    rows: Number(match[1]),
    rules: match[2],
    checksum: Number.parseInt(match[3], 16),
    checksumAt: match.index + match[0].lastIndexOf(match[3]),
  };
}

/** Writes the checksum into the trailer of a finished part. It is the CRC-32 of all the bytes while it is still zeros. */
export function fillInChecksum(bytes: Buffer): void {
  const tail = bytes.subarray(-TAIL_BYTES);
  const trailer = findTrailer(tail);
  if (trailer === undefined) throw new Error("the Parquet writer did not put a part's trailer at its end");
  tail.write(formatChecksum(crc32(bytes)), trailer.checksumAt, 'latin1');
}

/** Returns the part's trailer, or undefined if the part is damaged. `headCrc` is of all the bytes before the tail. */
function verify(part: FoundPart, headCrc: number, tail: Buffer): Trailer | undefined {
  if (part.checksum !== undefined)
    return tail.length > 0 && crc32(tail, headCrc) === part.checksum ? VERSION_1_TRAILER : undefined;
  const trailer = findTrailer(tail);
  if (trailer === undefined) return undefined;
  const blanked = Buffer.from(tail);
  blanked.write(BLANK_CHECKSUM, trailer.checksumAt, 'latin1');
  return crc32(blanked, headCrc) === trailer.checksum ? trailer : undefined;
}

/** Reads a whole file with no look at it first, which saves a request. */
export const readFileAt = (store: Store, path: string): Promise<Buffer> =>
  readWhole({ store, path, size: undefined, identity: undefined });

export const readIfThere = (store: Store, path: string): Promise<Buffer | undefined> =>
  readFileAt(store, path).catch((error: unknown) => (isMissing(error) ? undefined : Promise.reject(error)));

/** Throws if the part is damaged, or gone. */
export async function loadPart(part: FoundPart): Promise<LoadedPart> {
  const bytes = await (part.file === undefined ? readFileAt(part.store, part.path) : readWhole(part.file));
  const tail = bytes.subarray(-TAIL_BYTES);
  const trailer = verify(part, crc32(bytes.subarray(0, bytes.length - tail.length)), tail);
  if (trailer === undefined) throw damageError(part);
  return { part, bytes, trailer };
}

export interface CheckedPart {
  part: FoundPart;
  size: number;
  trailer: Trailer;
}

async function checkBatchOnDisk(parts: readonly FoundPart[]): Promise<CheckedPart[]> {
  const ranges = parts.map(({ path }) => ({ path: resolve(path), start: 0, end: Number.MAX_SAFE_INTEGER }));
  const sums = await onPool(() => native.fileChecksums(ranges, TAIL_BYTES));
  const checked: CheckedPart[] = [];
  for (const [i, part] of parts.entries()) {
    const sum = sums[i];
    const trailer = sum?.tail && verify(part, sum.crc, sum.tail);
    if (sum !== undefined && trailer !== undefined) {
      checked.push({ part, size: sum.end, trailer });
      continue;
    }
    // Loading the part says what is wrong with it.
    const loaded = await loadPart(part);
    checked.push({ part, size: loaded.bytes.length, trailer: loaded.trailer });
  }
  return checked;
}

/** Checks parts on this machine's disk without holding their bytes. Throws if one is damaged, or gone. */
export async function checkPartsOnDisk(parts: readonly FoundPart[]): Promise<CheckedPart[]> {
  const length = Math.min(Math.ceil(parts.length / CHECKS_AT_ONCE), PARTS_PER_CHECK);
  const batches: FoundPart[][] = [];
  for (let first = 0; first < parts.length; first += length) batches.push(parts.slice(first, first + length));
  return (await mapInOrder(batches, CHECKS_AT_ONCE, checkBatchOnDisk)).flat();
}

/** Fetches only the part's end, and so cannot check it. Returns undefined if there is no trailer there. */
export async function peekAtTrailer(part: FoundPart): Promise<Trailer | undefined> {
  if (part.checksum !== undefined) return VERSION_1_TRAILER;
  const file = part.file ?? (await fileAt(part.store, part.path));
  const source = await file.store.open(file, { reads: 'some' });
  try {
    const ranges = await source.ranges?.();
    if (ranges === undefined) return (await loadPart(part)).trailer;
    return findTrailer(await readAt(ranges, Math.max(0, ranges.size - TAIL_BYTES), TAIL_BYTES));
  } finally {
    await source.close();
  }
}

/** Returns the value of one key in the part's Parquet metadata. */
export async function readMetadata({ part, bytes }: LoadedPart, key: string): Promise<string | undefined> {
  const { parquetMetadata } =
    await importModule<typeof import('hyparquet', { with: { 'resolution-mode': 'import' }})>('hyparquet');
  try {
    // A Parquet file ends with its footer, the footer's length, and four more bytes.
    const end = bytes.subarray(-(bytes.readUInt32LE(bytes.length - 8) + 8));
    return parquetMetadata(new Uint8Array(end).buffer).key_value_metadata?.find((entry) => entry.key === key)?.value;
  } catch (error) {
    throw badInput(`${part.path}: ${messageOf(error)}`);
  }
}

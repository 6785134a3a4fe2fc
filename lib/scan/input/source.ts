// Where bytes come from.
import { getSystemErrorMap } from 'node:util';
import type { Decoding, StoredDamage } from '../../addon/native-scan.js';
import { badInput, codeOf, messageOf } from '../../errors.js';

/** Where in a file lanes can read a source's bytes for themselves. */
export interface Extent {
  path: string;
  storedFrom: number;
  end: number;
  /** Of a member of a zip file. */
  decoding?: Decoding;
}

/** A file's bytes, in any order. */
export interface Ranges {
  readonly size: number;
  /** Stops at the file's end, if that comes first. A chunk may be overwritten by the next. */
  read(start: number, end: number): AsyncGenerator<Uint8Array>;
}

export interface Source {
  /** Undefined at the end. A chunk may be overwritten by the next. */
  next(): Promise<Uint8Array | undefined>;
  close(): Promise<void> | void;
  /** Undefined unless it is a regular file on this machine, or part of one. */
  extent?(): Promise<Extent | undefined>;
  /** Undefined if it can be read only from its start. */
  ranges?(): Promise<Ranges | undefined>;
  /** The same bytes from their start. Undefined for a pipe. */
  again?(): Promise<StoredSource | undefined>;
  /** Whether it has an end, unlike a stream, so that a temporary copy can stand in for its ranges. */
  readonly mayBeCopied?: boolean;
  /** Whether it is known to be Parquet, so that its start need not be fetched. */
  readonly isParquet?: boolean;
  /** Whether more may be slow to come, and what has come must not wait for it. */
  readonly isLive?: boolean | undefined;
}

export interface StoredSource extends Source {
  /** As they are stored. */
  readonly bytesRead: number;
  /** Of an object in a store, once it is open. */
  readonly version?: string | undefined;
}

/** Enough to plan most inputs by. */
export const HEAD_BYTES = 32 << 10;

export const isNamedParquet = (path: string): boolean => /\.(parquet|pq)$/i.test(path);

/** How much of a Parquet file's end to fetch, so that its footer is likely in it. A tiny file comes whole. */
export const likelyTailBytes = (size: number): number => (size <= HEAD_BYTES ? size : 4 << 10);

export async function gather(chunks: AsyncIterable<Uint8Array>, most = Infinity): Promise<Buffer> {
  const copies: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    copies.push(Buffer.from(chunk));
    length += chunk.length;
    if (length >= most) break;
  }
  return Buffer.concat(copies, Math.min(length, most));
}

/** Fewer only at the end of the file. */
export const readAt = (ranges: Ranges, start: number, length: number): Promise<Buffer> =>
  gather(ranges.read(start, start + length));

export async function* chunksOf(source: Source): AsyncGenerator<Uint8Array> {
  for (let chunk = await source.next(); chunk !== undefined; chunk = await source.next()) yield chunk;
}

/** The stored bytes stopped making sense partway. What was read before that is good. */
export class Damage extends Error {
  constructor(
    message: string,
    readonly kind: StoredDamage['kind'],
  ) {
    super(message);
  }
}

/** "name: no such file or directory", without Node's code and system call. */
export function fileError(name: string, cause: unknown): Error {
  const reason = getSystemErrorMap().get((cause as { errno?: number }).errno ?? 0)?.[1] ?? messageOf(cause);
  return badInput(`${name}: ${codeOf(cause) === 'EISDIR' ? 'is a directory' : reason}`, cause);
}

export const STANDARD_INPUT = 'standard input';

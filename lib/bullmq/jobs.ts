// What travels through Redis: jobs, their results, and the reason for a failure.
import { coded, codeOf, messageOf } from '../errors.js';
import type { Partition } from '../scan/input/partitions.js';
import type { Member } from '../scan/input/store.js';
import type { Extras } from '../scan/query/settings.js';
import type { CountedPart } from '../scan/query/totals.js';
import type { ScanOptions } from '../scan/query/types.js';
import type { ErrorCode } from '../types.js';

export const PROTOCOL = 6;

const MAX_RESULT_BYTES = 2 ** 32 - 1;

export interface Shard {
  /** As the user gave it, for messages. */
  name: string;
  /** A URL with no secret in it, an absolute path, or one relative to each worker's root. */
  path: string;
  /** Undefined if its server does not say. */
  size: number | undefined;
  /** Of an object, so that all shards read the same one. */
  version?: string | undefined;
  partition: Partition | undefined;
  /** Then the path, the size and the version are its zip file's. */
  member?: Member | undefined;
  range?: { start: number; end: number } | undefined;
}

export interface JobData {
  protocol: number;
  run: string;
  options: Omit<ScanOptions, 'seed' | 'signal' | 'onProgress' | 'threads' | 'headers' | 's3'>;
  extras: Extras;
  seed: string;
  /** A job either scans a shard, or merges its children, whose ids are in the input's order. */
  shard?: Shard;
  children?: string[];
}

export const optionsOf = ({ options, seed }: JobData): ScanOptions => ({ ...options, seed: BigInt(seed) });

/** The length of a JSON outline, the outline, and then each column's stored form. */
export function encodePart(part: CountedPart): Buffer {
  const columns = part.columns.map((column) => ({ ...column, stored: column.stored.length }));
  const outline = Buffer.from(JSON.stringify({ ...part, columns }));
  const length = columns.reduce((sum, { stored }) => sum + stored, 4 + outline.length);
  if (length > MAX_RESULT_BYTES) throw resultTooLarge(length, 'is more than the 4 GiB that a job can pass on');
  const bytes = Buffer.concat([Buffer.alloc(4), outline, ...part.columns.map(({ stored }) => stored)]);
  bytes.writeUInt32LE(outline.length);
  return bytes;
}

export function decodePart(bytes: Buffer): CountedPart {
  let at = 4 + bytes.readUInt32LE();
  const part = JSON.parse(bytes.toString('utf8', 4, at));
  for (const column of part.columns) {
    const start = at;
    at += column.stored;
    column.stored = bytes.subarray(start, at);
  }
  return part;
}

export function resultTooLarge(bytes: number, why: string): Error {
  const cure = 'lower the precision, or count fewer groups or columns in one run';
  return coded('ERR_NUNIQ_LIMIT', `a result of ${(bytes / 1e6).toFixed(1)} MB ${why}; ${cure}`);
}

export const LOST_JOB =
  'its job ended with no result: workers died on it several times, or run another version of nuniq';

export interface Failure {
  job: string;
  code: string | undefined;
  message: string;
}

export const failureOf = (job: string, error: unknown): Failure => ({
  job,
  code: codeOf(error),
  message: messageOf(error),
});

export function errorOf({ code, message }: Failure, shard: Shard | undefined): Error {
  const known = (code?.startsWith('ERR_NUNIQ_') ? code : 'ERR_NUNIQ_INPUT') as ErrorCode;
  if (shard === undefined || message.startsWith(shard.name)) return coded(known, message);
  return coded(known, `${shard.name}${shard.range ? `, in the shard from ${shard.range.start}` : ''}: ${message}`);
}

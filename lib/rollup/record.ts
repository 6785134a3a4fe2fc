// The record of the files that a roll-up has read. Losing it only means reading them again.
import { resolve, sep } from 'node:path';
import { RECORD_FILE } from '../scan/input/part-names.js';
import { isRemote, isWebUrl } from '../scan/input/remote/urls.js';
import type { StoredFile } from '../scan/input/store.js';
import type { RollUpFolder } from './folder.js';
import { readIfThere } from './parts.js';
import { VERSION } from './question.js';

export interface Seen {
  size: number;
  /** Its time, or its ETag, or a zip member's checksum. */
  stamp: number | string;
  /** Those that it had rows in. */
  periods: string[];
  /** On disk: the checksum of its bytes, or of Parquet's last ones; and what a renaming leaves as it was. */
  mark?: number | undefined;
  identity?: string | undefined;
}

export interface FileRecord {
  /** By whole path or URL. */
  files: Map<string, Seen>;
  /** The periods that have lost a file. */
  thinned: Set<string>;
  /** As it was read. */
  bytes?: Buffer | undefined;
}

const wholePath = (path: string): string => (isRemote(path) ? path : resolve(path));

/** What the keys of the files under it start with. */
export function startOf(folder: string): string {
  const end = isRemote(folder) ? '/' : sep;
  return wholePath(folder).endsWith(end) ? wholePath(folder) : wholePath(folder) + end;
}

/** A URL's query may be secret, and is known only by its digest. */
export const keyOf = ({ path, identity }: StoredFile): string =>
  isWebUrl(path) ? `${path} ${identity}` : wholePath(path);

/** Undefined if nothing would show that it had changed. A table's log never gives one name to two files. */
export function stampOf({
  member,
  time,
  version,
  partition,
}: StoredFile & { partition?: { foreign?: unknown } | undefined }): Seen['stamp'] | undefined {
  if (member !== undefined) return member.archive.identity && `crc ${member.decoding.crc}`;
  return time ?? version ?? (partition?.foreign === undefined ? undefined : 'logged');
}

/** One that is damaged, or of another question, is as good as none. `before` is given back if nothing has changed. */
export async function readRecord(
  { store, path }: RollUpFolder,
  digest: string,
  before?: FileRecord,
): Promise<FileRecord> {
  const bytes = await readIfThere(store, store.join(path, RECORD_FILE));
  if (bytes !== undefined && before?.bytes?.equals(bytes)) return before;
  try {
    const stored = JSON.parse(String(bytes));
    const files = new Map<string, Seen>(stored.files);
    const isSound =
      stored.version === VERSION &&
      stored.digest === digest &&
      [...files.values()].every(({ periods }) => Array.isArray(periods));
    if (isSound) return { files, thinned: new Set(stored.thinned), bytes };
  } catch {}
  return { files: new Map(), thinned: new Set() };
}

export function writeRecord(
  { store, path }: RollUpFolder,
  digest: string,
  { files, thinned }: FileRecord,
): Promise<void> {
  const stored = { version: VERSION, digest, thinned: [...thinned].sort(), files: [...files] };
  return store.put(store.join(path, RECORD_FILE), Buffer.from(`${JSON.stringify(stored)}\n`));
}

// A source is one version of one file of events. Each part from files names the sources of its rows, so that a run can
// tell which files it has counted, and whether a period can be counted again. docs/format.md describes the fields.
import { resolve, sep } from 'node:path';
import { isRemote, isWebUrl } from '../../scan/input/remote/urls.js';
import type { FileItem } from '../../scan/inputs.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { digestOf } from '../parts/digest.js';

export interface FileVersion {
  /** The file's whole path, or its URL. */
  path: string;
  size: number;
  /** The file's time, or its ETag, or a zip member's checksum. */
  stamp: number | string;
}

/** The fields that version 1 did not record are optional. */
export interface Source extends FileVersion {
  /** The whole path of the file, folder or pattern under which the file was found. */
  input?: string | undefined;
  /** The options about files that it was read with. */
  reading?: ScanOptions | undefined;
  /** On disk, the CRC-32 of its bytes, or of Parquet's last ones. */
  mark?: number | undefined;
  /** The number of periods that it has rows in. It is skipped only once all of those name it. */
  periodCount: number;
  /** The labels of the first and the last of those periods, apart from the undated one. */
  firstPeriod?: string | undefined;
  lastPeriod?: string | undefined;
  /** The number of its rows that have a time, and the least and the greatest of those times. */
  rows?: number | undefined;
  firstMs?: number | undefined;
  lastMs?: number | undefined;
  hasTimeOfDay?: true | undefined;
  /** Set if the file had bad rows or warnings. It holds the digests of the options that have been tried on it. */
  triedOptions?: string[] | undefined;
  /** How often this version has been read again because the options had changed. */
  attempt?: number | undefined;
  /** Set if the file grew while it was read, so that it is not known where the reading ended. */
  hasGrown?: true | undefined;
  /** Set if other files have taken its place, and its values have yet to be removed or kept. */
  replacedBy?: { path: string; hasMoved: boolean } | undefined;
  /** Set once it is settled that the file no longer has these rows, and that their values stay. */
  isRetired?: true | undefined;
}

/** What a part from files says of where its rows came from. */
export interface PeriodSources {
  sources: Source[];
  /** Set if some rows came from expired files that the list no longer names. */
  hasUnnamedSources?: true | undefined;
  /** Set if some rows came from a part of version 1, which may have held a stream's counts. */
  hasVersion1Counts?: true | undefined;
  /** The names of the parts of version 1 that this part has taken in, for as long as those are still there. */
  absorbed?: string[] | undefined;
}

export const isSameVersion = (a: FileVersion, b: FileVersion): boolean =>
  a.path === b.path && a.size === b.size && a.stamp === b.stamp;

export const idOf = ({ path, size, stamp, attempt = 0 }: Source): string => `${size} ${stamp} ${attempt} ${path}`;

export const wholePath = (path: string): string => (isRemote(path) ? path : resolve(path));

/** Returns what the whole paths of the files under a folder start with. */
export function prefixOf(folder: string): string {
  const separator = isRemote(folder) ? '/' : sep;
  const whole = wholePath(folder);
  return whole.endsWith(separator) ? whole : whole + separator;
}

/** Returns undefined if nothing would show that the file had changed. */
function stampOf({ member, time, version, partition, size, store }: FileItem): FileVersion['stamp'] | undefined {
  if (member !== undefined) return member.archive.identity && `crc ${member.decoding.crc}`;
  const isPipe = store.isLocal && size === undefined;
  // A table's log never gives one name to two files.
  const isLogged = partition?.foreign !== undefined;
  return isPipe ? undefined : (time ?? version ?? (isLogged ? 'logged' : undefined));
}

/** Returns undefined for what cannot be a source, such as a pipe or a Buffer. */
export function versionOf(file: FileItem): FileVersion | undefined {
  const stamp = stampOf(file);
  if (stamp === undefined) return undefined;
  // A URL's query may be secret, so only its digest is kept.
  const path = isWebUrl(file.path) ? `${file.path} ${file.identity}` : wholePath(file.path);
  return { path, size: file.size ?? 0, stamp };
}

/** Returns a source's path as a message shows it. */
export const shownPath = (path: string): string => (isWebUrl(path) ? path.split(' ')[0] : path);

// Thousands of files share one object of options.
const optionDigests = new WeakMap<ScanOptions, string>();

/** Returns a digest of the options that decide how a file's rows are parsed. */
export function digestOptions(reading: ScanOptions = {}): string {
  let digest = optionDigests.get(reading);
  if (digest === undefined) {
    const { skipBadRows, include, exclude, ...parsing } = reading;
    digest = digestOf(Object.entries(parsing).sort());
    optionDigests.set(reading, digest);
  }
  return digest;
}

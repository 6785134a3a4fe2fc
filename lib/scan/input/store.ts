// What a scan needs of any place that holds files: this machine, a web server, a bucket, or memory.
import type { Decoding } from '../../addon/native-scan.js';
import { badInput, codeOf } from '../../errors.js';
import { chunksOf, gather, type StoredSource } from './source.js';

/** Where one lies in its zip file. */
export interface Member {
  offset: number;
  storedSize: number;
  decoding: Decoding;
}

export interface StoredFile {
  store: FileStore;
  /** Fit to be shown: a URL has lost its query and its password. */
  path: string;
  /** Undefined for a pipe, and where a server does not say. */
  size: number | undefined;
  /** Equal for all the names of one file. */
  identity: string | undefined;
  /** An object's ETag, or failing that its time. Reading any other version is an error. */
  version?: string | undefined;
  /** When one on this machine was last written, in milliseconds. */
  time?: number | undefined;
  /** Its first 8 bytes, if they came with the rest of this. */
  start?: Buffer | undefined;
  member?: (Member & { archive: StoredFile }) | undefined;
}

export interface Entry {
  name: string;
  path: string;
  /** Of a link or a device, only `look` can tell more. */
  kind: 'file' | 'folder' | 'unknown';
  /** What the listing said besides, and need not be asked again. */
  file?: StoredFile;
  entries?: Entry[];
}

export interface Opening {
  /** For messages, if not its path. */
  name?: string | undefined;
  /** Whether all of it will be read, or only its start or some range, if that is known. */
  reads?: 'all' | 'some' | undefined;
}

export interface FileStore {
  /** Whether lanes can open its paths for themselves. */
  readonly isLocal: boolean;
  open(file: StoredFile, how?: Opening): Promise<StoredSource>;
  /** Only where that is faster than opening it. */
  readWhole?(path: string): Promise<Buffer>;
}

export interface Store extends FileStore {
  /** Whether a listing is fetched in the order of its names, so that it sees a later name that is added meanwhile. */
  readonly listsInOrder: boolean;
  /** If nothing is there, the error `isMissing`. */
  look(path: string): Promise<StoredFile | 'folder'>;
  /** In the order of their names. A store may leave out those that lack this start. */
  list(folder: string, start?: string): Promise<Entry[]>;
  /** Undefined at the top. */
  parentOf(folder: string): string | undefined;
  /** `way` has a slash between its names. */
  join(folder: string, way: string): string;
  /**
   * Readers see the old file or the new one, whole, even if the machine stops halfway. It makes any folders. On disk the
   * file takes the permissions of those that it replaces, which by default is the one at its path.
   */
  put(path: string, bytes: Uint8Array, replaced?: readonly string[]): Promise<void>;
  /** The same, but only if nothing has that path. Returns whether this call is known to have created the file. */
  create(path: string, bytes: Uint8Array, replaced?: readonly string[]): Promise<boolean>;
  /** Returns a text that changes whenever the folder gains or loses a name. Only a store that lists in no order has it. */
  changeStampOf?(folder: string): Promise<string | undefined>;
  /** It is no matter if it has gone already. */
  delete(path: string): Promise<void>;
  /** Only where links can give a folder several paths. */
  realPathOf?(folder: string): Promise<string>;
}

const causeOf = (error: unknown): string => codeOf((error as Error | undefined)?.cause) ?? '';

export const isMissing = (error: unknown): boolean => /^(ENOENT|ENOTDIR)$/.test(causeOf(error));
export const isDenied = (error: unknown): boolean => /^(EACCES|EPERM)$/.test(causeOf(error));

export const byName = (a: { name: string }, b: { name: string }): number => (a.name < b.name ? -1 : 1);

export async function fileAt(store: Store, path: string): Promise<StoredFile> {
  const found = await store.look(path);
  if (found === 'folder') throw badInput(`${path}: is a directory`);
  return found;
}

/** Or only its first `most` bytes. */
export async function readWhole(file: StoredFile, most = Infinity): Promise<Buffer> {
  if (most === Infinity && file.store.readWhole !== undefined) return file.store.readWhole(file.path);
  const source = await file.store.open(file, { reads: most === Infinity ? 'all' : 'some' });
  try {
    return await gather(chunksOf(source), most);
  } finally {
    await source.close();
  }
}

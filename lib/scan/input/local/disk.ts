// This machine's files, as a store.
import { promises, readdir, readdirSync, readFile, readFileSync, realpath, type Stats, stat, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { fileError } from '../source.js';
import { byName, type Entry, type Opening, type Store, type StoredFile } from '../store.js';
import { FileSource } from './file-source.js';

const statAsync = promisify(stat);
const readdirAsync = promisify(readdir);
const readFileAsync = promisify(readFile);
const realpathAsync = promisify(realpath.native);

/** Equal for all the names of one regular file. */
export const identityOf = (stats: Stats | undefined): string | undefined =>
  stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;

/** Of a file that is being written, or was left by a writer that died. */
export const isTemporary = (name: string): boolean => /^\.nuniq-.*\.tmp$/.test(name);

async function writeThrough(path: string, flags: string, bytes?: Uint8Array): Promise<void> {
  const file = await promises.open(path, flags);
  try {
    if (bytes !== undefined) await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

export class Disk implements Store {
  readonly isLocal = true;

  /** `blocks` is as for a FileSource. */
  constructor(private readonly blocks = false) {}

  async look(path: string): Promise<StoredFile | 'folder'> {
    try {
      const stats = this.blocks ? statSync(path) : await statAsync(path);
      if (stats.isDirectory()) return 'folder';
      return {
        store: this,
        path,
        size: stats.isFile() ? stats.size : undefined,
        identity: identityOf(stats),
        time: stats.mtimeMs,
      };
    } catch (error) {
      throw fileError(path, error);
    }
  }

  async list(folder: string): Promise<Entry[]> {
    try {
      const typed = { withFileTypes: true } as const;
      const found = this.blocks ? readdirSync(folder, typed) : await readdirAsync(folder, typed);
      const before = join(folder, 'x').slice(0, -1);
      return found.sort(byName).map((entry) => ({
        name: entry.name,
        path: before + entry.name,
        kind: entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : 'unknown',
      }));
    } catch (error) {
      throw fileError(folder, error);
    }
  }

  parentOf(folder: string): string | undefined {
    const whole = resolve(folder);
    if (dirname(whole) === whole) return undefined;
    return isAbsolute(folder) ? dirname(whole) : join(folder, '..');
  }

  join(folder: string, way: string): string {
    return join(folder, way);
  }

  realPathOf(folder: string): Promise<string> {
    return realpathAsync(folder).catch((error: unknown) => Promise.reject(fileError(folder, error)));
  }

  async readWhole(path: string): Promise<Buffer> {
    try {
      return this.blocks ? readFileSync(path) : await readFileAsync(path);
    } catch (error) {
      throw fileError(path, error);
    }
  }

  async put(path: string, bytes: Uint8Array): Promise<void> {
    const beside = join(dirname(path), `.nuniq-${crypto.randomUUID()}.tmp`);
    try {
      await promises.mkdir(dirname(path), { recursive: true });
      await writeThrough(beside, 'wx', bytes);
      await promises.rename(beside, path);
    } catch (error) {
      await promises.rm(beside, { force: true }).catch(() => {});
      throw fileError(path, error);
    }
    // So that the new name lasts before any old one is removed. Not every system can do this.
    await writeThrough(dirname(path), 'r').catch(() => {});
  }

  delete(path: string): Promise<void> {
    return promises.rm(path, { force: true }).catch((error: unknown) => Promise.reject(fileError(path, error)));
  }

  // A pipe can stall, so it is never waited for on the calling thread.
  open({ path, size }: StoredFile, { name = path }: Opening = {}): Promise<FileSource> {
    return FileSource.open(name, path, this.blocks && size !== undefined);
  }
}

// This machine's files, as a store.
import { promises, readdir, readdirSync, readFile, readFileSync, realpath, type Stats, stat, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { badInput, codeOf, isOurs } from '../../../errors.js';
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

async function writeThrough(path: string, flags: string, bytes?: Uint8Array, mode?: number): Promise<void> {
  const file = await promises.open(path, flags, mode);
  try {
    // The umask may have taken bits away.
    if (mode !== undefined) await file.chmod(mode);
    if (bytes !== undefined) await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

// `nuniq drop` removes temporary files, since they may hold dropped rows. Their writers then write them again.
const MOST_WRITES = 10;

/** Returns the permissions that all of these files grant, or undefined if none of them is there. */
async function findCommonMode(paths: readonly string[]): Promise<number | undefined> {
  const all = await Promise.all(paths.map((path) => statAsync(path).catch(() => undefined)));
  const modes = all.flatMap((stats) => stats?.mode ?? []);
  return modes.length === 0 ? undefined : modes.reduce((common, mode) => common & mode, 0o777);
}

/** Writes a temporary file beside the path, and has `publish` give it its name. */
async function writeBeside<T>(
  path: string,
  bytes: Uint8Array,
  replaced: readonly string[],
  publish: (temporary: string) => Promise<T>,
): Promise<T> {
  const mode = await findCommonMode(replaced);
  for (let writes = 1; ; writes++) {
    const temporary = join(dirname(path), `.nuniq-${crypto.randomUUID()}.tmp`);
    try {
      await promises.mkdir(dirname(path), { recursive: true });
      await writeThrough(temporary, 'wx', bytes, mode);
      const result = await publish(temporary);
      // The new name must be durable before any old one is removed. Not every system can sync a folder.
      await writeThrough(dirname(path), 'r').catch(() => {});
      return result;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || writes === MOST_WRITES) throw isOurs(error) ? error : fileError(path, error);
    } finally {
      await promises.unlink(temporary).catch(() => {});
    }
  }
}

/** Unlike a rename, a hard link never replaces a file. */
async function linkIfAbsent(temporary: string, path: string): Promise<boolean> {
  try {
    await promises.link(temporary, path);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    if (!/^(EPERM|ENOTSUP|ENOSYS|EISDIR)$/.test(codeOf(error) ?? '')) throw error;
    throw badInput(
      `${dirname(path)}: its file system has no hard links, which a roll-up's writers need; use another disk, or s3://`,
      error,
    );
  }
}

export class Disk implements Store {
  readonly isLocal = true;
  readonly listsInOrder = false;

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

  put(path: string, bytes: Uint8Array, replaced: readonly string[] = [path]): Promise<void> {
    return writeBeside(path, bytes, replaced, (temporary) => promises.rename(temporary, path));
  }

  create(path: string, bytes: Uint8Array, replaced: readonly string[] = []): Promise<boolean> {
    return writeBeside(path, bytes, replaced, (temporary) => linkIfAbsent(temporary, path));
  }

  async changeStampOf(folder: string): Promise<string | undefined> {
    try {
      const stats = this.blocks ? statSync(folder, { bigint: true }) : await statAsync(folder, { bigint: true });
      return `${stats.mtimeNs} ${stats.ctimeNs}`;
    } catch {
      // Listing the folder says what is wrong with it.
      return undefined;
    }
  }

  delete(path: string): Promise<void> {
    return promises.rm(path, { force: true }).catch((error: unknown) => Promise.reject(fileError(path, error)));
  }

  // A pipe can stall, so it is never waited for on the calling thread.
  open({ path, size }: StoredFile, { name = path }: Opening = {}): Promise<FileSource> {
    return FileSource.open(name, path, this.blocks && size !== undefined);
  }
}

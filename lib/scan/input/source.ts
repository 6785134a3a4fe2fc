// Where bytes come from, and the commonest case: a file or a descriptor.
import {
  close,
  closeSync,
  fstat,
  fstatSync,
  open,
  openSync,
  read,
  readSync,
  type Stats,
  stat,
  statSync,
} from 'node:fs';
import { getSystemErrorMap, promisify } from 'node:util';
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

export interface Source {
  /** Undefined at the end. A chunk may be overwritten by the next. */
  next(): Promise<Uint8Array | undefined>;
  close(): Promise<void> | void;
  /** Undefined unless it is a regular file, or part of one. */
  extent?(): Promise<Extent | undefined>;
  /** The same bytes from their start. Only for one that has an extent. */
  again?(): Promise<StoredSource>;
}

export interface StoredSource extends Source {
  /** As they are stored. */
  readonly bytesRead: number;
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

// The first read is small, because lanes usually read the rest for themselves.
const FIRST_READ_BYTES = 32 << 10;
const READ_BYTES = 512 << 10;

const statAsync = promisify(stat);
const openAsync = promisify(open);
const fstatAsync = promisify(fstat);
const readAsync = promisify(read);
const closeAsync = promisify(close);

/** `blocks` works on the calling thread, which saves a hand-over a call but holds up the event loop. */
export async function statOf(path: string, blocks = false): Promise<Stats> {
  try {
    return blocks ? statSync(path) : await statAsync(path);
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Undefined if there is no such file, and the path is a pattern. */
export async function statOrPattern(path: string, blocks = false): Promise<Stats | undefined> {
  try {
    return await statOf(path, blocks);
  } catch (error) {
    if (/^(ENOENT|ENOTDIR)$/.test(codeOf((error as Error).cause) ?? '') && isPattern(path)) return undefined;
    throw error;
  }
}

export const isPattern = (path: string): boolean => /[*?]|\[.+\]|\{.+\}/.test(path);

/** Equal for all the names of one regular file. */
export const identityOf = (stats: Stats | undefined): string | undefined =>
  stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;

export class FileSource implements Source {
  /** Null reads on from wherever the descriptor is, which also suits pipes. */
  private position: number | null = null;
  private buffer: Buffer | undefined = undefined;
  private isClosed = false;
  bytesRead = 0;

  constructor(
    private readonly name: string,
    private readonly descriptor: number,
    private readonly blocks = false,
    /** Only if it was opened here, and is to be closed here. */
    readonly path: string | undefined = undefined,
  ) {}

  static async open(name: string, path = name, blocks = false): Promise<FileSource> {
    try {
      return new FileSource(name, blocks ? openSync(path, 'r') : await openAsync(path, 'r'), blocks, path);
    } catch (error) {
      throw fileError(name, error);
    }
  }

  async extent(): Promise<Extent | undefined> {
    if (this.path === undefined) return undefined;
    const stats = await this.stats();
    // The system's own files hold more than their size says.
    return stats.isFile() && stats.size >= this.bytesRead
      ? { path: this.path, storedFrom: 0, end: stats.size }
      : undefined;
  }

  again(): Promise<FileSource> {
    return FileSource.open(this.name, this.path, this.blocks);
  }

  /** The descriptor, if it is of a kind that lanes can wait on. */
  async pipe(): Promise<number | undefined> {
    // Deno's own descriptors need not be the system's.
    const isNative = process.platform !== 'win32' && (process.versions.deno === undefined || this.descriptor === 0);
    const stats = isNative ? await this.stats() : undefined;
    return stats?.isFIFO() || stats?.isSocket() ? this.descriptor : undefined;
  }

  private stats(): Stats | Promise<Stats> {
    return this.blocks ? fstatSync(this.descriptor) : fstatAsync(this.descriptor);
  }

  seek(position: number): void {
    this.position = position;
  }

  /** Fewer only at the end of the file. */
  async readAt(position: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    this.seek(position);
    for (let filled = 0; filled < length; ) {
      const chunk = await this.next(length - filled);
      if (chunk === undefined) return bytes.subarray(0, filled);
      filled += chunk.copy(bytes, filled);
    }
    return bytes;
  }

  async next(most = Infinity): Promise<Buffer | undefined> {
    const length = Math.min(most, this.bytesRead < FIRST_READ_BYTES ? FIRST_READ_BYTES : READ_BYTES);
    if (this.buffer === undefined || this.buffer.length < length) this.buffer = Buffer.allocUnsafeSlow(length);
    const { buffer } = this;
    // Once it is closed, the descriptor may be another file's.
    while (!this.isClosed) {
      try {
        const request = [this.descriptor, buffer, 0, length, this.position] as const;
        const count = this.blocks ? readSync(...request) : (await readAsync(...request)).bytesRead;
        if (this.position !== null) this.position += count;
        this.bytesRead += count;
        return count === 0 ? undefined : buffer.subarray(0, count);
      } catch (error) {
        if (codeOf(error) === 'EOF') break; // how Windows ends a pipe
        if (codeOf(error) !== 'EAGAIN') throw fileError(this.name, error);
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
    }
    return undefined;
  }

  async close(): Promise<void> {
    if (this.path === undefined || this.isClosed) return;
    this.isClosed = true;
    if (this.blocks) closeSync(this.descriptor);
    else await closeAsync(this.descriptor);
  }
}

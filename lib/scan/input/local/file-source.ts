// The commonest source: a file or a descriptor.
import { close, closeSync, fstat, fstatSync, open, openSync, read, readSync, type Stats } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf } from '../../../errors.js';
import { type Extent, fileError, HEAD_BYTES, type Ranges, type StoredSource } from '../source.js';

const READ_BYTES = 512 << 10;

const openAsync = promisify(open);
const fstatAsync = promisify(fstat);
const readAsync = promisify(read);
const closeAsync = promisify(close);

// The first read is small, because lanes usually read the rest for themselves.
const stepAfter = (bytesRead: number): number => (bytesRead < HEAD_BYTES ? HEAD_BYTES : READ_BYTES);

/** `blocks` works on the calling thread, which saves a hand-over a call but holds up the event loop. */
export class FileSource implements StoredSource {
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

  async again(): Promise<FileSource | undefined> {
    return (await this.extent()) && FileSource.open(this.name, this.path, this.blocks);
  }

  async ranges(): Promise<Ranges | undefined> {
    const extent = await this.extent();
    return extent && { size: extent.end, read: (start, end) => this.read(start, end) };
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

  async next(): Promise<Buffer | undefined> {
    const length = stepAfter(this.bytesRead);
    if (this.buffer?.length !== length) this.buffer = Buffer.allocUnsafeSlow(length);
    // From wherever the descriptor is, which also suits pipes.
    const chunk = await this.fill(this.buffer, null);
    this.bytesRead += chunk?.length ?? 0;
    return chunk;
  }

  async *read(start: number, end: number): AsyncGenerator<Uint8Array> {
    for (let at = start; at < end; ) {
      const chunk = await this.fill(Buffer.allocUnsafeSlow(Math.min(end - at, stepAfter(at - start))), at);
      if (chunk === undefined) return;
      at += chunk.length;
      yield chunk;
    }
  }

  private async fill(buffer: Buffer, position: number | null): Promise<Buffer | undefined> {
    // Once it is closed, the descriptor may be another file's.
    while (!this.isClosed) {
      try {
        const request = [this.descriptor, buffer, 0, buffer.length, position] as const;
        const count = this.blocks ? readSync(...request) : (await readAsync(...request)).bytesRead;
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

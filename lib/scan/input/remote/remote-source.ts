// A file on a server, as a source.
import { native } from '../../../addon/native.js';
import { badInput } from '../../../errors.js';
import type { Turns } from '../pool.js';
import { gather, HEAD_BYTES, isNamedParquet, likelyTailBytes, type Ranges, type StoredSource } from '../source.js';
import type { FileStore, Opening, StoredFile } from '../store.js';
import type { Client, Target } from './client.js';
import { decoded } from './encodings.js';
import { type Answer, RemoteObject } from './object.js';
import { inParts, PART_BYTES } from './parts.js';

const LOOK_BYTES = 256;

/** What the stores of one scan share. */
export interface Traffic {
  client: Client;
  /** In bytes that have been fetched and not yet read. */
  memory: Turns;
}

class RemoteSource implements StoredSource {
  bytesRead = 0;
  readonly mayBeCopied = true;
  isParquet = false;
  /** Whether any range can be had, and is sure to be of the same version. */
  private isRanged = false;
  private first: Answer | undefined = undefined;
  /** The end of a Parquet file. */
  private tail: Buffer = Buffer.alloc(0);
  private chunks: AsyncIterator<Uint8Array> | undefined = undefined;

  constructor(
    private readonly object: RemoteObject,
    private readonly memory: Turns,
    /** How much the first request asks for. */
    private firstBytes: number,
  ) {}

  get version(): string | undefined {
    return this.object.version;
  }

  /** The first reply shows what the server can do. */
  async open(fromEnd: boolean): Promise<this> {
    const { object } = this;
    const start = fromEnd && object.size ? object.size - likelyTailBytes(object.size) : 0;
    const first = await object.ask(start, fromEnd && object.size ? object.size : this.firstBytes);
    const { size, version, encodings = [] } = object;
    this.isRanged = first.isRange && size !== undefined && version !== undefined && encodings.length === 0;
    if (this.isRanged && fromEnd && size !== undefined) {
      this.tail = await gather(object.read(start, size, first));
      this.isParquet = native.parquetTailBytes(this.tail, size) > 0;
    } else if (this.isRanged || !first.isRange || (start === 0 && size !== undefined && size <= this.firstBytes)) {
      this.first = first;
    } else {
      first.reply.close();
    }
    return this;
  }

  async next(): Promise<Uint8Array | undefined> {
    this.chunks ??= decoded(this.stored(), this.object.encodings ?? [])[Symbol.asyncIterator]();
    return (await this.chunks.next()).value;
  }

  async ranges(): Promise<Ranges | undefined> {
    const { size = 0 } = this.object;
    return this.isRanged ? { size, read: (start, end) => this.read(start, Math.min(end, size)) } : undefined;
  }

  again(): Promise<RemoteSource> {
    return new RemoteSource(this.object, this.memory, PART_BYTES).open(false);
  }

  // Not awaited, since a read may be under way.
  close(): void {
    this.first?.reply.close();
    this.chunks?.return?.().catch(() => {});
  }

  private async *stored(): AsyncGenerator<Uint8Array> {
    const { object, first } = this;
    const chunks = this.isRanged ? this.read(0, object.size ?? 0, first) : object.read(0, Infinity, first);
    for await (const chunk of chunks) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  private async *read(start: number, end: number, first?: Answer): AsyncGenerator<Uint8Array> {
    const { object, tail } = this;
    const tailStart = (object.size ?? 0) - tail.length;
    const part = (from: number, to: number, takesAll: boolean): AsyncGenerator<Uint8Array> =>
      object.read(from, to, from === start ? first : undefined, takesAll);
    yield* inParts(part, start, Math.min(end, tailStart), this.memory, first && this.firstBytes);
    if (end > Math.max(start, tailStart)) yield tail.subarray(Math.max(start - tailStart, 0), end - tailStart);
  }
}

export function openRemote(
  { client, memory }: Traffic,
  target: Target,
  { path, size, version }: StoredFile,
  { reads }: Opening,
): Promise<StoredSource> {
  // Any other may be Parquet, of which little is needed.
  const isText = /\.(csv|tsv|json|ndjson|jsonl|gz|zst|log|txt)$/i.test(path);
  const object = new RemoteObject(client, target, size, version);
  const source = new RemoteSource(
    object,
    memory,
    reads === 'all' || (isText && reads === undefined) ? PART_BYTES : HEAD_BYTES,
  );
  return source.open(reads !== 'all' && isNamedParquet(path));
}

/** By its first bytes, since a URL that is signed for GET refuses HEAD. */
export async function lookAt(
  { client }: Traffic,
  target: Target,
  store: FileStore,
): Promise<Omit<StoredFile, 'identity'>> {
  const object = new RemoteObject(client, target);
  const { reply, isRange } = await object.ask(0, LOOK_BYTES);
  const isPlain = object.encodings?.length === 0 && reply.status !== 416;
  // Reading it will say what is wrong, if that lasts.
  const start = await reply.bytes(isPlain ? LOOK_BYTES : 0).catch(() => undefined);
  if (/^text\/html/i.test(reply.headers['content-type'] ?? '') && /^\s*<(!doctype|html|head)/i.test(String(start))) {
    if (!/\.html?$/i.test(target.name))
      throw badInput(
        `${target.name}: is a web page, such as a login or a list of files; give the URL of the file itself`,
      );
  }
  // What a server makes afresh for each request is pinned only when it is read.
  const isFixed = isRange || reply.status === 416 || reply.headers.etag !== undefined;
  const { size, version } = isFixed ? object : { size: undefined, version: undefined };
  return { store, path: target.name, size, version, start: isPlain ? start?.subarray(0, 8) : undefined };
}

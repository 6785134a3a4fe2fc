import { types } from 'node:util';
import { badInput, invalidValue, messageOf } from '../../errors.js';
import type { Ranges, Source } from './source.js';

// JSON needs no line end, and is often made piece by piece.
const JSON_START = /^\s*(\[|\{\s*("|$))/;

/** Chunks of bytes or text, end to end. */
export class ChunkSource implements Source {
  /** The first half of a surrogate pair that ended the last chunk. */
  private heldText = '';
  bytesRead = 0;

  constructor(
    protected readonly chunks: AsyncIterator<unknown>,
    readonly isLive = false,
  ) {}

  async next(): Promise<Uint8Array | undefined> {
    const { done, value } = await this.pull();
    if (done && this.heldText === '') return undefined;
    const bytes = this.bytesOf(done ? '' : value, done === true);
    this.bytesRead += bytes.length;
    return bytes;
  }

  // Not awaited: a stalled stream would never answer.
  close(): void {
    Promise.resolve(this.chunks.return?.()).catch(() => {});
  }

  protected pull(): Promise<IteratorResult<unknown>> {
    return this.chunks.next();
  }

  private bytesOf(chunk: unknown, isLast: boolean): Uint8Array {
    if (types.isUint8Array(chunk)) return chunk;
    if (typeof chunk !== 'string') throw invalidValue("a stream's chunk", 'bytes or text', chunk);
    const text = this.heldText + chunk;
    const whole = !isLast && text.charCodeAt(text.length - 1) >> 10 === 0xd800 >> 10 ? text.length - 1 : text.length;
    this.heldText = text.slice(whole);
    return Buffer.from(text.slice(0, whole));
  }
}

export class RangedSource extends ChunkSource {
  constructor(private readonly all: Ranges) {
    super(all.read(0, all.size));
  }

  async ranges(): Promise<Ranges> {
    return this.all;
  }

  async again(): Promise<RangedSource> {
    return new RangedSource(this.all);
  }
}

/** A Node stream, a web stream, a readline interface, or any other async iterable. */
interface Stream extends AsyncIterable<unknown> {
  readableObjectMode?: boolean;
  destroy?(): void;
  getReader?(): { read(): Promise<IteratorResult<unknown>>; cancel(): Promise<void> };
  prompt?: unknown;
  close?(): void;
}

function iteratorOf(stream: Stream): AsyncIterator<unknown> {
  // A web stream's own iterator cancels only once a pending read has been answered.
  const reader = stream.getReader?.();
  if (reader === undefined) return stream[Symbol.asyncIterator]();
  return { next: () => reader.read(), return: () => reader.cancel().then(() => ({ done: true, value: undefined })) };
}

/** The caller's stream. It can fail or stall, and its chunks may be meant as values. */
export class StreamSource extends ChunkSource {
  // Node has three classes of readline interface, and exports no common base.
  private readonly givesLines: boolean;
  private strings = 0;
  /** Set once the chunks are known to be pieces of a text. */
  private isText: boolean;

  constructor(
    private readonly name: string,
    private readonly stream: Stream,
    private readonly signal?: AbortSignal,
  ) {
    super(iteratorOf(stream));
    this.givesLines = typeof stream.prompt === 'function';
    this.isText = this.givesLines || stream.readableObjectMode === false;
  }

  /** Returns the cause and its cure if the chunks seem to be values, which joining would make one line of. */
  describeJoinedValues(): string | undefined {
    if (this.isText || this.strings < 2) return undefined;
    return `${this.name}: its ${this.strings} strings have no line end, so they would be joined into one line; if each is a value, use addAll or writable(), and if they are one line, end it with \\n`;
  }

  override close(): void {
    if (this.givesLines) this.stream.close?.();
    this.stream.destroy?.();
    super.close();
  }

  protected override async pull(): Promise<IteratorResult<unknown>> {
    const { done, value } = await this.untilAborted(async () => {
      try {
        return await super.pull();
      } catch (error) {
        throw this.signal?.aborted ? this.signal.reason : badInput(`${this.name}: ${messageOf(error)}`, error);
      }
    });
    if (!done && !this.isText) {
      this.strings++;
      this.isText = typeof value !== 'string' || /[\r\n]/.test(value) || (this.strings === 1 && JSON_START.test(value));
    }
    return { done, value: this.givesLines ? `${value}\n` : value } as IteratorResult<unknown>;
  }

  private untilAborted<T>(start: () => Promise<T>): Promise<T> {
    const { signal } = this;
    if (signal === undefined) return start();
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      signal.addEventListener('abort', abort, { once: true });
      start()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', abort));
    });
  }
}

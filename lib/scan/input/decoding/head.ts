import { allocate } from '../../../addon/memory.js';
import { native } from '../../../addon/native.js';
import { Damage, HEAD_BYTES, type Source } from '../source.js';

// Room for a record of the greatest length, and for finding that a quote near its end never closes.
const MAX_BYTES = 2 * native.limits.recordBytes + (2 << 20);

// How long a live source has, after its first line, to give more to go by.
const PATIENCE_MS = 150;

/** The start of an input, for deciding how to read it. What it holds never depends on how the source cuts its chunks, unless that is live. */
export class Head {
  bytes: Buffer = Buffer.alloc(0);
  /** Whether nothing follows `bytes`. */
  atEnd = false;
  /** Why the input ended early, if it did. */
  damage: Damage | undefined = undefined;
  /** Of `bytes`, in the input. */
  offset = 0;
  private surplus: Uint8Array | undefined = undefined;

  private coming: Promise<Uint8Array | undefined> | undefined = undefined;
  private deadline: number | undefined = undefined;

  private constructor(readonly source: Source) {}

  static async of(source: Source): Promise<Head> {
    const head = new Head(source);
    await head.readMore();
    return head;
  }

  /**
   * Doubles `bytes`. Returns false at the end of the input, or if they have reached `limit`. A live source is waited for
   * only if there is no limit, and then until a line ends.
   */
  async readMore(limit = MAX_BYTES): Promise<boolean> {
    let mustWait = limit === MAX_BYTES;
    let { length } = this.bytes;
    if (this.atEnd || length >= limit || (!mustWait && !(await this.comesInTime()))) return false;
    const larger = Buffer.from(allocate(Math.min(Math.max(2 * length, HEAD_BYTES), limit)).buffer);
    larger.set(this.bytes);
    while (length < larger.length && (mustWait || (await this.comesInTime()))) {
      const chunk = await this.next();
      if (chunk === undefined) break;
      const part = chunk.subarray(0, larger.length - length);
      larger.set(part, length);
      length += part.length;
      if (this.source.isLive && (part.includes(10) || part.includes(13))) mustWait = false;
      if (part.length < chunk.length) this.surplus = chunk.subarray(part.length);
    }
    this.bytes = larger.subarray(0, length);
    return true;
  }

  skip(length: number): void {
    this.bytes = this.bytes.subarray(length);
    this.offset += length;
  }

  /** `bytes`, and whatever else has been taken from the source. */
  taken(): Buffer {
    return Buffer.concat([this.bytes, this.surplus ?? new Uint8Array()]);
  }

  /** `bytes`, and all that follows. A chunk may be overwritten by the next. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    for (let chunk: Uint8Array | undefined = this.bytes; chunk !== undefined; chunk = await this.next()) yield chunk;
    if (this.damage !== undefined) throw this.damage;
  }

  private async comesInTime(): Promise<boolean> {
    if (!this.source.isLive || this.surplus !== undefined) return true;
    this.deadline ??= performance.now() + PATIENCE_MS;
    const left = this.deadline - performance.now();
    if (left <= 0) return false;
    const coming = this.coming ?? this.source.next();
    this.coming = coming;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, left, false);
      const onCome = (): void => {
        clearTimeout(timer);
        resolve(true);
      };
      coming.then(onCome, onCome);
    });
  }

  private async next(): Promise<Uint8Array | undefined> {
    let chunk = this.surplus;
    const { coming } = this;
    [this.surplus, this.coming] = [undefined, undefined];
    try {
      if (!this.atEnd) chunk ??= await (coming ?? this.source.next());
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.damage = error;
    }
    this.atEnd = chunk === undefined;
    return chunk;
  }
}

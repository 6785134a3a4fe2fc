// One version of a file on a server. A read resumes where its bytes stopped, and never mixes two versions.
import { badInput } from '../../../errors.js';
import { type Client, changed, type Target } from './client.js';
import { encodingsOf } from './encodings.js';
import { cutOff, type Reply } from './exchange.js';

export interface Answer {
  reply: Reply;
  /** Of its first byte, in the file. */
  start: number;
  /** Whether the server kept to the range that was asked for. */
  isRange: boolean;
}

// A proxy may weaken a tag, and some listings leave off its quotes.
const bare = (tag: string): string => tag.replace(/^W\//, '').replaceAll('"', '');
const isTag = (version: string): boolean => version.endsWith('"');

export class RemoteObject {
  /** Undefined until the first reply. */
  encodings: string[] | undefined = undefined;

  /** What is not known yet, the first reply decides. `version` is an ETag, in its quotes, or a Last-Modified time. */
  constructor(
    private readonly client: Client,
    readonly target: Target,
    public size?: number,
    public version?: string,
  ) {}

  /** With an `end` of Infinity, all from `start` on. */
  async ask(start: number, end: number, tries = this.client.triesFor(this.target)): Promise<Answer> {
    const { version, target } = this;
    const isWhole = start === 0 && end === Infinity;
    const headers = {
      ...(!isWhole && { range: `bytes=${start}-${end === Infinity ? '' : end - 1}` }),
      // A weak tag never matches, so those are only compared here.
      ...(version?.startsWith('"') && { 'if-match': version }),
    };
    const reply = await this.client.ask(target, { headers }, tries);
    try {
      return { reply, ...this.check(reply, start) };
    } catch (error) {
      reply.close();
      throw error;
    }
  }

  /** `first` has been asked for already. With `takesAll`, the range comes in however slowly it is read. */
  async *read(start: number, end: number, first?: Answer, takesAll = false): AsyncGenerator<Uint8Array> {
    const tries = this.client.triesFor(this.target);
    // With no version to go by, a second reply must repeat what the first one gave.
    const crc32 = this.version === undefined ? (require('node:zlib') as typeof import('node:zlib')).crc32 : undefined;
    let [at, given, answer] = [start, 0, first];
    for (; at < Math.min(end, this.size ?? Infinity); answer = undefined) {
      answer ??= await this.ask(crc32 ? 0 : at, end, tries);
      const { reply, isRange } = answer;
      if (takesAll) reply.mostQueuedBytes = end - start;
      let [position, repeated] = [answer.start, 0];
      const before = at;
      try {
        while (at < end && reply.status !== 416) {
          const chunk = await reply.next();
          if (chunk === undefined) break;
          const old = chunk.subarray(0, at - position);
          const fresh = chunk.subarray(old.length, end - position);
          position += chunk.length;
          if (crc32 && old.length > 0) repeated = crc32(old, repeated);
          if (old.length > 0 && position >= at && repeated !== given) throw changed(this.target.name);
          if (fresh.length === 0) continue;
          if (crc32) given = crc32(fresh, given);
          at += fresh.length;
          tries.gotSomewhere();
          yield fresh;
        }
        if (this.size === undefined && !isRange && position < at) throw changed(this.target.name);
        if (this.size === undefined && !isRange) return;
        // A server may give less of a range than was asked for, but not nothing.
        if (at === before) throw cutOff();
      } catch (error) {
        reply.close();
        await tries.after(error);
      } finally {
        reply.close();
      }
    }
    answer?.reply.close();
  }

  private check({ status, headers }: Reply, asked: number): Omit<Answer, 'reply'> {
    const { name } = this.target;
    const [, first, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(headers['content-range'] ?? '') ?? [];
    const isRange = status === 206;
    if (isRange ? !(Number(first) <= asked) : status !== 200 && status !== 416 && status !== 203)
      throw badInput(`${name}: the server answered ${status}, but not with the bytes that were asked for`);
    if (status === 416 && (asked > 0 || this.size)) throw changed(name);
    if (status === 416 && /\/0*[1-9]/.test(headers['content-range'] ?? ''))
      throw badInput(`${name}: the server refused to give its first bytes (416), though it says that there are some`);
    const size = status === 416 ? 0 : Number(isRange ? total : headers['content-length']);
    const encodings = status === 416 ? [] : encodingsOf(name, headers['content-encoding']);
    const tag = headers.etag && (isTag(headers.etag) ? headers.etag : `"${headers.etag}"`);
    const time = headers['last-modified'];
    const pinned = this.version;
    const own = pinned === undefined || isTag(pinned) ? tag : time;
    if (
      (pinned !== undefined && own !== undefined && bare(own) !== bare(pinned)) ||
      (this.size !== undefined && !Number.isNaN(size) && size !== this.size) ||
      (this.encodings !== undefined && String(encodings) !== String(this.encodings))
    )
      throw changed(name);
    if (this.encodings === undefined) {
      // A store that decompresses as it sends lists another size.
      this.size = Number.isNaN(size) ? undefined : size;
      this.version ??= tag ?? time;
      this.encodings = encodings;
    }
    return { start: isRange ? Number(first) : 0, isRange };
  }
}

// One request, and its reply.
import { codeOf, messageOf } from '../../../errors.js';
import { chunksOf, gather } from '../source.js';
import type { Connection, Connections, Listener, Slab } from './connections.js';
import { Framing, type ReplyHead } from './framing.js';

// A reply that nobody reads is left to wait in the network.
const USUAL_QUEUED_BYTES = 512 << 10;
const WRITE_BYTES = 1 << 20;

/** A failure that may pass. */
export class Trouble extends Error {
  constructor(
    message: string,
    readonly kind: 'busy' | 'cut' | 'stall' | 'unreached',
    /** As long as the server asked for. */
    readonly waitMs?: number,
  ) {
    super(message);
  }
}

const stalled = (stallMs: number): Trouble => new Trouble(`nothing came for ${stallMs / 1000} seconds`, 'stall');

export const cutOff = (): Trouble => new Trouble('the connection was cut', 'cut');

function troubleOf(error: unknown, { host }: URL): Error {
  const code = codeOf(error) ?? '';
  if (/^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT)$/.test(code)) return cutOff();
  if (/^(ENOTFOUND|EAI_AGAIN)$/.test(code)) return new Trouble(`the host ${host} was not found`, 'unreached');
  if (/^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH|ENETDOWN|EADDRNOTAVAIL|EMFILE)$/.test(code))
    return new Trouble(`no connection could be made to ${host} (${code})`, 'unreached');
  if (/^(EPROTO|ERR_SSL_WRONG_VERSION_NUMBER)$/.test(code))
    return new Error(`${host} does not speak TLS as expected; is it http://?`);
  return new Error(`${host}: ${messageOf(error)}`);
}

export interface Request {
  url: URL;
  method: string;
  /** Their names are in lower case, and neither they nor their values hold a line end. */
  headers: Record<string, string>;
  body: Uint8Array | undefined;
}

interface Piece {
  slab: Slab;
  start: number;
  end: number;
}

export class Reply implements Listener, ReplyHead {
  status = 0;
  headers: ReplyHead['headers'] = {};
  /** How much it takes in while nobody reads. */
  mostQueuedBytes = USUAL_QUEUED_BYTES;
  /** Undefined once all has come, or nothing more will. */
  private connection: Connection | undefined;
  private readonly framing = new Framing(
    (head) => Object.assign(this, head),
    (start, end) => this.enqueue(start, end),
  );
  private slab: Slab | undefined = undefined;
  private readonly queue: Piece[] = [];
  private queuedBytes = 0;
  private lent: Piece | undefined = undefined;
  private isSent = false;
  private failure: Error | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private readonly timer: NodeJS.Timeout;

  private constructor(
    private readonly connections: Connections,
    private readonly url: URL,
    stallMs: number,
  ) {
    this.connection = connections.take(url);
    this.connection.listener = this;
    this.timer = setTimeout(() => this.wake && this.end(stalled(stallMs)), stallMs);
  }

  /** Once its head has come. */
  static async to(request: Request, connections: Connections, stallMs: number): Promise<Reply> {
    const reply = new Reply(connections, request.url, stallMs);
    reply.send(request);
    while (reply.status === 0 && reply.connection !== undefined) await reply.news();
    if (reply.status === 0) throw reply.failure;
    return reply;
  }

  /** Undefined at the end. A chunk is overwritten after the next call, or after `close`. */
  async next(): Promise<Buffer | undefined> {
    this.lent?.slab.release();
    this.lent = undefined;
    while (this.queue.length === 0 && this.connection !== undefined) await this.news();
    this.lent = this.queue.shift();
    if (this.lent === undefined && this.failure !== undefined) throw this.failure;
    if (this.lent === undefined) return undefined;
    const { slab, start, end } = this.lent;
    this.queuedBytes -= end - start;
    if (this.queuedBytes < this.mostQueuedBytes) this.connection?.socket.resume();
    return slab.bytes.subarray(start, end);
  }

  /** All of it, or its start if it is longer than `most`. Closes it. */
  async bytes(most: number): Promise<Buffer> {
    try {
      return most === 0 ? Buffer.alloc(0) : await gather(chunksOf(this), most);
    } finally {
      this.close();
    }
  }

  close(): void {
    const unread = this.queue.splice(0);
    if (this.connection !== undefined) this.end(cutOff());
    if (unread.length > 0) this.failure = cutOff();
    for (const piece of [this.lent, ...unread]) piece?.slab.release();
    this.lent = undefined;
  }

  onBytes(slab: Slab, start: number, end: number): void {
    try {
      this.slab = slab;
      this.framing.take(slab.bytes, start, end);
    } catch (error) {
      this.end(error as Error);
    }
    if (this.framing.state === 'done') this.end(undefined);
    else if (this.queuedBytes >= this.mostQueuedBytes) this.connection?.socket.pause();
    this.wake?.();
  }

  onEnd(error?: unknown): void {
    if (error !== undefined) this.end(troubleOf(error, this.url));
    else this.end(this.framing.state === 'until closed' ? undefined : cutOff());
  }

  private send({ url, method, headers, body = new Uint8Array() }: Request): void {
    const all = { host: url.host, ...headers, ...(method !== 'GET' && { 'content-length': body.length }) };
    const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
    // Piece by piece, so that a slow upload is not taken for a stall.
    const sendFrom = (start: number): void => {
      if (this.connection === undefined) return;
      this.timer.refresh();
      this.isSent = start + WRITE_BYTES >= body.length;
      const next = (error?: Error | null): unknown => error || this.isSent || sendFrom(start + WRITE_BYTES);
      if (start < body.length) this.connection.socket.write(body.subarray(start, start + WRITE_BYTES), next);
    };
    this.connection?.socket.write(`${method} ${url.pathname}${url.search} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
    sendFrom(0);
  }

  private enqueue(start: number, end: number): void {
    const [slab, last] = [this.slab as Slab, this.queue.at(-1)];
    if (last?.slab === slab && last.end === start) last.end = end;
    else this.queue.push({ slab: slab.hold(), start, end });
    this.queuedBytes += end - start;
  }

  private async news(): Promise<void> {
    this.timer.refresh();
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    this.wake = undefined;
  }

  private end(failure: Error | undefined): void {
    const { connection } = this;
    if (connection === undefined) return;
    this.connection = connection.listener = undefined;
    this.failure = failure;
    clearTimeout(this.timer);
    if (failure === undefined && this.isSent && this.framing.isReusable)
      this.connections.giveBack(this.url, connection);
    else connection.socket.destroy();
    this.wake?.();
  }
}

// One request, and its reply.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { codeOf, messageOf } from '../../../errors.js';

// A reply that nobody reads is left to wait in the network.
const MOST_QUEUED_BYTES = 512 << 10;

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

function troubleOf(error: unknown, { host }: URL): unknown {
  const code = codeOf(error) ?? '';
  if (/^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|HPE_)/.test(code)) return cutOff();
  if (/^(ENOTFOUND|EAI_AGAIN)$/.test(code)) return new Trouble(`the host ${host} was not found`, 'unreached');
  if (/^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH|ENETDOWN|EADDRNOTAVAIL|EMFILE)$/.test(code))
    return new Trouble(`no connection could be made to ${host} (${code})`, 'unreached');
  if (code === 'EPROTO') return new Error(`${host} does not speak TLS as expected; is it http://?`);
  return error instanceof Trouble ? error : new Error(`${host}: ${messageOf(error)}`);
}

export class Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  private readonly queue: Buffer[] = [];
  private queuedBytes = 0;
  private isOver = false;
  private failure: Trouble | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private readonly timer: NodeJS.Timeout;

  // By events, since a stream's own iterator copies chunks to join them.
  constructor(
    private readonly response: IncomingMessage,
    stallMs: number,
  ) {
    this.status = response.statusCode ?? 0;
    this.headers = response.headers;
    this.timer = setTimeout(() => this.wake && this.end(stalled(stallMs)), stallMs).unref();
    response.on('data', (chunk: Buffer) => {
      this.queue.push(chunk);
      this.queuedBytes += chunk.length;
      if (this.queuedBytes >= MOST_QUEUED_BYTES && !this.isOver) response.pause();
      this.wake?.();
    });
    response.on('end', () => this.end(undefined));
    response.on('error', () => this.end(cutOff())).on('close', () => this.end(cutOff()));
  }

  /** Undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    while (this.queue.length === 0 && !this.isOver) {
      this.response.resume();
      this.timer.refresh();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      this.wake = undefined;
    }
    const chunk = this.queue.shift();
    if (chunk === undefined && this.failure !== undefined) throw this.failure;
    this.queuedBytes -= chunk?.length ?? 0;
    return chunk;
  }

  /** All of it, or its start if it is longer than `most`. Closes it. */
  async bytes(most: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    try {
      for (let length = 0; length < most; ) {
        const chunk = await this.next();
        if (chunk === undefined) break;
        chunks.push(chunk);
        length += chunk.length;
      }
      return Buffer.concat(chunks).subarray(0, most);
    } finally {
      this.close();
    }
  }

  close(): void {
    this.end(cutOff());
  }

  private end(failure: Trouble | undefined): void {
    if (this.isOver) return;
    this.isOver = true;
    this.failure = failure;
    clearTimeout(this.timer);
    // A connection serves again only if all of its reply has come.
    if (this.response.complete) this.response.resume();
    else this.response.destroy();
    this.wake?.();
  }
}

export interface Request {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body: Uint8Array | undefined;
}

/** Through Node's global agent, so that a program's own settings for it hold. */
export function exchange(
  { url, method, headers, body }: Request,
  stallMs: number,
  signal: AbortSignal,
): Promise<Reply> {
  signal.throwIfAborted();
  const http: typeof import('node:http') = url.protocol === 'https:' ? require('node:https') : require('node:http');
  return new Promise((resolve, reject) => {
    const request = http.request(url, { method, headers, timeout: stallMs });
    let reply: Reply | undefined;
    const abort = (): unknown => (reply === undefined ? request.destroy() : reply.close());
    signal.addEventListener('abort', abort, { once: true });
    request.on('close', () => signal.removeEventListener('abort', abort));
    request.on('timeout', () => reply === undefined && request.destroy(stalled(stallMs)));
    request.on('error', (error) => reject(troubleOf(error, url)));
    request.on('upgrade', (_, socket) => {
      socket.destroy();
      reject(new Error(`${url.host} changed the protocol`));
    });
    request.on('response', (response) => {
      reply = new Reply(response, stallMs);
      resolve(reply);
    });
    request.end(body);
  });
}

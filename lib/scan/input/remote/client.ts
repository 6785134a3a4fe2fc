// Requests that are tried again, and follow redirects. Every retry is decided here.
import { setMaxListeners } from 'node:events';
import { badInput, isOurs, messageOf } from '../../../errors.js';
import { Connections } from './connections.js';
import { Reply, Trouble } from './exchange.js';
import type { ReplyHead } from './framing.js';
import { nameOf } from './urls.js';

const MOST_TRIES = 8;
// A host that has never answered is more likely misspelt than down.
const MOST_TRIES_OF_STRANGER = 3;
const MOST_STALLS = 4;
const FIRST_WAIT_MS = 100;
const MOST_ASKED_WAIT_MS = 60_000;
const FIRST_STALL_MS = 10_000;
const MOST_REDIRECTS = 10;
const MOST_MENDS = 3;
const REFUSAL_BYTES = 16 << 10;

const REDIRECTS = [301, 302, 303, 307, 308];
// S3's own words for what may pass, whatever the status.
const PASSING_CODES = ['RequestTimeout', 'SlowDown', 'InternalError', 'OperationAborted', 'ConditionalRequestConflict'];

export interface Ask {
  method?: 'GET' | 'PUT' | 'DELETE';
  headers?: Record<string, string>;
  body?: Uint8Array;
}

export interface Refusal extends ReplyHead {
  /** S3's. Nothing else of the body is shown, since it may repeat a secret. */
  code: string | undefined;
  body: string;
}

/** What a request is about, and how it says who asks. */
export interface Target {
  name: string;
  /** `secrets` are headers that only this origin gets. */
  prepare(ask: Ask): Promise<{ url: URL; secrets: Record<string, string> }>;
  /** Whether it has learnt something that makes another try worth while. */
  mend?(refusal: Refusal): boolean;
  cure?(refusal: Refusal): string | undefined;
  mayFollow?(url: URL): boolean;
}

const mayPass = ({ status, code = '' }: Refusal): boolean =>
  status === 408 || status === 429 || (status >= 500 && status !== 501) || PASSING_CODES.includes(code);

function askedWaitMs({ 'retry-after': after }: ReplyHead['headers']): number | undefined {
  const waitMs = /^\d+$/.test(after ?? '') ? 1000 * Number(after) : Date.parse(after ?? '') - Date.now();
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(waitMs, 0), MOST_ASKED_WAIT_MS);
}

function describeRefusal({ status, code }: Refusal): string {
  const { STATUS_CODES }: typeof import('node:http') = require('node:http');
  return `the server answered ${status} ${code ?? STATUS_CODES[status] ?? ''}`.trimEnd();
}

const failedConditions = new WeakSet<object>();

/** Whether the error says that an object was not the version that was asked for, or that it exists and must not. */
export const isFailedCondition = (error: unknown): boolean => failedConditions.has(error as object);

export function changed(name: string): Error {
  const error = badInput(
    `${name}: it changed while it was read; run the scan again once it is no longer being written`,
  );
  failedConditions.add(error);
  return error;
}

function errorOf(target: Target, refusal: Refusal): Error {
  if (refusal.status === 412) return changed(target.name);
  const code = { 401: 'EACCES', 403: 'EACCES', 404: 'ENOENT', 410: 'ENOENT' }[refusal.status];
  const cause = Object.assign(new Error(describeRefusal(refusal)), { code, status: refusal.status });
  const cure = target.cure?.(refusal);
  return badInput(`${target.name}: ${cause.message}${cure === undefined ? '' : `; ${cure}`}`, cause);
}

/** The failures of one piece of work, since it last got anywhere. */
export class Tries {
  private failures = 0;
  private stalls = 0;
  mayBeStranger = false;

  constructor(
    private readonly name: string,
    private readonly signal: AbortSignal,
  ) {}

  // Longer each time, for a server that is only slow to start.
  get stallMs(): number {
    return FIRST_STALL_MS * 2 ** this.stalls;
  }

  gotSomewhere(): void {
    this.failures = this.stalls = 0;
  }

  /** Waits for the next try, or throws if there is to be none. */
  async after(error: unknown): Promise<void> {
    const { name, signal } = this;
    signal.throwIfAborted();
    if (!(error instanceof Trouble)) throw isOurs(error) ? error : badInput(`${name}: ${messageOf(error)}`, error);
    const most = error.kind === 'unreached' && this.mayBeStranger ? MOST_TRIES_OF_STRANGER : MOST_TRIES;
    this.stalls += Number(error.kind === 'stall');
    if (++this.failures >= most || this.stalls >= MOST_STALLS)
      throw badInput(`${name}: ${error.message}, after ${this.failures} tries`, error);
    // At random, so that many that failed together do not come back together.
    const waitMs = error.waitMs ?? FIRST_WAIT_MS * 2 ** this.failures * (0.25 + Math.random() / 4);
    const timers: typeof import('node:timers/promises') = require('node:timers/promises');
    await timers.setTimeout(waitMs, undefined, { signal }).catch(() => signal.throwIfAborted());
  }
}

export class Client {
  private readonly connections = new Connections();
  private readonly answered = new Set<string>();

  /** The signal ends every request. */
  constructor(private readonly signal: AbortSignal) {
    setMaxListeners(0, signal);
    signal.addEventListener('abort', () => this.connections.close(), { once: true });
  }

  triesFor({ name }: Target): Tries {
    return new Tries(name, this.signal);
  }

  /** Gives a reply that is a success, or says that a range lies past the end. */
  async ask(target: Target, ask: Ask, tries: Tries): Promise<Reply> {
    for (let mends = 0; ; ) {
      try {
        const outcome = await this.follow(target, ask, tries);
        if (!('code' in outcome)) return outcome;
        if (mends < MOST_MENDS && target.mend?.(outcome)) mends++;
        else if (mayPass(outcome)) throw new Trouble(describeRefusal(outcome), 'busy', askedWaitMs(outcome.headers));
        else throw errorOf(target, outcome);
      } catch (error) {
        await tries.after(error);
      }
    }
  }

  /** The whole body, of up to `most` bytes. */
  async fetch(target: Target, ask: Ask, most: number): Promise<Buffer> {
    for (const tries = this.triesFor(target); ; ) {
      const reply = await this.ask(target, ask, tries);
      const body = await reply.bytes(most).catch((error: unknown) => tries.after(error));
      if (body !== undefined) return body;
    }
  }

  private async follow(target: Target, ask: Ask, tries: Tries): Promise<Reply | Refusal> {
    let { url, secrets } = await this.untilAborted(target.prepare(ask));
    for (let redirects = 0; ; redirects++) {
      tries.mayBeStranger = !this.answered.has(url.origin);
      const headers = { 'user-agent': 'nuniq', ...secrets, 'accept-encoding': 'identity', ...ask.headers };
      const request = { url, method: ask.method ?? 'GET', headers, body: ask.body };
      this.signal.throwIfAborted();
      const reply = await Reply.to(request, this.connections, tries.stallMs);
      this.answered.add(url.origin);
      const { status } = reply;
      if ((status >= 200 && status < 300) || (status === 416 && 'range' in headers)) return reply;
      const body = String(await reply.bytes(REFUSAL_BYTES).catch(() => ''));
      const refusal = { status, headers: reply.headers, code: /<Code>([\w.]{1,64})<\/Code>/.exec(body)?.[1], body };
      const { location, 'x-amz-bucket-region': region } = reply.headers;
      // A bucket in another region needs another signature, and so is the target's to find.
      const isMoved = REDIRECTS.includes(status) && request.method === 'GET' && !(region && target.mend);
      if (!isMoved || location === undefined) return refusal;
      if (redirects === MOST_REDIRECTS)
        throw badInput(`${target.name}: it redirects more than ${MOST_REDIRECTS} times`);
      const next = nextUrl(target, url, location);
      if (next.origin !== url.origin) secrets = {};
      url = next;
    }
  }

  // Credentials may be slow to come.
  private untilAborted<T>(promise: Promise<T>): Promise<T> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      signal.addEventListener('abort', abort, { once: true });
      promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
      signal.throwIfAborted();
    });
  }
}

function nextUrl(target: Target, from: URL, location: string): URL {
  const refuse = (where: string): Error => badInput(`${target.name}: it redirects to ${where}`);
  const url = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol)) throw refuse('something that is not an http(s) URL');
  if (from.protocol === 'https:' && url.protocol === 'http:') throw refuse(`${nameOf(url.href)}, which is not secure`);
  if (target.mayFollow?.(url) === false) throw refuse(`${nameOf(url.href)}, which is outside the worker's root`);
  return url;
}

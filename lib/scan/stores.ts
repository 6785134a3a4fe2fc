// The places that one scan reads from. Closing them ends their requests.
import { badInput } from '../errors.js';
import { Disk } from './input/local/disk.js';
import { type Spool, spool } from './input/local/spool.js';
import { isPattern } from './input/patterns.js';
import { Turns } from './input/pool.js';
import { Client } from './input/remote/client.js';
import type { Traffic } from './input/remote/remote-source.js';
import { S3Store } from './input/remote/s3/s3-store.js';
import { isS3Url, isUrl, isWebUrl, nameOf } from './input/remote/urls.js';
import { WebStore } from './input/remote/web-store.js';
import { isDenied, isMissing, type Store, type StoredFile } from './input/store.js';
import type { Settings } from './query/settings.js';

const FETCHED_BYTES_A_THREAD = 16 << 20;
const REQUESTS_AT_ONCE = 64;

/** What a path turns out to name. */
export type Named = { file: StoredFile } | { store: Store; path: string; isPattern: boolean };

export class Stores {
  /** In bytes that have been fetched and not yet read. */
  readonly memory: Turns;
  /** For those that are made many at a time, and whose replies are taken at once. */
  readonly requests = new Turns(() => REQUESTS_AT_ONCE);
  private readonly disk: Disk;
  private readonly spools: Spool[] = [];
  private remote: { traffic: Traffic; s3: S3Store; ending: AbortController } | undefined = undefined;
  private stopped: { reason: unknown } | undefined = undefined;
  private readonly onAbort = (): void => this.stop(this.settings.signal?.reason);

  /** `mayBlock` is for a process that has nothing else to do. */
  constructor(
    private readonly settings: Pick<Settings, 'headers' | 'account' | 'signal' | 'threads'>,
    readonly mayBlock = false,
  ) {
    this.disk = new Disk(mayBlock);
    this.memory = new Turns(() => (settings.threads + 2) * FETCHED_BYTES_A_THREAD);
  }

  /** Closes them afterwards. */
  async during<T>(work: (stores: this) => Promise<T>): Promise<T> {
    try {
      return await work(this);
    } finally {
      this.stop(new Error('the scan has ended'));
      for (const one of this.spools.splice(0)) await one.close();
    }
  }

  /** Whatever waits for a server gets this reason thrown. */
  stop(reason: unknown): void {
    this.stopped ??= { reason };
    this.settings.signal?.removeEventListener('abort', this.onAbort);
    this.remote?.ending.abort(reason);
  }

  get s3(): S3Store {
    return this.connect().s3;
  }

  /** With a `root`, no redirect may lead out of it. */
  web(url: string, root?: string, headers = this.settings.headers): WebStore {
    return new WebStore(this.connect().traffic, url, headers, root);
  }

  /** Of any path but an http(s) URL. */
  storeOf(given: string): { store: Store; path: string } {
    if (!isS3Url(given)) return { store: this.disk, path: given };
    return { store: this.s3, path: given.replace(/^\w+/, 's3') };
  }

  async find(given: string): Promise<Named> {
    if (isWebUrl(given)) return { file: await this.web(given).look() };
    const { store, path } = this.storeOf(given);
    try {
      // A bucket cannot say whether a folder is there.
      const found = !store.isLocal && path.endsWith('/') && isPattern(path) ? undefined : await store.look(path);
      return typeof found === 'object' ? { file: found } : { store, path, isPattern: found === undefined };
    } catch (error) {
      if (store.isLocal && isUrl(path) && isMissing(error)) throw unknownScheme(path);
      // A bucket's policy may cover only the keys that the pattern stands for.
      const isAbsent = isMissing(error) || (!store.isLocal && isDenied(error));
      if (isAbsent && isPattern(path)) return { store, path, isPattern: true };
      throw error;
    }
  }

  /** A copy that lasts until these are closed. */
  async keep(name: string, chunks: AsyncIterable<Uint8Array>): Promise<Spool> {
    const copy = await spool(name, chunks);
    this.spools.push(copy);
    return copy;
  }

  // Only when it is needed, since most scans are local and short.
  private connect(): NonNullable<Stores['remote']> {
    if (this.remote !== undefined) return this.remote;
    const { signal, account } = this.settings;
    const ending = new AbortController();
    const traffic = { client: new Client(ending.signal), memory: this.memory };
    this.remote = { traffic, s3: new S3Store(traffic, account), ending };
    if (this.stopped !== undefined) ending.abort(this.stopped.reason);
    else if (signal?.aborted) this.onAbort();
    else signal?.addEventListener('abort', this.onAbort, { once: true });
    return this.remote;
  }
}

function unknownScheme(url: string): Error {
  const isBucket = /^(gs|gcs|r2):/i.test(url);
  const cure = isBucket ? "; give it as s3://, with the store's S3 address in AWS_ENDPOINT_URL" : '';
  return badInput(`${nameOf(url)}: nuniq reads only s3://, http://, https:// and file:// URLs${cure}`);
}

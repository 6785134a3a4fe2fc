// Buckets of S3, or of any store that speaks its protocol. A key's slashes make folders.
import { badInput } from '../../../../errors.js';
import type { StoredSource } from '../../source.js';
import { type Entry, isDenied, isMissing, type Opening, type Store, type StoredFile } from '../../store.js';
import { isRegion, type S3Credentials } from '../access.js';
import { isFailedCondition, type Refusal, type Target } from '../client.js';
import { lookAt, openRemote, type Traffic } from '../remote-source.js';
import { nameOf } from '../urls.js';
import type { S3Account } from './account.js';
import { IF_GENERATION_MATCH, isGoogle } from './google.js';
import { entriesOf, type Listed, type Page, pageOf } from './listing.js';

// A thousand of the longest keys, escaped, take 3 MB.
const MOST_PAGE_BYTES = 64 << 20;
const MOST_KEY_BYTES = 1024;

const CURES: Record<string, string> = {
  NoSuchBucket: 'there is no such bucket',
  NoSuchKey: 'there is no such object',
  InvalidAccessKeyId: 'the store does not know this access key',
  SignatureDoesNotMatch: 'the secret key is likely wrong',
  ExpiredToken: 'the credentials have expired',
  RequestTimeTooSkewed: "this machine's clock is wrong",
  InvalidObjectState: 'the object is archived; restore it, or leave it out with --exclude',
};

const escaped = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** A URL would lose a . or .. between slashes, and so name another key. Such a key's slashes are escaped too. */
const escapedKey = (key: string): string =>
  /(^|\/)\.\.?(\/|$)/.test(key) ? escaped(key) : key.split('/').map(escaped).join('/');

const asFolder = (path: string): string => (path.endsWith('/') ? path : `${path}/`);

function split(path: string): { bucket: string; key: string } {
  const [, bucket, key = ''] = /^s3:\/\/([\w][\w.-]*)(?:\/(.*))?$/s.exec(path) ?? [];
  const refuse = (why: string): Error => badInput(`${nameOf(path)}: ${why}`);
  if (bucket === undefined) throw refuse('must start with the name of a bucket alone, as in s3://lake/events/');
  if (key === '.' || key === '..') throw refuse('no URL can name this key');
  if (Buffer.byteLength(key) > MOST_KEY_BYTES || /\p{Surrogate}/u.test(key))
    throw refuse(`a key is text of at most ${MOST_KEY_BYTES} bytes`);
  return { bucket, key };
}

function regionIn({ headers, body }: Refusal): string | undefined {
  const region = headers['x-amz-bucket-region'] ?? /<Region>([^<]*)<\/Region>/.exec(body)?.[1];
  return isRegion(region) ? region : undefined;
}

/** Its paths all start with s3://. */
export class S3Store implements Store {
  readonly isLocal = false;
  readonly listsInOrder = true;

  constructor(
    private readonly traffic: Traffic,
    private readonly account: S3Account,
  ) {}

  async look(path: string): Promise<StoredFile | 'folder'> {
    const { key } = split(path);
    if (key === '' || key.endsWith('/')) return 'folder';
    let file: StoredFile | undefined;
    let refusal: unknown;
    try {
      file = { ...(await lookAt(this.traffic, this.targetOf(path), this)), identity: path };
      if (file.size !== 0) return file;
    } catch (error) {
      // Whoever may list only under the folder is refused its name.
      if (!isMissing(error) && !isDenied(error)) throw error;
      refusal = error;
    }
    const page = await this.page(`${path}/`, '', { 'max-keys': '1' }).catch((error: unknown) =>
      isDenied(error) ? undefined : Promise.reject(error),
    );
    if (page !== undefined && (page.listed.length > 0 || page.token !== undefined)) return 'folder';
    return file ?? Promise.reject(refusal);
  }

  /** One request lists a small tree whole. A larger one goes folder by folder, so that those that are not wanted cost nothing. */
  async list(given: string, start = ''): Promise<Entry[]> {
    const folder = asFolder(given);
    const tree = await this.page(folder, start, {});
    const isDeep = tree.token === undefined;
    const listed = isDeep ? tree.listed : await this.pages(folder, start);
    const fileOf = (path: string, { size, tag }: Listed): StoredFile => ({
      store: this,
      path,
      size,
      identity: path,
      version: tag,
    });
    return entriesOf(folder, listed, split(folder).key.length, isDeep, fileOf);
  }

  parentOf(folder: string): string | undefined {
    return split(folder).key === '' ? undefined : folder.replace(/[^/]*\/?$/, '');
  }

  join(folder: string, way: string): string {
    return asFolder(folder) + way;
  }

  open(file: StoredFile, how: Opening = {}): Promise<StoredSource> {
    return openRemote(this.traffic, { ...this.targetOf(file.path), name: how.name ?? file.path }, file, how);
  }

  async put(path: string, body: Uint8Array): Promise<void> {
    await this.traffic.client.fetch(this.targetOf(path), { method: 'PUT', body }, MOST_PAGE_BYTES);
  }

  /** A request that succeeded, and whose reply was lost, finds its own object when it is sent again. */
  async create(path: string, body: Uint8Array): Promise<boolean> {
    const { bucket } = split(path);
    const headers: Record<string, string> = isGoogle(this.account.urlOf(bucket))
      ? { [IF_GENERATION_MATCH]: '0' }
      : { 'if-none-match': '*' };
    try {
      await this.traffic.client.fetch(this.targetOf(path), { method: 'PUT', headers, body }, MOST_PAGE_BYTES);
      return true;
    } catch (error) {
      if (isFailedCondition(error)) return false;
      throw error;
    }
  }

  async delete(path: string): Promise<void> {
    // Not every store takes a second removal as S3 does.
    const deleting = this.traffic.client.fetch(this.targetOf(path), { method: 'DELETE' }, MOST_PAGE_BYTES);
    await deleting.catch((error: unknown) => isMissing(error) || Promise.reject(error));
  }

  private async pages(folder: string, start: string): Promise<Listed[]> {
    const listed: Listed[] = [];
    const tokens = new Set<string>();
    for (let more: Record<string, string> = {}; ; ) {
      const page = await this.page(folder, start, { delimiter: '/', ...more });
      for (const one of page.listed) listed.push(one);
      if (page.token === undefined) return listed;
      if (tokens.has(page.token)) throw badInput(`${folder}: the server's list of keys goes round in a circle`);
      tokens.add(page.token);
      more = { 'continuation-token': page.token };
    }
  }

  private async page(folder: string, start: string, more: Record<string, string>): Promise<Page> {
    const prefix = split(folder).key + start;
    const query = Object.entries({ 'list-type': '2', 'encoding-type': 'url', prefix, ...more });
    const target = this.targetOf(folder, `?${query.map(([name, value]) => `${name}=${escaped(value)}`).join('&')}`);
    return pageOf(folder, String(await this.traffic.client.fetch(target, {}, MOST_PAGE_BYTES)), prefix);
  }

  /** With a query, it is of the bucket. */
  private targetOf(path: string, query?: string): Target {
    const { account } = this;
    const { bucket, key } = split(path);
    let last: { region: string; credentials: S3Credentials | undefined; lack?: string } | undefined;
    let renewal: Promise<void> | undefined;
    return {
      name: path,
      async prepare(ask) {
        await renewal;
        const region = account.regionOf(bucket);
        const url = new URL(account.urlOf(bucket) + (query ?? escapedKey(key)));
        const signed = await account.sign(url, region, ask);
        last = { ...signed, region };
        return { url, secrets: signed.headers };
      },
      mend(refusal) {
        const region = regionIn(refusal);
        const hasMoved = region !== undefined && region !== last?.region;
        const hasExpired = /^(ExpiredToken|TokenRefreshRequired)/.test(refusal.code ?? '');
        if (hasMoved) account.moveBucket(bucket, region);
        if (hasExpired) renewal = account.renew(last?.credentials);
        return hasMoved || hasExpired;
      },
      cure({ status, code = '' }) {
        if (Object.hasOwn(CURES, code)) return CURES[code];
        if (status === 501 && query === undefined) return 'to hold a roll-up, the store must take If-None-Match on PUT';
        if (status === 301) return "give the bucket's region in AWS_REGION";
        if (status !== 401 && status !== 403) return undefined;
        return last?.lack ?? (query && 'reading a folder needs the permission s3:ListBucket');
      },
    };
  }
}

// One http(s) URL. The web has no folders.
import type { StoredSource } from '../source.js';
import type { FileStore, Opening, StoredFile } from '../store.js';
import type { Target } from './client.js';
import { lookAt, openRemote, type Traffic } from './remote-source.js';
import { nameOf, webUrlOf } from './urls.js';

function basicAuthOf({ username, password }: URL): Record<string, string> {
  if (username === '' && password === '') return {};
  const { unescape: unescaped }: typeof import('node:querystring') = require('node:querystring');
  return { authorization: `Basic ${Buffer.from(unescaped(`${username}:${password}`)).toString('base64')}` };
}

export class WebStore implements FileStore {
  readonly isLocal = false;
  private readonly target: Target;
  private readonly identity: string;

  /** With a `root`, no redirect may lead out of it. */
  constructor(
    private readonly traffic: Traffic,
    given: string,
    headers: Record<string, string>,
    root?: string,
  ) {
    const url = webUrlOf(given);
    const secrets = { ...basicAuthOf(url), ...headers };
    Object.assign(url, { username: '', password: '', hash: '' });
    const { createHash }: typeof import('node:crypto') = require('node:crypto');
    this.identity = createHash('sha256').update(url.href).digest('base64');
    const name = nameOf(given);
    const isSigned = /[?&](x-amz-|x-goog-)?(sig|signature|token)=/i.test(url.search);
    this.target = {
      name,
      prepare: async () => ({ url, secrets }),
      cure({ status }) {
        if (status === 404 && url.pathname.includes('*')) return 'a pattern cannot be used in an http(s) URL';
        return (status === 401 || status === 403) && isSigned ? 'the signature in its URL may have expired' : undefined;
      },
      mayFollow: (next) => root === undefined || next.href.startsWith(root),
    };
  }

  async look(): Promise<StoredFile> {
    return { ...(await lookAt(this.traffic, this.target, this)), identity: this.identity };
  }

  open(file: StoredFile, how: Opening = {}): Promise<StoredSource> {
    return openRemote(this.traffic, { ...this.target, name: how.name ?? file.path }, file, how);
  }
}

// A small server of objects on loopback, which speaks enough HTTP and S3 to be read, and fails as a test tells it to.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, sep } from 'node:path';
import { CLI, sha } from '.';

const xml = (text) => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const refuse = (response, status, code, headers = {}, more = '') =>
  response.writeHead(status, headers).end(`<Error><Code>${code}</Code>${more}</Error>`);

/** The files under a folder, as objects with a prefix. */
export const objectsOf = (folder, prefix) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [prefix + name.replaceAll(sep, '/'), readFileSync(join(folder, name))]),
  );

class ObjectServer {
  /** By bucket and key, as in lake/a.csv. */
  objects = new Map();
  /** Each has a `key` or a `prefix`, and once it is answered with an object, the `start` and `end` of its bytes. */
  requests = [];
  /** Gets each request first. It answers that itself and returns true, or changes its `manner`. */
  intercept = (_request, _response) => false;
  manner = {
    ranges: true,
    tag: 'strong',
    length: true,
    pageSize: 1000,
    escapesKeys: true,
    conditions: true,
    headers: {},
  };
  server = createServer((request, response) => this.serve(request, response));

  async start(objects) {
    this.put(objects);
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    this.s3 = { endpoint: this.url };
    return this;
  }

  put(objects) {
    for (const [key, bytes] of Object.entries(objects))
      this.objects.set(key, { bytes: Buffer.from(bytes), tag: sha(bytes) });
  }

  close() {
    this.server.close().closeAllConnections();
  }

  get fetched() {
    return this.requests.filter(({ end }) => end !== undefined);
  }

  async serve(incoming, response) {
    const [path, search] = incoming.url.split('?');
    const [query, key] = [new URLSearchParams(search), decodeURIComponent(path.slice(1))];
    const subject = query.has('list-type') ? { prefix: key + query.get('prefix') } : { key };
    const request = {
      ...subject,
      query,
      method: incoming.method,
      headers: incoming.headers,
      manner: { ...this.manner },
    };
    this.requests.push(request);
    if (await this.intercept(request, response)) return;
    if (request.method === 'PUT') {
      const bytes = Buffer.concat(await incoming.toArray());
      const isRefused = request.manner.conditions && request.headers['if-none-match'] === '*' && this.objects.has(key);
      if (isRefused) return refuse(response, 412, 'PreconditionFailed');
      this.put({ [key]: bytes });
      response.end();
    } else if (request.method === 'DELETE') {
      this.objects.delete(key);
      response.writeHead(204).end();
    } else if (request.key === undefined) this.list(key, request, response);
    else this.get(request, response);
  }

  list(bucket, { prefix, query, manner }, response) {
    const names = new Map();
    for (const key of [...this.objects.keys()].filter((one) => one.startsWith(prefix)).sort()) {
      const slash = query.has('delimiter') ? key.indexOf('/', prefix.length) : -1;
      names.set(slash < 0 ? key : key.slice(0, slash + 1), slash < 0 ? this.objects.get(key) : undefined);
    }
    // As on S3, a page goes on after the last name of the page before, whatever has been added or deleted since.
    const after = Buffer.from(query.get('continuation-token')?.slice(3) ?? '', 'hex').toString();
    const first = [...names.keys()].filter((name) => name <= after).length;
    const end = first + Math.min(manner.pageSize, Number(query.get('max-keys') ?? 1000));
    const spelt = (key) => (manner.escapesKeys ? encodeURIComponent(key).replaceAll('%20', '+') : xml(key));
    const items = [...names].slice(first, end).map(([name, object]) => {
      const key = spelt(name.slice(bucket.length));
      return object
        ? `<Contents><Key>${key}</Key><ETag>&quot;${object.tag}&quot;</ETag><Size>${object.bytes.length}</Size></Contents>`
        : `<CommonPrefixes><Prefix>${key}</Prefix></CommonPrefixes>`;
    });
    const rest =
      end < names.size
        ? `true</IsTruncated><NextContinuationToken>+/=${Buffer.from([...names.keys()][end - 1]).toString('hex')}</NextContinuationToken>`
        : 'false</IsTruncated>';
    const encoding = manner.escapesKeys ? '<EncodingType>url</EncodingType>' : '';
    response.end(`<ListBucketResult>${encoding}<IsTruncated>${rest}${items.join('')}</ListBucketResult>`);
  }

  get(request, response) {
    const { key, headers, manner } = request;
    if (!this.objects.has(key)) return refuse(response, 404, 'NoSuchKey');
    const { bytes, tag } = this.objects.get(key);
    const version = {
      strong: { etag: `"${tag}"` },
      unchecked: { etag: `"${tag}"` },
      weak: { etag: `W/"${tag}"` },
      time: { 'last-modified': new Date(1000 * Number.parseInt(tag.slice(0, 7), 16)).toUTCString() },
    }[manner.tag];
    if (
      manner.tag !== 'unchecked' &&
      headers['if-match'] &&
      (manner.tag !== 'strong' || headers['if-match'] !== version.etag)
    )
      return refuse(response, 412, 'PreconditionFailed');
    const range = manner.ranges && /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '');
    const start = range ? Number(range[1]) : 0;
    const asked = range?.[2] ? Number(range[2]) + 1 : Infinity;
    const end = Math.min(bytes.length, asked, range ? start + (manner.mostBytes ?? Infinity) : Infinity);
    if (range && start >= bytes.length) return refuse(response, 416, 'InvalidRange');
    Object.assign(request, { start, end });
    response.writeHead(range ? 206 : 200, {
      ...{ ...version, ...manner.headers },
      ...(manner.length && { 'content-length': end - start }),
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${bytes.length}` }),
    });
    const { stopAfter = Infinity, stalls = false } = manner;
    if (stopAfter >= end - start) response.end(bytes.subarray(start, end));
    else response.write(bytes.subarray(start, start + stopAfter), () => stalls || response.socket?.end());
  }
}

/** It lasts as long as the test whose context this is. */
export async function serve({ onTestFinished }, objects = {}, manner = {}) {
  const server = await new ObjectServer().start(objects);
  Object.assign(server.manner, manner);
  onTestFinished(() => server.close());
  return server;
}

/** The command, while this process goes on serving. */
export const cliAsync = (args, env = {}, options = {}) =>
  new Promise((resolve) => {
    const settings = { env: { ...process.env, ...env }, timeout: 100_000, ...options };
    const child = execFile(process.execPath, [CLI, ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.end();
  });

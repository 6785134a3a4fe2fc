// Serves build-bench/ as a bucket, from memory, so that the server is not what limits a scan. The bucket's name says how
// it answers: `50ms-20mbs` waits 50 ms, and sends 20 MB a second on each connection. /seen gives what it has sent.
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';

const STEP_MS = 10;

const objects = new Map<string, Buffer>();
const objectAt = (key: string): Buffer =>
  objects.get(key) ?? (objects.set(key, readFileSync(`build-bench/${key}`)).get(key) as Buffer);
let seen = { bytes: 0, requests: 0 };

function listing(prefix: string): Buffer {
  const keys = readdirSync(`build-bench/${prefix}`).map((name) => prefix + name);
  const items = keys.map(
    (key) => `<Contents><Key>${key}</Key><ETag>"1"</ETag><Size>${objectAt(key).length}</Size></Contents>`,
  );
  return Buffer.from(`<ListBucketResult>${items.join('')}</ListBucketResult>`);
}

async function send(response: ServerResponse, body: Buffer, stepBytes: number): Promise<void> {
  seen.bytes += body.length;
  let at = 0;
  for (let due = performance.now(); at + stepBytes < body.length && !response.destroyed; at += stepBytes) {
    response.write(body.subarray(at, at + stepBytes));
    due += STEP_MS;
    await setTimeout(Math.max(0, due - performance.now()));
  }
  response.end(body.subarray(at));
}

const server = createServer(async ({ url = '', headers }, response) => {
  if (url === '/seen') {
    response.end(JSON.stringify(seen));
    seen = { bytes: 0, requests: 0 };
    return;
  }
  seen.requests++;
  const { pathname, searchParams } = new URL(url, 'http://localhost');
  const [, delayMs, megabytes = Infinity, key] = /^\/(\d+)ms(?:-(\d+)mbs)?\/(.*)/.exec(pathname) ?? [];
  if (Number(delayMs) > 0) await setTimeout(Number(delayMs));
  const whole = key === '' ? listing(searchParams.get('prefix') ?? '') : objectAt(key);
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? '') ?? [];
  const body = first === undefined ? whole : whole.subarray(Number(first), Number(last) + 1);
  const range = first && { 'content-range': `bytes ${first}-${Number(first) + body.length - 1}/${whole.length}` };
  response.writeHead(range ? 206 : 200, { etag: '"1"', 'content-length': body.length, ...range });
  await send(response, body, Number(megabytes) * 1000 * STEP_MS);
});
server.keepAliveTimeout = 0;
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
process.stdin.on('end', () => process.exit()).resume();

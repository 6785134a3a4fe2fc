// A server that fails, and an object that changes. These wait for real back-offs, and so run together.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { scan } from 'nuniq';
import { describe, test, vi } from 'vitest';
import { ids, Random, range, refusal, scratch } from '../support';
import { refuse, serve } from '../support/object-server';
import { duckDb, sql } from '../support/questions';
import { outcomeOf } from '../support/scanning';

const file = scratch();
const text = ids(100_000).join('\n');
await (await duckDb()).run(
  `COPY (SELECT md5(i::TEXT) id FROM range(60000) t(i)) TO ${sql(file('e/t.parquet'))} (ROW_GROUP_SIZE 4096)`,
);
const objects = { 'lake/e/t.txt': text, 'lake/e/t.parquet': readFileSync(file('e/t.parquet')) };
file('e/t.txt', text);
const onDisk = (name) => outcomeOf(scan(file(`e/${name}`)));
const AT_ONCE = { 'retry-after': '0' };

describe.concurrent('passing trouble', () => {
  test.for(range(4))('of every kind, seed %d', async (seed, context) => {
    const [server, random] = [await serve(context, objects, { pageSize: 1 }), new Random(seed)];
    const faults = [
      (_, response) => refuse(response, 429, 'TooMany', AT_ONCE),
      (_, response) => refuse(response, 503, 'SlowDown'),
      (_, response) => refuse(response, 400, 'RequestTimeout', AT_ONCE),
      (_, response) => response.writeHead(502, AT_ONCE).end('<html>'),
      (_, response) => response.socket.destroy(),
      (_, response) => response.writeHead(200, { 'content-length': 1e6 }).socket.end('HTTP/1.1 200 OK\r\nConte'),
      ({ manner }) => void Object.assign(manner, { stopAfter: random.below(200_000) }),
      ({ manner }) => void Object.assign(manner, { stopAfter: random.below(200_000), length: false }),
    ];
    server.intercept = (request, response) =>
      server.requests.length % 3 > 0 && faults[random.below(faults.length)](request, response);
    const { columns, rows } = await onDisk('');
    context.expect(await outcomeOf(scan('s3://lake/e/', { s3: server.s3 }))).toMatchObject({ columns, rows });
  });

  test('a cut connection resumes where the bytes stopped, however often', async (context) => {
    const server = await serve(context, objects, { stopAfter: 70_000 });
    context.expect(await outcomeOf(scan('s3://lake/e/*.txt', { s3: server.s3 }))).toEqual(await onDisk('t.txt'));
    context.expect(server.fetched.map(({ start }) => start)).toEqual(range(13).map((i) => 70_000 * i));
  });

  test.for([{ ranges: false }, { ranges: false, tag: 'none', length: false }])(
    'or starts again, with %o',
    async (manner, context) => {
      const server = await serve(context, objects, manner);
      server.intercept = (request) =>
        void Object.assign(request.manner, { stopAfter: 200_000 * server.requests.length });
      for (const name of ['t.txt', 't.parquet']) {
        server.requests.length = 0;
        context.expect(await outcomeOf(scan(`${server.url}/lake/e/${name}`))).toEqual(await onDisk(name));
      }
    },
  );

  test.for([
    ['before', () => true],
    ['in', ({ manner }) => void Object.assign(manner, { stopAfter: 100_000, stalls: true })],
  ])('a stall %s the body', async ([, stall], context) => {
    const server = await serve(context, objects);
    server.intercept = (request) => server.requests.length === 2 && stall(request);
    context.expect(await outcomeOf(scan(`${server.url}/lake/e/t.txt`))).toEqual(await onDisk('t.txt'));
  });

  test('the waits grow, and then it gives up', async (context) => {
    const [server, times] = [await serve(context), []];
    server.intercept = (_, response) => times.push(performance.now()) && refuse(response, 500, 'InternalError');
    await context
      .expect(scan(`${server.url}/a`))
      .rejects.toThrow(refusal('INPUT', /\/a: the server answered 500 InternalError, after 8 tries$/));
    context.expect(times.slice(1).filter((time, i) => time - times[i] < 45 * 2 ** i)).toEqual([]);
  });
});

describe.concurrent('lasting trouble fails the scan', () => {
  const failing = (status) => (response) => refuse(response, status, 'No', AT_ONCE);
  test.for([
    ['a later page of a listing', ({ query }) => query.has('continuation-token'), failing(503), /^s3:..lake.e.: .*503/],
    ['a listing that is denied', ({ prefix }) => prefix, failing(403), /403 No; no credentials were found/],
    ['a listing that is a web page', ({ prefix }) => prefix, (response) => response.end('<html>'), /is not a listing/],
    [
      'a listing that does not say where it goes on',
      ({ prefix }) => prefix,
      (response) => response.end('<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>'),
      /cut short/,
    ],
    ['a file that has gone', ({ key }) => key?.endsWith('txt'), failing(404), /t\.txt: .*404/],
    ['a chunk of Parquet', ({ headers }) => /^bytes=4-/.test(headers.range), failing(500), /t\.parquet: .*500/],
    ['a reply that is not the file', ({ key }) => key, (response) => response.writeHead(202).end('later'), /202/],
  ])('%s, even with skipBadRows', async ([, isHit, fail, message], context) => {
    const server = await serve(context, objects, { pageSize: 1 });
    server.intercept = (request, response) => isHit(request) && fail(response);
    await context
      .expect(scan('s3://lake/e/', { s3: server.s3, skipBadRows: true }))
      .rejects.toThrow(refusal('INPUT', message));
  });

  test('a port that nobody listens on', async (context) => {
    const server = await serve(context);
    server.close();
    await context.expect(scan(`${server.url}/a`)).rejects.toThrow(refusal('INPUT', /no connection .*, after 3 tries/));
  });

  test('a web page in the place of a file', async (context) => {
    const { url } = await serve(
      context,
      { 'a.csv': '<!DOCTYPE html>\n<p>Log in', 'b.csv': 'id\n1' },
      { headers: { 'content-type': 'text/html' } },
    );
    await context.expect(scan(`${url}/a.csv`)).rejects.toThrow(refusal('INPUT', /is a web page/));
    context.expect((await scan(`${url}/b.csv`)).rows).toBe(1);
  });
});

describe.concurrent('an object that changes is an error', () => {
  const CHANGED = refusal('INPUT', /: it changed while it was read/);
  // Of the same length.
  const other = (bytes) => Buffer.from(bytes).fill('7', 5000, 5010);

  test.for([
    ...['strong', 'unchecked', 'weak', 'time', 'none'].map((tag) => ({ tag })),
    ...['strong', 'none'].map((tag) => ({ tag, ranges: false })),
  ])('between a cut and what follows, with %o', async (manner, context) => {
    const server = await serve(context, objects, manner);
    let cuts = 0;
    server.intercept = (request) => {
      if (cuts > 0) server.put({ 'lake/e/t.txt': other(text) });
      else if (server.requests.length === 2) request.manner.stopAfter = ++cuts * 100_000;
    };
    await context.expect(scan(`${server.url}/lake/e/t.txt`)).rejects.toThrow(CHANGED);
  });

  test.for([2, 3])('between the listing, the footer and the chunks: %d', async (request, context) => {
    const server = await serve(context, { 'lake/t.parquet': objects['lake/e/t.parquet'] });
    server.intercept = () =>
      void (server.requests.length === request && server.put({ 'lake/t.parquet': other(objects['lake/e/t.parquet']) }));
    await context.expect(scan('s3://lake/', { s3: server.s3 })).rejects.toThrow(CHANGED);
  });
});

describe.concurrent('requests end', () => {
  const connectionsOf = ({ server }) => new Promise((resolve) => server.getConnections((_, count) => resolve(count)));

  test.for([
    ['a listing', () => true],
    ['a reply', ({ key }) => key],
    ['a body', ({ manner }) => void Object.assign(manner, { stopAfter: 100, stalls: true })],
    ['a back-off', (_, response) => refuse(response, 503, 'SlowDown', { 'retry-after': '60', connection: 'close' })],
  ])('on the signal, while they wait for %s', async ([, stall], context) => {
    const [server, stop, reason] = [await serve(context, objects), new AbortController(), new Error('enough')];
    server.intercept = (request, response) => {
      response.setHeader('connection', 'close');
      setTimeout(() => stop.abort(reason), 300);
      return stall(request, response);
    };
    await context.expect(scan('s3://lake/e/', { s3: server.s3, signal: stop.signal })).rejects.toBe(reason);
    await vi.waitUntil(async () => (await connectionsOf(server)) === 0, 5000);
    context.expect(server.requests.length).toBeLessThanOrEqual(3);
  });

  test('on the signal, while they wait for credentials', async (context) => {
    const s3 = { ...(await serve(context)).s3, credentials: () => new Promise(() => {}) };
    await context
      .expect(scan('s3://lake/a', { s3, signal: AbortSignal.timeout(50) }))
      .rejects.toMatchObject({ name: 'TimeoutError' });
  });

  test('when an earlier file fails', async (context) => {
    const server = await serve(context, { 'lake/a.csv': 'id\n"', 'lake/b.csv': 'id\n1' });
    let stalled = (_) => {};
    const isStalled = new Promise((resolve) => {
      stalled = resolve;
    });
    server.intercept = async ({ key }, response) => {
      if (key === 'lake/b.csv') stalled({ closed: once(response, 'close') });
      if (key === 'lake/a.csv') await isStalled;
      return key === 'lake/b.csv';
    };
    const error = await scan('s3://lake/', { s3: server.s3 }).catch((failure) => failure);
    context.expect(inspect(error)).toMatch(/a\.csv: line 2/);
    await (await isStalled).closed;
    context.expect(server.requests.length).toBe(3);
  });
});

// Every kind of source gives what the same file gives on disk: counts, warnings and errors.

import { File } from 'node:buffer';
import { once } from 'node:events';
import { mkdirSync, openAsBlob, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { ids, refusal, scratch } from '../support';
import { expectAsOnDisk, writeLake } from '../support/lake';
import { cliAsync, objectsOf, serve } from '../support/object-server';
import { countsOf, outcomeOf } from '../support/scanning';

const file = scratch();
const { single, folders } = await writeLake(file);
const lake = objectsOf(file('lake'), 'lake/');

test.for([
  ['keeps to ranges', {}],
  ['ignores ranges', { ranges: false }],
  ['ignores ranges, and gives no length or version', { ranges: false, length: false, tag: 'none' }],
  ['keeps to ranges, and gives no version', { tag: 'none' }],
  ['gives weak tags', { tag: 'weak' }],
  ['gives only a time', { tag: 'time' }],
  ['gives less of a range than was asked for', { mostBytes: 300_000 }],
  ['calls a character set an encoding', { headers: { 'content-encoding': 'UTF-8' } }],
])('a web server that %s', async ([, manner], context) => {
  const { url } = await serve(context, lake, manner);
  await expectAsOnDisk(file, single, `${url}/lake/`);
});

test.for([
  ['in one page', {}],
  ['in pages of two', { pageSize: 2 }],
  ['without escaping its keys', { escapesKeys: false }],
])('a bucket that lists %s', async ([, manner], context) => {
  const { s3 } = await serve(context, lake, manner);
  await expectAsOnDisk(file, 'pageSize' in manner ? folders : [...single, ...folders], 's3://lake/', { s3 });
});

test.for([
  ['gzip', gzipSync],
  ['br', (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })],
  ['deflate', deflateSync],
  ['deflate, x-gzip', (bytes) => gzipSync(deflateSync(bytes))],
])('Content-Encoding: %s', async ([encoding, encode], context) => {
  const names = ['t.csv', 't.csv.gz', 't.parquet', 't.zip', 'late.ndjson'];
  const encoded = Object.fromEntries(names.map((name) => [`lake/${name}`, encode(lake[`lake/${name}`])]));
  const server = await serve(context, encoded, { headers: { 'content-encoding': encoding } });
  const cases = names.map((name) => [name, { columns: 'user' }]);
  await expectAsOnDisk(file, cases, `${server.url}/lake/`);
  await expectAsOnDisk(file, cases, 's3://lake/', { s3: server.s3 });
  server.put({ 'lake/t.csv': encoded['lake/t.csv'].subarray(0, -500) });
  await expect(scan(`${server.url}/lake/t.csv`)).rejects.toThrow(refusal('INPUT', /t\.csv: .*(damaged|cut off)/));
});

test('an unknown Content-Encoding is refused', async (context) => {
  const { url } = await serve(context, { a: 'x' }, { headers: { 'content-encoding': 'compress' } });
  await expect(scan(`${url}/a`)).rejects.toThrow(refusal('INPUT', /Content-Encoding is "compress"/));
});

test('Parquet from a server that ignores ranges leaves no temporary file', async (context) => {
  const { url } = await serve(context, lake, { ranges: false });
  const run = (TMPDIR) => cliAsync([`${url}/lake/t.parquet`, '-c', 'user'], { TMPDIR });
  mkdirSync(file('temporary'));
  expect(await run(file('temporary/'))).toEqual(await cliAsync([file('lake/t.parquet'), '-c', 'user']));
  expect(readdirSync(file('temporary/'), { recursive: true })).toEqual([]);
  expect((await run(file('absent'))).stderr).toMatch(/t\.parquet: its copy in .*absent: no such file/);
});

describe('the bytes of a file', () => {
  test('in a File give what its path gives', async () => {
    for (const [path, options] of single) {
      const name = file(`lake/${path}`);
      expect(await outcomeOf(scan(new File([readFileSync(name)], name), options))).toEqual(
        await outcomeOf(scan(name, options)),
      );
    }
  });

  test.for(['t.csv', 't.csv.gz', 't.parquet', 't.zip', 'late.ndjson'])('of %s, with no name', async (name) => {
    const [path, options] = [file(`lake/${name}`), { columns: 'user' }];
    const bytes = readFileSync(path);
    const inner = Buffer.concat([Buffer.alloc(7), bytes, Buffer.alloc(5)]).subarray(7, -5);
    const { columns, rows } = await outcomeOf(scan(path, options));
    for (const input of [inner, new Uint8Array(bytes).buffer, new Blob([bytes]), await openAsBlob(path)])
      expect(await outcomeOf(scan(input, options))).toMatchObject({ columns, rows });
  });

  test('are files of their own among other inputs', async () => {
    const inputs = [Buffer.from('id\n1'), new Blob(['id\n2']), file('one.csv', 'id\n3'), Buffer.from('id\n"4')];
    expect(countsOf(await scan(inputs.slice(0, 3), { columns: 'id' }))).toEqual({ id: 3 });
    await expect(scan(inputs, { columns: 'id' })).rejects.toThrow(refusal('INPUT', /^buffer 4: line 2/));
  });

  test('that are transferred during the scan are an error', async () => {
    const bytes = new Uint8Array(Buffer.from(ids(2e6).join('\n')));
    const onProgress = () => bytes.length > 0 && structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
    await expect(scan(bytes, { onProgress })).rejects.toThrow(refusal('INPUT', /^the buffer: .*transferred/));
  });
});

test('a file:// URL may be a string, and an s3:// URL an object', async (context) => {
  const path = file('lake/odd/a b/a b.csv');
  const { s3 } = await serve(context, lake);
  for (const input of [pathToFileURL(path).href, new URL('s3://lake/odd/a b/a b.csv'), 's3a://lake/odd/a b'])
    expect(countsOf(await scan(input, { s3 }))).toEqual({ id: 1 });
  await expect(scan('gs://lake/a?key=SECRET')).rejects.toThrow(refusal('INPUT', /^gs:..lake.a: .*AWS_ENDPOINT_URL$/));
});

test('keys with . and .. between their slashes are read', async (context) => {
  const objects = ['a', './b', '../c', 'x/../d', '.hidden/e'].map((key) => [
    `lake/dots/${key}.csv`,
    `id\n${key.at(-1)}\n`,
  ]);
  const { s3 } = await serve(context, Object.fromEntries(objects));
  expect(countsOf(await scan('s3://lake/dots/', { s3, columns: 'id' }))).toEqual({ id: 4 });
});

test('a 416 is an empty file only if the server does not say otherwise', async (context) => {
  const server = createServer(({ url }, response) =>
    response.writeHead(416, { 'content-range': `bytes *${url}` }).end(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  expect((await scan(`${url}/0`)).rows).toBe(0);
  await expect(scan(`${url}/12`)).rejects.toThrow(refusal('INPUT', /416/));
});

test('progress reaches the size of what is stored', async (context) => {
  const { s3 } = await serve(context, lake);
  const names = ['long.txt', 't.parquet', 't.csv.gz'];
  const seen = [];
  await scan(
    names.map((name) => `s3://lake/${name}`),
    { s3, asText: true, onProgress: (progress) => seen.push(progress) },
  );
  const totalBytes = names.reduce((sum, name) => sum + lake[`lake/${name}`].length, 0);
  expect(seen.at(-1)).toMatchObject({ bytes: totalBytes, totalBytes });
});

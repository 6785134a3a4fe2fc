import { execFileSync } from 'node:child_process';
import { createReadStream, createWriteStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { createInterface as createPromiseInterface } from 'node:readline/promises';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { scan, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { expectSame, ids, refusal, scratch } from '../support';

const file = scratch();
const path = file('table.txt', `user\r\n${ids(5000).join('\r\n')}`);

test.each([
  ['readline', () => createInterface({ input: createReadStream(path) })],
  ['readline/promises', () => createPromiseInterface({ input: createReadStream(path) })],
  ["a file handle's lines", async () => (await open(path)).readLines()],
  ['a web stream', () => Readable.toWeb(createReadStream(path))],
])('%s gives the lines of the file', async (_, make) => {
  const { columns, rows, warnings } = await scan(await make(), { columns: 'user' });
  expect([rows, warnings]).toEqual([5000, []]);
  expectSame(columns[0].sketch, new UltraLogLog().addAll(ids(5000)));
});

test('strings with no line end are refused, unless they are a byte stream or JSON', async () => {
  const joined = /3 strings have no line end.*addAll/;
  async function* generated() {
    yield* ids(3);
  }
  for (const stream of [Readable.from(ids(3)), generated()]) {
    await expect(scan(stream)).rejects.toEqual(refusal('INPUT', joined));
  }
  await expect(scan(Readable.from(ids(3)), { columns: 'id' })).rejects.toEqual(refusal('INPUT', joined));
  const bytes = Readable.from(ids(3), { objectMode: false }).setEncoding('utf8');
  for (const stream of [
    bytes,
    Readable.from(['one']),
    Readable.from(['a', 'b\n', 'c']),
    Readable.from(['[{"a":1},', '{"a":2}]']),
  ]) {
    expect((await scan(stream)).warnings).toEqual([]);
  }
});

test('a stream that fails gives a coded error with the cause', async () => {
  const cause = new Error('connection reset');
  for (const head of ['a\n', gzipSync('a\n').subarray(0, 12), Buffer.from('\ufeffa\n', 'utf16le'), 'a\n'.repeat(3e6)]) {
    async function* failing() {
      yield head;
      throw cause;
    }
    const pending = scan(failing(), { skipBadRows: true });
    await expect(pending).rejects.toEqual(refusal('INPUT', /the stream: connection reset/));
    await expect(pending).rejects.toMatchObject({ cause });
  }
  await expect(scan(createReadStream(file('missing')))).rejects.toEqual(refusal('INPUT', /ENOENT/));
});

test.each([
  ['before it starts', () => AbortSignal.abort()],
  ['while its stream is silent', () => AbortSignal.timeout(20)],
])('a scan that is aborted %s closes its stream', async (_, signalOf) => {
  const closed = [];
  const streams = [
    new PassThrough().on('close', () => closed.push('node')),
    new ReadableStream({ cancel: () => void closed.push('web') }),
    createInterface({ input: new PassThrough() }).on('close', () => closed.push('readline')),
  ];
  for (const stream of streams) {
    const signal = signalOf();
    expect(await scan(stream, { signal }).catch((error) => error)).toBe(signal.reason);
  }
  await expect.poll(() => closed.toSorted()).toEqual(['node', 'readline', 'web']);
});

test('a pipe that stalls does not hold up an abort', async () => {
  const path = file('stalled.fifo');
  execFileSync('mkfifo', [path]);
  const stop = new AbortController();
  const onProgress = ({ rows }) => rows > 0 && setTimeout(() => stop.abort(new Error('enough')), 50);
  const writer = createWriteStream(path).on('error', () => {});
  writer.write('some text\n'.repeat(400_000));
  await expect(scan(path, { signal: stop.signal, onProgress })).rejects.toThrow('enough');
  writer.destroy();
});

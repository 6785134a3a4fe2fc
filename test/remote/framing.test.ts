// Replies as they are on the wire, in any pieces.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { scan } from 'nuniq';
import { expect, test } from 'vitest';
import { ids, Random, range, refusal } from '../support';
import { outcomeOf, valuesOf } from '../support/scanning';

/** Gives every request this reply, in pieces of up to `most` bytes. */
async function answering({ onTestFinished }, reply, most = Infinity) {
  const [random, bytes] = [new Random(1), Buffer.from(reply, 'latin1')];
  const server = createServer({ noDelay: true }, (socket) =>
    socket
      .on('error', () => {})
      .on('data', async () => {
        for (let at = 0, count = 0; at < bytes.length && !socket.destroyed; at += count) {
          count = 1 + random.below(Math.min(most, 1e6));
          socket.write(bytes.subarray(at, at + count));
          await setImmediate();
        }
        if (!/content-length|chunked/i.test(reply)) socket.end();
      }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return `http://127.0.0.1:${server.address().port}/a.txt`;
}

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: Chunked\r\n\r\n`;

test.for([
  `${OK}Content-Length: 6\r\n\r\nab\ncd\n`,
  `${OK}Content-Length: 6\r\ncontent-length:6\r\n\r\nab\ncd\n`,
  `${CHUNKED}1\r\na\r\n004;x=y\r\nb\ncd\r\n0\r\nTrailer: x\r\n\r\n`,
  'HTTP/1.0 200\nServer: old\n\nab\ncd\n',
  `HTTP/1.1 103 Early Hints\r\nContent-Encoding: gzip\r\n\r\n${OK}Content-Length: 5\r\n\r\nab\ncd`,
])('%j', async (reply, context) => {
  for (const most of [1, 7, Infinity]) {
    const url = await answering(context, reply, most);
    expect(await valuesOf(url, '1', { header: false })).toEqual(['ab', 'cd']);
  }
});

test("bytes after a reply's end are not the next reply", async (context) => {
  const url = await answering(context, `${OK}Content-Length: 3\r\n\r\nab\n${OK}Content-Length: 3\r\n\r\ncd\n`);
  expect(await valuesOf(url, '1', { header: false })).toEqual(['ab']);
});

test('megabytes in chunks of every size', async (context) => {
  const [text, random] = [ids(600_000).join('\n'), new Random(2)];
  const cuts = [0, ...new Set(range(20_000).map(() => 1 + random.below(text.length - 1)))].sort((a, b) => a - b);
  const chunks = cuts
    .map((at, i) => text.slice(at, cuts[i + 1]))
    .map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`);
  const url = await answering(context, `${CHUNKED}${chunks.join('')}0\r\n\r\n`, 300_000);
  expect(await outcomeOf(scan(url))).toEqual(await outcomeOf(scan(Buffer.from(text))));
});

test.for(
  [
    ['SSH-2.0-OpenSSH\r\n', /no status/],
    [`${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\nab`, /length is unclear/],
    [`${OK}Content-Length: -1\r\n\r\n`, /length is unclear/],
    [`${OK}Content-Length: 3\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n`, /length is unclear/],
    [`${OK}Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n`, /not chunked/],
    [`${OK}no colon\r\n\r\n`, /no name/],
    [`${CHUNKED}1\r\nab\r\n0\r\n\r\n`, /longer than it says/],
    [`${CHUNKED}1\r\na\r\nzz\r\n`, /no size/],
    [`${OK}${'a: b\r\n'.repeat(50_000)}`, /longer than 256 KiB/],
  ].map((row) => row.reverse()),
)('a reply is refused with %s', async ([message, reply], context) => {
  await expect(scan(await answering(context, reply))).rejects.toThrow(refusal('INPUT', message));
});

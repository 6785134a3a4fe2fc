// nuniq's own inflate, held to zlib's.
import { createReadStream } from 'node:fs';
import { constants, crc32, deflateRawSync, gunzipSync, gzipSync } from 'node:zlib';
import { scan, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { native } from '../../lib/addon/native';
import { decompress } from '../../lib/scan/input/decoding/decompress';
import { expectSame, ids, Random, refusal, scratch } from '../support';
import { scanInBlocks } from '../support/scanning';

const file = scratch();
const random = new Random(23);
const below = (limit) => random.below(limit);
const bytesOf = (length, byteAt) => Buffer.from(Uint8Array.from({ length }, (_, i) => byteAt(i)));
const noise = bytesOf(40_000, () => below(256));

const TEXTS = {
  nothing: Buffer.alloc(0),
  noise,
  rows: Buffer.from(Array.from({ length: 9000 }, (_, i) => `${i},${below(2 ** 32).toString(16)},view\n`).join('')),
  'rare bytes with long codes': bytesOf(150_000, () => Math.floor(-12 * Math.log(random.uniform()))),
  'every short period': Buffer.concat(
    Array.from({ length: 400 }, (_, i) => Buffer.alloc(below(900), noise.subarray(i, i + 1 + (i % 40)))),
  ),
  'far matches': Buffer.concat(Array(9).fill(noise.subarray(0, 32_500))),
};

async function inflated(stored, step = stored.length) {
  const parts = [];
  async function* chunks() {
    for (let at = 0; at < stored.length; at += step) yield stored.subarray(at, at + step);
  }
  for await (const part of decompress(chunks(), { compression: native.compressions.gzip }))
    parts.push(Buffer.from(part));
  return Buffer.concat(parts);
}

test.each(Object.entries(TEXTS))('%s, at every level and strategy', async (_, text) => {
  const { Z_DEFAULT_STRATEGY, Z_FILTERED, Z_HUFFMAN_ONLY, Z_RLE, Z_FIXED } = constants;
  for (const strategy of [Z_DEFAULT_STRATEGY, Z_FILTERED, Z_HUFFMAN_ONLY, Z_RLE, Z_FIXED]) {
    for (let level = 0; level <= 9; level++) {
      const stored = gzipSync(text, { level, strategy, memLevel: 1 + below(9) });
      expect((await inflated(stored, 3000 + below(50_000))).equals(text), `${level} ${strategy}`).toBe(true);
    }
  }
});

function memberWithAllFields(text) {
  const fields = Buffer.from('\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x03\0a\0cname\0comment\0', 'latin1');
  const checks = Buffer.alloc(10);
  checks.writeUInt16LE(crc32(fields) & 0xffff);
  checks.writeUInt32LE(crc32(text), 2);
  checks.writeUInt32LE(text.length, 6);
  return Buffer.concat([fields, checks.subarray(0, 2), deflateRawSync(text), checks.subarray(2)]);
}

const members = [memberWithAllFields(TEXTS.rows.subarray(0, 300)), gzipSync('ab', { level: 0 }), gzipSync('aaaaaa')];
const joined = Buffer.concat(members);

test('members and their optional fields may come a byte at a time', async () => {
  expect(await inflated(Buffer.concat([joined, Buffer.alloc(5)]), 1)).toEqual(gunzipSync(joined));
});

test('every cut inside a member is found', async () => {
  for (let length = 2; length < members[0].length; length++)
    await expect(inflated(joined.subarray(0, length))).rejects.toThrow('the gzip data is cut off');
});

test("every flipped bit gets zlib's verdict, and its reason", async () => {
  const reasons = new Set();
  for (let bit = 16; bit < 8 * members[0].length; bit++) {
    const stored = Buffer.from(members[0]);
    stored[bit >> 3] ^= 1 << (bit & 7);
    let expected = '';
    try {
      expected = gunzipSync(stored).toString();
    } catch (error) {
      expected = error.code === 'Z_BUF_ERROR' ? 'cut off' : error.message;
      reasons.add(expected);
    }
    expect(await inflated(stored).then(String, (error) => error.message)).toContain(expected);
  }
  expect(reasons.size).toBeGreaterThan(8);
});

test('lanes give the sketch of the text, however many take turns', async () => {
  const text = Buffer.from(`\ufeff${ids(150_000).join('\n')}`);
  const path = file('ids.gz', Buffer.concat([gzipSync(text.subarray(0, 700_001)), gzipSync(text.subarray(700_001))]));
  const expected = new UltraLogLog().addAll(ids(150_000));
  for (const threads of [1, 2, 7]) {
    expectSame((await scanInBlocks([path], { threads }, 4099)).columns[0].sketch, expected);
    expectSame((await scan(path, { threads })).columns[0].sketch, expected);
  }
});

test.each([
  ['a wrong CRC', (bytes) => bytes.fill(7, bytes.length - 8, bytes.length - 4), /incorrect data check/],
  ['a wrong length', (bytes) => bytes.fill(7, bytes.length - 4), /incorrect length check/],
  ['junk after zeros', (bytes) => Buffer.concat([bytes, Buffer.alloc(99_999), bytes]), /followed by something else/],
])('%s is found past the first block', async (_, spoil, message) => {
  const path = file('bad.gz', spoil(gzipSync(ids(100_000).join('\n'))));
  for (const input of [path, createReadStream(path)])
    await expect(scan(input)).rejects.toEqual(refusal('INPUT', message));
});

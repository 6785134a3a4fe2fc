import { UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectSame, Random, range } from '../support';
import { hashOf } from '../support/model';

const random = new Random(1);
const bytes = range(301).map((length) => Uint8Array.from({ length }, () => 32 + random.below(224)));
const ascii = bytes.map((value) => String.fromCharCode(...value.map((byte) => byte & 127)));
const mixed = bytes.map((value) => Array.from(value, () => random.pick(['a', 'é', '語', '🙂', '\ud800'])).join(''));
const wide = ['a\x7f', '\x80\u07ff', '\u0800\uffff\ud7ff\ue000', '🙂', '\u{10000}\u{10ffff}', 'ж'];
const wellFormed = bytes.map((value) => Array.from(value.subarray(0, 40), () => random.pick(wide)).join(''));
// Joined, these would make a pair.
const halves = range(20).flatMap((length) => [`${'語'.repeat(length)}\ud83d`, 7, `\ude42${length}`]);
const long = [16383, 16384, 16385, 40_000, 40_001].flatMap((length) => [
  'x'.repeat(length),
  '語'.repeat(length),
  Buffer.alloc(length, 7),
]);
const numbers = [0, -0, 1, -1, 0.5, 2 ** 31, 2 ** 53, 2 ** 63, -(2 ** 63), 2 ** 64, -(2 ** 64), 1e300, Infinity, NaN];
const bigints = [0n, 1n, -1n, 2n ** 63n, 2n ** 64n - 1n, -(2n ** 63n)];

describe.each([0n, 1n, 0xfedcba9876543210n])('hashes equal those of xxhash-addon, seed %s', (seed) => {
  const empty = () => new UltraLogLog({ seed });
  const expected = (values) => empty().addHashes(BigUint64Array.from([...values], (value) => hashOf(value, seed)));

  test.each(Object.entries({ bytes, ascii, mixed, wellFormed, halves, long, numbers, bigints }))('%s', (_, values) => {
    for (const value of values) expectSame(empty().add(value), expected([value]));
    expectSame(empty().addAll(values), expected(values));
  });

  test('lines and packed values', () => {
    const lines = Buffer.concat(bytes.flatMap((value) => [value, Buffer.from('\n')]));
    expectSame(empty().addLines(lines), expected(bytes.slice(1)));
    const offsets = range(302).map((i) => (i * (i - 1)) / 2);
    for (const typed of [offsets, Int32Array.from(offsets), BigInt64Array.from(offsets, BigInt)]) {
      expectSame(empty().addPacked(Buffer.concat(bytes), typed), expected(bytes));
    }
  });

  test.each([
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
    ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
  ])('typed array %#', (Type) => {
    const values = new Type(random.hashes(101).buffer);
    if (Type === Float64Array) values.set(numbers);
    expectSame(empty().addAll(values), expected(values));
  });
});

test('an integer is one value however it is written, and its text is another', () => {
  expect(new UltraLogLog().add(1).add(1n).addAll(Int32Array.of(1)).addAll(Float32Array.of(1)).estimate()).toBe(1);
  expect(Math.round(new UltraLogLog().addAll([1, '1', '', 0, -0]).estimate())).toBe(4);
});

test('anything else is refused, and what came before it stays', () => {
  const sketch = new UltraLogLog();
  for (const value of [null, undefined, true, {}, [], new Date(), Symbol(), new Uint16Array(1), 2n ** 64n]) {
    expectRefusal(() => sketch.add(value), 'INVALID_VALUE');
  }
  expect(sketch.isEmpty).toBe(true);
  expectRefusal(() => sketch.addAll(['a', 'b', null, 'c']), 'INVALID_VALUE', /got null at index 2/);
  expectRefusal(() => sketch.addAll(new Set(['a', {}])), 'INVALID_VALUE', /at index 1/);
  for (const bare of ['abc', Buffer.from('abc'), 5]) expectRefusal(() => sketch.addAll(bare), 'INVALID_VALUE');
  expectSame(sketch, new UltraLogLog().addAll(['a', 'b']));
});

test("hash 'external' takes only hashes", () => {
  const sketch = new UltraLogLog({ hash: 'external' });
  expectRefusal(() => sketch.add('a'), 'INCOMPATIBLE', /addHash/);
  expectRefusal(() => sketch.addAll(Int32Array.of(1)), 'INCOMPATIBLE');
  expectRefusal(() => sketch.addLines(Buffer.from('a')), 'INCOMPATIBLE');
  expectRefusal(() => sketch.addHash(5), 'INVALID_VALUE', /bigint/);
  expect(
    sketch
      .addHash(-1n)
      .addHash(2n ** 64n - 1n)
      .estimate(),
  ).toBe(1);
});

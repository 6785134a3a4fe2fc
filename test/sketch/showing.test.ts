import { inspect } from 'node:util';
import {
  fromBuffer,
  HyperLogLog,
  overlap,
  overlapMatrix,
  SimilarityIndex,
  SketchMap,
  SlidingWindow,
  UltraLogLog,
  union,
} from 'nuniq';
import { expect, test } from 'vitest';
import { expectRefusal, expectSame, ids, node } from '../support';

const sketch = new UltraLogLog().addAll(ids(3));
const map = new SketchMap({ precision: 12 }).addAll(['a', 'b', 'b'], ids(3));
const window = new SlidingWindow({ windowMs: 100, stepMs: 10 }).add('a', 500).add('late', 0);

test.each([
  [sketch, 'UltraLogLog { estimate: 3, precision: 14 }'],
  [new HyperLogLog({ hash: 'postgres' }), "HyperLogLog { estimate: 0, precision: 11, q: 30, hash: 'postgres' }"],
  [new UltraLogLog({ seed: 5 }), 'UltraLogLog { estimate: 0, precision: 14, seed: 5n }'],
  [map, "SketchMap { size: 2, top: Map(2) { 'b' => 2, 'a' => 1 }, sketch: 'ull', precision: 12 }"],
  [window, "SlidingWindow { estimate: 1, windowMs: 100, stepMs: 10, dropped: 1, sketch: 'ull', precision: 14 }"],
  [new SimilarityIndex().add('a', sketch), 'SimilarityIndex { size: 1 }'],
  [{ a: { b: { c: sketch } } }, '{ a: { b: { c: [UltraLogLog] } } }'],
])('logging shows what is inside, case %#', (item, text) => {
  expect(inspect(item, { breakLength: Infinity, compact: true })).toBe(text);
});

test('logging a broken sketch does not throw', () => {
  const { buffer } = new Uint8Array(new UltraLogLog({ precision: 10 }).addAll(ids(5000)).toBuffer());
  const broken = fromBuffer(new Uint8Array(buffer), { copy: false });
  structuredClone(buffer, { transfer: [buffer] });
  expect(inspect(broken)).toBe('UltraLogLog <ERR_NUNIQ_DETACHED>');
});

test('JSON holds the compressed bytes', () => {
  const dense = new HyperLogLog().addAll(ids(9000));
  const payload = JSON.parse(JSON.stringify({ dense, map, window }));
  for (const [name, item, open] of [
    ['dense', dense, fromBuffer],
    ['map', map, SketchMap.fromBuffer],
    ['window', window, SlidingWindow.fromBuffer],
  ]) {
    expect(payload[name]).toBe(item.toBuffer({ compress: true }).toString('base64'));
    expectSame(open(Buffer.from(payload[name], 'base64')), item);
  }
});

test('a sketch too many is refused, and not left out of the count', () => {
  for (const extra of [sketch, sketch.toBuffer()]) {
    for (const call of [
      () => overlap(sketch, sketch, extra),
      () => overlap(sketch, sketch, {}, extra),
      () => overlapMatrix([sketch], extra),
      () => union([sketch], extra),
      () => sketch.merge(sketch, extra),
    ]) {
      expectRefusal(call, 'INVALID_VALUE', /takes/);
    }
  }
  for (const item of [map, window]) {
    expectRefusal(() => item.merge(item, item), 'INVALID_VALUE', /takes one/);
    expectRefusal(() => item.toBuffer({ compres: true }), 'INVALID_OPTION', /compress/);
  }
  const total = new UltraLogLog();
  [sketch, sketch].forEach(total.merge, total);
  expectSame(total, sketch);
});

test('an uncaught error fits a screen, though Node prints the line of the bundle that made it', () => {
  const { stderr } = node(['-e', "new (require('nuniq').UltraLogLog)({ precision: 99 })"]);
  expect(stderr).toMatch(/precision must be/);
  expect(stderr.length).toBeLessThan(2000);
});

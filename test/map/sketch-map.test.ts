import { Readable } from 'node:stream';
import fc from 'fast-check';
import { HyperLogLog, SketchMap, scan, UltraLogLog, union } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectSame, ids, isolated, range, TYPES } from '../support';
import { hashOf, resealed } from '../support/model';

const keys = fc.oneof(fc.constantFrom('', 'a', '__proto__', 'é', '🙂', 'a\0b'), fc.nat(60).map(String));
const adds = fc.record({ key: keys, count: fc.oneof(fc.nat(8), fc.nat(200)), first: fc.nat(100) });

describe.each(TYPES)('$sketch', ({ sketch, Sketch }) => {
  const settings = { sketch, precision: 8 };
  const mapOf = (steps, precision = 8) => {
    const map = new SketchMap({ sketch, precision });
    for (const { key, count, first } of steps) map.addAll(Array(count).fill(key), ids(count, first));
    return map;
  };

  test('behaves as a Map of sketches, through adds and deletes', () => {
    fc.assert(
      fc.property(fc.array(fc.oneof(adds, adds, keys), { maxLength: 150, size: 'max' }), (steps) => {
        const [map, model] = [new SketchMap(settings), new Map()];
        for (const step of steps) {
          if (typeof step === 'string') expect(map.delete(step)).toBe(model.delete(step));
          for (const value of ids(step.count ?? 0, step.first)) {
            map.add(step.key, value);
            model.set(step.key, (model.get(step.key) ?? new Sketch({ precision: 8 })).add(value));
          }
        }
        const restored = SketchMap.fromBuffer(map.toBuffer({ compress: true }));
        expectSame(restored, map);
        expectSame(map.toSketch(), union([new Sketch({ precision: 8 }), ...model.values()]));
        expect([map.size, new Set(restored.keys())]).toEqual([model.size, new Set(model.keys())]);
        for (const [key, copy] of restored) {
          expectSame(copy, model.get(key));
          expect(map.estimate(key)).toBe(copy.estimate());
        }
      }),
    );
  });

  test('the same keys and sets give the same bytes, merged or folded', () => {
    fc.assert(
      fc.property(fc.array(adds), fc.array(adds), (a, b) => {
        const expected = mapOf([...a, ...b]);
        expectSame(mapOf(b).merge(mapOf(a.toReversed())), expected);
        expectSame(mapOf(a).merge(mapOf(b, 11).toBuffer()), expected);
        expectSame(expected.merge(expected), mapOf([...a, ...b]));
      }),
    );
  });
});

test('top, get and unknown keys', () => {
  const map = new SketchMap().addAll(['a', 'b', 'b', 'c', 'c'], Int32Array.of(1, 1, 2, 1, 2));
  expect(map.top(2).map(({ key, estimate }) => [key, Math.round(estimate)])).toEqual([
    ['b', 2],
    ['c', 2],
  ]);
  expect([map.top(99).length, map.top(0)]).toEqual([3, []]);
  map.get('a').add('only in the copy');
  expect([map.estimate('a'), map.estimate('z'), map.get('z'), map.has('z'), map.has('a')]).toEqual([
    1,
    0,
    undefined,
    false,
    true,
  ]);
  expectSame(map.addSketch('d', new UltraLogLog().addAll(ids(9000))).get('d'), new UltraLogLog().addAll(ids(9000)));
});

test('values, clear and addHash', () => {
  const map = new SketchMap({ precision: 9 }).addAll(['b', 'a', 'b'], ids(3));
  expect(Array.from(map.values(), (sketch) => Math.round(sketch.estimate()))).toEqual([1, 2]);
  expectSame(map.add('staged', 1).clear(), new SketchMap({ precision: 9 }));
  for (const id of ids(3000)) map.addHash(id.slice(-1), hashOf(id));
  expectSame(
    map,
    new SketchMap({ precision: 9 }).addAll(
      ids(3000).map((id) => id.slice(-1)),
      ids(3000),
    ),
  );
  for (const hash of ['external', 'redis', 'postgres']) {
    const one = new SketchMap({ sketch: 'hll', hash }).addHash('k', hashOf('a')).get('k');
    expectSame(one, new HyperLogLog({ hash }).addHash(hashOf('a')));
  }
  expectRefusal(() => map.addHash('k', 1), 'INVALID_VALUE', /bigint/);
  expectRefusal(() => new SketchMap({ hash: 'datasketches' }).addHash('k', 1n), 'INCOMPATIBLE');
});

test('compression shrinks many small sketches, and dense ones of mixed sizes', () => {
  const [small, large] = [new SketchMap(), new SketchMap({ precision: 10 })];
  for (const i of range(250_000)) small.add(`/products/${i % 50_000}`, i);
  for (const i of range(40))
    large.addSketch(`k${i}`, new UltraLogLog().addAll(Int32Array.from(range(Math.round(1000 * 1.15 ** i)))));
  for (const map of [small, large]) {
    const bytes = map.toBuffer({ compress: true });
    expect(bytes.length / map.toBuffer().length).toBeLessThan(0.56);
    expectSame(map.clear().merge(bytes).toBuffer({ compress: true }), bytes);
  }
});

test('a compressed map cannot ask for much more memory than it takes', () => {
  const flat = new SketchMap({ precision: 22 }).addSketch('k', UltraLogLog.fromRegisters(new Uint8Array(2 ** 22)));
  expectSame(flat.toBuffer({ compress: true }), flat);
  const bytes = new SketchMap().addAll(ids(999), ids(999)).toBuffer({ compress: true });
  const claiming = (b) => Buffer.concat([b.subarray(0, 32), Buffer.of(255, 255, 255, 255, 7), b.subarray(35)]);
  expectRefusal(() => SketchMap.fromBuffer(resealed(bytes, claiming)), 'CORRUPT', /larger than it can be/);
  expectRefusal(() => SketchMap.fromBuffer(resealed(bytes, (b) => b.subarray(0, -1))), 'CORRUPT');
});

test('more maps than there are staging batches', () => {
  const maps = range(40).map(() => new SketchMap());
  for (const id of ids(50)) for (const [i, map] of maps.entries()) map.add(`key ${i}`, id);
  for (const [i, map] of maps.entries()) expect([map.size, Math.round(map.estimate(`key ${i}`))]).toEqual([1, 50]);
});

test('refusals change nothing', () => {
  const map = new SketchMap({ precision: 12 }).add('a', 1).add('b', 1);
  const before = map.toBuffer();
  expectRefusal(() => map.add(1, 1), 'INVALID_VALUE', /key/);
  expectRefusal(() => map.add('c', null), 'INVALID_VALUE');
  expectRefusal(() => map.addAll(['c', 'd'], [1]), 'INVALID_VALUE', /number of values/);
  expectRefusal(() => map.addAll(['a', 'c'], [1, {}]), 'INVALID_VALUE', /index 1/);
  expectRefusal(() => map.merge(new SketchMap({ precision: 11 })), 'INCOMPATIBLE');
  expectRefusal(() => map.addSketch('c', new HyperLogLog().add(1)), 'INCOMPATIBLE');
  const other = new SketchMap({ precision: 12 }).add('x', 1).add('y', 1).toBuffer();
  expectRefusal(() => map.merge(resealed(other, (b) => b.subarray(0, -1))), 'CORRUPT');
  expectSame(map, before);
});

test('a million keys of five values fit in 250 bytes a key', () => {
  const { each, size } = isolated(`
    const used = () => (gc(), gc(), process.memoryUsage().rss);
    const before = used();
    const map = new nuniq.SketchMap();
    for (let round = 0; round < 5; round++) for (let i = 0; i < 1e6; i++) map.add('/page/' + i, round * 1e6 + i);
    const { size } = map;
    setTimeout(() => console.log(JSON.stringify({ each: (used() - before) / map.size, size })), 100);`);
  expect(size).toBe(1e6);
  expect(each).toBeLessThan(250);
});

test('a key of several parts is the key that a scan by several columns makes', async () => {
  const rows = [
    ['US', 'a "b"', 'ann'],
    ['US', '', 'bob'],
    ['é\n', 'web', 'ann'],
  ];
  const text = rows.map(([country, device, user]) => `${JSON.stringify({ country, device, user })}\n`).join('');
  for (const by of [['country'], ['country', 'device']]) {
    const { columns } = await scan(Readable.from([text]), { columns: 'user', by });
    const keys = rows.map((row) => row.slice(0, by.length));
    const map = new SketchMap().addAll(keys, ['ann', 'bob', 'ann']);
    expectSame(map, columns[0].groups);
    expect([map.has(keys[2]), map.estimate(keys[2]), map.get(keys[2]).estimate()].map(Math.round)).toEqual([1, 1, 1]);
    expect([map.delete(keys[2]), map.has(keys[2])]).toEqual([true, false]);
  }
  const map = new SketchMap().add(['a', 'b'], 1).addHash(['a', 'c'], 5n).addSketch(['a', 'd'], new UltraLogLog());
  expect([...map.regroup((key) => JSON.parse(key).reverse()).keys()]).toEqual(['["b","a"]', '["c","a"]', '["d","a"]']);
  for (const key of [[], ['a', 1], ['a', null], [['a']], Array(2)])
    expectRefusal(() => map.add(key, 1), 'INVALID_VALUE', /key/);
  expectRefusal(() => map.add(['a', 'b'.repeat(1 << 20)], 1), 'LIMIT', /key/);
});

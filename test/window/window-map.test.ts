import { inspect } from 'node:util';
import { HyperLogLog, SketchMap, SlidingWindow, UltraLogLog, WindowMap } from 'nuniq';
import { expect, test } from 'vitest';
import { cli, expectRefusal, expectSame, isolated, Random, range, scratch } from '../support';

const file = scratch();

test.each([
  { precision: 4 },
  { precision: 8 },
  { precision: 8, sketch: 'hll' },
  { precision: 8, sketch: 'hll', q: 1 },
  { precision: 14 },
])('reads are those of one map of the same events, with %o', (settings) => {
  const random = new Random(3);
  const [window, map] = [new WindowMap({ windowMs: 100, stepMs: 1, ...settings }), new SketchMap(settings)];
  for (const _ of range(30_000)) {
    const rank = Math.floor(3000 ** (random.below(1000) / 1000));
    // Some keys see the same few users in every step, so their steps' sizes say little.
    const [key, value] = [`${rank % 2 ? 'é' : 'a long key, to be hashed '}${rank}`, random.below(rank % 3 ? 1e9 : 5)];
    window.add(key, value, 20 + random.below(100));
    map.add(key, value);
  }
  for (const count of [0, 1, 10, 300, 1e9]) expect(window.top(count)).toEqual(map.top(count));
  expectSame(window.toSketchMap(), map);
  expect(window.size).toBe(map.size);
  for (const key of ['é1', 'é3', 'é101']) {
    expect([window.estimate(key), window.has(key)]).toEqual([map.estimate(key), true]);
    expectSame(window.get(key), map.get(key));
  }
});

test('a key with few tokens and a large estimate is not passed over', () => {
  const window = new WindowMap({ windowMs: 2, stepMs: 1, precision: 8, hash: 'external' });
  const random = new Random(1);
  for (const i of range(128)) window.addHash('crafted', BigInt(i) << 56n, i % 2);
  for (const hash of random.hashes(160)) window.addHash('honest', hash, 0);
  expect(window.top(1)).toEqual(window.toSketchMap().top(1));
  expect(window.top(1)[0].key).toBe('crafted');
});

test('an idle key goes with its last step', () => {
  const window = new WindowMap({ windowMs: 30, stepMs: 10 }).add('idle', 'a', 0).add('busy', 'a', 29);
  expect([window.size, window.has('idle')]).toEqual([2, true]);
  window.add('busy', 'b', 30);
  expect([window.size, window.has('idle'), window.estimate('idle'), window.get('idle')]).toEqual([
    1,
    false,
    0,
    undefined,
  ]);
  expect(window.toBuffer().includes('idle')).toBe(false);
  expect(inspect(window, { breakLength: 200, compact: true })).toBe(
    "WindowMap { size: 1, windowMs: 30, stepMs: 10, dropped: 0, ahead: 0, sketch: 'ull', precision: 14 }",
  );
  expect([window.advance(60).size, window.top(3), window.toSketchMap().size]).toEqual([0, [], 0]);
});

test.each(['external', 'redis'])('addHash works with hash %s', (hash) => {
  const hashes = new Random(2).hashes(50);
  const [map, window] = [WindowMap, SlidingWindow].map((Window) => new Window({ windowMs: 50, stepMs: 1, hash }));
  for (const [i, one] of hashes.entries()) {
    map.addHash('k', one, i);
    window.addHash(one, i).estimate();
    window.addHash(hashes[0], 0);
  }
  const expected = new (hash === 'redis' ? HyperLogLog : UltraLogLog)({ hash }).addHashes(hashes);
  expectSame(map.get('k'), expected);
  expectSame(window.toSketch(), expected);
});

test('refusals change nothing', () => {
  const window = new WindowMap({ windowMs: 100, stepMs: 10 }).add('k', 'a', 5);
  const before = window.toBuffer();
  expectRefusal(() => window.add('k', 'b'), 'INVALID_VALUE', /timestamp/);
  expectRefusal(() => window.add(1, 'b', 5000), 'INVALID_VALUE', /key/);
  expectRefusal(() => window.add('k', null, 5000), 'INVALID_VALUE', /value/);
  expectRefusal(() => window.addHash('k', 1, 5000), 'INVALID_VALUE', /hash/);
  expectRefusal(() => window.merge(new SlidingWindow({ windowMs: 100 })), 'INVALID_VALUE', /WindowMap/);
  const coarser = new WindowMap({ windowMs: 100, stepMs: 10, precision: 9 }).add('k', 'c', 500);
  expectRefusal(() => window.merge(coarser), 'INCOMPATIBLE', /precision/);
  expectSame(window, before);
});

test('a checkpoint serialises only the steps that changed', () => {
  const calls = isolated(`
    const native = require('node-gyp-build')('.'), { mapSerialize } = native;
    let calls = 0;
    native.mapSerialize = (...args) => (calls++, mapSerialize(...args));
    const pages = new nuniq.WindowMap({ windowMs: 30, stepMs: 1 });
    const after = (...times) => {
      for (const time of times) pages.add('k', Math.random(), time);
      calls = 0;
      pages.toBuffer();
      return calls;
    };
    console.log(JSON.stringify([after(...Array(30).keys()), after(), after(30, 30, 7)]));`);
  expect(calls).toEqual([30, 0, 2]);
});

test('ever-new keys leave nothing behind', () => {
  const [early, late] = isolated(`
    const pages = new nuniq.WindowMap({ windowMs: 2000, stepMs: 200, latenessMs: 0, onClose() {} });
    const held = (from, to) => {
      for (let i = from; i < to; i++) pages.add('page-' + i, i, i);
      gc(), gc();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    };
    console.log(JSON.stringify([held(0, 20_000), held(20_000, 400_000)]));`);
  expect(late - early).toBeLessThan(1e6);
});

test('the command describes and merges checkpoints', () => {
  const saved = (name, time) =>
    file(name, new WindowMap({ windowMs: 20, stepMs: 10, latenessMs: 3 }).add('/', name, time).toBuffer());
  const files = [saved('a', 5), saved('b', 15)];
  const facts = JSON.parse(cli(['info', files[1], '--json']).stdout);
  expect(facts).toMatchObject({ content: 'window-map', keys: 1, time: 15, latenessMs: 3, ahead: 0 });
  expect(cli(['merge', ...files]).stdout).toMatch(/^\/\s+2\b/m);
});

test('a key may have parts, and is checked however late or early its event is', () => {
  const window = new WindowMap({ windowMs: 10 }).add(['US', 'web'], 'ann', 100).addHash(['US', 'tv'], 5n, 100);
  expect([...window.toSketchMap().keys()]).toEqual(['["US","tv"]', '["US","web"]']);
  expect([window.has(['US', 'tv']), window.estimate(['US', 'web']), window.get(['US'])]).toEqual([true, 1, undefined]);
  for (const time of [0, 100, 8e15]) {
    expectRefusal(() => window.add(7, 'ann', time), 'INVALID_VALUE', /a key/);
    expectRefusal(() => window.addHash(['US', 7], 5n, time), 'INVALID_VALUE', /key's parts/);
  }
  expect([window.dropped, window.ahead]).toEqual([0, 0]);
});

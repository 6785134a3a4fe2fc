import { fromBuffer, overlap, SimilarityIndex, SketchMap, SlidingWindow, UltraLogLog, union, WindowMap } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectSame, ids, isolated, range } from '../support';

const filled = () => new UltraLogLog({ precision: 10 }).addAll(ids(5000));
const ownCopy = (bytes) => new Uint8Array(bytes);
const detach = (view) => structuredClone(view.buffer, { transfer: [view.buffer] });

const USES = [
  (sketch) => sketch.add('a'),
  (sketch) => sketch.addAll(Int32Array.of(1)),
  (sketch) => sketch.estimate(),
  (sketch) => sketch.registers(),
  (sketch) => sketch.clone(),
  (sketch) => sketch.toBuffer({ compress: true }),
  (sketch) => filled().merge(sketch),
  (sketch) => overlap(filled(), sketch),
];

describe('a buffer that a sketch shares', () => {
  test('cannot be transferred if it is its own', () => {
    const sketch = filled();
    try {
      detach(sketch.toBuffer());
    } catch (error) {
      // Node 20 copies it, and later versions refuse.
      expect(error.name).toBe('DataCloneError');
    }
    expectSame(sketch, filled());
  });

  test('is transferred', () => {
    for (const use of USES) {
      const bytes = ownCopy(filled().toBuffer());
      const sketch = fromBuffer(bytes, { copy: false });
      detach(bytes);
      expectRefusal(() => use(sketch), 'DETACHED');
      expect(sketch.clear().add(1).estimate()).toBe(1);
    }
  });

  test('is shrunk', () => {
    for (const use of USES) {
      const buffer = new ArrayBuffer(1056, { maxByteLength: 2000 });
      new Uint8Array(buffer).set(filled().toBuffer());
      const sketch = fromBuffer(new Uint8Array(buffer), { copy: false });
      buffer.resize(100);
      expectRefusal(() => use(sketch), 'DETACHED');
    }
  });

  test('is overwritten after validation', () => {
    for (const use of USES) {
      const bytes = ownCopy(filled().toBuffer());
      const sketch = fromBuffer(bytes, { copy: false });
      bytes.fill(255, 40);
      expectRefusal(() => use(sketch), 'CORRUPT', /overwritten/);
    }
  });

  test('is never a SharedArrayBuffer, which is copied', () => {
    const bytes = new Uint8Array(new SharedArrayBuffer(1056));
    bytes.set(filled().toBuffer());
    const sketch = fromBuffer(bytes, { copy: false });
    bytes.fill(255);
    expectSame(sketch, filled());
  });
});

test('a transferred input is an error, not an empty one', () => {
  const [bytes, hashes] = [new Uint8Array(8), new BigUint64Array(8)];
  for (const view of [bytes, hashes]) detach(view);
  const sketch = new UltraLogLog();
  for (const method of ['add', 'addAll', 'addLines', 'merge']) expectRefusal(() => sketch[method](bytes), 'DETACHED');
  expectRefusal(() => sketch.addHashes(hashes), 'DETACHED');
  expectRefusal(() => sketch.addPacked(bytes, [0, 0]), 'DETACHED');
  expectRefusal(() => fromBuffer(bytes), 'DETACHED');
});

test('a getter that detaches a buffer mid-call', () => {
  const withGetter = (object, name, value, view) =>
    Object.defineProperty(object, name, { enumerable: true, get: () => [view.length && detach(view), value][1] });
  const [packed, stored, first] = [new Uint8Array(8), ownCopy(filled().toBuffer()), ownCopy(filled().toBuffer())];
  expectRefusal(() => filled().addPacked(packed, withGetter([0], 1, 8, packed)), 'DETACHED');
  expectRefusal(() => fromBuffer(stored, withGetter({}, 'copy', false, stored)), 'DETACHED');
  // A view's own getters are never asked.
  expect(overlap(first, withGetter(ownCopy(first), 'byteOffset', 0, first)).jaccard).toBe(1);
});

test('an iterator that re-enters the sketch', () => {
  const sketch = new UltraLogLog({ precision: 10 });
  function* values() {
    for (const [i, id] of ids(5000).entries()) {
      if (i === 10) sketch.clear().addAll(ids(10));
      if (i % 97 === 0) sketch.merge(sketch.toBuffer()).estimate();
      yield id;
    }
  }
  expectSame(sketch.addAll(values()), filled());
  function* sketches() {
    const bytes = ownCopy(sketch.toBuffer());
    yield bytes;
    detach(bytes);
    yield sketch;
  }
  expectSame(union(sketches()), filled());
});

test('a view that lies about its length', () => {
  const liar = Object.defineProperties(Uint8Array.of(97), { length: { value: 1e9 }, byteLength: { value: 1e9 } });
  expectSame(new UltraLogLog().add(liar).addLines(liar), new UltraLogLog().add('a'));
  // Whole but for its last byte, which lies just past the view.
  const stored = ownCopy(filled().toBuffer());
  const cut = Object.defineProperties(stored.subarray(0, -1), {
    length: { value: stored.length },
    byteLength: { value: stored.length },
  });
  for (const use of [fromBuffer, (bytes) => filled().merge(bytes)])
    expectRefusal(() => use(cut), 'CORRUPT', /truncated/);
  expectSame(fromBuffer(Object.defineProperties(stored, { length: { value: 1 }, byteLength: { value: 1 } })), filled());
});

test('misaligned views', () => {
  const shifted = (bytes, by) => Buffer.concat([Buffer.alloc(by), bytes]).subarray(by);
  for (const by of range(8)) {
    for (const sketch of [filled(), new UltraLogLog({ martingale: true }).addAll(ids(9))]) {
      expectSame(fromBuffer(shifted(sketch.toBuffer(), by), { copy: false }), sketch);
      expectSame(sketch.clone().clear().merge(shifted(sketch.toBuffer(), by)).registers(), sketch.registers());
    }
    const map = new SketchMap().add('abc', 1);
    expectSame(SketchMap.fromBuffer(shifted(map.toBuffer(), by)), map);
  }
});

test('offsets out of order or range add nothing', () => {
  const sketch = new UltraLogLog();
  for (const offsets of [
    [],
    [0, 2, 1],
    [0, 1, 5],
    [0, 0.5],
    Int32Array.of(-1, 1),
    BigUint64Array.of(0n, 2n ** 63n),
    Float64Array.of(0, 1),
  ]) {
    expectRefusal(() => sketch.addPacked(Buffer.from('abcd'), offsets), 'INVALID_VALUE', /offset/);
  }
  expect(sketch.isEmpty).toBe(true);
});

test('a forged `this` is a TypeError for every method and getter', () => {
  const prototypes = [
    Object.getPrototypeOf(UltraLogLog),
    UltraLogLog,
    SketchMap,
    Object.getPrototypeOf(WindowMap),
    SlidingWindow,
    WindowMap,
    SimilarityIndex,
  ].map((Class) => Class.prototype);
  for (const prototype of prototypes) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (name === 'constructor' || name === 'type') continue;
      for (const forged of [undefined, 1, {}, Object.create(prototype), new Proxy(filled(), {})]) {
        const argument = { candidates: filled(), query: filled(), top: 1 }[name] ?? 'a';
        expect(() => (get ?? value).call(forged, argument).next?.(), name).toThrow(TypeError);
      }
    }
  }
});

test('another thread writing to shared input cannot crash a call', () => {
  const calls = isolated(`
    const { Worker } = require('node:worker_threads');
    const [bytes, offsets] = [new Uint8Array(new SharedArrayBuffer(1 << 16)), new Int32Array(new SharedArrayBuffer(4096))];
    const worker = new Worker(\`
      const { bytes, offsets } = require('node:worker_threads').workerData;
      for (let i = 0; ; i++) {
        bytes[(i * 7919) & 65535] = i % 3 ? 10 : 65;
        Atomics.store(offsets, 500, i % 2 ? 0 : 2 ** 31 - 1);
      }\`, { eval: true, workerData: { bytes, offsets } });
    worker.on('online', () => {
      const sketch = new nuniq.UltraLogLog();
      let calls = 0;
      for (; calls < 5000; calls++) {
        sketch.addLines(bytes).addAll(offsets);
        try { sketch.addPacked(bytes, offsets); } catch (error) { if (error.code !== 'ERR_NUNIQ_INVALID_VALUE') throw error; }
      }
      worker.terminate();
      console.log(calls);
    });`);
  expect(calls).toBe(5000);
});

import { fromBuffer, HyperLogLog, UltraLogLog, union } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectNear, expectRefusal, expectSame, ids, Random, TYPES } from '../support';
import { registersOf } from '../support/model';

describe.each(TYPES)('$sketch', ({ sketch: type, Sketch }) => {
  const methods = type === 'hll' ? ['improved', 'ml', 'original'] : ['ml', 'fgra'];
  const filled = (count, options, first = 0) => new Sketch(options).addAll(ids(count, first));

  test('starts empty', () => {
    const sketch = new Sketch();
    expect([sketch.type, sketch.precision, sketch.hash, sketch.seed]).toEqual([type, 14, 'xxh3', 0]);
    expect([sketch.isEmpty, sketch.bounds()]).toEqual([true, { lower: 0, upper: 0 }]);
    for (const method of [undefined, ...methods]) expect(sketch.estimate(method)).toBe(0);
    expect(Sketch.fromRegisters(new Uint8Array(16)).estimate()).toBe(0);
    expect(sketch.add('').isEmpty).toBe(false);
  });

  test.each([4, 7, 10, 14])("has the paper's registers at precision %i, early exit or not", (precision) => {
    // Shifted hashes reach the highest levels, where the early exit has the most to skip.
    const hashes = new Random(precision)
      .hashes(60_000)
      .map((hash, i) =>
        i % 3 === 0 ? (hash & ~(2n ** BigInt(64 - precision) - 1n)) | (hash >> BigInt(i % 67)) : hash,
      );
    for (const count of [1, 15, 300, 5000, hashes.length]) {
      const some = hashes.subarray(0, count);
      const expected = registersOf(some, { sketch: type, precision });
      expectSame(new Sketch({ precision }).addHashes(some).registers(), expected);
      const watched = new Sketch({ precision });
      for (let i = 0; i < count; i += 7) watched.addHashes(some.subarray(i, i + 7)).estimate('ml');
      expectSame(watched.registers(), expected);
      expect(watched.estimate('ml')).toBe(Sketch.fromRegisters(expected).estimate('ml'));
    }
  });

  test('works at the highest precision', () => {
    const sketch = new Sketch({ precision: 26 }).addHashes(new Random(2).hashes(400_000));
    expect(sketch.toBuffer().length).toBe(32 + 2 ** 26);
    expectNear(sketch.estimate(), 400_000, 0.0005);
  });

  test('gives Infinity, never NaN, when saturated', () => {
    const top = type === 'hll' ? 61 : 4 * 61 + 3;
    const sketch = Sketch.fromRegisters(new Uint8Array(16).fill(top));
    expect(sketch.estimate()).toBe(Infinity);
    for (const method of methods) expect(sketch.estimate(method)).toBeGreaterThan(2 ** 63);
    expect(sketch.bounds().lower).toBeGreaterThan(2 ** 63);
    expect(sketch.bounds().upper).toBe(Infinity);
  });

  test.each([10, 50_000])('clones, compares and clears with %i values', (count) => {
    const sketch = filled(count, { seed: 3 });
    const copy = sketch.clone();
    expect(copy).toBeInstanceOf(Sketch);
    expect(copy.equals(sketch)).toBe(true);
    expect(copy.addAll(ids(500, count)).equals(sketch)).toBe(false);
    expect(sketch.equals(filled(count, { seed: 4 }))).toBe(false);
    sketch.registers().fill(9);
    expectSame(sketch, filled(count, { seed: 3 }));
    expectSame(sketch.add('staged').clear(), new Sketch({ seed: 3 }));
  });

  test('folds a finer sketch, and refuses a coarser one or another hash', () => {
    const sketch = filled(9000, { precision: 10 }).merge(filled(9000, { precision: 12 }, 9000));
    expectRefusal(() => sketch.merge(filled(5, { precision: 9 })), 'INCOMPATIBLE', /union\(\)/);
    expectRefusal(
      () => sketch.merge(filled(5, { seed: 1 }).toBuffer()),
      'INCOMPATIBLE',
      /'xxh3' and 'xxh3' with seed 1/,
    );
    expectRefusal(() => sketch.merge({}), 'INVALID_VALUE');
    expectRefusal(() => sketch.reduce({ precision: 11 }), 'INVALID_OPTION');
    expectSame(sketch.merge(sketch), filled(18_000, { precision: 10 }));
  });

  test('refuses bad options by name', () => {
    for (const precision of [3, 27, 12.5, '12', null]) {
      expectRefusal(() => new Sketch({ precision }), 'INVALID_OPTION', /precision must be an integer from 4 to 26/);
    }
    for (const options of [{ precison: 12 }, { hash: 'md5' }, { seed: -1 }, { martingale: 1 }, { q: 51 }, 12]) {
      expectRefusal(() => new Sketch(options), 'INVALID_OPTION');
    }
    expectRefusal(() => new Sketch().estimate(type === 'hll' ? 'fgra' : 'improved'), 'INVALID_OPTION', /'ml'/);
    expectRefusal(() => new Sketch().bounds(95), 'INVALID_OPTION', /0\.95/);
    expectRefusal(() => Sketch.fromRegisters(new Uint8Array(17)), 'INVALID_VALUE', /power of two/);
    expectRefusal(() => Sketch.fromRegisters(new Uint8Array(16).fill(250)), 'INVALID_VALUE', /impossible/);
  });

  test('stays small while sparse, and turns dense at one count whether or not it is read', () => {
    expect(filled(10).toBuffer().length).toBeLessThan(100);
    expect(
      filled(10)
        .merge(filled(10, {}, 10))
        .toBuffer().length,
    ).toBe(32 + 4 * 20);
    const watched = new Sketch();
    for (const id of ids(2048)) watched.add(id).estimate();
    expect(watched.toBuffer().length).toBe(32 + 4 * 2048);
    expect(watched.add('one more').toBuffer().length).toBe(32 + 2 ** 14);
    expectSame(watched, filled(2048).add('one more'));
  });

  test.each([100, 100_000])('keeps a martingale estimate of %i values until a merge', (count) => {
    const sketch = filled(count, { martingale: true });
    expectNear(sketch.estimate('martingale'), count, 0.03);
    expect(sketch.estimate()).toBe(filled(count).estimate());
    const whole = filled(2 * count, { martingale: true });
    for (const bytes of [sketch.toBuffer(), sketch.toBuffer({ compress: true })]) {
      for (const copy of [true, false]) expectSame(fromBuffer(bytes, { copy }).addAll(ids(count, count)), whole);
    }
    expectSame(sketch.clone().addAll(ids(count, count)), whole);
    for (const lost of [
      sketch.clone().merge(filled(1)),
      sketch.reduce({ precision: 12 }),
      union([sketch]),
      filled(1),
    ]) {
      expectRefusal(() => lost.estimate('martingale'), 'INCOMPATIBLE', /martingale/);
      expectRefusal(() => fromBuffer(lost.toBuffer()).estimate('martingale'), 'INCOMPATIBLE');
    }
    expect(sketch.merge(filled(1)).clear().add(1).estimate('martingale')).toBe(1);
  });
});

test.each([0, 1, 5, 22])("HyperLogLog with q = %i has the paper's registers", (q) => {
  const hashes = new Random(q).hashes(3000);
  const sketch = new HyperLogLog({ precision: 10, q }).addHashes(hashes);
  expectSame(sketch.registers(), registersOf(hashes, { sketch: 'hll', precision: 10, q }));
  for (const method of ['improved', 'ml']) expectNear(sketch.estimate(method), 3000, 0.15);
});

test('with q = 0 the original and ML estimates are linear counting', () => {
  const sketch = new HyperLogLog({ precision: 12, q: 0 }).addAll(ids(5000));
  const linear = 4096 * Math.log(4096 / sketch.registers().filter((value) => value === 0).length);
  expectNear(sketch.estimate('original'), linear, 1e-12);
  expectNear(sketch.estimate('ml'), linear, 1e-3);
});

test.each([20, 20_000])('an UltraLogLog of %i values becomes a HyperLogLog, and never the reverse', (count) => {
  const [ull, hll] = [new UltraLogLog().addAll(ids(count)), new HyperLogLog().addAll(ids(count))];
  expectSame(ull.toHyperLogLog(), hll);
  expectSame(new HyperLogLog().merge(ull), hll);
  expect(union([ull, hll])).toBeInstanceOf(HyperLogLog);
  expectSame(union([ull.toBuffer(), hll]), hll);
  expectRefusal(() => ull.merge(hll), 'INCOMPATIBLE', /never recorded the two levels/);
  expectSame(ull.clone().merge(new HyperLogLog()), ull);
});

test('an UltraLogLog register cannot flag a level that does not exist', () => {
  for (const value of [1, 2, 3, 5, 6, 7, 9, 11]) {
    expectRefusal(() => UltraLogLog.fromRegisters(new Uint8Array(16).fill(value, 15)), 'INVALID_VALUE');
  }
  for (const value of [4, 8, 10, 15])
    expect(UltraLogLog.fromRegisters(new Uint8Array(16).fill(value)).isEmpty).toBe(false);
});

import { HyperLogLog, overlap, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { jointCoverage, jointError, PAPER_COLUMNS, PAPER_SHAPE, partsOfRow } from '../../bench/support/experiments.mts';
import { expectNear, ids, Random, readVectors } from '../support';
import { splitMix } from '../support/model';

test.each(readVectors('joint'))("Ertl's joint estimate, seed $seed", (row) => {
  const [onlyA, onlyB, both] = [row.trueOnlyA, row.trueOnlyB, row.trueBoth].map(Number);
  const hashes = splitMix(row.seed, onlyA + onlyB + both);
  const options = { precision: Number(row.p), q: Number(row.q) };
  const [a, b] = [hashes.subarray(0, onlyA), hashes.subarray(onlyA, onlyA + onlyB)].map((own) => {
    const sketch = new HyperLogLog(options).addHashes(own).addHashes(hashes.subarray(onlyA + onlyB));
    return HyperLogLog.fromRegisters(sketch.registers(), options);
  });
  const result = overlap(a, b);
  for (const part of ['onlyA', 'onlyB', 'intersection']) {
    expect(Math.abs(result[part] - row[part]), part).toBeLessThan((0.05 / 2 ** (row.p / 2)) * result.union);
  }
});

const smallest = readVectors('joint-rmse-table').sort(
  (a, b) => Math.max(...partsOfRow(a)) - Math.max(...partsOfRow(b)),
);

test.each(smallest.slice(0, 4))("the error is the paper's in its case $case", (row) => {
  const { ml } = jointError(PAPER_SHAPE, partsOfRow(row), 600, new Random(Number(row.case)));
  for (const [part, column] of Object.entries(PAPER_COLUMNS)) {
    expect(ml[part] / row[`mlRmse${column}`], part).toBeLessThan(1.12);
  }
});

test('joint estimation beats inclusion-exclusion, and UltraLogLog beats HyperLogLog', () => {
  const [hll, ull] = ['hll', 'ull'].map((sketch) =>
    jointError({ sketch, precision: 10 }, [5e5, 5e5, 1e5], 1500, new Random(1)),
  );
  expect(hll.ie.intersection / hll.ml.intersection).toBeGreaterThan(1.4);
  expect(hll.ml.intersection / ull.ml.intersection).toBeGreaterThan(1.1);
});

describe.each(['hll', 'ull'])('%s: 95 %% bounds hold', (sketch) => {
  test.each([
    [1e6, 1e6, 1e6],
    [1e6, 1e6, 0],
    [1e6, 1e6, 5000],
    [1e6, 0, 1e5],
    [1e6, 1000, 1e6],
    [1e6, 40, 40],
    [300, 300, 200],
    [30, 20, 10],
  ])('for %d, %d and %d shared', (...parts) => {
    const coverage = jointCoverage({ sketch, precision: 10 }, parts, 1200, new Random(2));
    for (const [part, share] of Object.entries(coverage)) expect(share, part).toBeGreaterThanOrEqual(0.93);
  });
});

test('two sparse sketches give a near-exact answer', () => {
  const result = overlap(new UltraLogLog().addAll(ids(700)), new HyperLogLog({ precision: 13 }).addAll(ids(500, 400)));
  expect([result.onlyA, result.onlyB, result.intersection, result.union].map(Math.round)).toEqual([400, 200, 300, 900]);
});

test('types and precisions may differ', () => {
  const a = new UltraLogLog({ precision: 15 }).addAll(ids(200_000));
  const b = new HyperLogLog({ precision: 13, q: 20 }).addAll(ids(200_000, 100_000));
  for (const method of ['ml', 'inclusion-exclusion']) {
    const result = overlap(a, b.toBuffer(), { method });
    for (const part of ['onlyA', 'onlyB', 'intersection']) expectNear(result[part], 100_000, 0.08);
  }
});

test('a small sparse set is found inside a large dense one', () => {
  const large = new UltraLogLog().addAll(ids(300_000));
  const inside = overlap(new UltraLogLog().addAll(ids(1000)), large);
  const outside = overlap(new UltraLogLog().addAll(ids(1000, 300_000)), large);
  expectNear(inside.intersection, 1000, 0.05);
  expectNear(outside.onlyA, 1000, 0.25);
  expectNear(outside.onlyA + outside.intersection, 1000, 0.002);
});

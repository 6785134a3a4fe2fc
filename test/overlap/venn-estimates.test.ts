import { venn } from 'nuniq';
import { expect, test } from 'vitest';
import {
  errorOf,
  inAll,
  inclusionExclusion,
  leakyFunnel,
  USUAL_RULES,
  vennBoundsQuality,
} from '../../bench/support/many-sets.mts';
import { funnel, symmetric } from '../../bench/support/simulate.mts';
import { emptySketch, Random, readVectors, times, withRegisters } from '../support';
import { splitMix } from '../support/model';

test.each(readVectors('venn'))("the prototype's estimate, $sketch, seed $seed", (row) => {
  const [sizes, expected] = [row.trueRegions, row.mlRegions].map((text) => text.split(' ').map(Number));
  const total = sizes.reduce((sum, size) => sum + size);
  const [shape, hashes] = [{ sketch: row.sketch, precision: Number(row.p) }, splitMix(row.seed, total)];
  const sets = times(Math.log2(sizes.length + 1), () => emptySketch(shape));
  let next = 0;
  for (const [i, size] of sizes.entries()) {
    for (const [bit, set] of sets.entries())
      if (((i + 1) >> bit) & 1) set.addHashes(hashes.subarray(next, next + size));
    next += size;
  }
  const { regions } = venn(sets.map((set) => withRegisters(shape, set.registers())));
  for (const [i, { estimate }] of regions.entries())
    expect(Math.abs(estimate - expected[i])).toBeLessThan((0.05 / 2 ** (row.p / 2)) * total);
});

// The prototype's errors at precision 14, for HyperLogLog and UltraLogLog.
test.each([
  [[5e5, 1e5, 5e4], 0.058, 0.047],
  [[5e5, 1e5, 1e4], 0.208, 0.19],
  [[4e5, 5e4, 2e4, 2e4], 0.089, 0.074],
])('the error of all in common, for regions of %j', (sizes, ...errors) => {
  for (const [i, sketch] of ['hll', 'ull'].entries())
    expect(errorOf({ sketch, precision: 14 }, symmetric(...sizes), inAll, 300, new Random(i)) / errors[i]).toBeLessThan(
      1.15,
    );
});

test('it has under half the error of inclusion-exclusion on a small region', () => {
  const [joint, byHand] = [undefined, inclusionExclusion].map((method) =>
    errorOf({ sketch: 'ull', precision: 12 }, symmetric(5e7, 1e7, 2e6), inAll, 200, new Random(3), method),
  );
  expect(byHand).toBeLessThan(0.6);
  expect(joint / byHand).toBeLessThan(0.5);
});

test.each([
  ['three alike', 'hll', symmetric(5e7, 1e7, 1e7), 1500],
  ['three with nothing in all', 'ull', symmetric(5e7, 1e7, 0), 1500],
  ['four that are disjoint', 'ull', symmetric(5e7, 0, 0, 0), 1000],
  ['a funnel of five', 'hll', funnel(8e7, 4e7, 2e7, 1e7, 1e7), 1500],
])('bounds hold and are tight: %s', (_, sketch, regions, trials) => {
  for (const quality of vennBoundsQuality({ sketch, precision: 10 }, regions, USUAL_RULES, trials, new Random(4))) {
    expect(quality.coverage).toBeGreaterThanOrEqual(0.93);
    if (quality.isAwayFromZero) expect(quality.width).toBeLessThan(1.5);
  }
});

test("a steep funnel's bounds allow for a leak that often leaves no trace", () => {
  const { unseen, coverage } = leakyFunnel(
    { sketch: 'ull', precision: 12 },
    funnel(4.8e8, 5e6, 1e6),
    0.12,
    300,
    new Random(1),
  );
  expect([unseen > 0.15, coverage > 0.92]).toEqual([true, true]);
});

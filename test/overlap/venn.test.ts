import fc from 'fast-check';
import { HyperLogLog, overlap, SketchMap, UltraLogLog, venn, vennAsync } from 'nuniq';
import { fromRedis, toRedis } from 'nuniq/interop';
import { describe, expect, test } from 'vitest';
import { inAll, truthOf, USUAL_RULES } from '../../bench/support/many-sets.mts';
import { funnel, simulateSets, symmetric } from '../../bench/support/simulate.mts';
import {
  addNew,
  expectNear,
  expectRefusal,
  ids,
  Random,
  range,
  refusal,
  simulate,
  times,
  withRegisters,
} from '../support';

const sizesOf = ({ regions }) => regions.map(({ estimate }) => estimate);
const of = (count, first) => new UltraLogLog().addAll(ids(count, first));

function expectSound(sets, rules = USUAL_RULES) {
  const fit = venn(sets);
  const reversed = venn(Object.fromEntries([...sets.entries()].reverse().map(([i, set]) => [`s${i}`, set])));
  for (const region of fit.regions) {
    expect(region.estimate).toBeGreaterThanOrEqual(0);
    const same = reversed.estimate((s) => sets.every((_, i) => s[`s${i}`] === region.in.includes(i)));
    // Equal sketches swap places, and with them the rounding.
    if (same !== region.estimate)
      expect(Math.abs(same - region.estimate)).toBeLessThan(1e-6 * fit.estimate(() => true));
  }
  for (const rule of rules) {
    const [{ lower, upper }, estimate] = [fit.bounds(rule), fit.estimate(rule)];
    if (!(0 <= lower && lower <= estimate && estimate <= upper))
      expect.unreachable(`${[rule, lower, estimate, upper]}`);
  }
  return fit;
}

describe('rules', () => {
  const sets = venn({ mail: of(600), ads: of(500, 400).toBuffer(), buyers: of(100, 550) });

  test('regions are named, and any rule is their sum', () => {
    expect(sets.regions.map((region) => [region.in.join(), Math.round(region.estimate)])).toEqual([
      ['mail', 400],
      ['ads', 250],
      ['mail,ads', 150],
      ['buyers', 0],
      ['mail,buyers', 0],
      ['ads,buyers', 50],
      ['mail,ads,buyers', 50],
    ]);
    const count = (rule) => Math.round(sets.estimate(rule));
    expect(count((s) => s.mail && s.ads && !s.buyers)).toBe(150);
    expect(count((s) => Object.values(s).filter(Boolean).length >= 2)).toBe(250);
    expect(count(({ mail, ads }) => mail ^ ads)).toBe(700);
    expect(count((s) => !s.buyers)).toBe(800);
    expect(sets.bounds(() => false)).toEqual({ lower: 0, upper: 0 });
  });

  test('a rule that would give a wrong number is refused', () => {
    expectRefusal(() => sets.estimate((s) => !s.buyer), 'INVALID_VALUE', /"buyer".*"mail", "ads", "buyers"/);
    expectRefusal(() => venn([of(1), of(2)]).bounds((s) => !s[2]), 'INVALID_VALUE', /"2"/);
    for (const rule of [() => {}, async (s) => s.mail, (s) => s.mail + s.ads, 'mail'])
      expectRefusal(() => sets.estimate(rule), 'INVALID_VALUE', /rule/);
    expectRefusal(() => sets.bounds((s) => s.ads, 95), 'INVALID_OPTION');
  });

  test('so are sets that it cannot take', async () => {
    const one = of(5);
    expectRefusal(() => venn(times(9, () => one)), 'LIMIT', /at most 8.*union/);
    for (const few of [[], [one], { one }, new SketchMap()])
      expectRefusal(() => venn(few), 'INVALID_VALUE', /at least 2/);
    for (const odd of [one, one.toBuffer(), null, 'ab', new Map([[1, one]])])
      expectRefusal(() => venn(odd), 'INVALID_VALUE', /object or an array/);
    expectRefusal(() => venn({ one, two: undefined }), 'INVALID_VALUE', /"two"/);
    expectRefusal(() => venn([one, one], { confidence: 0.9 }), 'INVALID_VALUE', /no options/);
    expectRefusal(() => venn([one, one, new UltraLogLog({ seed: 1 })]), 'INCOMPATIBLE');
    await expect(vennAsync([one])).rejects.toEqual(refusal('INVALID_VALUE'));
  });
});

test('the async forms agree, on the sketches as they were at the call', async () => {
  const sets = simulateSets({ sketch: 'ull', precision: 10 }, symmetric(1e6, 1e5, 1e5, 1e5), new Random(1));
  const [fit, pending] = [venn(sets), vennAsync(sets)];
  const bounds = fit.bounds(inAll, 0.9);
  for (const set of sets) set.clear();
  expect((await pending).regions).toEqual(fit.regions);
  expect([await (await pending).boundsAsync(inAll, 0.9), fit.bounds(inAll, 0.9)]).toEqual([bounds, bounds]);
  expect(fit.bounds(inAll, 0.99).lower).toBeLessThan(bounds.lower);
});

describe.each(['hll', 'ull'])('%s', (sketch) => {
  const random = new Random(2);
  const sets = (regions, precision = 12) => simulateSets({ sketch, precision }, regions, random);

  test.each([
    [1e6, 2e6, 1e6],
    [1e6, 0, 1e4],
    [40, 50, 60],
    [1e6, 50, 60],
    [1e15, 1e5, 0],
  ])('two agree with overlap: %d %d %d', (...parts) => {
    const pair = sets([0, ...parts]);
    const { onlyA, onlyB, intersection } = overlap(...pair);
    for (const [i, size] of sizesOf(venn(pair)).entries())
      expect(Math.abs(size - [onlyA, onlyB, intersection][i])).toBeLessThan(1e-3 * (onlyB + intersection + size));
  });

  test.each([0, 1, 100, 1e4, 1e9, 1e18])('equal sets of %d have one region', (count) => {
    const sizes = sizesOf(expectSound(sets(symmetric(0, 0, 0, count))));
    expectNear(sizes.pop(), count, 0.06);
    expect(new Set(sizes)).toEqual(new Set([0]));
  });

  test('an empty set changes nothing', () => {
    const three = sets(symmetric(1e6, 1e6, 1e6));
    const sizes = sizesOf(expectSound([...three, ...sets([0, 0], 4)]));
    expect(sizes).toEqual([...sizesOf(venn(three)), ...times(8, () => 0)]);
  });

  test('a funnel has nobody who skipped a step, and disjoint sets next to nobody in common', () => {
    const regions = funnel(4e6, 2e6, 1e6, 1e6);
    for (const [i, size] of sizesOf(expectSound(sets(regions))).entries()) expectNear(size, regions[i + 1], 0.15);
    const [disjoint, inSeveral] = [expectSound(sets(symmetric(1e6, 0, 0, 0))), USUAL_RULES[4]];
    expect(disjoint.estimate(inSeveral)).toBeLessThan(1e5);
    expect(disjoint.bounds(inSeveral).lower).toBe(0);
  });

  test('eight sparse sets are nearly exact', () => {
    const regions = range(256).map((region) => (region === 0 ? 0 : random.below(12)));
    const fit = venn(sets(regions, 14));
    for (const [i, size] of sizesOf(fit).entries()) expect(Math.abs(size - regions[i + 1])).toBeLessThan(1.1);
    for (const rule of USUAL_RULES) {
      const { lower, upper } = fit.bounds(rule);
      expect(Math.max(truthOf(regions, rule) - lower, upper - truthOf(regions, rule))).toBeLessThan(3);
    }
  });

  test('small sets keep their sizes beside a huge one, and the bounds show that they may be in it', () => {
    const fit = expectSound(sets([0, 1e15, 100, 0, 1e5, 0, 50, 0]));
    expectNear(
      fit.estimate((s) => s[1]),
      150,
      1e-3,
    );
    expectNear(
      fit.estimate((s) => s[2]),
      1e5,
      0.05,
    );
    const { lower, upper } = fit.bounds((s) => s[0] && s[2]);
    expect([fit.estimate((s) => s[0] && s[2]), lower]).toEqual([0, 0]);
    expect(upper).toBeGreaterThan(0.95e5);
  });

  test('a saturated set is infinite, and may hold any of the others', () => {
    const full = withRegisters({ sketch }, new Uint8Array(256).fill(sketch === 'hll' ? 57 : 231));
    const pair = sets(symmetric(1e6, 1e6));
    const fit = expectSound([...pair, full]);
    expect(fit.estimate((s) => s[2])).toBe(Infinity);
    expect(fit.estimate((s) => s[0] && s[1])).toBe(venn(pair).estimate(inAll));
    expect(fit.bounds(inAll)).toEqual({ lower: 0, upper: venn(pair).bounds(inAll).upper });
    expect(expectSound([full, full, full]).estimate(inAll)).toBe(Infinity);
  });
});

test('imported sketches', () => {
  const redis = (count, first) => fromRedis(toRedis(new HyperLogLog({ hash: 'redis' }).addAll(ids(count, first))));
  const own = new HyperLogLog({ hash: 'redis' }).addAll(ids(40_000, 40_000));
  expectNear(expectSound([redis(60_000), redis(60_000, 20_000), own]).estimate(inAll), 20_000, 0.05);
});

test('sets that saturate only when folded keep their sizes', () => {
  const random = new Random(1);
  const fine = addNew(new HyperLogLog({ precision: 20, q: 0 }), 8e6, random);
  const fit = expectSound([fine, ...times(2, () => simulate({ sketch: 'hll', precision: 4 }, 1e9, random))]);
  expect(fit.estimate((s) => s[0])).toBe(fine.estimate());
});

test('any mix of types, parameters and sizes', () => {
  const size = fc.oneof(
    fc.constant(0),
    fc.nat(300),
    fc.nat(200).map((power) => Math.round(1.26 ** power)),
  );
  const form = fc.record({
    type: fc.constantFrom('hll', 'ull'),
    precision: fc.integer({ min: 4, max: 8 }),
    q: fc.nat(55),
  });
  const forms = fc.array(form, { minLength: 3, maxLength: 5 });
  fc.assert(
    fc.property(forms, fc.array(fc.tuple(fc.nat(31), size), { maxLength: 8 }), fc.nat(), (chosen, parts, seed) => {
      const regions = times(2 ** chosen.length, () => 0);
      for (const [region, count] of parts) regions[1 + (region % (regions.length - 1))] = count;
      const sets = simulateSets({ sketch: 'ull', precision: 8 }, regions, new Random(seed)).map((set, i) => {
        const { type, precision, q } = chosen[i];
        return type === 'ull' ? set.reduce({ precision }) : set.toHyperLogLog().reduce({ precision, q });
      });
      expectSound(sets);
    }),
    { numRuns: 1000 },
  );
});

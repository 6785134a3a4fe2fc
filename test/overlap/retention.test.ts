import { HyperLogLog, retention, retentionAsync, SketchMap, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { holds } from '../../bench/support/experiments.mts';
import { simulatePeriods } from '../../bench/support/simulate.mts';
import { expectNear, expectRefusal, ids, isolated, mean, Random, refusal, times } from '../support';

const rounded = (cohorts) => cohorts.map(({ size, returned }) => [size, ...returned].map(Math.round));

test('small periods agree with exact sets, with gaps and whatever their form', () => {
  const random = new Random(1);
  const sets = times(12, (i) => new Set(times(i % 5 === 0 ? 0 : 80, () => `u${random.below(400)}`)));
  const exact = sets.map((set, i) => {
    const cohort = [...set].filter((user) => !sets.slice(0, i).some((earlier) => earlier.has(user)));
    return [cohort.length, ...sets.slice(i + 1).map((later) => cohort.filter((user) => later.has(user)).length)];
  });
  const periods = sets.map((set, i) =>
    new (i % 4 === 3 ? HyperLogLog : UltraLogLog)({ precision: 13 + (i % 3) }).addAll(set),
  );
  expect(rounded(retention(periods))).toEqual(exact);
  expect(rounded(retention(periods.map((period) => period.toBuffer()).values(), { confidence: 0.9 }))).toEqual(exact);
  expect([retention([]), rounded(retention([periods[1]]))]).toEqual([[], [[sets[1].size]]]);
});

test.each(['hll', 'ull'])('%s: large periods are estimated without bias, and bounds hold', (sketch) => {
  const random = new Random(2);
  const cells = times(60, () => simulatePeriods({ sketch, precision: 10 }, 10, 5000, random)).flatMap(
    ({ periods, returned }) =>
      retention(periods, { confidence: 0.95 }).flatMap((cohort, i) => {
        for (const [k, count] of cohort.returned.entries()) {
          const { lower, upper } = cohort.bounds.returned[k];
          if (!(lower <= count && count <= upper && count <= cohort.size)) expect.unreachable(JSON.stringify(cohort));
        }
        const bounds = [cohort.bounds.size, ...cohort.bounds.returned];
        const truths = [5000, ...returned[i]];
        return [cohort.size, ...cohort.returned].map((count, k) => [count / truths[k], holds(bounds[k], truths[k])]);
      }),
  );
  expectNear(mean(cells.map(([ratio]) => ratio)), 1, 0.02);
  expect(mean(cells.map(([, isHeld]) => isHeld))).toBeGreaterThan(0.93);
});

test('the async form agrees, on the sketches as they were at the call, and can be stopped', async () => {
  const { periods } = simulatePeriods({ sketch: 'ull', precision: 10 }, 20, 2000, new Random(3));
  const stop = new AbortController();
  const stopped = expect(retentionAsync(periods, { signal: stop.signal })).rejects.toThrow('enough');
  const [expected, pending] = [retention(periods, { confidence: 0.9 }), retentionAsync(periods, { confidence: 0.9 })];
  for (const period of periods) period.clear();
  stop.abort(new Error('enough'));
  expect(await pending).toEqual(expected);
  await stopped;
});

test('a map by period has its gaps filled', async () => {
  const map = new SketchMap().add('2026-01-05', 'ann').add('2026-01-06', 'bob').add('2026-01-08', 'ann').add('', 'cy');
  for (const cohorts of [retention(map), await retentionAsync(map)]) {
    expect(cohorts.map(({ period }) => period.slice(-1))).toEqual(['5', '6', '7', '8']);
    expect(cohorts[0].returned.map(Math.round)).toEqual([0, 0, 1]);
  }
});

test('what it cannot take is refused', async () => {
  const one = new UltraLogLog().addAll(ids(3));
  function* endless() {
    while (true) yield one;
  }
  expectRefusal(() => retention(endless()), 'LIMIT', /10000 periods/);
  expectRefusal(() => retention(new SketchMap().add('2026', 'ann').entries()), 'INVALID_VALUE', /SketchMap itself/);
  expectRefusal(() => retention(new SketchMap().add('Jan', 'ann').add('Feb', 'ann')), 'INPUT', /order/);
  expectRefusal(() => retention([one, undefined]), 'INVALID_VALUE', /index 1/);
  expectRefusal(() => retention(one, one), 'INVALID_VALUE', /one array/);
  expectRefusal(() => retention([one, new UltraLogLog({ seed: 1 })]), 'INCOMPATIBLE');
  expectRefusal(() => retention([one], { bounds: true }), 'INVALID_OPTION');
  await expect(retentionAsync([one], { confidence: 2 })).rejects.toEqual(refusal('INVALID_OPTION'));
  const tooMany = `try { nuniq.retention(Array(9000).fill(new nuniq.UltraLogLog()), { confidence: 0.9 }) }
    catch ({ code }) { console.log(JSON.stringify(code)) }`;
  expect(isolated(tooMany, { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=200' } })).toBe(
    'ERR_NUNIQ_LIMIT',
  );
});

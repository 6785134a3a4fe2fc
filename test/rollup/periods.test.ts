// Rolling counts, new values and totals, against Sets.
import { SketchMap, scan } from 'nuniq';
import { expect, test } from 'vitest';
import { cli, expectNear, expectSame, ids, Random, range, refusal, scratch } from '../support';
import { dayOf } from '../support/roll-ups';

const file = scratch();
const random = new Random(3);
const DAYS = 40;
// No events on some days, and none in FR after the tenth.
const rows = range(6000)
  .map(() => ({
    day: random.below(DAYS),
    user: `u${random.below(1500)}`,
    country: ['US', 'FR', 'a"b'][random.below(3)],
  }))
  .filter(({ day, country }) => (day < 17 || day > 21) && (country !== 'FR' || day < 10));
const events = file('e.ndjson', rows.map(({ day, ...rest }) => JSON.stringify({ ts: dayOf(day), ...rest })).join('\n'));
const usersOf = (country, from, to) =>
  new Set(
    rows
      .filter((row) => (country ?? row.country) === row.country && row.day >= from && row.day <= to)
      .map(({ user }) => user),
  );
const columnOf = async (options) => (await scan(events, { columns: 'user', ...options })).columns[0];

test.for([1, 2, 7, 39, 40, 41, 'all'])(
  'rolling %s is the union of so many periods, with the empty ones',
  async (rolling) => {
    for (const first of [0, 13]) {
      const { groups, totals } = await columnOf({
        by: ['country', 'ts:day'],
        rolling,
        totals: true,
        where: { ts: { gte: dayOf(first) } },
      });
      for (const [actual, countries] of [
        [groups, ['US', 'FR', 'a"b']],
        [totals, [null]],
      ]) {
        const [expected, length] = [new SketchMap(), rolling === 'all' ? DAYS : rolling];
        for (const country of countries.filter((one) => usersOf(one, first - length + 1, DAYS).size > 0)) {
          for (const day of range(DAYS - first, first)) {
            const key = JSON.stringify([country, dayOf(day)]);
            expected.addSketch(key, new SketchMap().toSketch().addAll(usersOf(country, day - length + 1, day)));
          }
        }
        expectSame(actual, expected);
      }
    }
  },
);

test('new values are those in no earlier period, whichever periods are picked', async () => {
  const column = await columnOf({
    by: ['ts:day', 'country'],
    new: true,
    totals: true,
    where: { 'ts:day': { gt: dayOf(4) } },
  });
  expect(column.new.size).toBe(4 * 35);
  for (const [key, { estimate, lower, upper }] of column.new) {
    const [label, country] = JSON.parse(key);
    const day = range(DAYS).find((one) => dayOf(one) === label);
    const truth = usersOf(country, 0, day).size - usersOf(country, 0, day - 1).size;
    expect([Math.abs(estimate - truth) < 1.5, lower <= truth, truth <= upper], key).toEqual([true, true, true]);
  }
});

test('large counts of new values come with bounds that hold them', async () => {
  const lines = range(12).flatMap((week) => ids(60_000, 20_000 * week).map((id) => `${dayOf(4 + 7 * week)},${id}\n`));
  const { columns } = await scan(Buffer.from(`ts,id\n${lines.join('')}`), {
    columns: 'id',
    by: 'ts:week',
    new: true,
    confidence: 0.999,
  });
  for (const [i, { estimate, lower, upper }] of [...columns[0].new.values()].entries()) {
    const truth = i === 0 ? 60_000 : 20_000;
    expectNear(estimate, truth, 0.08);
    expect([lower < truth, truth < upper, upper - lower < 0.3 * truth]).toEqual([true, true, true]);
  }
});

test('totals are for every choice of keys', async () => {
  const { totals } = await columnOf({ by: ['ts:month', 'country'], totals: true });
  expect([...totals.keys()]).toEqual([
    '["2026-01",null]',
    '["2026-02",null]',
    '[null,"FR"]',
    '[null,"US"]',
    '[null,"a\\"b"]',
    '[null,null]',
  ]);
  expectSame(totals.get('[null,"US"]'), (await columnOf({ where: { country: 'US' } })).sketch);
  expectSame(totals.get('[null,null]'), (await columnOf({})).sketch);
});

test("a total's key is (all) in a table, and null in JSON; --bounds adds two columns", () => {
  const path = file('few.csv', 'ts,user,country\n2026-01-05,ann,US\n2026-01-05,bob,US\n2026-01-07,ann,FR\n');
  const run = (flags) => cli([path, '-c', 'user', ...flags.split(' ')]).stdout;
  expect(run('--by country --totals')).toBe('country\tdistinct\nUS\t2\nFR\t1\n(all)\t2\n');
  expect(JSON.parse(run('--by country --totals --json')).results.map(({ key }) => key)).toEqual(['US', 'FR', null]);
  expect(run('--by country --totals --ndjson')).toContain('"country":null,"estimate":2');
  expect(run('--by ts:day --new --bounds --csv')).toBe(
    'ts,distinct,lower,upper\n2026-01-05,2,2,2\n2026-01-06,0,0,0\n2026-01-07,0,0,0\n',
  );
  expect(run('--by ts:day --rolling 2 --csv --where ts>2026-01-05T23:59:59.999999999')).toBe(
    'ts,distinct\n2026-01-06,2\n2026-01-07,1\n',
  );
  expect(run('--bounds --confidence 0.5')).toBe('distinct\tlower\tupper\n2\t2\t2\n');
});

test.for([
  [{ rolling: 7 }, /needs a period/],
  [{ by: 'country', rolling: 7 }, /"country" has no bucket/],
  [{ by: 'ts:day', rolling: 0 }, /from 1 up, or 'all'/],
  [{ by: 'ts:day', rolling: 7, new: true }, /cannot both/],
  [{ totals: true }, /totals needs 1 to 6 keys/],
  [{ by: 'ts:day', rolling: 7, totals: true }, /besides the period/],
  [{ confidence: 0.9 }, /bounds of new/],
])('%o is refused', async ([options, message]) => {
  await expect(columnOf(options)).rejects.toThrow(refusal('INVALID_OPTION', message));
});

test('a stray time is named, and rows with none are left out', async () => {
  const input = Buffer.from('ts,id\n1970-01-01,a\n,b\n2026-01-05,c\n2026-01-06,d\n');
  const { warnings } = await scan(input, { columns: 'id', by: 'ts:day', rolling: 2 });
  expect(warnings).toEqual([
    expect.stringMatching(/no "ts:day" are left out/),
    expect.stringMatching(/set 1970-01-01 apart/),
  ]);
  await expect(scan(input, { columns: 'id', by: 'ts:minute', rolling: 2 })).rejects.toThrow(
    refusal('LIMIT', /1970-01-01T00:00 apart/),
  );
});

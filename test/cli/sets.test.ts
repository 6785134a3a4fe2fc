import { SketchMap, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { CLI, cli, expectNear, ids, onTerminal, scratch, times } from '../support';

const file = scratch();
const list = (name, count, first) => file(name, ids(count, first).join('\n'));

function printed(args, stderr = /^$/, options = {}) {
  const result = cli(args, options);
  expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(stderr) });
  return result.stdout;
}

function expectFailure(args, status, message) {
  expect(cli(args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
}

const shown = (...args) => onTerminal([process.execPath, CLI, ...args].join(' ')).replaceAll('\r', '');

describe('overlap of many', () => {
  const three = [
    list('mail.txt', 60),
    file('ads.nuniq', new UltraLogLog().addAll(ids(50, 40)).toBuffer()),
    file('buyers.csv', `user,n\n${ids(10, 55).join(',1\n')},1\n`),
  ];
  const asked = ['overlap', ...three, '-c', 'user'];
  const exactly = (count) => ({ estimate: count, lower: count, upper: count });

  test('every region, from a list, a saved sketch and a table', () => {
    const { files, regions, union } = JSON.parse(printed([...asked, '--json']));
    expect(files).toEqual({ A: three[0], B: three[1], C: three[2] });
    expect(regions.map((region) => `${region.in.join('')} ${region.estimate}`).join()).toBe(
      'A 40,B 25,C 0,AB 15,AC 0,BC 5,ABC 5',
    );
    expect(union).toEqual(exactly(90));
    expect(printed(asked)).toMatch(/^A {2}.*mail.txt\n.*^only A & B +15 +15 +15\n.*^A & B & C +5 +5 +5\nunion +90 /ms);
  });

  test.each([
    ['A & B & !C', 15],
    ['A|B&C', 65],
    ['(A|B)&C', 10],
    ['!A & B | !!C & A', 35],
    ['!(A | C)', 25],
    ['A & !A', 0],
  ])('--count %s', (rule, count) => {
    expect(printed([...asked, '--count', rule])).toBe(`${count}\n`);
  });

  test('several rules, of two files too', () => {
    const { counts } = JSON.parse(
      printed(['overlap', three[0], three[1], '--count', 'A&B', '--count', '!A', '--json']),
    );
    expect(counts).toEqual([
      { rule: 'A&B', ...exactly(20) },
      { rule: '!A', ...exactly(30) },
    ]);
    expect(printed([...asked, '--count', 'A', '--count', 'C'])).toMatch(/\nA +60 +60 +60\nC +10 +10 +10\n$/);
  });

  test('large files: no count is above the values read, and noise is called noise', () => {
    const large = times(3, (i) => list(`large-${i}.txt`, 50_000, 1e6 * i));
    const rules = ['A', 'B', 'C', 'A|B|C'].flatMap((rule) => ['--count', rule]);
    const { counts } = JSON.parse(printed(['overlap', ...large, ...rules, '--json']));
    expect(counts.map(({ upper }) => upper)).toEqual([50_000, 50_000, 50_000, 150_000]);
    expect(Number(printed(['overlap', ...large, '--count', 'A&B|B&C|A&C'], /cannot be told from zero/))).toBeLessThan(
      2000,
    );
  });

  test('eight files have bounds for a rule, and not for each region', () => {
    const eight = times(8, (i) => list(`one-of-8-${i}.txt`, 10, i));
    const { regions } = JSON.parse(printed(['overlap', ...eight, '--json'], /without bounds/));
    expect([regions.length, regions.at(-1)]).toEqual([255, { in: [...'ABCDEFGH'], estimate: 3 }]);
    expect(JSON.parse(printed(['overlap', ...eight, '--count', 'A&H', '--json'])).counts[0]).toMatchObject(exactly(3));
    expectFailure(['overlap', ...eight, three[0]], 2, /at most 8 files.*union/);
  });

  test.each([
    [['--count', 'A & D'], /A to C.*found "D"/],
    [['--count', 'A && B'], /found "&"/],
    [['--count', 'A and B'], /& or \|, found "and"/],
    [['--count', '(A | B'], /found the end/],
    [['--count', ''], /found the end/],
    [['--count', '('.repeat(1e5)], /100 levels/],
    [['--method', 'inclusion-exclusion'], /only for two/],
    [['-c', 'n'], /one for each/],
  ])('mistake %#', (flags, message) => expectFailure([...asked, ...flags], 2, message));
});

describe('retention', () => {
  const rows = [
    '01-05,ann',
    '01-06,bob',
    '01-07,cy',
    '01-11,dee',
    '01-12,ann',
    '01-13,eve',
    '01-27,ann',
    '01-28,bob',
    '01-28,eve',
  ];
  const events = file('events.csv', `ts,user\n2026-${rows.join('\n2026-')}\n`);
  const asked = [events, '-c', 'user', '--by', 'ts:week'];
  const gap = /^nuniq: no values in 1 of the weeks, first in 2026-01-19\n$/;
  const table =
    'cohort\tsize\t+1\t+2\t+3\n2026-01-05\t4\t1\t0\t2\n2026-01-12\t1\t0\t1\t\n2026-01-19\t0\t0\t\t\n2026-01-26\t0\t\t\t\n';
  const mapOf = (name, keys) =>
    file(
      name,
      new SketchMap()
        .addAll(
          keys,
          keys.map(() => 'ann'),
        )
        .toBuffer(),
    );
  const periodsIn = (output) => JSON.parse(output).cohorts.map(({ period }) => period);

  test('from data, a saved map or a roll-up, with a missing week in its place', () => {
    expect(printed(['retention', ...asked], gap)).toBe(table);
    printed([...asked, '--save', file('weeks.nuniq')]);
    expect(printed(['retention', file('weeks.nuniq')], gap)).toBe(table);
    const input = printed([events, '-c', 'user', '--by', 'ts:day', '--with-sketches', '--ndjson']);
    expect(printed(['retention', '--format', 'ndjson', '--union', 'sketch', '--by', 'ts:week'], gap, { input })).toBe(
      table,
    );
    const one = { lower: 1, upper: 1 };
    expect(JSON.parse(printed(['retention', ...asked, '--json'], gap)).cohorts[1]).toEqual({
      period: '2026-01-12',
      size: 1,
      returned: [0, 1],
      bounds: { size: one, returned: [{ lower: 0, upper: 0 }, one] },
    });
  });

  test('from several maps, or a sketch for each period', () => {
    const maps = [mapOf('late.nuniq', ['2026-02']), mapOf('early.nuniq', ['2026-01'])];
    expect(printed(['retention', ...maps])).toBe('cohort\tsize\t+1\n2026-01\t1\t1\n2026-02\t0\t\n');
    const weeks = [0, 30_000].map((first) =>
      file(`${first}.nuniq`, new UltraLogLog().addAll(ids(50_000, first)).toBuffer()),
    );
    const [first, second] = JSON.parse(printed(['retention', ...weeks, '--json'])).cohorts;
    expectNear(first.returned[0], 20_000, 0.04);
    expectNear(second.size, 30_000, 0.04);
  });

  test.each([
    [['2024', '2026'], ['2024', '2025', '2026'], /years/],
    [['2025-12', '2026-02'], ['2025-12', '2026-01', '2026-02'], /months/],
    [['2026-01-01', '2026-03-01'], ['2026-01-01', '2026-02-01', '2026-03-01'], /months/],
    [['2024-02-28', '2024-03-01'], ['2024-02-28', '2024-02-29', '2024-03-01'], /days/],
    [['2026-01-01T23:00', '2026-01-02T01:00'], ['2026-01-01T23:00', '2026-01-02T00:00', '2026-01-02T01:00'], /hours/],
    [['2026-01-01T10:01', '2026-01-01T10:02'], ['2026-01-01T10:01', '2026-01-01T10:02'], /^$/],
    [['10', '9', '11'], ['9', '10', '11'], /^$/],
    [['10', '8'], ['8', '9', '10'], /no values in 1 of the periods, first in 9/],
    [['week 10', 'week 9'], ['week 9', 'week 10'], /^$/],
    [['2026-W01', '2026-W03'], ['2026-W01', '2026-W02', '2026-W03'], /first in 2026-W02/],
    [['-1', '0'], ['-1', '0'], /^$/],
    [['', '2026'], ['2026'], /no period are left out/],
    [[], [], /^$/],
  ])('the periods of the keys %j', (keys, periods, warning) => {
    expect(periodsIn(printed(['retention', mapOf('keys.nuniq', keys), '--json'], warning))).toEqual(periods);
  });

  test.each(['Jan Feb', '2026-02-30 2026-03-04', '202612 202701', '2026-W52 2027-W01'])(
    'the keys %s have no order',
    (keys) => {
      expectFailure(['retention', mapOf('keys.nuniq', keys.split(' '))], 1, /in an order.*--time-format/);
    },
  );

  test.each([
    ['ts:day', 'ts>=2026-01-06', 'cohort,size,+1\n2026-01-06,1,1\n2026-01-07,0,\n'],
    ['ts:day', 'ts:day<=2026-01-05', 'cohort,size,+1,+2\n2026-01-05,1,1,0\n'],
    ['n', 'n=2', 'cohort,size,+1\n2,1,1\n'],
  ])('by %s, the filter %s picks cohorts, and forgets no history', (by, where, expected) => {
    const path = file(
      'history.csv',
      'ts,n,user\n2026-01-05,1,ann\n2026-01-06,2,ann\n2026-01-06,2,bob\n2026-01-07,3,bob\n',
    );
    const flags = ['-c', 'user', '--by', by, '--where', where];
    printed(['rollup', path, '-c', 'user', '--by', 'ts:day', '--by', 'n', '--into', file('history')]);
    for (const input of [path, file('history')])
      expect(printed(['retention', input, ...flags, '--csv']).replace(/'\+/g, '+')).toBe(expected);
    printed(['retention', path, ...flags, '-o', file('history.html')]);
  });

  test('the bucket that was asked for wins over what the labels suggest', () => {
    const mondays = file('mondays.csv', 'ts,user\n2026-01-05,ann\n2026-01-12,ann\n');
    expect(
      periodsIn(printed(['retention', mondays, '-c', 'user', '--by', 'ts:day', '--json'], /6 of the days/)),
    ).toHaveLength(8);
  });

  test.runIf(process.platform === 'linux')('a terminal gets a triangle of percentages, with rough ones marked', () => {
    expect(shown('retention', ...asked)).toMatch(
      /cohort +size +\+1 +\+2 +\+3\n2026-01-05 +4 +25% +0% +50%\n2026-01-12 +1 +0% +100%\n2026-01-19 +0\n2026-01-26 +0\n$/,
    );
    const map = new SketchMap();
    for (const [key, count, first] of [
      ['1', 2e5, 0],
      ['2', 1e5, 100_500],
      ['3', 1e5, 100_250],
    ])
      map.addSketch(key, new UltraLogLog().addAll(ids(count, first)));
    expect(shown('retention', file('rough.nuniq', map.toBuffer()))).toMatch(
      /\n1 +\d{3},\d{3} +\d\d% +\d\d%\n2 +~\d+ +~\d+%\n.*--precision/s,
    );
  });

  test('mistakes', () => {
    expectFailure(['retention', events, '-c', 'user'], 2, /needs --by/);
    expectFailure(['retention', ...asked, '-c', 'ts'], 2, /one --column/);
    const map = mapOf('parts.nuniq', ['["2026","US"]']);
    expectFailure(['retention', map], 1, /several parts/);
    expectFailure(['retention', map, '--by', 'ts:week'], 2, /--by is for data files/);
    expectFailure(['retention', map, events], 1, /events.csv: retention takes/);
    expectFailure(
      ['retention', mapOf('stray.nuniq', ['1970-01-01', '2026-01-05'])],
      1,
      /1970-01-01 to 2026-01-05.*10000 days/,
    );
  });
});

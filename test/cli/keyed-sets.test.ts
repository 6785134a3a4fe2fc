// Overlap and retention within one table.
import { overlap, overlapMatrix, scan, venn, vennAsync } from 'nuniq';
import { expect, test } from 'vitest';
import { CLI, cli, onTerminal, Random, range, refusal, scratch } from '../support';
import { duckDb, sql } from '../support/questions';

const file = scratch();
const random = new Random(5);
const EVENTS = ['view', 'add to cart', 'it\'s "x"', 'sign-up', ...range(8).map((i) => `e${i}`)];
const rows = range(1500).map(() => ({
  ts: `2026-01-${10 + random.below(14)}`,
  user: `u${random.below(700)}`,
  event: EVENTS[Math.min(random.below(12), random.below(12))],
  country: ['US', 'FR', 'DE'][random.below(3)],
  amount: random.below(100),
}));
const events = file('e.ndjson', rows.map((row) => JSON.stringify(row)).join('\n'));
await (await duckDb()).run(`COPY (FROM ${sql(events)} ORDER BY amount) TO ${sql(file('e.parquet'))}`);
const usersOf = (passes) => new Set(rows.filter(passes).map(({ user }) => user));
const by = (name) => usersOf(({ event }) => event === name);
const count = (rule) => [...usersOf(() => true)].filter(rule).length;
const run = (...args) => cli(['overlap', events, '-c', 'user', ...args]);

test.for([
  ['view & !sign-up', (user) => by('view').has(user) && !by('sign-up').has(user)],
  [
    `"add to cart" & 'it''s "x"' | e7`,
    (user) => (by('add to cart').has(user) && by(EVENTS[2]).has(user)) || by('e7').has(user),
  ],
  ['!view', (user) => !by('view').has(user)],
  ['e0', (user) => by('e0').has(user)],
])('a rule names some of many keys: %s', ([rule, truth]) => {
  expect(run('--by', 'event', '--count', rule)).toMatchObject({ stdout: `${count(truth)}\n`, stderr: '' });
});

test.for(['e.ndjson', 'e.parquet', '-'])('--set makes a set of each filter, in one pass over %s', (name) => {
  const sets = ['west:country=US', 'west:country=FR', 'big:amount>=50', 'big:ts:week=2026-01-12', 'all:event!=none'];
  const args = [
    '-c',
    'user',
    '--where',
    'event!=view',
    ...sets.flatMap((set) => ['--set', set]),
    '--count',
    'west & !big',
    '--count',
    'big & all',
  ];
  const { stdout } = cli(['overlap', name === '-' ? name : file(name), ...args, '--csv'], {
    input: rows.map((row) => JSON.stringify(row)).join('\n'),
  });
  const west = usersOf(({ event, country }) => event !== 'view' && country !== 'DE');
  const big = usersOf(
    ({ event, amount, ts }) => event !== 'view' && amount >= 50 && ts >= '2026-01-12' && ts <= '2026-01-18',
  );
  expect(stdout.split('\n').map((line) => line.split(',').slice(0, 2))).toEqual([
    ['rule', 'estimate'],
    ['west & !big', String(count((user) => west.has(user) && !big.has(user)))],
    ['big & all', String(big.size)],
    [''],
  ]);
});

test('a folder that one set rules out is still read for the others', () => {
  for (const [part, users] of [
    ['a', 'x\ny'],
    ['b', 'y\nz'],
  ])
    file(`parts/k=${part}/1.csv`, `user\n${users}\n`);
  const { stdout } = cli(['overlap', file('parts'), '-c', 'user', '--set', 'a:k=a', '--set', 'b:k=b', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    sets: { A: 'a', B: 'b' },
    onlyA: expect.closeTo(1),
    intersection: expect.closeTo(1),
  });
});

test('regions are named by their keys, also from rows of sketches and from a saved map', () => {
  const { stdout } = run('--by', 'country', '--csv');
  const [us, fr, de] = ['US', 'FR', 'DE'].map((name) => usersOf(({ country }) => country === name));
  expect(stdout).toContain(`\nonly DE & US,${count((user) => us.has(user) && de.has(user) && !fr.has(user))},`);
  cli([
    events,
    '-c',
    'user',
    '--by',
    'country',
    '--with-sketches',
    '-o',
    file('rows.ndjson'),
    '--save',
    file('map.nuniq'),
  ]);
  expect(cli(['overlap', file('rows.ndjson'), '--union', 'sketch', '--by', 'country', '--csv']).stdout).toBe(stdout);
  expect(cli(['overlap', file('map.nuniq'), '--csv']).stdout).toBe(stdout);
  expect(
    JSON.parse(cli(['overlap', file('rows.ndjson'), file('rows.ndjson'), '--union', 'sketch', '--json']).stdout)
      .jaccard,
  ).toBe(1);
});

test('--pairs has a row for each pair', () => {
  const { pairs } = JSON.parse(run('--by', 'event', '--pairs', '--json').stdout);
  expect(pairs.length).toBe(66);
  for (const { a, b, ...figures } of pairs) {
    const both = count((user) => by(a).has(user) && by(b).has(user));
    const [jaccard, shareOfA, shareOfB] = [by(a).size + by(b).size - both, by(a).size, by(b).size].map((all) =>
      expect.closeTo(both / all, 4),
    );
    expect(figures).toMatchObject({ intersection: both, jaccard, shareOfA, shareOfB });
  }
  expect(run('--by', 'country', '--pairs', '--csv').stdout).toMatch(
    /^a,b,intersection,jaccard,shareOfA,shareOfB\nDE,FR,\d+,0\.\d+,/,
  );
  expect(onTerminal(`node ${CLI} overlap ${events} -c user --by country --pairs`)).toMatch(/^FR +US +\d+ +0\.\d{4} /m);
});

test.for([
  ['--by event', /2 to 8 sets, and there are 12.*--count, or for --pairs/],
  ['--by event --count veiw', /no set "veiw".*did you mean view/],
  ['--by event --count e0|e1|e2|e3|e4|e5|e6|e7|view', /at most 8 sets/],
  ['--by event --count "view', /expected a set's name/],
  ['--by country --where country=US', /there is 1: "US"/],
  ['--set country=US', /a name and a condition/],
  ['--set a:country=US --set b:country=FR --by event', /cannot both/],
  ['--set a:country=US --set b:cuntry=FR', /no column "cuntry"/],
  ['--set a:country=US --set b:country=fr', /the set "b" is empty.*case matters/],
])('%s', ([flags, message]) => {
  expect(run(...flags.split(' ')).stderr).toMatch(message);
});

test("in a program, a map's keys name the sets", async () => {
  const { groups } = (await scan(events, { columns: 'user', by: 'country' })).columns[0];
  const [de, fr] = [groups.get('DE'), groups.get('FR')];
  for (const sets of [venn(groups), await vennAsync(groups)])
    expect(sets.estimate(({ DE, FR }) => DE && FR)).toBeCloseTo(overlap(de, fr).intersection, 1);
  expect(overlapMatrix(groups)[0][1]).toEqual(overlap(de, fr));
  const many = (await scan(events, { columns: 'user', by: 'event' })).columns[0].groups;
  expect(() => venn(many)).toThrow(refusal('LIMIT', /the map has 12.*regroup/));
});

test('retention has a triangle for each further key', () => {
  const retention = (...args) =>
    cli(['retention', events, '-c', 'user', '--csv', ...args])
      .stdout.trimEnd()
      .split('\n');
  const [heading, ...lines] = retention('--by', 'country', '--by', 'ts:week');
  expect(heading).toBe('country,cohort,size,+1,+2');
  expect(lines).toEqual(
    ['DE', 'FR', 'US'].flatMap((name) =>
      retention('--by', 'ts:week', '--where', `country=${name}`)
        .slice(1)
        .map((line) => `${name},${line}`),
    ),
  );
  expect(onTerminal(`node ${CLI} retention ${events} -c user --by ts:week --by country`)).toMatch(
    /^country=FR\s+cohort/m,
  );
});

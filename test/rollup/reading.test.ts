// A roll-up answers as its events do, or says why it cannot.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { rollUp, scan } from 'nuniq';
import { expect, test } from 'vitest';
import { cli, Random, refusal, scratch } from '../support';
import { objectsOf, serve } from '../support/object-server';
import { duckDb, sql } from '../support/questions';
import { DAILY, eventsOf, expectToHold, HEADER, partsIn } from '../support/roll-ups';
import { outcomeOf } from '../support/scanning';

const file = scratch();
const random = new Random(7);
const lines = `${eventsOf(random, 30_000, 0, 20)}${eventsOf(random, 20_000, 23, 30)},nowhen,US,view\n`;
const events = file('events.csv', HEADER + lines);
const [daily, hourly, weekly] = ['daily', 'hourly', 'weekly'].map((name) => file(name));
await rollUp(events, { into: daily, ...DAILY });
await rollUp(events, {
  into: hourly,
  columns: ['user', 'country'],
  by: 'ts:hour',
  where: { event: 'View' },
  ignoreCase: true,
});
await rollUp(events, { into: weekly, columns: 'user', by: 'ts:week', timeZone: 'America/New_York' });

test.for([
  {},
  { by: 'country' },
  { by: ['event', 'ts:week'], where: { country: ['US', null] } },
  { by: 'ts:month', where: { ts: { gte: '2026-01-10', lt: '2026-02-03' } } },
  { by: 'ts:year', where: { 'ts:week': '2026-01-12', event: { not: 'view' } } },
  { by: 'ts:day', where: { ts: null } },
  { where: { 'ts:day': { not: '2026-01-03' } }, precision: 10, sketch: 'hll' },
  { by: 'ts:day', rolling: 7, where: { ts: { gte: '2026-01-19' }, 'ts:day': { lte: '2026-01-26' } } },
  { by: ['country', 'ts:week'], rolling: 'all', where: { ts: { gte: '2026-02-02' }, event: 'purchase' } },
])('%o gives the bytes that the events give', async (options) => {
  const { columns } = await outcomeOf(scan(events, { columns: 'user', ...options }));
  expect(columns).toHaveLength(1);
  expect((await outcomeOf(scan(daily, options))).columns).toEqual(columns);
});

test('hours give the days of another zone, for each column; and a zone is kept', async () => {
  const [question, made] = [
    { by: 'ts:day', timeZone: 'Asia/Tokyo' },
    { where: { event: 'VIEW' }, ignoreCase: true },
  ];
  const { columns } = await outcomeOf(scan(events, { columns: ['user', 'country'], ...question, ...made }));
  expect((await outcomeOf(scan(hourly, question))).columns).toEqual(columns);
  expect((await outcomeOf(scan(hourly, { ...question, columns: 'country', where: made.where }))).columns).toEqual([
    columns[1],
  ]);
  await expectToHold(weekly, lines, { columns: 'user', by: 'ts:week', timeZone: 'America/New_York' });
});

test.for([
  [
    daily,
    { by: 'ts:hour' },
    /cannot be split into hours.*; the roll-up holds --column user --by ts:day --by country --by event$/,
  ],
  [weekly, { by: 'ts:month' }, /a week can lie in two months.*--time-zone America.New_York$/],
  [daily, { by: 'ts:day', timeZone: 'Europe/Paris' }, /not those of Europe.Paris/],
  [hourly, { by: 'ts:day', timeZone: 'Asia/Kolkata' }, /start at other times/],
  [daily, { where: { ts: { gte: '2026-01-05T12:00' } } }, /cuts the day 2026-01-05/],
  [daily, { by: 'ts:week', rolling: 2, where: { ts: { gte: '2026-01-07' } } }, /cuts the week 2026-01-05/],
  [weekly, { where: { 'ts:day': '2026-01-05' } }, /cannot be split into days/],
  [daily, { by: 'user' }, /"user" is not one of its keys/],
  [daily, { where: { distinct: { gt: 5 } } }, /"distinct" is not one of its keys/],
  [hourly, { where: { event: 'purchase' } }, /"event" is not one of its keys.*--where event=view --ignore-case$/],
  [daily, { columns: 'country' }, /"country" was not counted/],
  [daily, { integers: true }, /made with no --integers/],
  [daily, { delimiter: ';' }, /delimiter is for the files of events/],
  [[daily, events], {}, /cannot be counted together with events/],
])('%s refuses %o', async ([input, options, message]) => {
  await expect(scan(input, options)).rejects.toThrow(refusal('INPUT', message));
});

test('a further key may be a time too, and filters are edited as the values were', async () => {
  const rows = Buffer.from(
    'ts,since,plan,user\n2026-01-05,2025-03-09, Pro,a\n2026-01-06,2025-04-01,NULL,b\n2026-01-06,2024-04-01,pro,c\n',
  );
  const made = { columns: 'user', trim: true, ignoreCase: true, nulls: 'null' };
  await rollUp(rows, { into: file('plans'), by: ['ts:day', 'since:month', 'plan'], ...made });
  for (const question of [
    { by: 'since:year', where: { plan: 'PRO ' } },
    { by: 'plan', where: { plan: 'NULL', since: { gte: '2025-04-01' } } },
  ])
    expect((await outcomeOf(scan(file('plans'), question))).columns).toEqual(
      (await outcomeOf(scan(rows, { ...made, ...question }))).columns,
    );
  await expect(scan(file('plans'), { by: 'since:day' })).rejects.toThrow(
    refusal('INPUT', /months in UTC, which cannot be split/),
  );
});

test('nuniq info says what it holds', () => {
  expect(JSON.parse(cli(['info', daily, '--json']).stdout)).toMatchObject({
    ...{
      content: 'roll-up',
      question: '--column user --by ts:day --by country --by event',
      sketch: 'ull',
      precision: 14,
    },
    ...{ periods: 51, first: '2026-01-01', last: '2026-02-22' },
  });
});

test('only the periods that a filter needs are opened', async (context) => {
  const server = await serve(context, objectsOf(daily, 'lake/daily/'));
  async function openedFor(options) {
    await scan('s3://lake/daily/', { ...options, s3: server.s3 });
    return server.requests
      .splice(0)
      .flatMap(({ key }) => /(\d\d-\d\d|undated)_\d+\.files/.exec(key)?.[1] ?? [])
      .sort();
  }
  expect(await openedFor({ where: { ts: { gte: '2026-01-09', lt: '2026-01-11' } } })).toEqual(['01-09', '01-10']);
  expect(await openedFor({ by: 'ts:day', rolling: 3, where: { 'ts:day': '2026-01-09' } })).toEqual([
    '01-07',
    '01-08',
    '01-09',
    'undated',
  ]);
  const { warnings } = await scan(daily, { where: { 'ts:day': '2027-01-01' } });
  expect(warnings).toEqual([expect.stringMatching(/^no row passed the filters: none has ts:day=2027-01-01/)]);
});

test('its parts are a roll-up under any name, and without the files beside them', async () => {
  const bare = file('bare');
  cpSync(daily, bare, { recursive: true, filter: (path) => !path.includes('_nuniq') });
  const [first, ...rest] = partsIn(bare);
  cpSync(`${bare}/${first}`, file(`elsewhere/${first}`));
  rmSync(`${bare}/${first}`);
  for (const input of [
    [bare, file('elsewhere')],
    `${daily}/*.parquet`,
    [first, ...rest].map((name) => `${daily}/${name}`),
  ])
    await expectToHold(input, lines);
  file('bare/notes.txt', 'x');
  expect((await scan(bare)).warnings).toEqual([
    expect.stringMatching(/notes.txt: skipped, because it is no part of the roll-up/),
  ]);
});

test.for([
  'count @ --by ts:week --by event --bounds --csv',
  'count @ --by ts:week --by country --new --totals --ndjson',
  'count @ --by ts:week --with-sketches --ndjson',
  'overlap @ --by event --count view&!purchase --json',
  'overlap @ --set us:country=US --set late:ts>=2026-02-01 --set late:event=view --csv',
  'overlap @ --by country --pairs --bounds --csv',
  'retention @ --by ts:week --by event --csv',
])('nuniq %s', (line) => {
  const run = (...input) => cli(line.split(' ').flatMap((word) => (word === '@' ? input : word)));
  const expected = run(events, '-c', 'user');
  expect([expected.status, expected.stdout.length > 80]).toEqual([0, true]);
  expect(run(daily)).toMatchObject({ status: 0, stdout: expected.stdout, stderr: expected.stderr });
});

test('--union sketch reads it too, and two roll-ups are two sides', () => {
  expect(cli([daily, '--union', 'sketch', '--by', 'ts:month']).stdout).toBe(cli([daily, '--by', 'ts:month']).stdout);
  expect(JSON.parse(cli(['overlap', daily, weekly, '--json']).stdout).jaccard).toBe(1);
});

test('DuckDB reads a roll-up, and a result as Parquet', async () => {
  const database = await duckDb();
  const rowsOf = async (query) => (await database.runAndReadAll(query)).getRowsJson();
  const result = file('result.parquet');
  cli([events, '-c', 'user', ...DAILY.by.flatMap((key) => ['--by', key]), '-o', result]);
  const listed = (path) => rowsOf(`SELECT coalesce(ts, ''), country, event, "distinct" FROM ${sql(path)} ORDER BY ALL`);
  const counted = await listed(`${daily}/*.parquet`);
  const exact = await rowsOf(
    `SELECT coalesce(ts[:10], ''), coalesce(country, ''), event, count(DISTINCT "user") FROM read_csv(${sql(events)}, all_varchar = true) GROUP BY ALL ORDER BY ALL`,
  );
  expect(await listed(result)).toEqual(counted);
  expect(await rowsOf(`SELECT min(ts::DATE)::TEXT, count(*) - count(ts) FROM ${sql(`${daily}/*.parquet`)}`)).toEqual([
    ['2026-01-01', '1'],
  ]);
  expect(counted.map((row) => row.slice(0, 3))).toEqual(exact.map((row) => row.slice(0, 3)));
  expect(counted.filter((row, i) => Math.abs(row[3] - exact[i][3]) > 1)).toEqual([]);
  for (const [args, query, expected] of [
    [
      [daily, '--by', 'event', '--totals', '--bounds'],
      'count(*), count(event), bool_and(lower <= "distinct")',
      ['3', '2', true],
    ],
    [['overlap', daily, '--by', 'event', '--pairs'], 'a, b, typeof(jaccard)', ['purchase', 'view', 'DOUBLE']],
    [['retention', weekly, '--by', 'ts:week'], 'count(*), count("+7")', ['8', '1']],
    [[daily, '--by', 'event', '--where', 'event=none'], 'count(*), typeof(sum("distinct"))', ['0', 'HUGEINT']],
    [[daily, '--by', 'ts:month', '--with-sketches'], 'DISTINCT typeof(sketch), "sketchBuckets.ts"', ['BLOB', 'month']],
  ]) {
    expect(cli([...args, '-o', result]).status).toBe(0);
    expect(await rowsOf(`SELECT ${query} FROM ${sql(result)}`)).toEqual([expected]);
  }
  expect(cli([result, '--union', 'sketch', '--by', 'ts:year']).stdout).toBe(cli([daily, '--by', 'ts:year']).stdout);
  expect(cli([result, '--union', 'sketch', '--by', 'ts:day']).stderr).toMatch(/cannot be split/);
});

test('a roll-up of two columns is read with no warning', async () => {
  expect((await scan(hourly, { by: 'ts:day', strict: true })).columns).toHaveLength(2);
  expect(cli([hourly, '-c', 'user', '--strict'])).toMatchObject({ status: 0, stderr: '' });
});

test.for([
  ['-o', 'report.html'],
  ['-o', '_nuniq-files.json'],
  ['--save', 'all.nuniq'],
])("%s %s is refused in a roll-up's folder, where it would stop the next run", ([flag, name]) => {
  const contents = () => readdirSync(weekly).map((own) => [own, readFileSync(`${weekly}/${own}`, 'hex')]);
  const before = contents();
  expect(cli([weekly, flag, `${weekly}/${name}`])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is in a roll-up's folder/),
  });
  expect(contents()).toEqual(before);
});

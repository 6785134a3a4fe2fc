// Messages that name the cause and the cure, once.
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { range, refusal, scratch } from '../support';
import { duckDb, sql } from '../support/questions';

const file = scratch();
const visits = file(
  'visits.csv',
  'ts,user_id,country,n,city,tags\n2026-01-30T09:00Z,ann,US,1.0, Rome,"[""a""]"\n2026-01-31T09:00Z,bob,DE,2.0, Oslo,[]\n',
);
const messageOf = (...args) => scan(...args).catch(({ message }) => message);

test('a warning that holds for many files is given once, with their number', async () => {
  for (const day of range(300)) file(`days/${1000 + day}.csv`, day < 63 ? 'user,n\nann\n' : 'user,plan\nbob,a\n');
  const [first, second, third] = range(3).map((day) => file(`days/${1000 + day}.csv`));
  const others = `likewise ${second}, ${third} and others`;
  expect((await scan(file('days'), { columns: 'user', by: 'plan' })).warnings).toEqual([
    `${first}: there is no column "plan", so it is empty in these rows (${others}: 63 files in all)`,
    expect.stringMatching(/1000\.csv: 1 row, the first at line 2, had another .* 63 rows of 63 files in all\)$/),
  ]);
});

test.each([
  ['usr_id', 'user_id'],
  ['contry', 'country'],
  ['ciyt', 'city'],
  ['user', 'user_id'],
  ['revenue', undefined],
])('for the unknown column %s, it offers %s', async (columns, near) => {
  const offer = near === undefined ? '' : `; did you mean "${near}"?`;
  const names = '"ts", "user_id", "country", "n", "city", "tags"';
  expect(await messageOf(visits, { columns })).toBe(
    `${visits}: there is no column "${columns}"; the columns are ${names}${offer}`,
  );
});

test('several names in one get the flag that they were given to', async () => {
  expect(await messageOf(visits, { columns: 'n,city' })).toMatch(/give -c n -c city$/);
  expect(await messageOf(visits, { by: 'ts:day, city' })).toMatch(/give --by ts:day --by city$/);
});

test('how a file was read is said only where that could be the fault, on a line of its own', async () => {
  for (const [content, options] of [
    ['a,b\n1,2\n1,2\n1,2,3\n', {}],
    ['a b\n1 2\n', { columns: 'c' }],
    ['1,2\n3,4\n', { columns: 'user' }],
  ])
    expect(await messageOf(file('a.csv', content), options)).toMatch(
      /^[^\n]+\nIt was read as CSV[^\n]+; see --[^\n]+$/,
    );
  for (const options of [{ by: 'country:day' }, { where: { country: { gt: 5 } } }, { integers: true }])
    expect(await messageOf(visits, options)).toMatch(/^[^\n]+: line 2: "[^\n]+ is not a [^\n]+$/);
});

describe('when no row passes', async () => {
  const connection = await duckDb();
  await connection.run(`COPY (FROM read_csv(${sql(visits)}, all_varchar = true)) TO ${sql(file('visits.parquet'))}`);

  test.each([
    [{ country: 'us' }, /none has country=us; "country" has .*"US".*; case matters: give --where country=US/],
    [{ country: 'fr' }, /see --ignore-case$/],
    [{ country: 'US,DE' }, /give --where country=US --where country=DE$/],
    [{ country: 'U*' }, /takes no pattern$/],
    [{ country: 'NULL' }, /give --where country=$/],
    [{ country: 'FR' }, /has values such as "(US|DE)", "(US|DE)"$/],
    [{ user_id: 'anm' }, /did you mean --where user_id=ann\?$/],
    [{ ts: '2026-01-31' }, /give --where ts:day=2026-01-31$/],
    [{ ts: '2026-01' }, /give --where ts:month=2026-01$/],
    [{ ts: { lte: '2026-01-30' } }, /midnight.*'ts:day<=2026-01-30'$/],
    [{ 'ts:week': '2026-01-30' }, /"2026-01-26"; a week goes by its start/],
    [{ n: '01' }, /give --where n=1.0$/],
    [{ city: 'Rome' }, /give --trim$/],
    [{ tags: 'a' }, /give --where 'tags\[\]=a'$/],
    [{ country: 'US', n: { gt: 5 } }, /none that the others left has n>5; "n" has the value "1.0"$/],
  ])('%j is named, with values and a cure', async (where, pattern) => {
    for (const path of [visits, file('visits.parquet')])
      expect((await scan(path, { columns: 'user_id', where })).warnings).toEqual([expect.stringMatching(pattern)]);
  });

  test('the filter at fault is found among folders, and behind one that few rows pass', async () => {
    for (const way of ['day=1/shop=a', 'day=2/shop=b']) file(`lake/${way}/a.csv`, 'user\nann\n');
    expect((await scan(file('lake'), { where: { day: 1, shop: 'A' } })).warnings[0]).toMatch(/has shop=A.*shop=a/);
    const late = file('late.csv', `event,plan\n${'view,free\n'.repeat(90_000)}refund,Gold\n`);
    expect((await scan(late, { where: { event: 'refund', plan: 'gold' } })).warnings[0]).toMatch(/plan=Gold/);
    await expect(scan(late, { where: { plan: { gt: 1 } }, skipBadRows: true })).rejects.toEqual(
      refusal('INPUT', /Every row/),
    );
  });
});

test('a name is one column across files, though one file has another like it', async () => {
  const paths = [file('1.csv', '_id,n\nx,1\ny,1\n'), file('2.csv', '_id,id,n,n\ny,5,1,1\nz,5,1,1\n')];
  const counts = (await scan(paths)).columns.map(({ name, sketch }) => [name, Math.round(sketch.estimate())]);
  expect(Object.fromEntries(counts)).toEqual({ _id: 3, id: 1, n: 1, 'n (column 3)': 1, 'n (column 4)': 1 });
});

// One value that has two texts is refused, and so is a number that could be two times.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { rollUp, scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { describe, expect, test } from 'vitest';
import { cli, Random, range, refusal, scratch } from '../support';
import { csvOf, duckDb, ndjsonOf, rowsOf, sql } from '../support/questions';

const file = scratch();
const connection = await duckDb();
/** Its warnings, or its error. */
const complaintsOf = (...args) =>
  scan(...args).then(
    ({ warnings }) => warnings,
    ({ code, message }) => [`${code} ${message}`],
  );
const saying = (...patterns) =>
  patterns.map((pattern) => expect.stringMatching(`^ERR_NUNIQ_INPUT .*${pattern.source}`));

async function parquetsOf(...values) {
  const paths = values.map((_, i) => file(`${'ab'[i]}.parquet`));
  for (const [i, value] of values.entries())
    await connection.run(`COPY (SELECT ${value} AS v, 'ann' AS user) TO ${sql(paths[i])}`);
  return paths;
}

describe("a Parquet column's type", () => {
  const [time, id] = ["'2026-01-05 09:00:00'", "'123e4567-e89b-12d3-a456-426614174000'"];

  // Whether it is refused must agree with whether the one value would count twice.
  test.each([
    ['7::INT', '7::UBIGINT'],
    ['7::INT', '7::DOUBLE'],
    ['7::INT', '7::DECIMAL(9, 0)'],
    ['7::INT', '7::DECIMAL(9, 2)'],
    ['7::INT', "'7'"],
    ['7::INT', "'007'"],
    ['7::INT', "'7.0'"],
    ['1.5::DECIMAL(9, 1)', '1.5::DECIMAL(30, 1)'],
    ['1.5::DECIMAL(9, 1)', '1.5::DECIMAL(9, 2)'],
    ['1.5::DECIMAL(9, 2)', '1.5::DOUBLE'],
    ['1.5::DECIMAL(9, 2)', "'1.50'"],
    ['1.5::DECIMAL(9, 2)', "'1.5'"],
    ['1.1::FLOAT', '1.1::DOUBLE'],
    ['true', '1'],
    ['true', "'true'"],
    ['true', "'True'"],
    [`${time}::TIMESTAMP_MS`, `${time}::TIMESTAMP_NS`],
    [`${time}::TIMESTAMP`, `${time}::TIMESTAMPTZ`],
    [`${time}::TIMESTAMP`, time],
    ["'2026-01-05'::DATE", "'2026-01-05'"],
    ["'2026-01-05'::DATE", "'2026-01-05'::TIMESTAMP"],
    [`${id}::UUID`, id],
    [`${id}::UUID`, `upper(${id})`],
    [`${id}::UUID`, `unhex(replace(${id}, '-', ''))`],
    [id, `unhex(replace(${id}, '-', ''))`],
    ["'ann'::BLOB", "'ann'"],
  ])('%s beside %s', async (...values) => {
    const paths = await parquetsOf(...values);
    const { columns } = await scan(paths, { columns: 'v', asText: true, strict: true });
    const expected = Math.round(columns[0].sketch.estimate()) === 2 ? saying(/"v" .*a\.parquet.*b\.parquet/) : [];
    expect(await complaintsOf(paths, { columns: 'v' })).toEqual(expected);
    expect(await complaintsOf(paths)).toEqual(expected);
    expect(await complaintsOf(paths, { columns: 'user' })).toEqual([]);
  });

  test('matters in a key, and not in a filter, in a bucket or for integers', async () => {
    const paths = await parquetsOf(`${time}::TIMESTAMP_MS`, `${time}::TIMESTAMP_NS`);
    for (const options of [{ by: 'v' }, { columns: 'user+v' }])
      expect(await complaintsOf(paths, { columns: 'user', ...options })).toEqual(saying(/milliseconds.*nanoseconds/));
    for (const options of [{ by: 'v:day' }, { where: { v: { gte: '2026-01-01' } } }])
      expect(await complaintsOf(paths, { columns: 'user', ...options })).toEqual([]);
    expect(await scan(paths, { columns: 'user', where: { v: '2026-01-05 09:00' } })).toMatchObject({ rows: 2 });
    expect(await complaintsOf(await parquetsOf('7', '7.00'), { columns: 'v', integers: true })).toEqual([]);
  });
});

test.each([
  ['1.1::FLOAT', '1.1', '1.2'],
  ['1.5::DOUBLE', '1.50', '1.51'],
  ['7::INT', '007', '7.5'],
  ['-0.5::DECIMAL(9, 4)', '-.5', '-0.50001'],
  ['0::DECIMAL(9, 3)', '-0', '1'],
  ['true', 'TRUE', '0'],
  ["'2026-01-05'::DATE", '2026-01-05 00:00:00', '2026-01-05 00:00:01'],
  ["'09:00:00'::TIME", '09:00', '09:00:00.5'],
  ["'2026-01-05 09:00:00.5'::TIMESTAMP", '2026-01-05T09:00:00.5', '2026-01-05 09:00'],
  ["'2026-01-05 09:00:00Z'::TIMESTAMPTZ", '2026-01-05T10:00+01:00', '2026-01-05T09:00+01:00'],
  ["'123e4567-e89b-12d3-a456-426614174000'::UUID", '123E4567E89B12D3A456426614174000', 'x'],
])('a filter compares %s in its type, where it equals %s and not %s', async (value, same, other) => {
  const paths = await parquetsOf(value);
  const rowsWith = async (v) => (await scan(paths, { columns: 'user', where: { v } })).rows;
  const found = await Promise.all([same, { not: same }, other, { not: other }].map(rowsWith));
  expect(found).toEqual([1, 0, 0, 1]);
  if (value.endsWith('FLOAT')) expect(await Promise.all([{ gt: 1.1 }, { lte: 1.1 }].map(rowsWith))).toEqual([0, 1]);
});

describe('whole numbers', () => {
  const pandas = file('pandas.csv', 'id,shop\n1.0,a\n,a\n3.0,b\n');

  test.each([
    ['plain.csv', 'id\n1\n3\n'],
    ['plain.ndjson.gz', gzipSync('{"id":1}\n')],
    ['scaled.csv', 'id\n1.00\n'],
  ])('spelt otherwise in %s are refused, in a scan and in an overlap', async (name, content) => {
    const other = file(name, content);
    const warning = new RegExp(`as 1.0 in .*pandas.csv.* in .*${name}.*--integers.*--as-text`);
    expect(await complaintsOf([pandas, other], { columns: 'id' })).toEqual(saying(warning));
    expect(await complaintsOf([pandas, other], { columns: 'id', integers: true })).toEqual([]);
    expect(cli(['overlap', pandas, other, '-c', 'id'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(warning),
    });
    expect(cli(['overlap', pandas, other, '-c', 'id', '--as-text'])).toMatchObject({ status: 0, stderr: '' });
  });

  test('in a list, under another name, and in a key', async () => {
    expect(cli(['overlap', file('list.txt', '1\n3\n'), pandas, '-c', 'id']).stderr).toMatch(/--integers/);
    const spark = file('spark.csv', 'user\n1.2345678E7\n');
    expect(cli(['overlap', spark, file('b.csv', 'id\n12345678\n'), '-c', 'user', '-c', 'id']).stderr).toMatch(
      /--integers/,
    );
    const keys = [pandas, file('keys.csv', 'id,shop\n1,c\n')];
    expect(await complaintsOf(keys, { columns: 'shop', by: 'id' })).toEqual(saying(/as 1.0 .*write it alike/));
  });

  test.each([
    ['', '.0'],
    ['.00', ''],
  ])('that change from %j to %j far into one file are refused', async (first, second) => {
    const lines = [first, second].flatMap((end) => range(20_000).map((i) => `${i}${end},a\n`));
    const path = file('joined.csv', `id,shop\n${lines.join('')}`);
    expect(await complaintsOf(path, { columns: 'id' })).toEqual(saying(/joined.csv.*joined.csv.*--integers/));
  });

  test("are refused across a roll-up's runs, until the file is written again", async () => {
    const into = file('daily');
    await rollUp(file('in/1.csv', 'ts,id\n2026-01-05,1\n'), { into, columns: 'id', by: 'ts:day' });
    const second = file('in/2.csv', 'ts,id\n2026-01-06,1.0\n');
    await expect(rollUp(second, { into })).rejects.toEqual(
      refusal('INPUT', /1\.csv.*2\.csv.*write it alike.*--as-text/),
    );
    await rollUp(file('in/2.csv', 'ts,id\n2026-01-06,1\n'), { into });
    expect(cli([into]).stdout).toBe('1\n');
    await rollUp(file('in/3.csv', 'ts,id\n2026-01-07,1.0\n'), { into, asText: true });
    expect(cli([into]).stdout).toBe('2\n');
  });

  test('leave no value in what goes to Redis, or beside a roll-up', async () => {
    await rollUp(file('secret.csv', 'ts,id\n2026-01-05,ann@secret.org\n'), {
      into: file('kept'),
      columns: 'id',
      by: 'ts:day',
    });
    expect(JSON.parse(readFileSync(file('kept/_nuniq-files.json'), 'utf8')).styles).toMatchObject([
      { shape: 'axx@xaaxax.xxx' },
    ]);
  });

  test.each([
    ['1.0\n2.5', '3.0\n1.2345678E7'],
    ['1\n2.5', '3'],
    ['8.0\n8.1\n9', '9\n8.0\n7.1'],
    ['1.0\n1.0.3', '2'],
    ['12e345', '123456'],
  ])('%j beside %j gets none', async (a, b) => {
    expect(await complaintsOf([file('a.txt', a), file('b.txt', b)])).toEqual([]);
  });
});

test.each([
  ['46027', '46028.5', 'excel', '2026-01-05'],
  ['202601', '202602', '%Y%m', '2026-01-01'],
  ['260105', '260106', '%y%m%d', '2026-01-05'],
  ['2026005', '2026006', '%Y%j', '2026-01-05'],
  ['25012026', '26012026', '%d%m%Y', '2026-01-25'],
  ['2026010514', '2026010614', '%Y%m%d%H', '2026-01-05'],
])('times such as %s and %s need a format, such as %s', async (first, second, timeFormat, day) => {
  const sheet = file('sheet.csv', `v,user\n${first},ann\n${second},bob\n`);
  for (const path of [sheet, ...(await parquetsOf(`${first}::DOUBLE`))]) {
    for (const options of [{ by: 'v:day' }, { where: { v: { lt: '2026-01-06' } } }])
      expect(await complaintsOf(path, { columns: 'user', ...options })).toEqual(
        saying(RegExp(`"v".*--time-format .*${timeFormat}.*%s`)),
      );
    for (const options of [{ by: 'v' }, { where: { v: { gt: 5 } } }, { by: 'v:day', timeFormat: '%s' }])
      expect(await complaintsOf(path, { columns: 'user', ...options })).toEqual([]);
    expect((await scan(path, { columns: 'user', by: 'v:day', timeFormat })).columns[0].groups.has(day)).toBe(true);
  }
  const counter = new StreamCounter({ column: 'user', time: 'v', windowMs: 1000 });
  await expect(counter.addBatch(0, [{ offset: 0, value: `{"v":${first},"user":1}` }])).rejects.toThrow(/--time-format/);
  expect(counter.offsets).toEqual([]);
});

test('Unix times of 2034 are not taken for dates, though a few could be', async () => {
  const path = file(
    'later.csv',
    `v,user\n${range(500)
      .map((i) => `${2026010500 + 997 * i},ann\n`)
      .join('')}`,
  );
  expect(await complaintsOf(path, { columns: 'user', by: 'v:year' })).toEqual([]);
});

test('a clean table gets no warning, in any mixture of formats', async () => {
  const rows = rowsOf(new Random(8), 900).map(({ tags, ...row }) => row);
  const paths = [
    file('1.csv', csvOf(rows.slice(0, 300))),
    file('2.ndjson', ndjsonOf(rows.slice(300))),
    file('3.parquet'),
  ];
  const types = "{ts: 'VARCHAR', user: 'VARCHAR', product: 'VARCHAR', country: 'VARCHAR', amount: 'DOUBLE'}";
  await connection.run(`COPY (FROM read_ndjson(${sql(paths[1])}, columns = ${types})) TO ${sql(paths[2])}`);
  for (const by of [undefined, ['ts:day', 'amount']])
    expect(await scan(paths, { by, strict: true })).toMatchObject({ rows: 1500 });
});

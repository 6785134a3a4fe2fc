// The warnings of one value that has two texts, and of a text that is no value.
import { gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, Random, refusal, scratch } from '../support';
import { csvOf, duckDb, ndjsonOf, rowsOf, sql } from '../support/questions';

const file = scratch();
const connection = await duckDb();
const warningsOf = async (...args) => (await scan(...args)).warnings;
const saying = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

async function parquetsOf(...values) {
  const paths = values.map((_, i) => file(`${'ab'[i]}.parquet`));
  for (const [i, value] of values.entries())
    await connection.run(`COPY (SELECT ${value} AS v, 'ann' AS user) TO ${sql(paths[i])}`);
  return paths;
}

describe("a Parquet column's type", () => {
  const [time, id] = ["'2026-01-05 09:00:00'", "'123e4567-e89b-12d3-a456-426614174000'"];

  // Whether it warns must agree with whether the one value did count twice.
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
    const { columns, warnings } = await scan(paths, { columns: 'v' });
    const expected = Math.round(columns[0].sketch.estimate()) === 2 ? saying(/"v" .*a\.parquet.*b\.parquet/) : [];
    expect(warnings).toEqual(expected);
    expect(await warningsOf(paths)).toEqual(expected);
    expect(await warningsOf(paths, { columns: 'user' })).toEqual([]);
  });

  test('matters in a key and an equality, and not in a bucket or for integers', async () => {
    const paths = await parquetsOf(`${time}::TIMESTAMP_MS`, `${time}::TIMESTAMP_NS`);
    for (const options of [{ by: 'v' }, { where: { v: '2026-01-05T09:00:00.000' } }, { columns: 'user+v' }])
      expect(await warningsOf(paths, { columns: 'user', ...options })).toEqual(saying(/milliseconds.*nanoseconds/));
    for (const options of [{ by: 'v:day' }, { where: { v: { gte: '2026-01-01' } } }])
      expect(await warningsOf(paths, { columns: 'user', ...options })).toEqual([]);
    expect(await warningsOf(await parquetsOf('7', '7.00'), { columns: 'v', integers: true })).toEqual([]);
  });
});

describe('whole numbers', () => {
  const pandas = file('pandas.csv', 'id,shop\n1.0,a\n,a\n3.0,b\n');

  test.each([
    ['plain.csv', 'id\n1\n3\n'],
    ['plain.ndjson.gz', gzipSync('{"id":1}\n')],
    ['scaled.csv', 'id\n1.00\n'],
  ])('spelt otherwise in %s get a warning, in a scan and in an overlap', async (name, content) => {
    const other = file(name, content);
    const warning = new RegExp(`"1.0" in .*pandas.csv.* in .*${name}.*--integers`);
    expect(await warningsOf([pandas, other], { columns: 'id' })).toEqual(saying(warning));
    expect(await warningsOf([pandas, other], { columns: 'id', integers: true })).toEqual([]);
    expect(cli(['overlap', pandas, other, '-c', 'id']).stderr).toMatch(warning);
  });

  test('in a list, under another name, and in a key', async () => {
    expect(cli(['overlap', file('list.txt', '1\n3\n'), pandas, '-c', 'id']).stderr).toMatch(/--integers/);
    const spark = file('spark.csv', 'user\n1.2345678E7\n');
    expect(cli(['overlap', spark, file('b.csv', 'id\n12345678\n'), '-c', 'user', '-c', 'id']).stderr).toMatch(
      /--integers/,
    );
    const keys = [pandas, file('keys.csv', 'id,shop\n1,c\n')];
    expect(await warningsOf(keys, { columns: 'shop', by: 'id' })).toEqual(saying(/"1.0".*write it alike/));
  });

  test.each([
    ['1.0\n2.5', '3.0\n1.2345678E7'],
    ['1\n2.5', '3'],
    ['1.0\n2', '2\n1.0'],
    ['1.0\n1.0.3', '2'],
    ['12e345', '123456'],
  ])('%j beside %j gets none', async (a, b) => {
    expect(await warningsOf([file('a.txt', a), file('b.txt', b)])).toEqual([]);
  });
});

test('a null marker in a counted column gets a warning, until it is named or denied', async () => {
  const path = file('dump.tsv', 'user\tshop\nann\tNULL\n\\N\ta\n');
  for (const options of [{}, { ignoreCase: true }, { columns: 'user+shop', nulls: 'NULL' }, { by: 'shop' }])
    expect(await warningsOf(path, { columns: 'user', ...options })).toEqual(saying(/"user" holds \\N.*--null '\\N'/));
  expect(await warningsOf(file('a.txt', 'ann\nNULL\n'))).toEqual(saying(/the list holds NULL/));
  expect(await warningsOf(await parquetsOf("'NULL'"))).toEqual(saying(/"v" holds NULL/));
  for (const nulls of ['\\N', '']) expect(await warningsOf(path, { columns: 'user', nulls })).toEqual([]);
  await expect(scan(path, { columns: 'user', strict: true })).rejects.toEqual(refusal('INPUT', /holds \\N.*strict/));
});

test("a spreadsheet's serial numbers get a warning where they are read as times", async () => {
  const sheet = file('sheet.csv', 'v,user\n46027,ann\n46028.5,bob\n');
  for (const path of [sheet, ...(await parquetsOf('46027.25::DOUBLE'))]) {
    for (const options of [{ by: 'v:day' }, { where: { v: { lt: '2026-01-06' } } }])
      expect(await warningsOf(path, { columns: 'user', ...options })).toEqual(saying(/"v" .*--time-format excel/));
    for (const options of [{ by: 'v' }, { where: { v: { gt: 5 } } }, { by: 'v:day', timeFormat: '%s' }])
      expect(await warningsOf(path, { columns: 'user', ...options })).toEqual([]);
  }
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

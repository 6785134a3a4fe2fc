// The options that say what a value is: integers and nulls.
import { HyperLogLog, SketchMap, scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectSame, ids, Random, refusal, scratch, times } from '../support';
import { csvOf, duckDb, ndjsonOf, sql } from '../support/questions';

const file = scratch();
const connection = await duckDb();
const of = (values) => new UltraLogLog().addAll(values);
const countOf = async (...args) => {
  const [{ sketch, groups }] = (await scan(...args)).columns;
  return sketch ?? groups;
};

async function parquetOf(query) {
  await connection.run(`COPY (${query}) TO ${sql(file('t.parquet'))}`);
  return file('t.parquet');
}

describe('integers', () => {
  const integers = true;

  test('every spelling of a whole number is that number', async () => {
    const spellings = ['7', '7.0', '7e0', '+7', '007', '0.7E1', '700e-2', ' 7 ', '7.'];
    expectSame(await countOf(file('a.txt', spellings.join('\n')), { integers }), of([7]));
    const json = file('a.ndjson', '{"n":7}\n{"n":"7"}\n{"n":7.0}\n{"n":null}\n{"n":-0.0}\n{"n":1.2345678E7}\n');
    expectSame(await countOf(json, { integers }), of([7, 0, 12345678]));
  });

  test.each(['xxh3', 'redis', 'postgres', 'datasketches'])(
    'all 64 bits count as add does, with hash %s',
    async (hash) => {
      const hashes = new Random(5).hashes(3000);
      const values = [
        -(2n ** 63n),
        2n ** 64n - 1n,
        ...new BigInt64Array(hashes.buffer),
        ...hashes.map((one) => one >> 40n),
      ];
      const expected = new HyperLogLog({ hash }).addAll(values);
      expectSame(await countOf(file('a.txt', values.join('\n')), { integers, hash, sketch: 'hll' }), expected);
    },
  );

  test.each(['7.5', 'seven', '1e20', '18446744073709551616', '-9223372036854775809', '0x10', 'NaN', '1e-1', '7,0'])(
    '%s is a bad row, in every column',
    async (text) => {
      const path = file(
        'a.csv',
        csvOf([
          { a: 1, b: 2 },
          { a: 3, b: text },
        ]),
      );
      await expect(scan(path, { integers })).rejects.toEqual(refusal('INPUT', /line 3: ".*" is not a whole number/));
      const { columns, badRows } = await scan(path, { integers, skipBadRows: true });
      expect(badRows).toBe(1);
      expectSame(columns[0].sketch, of([1]));
    },
  );

  test('keys stay text, rows that fail a filter are not looked at, and elements are numbers', async () => {
    const rows = [
      { k: '1.0', n: '1.0', all: [1, '2.0'] },
      { k: 'x', n: 'many', all: ['many'] },
    ];
    const options = { by: 'k', where: { k: { not: 'x' } }, integers };
    const path = file('a.ndjson', ndjsonOf(rows));
    expectSame(await countOf(path, { ...options, columns: 'n' }), new SketchMap().add('1.0', 1));
    expectSame(await countOf(path, { ...options, columns: 'all[]' }), new SketchMap().add('1.0', 1).add('1.0', 2));
    for (const other of [{ columns: 'k+n' }, { columns: 'k:day' }, { union: 'n' }])
      await expect(scan(path, { ...other, integers })).rejects.toEqual(refusal('INVALID_OPTION', /integers/));
  });

  test("Parquet's types all give the number", async () => {
    const columns = 'n::INT a, n::BIGINT b, n::DOUBLE c, n::DECIMAL(12, 3) d, n::VARCHAR e, [n, NULL] f';
    const path = await parquetOf(`SELECT ${columns} FROM (SELECT i % 5000 - 99 AS n FROM range(30000) t(i))`);
    const result = await scan(path, { integers });
    expect(result.columns).toHaveLength(6);
    for (const { sketch } of result.columns) expectSame(sketch, of(times(5000, (i) => i - 99)));
  });
});

describe('nulls', async () => {
  const rows = [
    { user: 'ann', shop: 'a', ts: '2026-01-05', n: '5', tags: ['x', 'NULL'] },
    { user: '\\N', shop: 'a', ts: '\\N', n: '\\N', tags: ['\\N'] },
    { user: 'bob', shop: 'NULL', ts: '2026-01-05', n: '7', tags: [] },
  ];
  const nulls = ['\\N', 'NULL'];
  const ndjson = file('n.ndjson', ndjsonOf(rows));
  await connection.run(`COPY (FROM read_ndjson(${sql(ndjson)})) TO ${sql(file('n.parquet'))}`);

  test.each([file('n.csv', csvOf(rows)), ndjson, file('n.parquet')])(
    'are empty in counts, keys and filters, case %#',
    async (path) => {
      const asked = (options) => countOf(path, { columns: 'user', nulls, escape: undefined, ...options });
      expectSame(await asked(), of(['ann', 'bob']));
      expectSame(await asked({ columns: 'tags[]' }), of(['x']));
      expectSame(await asked({ columns: 'user+shop' }), of(['["ann","a"]']));
      expectSame(await asked({ columns: 'n', integers: true }), of([5, 7]));
      expectSame(await asked({ by: 'shop' }), new SketchMap().add('a', 'ann').add('', 'bob'));
      expect([...(await asked({ by: 'ts:day' })).keys()]).toEqual(['', '2026-01-05']);
      for (const shop of [null, 'NULL']) expectSame(await asked({ where: { shop } }), of(['bob']));
      expectSame(await asked({ where: { n: { gt: 5 } } }), of(['bob']));
      expectSame(await asked({ nulls: ' null', trim: true, ignoreCase: true, columns: 'shop' }), of(['a']));
    },
  );

  test("statistics and folders' names do not hide them, and bytes stay as they are", async () => {
    const path = await parquetOf("SELECT -1 AS n, 'ann' AS user, '\\xFF'::BLOB AS raw");
    expectSame(await countOf(path, { columns: 'user', nulls: '-1', where: { n: null } }), of(['ann']));
    expectSame(await countOf(path, { columns: 'raw', nulls: 'x' }), of([Buffer.of(0xff)]));
    for (const [i, shop] of ['none', 'a'].entries()) file(`lake/shop=${shop}/a.csv`, `user\n${ids(1, i)}\n`);
    expectSame(await countOf(file('lake'), { columns: 'user', nulls: 'none', where: { shop: null } }), of(ids(1)));
    await expect(scan(path, { nulls: [null] })).rejects.toEqual(refusal('INVALID_OPTION', /nulls/));
  });
});

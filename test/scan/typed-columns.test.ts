// Parquet's integers, codes and times, held to a plain model that knows only their text.
import { parquetWriteBuffer } from 'hyparquet-writer';
import { SketchMap, scan, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { expectSame, ids, Random, range, refusal, scratch } from '../support';
import { duckDb, sql } from '../support/questions';

const file = scratch();
const connection = await duckDb();
// Each is a column's values, and an operand to order them by.
const COLUMNS = {
  id: ['(hash(i) % 5000000)::BIGINT', 2_500_000.5],
  wide: ['((hash(i) >> (1 + i % 63))::BIGINT * (1 - 2 * (i % 2)))', -1000],
  unsigned: ['hash(i) >> (i % 64)::UBIGINT', 1e19],
  narrow: ['(hash(i) % 4294967296)::UINTEGER', 3e9],
  small: ['(i % 7 - 3)::TINYINT', 0],
  country: ["'C' || hash(i * 7) % 5", 'C2'],
  text: ["'t' || hash(i) % 9000", 't5'],
  uuid: ['md5(i::TEXT)::UUID', 'c'],
  price: ['(hash(i) % 100000 / 4)::DECIMAL(9, 2)', 9000],
  day: ["DATE '2026-01-01' + (hash(i) % 40)::INT", '2026-01-20'],
};
const names = Object.keys(COLUMNS);
// Nulls come in some stretches only, so that blocks with and without them follow each other.
const selected = names.map(
  (name, n) => `CASE WHEN i // 2500 % 2 = 0 OR hash(i + ${n}) % 6 > 0 THEN ${COLUMNS[name][0]} END AS ${name}`,
);
await connection.run(`CREATE TABLE t AS SELECT ${selected},
  CASE WHEN i % 97 > 0 THEN TIMESTAMP '1969-12-30' + to_seconds(i * 37 + (hash(i) % 5000)::INT) END AS ts,
  i // 1500 AS stretch FROM range(9000) t(i)`);
const rows = (
  await connection.runAndReadAll(`SELECT coalesce(COLUMNS(* EXCLUDE ts)::TEXT, ''),
    coalesce(strftime(ts, '%Y-%m-%d'), '') AS "ts:day", coalesce(strftime(ts, '%Y-%m-%dT%H:00'), '') AS "ts:hour" FROM t`)
)
  .getRows()
  .map((row) => Object.fromEntries([...names, 'stretch', 'ts:day', 'ts:hour'].map((name, i) => [name, row[i]])));

function filterOf(random) {
  const name = random.pick([...names, 'stretch', 'ts:day']);
  const listed = [random.pick(rows)[name], random.pick(rows)[name], '0x'];
  const operand = COLUMNS[name]?.[1];
  const isAbove = (text) => (typeof operand === 'number' ? Number(text) : text) > operand;
  const filters = [
    [listed, (text) => listed.includes(text)],
    [{ not: listed }, (text) => !listed.includes(text)],
    [{ gt: operand }, (text) => text !== '' && isAbove(text)],
    [{ lte: operand }, (text) => text !== '' && !isAbove(text)],
  ];
  return [name, ...filters[random.below(operand === undefined ? 2 : 4)]];
}

test.each(['PARQUET_VERSION V1', 'PARQUET_VERSION V2', 'DICTIONARY_SIZE_LIMIT 1, COMPRESSION gzip'])(
  'random questions, with %s',
  async (options) => {
    const path = file('typed.parquet');
    await connection.run(`COPY t TO ${sql(path)} (ROW_GROUP_SIZE 4096, ${options})`);
    const random = new Random(options.length);
    for (let round = 0; round < 120; round++) {
      const column = names[round % names.length];
      const filters = new Map(
        Array.from({ length: random.below(3) }, () => filterOf(random)).map((one) => [one[0], one]),
      );
      const keys = ['small', 'country', 'day', 'ts:day', 'ts:hour', 'stretch', 'id'];
      const by = [...new Set(Array.from({ length: random.below(4) }, () => random.pick(keys)))];
      const settings = { precision: random.pick([4, 12]), seed: random.pick([0, 7]) };
      const where = Object.fromEntries([...filters.values()]);
      const result = await scan(path, { columns: column, where, by: by.length > 0 ? by : undefined, ...settings });

      const passing = rows.filter((row) => [...filters.values()].every(([name, , passes]) => passes(row[name])));
      const counted = passing.filter((row) => row[column] !== '');
      const [{ sketch, groups }] = result.columns;
      expect(result.rows, JSON.stringify({ column, where, by })).toBe(passing.length);
      if (by.length === 0) {
        expectSame(sketch, new UltraLogLog(settings).addAll(counted.map((row) => row[column])));
        continue;
      }
      const expected = new SketchMap({ sketch: 'ull', ...settings });
      const keyOf = (row) => (by.length === 1 ? row[by[0]] : JSON.stringify(by.map((name) => row[name])));
      for (const row of counted) expected.add(keyOf(row), row[column]);
      expect(new Set(groups.keys())).toEqual(new Set(passing.map(keyOf)));
      for (const key of [...groups.keys()]) if (!expected.has(key)) groups.delete(key);
      expectSame(groups, expected);
    }
  },
  60_000,
);

test('a page in which no row passes is not decoded, and one with a single such row is', async () => {
  const columnData = [
    { name: 'n', data: range(20_000), type: 'INT32' },
    { name: 'v', data: ids(20_000), encoding: 'PLAIN' },
  ];
  const bytes = Buffer.from(
    parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED', rowGroupSize: 20_000, pageSize: 30_000 }),
  );
  const path = file('paged.parquet', bytes.fill(255, bytes.indexOf('id-10000') - 4, bytes.indexOf('id-10000')));
  const among = (n) => scan(path, { columns: 'v', where: { n } });
  expectSame((await among([3, 19_999])).columns[0].sketch, new UltraLogLog().addAll(['id-3', 'id-19999']));
  await expect(among(10_001)).rejects.toEqual(refusal('INPUT', /in row group 1, the column "v" is damaged/));
});

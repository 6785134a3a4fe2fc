// Files are written by DuckDB and by hyparquet-writer, but for one with an old writer's statistics.
import { createReadStream, readFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, expectSame, ids, Random, range, refusal, scratch, times } from '../support';
import { fileOfPages, plain } from '../support/parquet';
import { duckDb, ndjsonOf, questionOf, rowsOf, sql, TABLE_TYPES } from '../support/questions';
import { outcomeOf } from '../support/scanning';

const file = scratch();
const connection = await duckDb();
const of = (values) => new UltraLogLog().addAll(values);
const sketchOf = async (...args) => (await scan(...args)).columns[0].sketch;
const written = (options) => file('written.parquet', Buffer.from(parquetWriteBuffer(options)));

async function copy(query, name, options = '') {
  await connection.run(`COPY (${query}) TO ${sql(file(name))} ${options && `(${options})`}`);
  return file(name);
}

describe('a table gives the bytes that it does as CSV', async () => {
  const table = `SELECT i % 7 AS k,
    CASE WHEN i % 11 > 0 THEN repeat('é', i % 90) || md5(i::VARCHAR) END AS text, 'c' || i % 50 AS few,
    (i % 200 - 100)::TINYINT AS i8, (hash(i) % 4e9)::UINTEGER AS u32, (i * 99991 - 1e9)::INT AS i32, hash(i) AS u64,
    CASE WHEN i > 3000 THEN (hash(i) >> 1)::BIGINT * (1 - i % 2 * 2) END AS i64,
    ((i - 5000) / 100)::DECIMAL(8, 2) AS d32, ((i - 5000) / 7)::DECIMAL(18, 9) AS d64, (hash(i)::DECIMAL(38, 4) * (i - 9000)) AS d128,
    DATE '1600-01-01' + (17 * i)::INT AS date, i % 3 = 0 AS flag, md5(i::VARCHAR)::UUID AS uuid FROM range(12000) t(i)`;
  const csv = await copy(table, 'table.csv');

  test.each(
    ['uncompressed', 'snappy', 'zstd', 'gzip', 'brotli', 'lz4'].flatMap((codec) => [
      [codec, 'V1'],
      [codec, 'V2'],
    ]),
  )('%s, %s', async (codec, version) => {
    const parquet = await copy(
      table,
      'table.parquet',
      `COMPRESSION ${codec}, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 5000`,
    );
    for (const options of [{ precision: 18 }, { by: 'k', threads: 3 }])
      expect(await outcomeOf(scan(parquet, options))).toEqual(await outcomeOf(scan(csv, options)));
  });

  test('and the command prints the same', async () => {
    expect(cli([await copy(table, 'table.parquet'), '--json']).stdout).toBe(cli([csv, '--json']).stdout);
  });
});

describe('each encoding, over small pages with nulls', () => {
  const random = new Random(16);
  const DATA = {
    STRING: times(3000, (i) => `https://example.com/${i >> 3}/${'x'.repeat(random.below(9))}`),
    INT32: times(3000, (i) => (i % 500 === 0 ? -(2 ** 31) : random.below(2 ** (i % 32)) | 0)),
    INT64: [...new BigInt64Array(random.hashes(3000).buffer)].map((value, i) => value >> BigInt(i >> 6)),
    DOUBLE: times(3000, () => random.below(1e6) / 7),
    BOOLEAN: times(3000, (i) => i > 2000),
  };

  test.each([
    ...Object.keys(DATA).map((type) => [type, 'PLAIN']),
    ...['STRING', 'INT64', 'DOUBLE'].map((type) => [type, 'RLE_DICTIONARY']),
    ...['INT32', 'INT64', 'DOUBLE'].map((type) => [type, 'BYTE_STREAM_SPLIT']),
    ...[
      ['INT32', 'DELTA_BINARY_PACKED'],
      ['INT64', 'DELTA_BINARY_PACKED'],
      ['BOOLEAN', 'RLE'],
    ],
    ...[
      ['STRING', 'DELTA_LENGTH_BYTE_ARRAY'],
      ['STRING', 'DELTA_BYTE_ARRAY'],
    ],
  ])('%s as %s', async (type, encoding) => {
    const data = DATA[type].map((value, i) => (i % 13 === 0 || (i > 500 && i < 900) ? null : value));
    const columnData = [
      { name: 'v', data, type, encoding },
      { name: 'n', data: range(3000), type: 'INT32' },
    ];
    const path = written({
      columnData,
      pageSize: 700,
      rowGroupSize: 1900,
      codec: 'BROTLI',
      compressors: { BROTLI: brotliCompressSync },
    });
    const rows = data.flatMap((value, n) => (value === null ? [] : [[String(value), String(n)]]));
    expectSame(await sketchOf(path, { columns: 'v' }), of(rows.map(([value]) => value)));
    expectSame(await sketchOf(path, { columns: 'v+n' }), of(rows.map((row) => JSON.stringify(row))));
  });
});

test('floats are spelt as JavaScript prints them', async () => {
  const random = new Random(1);
  const edges = [
    0,
    -0,
    NaN,
    Infinity,
    -Infinity,
    1e21,
    1e-7,
    123e-8,
    5e-324,
    Number.MAX_VALUE,
    0.1,
    2 ** 53,
    9.5367431640625e-7,
  ];
  const powers = [
    ...range(2098, -1074).map((power) => 2 ** power),
    ...range(632, -323).map((power) => Number(`1e${power}`)),
  ];
  const doubles = [
    ...edges,
    ...powers,
    ...range(999).map((i) => i * 5e-324),
    ...new Float64Array(random.hashes(100_000).buffer),
    ...times(20_000, (i) => i / 100),
  ];
  for (const [type, data] of [
    ['DOUBLE', doubles],
    ['FLOAT', doubles.map(Math.fround)],
  ]) {
    const { groups } = (
      await scan(written({ columnData: [{ name: 'v', data, type, encoding: 'PLAIN' }] }), { columns: 'v', by: 'v' })
    ).columns[0];
    expect([...groups.keys()].sort()).toEqual([...new Set(data.map(String))].sort());
  }
});

test.each([
  ["TIMESTAMP '2026-01-05 14:00:00.5'", '2026-01-05T14:00:00.500000'],
  ["TIMESTAMPTZ '1969-12-31 23:59:59.999999Z'", '1969-12-31T23:59:59.999999Z'],
  ["'2026-01-05 14:00:00'::TIMESTAMP_MS", '2026-01-05T14:00:00.000'],
  ["'2026-01-05 14:00:00.123456789'::TIMESTAMP_NS", '2026-01-05T14:00:00.123456789'],
  ["DATE '12345-06-07'", '+012345-06-07'],
  ["TIME '01:02:03.25'", '01:02:03.250000'],
  ["INTERVAL '14 months 3 days 4.5 seconds'", 'P14M3DT4.500S'],
  ['-0.05::DECIMAL(30, 3)', '-0.050'],
  ["'\\xFF\\x00'::BLOB", Buffer.from([255, 0])],
  ["'b'::ENUM('a', 'b')", 'b'],
])('the text of %s', async (value, text) => {
  expectSame(await sketchOf(await copy(`SELECT ${value} AS v`, 'one.parquet')), of([text]));
});

test('random questions give the bytes that they do from NDJSON, whatever statistics rule out', async () => {
  const random = new Random(16);
  const ndjson = file('t.ndjson', ndjsonOf(rowsOf(random, 9000)));
  const paths = [];
  for (const order of ['ts', 'amount', 'user', 'country']) {
    paths.push(
      await copy(
        `FROM read_ndjson(${sql(ndjson)}, columns = ${TABLE_TYPES}) ORDER BY ${order}`,
        `${order}.parquet`,
        'ROW_GROUP_SIZE 2048',
      ),
    );
  }
  for (let i = 0; i < 150; i++) {
    const { options, query } = questionOf(random);
    // Where no row passes, the values that are shown are those that each file has first.
    const outcomeIn = async (path) => {
      const outcome = await outcomeOf(scan(path, options));
      return {
        ...outcome,
        warnings: outcome.warnings?.map((warning) => warning.replace(/(?<=^no row passed).*/s, '')),
      };
    };
    expect(await outcomeIn(paths[i % 4]), query).toEqual(await outcomeIn(ndjson));
  }
});

test('only the columns asked for are read, and only the row groups that could pass', async () => {
  const query =
    "SELECT i AS n, 'k' || i // 2048 AS k, TIMESTAMP '2026-01-01' + to_days((i // 2048)::INT) AS ts, md5(i::VARCHAR) AS v FROM range(6144) t(i)";
  const path = await copy(query, 'groups.parquet', 'ROW_GROUP_SIZE 2048');
  const chunks = await connection.runAndReadAll(
    `SELECT data_page_offset::INT FROM parquet_metadata(${sql(path)}) WHERE path_in_schema = 'v' AND row_group_id <> 1`,
  );
  const bytes = readFileSync(path);
  for (const [offset] of chunks.getRows()) bytes.fill(255, offset, offset + 30);
  const damaged = file('damaged.parquet', bytes);
  await expect(scan(damaged, { columns: 'v' })).rejects.toEqual(
    refusal('INPUT', /damaged\.parquet: in row group 1, the column "v" is damaged/),
  );
  expect((await scan(damaged, { columns: 'n' })).rows).toBe(6144);
  for (const where of [
    { n: { gte: 2048, lt: 4096 } },
    { k: 'k1' },
    { k: { not: ['k0', 'k2'] } },
    { 'ts:day': '2026-01-02' },
    { ts: { gt: '2026-01-01', lt: '2026-01-03' } },
  ]) {
    expect((await scan(damaged, { columns: 'v', where })).rows).toBe(2048);
  }
  expect((await scan(damaged, { columns: 'v', where: { n: [2048, 4095] } })).rows).toBe(2);
});

test('statistics are not trusted where their order is not that of the filter', async () => {
  const rowsOf = async (path, v, options) => (await scan(path, { where: { v }, ...options })).rows;
  const texts = await copy("SELECT unnest(['', '10', '9', 'B']) AS v", 'texts.parquet');
  expect([await rowsOf(texts, { lt: 'A' }), await rowsOf(texts, 'b', { ignoreCase: true })]).toEqual([2, 1]);
  expect(await rowsOf(await copy("SELECT unnest(['10', '5', '9']) AS v", 'digits.parquet'), { lt: 6 })).toBe(1);
  // As old writers left them: bytes compared as signed.
  const statistics = { min: 'é', max: 'a' };
  const old = fileOfPages([{ count: 2, bytes: plain(['a', 'é']) }], {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
    statistics,
  });
  expect(await rowsOf(file('old.parquet', old), 'a')).toBe(1);
});

describe('nesting', async () => {
  const query = `SELECT i AS n, {'a': {'b': i % 3}} AS s, CASE WHEN i % 4 > 0 THEN [i % 5, NULL] END AS l, [{'sku': i % 6}] AS items,
    MAP {'k': 1} AS m, [[1]] AS deep FROM range(5000) t(i)`;
  const path = await copy(query, 'nested.parquet');

  test('structs and lists are columns, and the rest are passed over with a warning', async () => {
    const { columns, warnings } = await scan(path);
    expect(columns.slice(1).map(({ name, sketch }) => [name, Math.round(sketch.estimate())])).toEqual([
      ['s.a.b', 3],
      ['l[]', 5],
      ['items[].sku', 6],
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/"m", which is a map/),
      expect.stringMatching(/"deep\[\]\[\]", which is a list within a list/),
    ]);
  });

  test.each([
    ['m', /is a map/],
    ['deep[]', /list within a list/],
    ['l', /no column "l"; the columns are .*"l\[\]"/],
  ])('naming %s is an error', async (columns, message) => {
    await expect(scan(path, { columns })).rejects.toEqual(refusal('INPUT', message));
  });

  test('a list may be far longer than a block', async () => {
    const long = await copy('SELECT i AS k, range(i % 3 * 40000) AS l FROM range(7) t(i)', 'long.parquet');
    const { groups } = (await scan(long, { columns: 'l[]', by: 'k' })).columns[0];
    for (const k of range(7)) expectSame(groups.get(String(k)), of(range((k % 3) * 40_000).map(String)));
  });
});

test('a union takes raw bytes or base64, and folders give columns', async () => {
  const sketches = [of(ids(5000)), of(ids(9, 4995))];
  const columnData = [
    { name: 'raw', data: sketches.map((one) => one.toBuffer({ compress: true })), type: 'BYTE_ARRAY' },
    { name: 'text', data: sketches.map((one) => one.toJSON()) },
  ];
  file('lake/day=1/part-0', Buffer.from(parquetWriteBuffer({ columnData })));
  for (const union of ['raw', 'text'])
    expectSame((await scan(file('lake'), { union, by: 'day' })).columns[0].groups.get('1'), of(ids(5004)));
  expect(await scan(file('lake'), { columns: 'day' })).toMatchObject({ rows: 2, warnings: [] });
});

test('a file that is cut off, encrypted, piped or something else says so', async () => {
  const path = await copy('SELECT 1 AS v', 'whole.parquet');
  const bytes = readFileSync(path);
  const encrypted = Buffer.concat([Buffer.from('PARE'), bytes.subarray(4, -4), Buffer.from('PARE')]);
  for (const [input, message] of [
    [file('cut.parquet', bytes.subarray(0, -9)), /cut off/],
    [file('secret', encrypted), /encrypted/],
    [file('footer.parquet', Buffer.from(bytes).fill(127, bytes.length - 8, bytes.length - 4)), /footer is damaged/],
    [file('a.parquet.gz', gzipSync(bytes)), /give the path/],
    [createReadStream(path), /give the path/],
    [file('text.parquet', 'a,b\n'), /does not start as a Parquet file/],
  ]) {
    await expect(scan(input)).rejects.toEqual(refusal('INPUT', message));
  }
  expect(cli([], { input: bytes }).stderr).toMatch(/is Parquet.*pipe/);
  expect((await scan(await copy('SELECT 1 AS v WHERE false', 'none.parquet'))).rows).toBe(0);
});

test('a bad row is known by its number', async () => {
  const path = await copy(
    "SELECT CASE WHEN i = 5000 THEN 'soon' ELSE '2026-01-05' END AS ts FROM range(6000) t(i)",
    'bad.parquet',
    'ROW_GROUP_SIZE 2048',
  );
  await expect(scan(path, { columns: 'ts:day' })).rejects.toEqual(
    refusal('INPUT', /row 5001: "soon" in "ts" is not a time/),
  );
});

// Arrays of objects. The expected values come from rows that are flattened here, in plain JavaScript.
import { gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, Random, range, refusal, scratch } from '../support';
import { duckDb, ndjsonOf, sql } from '../support/questions';
import { countsOf, outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const connection = await duckDb();
const random = new Random(24);
const pick = (count) => random.below(count);
const itemOf = () => ({
  sku: pick(20) ? `s${pick(900)}é"` : null,
  kind: ['toy', 'book', 'food'][pick(3)],
  at: `2026-01-0${1 + pick(3)}`,
  size: { cm: pick(50) },
});
const ORDERS = range(6000).map((i) => ({
  shop: `shop${i % 5}`,
  kind: 'order',
  items: pick(10) ? range(i === 77 ? 5000 : pick(4)).map(itemOf) : null,
  tags: range(pick(3)).map(() => `t${pick(7)}`),
  buyer: { id: `b${pick(700)}` },
}));
const flat = file(
  'flat.ndjson',
  ndjsonOf(ORDERS.flatMap(({ items, ...order }) => (items ?? []).map((item) => ({ ...order, ...item })))),
);

async function parquetOf(name, rows) {
  const json = sql(file(`${name}.source`, ndjsonOf(rows)));
  const read = `read_ndjson(${json}, sample_size = -1, dateformat = '%d!')`;
  await connection.run(`COPY (FROM ${read}) TO ${sql(file(name))} (ROW_GROUP_SIZE 2048)`);
  return file(name);
}

const INPUTS = [
  ['NDJSON', file('orders.ndjson', ndjsonOf(ORDERS))],
  ['an indented array', file('orders.json.gz', gzipSync(JSON.stringify(ORDERS, null, 1)))],
  ['Parquet', await parquetOf('orders.parquet', ORDERS)],
];

describe.each(INPUTS)('in %s', (_, path) => {
  test.each([
    { columns: 'sku' },
    { columns: ['sku', 'size.cm', 'buyer.id'], by: 'shop', where: { kind: 'toy' } },
    { columns: 'buyer.id+sku', by: ['at:day', 'kind'] },
    { columns: 'buyer.id', where: { 'size.cm': { gte: 10, lt: 20 } } },
    { columns: 'shop' },
    { columns: 'sku', by: 'tags[]' },
    { columns: 'size.cm', integers: true, where: { 'tags[]': 't1' } },
  ])('unnested, %j counts as in flat rows', async (question) => {
    const expected = await outcomeOf(scan(flat, question));
    expect(expected.rows).toBeGreaterThan(500);
    expect(await outcomeOf(scan(path, { ...question, unnest: 'items' }))).toEqual(expected);
    expect(await outcomeOf(scanInBlocks([path], { ...question, unnest: 'items[]', threads: 3 }, 999))).toEqual(
      expected,
    );
  });

  test('a path through the array gives its elements, and a row is still a record', async () => {
    const { rows, columns } = await outcomeOf(scan(path, { columns: 'items[].sku', by: 'shop' }));
    const expected = await outcomeOf(scan(flat, { columns: 'sku', by: 'shop' }));
    expect([rows, columns[0][1]]).toEqual([ORDERS.length, expected.columns[0][1]]);
  });

  test("once unnested, the array's own name means the element", async () => {
    const { columns } = await outcomeOf(scan(path, { columns: ['sku', 'items.sku', 'items[].sku'], unnest: 'items' }));
    expect(new Set(columns.map(([, bytes]) => bytes)).size).toBe(1);
    const tags = await scan(path, { columns: ['tags', 'tags[]'], unnest: 'tags' });
    expect([tags.rows, tags.warnings]).toEqual([ORDERS.flatMap((order) => order.tags).length, []]);
    expect(countsOf(tags)).toEqual({ tags: 7, 'tags[]': 7 });
  });

  test("with no column named, the element's fields are the columns", async () => {
    expect(countsOf(await scan(path, { unnest: 'items', precision: 20 }))).toEqual({
      sku: 900,
      kind: 3,
      at: 3,
      'size.cm': 50,
    });
  });

  test('a name that only the elements have takes them as rows, with a warning', async () => {
    const question = { columns: 'sku', by: 'at:day', where: { shop: 'shop1' } };
    expect(await outcomeOf(scan(path, question))).toEqual({
      ...(await outcomeOf(scan(flat, question))),
      warnings: [expect.stringMatching(/only the elements of "items" have "sku".*--unnest items/)],
    });
  });

  test('a filter beside a value of the same array passes whole rows, if that is said', async () => {
    const options = { columns: 'items[].sku', where: { 'items[].kind': 'toy' } };
    await expect(scan(path, options)).rejects.toEqual(refusal('INPUT', /--unnest items.*--no-unnest/));
    const { rows, warnings } = await scan(path, { ...options, unnest: false });
    expect(rows).toBe(ORDERS.filter(({ items }) => items?.some(({ kind }) => kind === 'toy')).length);
    expect(warnings).toEqual([]);
    expect((await scan(path, { columns: 'shop', where: { 'items[].kind': 'toy' } })).warnings).toEqual([]);
  });

  test.each([
    [{ columns: 'sku', unnest: 'itmes' }, 'INPUT', /no column "itmes".*did you mean "items/],
    [{ columns: 'skew', unnest: 'items' }, 'INPUT', /no column "skew"; the columns are "sku"/],
    [{ columns: 'items.sku' }, 'INPUT', /did you mean "items\[\].sku"|--unnest/],
    [{ columns: 'items[].sku', by: 'items[].kind' }, 'INVALID_OPTION', /one array.*--unnest/],
    [{ columns: 'shop', by: 'items[].at:day' }, 'INPUT', /no time to bucket; see --unnest/],
  ])('%j is refused', async (options, code, message) => {
    await expect(scan(path, { strict: true, ...options })).rejects.toEqual(refusal(code, message));
  });

  test('a file that lacks the array has no rows, and a warning', async () => {
    const other = path.endsWith('parquet')
      ? await parquetOf('other.parquet', [{ sku: 1 }])
      : file('o.json', '{"sku":1}');
    const expected = await outcomeOf(scan(flat, { columns: 'sku' }));
    expect(await outcomeOf(scan([other, path], { columns: 'sku', unnest: 'items' }))).toEqual({
      ...expected,
      warnings: [expect.stringMatching(/there is no column "items"/)],
    });
  });
});

describe('in JSON', () => {
  const counts = async (rows, options) => countsOf(await scan(file('a.ndjson', ndjsonOf(rows)), options));

  test("an element that lacks a name takes its record's, and one that has null does not", async () => {
    const rows = [{ items: [{ c: 'own' }, {}, { c: null }], c: 'record' }];
    const { groups } = (await scan(file('a.json', ndjsonOf(rows)), { unnest: 'items', columns: 'c', by: 'c' }))
      .columns[0];
    expect([...groups.keys()].sort()).toEqual(['', 'own', 'record']);
  });

  test('arrays within arrays', async () => {
    const rows = [
      {
        d: 1,
        orders: [
          { o: 1, items: [{ s: 1, t: [1, 2] }, { s: 2 }] },
          { o: 2, items: [{ s: 2, t: [3] }] },
        ],
      },
    ];
    expect(await counts(rows, { columns: ['orders[].items[].s', 'orders[].items[].t[]'] })).toEqual({
      'orders[].items[].s': 2,
      'orders[].items[].t[]': 3,
    });
    expect(
      await counts(rows, { unnest: 'orders[].items', columns: ['o+s', 'd', 'orders[].items[].s', 't[]'] }),
    ).toEqual({
      'o+s': 3,
      d: 1,
      'orders[].items[].s': 2,
      't[]': 3,
    });
    expect(await counts(rows, { unnest: 'orders', columns: 'items[].s', where: { o: 2 } })).toEqual({ 'items[].s': 1 });
  });

  test('a real name wins over the elements, however late it comes', async () => {
    const rows = [...range(5000).map((id) => ({ data: [{ id }], 'a[].b': id % 2 })), { id: 'own' }];
    expect(await counts(rows, { columns: ['id', 'a[].b'], strict: true })).toEqual({ id: 1, 'a[].b': 2 });
  });

  test('with no column named, one object that wraps rows is one row, with a warning', async () => {
    const { rows, warnings } = await scan(file('reply.json', '{"ok":true,"data":[{"id":1},{"id":2}]}'));
    expect([rows, warnings]).toEqual([1, [expect.stringContaining('--unnest data')]]);
  });

  test('of several arrays, only one may have the name', async () => {
    const rows = [{ a: [{ id: 1, x: 1 }], b: [{ id: 2 }] }];
    await expect(counts(rows, { columns: 'id' })).rejects.toEqual(
      refusal('INPUT', /"a", "b"; choose one with --unnest/),
    );
    expect(await counts(rows, { columns: 'x' })).toEqual({ x: 1 });
  });

  test('what is not an array is one element, with a warning', async () => {
    const path = file('a.ndjson', ndjsonOf([{ items: [{ s: 1 }] }, { items: { s: 2 } }]));
    for (const options of [{ unnest: 'items', columns: 's' }, { columns: 'items[].s' }]) {
      const result = await scan(path, options);
      expect(Object.values(countsOf(result))).toEqual([2]);
      expect(result.warnings).toEqual([expect.stringMatching(/line 2, had no array/)]);
    }
  });

  test('a bad element is a bad row, on its line', async () => {
    const path = file('a.ndjson', ndjsonOf([{ e: [{ n: 1 }] }, { e: [{ n: 2 }, { n: 'x' }, { n: 3 }] }]));
    const options = { unnest: 'e', columns: 'n', integers: true };
    await expect(scan(path, options)).rejects.toEqual(refusal('INPUT', /line 2: /));
    expect(await scan(path, { ...options, skipBadRows: true })).toMatchObject({ rows: 3, badRows: 1 });
  });
});

test('in Parquet, only a list can be unnested', async () => {
  await expect(scan(INPUTS[2][1], { unnest: 'buyer' })).rejects.toEqual(refusal('INPUT', /"buyer" is not a list/));
  const deep = await parquetOf('deep.parquet', [{ a: [{ b: [{ c: 1 }] }] }]);
  await expect(scan(deep, { unnest: 'a[].b' })).rejects.toEqual(refusal('INPUT', /a list within a list/));
});

test('the command takes --unnest from a pipe, and refuses it for CSV', () => {
  expect(cli(['--unnest', 'tags', '-c', 'tags'], { input: ndjsonOf(ORDERS) }).stdout).toBe('7\n');
  const { status, stderr } = cli([file('a.csv', 'a\n1\n'), '--unnest', 'a']);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('--unnest does not apply, since no input is JSON or Parquet'),
  ]);
});

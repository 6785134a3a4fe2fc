// Paths into maps, and into texts that hold JSON. They count as the same values do in columns of their own.
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { range, refusal, scratch } from '../support';
import { duckDb, ndjsonOf, sql } from '../support/questions';
import { countsOf, outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const connection = await duckDb();
const propsOf = (i) =>
  i % 13 === 0
    ? null
    : {
        ...(i % 7 ? { uid: `u${i % 1100}é\\"` } : {}),
        at: `2026-01-0${1 + (i % 3)}`,
        geo: { city: `c${i % 11}` },
        tags: [`t${i % 4}`, 'all'],
        items: [{ sku: `s${i % 17}` }, { sku: 'bag' }],
      };
const ROWS = range(9000).map((i) => ({ k: `k${i % 3}`, props: propsOf(i) }));
const nested = file('nested.ndjson', ndjsonOf(ROWS));
const texts = file(
  'texts.ndjson',
  ndjsonOf(ROWS.map(({ k, props }) => ({ k, props: props ? JSON.stringify(props) : '' }))),
);
const TEXTS = `read_ndjson(${sql(texts)}, columns = {k: 'VARCHAR', props: 'VARCHAR'})`;

async function copy(query, name) {
  await connection.run(`COPY (${query}) TO ${sql(file(name))}`);
  return file(name);
}

describe.each([
  ['a string in NDJSON', texts],
  ['a field of CSV', await copy(`FROM ${TEXTS}`, 'texts.csv')],
  ['text in Parquet', await copy(`FROM ${TEXTS}`, 'texts.parquet')],
  [
    'a map in Parquet',
    await copy(`SELECT k, nullif(props, '')::JSON::MAP(VARCHAR, VARCHAR) AS props FROM ${TEXTS}`, 'map.parquet'),
  ],
])('%s', (_, path) => {
  test.each([
    { columns: 'props.uid' },
    { columns: ['props.uid', 'props.geo.city'], by: ['k', 'props.at:day'] },
    { columns: 'k+props.uid', where: { 'props.geo.city': ['c1', 'c2'] } },
    { columns: 'props.uid', by: 'props.tags[]' },
    { columns: 'props.items[].sku', where: { 'props.uid': null } },
    { columns: 'props.uid', ignoreCase: true, nulls: 'c3', by: 'props.geo.city' },
  ])('%j', async (question) => {
    const expected = await outcomeOf(scan(nested, question));
    expect(expected.rows).toBeGreaterThan(500);
    expect(await outcomeOf(scanInBlocks([path], question, 5000))).toEqual(expected);
  });

  test('a key that no row has is an error, which offers the nearest', async () => {
    await expect(scan(path, { columns: 'props.uids' })).rejects.toEqual(refusal('INPUT', /did you mean "props.uid"/));
  });
});

describe.each([
  ['csv', (texts) => `n,p\n${texts.map((text) => `1,"${text.replaceAll('"', '""')}"\n`).join('')}`, 'line 4'],
  ['ndjson', (texts) => ndjsonOf(texts.map((p) => ({ p }))), 'line 3'],
])('in %s', (extension, textOf, place) => {
  test.each(['oops', '{"u":', '{"u":2} x', "{'u': 2}"])('%s is a bad row', async (bad) => {
    const path = file(`bad.${extension}`, textOf(['{"u":1}', '', bad, ' {"u":3}\n', 'null', '[]']));
    await expect(scan(path, { columns: 'p.u' })).rejects.toEqual(
      refusal('INPUT', new RegExp(`${place}: .* in "p" is not JSON`)),
    );
    const result = await scan(path, { columns: 'p.u', skipBadRows: true });
    expect([result.rows, result.badRows, countsOf(result)]).toEqual([5, 1, { 'p.u': 2 }]);
  });

  test('a column of plain text holds nothing, so the name is unknown', async () => {
    const path = file(`plain.${extension}`, textOf(['ann', 'bob']));
    await expect(scan(path, { columns: 'p.u' })).rejects.toEqual(refusal('INPUT', /no column "p.u"/));
  });
});

test('in Parquet too, a text that is not JSON is a bad row, but a column of plain text only lacks the name', async () => {
  const mixed = await copy(`FROM (VALUES ('oops'), ('{"u":1}')) t(p)`, 'mixed.parquet');
  await expect(scan(mixed, { columns: 'p.u' })).rejects.toEqual(refusal('INPUT', /row 1: "oops" in "p" is not JSON/));
  const plain = await copy("SELECT 'ann' AS p", 'plain.parquet');
  await expect(scan(plain, { columns: 'p.u' })).rejects.toEqual(refusal('INPUT', /no column "p.u"/));
  const result = await scan([plain, await copy("SELECT {'u': 1} AS p", 'struct.parquet')], { columns: 'p.u' });
  expect([result.rows, countsOf(result)]).toEqual([2, { 'p.u': 1 }]);
  expect(result.warnings).toEqual([expect.stringMatching(/plain.parquet: there is no column "p.u"/)]);
});

test('a real column of that name wins', async () => {
  const csv = file('real.csv', 'p,p.u\n"{""u"":1}",a\n"{""u"":2}",a\n');
  const json = file('real.ndjson', ndjsonOf([1, 2].map((u) => ({ p: JSON.stringify({ u }), 'p.u': 'a' }))));
  const map = await copy(`SELECT MAP {'u': i} AS p, 'a' AS "p.u" FROM range(2) t(i)`, 'real.parquet');
  for (const path of [csv, json, map]) expect(countsOf(await scan(path, { columns: 'p.u' }))).toEqual({ 'p.u': 1 });
});

test('a column is found by its position, and loosely', async () => {
  const path = file('loose.tsv', 'n\tMy Props\n1\t{"u":1,"v":0}\n2\t{"u":2,"v":0}\n');
  const result = await scan(path, { columns: ['2.u', 'my_props.u'] });
  expect(Object.values(countsOf(result))).toEqual([2, 2]);
  expect(result.warnings).toContainEqual(expect.stringContaining('took "My Props.u"'));
});

describe('maps', async () => {
  const path = await copy(
    `SELECT MAP {'a.b': i % 2, 'n': NULL, 'c': i % 3} AS m, MAP {7: {'x': i % 4, 'y': 0}} AS s, {'in': MAP {'k': i % 5}} AS o,
    MAP {'k': [1]} AS deep FROM range(5000) t(i)`,
    'maps.parquet',
  );

  test('keys may have dots or be numbers, and values may be null or structs', async () => {
    expect(countsOf(await scan(path, { columns: ['m.a.b', 'm.n', 'm.c', 's.7.x', 'o.in.k', 'm[].key'] }))).toEqual({
      ...{ 'm.a.b': 2, 'm.n': 0, 'm.c': 3 },
      ...{ 's.7.x': 4, 'o.in.k': 5, 'm[].key': 3 },
    });
  });

  test('unnested, each entry is a row', async () => {
    const { rows, columns } = await scan(path, { unnest: 'm', columns: 'value', by: 'key' });
    expect([rows, Math.round(columns[0].groups.estimate('c'))]).toEqual([15_000, 3]);
  });

  test.each([
    ['m', /"m" is a map; name a key/],
    ['deep.k', /"deep" is a list within a map/],
  ])('naming %s is an error', async (columns, message) => {
    await expect(scan(path, { columns })).rejects.toEqual(refusal('INPUT', message));
  });
});

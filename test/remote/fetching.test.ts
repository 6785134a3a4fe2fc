// What is fetched, and what is not.
import { readFileSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { scan } from 'nuniq';
import { expect, test } from 'vitest';
import { ids, range, refusal, scratch } from '../support';
import { refuse, serve } from '../support/object-server';
import { fileOfPages, plain } from '../support/parquet';
import { duckDb, sql } from '../support/questions';
import { countsOf, outcomeOf } from '../support/scanning';

const file = scratch();
const path = file('t.parquet');
const select = "SELECT i, md5(i::TEXT) a, md5('b' || i) b, i % 200 small, md5('c' || i) c FROM range(204800) t(i)";
await (await duckDb()).run(`COPY (${select}) TO ${sql(path)} (ROW_GROUP_SIZE 20480)`);
const parquet = readFileSync(path);
const metadata = parquetMetadata(new Uint8Array(parquet).buffer);

const chunksOf = (names, groups = metadata.row_groups) =>
  groups.flatMap(({ columns }) =>
    columns
      .map(({ meta_data }) => meta_data)
      .filter(({ path_in_schema: [name] }) => names.includes(name))
      .map((chunk) => {
        const start = Number(chunk.dictionary_page_offset ?? chunk.data_page_offset);
        return { start, end: start + Number(chunk.total_compressed_size) };
      }),
  );
const bytesOf = (spans) => spans.reduce((sum, { start, end }) => sum + end - start, 0);

async function fetchedFor(context, options) {
  const server = await serve(context, { 'lake/t/t.parquet': parquet });
  const { columns, rows } = await outcomeOf(scan(path, options));
  expect(await outcomeOf(scan('s3://lake/t/', { ...options, s3: server.s3 }))).toMatchObject({ columns, rows });
  return server.fetched;
}

test.for([['a'], ['small'], ['a', 'c']])('of Parquet, the footer and the chunks of %s', async (columns, context) => {
  const needed = bytesOf(chunksOf(columns)) + metadata.metadata_length + 8;
  expect(bytesOf(await fetchedFor(context, { columns }))).toSatisfy(
    (bytes) => bytes >= needed && bytes <= 1.2 * needed,
  );
});

test('chunks that lie close together share a request', async (context) => {
  // Only the small column lies between these two. The footer takes two requests.
  expect((await fetchedFor(context, { columns: ['b', 'c'] })).length).toBe(2 + metadata.row_groups.length);
  expect((await fetchedFor(context, {})).length).toBeLessThan(metadata.row_groups.length);
});

test('nothing of a row group that its statistics rule out', async (context) => {
  const fetched = await fetchedFor(context, { columns: 'a', where: { i: ['30000', '150000'] } });
  const others = chunksOf(
    ['i', 'a'],
    metadata.row_groups.filter((_, i) => i !== 1 && i !== 7),
  );
  expect(others.filter((chunk) => fetched.some(({ start, end }) => start < chunk.end && chunk.start < end))).toEqual(
    [],
  );
});

test('a page that lies past the stated end of its chunk', async (context) => {
  const whole = fileOfPages(
    range(3).map((page) => ({ count: 9000, bytes: plain(ids(9000, 9000 * page)) })),
    { understated: 50_000 },
  );
  const server = await serve(context, { 'lake/t.parquet': whole });
  const expected = await outcomeOf(scan(file('short.parquet', whole)));
  expect(expected.rows).toBe(27_000);
  expect(await outcomeOf(scan('s3://lake/t.parquet', { s3: server.s3 }))).toEqual(expected);
  const count = server.requests.splice(0).length;
  server.intercept = (_, response) => server.requests.length === count && refuse(response, 403, 'AccessDenied');
  await expect(scan('s3://lake/t.parquet', { s3: server.s3 })).rejects.toThrow(refusal('INPUT', /403 AccessDenied/));
});

test('a partition that a filter rules out is neither read nor listed', async (context) => {
  const objects = range(40).map((i) => [`lake/e/day=${i % 4}/${i}.csv`, `id\n${i}\n`]);
  const server = await serve(context, Object.fromEntries(objects), { pageSize: 15 });
  expect(countsOf(await scan('s3://lake/e/', { columns: 'id', where: { day: '2' }, s3: server.s3 }))).toEqual({
    id: 10,
  });
  const asked = server.requests.map(({ key, prefix }) => key ?? prefix);
  expect(asked.filter((name) => name !== 'lake/e/' && !name.startsWith('lake/e/day=2/'))).toEqual([]);
  expect(server.fetched.length).toBe(10);
});

test('a pattern lists only the keys that start as it does', async (context) => {
  const objects = range(300).map((i) => [`lake/logs/E1.${i}.txt`, `${i}\n`]);
  const server = await serve(context, Object.fromEntries(objects), { pageSize: 20 });
  expect((await scan('s3://lake/logs/E1.29*.txt', { s3: server.s3 })).rows).toBe(11);
  expect(server.requests.filter(({ prefix }) => prefix === 'lake/logs/')).toEqual([]);
});

test.for([
  ['objects of a folder', (server) => scan('s3://lake/', { s3: server.s3 })],
  ['URLs', (server) => scan([...server.objects.keys()].map((key) => `${server.url}/${key}`))],
])('many %s are fetched at once', async ([, run], context) => {
  const server = await serve(context, Object.fromEntries(range(120).map((i) => [`lake/${i}.txt`, `${i}\n`])));
  // No request is answered until 40 are waiting.
  const waiting = [];
  server.intercept = ({ key }) =>
    key &&
    new Promise((resolve) => {
      if (waiting.push(resolve) === 40) for (const answer of waiting.splice(0)) answer(false);
    });
  expect((await run(server)).rows).toBe(120);
});

test('markers of folders are not files', async (context) => {
  const objects = { 'lake/e': '', 'lake/e/': '', 'lake/e/d=1': '', 'lake/e/d=1/': '', 'lake/e/d=1//a.txt': 'a\nb\n' };
  const { s3 } = await serve(context, objects);
  expect(await scan('s3://lake/e', { s3, by: 'd' })).toMatchObject({ rows: 2, warnings: [] });
});

// One folder of files, and the questions on it that every store must answer as the disk does.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { expect } from 'vitest';
import { ids, Random, range } from '.';
import { csvOf, duckDb, ndjsonOf, questionOf, rowsOf, sql, TABLE_TYPES } from './questions';
import { outcomeOf } from './scanning';
import { zipOf } from './zip';

export const ODD_NAMES = ['a b', 'a+b', '100%', '%2F', 'q&a=1', "it's (1)!", 'é日本😀', '<x>', '#1', 'a;b,c:d@e$'];

/** Writes it under lake/, and gives each path in it with the options to scan that by. */
export async function writeLake(file) {
  const random = new Random(25);
  const table = rowsOf(random, 3000);
  const [csv, ndjson] = [csvOf(table), ndjsonOf(table)];
  const source = file('lake/t.ndjson', ndjson);
  file('lake/t.csv', csv);
  file('lake/t.csv.gz', gzipSync(csv));
  file('lake/wide.csv', Buffer.from(`\ufeff${csv}`, 'utf16le'));
  file('lake/empty.txt', '');
  file('lake/long.txt', ids(1_900_000).join('\n'));
  file('lake/late.ndjson', ndjsonOf([...ids(20_000).map((User) => ({ User })), { user: 'exact' }]));
  file('lake/bad.csv', `${csv}"never closed\n`);
  file('lake/cut.gz', gzipSync(csv).subarray(0, 20_000));
  const many = `SELECT t.* FROM read_ndjson(${sql(source)}, columns = ${TABLE_TYPES}) t, range(8)`;
  await (await duckDb()).run(`COPY (${many}) TO ${sql(file('lake/t.parquet'))} (ROW_GROUP_SIZE 2048)`);
  const parquet = readFileSync(file('lake/t.parquet'));
  file('lake/athena-0001', parquet);
  file('lake/cut.parquet', parquet.subarray(0, -9));
  file('lake/torn.parquet', Buffer.from(parquet).fill(255, 40_000, 90_000));
  file('lake/text.parquet', csv);
  file('lake/t.zip', zipOf({ 'day=1/a.csv': csv, 'day=2/b.parquet': parquet, 'c.ndjson': ndjson }));
  for (const i of range(24))
    file(`lake/parts/day=${i % 4}/hour=${i % 3}/p${i}.csv`, csvOf(table.slice(100 * i, 100 * i + 150)));
  for (const name of ['_SUCCESS', '_temporary/0/x.csv', 'day=0/.x.csv.crc', 'day=1/x.csv.tmp'])
    file(`lake/parts/${name}`, 'junk');
  file('lake/parts/day=2/empty.csv', '');
  for (const name of ODD_NAMES) file(`lake/odd/${name}/${name}.csv`, `id\n"${name}"\n`);
  const single = [
    ...['t.csv', 't.ndjson', 't.parquet', 'athena-0001'].flatMap((path) =>
      range(3).map(() => [path, questionOf(random).options]),
    ),
    ...['t.csv.gz', 'wide.csv', 'empty.txt', 'long.txt', 't.parquet', 't.zip'].map((path) => [path, {}]),
    ...['bad.csv', 'cut.gz', 'cut.parquet', 'torn.parquet', 'text.parquet'].map((path) => [path, {}]),
    ['cut.gz', { skipBadRows: true }],
    ['late.ndjson', { columns: 'user' }],
    ['t.csv', { columns: 'nobody' }],
    ['t.parquet', { columns: 'user', where: { user: 'nobody' } }],
    ['t.zip', { columns: 'user', by: 'day', exclude: '*.ndjson' }],
  ];
  const folders = [
    ['parts', {}],
    ['parts/', { columns: 'user', by: ['day', 'hour'], where: { day: ['1', '3'] } }],
    ['parts', { columns: 'user', where: { day: '9' } }],
    ['parts/day=1', { columns: 'user', by: 'day', exclude: 'hour=2' }],
    ['parts/day=[12]/*/p1*.csv', { columns: 'user', by: 'day' }],
    ['parts/*/hour=1/', { columns: 'user' }],
    ['parts/**/p?.csv', { columns: 'user', include: 'p{1,2}.csv' }],
    ['t.*', { columns: 'user' }],
    ['nothing*', {}],
    ['odd', { columns: 'id', by: 'id' }],
    ...ODD_NAMES.map((name) => [`odd/${name}/${name}.csv`, {}]),
  ];
  return { single, folders };
}

/** `elsewhere` is what the paths start with there. */
export async function expectAsOnDisk(file, cases, elsewhere, access = {}) {
  const here = `${file('lake')}/`;
  for (const [path, options] of cases) {
    const expected = JSON.stringify(await outcomeOf(scan(here + path, options))).replaceAll(here, elsewhere);
    const actual = await outcomeOf(scan(elsewhere + path, { ...options, ...access }));
    expect(JSON.parse(JSON.stringify(actual)), path).toEqual(JSON.parse(expected));
  }
}

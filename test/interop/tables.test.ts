// Tables of other systems' sketches, as those export them.
import { readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { HyperLogLog, rollUp, scan, union } from 'nuniq';
import * as interop from 'nuniq/interop';
import { describe, expect, test } from 'vitest';
import { cli, expectSame, ids, range, refusal, scratch } from '../support';

const file = scratch();
const run = (args) => cli(args.split(' '), { cwd: file() });

const SYSTEMS = {
  bigquery: [(sketch, type = 'string') => interop.toBigQuery(sketch, { type }), interop.fromBigQuery],
  trino: [interop.toTrino, interop.fromTrino],
  datasketches: [interop.toDataSketches, interop.fromDataSketches],
  postgres: [interop.toPostgres, interop.fromPostgres],
  redis: [interop.toRedis, interop.fromRedis],
};
const SPELLINGS = {
  base64: (bytes) => bytes.toString('base64'),
  wrapped: (bytes) => bytes.toString('base64').replace(/.{76}/g, '$&\n'),
  PostgreSQL: (bytes) => `\\x${bytes.toString('hex')}`,
  Athena: (bytes) => bytes.toString('hex').replace(/..(?!$)/g, '$& '),
  to_hex: (bytes) => bytes.toString('hex').toUpperCase(),
};
const DAYS = ['2026-01-05', '2026-01-06', '2026-01-12', '2026-01-13', '2026-01-14'];
const SETS = [ids(3), ids(9000), ids(150, 8900), [], ids(300, 20_000)];

const exported = (hash, values, { type, precision } = {}) =>
  SYSTEMS[hash][0](new HyperLogLog({ hash, precision }).addAll(values), ...(type ? [type] : []));
const csvOf = (cells, spell = SPELLINGS.base64) =>
  `day,sketch\n${cells.map((cell, i) => `${DAYS[i]},"${spell(cell)}"\n`).join('')}`;

describe.each(Object.keys(SYSTEMS))('%s', (from) => {
  const cells = SETS.map((values) => exported(from, values));
  const sketches = cells.map((cell) => SYSTEMS[from][1](cell));
  const columnData = [
    { name: 'day', data: DAYS },
    { name: 'sketch', data: cells, type: 'BYTE_ARRAY' },
  ];
  const tables = {
    ...Object.fromEntries(Object.entries(SPELLINGS).map(([name, spell]) => [name, Buffer.from(csvOf(cells, spell))])),
    Parquet: Buffer.from(parquetWriteBuffer({ columnData })),
    JSON: Buffer.from(
      cells.map((cell, i) => JSON.stringify({ day: DAYS[i], sketch: SPELLINGS.wrapped(cell) })).join('\n'),
    ),
  };

  test.each(Object.entries(tables))('%s unites as its sketches do', async (_, table) => {
    const { columns, warnings } = await scan(table, { union: 'sketch', from, by: 'day:week' });
    expect(warnings).toEqual([]);
    expectSame(columns[0].groups.get(DAYS[0]), union(sketches.slice(0, 2)));
    expectSame(columns[0].groups.get(DAYS[2]), union(sketches.slice(2)));
    expectSame((await scan(table, { union: 'sketch', from })).columns[0].sketch, union(sketches));
  });

  test('with no from, or a wrong one, the error names it', async () => {
    for (const other of [undefined, from === 'trino' ? 'bigquery' : 'trino'])
      await expect(scan(tables.base64, { union: 'sketch', from: other })).rejects.toThrow(
        new RegExp(`line 2: .*give --from ${from}`),
      );
  });

  test('it takes every question, as does its roll-up', () => {
    file(`${from}.csv`, tables.Athena);
    const table = `${from}.csv --union sketch --from ${from}`;
    expect(run(`rollup ${table} --by day:day --into ${from}`)).toMatchObject({ status: 0, stderr: '' });
    expect(run(`rollup ${from}.csv --into ${from}`).stdout).toMatch(/skipped 1 file/);
    for (const question of [
      'count --by day:day --rolling 7',
      'count --by day:week --new',
      'overlap --by day:week',
      'retention --by day:week',
    ]) {
      const { status, stdout } = run(`${question} ${table}`);
      expect([status, stdout]).toEqual([0, run(`${question} ${from}`).stdout]);
    }
    const { intersection } = JSON.parse(run(`overlap --by day:week --json ${table}`).stdout);
    expect(Math.abs(intersection - 100)).toBeLessThan(60);
  });
});

test('a roll-up takes the precision of its first sketches, and then refuses coarser ones', async () => {
  const table = (precision) => Buffer.from(csvOf([exported('trino', ids(9000), { precision })]));
  const options = { into: file('fine'), union: 'sketch', from: 'trino', by: 'day:day' };
  for (const precision of [14, 16]) await rollUp(table(precision), options);
  expect((await scan(file('fine'))).columns[0].sketch.precision).toBe(14);
  await expect(rollUp(table(12), { into: file('fine') })).rejects.toEqual(refusal('INCOMPATIBLE', /too coarse/));
});

test('a damaged cell is a bad row', async () => {
  const table = Buffer.from(
    csvOf([exported('bigquery', ids(9)), exported('bigquery', ids(99)).subarray(0, 50), Buffer.from('?')]),
  );
  await expect(scan(table, { union: 'sketch', from: 'bigquery' })).rejects.toEqual(refusal('CORRUPT', /line 3/));
  expect(await scan(table, { union: 'sketch', from: 'bigquery', skipBadRows: true })).toMatchObject({
    rows: 1,
    badRows: 2,
  });
  for (const options of [
    { from: 'trino' },
    { union: 'sketch', from: 'athena' },
    { union: 'sketch', from: 'trino', hash: 'xxh3' },
  ])
    await expect(scan(table, options)).rejects.toEqual(refusal('INVALID_OPTION'));
});

describe("a file of ids beside a warehouse's sketch", () => {
  file('ids.txt', range(100, 50).join('\n'));
  file(
    'orders.csv',
    `day,user\n${range(100, 50)
      .map((id) => `${DAYS[0]},${id}\n`)
      .join('')}`,
  );
  for (const hash of ['bigquery', 'trino'])
    file(`${hash}-ints.csv`, csvOf([exported(hash, range(100), hash === 'trino' ? {} : { type: 'int64' })]));
  file('text.csv', csvOf([exported('bigquery', range(100).map(String))]));
  const compare = (args) => {
    const { stdout, stderr } = run(`overlap ${args} --json`);
    return [Math.round(JSON.parse(stdout || '{}').intersection / 5) * 5, stderr];
  };

  test.each([
    ['ids.txt bigquery-ints.csv --from bigquery --hash bigquery --integers', 50, /^$/],
    ['trino-ints.csv orders.csv -c user --from trino --integers --where day=2026-01-05', 50, /^$/],
    ['ids.txt text.csv --from bigquery --where day=2026-01-05', 50, /ids.txt: --where did not filter/],
    ['ids.txt bigquery-ints.csv --from bigquery', 50, /^$/],
    ['ids.txt text.csv --from bigquery --integers', NaN, /counted text.*leave out --integers/],
    ['bigquery-ints.csv text.csv --from bigquery', NaN, /counted integers, and text.csv counted text/],
    ['ids.txt trino-ints.csv --from trino', 0, /if it counted integers, give --integers/],
  ])('%s', (args, shared, warning) => {
    expect(compare(`${args} --union sketch`)).toEqual([shared, expect.stringMatching(warning)]);
  });

  test.each([
    ['ids.txt of-sketches --integers', 50, /^$/],
    ['of-sketches orders.csv -c user --integers', 50, /^$/],
    ['ids.txt of-sketches', 0, /if it counted integers, give --integers/],
    ['ids.txt of-integers --integers', 100, /^$/],
    ['ids.txt of-integers', 100, /^$/],
  ])('and beside a roll-up: %s', (args, shared, warning) => {
    run('rollup bigquery-ints.csv --union sketch --from bigquery --by day:day --into of-sketches');
    run('rollup orders.csv -c user --integers --seed 7 --by day:day --into of-integers');
    expect(compare(args)).toEqual([shared, expect.stringMatching(warning)]);
  });

  test('a file is trimmed and folded as the roll-up beside it was', () => {
    file('people.csv', 'day,user\n2026-01-05,Ann\n2026-01-05,bob\n');
    file('shouted.txt', ' ANN \nBOB\nNA\n');
    run('rollup people.csv -c user --trim --ignore-case --null NA --by day:day --into folded');
    const { intersection, onlyA } = JSON.parse(run('overlap shouted.txt folded --json --strict').stdout);
    expect([intersection, onlyA]).toEqual([2, 0]);
  });

  test('one union of both types is refused', () => {
    expect(run('bigquery-ints.csv text.csv --union sketch --from bigquery').stderr).toMatch(
      /counted integers and some text/,
    );
  });

  test('convert reads and writes both', () => {
    const bytes = exported('bigquery', range(100), { type: 'int64' });
    file('one.b64', `${SPELLINGS.wrapped(bytes)}\n`);
    expect(run('convert one.b64 --save one.nuniq').stderr).toMatch(/give --from bigquery/);
    expect(run('convert one.b64 --from bigquery --save one.nuniq').status).toBe(0);
    expect(compare('ids.txt one.nuniq --integers')).toEqual([50, '']);
    expect(compare('ids.txt one.nuniq')).toEqual([0, expect.stringMatching(/give --integers/)]);
    expect(run('convert one.nuniq --to bigquery --save back').stderr).toMatch(/--type is required/);
    run('convert one.nuniq --to bigquery --type int64 --save back');
    expect(readFileSync(file('back'))).toEqual(bytes);
    run('ids.txt --hash trino --integers --save t.nuniq');
    run('convert t.nuniq --to trino --save back');
    expect(readFileSync(file('back'))).toEqual(exported('trino', range(100, 50)));
  });
});

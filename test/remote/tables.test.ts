// A Delta table is its latest version, on disk and in a bucket. Other tables are refused.
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, ids, Random, range, refusal, scratch } from '../support';
import { DeltaTable, metadata, protocol, removalOf, versionName } from '../support/delta';
import { objectsOf, serve } from '../support/object-server';
import { countsOf, valuesOf } from '../support/scanning';

const file = scratch();
const UUID = '80a083e8-7026-4e79-81be-64bd76c43a11';
let serial = 0;
const newTable = () => new DeltaTable(file, `table-${serial++}`);

/** Its path on disk and in a bucket, each with its options. */
async function placesOf(context, { path }) {
  const { s3 } = await serve(context, objectsOf(path, 'lake/t/'), { pageSize: 7 });
  return [
    [path, {}],
    ['s3://lake/t', { s3 }],
  ];
}

const CHECKPOINTS = {
  classic: (table, name, head, adds, codec) => table.checkpoint(`${name}.parquet`, [...head, ...adds], codec),
  async parts(table, name, head, adds, codec) {
    await table.checkpoint(`${name}.0000000001.0000000002.parquet`, [...adds.slice(0, 2), head[0]], codec);
    await table.checkpoint(`${name}.0000000002.0000000002.parquet`, [...adds.slice(2), ...head.slice(1)], codec);
  },
  json: (table, name, head, adds) => table.checkpoint(`${name}.${UUID}.json`, [...head, ...adds]),
  ...Object.fromEntries(
    [`${UUID}.json`, `${UUID}.parquet`, 'parquet'].map((ending) => [
      `sidecars of a ${ending}`,
      async (table, name, head, adds, codec) => {
        await table.checkpoint(`_sidecars/${name} a.parquet`, adds.slice(0, 2), codec);
        await table.checkpoint(`_sidecars/${name}b.parquet`, adds.slice(2), codec);
        const paths = [`${name}%20a.parquet`, `s3://old/t/_delta_log/_sidecars/${name}b.parquet`];
        await table.checkpoint(`${name}.${ending}`, [...head, ...paths.map((path) => ({ sidecar: { path } }))], codec);
      },
    ]),
  ),
};

test.for([...Object.keys(CHECKPOINTS), 'none'].map((kind, seed) => [kind, seed]))(
  'a random history with checkpoints: %s',
  async ([kind, seed], context) => {
    const [table, random] = [newTable(), new Random(seed)];
    const head = [protocol('v2Checkpoint', 'deletionVectors'), metadata({ k: 'string' })];
    const [live, removed] = [new Set(), []];
    const pick = (list) => list.splice(random.below(list.length), 1);
    table.commit(...head);
    for (const step of range(30)) {
      const k = ['a', 'b/c %', null][random.below(3)];
      const fresh = {
        k,
        ids: ids(3, 2 * step),
        action: table.data(`${step % 4}x/é ${step}%.parquet`, ids(3, 2 * step), { k }),
      };
      const [gone, back] = [step % 2 ? pick([...live]) : [], step % 7 === 6 ? pick(removed) : []];
      table.commit(...[fresh, ...back].map(({ action }) => action), ...gone.map(({ action }) => removalOf(action)));
      for (const one of [fresh, ...back]) live.add(one);
      for (const one of gone) if (live.delete(one)) removed.push(one);
      if (kind === 'none' || step % 12 !== 11) continue;
      const [adds, tombstones] = [
        [...live].map(({ action }) => action),
        removed.map(({ action }) => removalOf(action)),
      ];
      const codec = ['snappy', 'zstd', 'gzip', 'brotli', 'uncompressed'][seed % 5];
      await CHECKPOINTS[kind](
        table,
        `${versionName(table.version - 1)}.checkpoint`,
        [...head, ...tombstones],
        adds,
        codec,
      );
      for (const version of range(table.version - 1))
        rmSync(table.file(`_delta_log/${versionName(version)}.json`), { force: true });
    }
    // One that is still being written.
    await table.checkpoint(`${versionName(29)}.checkpoint.0000000001.0000000003.parquet`, head);
    const expected = [
      ...new Set([...live].flatMap(({ k, ids: own }) => own.map((id) => JSON.stringify([k ?? '', id])))),
    ].sort();
    for (const [path, options] of await placesOf(context, table)) {
      const { columns, rows, warnings } = await scan(path, { columns: 'id', by: ['k', 'id'], ...options });
      expect([[...columns[0].groups.keys()].sort(), rows, warnings]).toEqual([expected, 3 * live.size, []]);
    }
  },
);

describe('a table with partitions', () => {
  const table = new DeltaTable(file, 'lake/env=prod/t');
  const old = table.data('day=1/old.parquet', ['old'], { day: '1', at: '2026-01-05 14:00:00' });
  table.commit(protocol(), metadata({ day: 'integer', at: 'timestamp' }), old);
  table.commit(
    removalOf(old),
    table.data('day=1/a.parquet', ['a'], { day: '1', at: '2026-01-05 14:00:00' }, { _change_type: ['insert'] }),
    table.data('day=2/b.parquet', ['b'], { day: '2', at: '2026-01-05T14:00:00.000000Z' }, { day: ['2'] }),
    table.data('day=wrong/c.parquet', ['c'], { day: '3', at: '2026-01-05 14:00:00.5' }),
  );
  table.data('day=1/uncommitted.parquet', ['uncommitted']);

  test.for([
    ['', {}, 'abc'],
    ['/day=1', {}, 'a'],
    ['/day=1/*.parquet', {}, 'a'],
    ['/day=[12]', {}, 'ab'],
    ['/**/*.parquet', { exclude: 'b.*' }, 'ac'],
    ['', { where: { day: '3' } }, 'c'],
    ['', { where: { 'at:day': '2026-01-05', day: { lt: 3 } } }, 'ab'],
  ])('read as %s with %o gives %s', async ([ending, options, expected], context) => {
    for (const [path, access] of await placesOf(context, table))
      expect(await valuesOf(path + ending, 'id', { ...options, ...access })).toEqual([...expected]);
  });

  test("a partition's folder stands for the log's value, wherever its files lie", async (context) => {
    const moved = new DeltaTable(file, 'lake/moved');
    moved.commit(
      protocol(),
      metadata({ day: 'integer' }),
      moved.data('day=1/a.parquet', ['a'], { day: '1' }),
      moved.data('Xy/b.parquet', ['b'], { day: '1' }),
      moved.data('day=1/c.parquet', ['c'], { day: '2' }),
    );
    for (const [path, access] of await placesOf(context, moved))
      for (const ending of ['/day=1', '/day=1/*.parquet', '/day=[01]'])
        expect(await valuesOf(path + ending, 'id', access)).toEqual(['a', 'b']);
  });

  test('has the columns of its schema, and one text for each time', async () => {
    const result = await scan(table.path);
    expect([countsOf(result), result.warnings]).toEqual([{ id: 3, day: 3, at: 2 }, []]);
    expect(await valuesOf(table.path, 'at')).toEqual(['2026-01-05T14:00:00.000000Z', '2026-01-05T14:00:00.500000Z']);
  });

  test('is found under another folder, and by the command', async () => {
    expect(countsOf(await scan(file('lake')))).toEqual({ id: 3, env: 1, day: 3, at: 2 });
    expect(cli(['.', '-c', 'id'], { cwd: table.file('day=1') })).toMatchObject({ stdout: '1\n', stderr: '' });
  });

  test('has nothing fetched of a partition that is ruled out', async (context) => {
    const server = await serve(context, objectsOf(table.path, 'lake/t/'));
    await scan('s3://lake/t/', { where: { day: '2' }, s3: server.s3 });
    expect(server.fetched.map(({ key }) => key).filter((key) => key.endsWith('.parquet'))).toEqual([
      'lake/t/day=2/b.parquet',
    ]);
  });
});

test('a table with no rows counts nothing, and says so', async () => {
  const table = newTable();
  const added = table.data('a.parquet', ['a']);
  table.commit(protocol(), metadata(), added).commit(removalOf(added));
  expect(await scan(table.path, { columns: 'id' })).toMatchObject({
    rows: 0,
    warnings: [expect.stringMatching(/latest version has no file/)],
  });
});

test("a clone reads another table's files, but none of this machine's from a bucket", async (context) => {
  const [source, clone] = [newTable(), newTable()];
  const absolute = (table, name) => ({
    add: { ...table.data(name, [name]).add, path: pathToFileURL(table.file(name)).href },
  });
  clone
    .commit(protocol(), metadata(), absolute(source, 'a b'), absolute(clone, 'c'), absolute(clone, 'd'))
    .commit({ remove: { path: 'd' } });
  const [, [bucket, options]] = await placesOf(context, clone);
  expect(await valuesOf(clone.path, 'id')).toEqual(['a b', 'c']);
  await expect(scan(bucket, options)).rejects.toThrow(refusal('INPUT', /has a file where nuniq cannot read it/));
});

describe('what is not implemented', () => {
  const vector = { storageType: 'u', pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^', offset: 4, cardinality: 1 };
  const thinned = (action) => ({ add: { ...action.add, deletionVector: vector } });
  const mapped = metadata({}, { configuration: { 'delta.columnMapping.mode': 'name' } });
  const widened = (fromType, toType) =>
    metadata({}, { fields: [{ name: 'n', type: toType, metadata: { 'delta.typeChanges': [{ fromType, toType }] } }] });
  function tableWith(change) {
    const table = newTable();
    const added = table.data('a.parquet', ['a']);
    return table.commit(protocol(), metadata(), added).commit(...change(added, table));
  }

  test.for([
    [/a deletion vector in use/, (added) => [protocol('deletionVectors'), thinned(added), removalOf(added)]],
    [/column mapping/, () => [protocol('columnMapping'), mapped]],
    [/column mapping/, () => [{ protocol: { minReaderVersion: 2 } }, mapped]],
    [/the reader feature "catalogManaged"/, () => [protocol('timestampNtz', 'catalogManaged')]],
    [/version 4 of the reader protocol/, () => [{ protocol: { minReaderVersion: 4 } }]],
    [/type widening on "n"/, () => [protocol('typeWidening'), widened('float', 'double')]],
    [/variant type, "v"/, () => [protocol('variantType'), metadata({}, { fields: [{ name: 'v', type: 'variant' }] })]],
  ])('is refused: %s', async ([message, change], context) => {
    for (const [path, options] of await placesOf(context, tableWith(change)))
      await expect(scan(path, options)).rejects.toThrow(refusal('INPUT', message));
  });

  test('is refused when only a checkpoint shows it', async () => {
    const table = newTable();
    await table.checkpoint(`${versionName(7)}.checkpoint.parquet`, [
      protocol('deletionVectors'),
      metadata(),
      thinned(table.data('a', ['a'])),
    ]);
    await expect(scan(table.path)).rejects.toThrow(refusal('INPUT', /a deletion vector in use/));
  });

  test('is no matter while it is not in use', async () => {
    const features = protocol('deletionVectors', 'columnMapping', 'typeWidening', 'variantType');
    const table = tableWith((added) => [features, widened('integer', 'long'), thinned(added), removalOf(added)]);
    table.commit(removalOf(thinned({ add: { path: 'a.parquet' } })), table.data('b.parquet', ['b']));
    expect(await valuesOf(table.path, 'id')).toEqual(['b']);
  });

  const log = (version, ending = 'json') => `_delta_log/${versionName(version)}.${ending}`;
  test.for([
    [/version 0 is missing/, (table) => rmSync(table.file(log(0)))],
    [/version 2 is missing/, (table) => table.file(log(3), '{}')],
    [/02.json: the Delta log is damaged: it is empty/, (table) => table.file(log(2), '')],
    [/02.json: the Delta log is damaged/, (table) => table.file(log(2), '{"remove":{"path":"a.parq')],
    [/lacks a field/, (table) => table.commit({ remove: {} })],
    [/checkpoint.parquet: the Delta log is damaged/, (table) => table.file(log(1, 'checkpoint.parquet'), 'PAR1')],
    [/a.parquet: (no such file|.*404)/, (table) => rmSync(table.file('a.parquet'))],
  ])('damage is an error: %s', async ([message, damage], context) => {
    const table = tableWith(() => []);
    damage(table);
    for (const [path, options] of await placesOf(context, table))
      await expect(scan(path, options)).rejects.toThrow(refusal('INPUT', message));
  });
});

test.for([
  ['an Iceberg', 'metadata/00001-x.metadata.json', ['', '/data', '/data/day=1', '/data/*/*.csv']],
  ['a Hudi', '.hoodie/hoodie.properties', ['', '/data/day=1', '/d*']],
])('%s table is refused by name', async ([kind, mark, endings], context) => {
  const table = newTable();
  table.file(mark, '{}');
  table.file('data/day=1/a.csv', 'id\n1\n');
  for (const [path, options] of await placesOf(context, table)) {
    for (const ending of endings)
      await expect(scan(path + ending, options)).rejects.toThrow(refusal('INPUT', new RegExp(`is ${kind} table`)));
    expect((await scan(`${path}/data/day=1/a.csv`, options)).rows).toBe(1);
  }
});

test('a folder that is only called metadata is read', async () => {
  file('plain/metadata/a.csv', 'id\n1\n');
  expect((await scan(file('plain'))).rows).toBe(1);
});

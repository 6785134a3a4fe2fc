import { symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { HyperLogLog, SketchMap, scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectSame, ids, Random, range, refusal, scratch } from '../support';
import { answerOf, csvOf, duckDb, ndjsonOf, questionOf, rowsOf, sql, TABLE_TYPES } from '../support/questions';
import { outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const of = (values) => new UltraLogLog().addAll(values);
const countsOf = async (...args) =>
  Object.fromEntries(
    [...(await scan(...args)).columns[0].groups].map(([key, one]) => [key, Math.round(one.estimate())]),
  );

test('random questions agree with DuckDB, and give the same bytes from CSV and NDJSON in any blocks', async () => {
  const random = new Random(15);
  const rows = rowsOf(random, 2500);
  const [csv, ndjson] = [file('t.csv', csvOf(rows)), file('t.ndjson', ndjsonOf(rows))];
  const connection = await duckDb();
  await connection.run(`CREATE TABLE t AS FROM read_ndjson(${sql(ndjson)}, columns = ${TABLE_TYPES})`);
  for (let i = 0; i < 150; i++) {
    const { options, query } = questionOf(random);
    const expected = (await connection.runAndReadAll(query)).getRows().sort();
    expect(answerOf(await scan(csv, options), options), query).toEqual(expected);
    const small = scanInBlocks([ndjson], { ...options, threads: 3 }, 2000 + random.below(9000));
    expect(await outcomeOf(small), query).toEqual(await outcomeOf(scan(csv, options)));
  }
});

test('a value or key of several parts is the text that JSON.stringify gives', async () => {
  const odd = 'q"\\\n\x01é\u2028';
  const path = file(
    'parts.ndjson',
    ndjsonOf([
      { a: odd, b: 1, c: '' },
      { a: 'x', b: null, c: 'k' },
    ]),
  );
  const expected = new SketchMap()
    .add(JSON.stringify(['', odd]), JSON.stringify([odd, '1']))
    .addSketch('["k","x"]', of([]));
  const { columns } = await scan(path, { columns: [['a', 'b']], by: ['c', 'a'] });
  expect(columns[0].name).toBe('a+b');
  expectSame(columns[0].groups, expected);
});

test('a real column wins over the syntax', async () => {
  const row = { a: 1, b: 2, 'a+b': 'sum', ts: 0, 'ts:day': 'label', tags: ['x'], 'tags[]': 'plain' };
  for (const path of [file('real.csv', csvOf([row])), file('real.ndjson', ndjsonOf([row]))]) {
    const { columns } = await scan(path, { columns: ['a+b', 'tags[]'], by: 'ts:day' });
    for (const [i, value] of ['sum', 'plain'].entries())
      expectSame(columns[i].groups, new SketchMap().add('label', value));
    expect(await countsOf(path, { columns: 'a', by: { column: 'ts', bucket: 'year' } })).toEqual({ 1970: 1 });
  }
  const late = file('late.ndjson', `${'{"n":1}\n'.repeat(9000)}{"a+b":"sum"}\n`);
  expectSame((await scan(late, { columns: 'a+b' })).columns[0].sketch, of(['sum']));
});

test('with no column named, all but the keys are counted, filters included', async () => {
  const rows = [
    { k: 'a', e: 'buy', u: 1 },
    { k: 'a', e: 'see', u: 2 },
    { k: 'b', e: 'buy', u: 3 },
  ];
  for (const path of [file('all.csv', csvOf(rows)), file('all.ndjson', ndjsonOf(rows))]) {
    const result = await scan(path, { by: 'k', where: { e: 'buy' } });
    expect([result.rows, result.columns.map(({ name }) => name)]).toEqual([2, ['e', 'u']]);
    expectSame(result.columns[1].groups, new SketchMap().add('a', '1').add('b', '3'));
  }
});

test('no name of a column is taken for one that the scan makes for itself', async () => {
  const names = ['\n', '\n\n', '\nfield k', '\nfield e', '\nlist t', '\nfolder d', '\nwatched k', '\nunion 0'];
  const rows = range(3000).map((i) => ({
    ...{ k: `k${i % 2}`, e: 'buy', t: ['x'] },
    ...Object.fromEntries(names.map((name, n) => [name, `${i % (10 + n)}`])),
  }));
  const folder = dirname(dirname(file('feeds/d=1/feeds.ndjson', ndjsonOf(rows))));
  const question = { by: 'k', where: { e: 'buy', 't[]': 'x' } };
  for (const options of [question, { ...question, columns: names }]) {
    const { columns } = await scan(folder, options);
    expect(columns.map(({ name }) => name).filter((name) => name.startsWith('\n'))).toEqual(names);
    for (const name of names) {
      const expected = new SketchMap();
      for (const row of rows) expected.add(row.k, row[name]);
      expectSame(columns.find((column) => column.name === name).groups, expected);
    }
  }
});

describe('arrays', () => {
  test('as JSON, Python and DuckDB write them, of any length', async () => {
    const cells = [
      String.raw`['a\'b', "c", None]`,
      '[d, e f, NULL]',
      String.raw`[ "\u00c9", 1.0, [1, "]"], {"k":"},"} ]`,
      '[]',
      JSON.stringify(ids(5000)),
    ];
    const path = file('lists.csv', csvOf(cells.map((tags) => ({ k: 'x', tags }))));
    const values = ["a'b", 'c', 'd', 'e f', 'é', '1.0', '[1, "]"]', '{"k":"},"}', ...ids(5000)];
    expectSame(
      (await scan(path, { columns: 'tags[]', by: 'k', ignoreCase: true })).columns[0].groups.get('x'),
      of(values),
    );
    expect((await scan(path, { columns: 'k', by: 'tags[]' })).columns[0].groups.size).toBe(values.length + 1);
  });

  test('a single value is one element, with a warning, and a broken array is a bad row', async () => {
    const path = file('odd.csv', 'n,tags\n1,[a]\n2,b\n3,[c\n');
    await expect(scan(path, { columns: 'tags[]' })).rejects.toEqual(
      refusal('INPUT', /line 4: "\[c" in "tags" is not an array/),
    );
    const { columns, warnings } = await scan(path, { columns: 'tags[]', skipBadRows: true });
    expectSame(columns[0].sketch, of(['a', 'b']));
    expect(warnings[1]).toMatch(/line 3, had no array/);
  });
});

describe('filters', () => {
  const passing = async (values, condition, options) => {
    const path = file('values.csv', csvOf(values.map((v, n) => ({ n, v }))));
    return Object.keys(await countsOf(path, { columns: 'n', by: 'v', where: { v: condition }, ...options })).sort();
  };

  test('numbers compare exactly, however long or spelt', async () => {
    const values = [
      '9007199254740992',
      '9007199254740993',
      '0.9007199254740993e16',
      '-1e400',
      'Infinity',
      'NaN',
      '',
      '09',
    ];
    expect(await passing(values, { gt: 2n ** 53n })).toEqual(['0.9007199254740993e16', '9007199254740993', 'Infinity']);
    expect(await passing(['-0', '0.00', '.5', '-.5', '+0e9', '1e-9'], { gte: 0, lte: '0' })).toEqual([
      '+0e9',
      '-0',
      '0.00',
    ]);
    expect(await passing(['-2', '-10', '-1.5'], { lt: -1.5 })).toEqual(['-10', '-2']);
  });

  test('equality is of text, as the scan edits it', async () => {
    expect(await passing(['1', '1.0'], 1, { asText: true })).toEqual(['1']);
    expect(await passing(['1', '1.0', '1.00', '01', '1.1', '1.10'], [1, '1.1'])).toEqual(['1', '1.0', '1.00', '1.1']);
    expect(await passing([' ÉΣ', 'b'], ['éσ ', 'c'], { ignoreCase: true, trim: true })).toEqual(['éσ']);
  });

  test('a value that has no such order is a bad row, unless equality drops the row', async () => {
    const path = file('na.csv', 'k,v,u\na,5,x\nb,N/A,y\n');
    await expect(scan(path, { where: { v: { gt: 1 } } })).rejects.toEqual(
      refusal('INPUT', /line 3: "N\/A" in "v" is not a number/),
    );
    expect(await scan(path, { where: { v: { gt: 1 }, k: 'a' } })).toMatchObject({ rows: 1, warnings: [] });
    expect(await scan(path, { where: { k: "'a'" } })).toMatchObject({
      rows: 0,
      warnings: [expect.stringMatching(/^no row passed the filters: none has k='a'/)],
    });
  });

  test('the first bad row is the error, whatever finds it', async () => {
    const path = file(
      'two.csv',
      Buffer.from('ts,v,u\n2026-01-01,1,a\nsoon,1,b\n2026-01-01,x,c\n2026-01-01,1,\xff\n', 'latin1'),
    );
    const options = { columns: 'u', by: 'ts:day', where: { v: { gt: 0 } }, encoding: 'utf-8' };
    for (const blockBytes of [5, 999]) {
      await expect(scanInBlocks([path], options, blockBytes)).rejects.toEqual(
        refusal('INPUT', /line 3: "soon" in "ts" is not a time.*--time-format/),
      );
      expect(await scanInBlocks([path], { ...options, skipBadRows: true }, blockBytes)).toMatchObject({
        rows: 1,
        badRows: 3,
      });
    }
  });
});

describe('folders', () => {
  file('lake/date=2026-01-05/region=EU%2FWest/b.csv', 'user,n\nann,1\nbob,1\n');
  file('lake/date=2026-01-05/region=__HIVE_DEFAULT_PARTITION__/a.ndjson.gz', gzipSync('{"user":"cy"}\n'));
  file('lake/date=2026-01-12/region=US/a.csv', 'user,n\nann,2\n');
  for (const name of ['_SUCCESS', '.a.crc', '_temporary/0/a.csv', '.git/x']) file(`lake/${name}`, 'PK\x03\x04');
  symlinkSync(file('lake'), file('lake/date=2026-01-12/loop'), 'junction');

  test('are read recursively, and their names are columns', async () => {
    expect(await countsOf(file('lake'), { columns: 'user', by: 'region' })).toEqual({ '': 1, 'EU/West': 2, US: 1 });
    expect(await countsOf(file('lake'), { columns: 'user', by: 'date:week' })).toEqual({
      '2026-01-05': 3,
      '2026-01-12': 1,
    });
    expect((await scan(file('lake'))).columns.map(({ name }) => name)).toEqual(['user', 'n', 'date', 'region']);
  });

  test('a filter on one skips whole files', async () => {
    file('days/day=1/a.txt', 'ann\nbob\n');
    file('days/day=10/a.txt', 'PK\x03\x04');
    expect(await countsOf(file('days'), { by: 'day', where: { day: { lt: 2 } } })).toEqual({ 1: 2 });
    expect((await scan(file('days'), { where: { day: 3 } })).warnings).toEqual([
      'no row passed the filters: none has day=3; "day" has values such as "1", "10"',
    ]);
    const named = [file('named/day=1/a.csv', 'u,n\na,1\n'), file('named/day=2/a.csv', 'u,n\nb,"1\n')];
    expect((await scan(named, { where: { day: 1 } })).rows).toBe(1);
  });

  test("a file's own column wins, except over a folder that the scan found", async () => {
    const path = file('own/user=me/a.csv', 'user,n\nann,1\nbob,1\n');
    for (const input of [path, file('own/user=me')])
      expectSame((await scan(input, { columns: 'user' })).columns[0].sketch, of(['ann', 'bob']));
    expect((await scan(file('own'), { columns: 'user' })).warnings).toEqual([
      expect.stringMatching(/names of folders/),
    ]);
  });

  test('one with nothing to read is an error', async () => {
    file('bare/_SUCCESS', '');
    await expect(scan(file('bare'))).rejects.toEqual(refusal('INPUT', /has no files/));
  });
});

describe('roll-ups', () => {
  const stored = (rows) => file('stored.ndjson', ndjsonOf(rows));

  test('sketches of mixed settings unite at the coarsest, or as named', async () => {
    const sketches = [
      new UltraLogLog({ precision: 16 }).addAll(ids(9e4)),
      new HyperLogLog({ precision: 15 }).addAll(ids(9, 1e6)),
      null,
    ];
    const path = stored(sketches.map((sketch) => ({ k: 'a', sketch })));
    const all = [...ids(9e4), ...ids(9, 1e6)];
    expectSame(
      (await scan(path, { union: 'sketch', ignoreCase: true })).columns[0].sketch,
      new HyperLogLog({ precision: 15 }).addAll(all),
    );
    const { groups } = (await scan(path, { union: 'sketch', by: 'k', precision: 10 })).columns[0];
    expectSame(groups.get('a'), new HyperLogLog({ precision: 10 }).addAll(all));
    await expect(scan(path, { union: 'sketch', precision: 18 })).rejects.toEqual(refusal('INCOMPATIBLE'));
    await expect(scan(stored([{ s: of([1]) }, { s: new UltraLogLog({ seed: 1 }) }]), { union: 's' })).rejects.toEqual(
      refusal('INCOMPATIBLE', /seed/),
    );
  });

  test('a damaged sketch is a bad row', async () => {
    const good = of(['a']).toJSON();
    const path = stored([good, 'text', good.slice(0, -4), new SketchMap()].map((sketch) => ({ sketch })));
    await expect(scan(path, { union: 'sketch' })).rejects.toEqual(refusal('INPUT', /line 2: a value is not a sketch/));
    expect(await scan(path, { union: 'sketch', skipBadRows: true })).toMatchObject({ rows: 1, badRows: 3 });
  });

  test('regroup gives the map of a direct count', () => {
    const [fine, coarse] = [new SketchMap({ precision: 8 }), new SketchMap({ precision: 8 })];
    for (const i of range(5000)) {
      fine.add(JSON.stringify([`${i % 97}`, `${i % 3}`]), i);
      if (i % 3 > 0) coarse.add(`${i % 3}`, i);
    }
    expectSame(
      fine.regroup((key) => (key.endsWith('"0"]') ? undefined : JSON.parse(key)[1])),
      coarse,
    );
    expect(() => fine.regroup(() => 1)).toThrow(refusal('INVALID_VALUE', /key/));
  });
});

test.each([
  [{ by: 'ts:fortnight' }, 'INVALID_OPTION', /minute, hour, day, week, month, year/],
  [{ by: { column: 'ts', bucket: 'days' } }, 'INVALID_OPTION', /'week'/],
  [{ by: 'time:day' }, 'INPUT', /no column "time"; the columns are "ts", "user"/],
  [{ columns: 'user+prodcut' }, 'INPUT', /no column "prodcut"/],
  [{ where: { usr: 'a' } }, 'INPUT', /no column "usr"/],
  [{ where: { user: { like: 'a' } } }, 'INVALID_OPTION', /'gte'/],
  [{ where: { user: undefined } }, 'INVALID_OPTION', /filter on "user"/],
  [{ where: 'user=a' }, 'INVALID_OPTION', /an object/],
  [{ where: { ts: { gt: '03/04/2026' } } }, 'INVALID_OPTION', /--time-format/],
  [{ where: { ts: { gt: '2026-02-30' } } }, 'INVALID_OPTION', /not a valid time/],
  [{ by: 'ts:day', timeZone: 'Europe/Pariss' }, 'INVALID_OPTION', /Europe\/Paris/],
  [{ by: 'ts:day', timeFormat: '%Y %Q' }, 'INVALID_OPTION', /unknown code/],
  [{ by: 'ts:day', timeFormat: '%d/%M/%Y' }, 'INVALID_OPTION', /no month/],
  [{ by: 'ts', timeZone: 'UTC' }, 'INVALID_OPTION', /time bucket/],
  [{ union: 'user', columns: 'ts' }, 'INVALID_OPTION', /union/],
  [{ columns: 'ts[]', by: 'user[]' }, 'INVALID_OPTION', /one array/],
])('%j is refused before any row is read', async (options, code, message) => {
  await expect(scan(file('bad.csv', 'ts,user\n1,a\n2,b\n3,"open\n'), options)).rejects.toEqual(refusal(code, message));
});

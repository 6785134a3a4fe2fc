import { createReadStream } from 'node:fs';
import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectSame, ids, isolated, refusal, scratch } from '../support';

const file = scratch();
const of = (values) => new UltraLogLog().addAll(values);
const counts = ({ columns }) =>
  Object.fromEntries(columns.map(({ name, sketch }) => [name, Math.round(sketch.estimate())]));

const NAMES = ['Zoë', 'café €', ' padded ', 'Ann', 'ann'];
const table = (delimiter = ',', header = ['id', 'user name', 'n']) =>
  `${[header, ...NAMES.map((name, i) => [i, name, 'x'])].map((row) => row.join(delimiter)).join('\n')}\n`;

const ENCODINGS = {
  plain: (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last newline': (text) => text.slice(0, -1),
  'blank lines': (text) => `\n${text}\n\n`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'a hole at its start': (text) => '\0'.repeat(3 << 20) + text,
  'a hole before its last line, and one after': (text) => text.replace(/.*\n$/, `${'\0'.repeat(999)}$&\0\0\0`),
  gzip: (text) => gzipSync(text),
  'gzip in two members': (text) => Buffer.concat([gzipSync(text.slice(0, 9)), gzipSync(text.slice(9))]),
};

describe('files as people save them give the sketch of the clean file', () => {
  const ndjson = NAMES.map((name) => `${JSON.stringify({ user: { name } })}\n`).join('');

  test.each(Object.entries(ENCODINGS))('%s', async (_, saved) => {
    for (const [name, text, columns] of [
      ['list.txt', `${NAMES.join('\n')}\n`],
      ['table.csv', table(), 'user name'],
      ['events.ndjson', ndjson, 'user.name'],
    ]) {
      const result = await scan(file(name, saved(text)), { columns });
      expectSame(result.columns[0].sketch, of(NAMES));
      expect(result.rows).toBe(NAMES.length);
    }
  });

  test.each([
    ['utf-16le', (text) => Buffer.from(text, 'utf16le')],
    ['utf-16be', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['windows-1252', (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1')],
  ])('%s with no mark, once it is named', async (encoding, saved) => {
    for (const [name, text, columns] of [
      ['list.txt', `${NAMES.join('\n')}\n`],
      ['table.csv', table(',', ['id', 'größe', 'n']), 'größe'],
      ['events.ndjson', ndjson, 'user.name'],
    ]) {
      await expect(scan(file(name, saved(text)), { columns })).rejects.toEqual(refusal('INPUT', /--encoding/));
      expectSame((await scan(file(name), { columns, encoding })).columns[0].sketch, of(NAMES));
    }
  });

  test.each([
    ...[';', '\t', '|'].map((delimiter) => [`delimiter ${JSON.stringify(delimiter)}`, table(delimiter)]),
    ["Excel's sep= line", `sep=;\n${table(';')}`],
    ['a title', `Monthly report\n\n${table()}`],
    ['a title padded with commas', `Monthly report,,\n,,\n${table()}`],
    ['another case and spaces', table(',', ['ID', ' User Name ', 'N'])],
    ['a line of spaces', table().replace('\n1,', '\n  \n1,')],
    ['a stray zero byte', table().replace('x', 'x\0')],
    ['quotes everywhere', table().replace(/[^,\n]+/g, '"$&"')],
  ])('%s', async (_, text) => {
    for (const columns of ['user name', undefined]) {
      const result = await scan(file('table.csv', text), { columns });
      expectSame(result.columns[columns ? 0 : 1].sketch, of(NAMES));
    }
  });

  test('JSON escapes', async () => {
    const escaped = ndjson.replace(/[ëé€n]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
    expectSame((await scan(file('escaped.jsonl', escaped), { columns: 'user.name' })).columns[0].sketch, of(NAMES));
  });
});

test('a header of two rows', async () => {
  const twoRows = file('two-rows.csv', 'Person,,,Order\nid,name,city,total\n1,a,b,2\n2,a,c,3\n');
  expect(counts(await scan(twoRows, { columns: 'name' }))).toEqual({ name: 1 });
  expect((await scan(twoRows)).warnings).toEqual([expect.stringMatching(/took line 2 as the header/)]);
});

test('values are trimmed or folded only on request', async () => {
  const path = file('list.txt', 'Ann\nann\n ann\t\nÉ\né\n \n');
  const count = async (options) => Math.round((await scan(path, options)).columns[0].sketch.estimate());
  expect([await count({}), await count({ trim: true }), await count({ ignoreCase: true })]).toEqual([6, 4, 4]);
  expectSame((await scan(path, { trim: true, ignoreCase: true })).columns[0].sketch, of(['ann', 'é']));
});

test('an id is one value in every format, and empty cells, nulls and missing fields are skipped', async () => {
  const paths = [
    file('a.csv', 'id,n\n7,1\n,2\n'),
    file('b.ndjson', '{"id":7}\n{"id":null}\n{}\n{"id":"8"}\n{"id":""}\n'),
  ];
  expectSame((await scan(paths, { columns: 'id' })).columns[0].sketch, of(['7', '8']));
});

test('all columns, several, by position, or from files in another order', async () => {
  const path = file('table.csv', table());
  expect(counts(await scan(path))).toEqual({ id: 5, 'user name': 5, n: 1 });
  expect(counts(await scan(createReadStream(path), { columns: ['n', 'id'] }))).toEqual({ n: 1, id: 5 });
  expect(counts(await scan(path, { header: false }))).toEqual({ 1: 6, 2: 6, 3: 2 });
  expect(counts(await scan([path, file('more.tsv', 'N\tID\ny\t9\n')]))).toEqual({ id: 6, 'user name': 5, n: 2 });
  expect(counts(await scan(file('empty.csv', ''), { columns: 'id' }))).toEqual({ id: 0 });
});

describe('bad input is never a count', () => {
  const gzipped = gzipSync(ids(100_000).join('\n'));

  test.each([
    ['a.csv', 'id,name\n1,a\n', { columns: 'nmae' }, /a\.csv: there is no column "nmae"; the columns are "id", "name"/],
    ['a.csv', 'id,name\n1,a\n', { by: 'key' }, /no column "key"/],
    ['a.jsonl', '{"a":{"b":1}}\n', { columns: 'a.c' }, /no column "a.c"; the columns are .*"a.b"/],
    ['a.csv', 'id,name\n1,"a\nb"\n2,"open\n3,c\n', {}, /a\.csv: line 4: a quote is never closed/],
    ['a.csv', 'id,name\n1,a\n2,b\n3,c,d\n', {}, /line 4: the row has 3 fields/],
    ['a.csv', 'Id,ID\n1,2\n', { columns: 'id' }, /ambiguous/],
    ['a.csv', 'a,b;c\n1,2;3\n', {}, /delimiter is ambiguous/],
    ['a.jsonl', '{"a":1}\n\n{"a":}\n', {}, /a\.jsonl: line 3: the line is not valid JSON/],
    ['a.gz', gzipped.subarray(0, -9000), {}, /a\.gz: line \d{5}: the gzip data is cut off/],
    ['a.gz', Buffer.from(gzipped).fill(1, gzipped.length - 8), {}, /gzip data is damaged/],
    ['a.txt', Buffer.from('a\n\xff\n', 'latin1'), { encoding: 'utf-8' }, /line 2: .*not valid UTF-8/],
    ['a.xlsx', 'PK\x03\x04rest', {}, /xlsx/],
    ['a.lz4', '\x04\x22\x4d\x18rest', {}, /LZ4/],
    ['a.json', '[\n {"a": 1},\n 2\n]', {}, /element 2: the element is not a JSON object/],
    ['a.json', '[{"a": 1}] x', {}, /followed by something else/],
    ['a.bin', 'ab\0cdefghijklmnopqrstuvwxyz', {}, /binary/],
    ['a.nuniq', of([1]).toBuffer(), {}, /saved sketch/],
  ])('%s, case %#', async (name, content, options, message) => {
    await expect(scan(file(name, content), options)).rejects.toEqual(refusal('INPUT', message));
  });

  test('a line number is right across chunks and threads', async () => {
    const path = file('long.csv', `id,n\n${ids(400_000).join(',"1\n2"\n')},"\n`);
    await expect(scan(path, { threads: 3 })).rejects.toEqual(refusal('INPUT', /line 800000: a quote/));
  });

  test('skipBadRows goes on, and says how many', async () => {
    const result = await scan(file('a.csv', 'id,n\n1,a\n2,"open\n3,c\n4,d,e\n5,f\n'), {
      columns: 'id',
      skipBadRows: true,
    });
    expectSame(result.columns[0].sketch, of(['1', '3', '5']));
    expect(result).toMatchObject({
      rows: 3,
      badRows: 2,
      warnings: [expect.stringMatching(/2 bad rows, the first at line 3/)],
    });
  });
});

describe('a long scan', () => {
  const path = file('long.txt', ids(900_000).join('\n'));

  test('reports progress to the end', async () => {
    const seen = [];
    await scan(path, { onProgress: (progress) => seen.push(progress) });
    expect(seen.length).toBeGreaterThan(3);
    expect(seen.at(-1)).toEqual({ bytes: seen[0].totalBytes, totalBytes: seen[0].totalBytes, rows: 900_000 });
  });

  test('can be aborted, also while its stream is silent', async () => {
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error('enough'));
    await expect(scan(path, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
    const silent = new PassThrough();
    await expect(scan(silent, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(silent.destroyed).toBe(true);
  });

  test('needs no more memory for ten times the input', () => {
    const [small, large] = [100, 1000].map((megabytes) =>
      isolated(`
        const block = Buffer.from('0123456789abcdefghi\\n'.repeat(50000));
        async function* blocks() { for (let i = 0; i < ${megabytes}; i++) yield block; }
        nuniq.scan(blocks(), { threads: 2 }).then(() => console.log(process.resourceUsage().maxRSS));`),
    );
    expect(large - small).toBeLessThan(15_000);
  });
});

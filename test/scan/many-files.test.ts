// Files that borrow the plan of the one before must give what they give when each is planned.

import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { scan, UltraLogLog, union } from 'nuniq';
import { expect, test } from 'vitest';
import { CLI, expectSame, ids, range, refusal, scratch } from '../support';

const file = scratch();
let folders = 0;

function folderOf(contents, extension) {
  const root = file(`many-${folders++}`);
  const paths = contents.map((content, i) => {
    const folder = join(root, `part=${String(i).padStart(4, '0')}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `a.${extension}`), content);
    return join(folder, `a.${extension}`);
  });
  return { root, paths };
}

const csvOf = (i) =>
  `user,note\n${ids(20, 20 * i)
    .map((id) => `${id},x\n`)
    .join('')}`;
const parquetOf = (columns) =>
  Buffer.from(parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })) }));
const ndjsonOf = (i) =>
  ids(20, 20 * i)
    .map((user) => `${JSON.stringify({ user })}\n`)
    .join('');
const USUAL = {
  ndjson: range(20).map(ndjsonOf),
  'csv.gz': range(20).map((i) => gzipSync(csvOf(i))),
  'ndjson.gz': range(20).map((i) => gzipSync(ndjsonOf(i))),
  csv: range(20).map(csvOf),
  parquet: range(20).map((i) => parquetOf({ user: ids(9, 9 * i), note: ids(9) })),
};

test.each([
  ['columns in another order', 'csv', 'note,user\nx,a\n'],
  ['a longer header', 'csv', 'user,notes\nb,c\n'],
  ['backslash escapes', 'csv', `user,note\n${'a,b\n'.repeat(9)}${'"c\\"d",e\n'.repeat(9)}`],
  ['short rows', 'csv', 'user,note\na\nb,c\n'],
  ['a byte-order mark', 'csv', '\ufeffuser,note\na,b\n'],
  ['no rows', 'csv', 'user,note\n'],
  ['a null marker', 'csv', 'user,note\nNULL,b\n'],
  ['no compression', 'csv.gz', csvOf(50)],
  ['another header inside', 'csv.gz', gzipSync('note,user\nx,a\n')],
  ['a name in another case', 'ndjson', '{"User":"a"}\n'],
  ['the name only further down', 'ndjson.gz', gzipSync('{"User":"a"}\n{"user":"b"}\n')],
  ['an array', 'ndjson', '[{"user":"a"}]'],
  ['UTF-16', 'ndjson', Buffer.from('\ufeff{"user":"a"}\n', 'utf16le')],
  ['another schema', 'parquet', parquetOf({ note: ['x'], user: ['a'] })],
])('one file with %s', async (_, extension, odd) => {
  const { root, paths } = folderOf([...USUAL[extension], odd, ...USUAL[extension].slice(0, 3)], extension);
  const alone = await Promise.all(paths.map((path) => scan(path, { columns: 'user' })));
  let progress = { bytes: 0 };
  const onProgress = (step) => {
    progress = step;
  };
  const together = await scan(root, { columns: 'user', threads: 2, onProgress });
  expectSame(together.columns[0].sketch, union(alone.map(({ columns }) => columns[0].sketch)));
  expect(together.warnings).toEqual(alone.flatMap(({ warnings }) => warnings));
  expect(progress.bytes).toBe(paths.reduce((sum, path) => sum + readFileSync(path).length, 0));
});

test.each(Object.keys(USUAL))('each %s file has the values of its own folder', async (extension) => {
  const { root } = folderOf(USUAL[extension], extension);
  const { groups } = (await scan(root, { columns: 'user', by: 'part', where: { part: { gte: 2 } } })).columns[0];
  const size = extension === 'parquet' ? 9 : 20;
  expect(groups.size).toBe(18);
  expectSame(groups.get('0017'), new UltraLogLog().addAll(ids(size, 17 * size)));
});

test.each([
  ['csv', `${csvOf(0)}a,b,c\n`, /part=0020.a\.csv: line 22/],
  ['csv.gz', USUAL['csv.gz'][0].subarray(0, -3), /part=0020.a\.csv\.gz: line 22: the gzip data is cut off/],
  ['parquet', USUAL.parquet[0].subarray(0, -1), /part=0020.a\.parquet: does not end as a Parquet file does/],
])('the first bad %s file gives the error', async (extension, bad, message) => {
  const { root } = folderOf([...USUAL[extension], bad, ...USUAL[extension], bad], extension);
  await expect(scan(root, { columns: 'user' })).rejects.toEqual(refusal('INPUT', message));
});

test('thousands of files need few descriptors', () => {
  const { root } = folderOf(
    range(2000).map((i) => csvOf(i % 5)),
    'csv',
  );
  const command = ['-c', 'ulimit -n 40; exec "$@"', 'sh', process.execPath, CLI, root, '-c', 'user', '--threads', '2'];
  expect(spawnSync('sh', command, { encoding: 'utf8' })).toMatchObject({ stdout: '100\n', stderr: '' });
});

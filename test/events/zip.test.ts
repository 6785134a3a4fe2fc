import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, expectSame, ids, Random, range, refusal, scratch } from '../support';
import { outcomeOf } from '../support/scanning';
import { zipOf } from '../support/zip';

const file = scratch();
const csvOf = (users) => `user,n\n${users.map((user, i) => `${user},${i % 7}\n`).join('')}`;
const MEMBERS = {
  'day=1/a.csv': csvOf(ids(60_000)),
  'day=1/é.ndjson': `\ufeff${ids(9000, 59_000)
    .map((user) => `{"user":"${user}","n":1}\n`)
    .join('')}`,
  'day=2/b.csv.gz': gzipSync(csvOf(ids(30_000, 100_000))),
  'day=2/c.parquet': Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'user', data: ids(9000, 200_000) }] })),
  'day=3/d.csv': Buffer.from(`\ufeff${csvOf(ids(5000, 300_000))}`, 'utf16le'),
  'day=3/e.csv': csvOf(['x']),
};
for (const [name, content] of Object.entries(MEMBERS)) file(`folder/${name}`, content);

describe.each([
  ['deflated', {}],
  ['stored', { method: 0 }],
  ['ZIP64', { isLong: true }],
  ['streamed', { isStreamed: true, comment: 'PK\x05\x06, and a comment that goes on and on' }],
])('a %s zip file', (name, how) => {
  const zip = file(`${name}.zip`, zipOf({ ...MEMBERS, 'day=1/': '', '__MACOSX/._a.csv': '\0\x05' }, how));

  test.each([{}, { by: 'day', where: { day: { gte: 2 } } }, { include: '*.csv', exclude: 'e.*' }])(
    'counts as the folder of its members does, with %j',
    async (options) => {
      const expected = await outcomeOf(scan(file('folder'), { columns: 'user', ...options }));
      expect(expected.rows).toBeGreaterThan(40_000);
      expect(await outcomeOf(scan(zip, { columns: 'user', ...options }))).toEqual(expected);
    },
  );
});

test('zip files in a folder are opened, whatever they are called, and nothing is written', async () => {
  file('drop/1.zip', zipOf({ 'a.csv': csvOf(['a']), 'empty.csv': '' }));
  file('drop/2', zipOf({ '../../b.csv': csvOf(['b']) }));
  const { columns, warnings } = await scan(file('drop'), { columns: 'user' });
  expectSame(columns[0].sketch, new UltraLogLog().addAll(['a', 'b']));
  expect(warnings).toEqual([expect.stringMatching(/1\.zip\/empty\.csv: skipped, because it is empty/)]);
  expect(readdirSync(file('drop'))).toEqual(['1.zip', '2']);
});

test('an error names the member and its line', async () => {
  const zip = file('bad.zip', zipOf({ 'a.csv': `${csvOf(ids(50_000))}1,2,3\n` }));
  await expect(scan(zip, { columns: 'user' })).rejects.toEqual(refusal('INPUT', /bad\.zip\/a\.csv: line 50002: /));
});

const good = zipOf({ 'a.txt': ids(20_000).join('\n') });
const entryAt = good.lastIndexOf('PK\x01\x02');
const flipped = (bytes, at, bits = 1) => Buffer.from(bytes).fill(bytes[at] ^ bits, at, at + 1);

test.each([
  ['book.xlsx', zipOf({ '[Content_Types].xml': 'x', 'xl/workbook.xml': 'x' }), /is an Excel \(xlsx\) workbook/],
  ['book.ods', zipOf({ mimetype: 'x', 'content.xml': 'x' }), /is an OpenDocument workbook/],
  ['locked.zip', flipped(good, entryAt + 8), /the member "a.txt" is encrypted/],
  ['deflate64.zip', flipped(good, entryAt + 10), /the member "a.txt" is compressed with Deflate64/],
  ['cut.zip', good.subarray(0, -30), /cut off, or still being written/],
  ['crc.zip', flipped(good, entryAt + 16), /a\.txt: .*its checksum is wrong/],
  ['stored.zip', flipped(zipOf({ 'a.txt': 'abc' }, { method: 0 }), 36), /its checksum is wrong/],
  ['empty.zip', zipOf({}), /has no files/],
  ['inner.zip', zipOf({ 'a.zip': good }), /inner\.zip\/a\.zip: is a zip archive/],
  ['a b.xz', Buffer.from('\xfd7zXZ\0\0', 'latin1'), /xz -dc '.*a b\.xz' \| nuniq/],
  ['a.bz2', 'BZh91AY&SY', /bzip2 -dc .*a\.bz2 \| nuniq/],
  ['a.tar.bz2', 'BZh91AY&SY', /tar -xOf .*a\.tar\.bz2 \| nuniq/],
])('%s is refused by name, even if bad rows are skipped', async (name, content, message) => {
  await expect(scan(file(name, content), { skipBadRows: true })).rejects.toEqual(refusal('INPUT', message));
});

test('the pipe that is given for a tar file works, and a zip file in a pipe is refused', () => {
  file('tarred/a.txt', 'a\nb\n');
  execFileSync('tar', ['-czf', file('a.tar.gz'), '-C', file('tarred'), 'a.txt']);
  const [, command] = /as in: (.*) \| nuniq/.exec(cli([file('a.tar.gz')]).stderr);
  expect(cli([], { input: execFileSync('sh', ['-c', command]) }).stdout).toBe('2\n');
  expect(cli([], { input: good }).stderr).toMatch(/read from its end, so give its own path/);
});

test('any damaged byte gives an error, a warning or the right count', async () => {
  const bytes = zipOf({ a: 'a\nb\n'.repeat(9), b: 'c\n' }, { isLong: true });
  const expected = await outcomeOf(scan(file('whole.zip', bytes)));
  const random = new Random(24);
  for (const at of range(bytes.length - 4, 4)) {
    const path = file('hurt.zip', flipped(bytes, at, 1 + random.below(255)));
    const outcome = await outcomeOf(scan(path));
    // A name has no checksum, and one that starts with a dot or ends in a slash is passed over.
    const isName = /[ab]/.test(String.fromCharCode(bytes[at]));
    if (outcome.code !== undefined) expect(outcome.code).toMatch(/^ERR_NUNIQ_(INPUT|LIMIT)$/);
    else if (outcome.warnings.length === 0 && !isName) expect(outcome, `byte ${at}`).toEqual(expected);
  }
});

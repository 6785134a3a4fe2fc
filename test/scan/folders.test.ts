// Which files a folder or a pattern stands for.
import { symlinkSync } from 'node:fs';
import { scan } from 'nuniq';
import { expect, test } from 'vitest';
import { refusal, scratch } from '../support';

const file = scratch();
const NAMES = [
  'a.csv',
  'b (1).csv',
  'c.tsv',
  'old/d.csv',
  'y=1/e.csv',
  'y=1/old/f.csv',
  'y=2/g.tsv',
  '.h.csv',
  '_i.csv',
  '_temporary/j.csv',
];
for (const name of NAMES) file(`in/${name}`, `name\n${/(\w)[^/]*$/.exec(name.replace('_', ''))[1]}\n`);

file('in/_SUCCESS', '{}');

async function read(input, options) {
  const { columns, warnings } = await scan(input, { columns: 'name', by: 'name', ...options });
  return [[...columns[0].groups.keys()].join(''), ...warnings];
}

test.each([
  ['', {}, 'abcdefg'],
  ['', { include: '*.csv' }, 'abdefi'],
  ['', { include: ['*.tsv', 'b (1).*'] }, 'bcg'],
  ['', { include: '*.{csv,tsv}', exclude: 'old' }, 'abcegi'],
  ['', { exclude: '/old/' }, 'abcefg'],
  ['', { exclude: 'y=*/**' }, 'abcd'],
  ['', { include: 'y=1/*.csv' }, 'e'],
  ['', { include: 'old' }, 'df'],
  ['/*.csv', {}, 'abi'],
  ['/**/*.csv', {}, 'abdefi'],
  ['/**', { exclude: '*.csv' }, 'cg'],
  ['/*/?.[ct]sv', {}, 'deg'],
  ['/y=*', {}, 'efg'],
  ['/y=*/', { where: { y: 2 } }, 'g'],
  ['/{old,y=1/old}/*', {}, 'df'],
  ['/_*.csv', {}, 'i'],
  ['/.*', {}, 'h'],
])('in%s with %j', async (pattern, options, expected) => {
  expect(await read(file('in') + pattern, options)).toEqual([expected]);
});

test('a file whose name looks like a pattern is that file', async () => {
  file('odd/a1.csv', 'name\na\n');
  expect(await read(file('odd/a[1].csv', 'name\nb\n'))).toEqual(['b']);
});

test('what is plainly not data is skipped with a warning, unless it is asked for', async () => {
  file('out/a.csv', 'name\na\n');
  for (const name of ['b.csv.tmp', 'c.TMP', 'part.tmp/d.csv']) file(`out/${name}`, `name\n${name[0]}\n`);
  for (const name of ['e.parquet', 'f_$folder$', '_SUCCESS']) file(`out/${name}`, '');
  symlinkSync('gone', file('out/g.tmp'));
  const warnings = [
    /b\.csv\.tmp: skipped, .* written .*4 files in all/,
    /f_\$folder\$: skipped/,
    /e\.parquet: skipped, because it is empty$/,
  ];
  for (const input of [file('out'), file('out/*')])
    expect(await read(input)).toEqual(['a', ...warnings.map((pattern) => expect.stringMatching(pattern))]);
  expect(await read(file('out'), { include: '*.csv', exclude: 'part.*' })).toEqual(['a']);
  expect(await read(file('out'), { include: '*.csv.tmp', exclude: ['part.*', 'g.*'] })).toEqual(['b']);
  expect(await read(file('out/b.csv.tmp'))).toEqual(['b']);
  file('blank/a.csv', '');
  expect(await read(file('blank'))).toEqual(['', expect.stringMatching(/it is empty/)]);
});

test('a choice that leaves nothing, or has nothing to choose among, is an error', async () => {
  const named = file('in/a.csv');
  file('busy/a.tmp', 'name\n');
  for (const [input, options, code, message] of [
    [file('in/*.json'), {}, 'INPUT', /\*\.json: no such file, and none matches/],
    [`${file('in')}/gone/*.csv`, {}, 'INPUT', /gone.*no such file/],
    [file('in'), { include: '*.json' }, 'INPUT', /has no files once --include/],
    [file('busy'), {}, 'INPUT', /has no files, but for the likes of .*a\.tmp/],
    [named, { exclude: 'x' }, 'INVALID_OPTION', /--exclude .* no input is one/],
    [file('in'), { include: '' }, 'INVALID_OPTION', /include must be a pattern/],
  ])
    await expect(scan(input, options)).rejects.toEqual(refusal(code, message));
  expect(await read([named, file('in/y=2')], { include: '*.tsv' })).toEqual([
    'ag',
    expect.stringMatching(/a\.csv: it is named/),
  ]);
});

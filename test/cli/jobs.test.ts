// What a nightly job relies on: its output file, and flags that are never ignored.
import { spawnSync } from 'node:child_process';
import { linkSync, openSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { SketchMap, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { CLI, cli, ids, onTerminal, range, scratch } from '../support';
import { fileOfPages, plain } from '../support/parquet';

const file = scratch();
const run = (args, options) => cli(args.split(' '), { cwd: file(), ...options });
const textOf = (name) => readFileSync(file(name), 'utf8');
const failure = (status, message) => ({ status, stdout: '', stderr: expect.stringMatching(message) });

file('in/a.csv', 'ts,user\n2026-01-05,ann\n2026-01-05,bob\n2026-01-12,ann\n');
file('b.csv', 'user\nann\ncy\n');
file('dump.tsv', 'user\tn\nann\t1\nbob\n');
file('list.txt', 'ann\n');
file('e.ndjson', '{"user":"ann"}\n');
file('t.parquet', fileOfPages([{ count: 1, bytes: plain(['ann']) }]));
file('saved/a.nuniq', new UltraLogLog().addAll(['ann', 'bob']).toBuffer());
file('saved/b.nuniq', new UltraLogLog().addAll(['ann']).toBuffer());
file('map.nuniq', new SketchMap().add('k', 'ann').toBuffer());

describe('--output', () => {
  test.each([
    ['in -c user', 'distinct\n2\n'],
    ['in -c user --by ts:week', 'ts,distinct\n2026-01-05,2\n2026-01-12,1\n'],
    ['merge saved/*.nuniq', 'distinct\n2\n'],
    ['merge map.nuniq', 'key,distinct\nk,1\n'],
    ['retention in -c user --by ts:week', 'cohort,size,+1\n2026-01-05,2,1\n2026-01-12,0,\n'],
    ['retention saved/*', 'cohort,size,+1\nsaved/a.nuniq,2,1\nsaved/b.nuniq,0,\n'],
    ['overlap in/*.csv b.csv -c user', /^part,estimate,lower,upper\nonlyA,1,1,1\n(.*\n){3}jaccard,0\.333/],
    ['overlap in b.csv list.txt -c user', /^region,estimate,lower,upper\nonly A,1,1,1\n(.*\n){6}union,3,3,3\n$/],
    ['overlap in b.csv -c user --count A&!B', 'rule,estimate,lower,upper\nA&!B,1,1,1\n'],
    ['info map.nuniq', 'content,sketch,precision,q,hash,seed,bytes,keys\nmap,ull,14,50,xxh3,0,45,1\n'],
  ])('nuniq %s writes each format', (args, csv) => {
    for (const form of ['csv', 'tsv', 'json', 'ndjson']) {
      expect(run(`${args} -o out.${form}`)).toMatchObject({ status: 0, stdout: '', stderr: '' });
      if (form !== 'tsv') expect(textOf(`out.${form}`)).toBe(run(`${args} --${form}`).stdout);
    }
    expect(textOf('out.csv')).toEqual(typeof csv === 'string' ? csv : expect.stringMatching(csv));
    expect(parse(textOf('out.tsv'), { delimiter: '\t' })).toEqual(parse(textOf('out.csv')));
    expect(textOf('out.ndjson').trim().split('\n').map(JSON.parse)).toHaveLength(parse(textOf('out.csv')).length - 1);
    expect(JSON.parse(textOf('out.json'))).not.toHaveProperty('warnings');
  });

  test('a failed run leaves the old file alone, and nothing beside it', () => {
    file('out/old.csv', 'old');
    file('bad.csv', 'a,b\n1,"');
    for (const args of ['bad.csv', 'missing.csv', 'dump.tsv --strict --save out/new.nuniq', 'in --by ts:decade'])
      expect(run(`${args} -o out/old.csv`).status).not.toBe(0);
    // A limit on the size of files fails the write halfway, as a full disk would.
    file('many.csv', `k,v\n${ids(50_000).join(',1\n')},1\n`);
    const limited = `trap '' XFSZ; ulimit -f 100; exec "$0" "$1" many.csv --by k -o out/old.csv`;
    expect(spawnSync('sh', ['-c', limited, process.execPath, CLI], { cwd: file(), encoding: 'utf8' })).toMatchObject(
      failure(1, /old\.csv: file too large/),
    );
    expect([readdirSync(file('out')), textOf('out/old.csv')]).toEqual([['old.csv'], 'old']);
  });

  test('it never replaces an input, by any name', () => {
    symlinkSync('b.csv', file('link.csv'));
    linkSync(file('saved/a.nuniq'), file('sketch.json'));
    for (const args of [
      'b.csv -o link.csv',
      'in -o in/a.csv',
      '**/a.csv -o in/a.csv',
      'in --save in/a.csv --force',
      'overlap b.csv in -c user -o in/a.csv',
      'retention in --by ts:day -o in/a.csv',
      'merge saved/* -o sketch.json',
      'info saved/a.nuniq -o sketch.json',
    ])
      expect(run(args), args).toMatchObject(failure(1, /is also an input/));
    expect(run('-o b.csv', { stdio: [openSync(file('b.csv'))] })).toMatchObject(failure(1, /is also an input/));
    expect(textOf('b.csv')).toBe('user\nann\ncy\n');
  });

  test('it goes through a link, keeps the mode, and takes another name if the format is given', () => {
    const before = statSync(file('target.csv', 'old')).mode;
    symlinkSync('target.csv', file('latest.csv'));
    expect(run('list.txt -o latest.csv').status).toBe(0);
    expect([textOf('target.csv'), statSync(file('target.csv')).mode]).toEqual(['distinct\n1\n', before]);
    expect([run('list.txt --csv -o out.txt').status, textOf('out.txt')]).toEqual([0, 'distinct\n1\n']);
    expect(run('list.txt -o gone/out.csv')).toMatchObject(failure(1, /no such file/));
  });

  test('no key is a formula in a TSV file either', () => {
    file('keys.csv', 'k,v\n=1+1,a\n');
    run('keys.csv --by k -o keys.tsv');
    expect(textOf('keys.tsv')).toBe("k\tdistinct\n'=1+1\t1\n");
  });
});

test.each([
  ['dump.tsv -c user', /another number of fields/],
  ['list.txt --save list.parquet', /bytes of a sketch.*--output/],
  ['merge saved/a.nuniq --save merged.csv', /bytes of a sketch/],
  ['overlap dump.tsv b.csv -c user', /another number of fields/],
  ['overlap b.csv ./b.csv -c user', /A and B are both .*--by/],
  ['overlap in list.txt in/a.csv -c user', /A and C are both/],
  ['overlap saved/a.nuniq saved/a.nuniq', /one set/],
  ['overlap saved/a.nuniq in -c user --where ts=2026-01-12', /a\.nuniq: --where did not filter/],
  ['overlap e.ndjson b.csv -c user --delimiter ,', /e\.ndjson: it is NDJSON, so --delimiter does not apply/],
  ['retention in -c user --by ts:day', /no values in 6 of the days/],
])('nuniq %s warns, in JSON too, and under --strict fails', (args, warning) => {
  const { status, stdout, stderr } = run(`${args} --json`);
  expect([status, stderr]).toEqual([0, expect.stringMatching(warning)]);
  expect(JSON.parse(stdout).warnings).toEqual([stderr.slice('nuniq: '.length, -1)]);
  expect(run(`${args} --strict`)).toMatchObject(failure(1, /--strict/));
});

test.each([
  'overlap in/a.csv in/a.csv -c user -c ts',
  'overlap in b.csv -c user --include *.csv',
  'overlap saved/a.nuniq b.csv -c user --trim',
  'list.txt --no-quotes',
  '- --delimiter ; -c user',
])('nuniq %s has nothing to warn of', (args) => {
  expect(run(`${args} --strict`, { input: '' })).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ...['--where a=b', '-c user', '--trim', '--precision 12', '--integers', '--threads 1'].map((flag) => [
    'overlap saved/a.nuniq saved/b.nuniq',
    flag,
  ]),
  ...['--delimiter ;', '--header 2', '--no-quotes', '--escape none', '--extra-fields last'].map((flag) => [
    'e.ndjson t.parquet',
    flag,
  ]),
  ...['--encoding utf-8', '--comment #'].map((flag) => ['t.parquet', flag]),
  ['overlap e.ndjson t.parquet', '--quote ~'],
  ['retention saved/*', '--where a=b'],
  ['b.csv', '--max-groups 5'],
  ['b.csv', '--include *.csv'],
  ['b.csv --union user', '--ignore-case'],
  ...['b.csv', 'b.csv --csv', 'merge saved/a.nuniq', 'info map.nuniq', 'retention saved/* --csv'].map((args) => [
    args,
    '--confidence 0.9',
  ]),
  ...['out.xlsx', 'out', 'out.nuniq', 'out.csv --json', 'out.csv.gz --csv', 'x.csv --save x.csv'].map((rest) => [
    'b.csv',
    `--output ${rest}`,
  ]),
])('nuniq %s cannot take %s', (args, flag) => {
  expect(run(`${args} ${flag}`)).toMatchObject(failure(2, flag.replace('-c ', '--column ').split(' ')[0]));
});

describe('retention', () => {
  const weeks = range(40).map((week) => new Date(Date.UTC(2026, 0, 5 + 7 * week)).toISOString().slice(0, 10));
  const rows = `ts,user\n${weeks.map((week) => `${week},ann\n${week},${week}\n`).join('')}`;

  test.each([
    ['1970-01-01', 'week', 0, /1969-12-29 to 1970-01-04 .*--where 'ts:week>=2026-01-05'/],
    ['1970-01-01', 'day', 1, /more than 10000 days; .*1970-01-01 .*--where 'ts:day>=2026-01-05'/],
    ['2099-12-31', 'month', 0, /2099-12 .*--where 'ts:month<=2026-10'/],
  ])('names the stray time %s among %ss', (time, bucket, status, message) => {
    file('stray.csv', `${rows}${time},x\n`);
    expect(run(`retention stray.csv -c user --by ts:${bucket} -o stray.tsv`)).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });

  test.runIf(process.platform === 'linux').each([40, 100])('fits a terminal of %i columns', (width) => {
    const path = file('long.csv', `${rows}2025-01-06,x\n`);
    const shown = onTerminal(
      `stty cols ${width}; ${process.execPath} ${CLI} retention ${path} -c user --by ts:week 2>/dev/null`,
    );
    const lines = shown.split('\r\n');
    const widest = Math.max(...lines.map((line) => line.length));
    expect([widest <= width, widest > width - 8, lines.length < 50]).toEqual([true, true, true]);
    expect(shown).toMatch(/\(51 more\) +0.*no room for \+\d+/s);
  });
});

import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { fromBuffer, HyperLogLog, overlap, SketchMap, SlidingWindow, UltraLogLog } from 'nuniq';
import { toHash4j, toPostgres, toRedis } from 'nuniq/interop';
import { describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { CLI, cli, expectSame, ids, onTerminal, range, scratch } from '../support';
import { EVENTS } from '../support/docs';

const file = scratch();
const a = file('a.txt', ids(30_000).join('\n'));
const b = file('b.txt', ids(30_000, 20_000).join('\r\n'));
const visits = file('visits.csv', 'page,user\n/,ann\n/,bob\n/,ann\n/docs,ann\n');
const [ofA, ofB] = [ids(30_000), ids(30_000, 20_000)].map((values) => new UltraLogLog().addAll(values));
const both = ofA.clone().merge(ofB);

function output(args, options) {
  const { status, stdout, stderr } = cli(args, options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return args.includes('--json') ? JSON.parse(stdout) : stdout;
}

describe('count', () => {
  test('prints one integer for files or standard input', () => {
    expect(output([a, b])).toBe(`${Math.round(both.estimate())}\n`);
    expect(output(['count'], { input: '\ufeffa\r\nb\na' })).toBe('2\n');
    expect(output([], { input: '' })).toBe('0\n');
    expect(output(['-c', 'user', '-'], { input: readFileSync(visits) })).toBe('2\n');
  });

  test('--json has the rows and the bounds', () => {
    const { lower, upper } = ofA.bounds();
    const [estimate, low, high] = [ofA.estimate(), lower, upper].map(Math.round);
    expect(output([a, a, '--json'])).toEqual({ rows: 60_000, results: [{ estimate, lower: low, upper: high }] });
    expect(output([visits, '-c', 'user', '--by', 'page', '--json']).results).toEqual([
      { column: 'user', key: '/', estimate: 2, lower: 2, upper: 2 },
      { column: 'user', key: '/docs', estimate: 1, lower: 1, upper: 1 },
    ]);
  });

  test('no estimate or bound is above the number of values', () => {
    const numbers = range(1e6, 1).join('\n');
    expect(new UltraLogLog().addLines(Buffer.from(numbers)).estimate()).toBeGreaterThan(1.003e6);
    const list = file('numbers.txt', numbers);
    expect(output([list])).toBe('1000000\n');
    const half = file('half.csv', `n,k\n${numbers.replaceAll('\n', ',k\n,k\n')},k\n`);
    for (const by of [[], ['--by', 'k']]) {
      expect(output([half, '-c', 'n', '--json', ...by]).results).toMatchObject([{ estimate: 1e6, upper: 1e6 }]);
    }
    const { bounds, ...parts } = output(['overlap', list, file('copy.txt', numbers), '--json']);
    expect(parts).toEqual({ onlyA: 0, onlyB: 0, intersection: 1e6, union: 1e6, jaccard: 1 });
    expect(bounds.intersection.upper).toBe(1e6);
  });

  test('prints a table for several columns or groups', () => {
    expect(output([visits])).toBe('column\tdistinct\npage\t2\nuser\t2\n');
    expect(output([visits, '--by', 'page'])).toBe('page\tdistinct\n/\t2\n/docs\t1\n');
  });

  test('keys cannot carry control sequences', () => {
    const hostile = file('hostile.csv', 'key,value\n"\x1b[2J\x9b\u202e\t\n",1\n');
    expect(output([hostile, '--by', 'key'])).toBe('key\tdistinct\n\\u001b[2J\\u009b\\u202e\\t\\n\t1\n');
    expect(cli([hostile, '--by', 'key', '--json']).stdout).toMatch(/^[ -~]+\n$/);
    expect(cli([file('\x1b[2J')]).stderr).toMatch(/^[ -~]+\n$/);
  });

  test('--save writes the sketch, and leaves the old file if the scan fails', () => {
    const target = file('saved/a.nuniq');
    output([a, '--sketch', 'hll', '-p', '10', '--seed', '5', '--save', target]);
    expect(cli([file('bad.csv', 'a,b\n1,"'), '--save', target]).status).toBe(1);
    expectSame(readFileSync(target), new HyperLogLog({ precision: 10, seed: 5 }).addAll(ids(30_000)));
    expect(readdirSync(file('saved'))).toEqual(['a.nuniq']);
    output([visits, '--by', 'page', '--save', target]);
    expectSame(readFileSync(target), new SketchMap().addAll(['/', '/', '/docs'], ['ann', 'bob', 'ann']));
  });

  test('--skip-bad-rows reports on standard error', () => {
    const { status, stdout, stderr } = cli([file('bad.jsonl', '{"a":1}\n{\n'), '--skip-bad-rows']);
    expect([status, stdout]).toEqual([0, '1\n']);
    expect(stderr).toMatch(/skipped 1 bad row, the first at line 2/);
  });

  test.runIf(process.platform === 'linux')('shows progress on a terminal', () => {
    const slow = `(sleep 1; seq 1000000) | ${process.execPath} ${CLI}`;
    expect(onTerminal(slow)).toMatch(/\r\d+ MB +[\d,]+ rows/);
  });
});

test.each([
  [[file('missing.txt')], 1, /missing\.txt: no such file or directory/],
  [[file('empty/.hidden', '').slice(0, -7)], 1, /has no files/],
  [[visits, '-c', 'usr'], 1, /the columns are "page", "user"/],
  [[a, '--save', a], 1, /would overwrite it/],
  [['info', a], 1, /not a saved sketch/],
  [['overlap', visits, a], 1, /needs one column/],
  [[a, '--precision', '3'], 2, /precision must be an integer from 4 to 26/],
  [[a, '--precision', 'high'], 2, /must be a number/],
  [[a, '--frobnicate'], 2, /--frobnicate/],
  [['overlap', a], 2, /two files/],
  [['convert', a, '--to', 'xml', '--save', 'x'], 2, /--to must be one of/],
])('a failure is one line and an exit status, case %#', (args, status, message) => {
  const result = cli(args);
  expect([result.status, result.stdout]).toEqual([status, '']);
  expect(result.stderr).toMatch(/^nuniq: [^\n]+\n$/);
  expect(result.stderr).toMatch(message);
});

test('--help and --version', () => {
  const help = output(['--help']);
  const lines = help.split('\n');
  expect([lines.length <= 24, lines.filter(({ length }) => length > 80)]).toEqual([true, []]);
  expect(help).toMatch(/--column.*--by.*--where.*nuniq rollup.*nuniq overlap/s);
  const known = output(['count', '--help']);
  expect(help.match(/--[a-z]+/g).filter((flag) => !known.includes(flag))).toEqual(['--version']);
  expect(output(['--version'])).toBe(`${version}\n`);
});

test.each(['count', 'rollup', 'watch', 'overlap', 'retention', 'merge', 'info', 'convert', 'worker'])(
  '%s has its own help, whose examples run',
  (name) => {
    const help = output([name, '--help']);
    expect(help).toMatch(new RegExp(`^Usage: nuniq \\[?${name}`));
    expect(help.includes('--delimiter')).toBe(['count', 'rollup', 'watch', 'overlap', 'retention'].includes(name));
    expect(cli([name, '--frobnicate']).stderr).toContain(`nuniq ${name} --help`);
    const examples = help.split('Examples:')[1].match(/(?<=^ {2}nuniq ).*/gm);
    expect(examples).not.toHaveLength(0);
    const inputs = {
      ...EVENTS,
      ...Object.fromEntries(['ids', 'mail', 'ads', 'buyers'].map((list) => [`${list}.txt`, list])),
      'weeks.nuniq': new SketchMap().add('2026-01-05', 'ann').toBuffer(),
      'visits.csv': readFileSync(visits),
      'orders.csv': 'buyer\nann\n',
      'monday.nuniq': ofA.toBuffer(),
      'tuesday.nuniq': ofB.toBuffer(),
      'key.bin': toRedis(new HyperLogLog({ hash: 'redis' })),
    };
    rmSync(file('help'), { recursive: true, force: true });
    for (const [input, content] of Object.entries(inputs)) file(`help/${input}`, content);
    output('rollup events -c user --by ts:day --by country --by event --into daily'.split(' '), { cwd: file('help') });
    if (name === 'rollup') rmSync(file('help/daily'), { recursive: true });
    // A worker needs a server.
    for (const example of name === 'worker' ? [] : examples)
      output(example.match(/(?<= ')[^']+(?=')|[^ ']+/g), { cwd: file('help') });
  },
);

test('overlap compares data files and saved sketches', () => {
  const expected = overlap(ofA, ofB, { confidence: 0.95 });
  expect(output(['overlap', a, b, '--json'])).toEqual(expected);
  expect(output(['overlap', file('a.nuniq', ofA.toBuffer({ compress: true })), b, '--json'])).toEqual(expected);
  const { lower, upper } = expected.bounds.intersection;
  expect(output(['overlap', a, b])).toMatch(
    new RegExp(`intersection +${Math.round(expected.intersection)} +${lower} +${upper}\n`),
  );
  expect(output(['overlap', a, file('c.txt', ids(30_000, 1e6).join('\n'))])).toMatch(/cannot be told from zero/);
});

test('merge unites sketches, maps or windows, and info describes them', () => {
  const target = file('merged.nuniq');
  const merged = (...items) => {
    output(['merge', ...items.map((item, i) => file(`part-${i}`, item.toBuffer())), '--save', target]);
    return output(['info', target, '--json']);
  };
  expect(merged(ofA, ofB.reduce({ precision: 12 }))).toMatchObject({
    content: 'sketch',
    sketch: 'ull',
    precision: 12,
    form: 'dense',
  });
  expectSame(fromBuffer(readFileSync(target)), both.reduce({ precision: 12 }));
  expect(merged(new SketchMap().add('a', 1), new SketchMap({ precision: 9 }).add('b', 1))).toMatchObject({
    keys: 2,
    precision: 9,
  });
  const window = (value) => new SlidingWindow({ windowMs: 10 }).add(value, 1);
  expect(merged(window('a'), window('b'))).toMatchObject({ content: 'window', estimate: 2 });
  expect(cli(['merge', target, file('a.nuniq', ofA.toBuffer())]).stderr).toMatch(/only with their own kind/);
});

test('convert goes to and from other systems', () => {
  const converted = (content, ...args) => {
    output(['convert', file('from.bin', content), ...args, '--save', file('to.bin')]);
    return readFileSync(file('to.bin'));
  };
  for (const hash of ['redis', 'postgres', 'datasketches']) {
    const sketch = new HyperLogLog({ hash }).addAll(ids(9000));
    expectSame(converted(converted(sketch.toBuffer(), '--to', hash), '--from', hash), sketch);
  }
  const [redis, postgres] = ['redis', 'postgres'].map((hash) => new HyperLogLog({ hash }).addAll(ids(9000)));
  expectSame(converted(Buffer.concat([toRedis(redis), Buffer.from('\n')]), '--from', 'redis'), redis);
  expectSame(converted(`\\x${toPostgres(postgres).toString('hex')}\n`, '--from', 'postgres'), postgres);
  expectSame(converted(toHash4j(ofA), '--from', 'hash4j', '--sketch', 'ull', '--hash', 'xxh3'), ofA);
  expect(cli(['convert', file('a.nuniq', ofA.toBuffer()), '--to', 'redis', '--save', file('x')]).stderr).toMatch(
    /hash 'xxh3'/,
  );
});

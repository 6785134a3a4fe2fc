import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { CLI, cli, expectSame, ids, onTerminal, scratch, times } from '../support';
import { csvOf } from '../support/questions';

const file = scratch();
const events = file(
  'events.csv',
  'ts,user,country,amount\n2026-01-06,ann,US,5\n2026-01-06,bob,US,50\n2026-01-05,ann,,9\n2026-01-06,cy,CA,10\n',
);

function printed(...args) {
  const { status, stdout, stderr } = cli(args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test('several keys in each form, with buckets in the order of time', () => {
  const asked = [events, '-c', 'user', '--by', 'ts:day', '--by', 'country'];
  expect(printed(...asked)).toBe('ts\tcountry\tdistinct\n2026-01-05\t\t1\n2026-01-06\tCA\t1\n2026-01-06\tUS\t2\n');
  expect(printed(...asked, '--csv', '--top', '1')).toBe('ts,country,distinct\n2026-01-06,US,2\n');
  const figures = { estimate: 2, lower: 2, upper: 2 };
  expect(JSON.parse(printed(...asked, '--ndjson', '--top', '1'))).toEqual({
    column: 'user',
    ts: '2026-01-06',
    country: 'US',
    ...figures,
  });
  expect(JSON.parse(printed(...asked, '--json', '--top', '1')).results).toEqual([
    { column: 'user', key: ['2026-01-06', 'US'], ...figures },
  ]);
  expect(printed(events, '-c', 'user', '--by', 'ts:year', '--by', 'ts:month', '--csv')).toBe(
    'ts:year,ts:month,distinct\n2026,2026-01,3\n',
  );
});

test.each([
  [['country=US', 'country=CA'], 4 - 1],
  [['country!=US', 'country!=CA'], 1],
  [['country='], 1],
  [['amount >= 9', 'amount<50'], 2],
  [['ts>2026-01-05', 'user<c'], 2],
])('--where %j', (conditions, rows) => {
  expect(JSON.parse(printed(events, '--json', ...conditions.flatMap((one) => ['--where', one]))).rows).toBe(rows);
});

test.each([
  ['--where', 'a==b'],
  ['--where', 'a=>1'],
  ['--where', 'a<>b'],
  ['--where', 'amount'],
  ['--csv', '--json'],
  ['--top', '3'],
  ['--by', 'user', '--top', '0'],
])('%s %s is bad usage', (...args) => {
  expect(cli([events, ...args])).toMatchObject({ status: 2, stdout: '' });
});

test('in CSV no key is a formula, and NDJSON has them exactly', () => {
  const keys = ['=1+1', '+a', '-2+3', '@x', '\tb', ' =c', '-5', 'a,"b"\nc'];
  const path = file('keys.csv', csvOf(keys.map((sketch) => ({ sketch, user: 'a' }))));
  const cells = parse(printed(path, '--by', 'sketch', '--csv'), { columns: true }).map((row) => row['by sketch']);
  expect(cells.sort()).toEqual(keys.map((key, i) => (i < 6 ? `'${key}` : key)).sort());
  const lines = printed(path, '--by', 'sketch', '--ndjson').trim().split('\n');
  expect(lines.map((line) => JSON.parse(line)['by sketch']).sort()).toEqual([...keys].sort());
});

test.each(['ndjson', 'csv'])('days stored as %s roll up to the bytes of a direct scan', (form) => {
  const rows = times(
    60_000,
    (i) => `${1767225600 + 40 * i},u${(i * 7919) % 30_011},${i % 9 === 0 ? `C${i % 50}` : 'US'}`,
  );
  const path = file('month.csv', `ts,user,country\n${rows.join('\n')}\n`);
  const [zone, sketch] = [
    ['--time-zone', 'America/Denver'],
    ['--sketch', 'hll', '-p', '12'],
  ];
  const daily = file(
    `daily.${form}`,
    printed(
      path,
      '-c',
      'user',
      '--by',
      'ts:day',
      '--by',
      'country',
      ...zone,
      ...sketch,
      '--with-sketches',
      `--${form}`,
    ),
  );
  for (const question of [
    ['--by', 'ts:week', '--by', 'country'],
    ['--by', 'ts:month', '--where', 'country!=US'],
    ['--where', 'ts>=2026-01-10'],
  ]) {
    const direct = printed(path, '-c', 'user', ...question, ...zone, ...sketch, '--save', file('direct'));
    expect(printed(daily, '--union', 'sketch', ...question, '--save', file('rolled')).split('\n').length).toBe(
      direct.split('\n').length,
    );
    expectSame(readFileSync(file('rolled')), readFileSync(file('direct')));
  }
});

test.runIf(process.platform === 'linux')('a terminal gets separators and a visible empty key', () => {
  const path = file('many.csv', `user,k\n${ids(1500).join(',\n')},\n`);
  expect(onTerminal(`${process.execPath} ${CLI} ${path} --by k`)).toMatch(/\(empty\) +1,500/);
});

test.runIf(process.platform === 'linux')('Ctrl-C clears the progress bar', () => {
  const stdout = onTerminal(`yes abc | timeout --foreground -s INT 3 ${process.execPath} ${CLI}`);
  expect(stdout).toMatch(/rows +[\d,]+ MB\/s/);
  expect(stdout.endsWith('\r\x1b[K')).toBe(true);
});

describe.runIf(process.platform === 'linux')('bars', () => {
  const rows = Object.entries({ a: 80, b: 41, c: 1 }).flatMap(([key, count]) =>
    ids(count).map((id) => `${key},${id}\n`),
  );
  const path = file('bars.csv', `k,v\n${rows.join('')}d,\n`);
  const shown = (width, flags) =>
    onTerminal(`stty cols ${width}; ${process.execPath} ${CLI} ${path} ${flags}`).split('\r\n').slice(1, -1);

  test('on a terminal are as long as the counts, and a total has none', () => {
    expect(shown(28, '-c v --by k --totals')).toEqual([
      'a            80  ██████████',
      'b            41  █████▏',
      'c             1  ▏',
      'd             0',
      '(all)        80',
    ]);
  });

  test('are left out where there is no room, no key, or no terminal', () => {
    expect([...shown(20, '-c v --by k'), ...shown(80, ''), ...shown(80, '-c v --by k --csv')].join()).toMatch(
      /^[ -~]+$/,
    );
    expect(cli([path, '-c', 'v', '--by', 'k']).stdout).toBe('k\tdistinct\na\t80\nb\t41\nc\t1\nd\t0\n');
  });
});

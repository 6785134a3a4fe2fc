import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CLI, cli, onTerminal, range, scratch } from '../support';

const file = scratch();
const BY_MINUTE = ['--time', 'ts', '--window', '1m'];
const TIMES = ['00:10', '00:20', '01:00', '02:30'].map((time) => `2026-01-05T10:${time}Z`);
const USERS = ['ann', 'bob', 'ann', 'cy'];
const minute = (number) => `2026-01-05T10:0${number}:00Z\t2026-01-05T10:0${number + 1}:00Z`;
const PRINTED = ['start\tend\tdistinct', `${minute(0)}\t2`, `${minute(1)}\t1`, `${minute(2)}\t1`].map(
  (line) => `${line}\n`,
);

const linesOf = (line) => TIMES.map((ts, i) => line(ts, USERS[i]));
const headed = (header, line) => linesOf(line).map((text, i) => (i === 0 ? header + text : text));
const CSV = headed('ts,user,page\n', (ts, user) => `${ts},${user},/${user}\n`);

const FORMATS = {
  CSV: [CSV],
  'quoted CSV': [headed('"ts";"user";"note"\r\n', (ts, user) => `"${ts}";"${user}";"a\r\n""b"""\r\n`)],
  'CSV in UTF-16': [CSV.map((text, i) => Buffer.from(i === 0 ? `\ufeff${text}` : text, 'utf16le'))],
  gzip: [CSV.map((text) => gzipSync(`${text}\n`, { level: 0 }))],
  NDJSON: [linesOf((ts, user) => `${JSON.stringify({ ts, user })}\n`)],
  'indented JSON': [linesOf((ts, user) => `${JSON.stringify({ ts, user }, null, 2)}\n`)],
  'an access log': [
    linesOf((ts, user) => `${user} - - [05/Jan/2026:${ts.slice(11, 19)} +0000] "GET / HTTP/1.1" 200 5\n`),
    ['-c', 'host', '--time', 'time', '--window', '1m'],
  ],
  'a W3C log': [
    headed('#Fields: date time user\n', (ts, user) => `${ts.slice(0, 10)} ${ts.slice(11, 19)} ${user}\n`),
    ['-c', 'user', '--time', 'timestamp', '--window', '60s'],
  ],
};

function start(args) {
  const child = spawn(process.execPath, [CLI, 'watch', ...args]);
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (data) => (seen[name] += data));
  onTestFinished(() => child.kill('SIGKILL'));
  const ended = once(child, 'close').then(([status]) => ({ status, ...seen }));
  const prints = (pattern) => vi.waitFor(() => expect(seen.stdout).toMatch(pattern), { timeout: 20_000, interval: 10 });
  return { child, seen, ended, prints };
}

test.each(Object.entries(FORMATS))(
  '%s is printed as each window closes, with no wait for more',
  async (_, [lines, args]) => {
    const { child, seen, ended, prints } = start(args ?? ['-c', 'user', ...BY_MINUTE]);
    for (const [i, line] of lines.entries()) {
      child.stdin.write(line);
      if (i >= 2) await prints(PRINTED.slice(0, i).join(''));
    }
    expect(seen.stdout).toBe(PRINTED.slice(0, 3).join(''));
    child.stdin.end();
    expect(await ended).toEqual({ status: 0, stdout: PRINTED.join(''), stderr: '' });
  },
);

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s flushes, and leaves out a line that is half written', async (signal) => {
  spawnSync('mkfifo', [file(signal)]);
  const { child, ended, prints } = start([...(signal === 'SIGINT' ? [] : [file(signal)]), '-c', 'user', ...BY_MINUTE]);
  const pipe = signal === 'SIGINT' ? child.stdin : createWriteStream(file(signal));
  pipe.write(`${CSV.join('')}${TIMES[3]},de`);
  await prints(PRINTED[2]);
  child.kill(signal);
  expect(await ended).toEqual({ status: 0, stdout: PRINTED.join(''), stderr: '' });
  pipe.destroy();
});

test('with no --time, a window closes by the clock', async () => {
  const { child, ended, prints } = start(['--window', '300ms', '--ndjson']);
  const before = Date.now();
  child.stdin.write('a\nb\na\n');
  await prints('\n');
  child.stdin.end();
  const { start: from, end, ...rest } = JSON.parse((await ended).stdout);
  expect([Date.parse(end) - Date.parse(from), rest]).toEqual([300, { estimate: 2, lower: 2, upper: 2 }]);
  expect(Date.parse(end)).toBeGreaterThan(before);
});

test('keys, steps, lateness and CSV', () => {
  const input = `${CSV.join('')}${TIMES[2]},dee,=x\n${TIMES[0]},eve,/\n`;
  const flags = '--by page --time ts --window 2m --step 1m --lateness 20s --top 2 --csv --where user!=bob';
  const { stdout, stderr } = cli(['watch', '-c', 'user', ...flags.split(' ')], { input });
  expect(stdout.replaceAll(/2026-01-05T|:00Z/g, '').split('\n')).toEqual([
    ...['start,end,page,distinct', '09:59,10:01,/,1', '09:59,10:01,/ann,1', '10:00,10:02,/,1', '10:00,10:02,/ann,1'],
    ...['10:01,10:03,/ann,1', '10:01,10:03,/cy,1', '10:02,10:04,/cy,1', ''],
  ]);
  expect(stderr).toBe('');
});

test('a late line prints its window again, corrected', async () => {
  const { child, ended, prints } = start(['-c', 'user', ...BY_MINUTE, '--strict']);
  child.stdin.write(CSV.join(''));
  await prints(PRINTED[2]);
  child.stdin.write(`${TIMES[0]},dee,/\n${TIMES[0]},ann,/\n`);
  await prints(`${minute(0)}\t3\n`);
  child.stdin.end();
  expect(await ended).toEqual({ status: 0, stdout: PRINTED.toSpliced(3, 0, `${minute(0)}\t3\n`).join(''), stderr: '' });
});

test('a line whose window is no longer in memory stops it, once the open windows are printed', () => {
  const key = 'k'.repeat(500_000);
  const rows = [...range(280), 0].map((window) => `${1767607200 + 60 * window},ann,${key}\n`);
  const input = file('long.csv.gz', gzipSync(`ts,user,page\n${rows.join('')}`, { level: 1 }));
  const flags = `-c user --by page ${BY_MINUTE.join(' ')}`;
  const script = `set -o pipefail; "${process.execPath}" "${CLI}" watch "${input}" ${flags} | wc -l`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], { encoding: 'utf8' });
  expect([status, Number(stdout)]).toEqual([1, 281]);
  expect(stderr).toMatch(/a row of 2026-01-05T10:00:00.000Z came too late .* --lateness/);
});

test('the open windows reach a roll-up though the reader of the output has gone', async () => {
  const { child, ended } = start(['-c', 'user', ...BY_MINUTE, '--into', file('headless')]);
  child.stdout.destroy();
  child.stdin.write(CSV.join(''));
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
  expect(cli([file('headless')]).stdout).toBe('3\n');
});

test('--into writes what rollup would', () => {
  const [events, question] = [
    file('events.csv', CSV.join('')),
    ['--by', 'ts:minute', '--by', 'page', '--with-sketches'],
  ];
  expect(cli(['watch', events, '-c', 'user', '--by', 'page', ...BY_MINUTE, '--into', file('minutes')]).status).toBe(0);
  expect(cli([file('minutes'), ...question]).stdout).toBe(cli([events, '-c', 'user', ...question]).stdout);
  expect(cli(['rollup', events, '--into', file('minutes')]).stderr).toBe('');
});

test('a bad line stops it once the open windows are printed, or is skipped', () => {
  const input = `${CSV.slice(0, 3).join('')}soon,dee,/\n${CSV[3]}`;
  expect(cli(['watch', '-c', 'user', ...BY_MINUTE], { input })).toMatchObject({
    ...{ status: 1, stdout: PRINTED.slice(0, 3).join('') },
    stderr: expect.stringMatching(/line 5: "soon" in "ts" is not a time/),
  });
  expect(cli(['watch', '-c', 'user', ...BY_MINUTE, '--skip-bad-rows'], { input })).toMatchObject({
    ...{ status: 0, stdout: PRINTED.join('') },
    stderr: expect.stringMatching(/skipped 1 bad row, the first at line 5/),
  });
});

test('a misspelt column is refused without waiting for the pipe', async () => {
  const { child, ended } = start(['-c', 'usr', ...BY_MINUTE]);
  child.stdin.write(CSV[0]);
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/did you mean "user"/) });
});

test.each([
  ['-c user', 2, /--window is required/],
  ['-c user --window 5', 2, /such as 500ms/],
  ['-c user --window 1m --step 7s', 2, /whole number of steps/],
  ['-c user --window 1m --lateness 5s', 2, /needs --time/],
  ['-c user -c page --window 1m', 2, /one --column/],
  ['--time ts --window 1m', 2, /what to count/],
  ['-c user --window 5m --into x', 2, /a minute, an hour or a day/],
  ['-c user --time when --window 1m', 1, /no column "when"/],
  ['lib --window 1m', 1, /one file or pipe/],
])('watch %s is refused', (args, status, message) => {
  expect(cli(['watch', ...args.split(' ')], { input: CSV.join('') })).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('a terminal also shows the open window, and keys stay text there', () => {
  const events = file('screen.csv', `${CSV.join('')}${TIMES[3]},dee,\x1b[2J\n`);
  const shown = onTerminal(
    `(cat ${events}; sleep 3) | ${process.execPath} ${CLI} watch -c user --by page ${BY_MINUTE.join(' ')}`,
  );
  const [before, after] = shown.split('\x1b[4A\x1b[J');
  expect(before).toMatch(/Since 2026-01-05T10:02:00Z, so far:\r\n {2}\\u001b\[2J {2}1\r\n {2}\/cy +1\r\n/);
  expect(after).toMatch(/^\r\nstart +end +page +distinct\r\n2026-01-05T10:02:00Z/);
});

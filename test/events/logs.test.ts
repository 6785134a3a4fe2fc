// Logs of AWS's services, and those whose format is given.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, range, refusal, scratch } from '../support';
import { ndjsonOf } from '../support/questions';
import { countsOf, outcomeOf, scanInBlocks, valuesOf } from '../support/scanning';

const file = scratch();
const linesOf = (...lines) => lines.map((line) => `${line}\n`).join('');

async function expectColumns(text, expected, options) {
  const path = file('some.log', text);
  const found = {};
  for (const column of Object.keys(expected))
    found[column] = await valuesOf(path, column, { strict: true, ...options });
  expect(found).toEqual(expected);
}

const albLine = (
  client,
  request,
  agent,
  rest = ' - - arn:g "Root=1" "a.example" "-" 0 2026-01-05T22:22:48Z "waf,forward" "-" "-"',
) => `h2 2026-01-05T22:23:01.186641Z app/shop/50dc ${client} - -1 -1 -1 503 - 34 366 "${request}" "${agent}"${rest}`;

describe('AWS', () => {
  test('an Application Load Balancer', () =>
    expectColumns(
      linesOf(
        albLine('192.0.2.1:2811', 'GET https://a.example:443/x?y=/ HTTP/2.0', 'M/5 (X11; \\"L\\")'),
        albLine('2001:db8::1:80', '- - - ', '-', ''),
        albLine(
          '[2001:db8::2]:80',
          'POST http://a.example:80 HTTP/1.1',
          'say "hi" there',
          ' c t g "r" "b.example" "-" 0 t "f" "-" "-" "a:1 b:2" "200 502" "-" "-" TID_1 "new"',
        ),
      ),
      {
        host: ['192.0.2.1', '2001:db8::1', '2001:db8::2'],
        port: ['2811', '80'],
        client_port: ['2811', '80'],
        'time:hour': ['2026-01-05T22:00'],
        method: ['', 'GET', 'POST'],
        path: ['', '/x?y=/'],
        url: ['', 'http://a.example:80', 'https://a.example:443/x?y=/'],
        agent: ['', 'M/5 (X11; "L")', 'say "hi" there'],
        status: ['503'],
        bytes: ['366'],
        target: [''],
        domain_name: ['', 'a.example', 'b.example'],
        target_port_list: ['', 'a:1 b:2'],
        conn_trace_id: ['', 'TID_1'],
      },
    ));

  test('a Classic Load Balancer', () =>
    expectColumns(
      linesOf(
        '2026-01-05T23:39:43.945958Z lb 192.0.2.1:2817 10.0.0.1:80 0.000073 0.001048 0.000057 200 200 0 29 "GET http://a.example:80/ HTTP/1.1" "curl/7" - -',
        '2026-01-05T23:39:44.945958Z lb 192.0.2.2:2817 10.0.0.1:80 0.001069 0.000028 0.000041 - - 82 305 "- - - "',
      ),
      {
        host: ['192.0.2.1', '192.0.2.2'],
        backend: ['10.0.0.1'],
        path: ['', '/'],
        agent: ['', 'curl/7'],
        status: ['', '200'],
      },
    ));

  test("a Network Load Balancer, whose times are in UTC but don't say so", async () => {
    const text = linesOf(
      'tls 2.0 2026-01-05T23:51:42 net/lb/c6e7 g3d4 192.0.2.1:51341 10.0.0.1:443 5 2 98 246 - arn:c - AES tlsv12 - a.example h2 h2 "h2","http/1.1" 2026-01-05T23:51:20',
    );
    await expectColumns(text, {
      host: ['192.0.2.1'],
      bytes: ['246'],
      alpn_client_preference_list: ['"h2","http/1.1"'],
    });
    await expectColumns(text, { 'time:day': ['2026-01-06'] }, { timeZone: 'Europe/Paris' });
  });

  test('S3', () =>
    expectColumns(
      linesOf(
        '79a5 shop [06/Jan/2026:00:00:38 +0000] 192.0.2.3 arn:u/ann 3E57 REST.GET.OBJECT a%20b "GET /a%20b HTTP/1.1" 200 - 113 113 7 - "http://r/" "a "b" c" - s9l= SigV4 AES AuthHeader h TLSv1.2 - Yes new',
        '79a5 shop [07/Jan/2026:00:00:38 +0000] - AmazonS3 3E58 S3.EXPIRE.OBJECT old - - - - 5 - - - - v1',
        '79a5 shop [07/Jan/2026:00:00:39 +0000] 192.0.2.4 - 3E59 REST.GET.OBJECT k "GET /k HTTP/1.1" 404 NoSuchKey 9 - 3 - "-" ""x"" -',
      ),
      {
        host: ['', '192.0.2.3', '192.0.2.4'],
        user: ['', 'AmazonS3', 'arn:u/ann'],
        'time:day': ['2026-01-06', '2026-01-07'],
        path: ['', '/a%20b', '/k'],
        status: ['', '200', '404'],
        referer: ['', 'http://r/'],
        agent: ['', '"x"', 'a "b" c'],
        version_id: ['', 'v1'],
        acl_required: ['', 'Yes'],
      },
    ));

  test('a bad line says where it stops fitting, and with no column named a log is still lines', async () => {
    const good = albLine('192.0.2.1:1', '-', '-');
    const path = file('bad.log', linesOf(good, good, good.slice(0, 76)));
    await expect(scan(path, { columns: 'host' })).rejects.toEqual(
      refusal('INPUT', /line 3: the line stops fitting the log format at "\w+".*\n.*Application Load Balancer/),
    );
    expect(countsOf(await scan(path))).toEqual({ undefined: 2 });
    expect(countsOf(await scan(path, { format: 'log', skipBadRows: true }))).toMatchObject({ host: 1, elb: 1 });
  });

  test('logs of several kinds count together, however many files they are', async () => {
    for (const i of range(60)) {
      const line =
        i % 20 < 17
          ? albLine(`10.0.0.${i}:1`, '-', '-')
          : `10.0.0.${i} - - [05/Jan/2026:14:00:00 +0000] "GET / HTTP/1.1" 200 5`;
      file(`mixed/${100 + i}.log.gz`, gzipSync(linesOf(line, line)));
    }
    const result = await scan(file('mixed'), { columns: 'host', strict: true });
    expect([result.rows, countsOf(result)]).toEqual([120, { host: 60 }]);
  });
});

describe('a given format', () => {
  const FORMAT = '$remote_addr [$time_iso8601] "$request" $status rt=$request_time uid="$cookie_uid"';
  const ROWS = range(20_000).map((i) => ({
    remote_addr: `10.0.${i % 50}.${i % 199}`,
    time_iso8601: `2026-01-0${1 + (i % 4)}T09:00:00+00:00`,
    path: `/é/${i % 77}`,
    status: i % 5 ? 200 : 404,
    cookie_uid: i % 9 ? `u "${i % 3001}" \\` : null,
  }));
  const escaped = (text) => text?.replaceAll('\\', '\\x5C').replaceAll('"', '\\x22') ?? '-';
  const text = ROWS.map(
    (row) =>
      `${row.remote_addr} [${row.time_iso8601}] "GET ${row.path} HTTP/2.0" ${row.status} rt=0.1 uid="${escaped(row.cookie_uid)}"\r\n`,
  ).join('');

  test.each([
    { columns: ['cookie_uid', 'remote_addr+path'] },
    { columns: 'cookie_uid', by: 'time_iso8601:day', where: { status: { gte: 400 } } },
  ])('%j counts as in NDJSON', async (question) => {
    const expected = await outcomeOf(scan(file('rows.ndjson', ndjsonOf(ROWS)), question));
    expect(expected.rows).toBeGreaterThan(1000);
    for (const input of [text, [file('a.csv', text)], [file('a.gz', gzipSync(text))]])
      expect(await outcomeOf(scanInBlocks(input, { ...question, logFormat: FORMAT }, 3000))).toEqual(expected);
  });

  test('each variable is a column, also from a pipe', () => {
    const { stdout } = cli(['--log-format', FORMAT], { input: text });
    expect(stdout.match(/^\w+/gm).slice(1)).toEqual([
      'remote_addr',
      'time_iso8601',
      'request',
      'status',
      'request_time',
      'cookie_uid',
    ]);
  });

  test.each([
    ['$a $time_local $b', 'x 05/Jan/2026:14:00:00 +0000 y z', { time_local: '05/Jan/2026:14:00:00 +0000', b: 'y z' }],
    ['$remote_addr:$remote_port $a', '2001:db8::1:443 x', { remote_addr: '2001:db8::1', remote_port: '443' }],
    [
      '$upstream_addr $upstream_status $a',
      'a:1, b:2 : c:3 502, 502 : 200 x',
      { upstream_addr: 'a:1, b:2 : c:3', a: 'x' },
    ],
    ['$http_user_agent $status', 'M/5 (X11; 64) 200', { http_user_agent: 'M/5 (X11; 64)', status: '200' }],
    ['$request $a', 'GET /a b HTTP/1.1 x y', { path: '/a b', a: 'x y' }],
    [
      '"$scheme://$host$request_uri" $uri$is_args$args',
      '"https://a.example/b?c" /d?e',
      { host: 'a.example', request_uri: '/b?c', uri$is_args$args: '/d?e' },
    ],
    ['$a\\t$b|$c', 'x y\t|z ', { a: 'x y', b: '', c: 'z ' }],
    ['"$a" "$b"', '"x\\" \\"y" "\\\\"', { a: 'x" "y', b: '\\' }],
    ['$a "$request_body"', 'x "{\\x22u\\x22:7}"', { 'request_body.u': '7' }],
    [`log_format main '$a - '\n   '"$b"';`, 'x - "y"', { a: 'x', b: 'y' }],
    [`log_format j escape=json '{"a":"$a"}';`, '{"a":"\\u00e9\\n"}', { a: 'é\n' }],
    [`log_format n escape=none '"$a" $status';`, '"x" \\"y" 200', { a: 'x" \\"y' }],
    [`'$a' '$b'`, `'x y' 'z'`, { a: 'x y', b: 'z' }],
  ])('%s', (logFormat, line, expected) =>
    expectColumns(linesOf(line), Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, [value]])), {
      logFormat,
    }),
  );

  test('a line fits if and only if a regular expression says so, and in the same places', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.constantFrom('any', 'status', 'host'), fc.constantFrom(' ', ':', ' :', '.', 'a ')), {
          minLength: 1,
          maxLength: 3,
        }),
        fc.string({ unit: fc.constantFrom(...'a1 :.'), maxLength: 14 }),
        async (fields, middle) => {
          const NAMES = {
            any: ['a', 'b', 'c'],
            status: ['status', 'pid', 'msec'],
            host: ['host', 'scheme', 'request_id'],
          };
          const PATTERNS = { any: '(.*?)', status: '([\\d.]*?)', host: '(\\S*?)' };
          const names = fields.map(([kind], i) => NAMES[kind][i]);
          const logFormat = `<${fields.map(([, after], i) => `\${${names[i]}}${after}`).join('')}>`;
          const pattern = new RegExp(
            `^${fields.map(([kind, after]) => PATTERNS[kind] + after.replace('.', '\\.')).join('')}$`,
          );
          const line = middle + fields.at(-1)[1];
          const found = await scan(file('one.log', `<${line}>`), { logFormat, columns: names[0], by: names }).then(
            ({ columns }) =>
              [...columns[0].groups.keys()].map((key) => (names.length > 1 ? JSON.parse(key) : [key]))[0],
            ({ message }) => expect(message).toMatch(/stops fitting/) && undefined,
          );
          expect(found).toEqual(pattern.exec(line)?.slice(1));
        },
      ),
      { seed: 24, numRuns: 1500 },
    ));

  test('a long line that never fits is refused quickly', async () => {
    const logFormat = `${range(200)
      .map((i) => `$v${i}`)
      .join(' ')} end`;
    await expect(scan(file('long.log', 'a '.repeat(50_000)), { logFormat })).rejects.toEqual(
      refusal('INPUT', /at "v199"/),
    );
  });

  test.each([
    [{ logFormat: '%h %l %u %t' }, /Apache's %h is \$remote_addr/],
    [{ logFormat: ' [] "" ' }, /single quotes/],
    [{ logFormat: '$a\n$b' }, /one line/],
    [{ logFormat: '$a '.repeat(257) }, /at most 256 variables/],
    [{ logFormat: 7 }, /an nginx log_format/],
    [{ logFormat: '$a', format: 'csv' }, /where logFormat is given/],
    [{ logFormat: '$a', delimiter: ' ' }, /no delimiter/],
  ])('%j is refused', async (options, message) => {
    await expect(scan(file('a.log', 'x\n'), options)).rejects.toEqual(refusal('INVALID_OPTION', message));
  });
});

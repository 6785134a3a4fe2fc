// A file as people really save it gives the result of a clean one, or an error with a flag for each reading.
import { rollUp, scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, range, refusal, scratch } from '../support';
import { countsOf, outcomeOf, scanInBlocks, valuesOf } from '../support/scanning';

const file = scratch();
const CLEAN = 'user,city\nann,Rome\nbob,\n"NULL"," x"\n';

describe('CSV', () => {
  test.each([
    ['a space after each comma', 'user, city\nann, Rome\nbob, \n"NULL", " x"\n'],
    ['a space after each comma but in the header', 'user,city\nann, Rome\nbob, NULL\n"NULL", " x"\n'],
    ['null words', 'user,city\nann,Rome\nbob,NULL\n"NULL"," x"\n\\N,\\N\n'],
    ["psql's footer", `${CLEAN}(3 rows)\n`],
    ["psql's aligned columns", ' user | city\n------+------\n ann  | Rome\n bob  |\n"NULL"|" x"\n(3 rows)\n\n'],
    [
      "sqlcmd's padding and footer",
      'user  ,city\r\n------,----\r\nann   ,Rome\r\nbob   ,NULL\r\n"NULL"," x"\r\n\r\n(3 rows affected)\r\n\r\nCompletion time: 2026-01-05T10:00:00\r\n',
    ],
    ['single quotes', "'user','city'\n'ann','Rome'\n'bob',''\n'NULL',' x'\n"],
  ])('with %s', async (_, text) => {
    const clean = await scan(file('clean.csv', CLEAN));
    expect(countsOf(clean)).toEqual({ user: 3, city: 2 });
    expect((await scan(file('saved.csv', text), { strict: true })).columns).toEqual(clean.columns);
    // Later files reuse the plan of the first, if they are like it.
    const many = [...range(20).map((i) => file(`many/${i}.csv`, CLEAN)), file('saved.csv'), file('clean.csv')];
    expect((await scan(many, { columns: ['user', 'city'], strict: true })).columns).toEqual(clean.columns);
  });

  test('keeps blanks and null words on request', async () => {
    const path = file('kept.csv', 'user, city\nNULL, Rome\n\\N, Rome\n');
    expect(await valuesOf(path, 'city', { delimiter: ',' })).toEqual([' Rome']);
    expect(await valuesOf(path, 'user', { nulls: '' })).toEqual(['NULL', '\\N']);
    expect(await valuesOf(path, 'user', { nulls: 'NA' })).toEqual(['']);
  });

  test("of one column leaves out psql's footer", async () => {
    expect(await valuesOf(file('one.csv', 'user\nann\n(none)\n(2 rows)\n'), 'user')).toEqual(['(none)', 'ann']);
  });

  test.each([
    ['101\n102\n103\n', '1', ['101', '102', '103']],
    ['# exported today\n1,ann\n2,bob\n', '1', ['1', '2']],
    ['2,7\n3,8\n', '2', ['7', '8']],
    ['2024,2025\n3,8\n', '2025', ['8']],
    ['0,1,2\n3,8,9\n', '1', ['8']],
    ['0,1\n3,8\n', '1', ['0', '3']],
    ['1950,2010\n1960,\n1970,2020\n', '1', ['1950', '1960', '1970']],
    ['name,2024,2025\nann,1,2\nbob,3,4\n', '2', ['1', '3']],
  ])('%j has a first row of data, unless that names the column %s', async (text, column, values) => {
    expect(await valuesOf(file('first.csv', text), column)).toEqual(values);
  });

  test.each([
    ['# a note\nann,1\nbob,2\n', ['ann', 'bob']],
    ['#ann,1\nbob,2\n', ['#ann', 'bob']],
  ])('%j with no header', async (text, values) => {
    expect(await valuesOf(file('none.csv', text), '1', { header: false, strict: true })).toEqual(values);
  });

  test.each([
    ['ann,Rome\nbob,Oslo\n', '1', /line 1 could be a header or data/, { header: false }, 2],
    ['user\nann\nuser\nbob\n', 'user', /line 3: .* header again.*--null user.*--header 1/, { nulls: 'user' }, 2],
    ['user\nann\nuser\nbob\n', 'user', /--header 1/, { header: 1 }, 3],
    ['user,item\nann,"TV 32\ndee,12"\n', 'user', /--no-quotes/, { quotes: false }, 2],
    ['user,item\nann,"TV 32\nbob,pen\ncy,pen\ndee,12"\n', 'user', /--quote '"'/, { quote: '"' }, 1],
    ['user,city\nann,Rome\n"city","user"\nRome,ann\n', '1', /line 3: this is another header/, { header: false }, 4],
  ])('%j is ambiguous', async (text, columns, message, flags, count) => {
    const path = file('unclear.csv', text);
    const given = /another header/.test(message.source) ? 'user' : columns;
    await expect(scan(path, { columns: given, skipBadRows: true })).rejects.toEqual(refusal('INPUT', message));
    expect(countsOf(await scan(path, { columns, ...flags, strict: true }))).toEqual({ [columns]: count });
  });

  test.each([
    'id,address,country\n1,"12 Main St, Apt 4\nSpringfield, IL",US\n',
    'id,note,country\n1,"a,b\nc,d",US\n1,"e,f",US\n',
    'note,id\n"a,""b""\nc",1\n',
  ])('%j is plainly quoted', async (text) => {
    expect(countsOf(await scan(file('quoted.csv', text), { columns: 'id', strict: true }))).toEqual({ id: 1 });
  });

  test.each(['b,a,c', 'B,A,C', 'c,b,a', 'a,b,d', 'a,c', 'a,b,c,d'])(
    'a later header %s is found in any block',
    async (header) => {
      const text = `a,b,c\n${range(3000)
        .map((i) => `${i},x,y\n`)
        .join('')}${header}\n1,2,3\n`;
      for (const blockBytes of [50, undefined])
        expect((await outcomeOf(scanInBlocks(text, { columns: 'a' }, blockBytes))).message).toMatch(
          /line 3002: this is another header/,
        );
    },
  );

  test('a piece that has lost its header is not taken to lack the column', async () => {
    const pieces = [file('xaa.csv', 'id,user\n1,u1\n'), file('xab.csv', '2,u2\n3,u3\n')];
    await expect(scan(pieces, { columns: 'user' })).rejects.toEqual(
      refusal('INPUT', /xab.csv: there is no column "user"/),
    );
  });

  test('tabs win over a semicolon in every row, though the rows are ragged', async () => {
    const text = range(6)
      .map((i) => `\tweb\tu${i}\tMozilla (X11; Linux)${'\t'.repeat(i)}\n`)
      .join('');
    expect(await valuesOf(file('ragged', text), '2', { header: false })).toEqual(['web']);
  });
});

describe('a row that a filter excludes is not bad', () => {
  const latin1 = (text) => Buffer.from(text, 'latin1');

  test.each([
    ['a.csv', 'kind,props\nnote,hello\nevent,"{""u"":1}"\n', 'props.u', {}],
    ['a.csv', 'kind,props\nnote,hello\nevent,"{""u"":1}"\n', 'kind', { 'props.u': 1 }],
    ['a.ndjson', '{"kind":"event","props":"{\\"u\\":1}"}\n{"kind":"note","props":"{oops"}\n', 'props.u', {}],
    ['a.csv', latin1('kind,user\nnote,caf\xe9\nevent,ann\n'), 'user', {}],
    ['a.csv', 'kind,n,ts\nnote,NA,soon\nevent,2,2026-01-05\n', 'n', { n: { gt: 1 }, 'ts:day': '2026-01-05' }],
  ])('in %s, %j', async (name, text, columns, where) => {
    const path = file(name, text);
    for (const kind of ['event', { lt: 'f' }])
      expect(await scan(path, { columns, where: { ...where, kind }, strict: true })).toMatchObject({
        rows: 1,
        badRows: 0,
      });
    await expect(scan(path, { columns, where: { ...where, kind: 'note' } })).rejects.toEqual(
      refusal('INPUT', /line [12]: /),
    );
    expect(await scan(path, { columns, where, skipBadRows: true })).toMatchObject({ rows: 1, badRows: 1 });
  });
});

describe('an access log', () => {
  const REST = '[05/Jan/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 12 "-" "Mozilla/5.0"';
  const CLIENTS = [
    '192.0.2.1 - -',
    '2001:db8::1 - ann',
    'a.example.org - -',
    '192.0.2.2, 10.0.0.1 - -',
    '192.0.2.3 - Ann - Lee',
  ];

  test.each([
    '',
    '2026-01-05T10:00:00.123456789Z stdout F ',
    'Jan  5 10:00:00 10.0.0.5 nginx[17]: ',
    '<134>1 2026-01-05T10:00:00Z web1 nginx - - - ',
    'web-1  | ',
    '[pod/web-1/nginx] ',
    'access.log.1:',
    'logs/access.log:17:',
    'shop.example.org:443 ',
  ])('behind %j has its hosts', async (prefix) => {
    const clients = prefix.endsWith('17:') ? CLIENTS.toSpliced(1, 1) : CLIENTS;
    const path = file('prefixed.log', clients.map((client) => `${prefix}${client} ${REST}\n`).join(''));
    expect(await valuesOf(path, 'host', { strict: true })).toEqual(
      clients.map((client) => client.split(/,? /)[0]).sort(),
    );
    expect(await valuesOf(path, 'user')).toContain('Ann - Lee');
  });

  test('whose host cannot be told names --log-format', async () => {
    const path = file('unclear.log', `web1 nginx example.org ident ann ${REST}\n`);
    await expect(scan(path, { columns: 'host' })).rejects.toEqual(refusal('INPUT', /which word.*--log-format/s));
  });

  test('keeps the escapes of JSON that the server did not escape', async () => {
    const path = file('json.log', 'stdout {"user": "b", "msg": "said \\"hi\\""}\n');
    expect(await valuesOf(path, 'body.msg', { logFormat: '$stream $body' })).toEqual(['said "hi"']);
  });
});

test.each([
  ['ndjson', '{"_id":"r1"}\n{"_id":"r2"}\n', '{"_id":"r3","id":7}\n'],
  ['csv', '_id,n\nr1,1\nr2,1\n', '_id,id\nr3,7\n'],
])('in %s, _id does not stand for id if another file has both', async (extension, ...texts) => {
  const paths = texts.map((text, i) => file(`ids-${i}.${extension}`, text));
  expect(countsOf(await scan(paths, { columns: 'id' }))).toEqual({ id: 1 });
  expect(countsOf(await scan(paths[0], { columns: 'id' }))).toEqual({ id: 2 });
  expect(cli(['-', paths[1], '-c', 'id'], { input: texts[0] }).stderr).toMatch(/a column of its own/);
});

test('the library refuses an option that applies to no input', async () => {
  const path = file('a.ndjson', '{"user":"ann"}\n');
  await expect(scan(path, { delimiter: ';' })).rejects.toEqual(refusal('INVALID_OPTION', /--delimiter does not apply/));
});

test("a roll-up's later runs need not say again what its filter on an array means", async () => {
  const line = (day) => `{"ts":"2026-01-0${day}","items":[{"sku":1,"kind":"toy"},{"sku":2,"kind":"book"}]}\n`;
  const options = { into: file('baskets'), columns: 'items[].sku', by: 'ts:day', where: { 'items[].kind': 'toy' } };
  await expect(rollUp(file('5.ndjson', line(5)), options)).rejects.toThrow(/--no-unnest/);
  await rollUp(file('5.ndjson'), { ...options, unnest: false });
  expect(await rollUp(file('6.ndjson', line(6)), { into: options.into })).toMatchObject({ rows: 1 });
});

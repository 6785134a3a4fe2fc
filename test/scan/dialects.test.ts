// Whole kinds of ordinary files: each must give the sketch of its values, at any size of block.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { scan, UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectSame, ids, isolated, Random, range, refusal, scratch, times } from '../support';
import { outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const of = (values) => new UltraLogLog().addAll(values.filter((value) => value !== ''));

async function expectRead(name, text, options, values, warning) {
  const path = file(name, text);
  const { columns, warnings } = await scan(path, options);
  expectSame(columns.find(({ name }) => name === (options.columns ?? 'user')).sketch, of(values));
  expect(warnings).toEqual(warning === undefined ? [] : [expect.stringMatching(warning)]);
  expect(await outcomeOf(scanInBlocks([path], { ...options, threads: 3 }, text.length > 9999 ? 999 : 3))).toEqual(
    await outcomeOf(scan(path, options)),
  );
}

describe('the header', () => {
  const rows = 'ann,1,x\nbob,2,y\ncy,3,z\n';
  const users = ['ann', 'bob', 'cy'];

  test.each([
    ['5,000 comments', `${'# made by a tool, "v1\n'.repeat(5000)}user,n,k\n${rows}`, /line 5001 as the header/],
    ['comments of another mark', `// a, b, c\n// d\nuser,n,k\n${rows}`, /line 3 as the header/],
    ['a comment as wide as the table', `# from a, b, c\n\nuser,n,k\n${rows}`, /line 3 as the header/],
    ['a padded title', `Sales,,\nuser,n,k\n${rows}`, /line 2 as the header/],
    ['a centred title of two lines', `,Sales,\n,March,\nuser,n,k\n${rows}`, /line 3 as the header/],
    [
      'files joined by cat',
      `\ufeffuser,n,k\r\nann,1,x\r\n\ufeffuser,n,k\r\nbob,2,y\r\nuser,n,k\r\ncy,3,z`,
      /2 repeated headers/,
    ],
  ])('%s', async (_, text, warning) => {
    for (const columns of ['user', undefined]) await expectRead('a.csv', text, { columns }, users, warning);
  });

  test('a header may itself be a comment', async () => {
    await expectRead('a.vcf', '##v=4\n#CHROM\tPOS\nc1\t5\nc2\t6\n', { columns: 'POS' }, ['5', '6'], /line 2/);
  });

  test('a row that starts with # is data, unless comments are named', async () => {
    const text = 'user,n\nann,1\n#tag,2\n#"odd\nbob,3\n';
    await expectRead('a.csv', text, { comment: '#' }, ['ann', 'bob']);
    await expectRead('a.csv', text.replace('#"odd\n', ''), {}, ['ann', '#tag', 'bob']);
    await expectRead('a.ndjson', '# note\n{"user":"ann"}\n#\n', { comment: '#' }, ['ann']);
    expectSame((await scan(file('a.txt', 'a\n# b\n'), { comment: '#' })).columns[0].sketch, of(['a']));
  });

  test.each(['u1,2026-01-05\nu2,2026-01-06\nu3,2026-01-07\n', 'a@b.c,7\nd@e.f,8\n', '10\n20\n30\n'])(
    '%j is all data',
    async (text) => {
      for (const columns of ['1', undefined]) {
        expect(await scan(file('a.csv', text), { columns })).toEqual(
          await scan(file('a.csv'), { columns, header: false }),
        );
      }
    },
  );

  test('with no header, a bad first row can be skipped', async () => {
    await expectRead(
      'a.csv',
      '"open,1\nann,2\nbob,3\n',
      { columns: '1', header: false, skipBadRows: true },
      ['ann', 'bob'],
      /1 bad row/,
    );
  });
});

describe('dialects', () => {
  test.each([
    ["Spark's escapes", 'n,user\n1,"a \\"b\\", c"\n2,"d\\\\"\n3,C:\\e\n', {}, ['a "b", c', 'd\\', 'C:\\e'], /--escape/],
    ["MySQL's escapes", 'n,user\n1,a\\,b\n2,c\\\nd\n3,e\\,f\n', {}, ['a,b', 'c\nd', 'e,f'], /--escape/],
    ['a named escape', 'n,user\n1,"a ^"b"\n', { escape: '^' }, ['a "b']],
    ['a path in a standard file', 'user,n\n"C:\\data\\",1\n"D:\\",2\n', {}, ['C:\\data\\', 'D:\\']],
    ["R's row names", '"n","user"\n"1",5,"ann"\n"2",6,"bob"\n', {}, ['ann', 'bob'], /row names/],
    ["R's write.table", '"n" "user"\n"a b" 5 "ann"\n"c" 6 "b b"\n', { columns: 'user' }, ['ann', 'b b'], /row names/],
    ['extra fields first', 'user,n\n0,ann,1\nbob,2\n0,0,cy,3\n', { extraFields: 'first' }, ['ann', 'bob', 'cy']],
    ['extra fields last', 'n,user\n1,ann,x\n2,bob\n3,cy,x,y\n', { extraFields: 'last' }, ['ann', 'bob', 'cy']],
    ['a blank before a quote', 'n,user\n1, "a,b"\n2,"c"\n', {}, ['a,b', 'c']],
    ['another quote', "n,user\n1,'a,b'\n2,'it''s'\n3,\"\n", { quote: "'" }, ['a,b', "it's", '"']],
    [
      'aligned words',
      '  PID user  CMD\n    1 root  init -s\n   22 ann\tsh\n',
      { delimiter: 'whitespace' },
      ['root', 'ann'],
    ],
  ])('%s', (_, text, options, values, warning) => expectRead('a.csv', text, options, values, warning));

  test('named escapes are read as csv-parse reads them', async () => {
    const random = new Random(5);
    const cell = () =>
      `"${times(random.below(5), () => random.pick(['a', ',', '\\"', '\\\\', '\n', ' ', 'é'])).join('')}"`;
    for (let i = 0; i < 100; i++) {
      const text = `n,user,k\n${times(8, (row) => `${row},${cell()},${cell()}\n`).join('')}`;
      const values = parse(text, { escape: '\\', columns: true }).map(({ user }) => user);
      const { columns } = await scanInBlocks(
        text,
        { escape: '\\', quote: '"', columns: 'user', threads: 2 },
        1 + random.below(99),
      );
      expectSame(columns[0].sketch, of(values));
    }
  });

  test.each(['windows-949', 'big5', 'shift_jis', 'gbk', 'cp850'])('the code page %s', async (encoding) => {
    const letters = range(0xd700, 0xa1).map((point) => String.fromCodePoint(point));
    // Vendors disagree about symbols, and not about letters.
    const values = letters.filter(
      (letter) => /\p{L}/u.test(letter) && iconv.decode(iconv.encode(letter, encoding), encoding) === letter,
    );
    expect(values.length).toBeGreaterThan(encoding === 'windows-949' ? 11_172 : 50);
    const { columns } = await scan(file('a.txt', iconv.encode(values.join('\n'), encoding)), { encoding });
    expectSame(columns[0].sketch, of(values));
  });
});

describe('JSON', () => {
  const objects = ['a', 'b ],{ "', 'c\\', 'é\n'].map((user) => ({ list: [{ user: 0 }, []], user }));
  const users = objects.map(({ user }) => user);

  test('an array, however it is laid out', async () => {
    for (const indent of [0, 2, '\t']) await expectRead('a.json', JSON.stringify(objects, null, indent), {}, users);
    await expectRead('a.txt.gz', gzipSync(JSON.stringify(objects)), { columns: 'user' }, users);
    expect((await scan(file('a.json', ' [ ]\n'))).rows).toBe(0);
    await expect(scan(file('a.json', '[{"a":1},{"a":2}'))).rejects.toEqual(
      refusal('INPUT', /element 2: .* never closed/),
    );
  });

  test('an array on one line takes constant memory', () => {
    const [small, large] = [10, 100].map((megabytes) =>
      isolated(`
        const block = Buffer.from('{"user":"01234567"},'.repeat(50000));
        async function* blocks() { yield '['; for (let i = 0; i < ${megabytes}; i++) yield block; yield '{}]'; }
        nuniq.scan(blocks(), { columns: 'user' }).then(({ rows }) => console.log([rows, process.resourceUsage().maxRSS]));`),
    );
    expect(large[0]).toBe(5_000_001);
    expect(large[1] - small[1]).toBeLessThan(20_000);
  });

  test("Python's numbers", () =>
    expectRead('a.jsonl', '{"user":NaN}\n{"user":-Infinity,"x":[Infinity]}\n', {}, ['NaN', '-Infinity']));

  test('an exact name wins wherever it first appears, and a loose one is reported', async () => {
    const loose = ids(100_000)
      .map((id) => `{"_id":"${id}"}\n`)
      .join('');
    const text = `${loose}{"id":"real"}\n`;
    await expectRead('a.jsonl', text, { columns: 'id' }, ['real']);
    await expectRead('a.jsonl.gz', gzipSync(text), { columns: 'id' }, ['real']);
    expectSame((await scan(Readable.from([text]), { columns: 'id' })).columns[0].sketch, of(['real']));
    expect(
      [...(await scan(file('a.jsonl', text), { columns: '_id', by: 'id' })).columns[0].groups.keys()].sort(),
    ).toEqual(['', 'real']);
    await expectRead('a.jsonl', loose, { columns: 'id' }, ids(100_000), /took "_id" for it/);
    const tooLate = Readable.from([...Array(40).fill(loose), text]);
    await expect(scan(tooLate, { columns: 'id' })).rejects.toEqual(refusal('INPUT', /"id" first came long after/));
  });
});

describe('columns across files', () => {
  const namesOf = async (paths) =>
    (await scan(paths)).columns.map(({ name, sketch }) => [name, Math.round(sketch.estimate())]);

  test('spellings are one column, unless one file has both', async () => {
    const [csv, json] = [file('a.csv', 'User ID,n\n1,x\n'), file('b.jsonl', '{"userId":2}\n')];
    expect(await namesOf([csv, json])).toEqual([
      ['User ID', 2],
      ['n', 1],
    ]);
    expect(await namesOf([file('c.jsonl', '{"_id":1,"id":2}\n'), file('d.csv', 'id,n\n3,x\n')])).toEqual([
      ['_id', 1],
      ['id', 2],
      ['n', 1],
    ]);
  });

  test('a file that lacks one is named, and a column that all lack is an error', async () => {
    const paths = [
      file('a.csv', 'user,n\nann,1\n'),
      file('b.csv', 'user,page\nbob,/\n'),
      file('c.jsonl', '{"page":"/x"}\n'),
    ];
    const { columns, warnings } = await scan(paths, { columns: 'user', by: 'page' });
    expect([...columns[0].groups.keys()].sort()).toEqual(['', '/', '/x']);
    expect(warnings).toEqual([
      expect.stringMatching(/a\.csv: there is no column "page"/),
      expect.stringMatching(/c\.jsonl: there is no column "user"/),
    ]);
    for (const some of [paths, paths.slice(0, 2)])
      await expect(scan(some, { columns: 'usr' })).rejects.toEqual(
        refusal('INPUT', /a\.csv: there is no column "usr"/),
      );
  });
});

describe('access logs', () => {
  const log = String.raw`1.2.3.4 - ann [05/Jan/2026:10:00:00 +0100] "GET /a b?q=\"x\" HTTP/1.1" 200 512 "-" "curl \"8\""
::1 - - [05/Jan/2026:10:00:01 +0100] "\x16\x03\x01" 400 - "http://r/" "-"
5.6.7.8 - - [05/Jan/2026:10:00:01 +0100] "-" 408 0
9.9.9.9 - - [05/Jan/2026:10:00:01 +0100] "POST /c HTTP/2.0" 200 7 "" "A\x22" "10.0.0.1" 0.003
`;

  test.each([
    ['host', ['1.2.3.4', '::1', '5.6.7.8', '9.9.9.9']],
    ['user', ['ann']],
    ['time', ['05/Jan/2026:10:00:00 +0100', '05/Jan/2026:10:00:01 +0100']],
    ['method', ['GET', 'POST']],
    ['path', ['/a b?q="x"', '/c']],
    ['protocol', ['HTTP/1.1', 'HTTP/2.0']],
    ['status', ['200', '400', '408']],
    ['bytes', ['512', '0', '7']],
    ['referer', ['http://r/']],
    ['agent', ['curl "8"', 'A"']],
  ])('%s', (columns, values) => expectRead('access.log.1', log, { columns }, values));

  test('with no column named, a log is lines unless its format is given', async () => {
    expect((await scan(file('a.log', log))).columns.map(({ name }) => name)).toEqual([undefined]);
    expect((await scan(file('a.log', log), { format: 'log' })).columns).toHaveLength(10);
    await expect(scan(file('a.log', `${log}oops\n`), { columns: 'host' })).rejects.toEqual(
      refusal('INPUT', /line 5: .*log format/),
    );
  });
});

test.each([
  [
    'a.csv',
    'T\n\na;b\n1;"x\n',
    { columns: 'a' },
    /line 4: a quote .*\nIt was read as CSV in UTF-8.*delimiter ";", the quote ", the header on line 3; see --no-quotes/,
  ],
  [
    'a.csv',
    'a,b\n1,2,3\n4,5,6\n',
    { columns: 'a', skipBadRows: true },
    /line 2: .*Every row was bad.*\n.*--extra-fields/,
  ],
  ['a.jsonl', 'x\ny\n', { skipBadRows: true }, /Every row was bad/],
  [
    'a.gz',
    Buffer.concat([gzipSync('a\nb\n'), Buffer.from('junk')]),
    {},
    /a\.gz: the gzip data is followed by something else/,
  ],
  ['a.txt', Buffer.from([0x61, 0x0a, 0x81, 0x0a]), { encoding: 'cp949' }, /not valid euc-kr.*--encoding/],
])('the error for %s, case %#, names the cure', async (name, content, options, message) => {
  await expect(scan(file(name, content), options)).rejects.toEqual(refusal('INPUT', message));
});

// Logs that name their fields, and tables with a delimiter that is not one of the usual ones.
import { gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, Random, range, refusal, scratch } from '../support';
import { ndjsonOf } from '../support/questions';
import { countsOf, outcomeOf, scanInBlocks, valuesOf } from '../support/scanning';

const file = scratch();
const random = new Random(7);
const ROWS = range(12_000).map((i) => ({
  date: `2026-01-0${1 + (i % 3)}`,
  time: `${10 + (i % 14)}:00:00`,
  'c-ip': `10.0.${i % 40}.${i % 101}`,
  'cs(User-Agent)': i % 5 ? `é+#Fields:${i % 31}` : null,
}));
const flat = file('flat.ndjson', ndjsonOf(ROWS.map((row) => ({ ...row, timestamp: `${row.date}T${row.time}Z` }))));

/** The fields come in another order every so often. */
function logOf(heading, gap, end) {
  let names = [];
  return ROWS.map((row, i) => {
    const changes = i === 0 || random.below(400) === 0;
    if (changes) names = Object.keys(row).sort(() => random.uniform() - 0.5);
    return `${changes ? heading(names) : ''}${names.map((name) => row[name] ?? '-').join(gap)}${end}`;
  }).join('');
}

describe.each([
  ['IIS', logOf((names) => `#Software: IIS 10.0\r\n#Fields: ${names.join(' ')}\r\n`, ' ', ' \r\n')],
  ['CloudFront', logOf((names) => `\ufeff#Version: 1.0\n#Fields: ${names.join(' ')}\n`, '\t', '\n')],
  [
    'Zeek',
    logOf((names) => `#separator \\x09\n#unset_field\t-\n#fields\t${names.join('\t')}\n#types\tstring\n`, '\t', '\n'),
  ],
])('%s', (_, text) => {
  test.each([
    { columns: ['c-ip', 'cs(User-Agent)'] },
    { columns: 'c-ip', by: 'timestamp:day', timeZone: 'Asia/Tokyo', where: { 'cs(User-Agent)': { not: null } } },
  ])('%j counts as in NDJSON, in blocks of any size', async (question) => {
    const expected = await outcomeOf(scan(flat, question));
    expect(expected.rows).toBeGreaterThan(9000);
    for (const input of [text, [file('a.log', text)], [file('a.tsv.gz', gzipSync(text))]]) {
      for (const bytes of [61, 5000, undefined])
        expect(await outcomeOf(scanInBlocks(input, { ...question, threads: 4 }, bytes))).toEqual(expected);
    }
  });
});

describe('W3C', () => {
  const CHANGING = '#Version: 1.0\n#Fields: a b\n1 x\n2 "y ""z"""\n#Fields: c a\np 3\nq -\n';

  test('a field that only some rows have is empty in the others, with a warning', async () => {
    const path = file('changing.log', CHANGING);
    expect(await valuesOf(path, 'a', { strict: true })).toEqual(['', '1', '2', '3']);
    expect(await valuesOf(path, 'b')).toEqual(['', 'x', 'y "z"']);
    const late = await scan(path, { columns: 'c' });
    expect([countsOf(late), late.warnings]).toEqual([
      { c: 2 },
      [expect.stringMatching(/2 rows, the first at line 3, .* lacks/)],
    ]);
    await expect(scan(path, { columns: 'd' })).rejects.toEqual(
      refusal('INPUT', /no column "d"; the columns are "a", "b"/),
    );
  });

  test('a time alone points to the timestamp, and a date is bucketed with its time', async () => {
    const path = file('times.log', '#Fields: date time a\n2026-01-05 23:30:00 1\n');
    await expect(scan(path, { columns: 'a', by: 'time:hour' })).rejects.toEqual(refusal('INPUT', /"timestamp" has/));
    const { columns, warnings } = await scan(path, { columns: 'a', by: 'date:day', timeZone: 'Europe/Paris' });
    expect([[...columns[0].groups.keys()], warnings]).toEqual([['2026-01-06'], []]);
  });

  test('all of its fields are columns', async () => {
    file('all/day=1/a.log', CHANGING);
    expect(countsOf(await scan(file('all'), { format: 'log' }))).toEqual({ a: 3, b: 2, c: 2, day: 1 });
    const { columns } = await scan(file('all'), { format: 'log', by: 'c' });
    expect(columns.map(({ name }) => name)).toEqual(['a', 'b', 'day']);
  });

  test('a row with too many fields is bad, and one with too few gets a warning', async () => {
    const path = file('bad.log', '#Fields: a b\n1 2\n3\n4 5 6\n');
    await expect(scan(path, { columns: 'a' })).rejects.toEqual(
      refusal('INPUT', /line 4: the line has 3 fields, and 2 are named/),
    );
    const { rows, warnings } = await scan(path, { columns: 'a', skipBadRows: true });
    expect([rows, warnings[1]]).toEqual([2, expect.stringMatching(/line 3, had another number of fields/)]);
  });

  test('many files, some with other fields or none', async () => {
    for (const i of range(50)) {
      const rows = i % 10 === 9 ? `#Fields: x ip\n0\t${i}\n` : `#Fields: ip x\n${i % 10 === 4 ? '' : `${i}\t0\n`}`;
      file(`many/${100 + i}.gz`, gzipSync(`#Version: 1.0\n${rows}`));
    }
    expect(countsOf(await scan(file('many'), { columns: 'ip', strict: true }))).toEqual({ ip: 45 });
  });

  test('with commas it is CSV, and with no column named it is lines', async () => {
    expect(await valuesOf(file('mail.log', '#Fields: a,b\n1,-\n'), 'b')).toEqual(['-']);
    expect((await scan(file('a.log', CHANGING))).rows).toBe(7);
  });
});

test("Zeek's own marks are empty, and its quotes and spaces are text", async () => {
  const text =
    '#separator \\x7c\n#empty_field|(empty)\n#unset_field|?\n#fields|id.orig_h|n\n"a" b|1\n(empty)|2\n?|3\n-|4\n#close|x\n';
  expect(await valuesOf(file('conn.log', text), 'id.orig_h', { strict: true })).toEqual(['', '"a" b', '-']);
});

describe('delimiters', () => {
  const FLOW = 'version interface-id srcaddr action\n2 eni-1 192.0.2.1 ACCEPT\n2 eni-1 - -\n';
  const HIVE = 'a\x01x,y\x011\nb\x01"z"\x012\n';

  test('a header of names between spaces, where a dash in a flow log is empty', async () => {
    expect(await valuesOf(file('flow.log', FLOW), 'srcaddr', { strict: true })).toEqual(['', '192.0.2.1']);
    expect(await valuesOf(file('a.txt', 'a b c \n1 "x, y" - \n'), 'b+c', { by: 'c', strict: true })).toEqual(['-']);
    expect((await scan(file('a.txt', 'a b\n1 2\n'), { columns: 'a' })).warnings).toEqual([
      expect.stringContaining('the space'),
    ]);
  });

  test('but not where the whole header is the name, or the rows do not fit', async () => {
    expect(await valuesOf(file('a.csv', 'full name\nann lee\n'), 'full name')).toEqual(['ann lee']);
    expect(await valuesOf(file('a.csv', 'full name\nann lee\n'), '1', { header: 1 })).toEqual(['ann lee']);
    await expect(scan(file('a.csv', 'user id\n1\n2\n'), { columns: 'id' })).rejects.toEqual(
      refusal('INPUT', /"user id"/),
    );
  });

  test('byte 1, if every row has it', async () => {
    const path = file('000000_0', HIVE);
    expect(await valuesOf(path, '3', { header: false, strict: true })).toEqual(['1', '2']);
    expect(await valuesOf(file('named', `k\x01v\x01n\n${HIVE}`), 'v', { strict: true })).toEqual(['x,y', 'z']);
    expect(await valuesOf(path, '1', { header: false, strict: true })).toEqual(
      await valuesOf(path, '1', { header: false, delimiter: '\x01' }),
    );
  });

  test.each(['\\x01', '\\001', '\\u0001'])('--delimiter %s', (mark) => {
    expect(cli(['--no-header', '--delimiter', mark, '-c', '1'], { input: HIVE })).toMatchObject({
      stdout: '2\n',
      stderr: '',
    });
  });
});

// What a page says without its script. test/servers/pages.test.ts has what it draws.
import { readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { HyperLogLog, overlap, overlapMatrix, retention, SketchMap, scan, UltraLogLog, venn } from 'nuniq';
import { toHtml } from 'nuniq/report';
import { describe, expect, test } from 'vitest';
import { cli, expectRefusal, ids, range, scratch } from '../support';
import { dayOf, eventsCsv, HOSTILE, hostileCsv, pageOf } from '../support/reports';

const file = scratch();
const events = file('events.csv', eventsCsv());
const run = (command) => cli(command.split(' '), { cwd: file() });

function read(html) {
  const { document } = parseHTML(html);
  const texts = (selector, root = document) => [...root.querySelectorAll(selector)].map((one) => one.textContent);
  const values = texts('dd');
  return {
    title: texts('h1')[0],
    facts: Object.fromEntries(texts('dt').map((name, i) => [name, values[i]])),
    warnings: texts('.warnings li'),
    notes: texts('figcaption, .note').join(' '),
    rows: [...document.querySelectorAll('tbody tr')].map((row) =>
      texts('td', row).map((text) => text.replace(/,(?=\d{3})|\n$/g, '')),
    ),
    pictures: JSON.parse(texts('#pictures')[0]),
  };
}

const rowsOfCsv = (command) =>
  run(`${command} --csv`)
    .stdout.split('\n')
    .slice(1, -1)
    .map((line) => line.split(',').filter((cell) => cell !== ''));

test.each([
  ['events.csv -c user --by ts:day --by country --bounds', 'lines'],
  ['events.csv -c user -c event --by country --by ts:week --totals --bounds', 'lines'],
  ['events.csv -c user --by ts:day --rolling 7 --confidence 0.5 --bounds', 'lines'],
  ['events.csv -c user --by ts:week --by event --new --totals --bounds', 'lines'],
  ['events.csv -c user --by ts:day --top 5 --bounds', 'bars'],
  ['events.csv -c user --by country --by event --totals --bounds', 'bars'],
  ['events.csv --bounds', 'bars'],
  ['overlap events.csv -c user --by event --count view&!cart --count cart', 'bars'],
  ['retention events.csv -c user --by ts:week --by country', 'triangle'],
])("the table has the CSV's rows: %s", (command, kind) => {
  const { rows, pictures } = read(pageOf(file, command));
  expect(rows.sort()).toEqual(rowsOfCsv(command).sort());
  expect(pictures[0].kind).toBe(kind);
});

test("an overlap's table has the CSV's figures", () => {
  const regions = 'overlap events.csv -c user --by event';
  expect(read(pageOf(file, regions)).rows).toEqual(expect.arrayContaining(rowsOfCsv(regions)));
  const pairs = `${regions} --pairs --bounds`;
  const expected = rowsOfCsv(pairs).map((row) => row.map((cell, i) => (i < 5 ? cell : Number(cell).toFixed(4))));
  expect(read(pageOf(file, pairs)).rows).toEqual(expected);
});

test('a warning brings no value of a cell onto a page', () => {
  const path = file('secrets.csv', 'ts,user,plan\n2026-01-05,ann,secret-plan\nsecret-time,bob,secret-plan\n');
  for (const [flags, warning] of [
    ['--skip-bad-rows', /skipped 1 bad row, the first at line 3$/],
    ['--where plan=free', /no row passed the filters: none has plan=free$/],
  ]) {
    const { stderr } = cli([path, '-c', 'user', '--by', 'ts:day', ...flags.split(' '), '-o', file('secrets.html')]);
    const html = readFileSync(file('secrets.html'), 'utf8');
    expect([stderr.includes('secret-'), html.includes('secret-')]).toEqual([true, false]);
    expect(read(html).warnings).toEqual([expect.stringMatching(warning)]);
  }
});

test('a page states its question, the rows read and the warnings, as toHtml does', async () => {
  const flags = '-c u_ser --by ts:day --rolling 7 --where event=cart --where event=help --where ts>=2026-01-20 --trim';
  const html = pageOf(file, `${events} ${flags} --time-zone Asia/Tokyo`);
  const options = { columns: 'u_ser', by: 'ts:day', rolling: 7, trim: true, timeZone: 'Asia/Tokyo' };
  const result = await scan(events, { ...options, where: { event: ['cart', 'help'], ts: { gte: '2026-01-20' } } });
  expect(toHtml({ ...result }) === html).toBe(true);
  expect(read(html)).toMatchObject({
    title: 'Distinct values of u_ser in the last 7 days, by day',
    facts: {
      ...{ Input: events, Counted: 'u_ser', By: 'ts:day', Where: 'event=cart or event=help; ts>=2026-01-20' },
      ...{ 'Time zone': 'Asia/Tokyo', 'Read with': 'trim', Bounds: '95 % confidence' },
      'Rows read': `${result.rows.toLocaleString('en')}, after filtering`,
    },
    warnings: [expect.stringMatching(/"user"/)],
  });
  expect(html).toMatch(/@observablehq\/plot\n\nCopyright.*d3-scale/s);
});

test("a roll-up's own filter is stated, and saved maps have pages too", () => {
  run('rollup events.csv -c user --by ts:day --where event=cart --into carts');
  expect(read(pageOf(file, 'carts --by ts:week')).facts).toMatchObject({
    'Roll-up of': expect.stringContaining('--where event=cart'),
    'Rows read': '34 rows of sketches',
  });
  run('carts --by ts:week --save weeks.nuniq');
  const merged = read(pageOf(file, 'merge weeks.nuniq'));
  expect([merged.pictures[0].kind, merged.rows]).toEqual(['lines', rowsOfCsv('carts --by ts:week --bounds')]);
  expect(read(pageOf(file, 'info weeks.nuniq')).rows).toContainEqual(['keys', '5']);
});

test('the functions of sets give the pictures that the commands do', async () => {
  const groupsBy = async (by) => (await scan(events, { columns: 'user', by })).columns[0].groups;
  const [kinds, weeks, bounded] = [await groupsBy('event'), await groupsBy('ts:week'), { confidence: 0.95 }];
  for (const [command, result, labels] of [
    ['overlap --by event', venn(kinds)],
    [
      'overlap --by event --where event!=help',
      overlap(kinds.get('cart'), kinds.get('view'), bounded),
      ['cart', 'view'],
    ],
    ['overlap --by event --pairs', overlapMatrix(kinds, bounded), kinds.keys()],
    ['retention --by ts:week', retention(weeks.values(), bounded), weeks.keys()],
    ['count --by event', kinds],
  ]) {
    const [ours, theirs] = [toHtml(result, { labels }), pageOf(file, `${command} events.csv -c user`)].map(read);
    expect([ours.pictures, ours.rows]).toEqual([theirs.pictures, theirs.rows]);
  }
});

describe('with very many keys, a page has the largest, says so, and stays under a megabyte', () => {
  const csv = (rows) => Buffer.from(`ts,k,v\n${rows.join('\n')}`);
  const small = (html) => (Buffer.byteLength(html) < 1e6 ? read(html) : undefined);

  test('by key', async () => {
    const rows = range(50_000).flatMap((k) =>
      range(k % 1000 === 7 ? 2 + (k - 7) / 1000 : 1).map((v) => `,/page/${k},${v}`),
    );
    const { pictures, notes } = small(toHtml(await scan(csv(rows), { columns: 'v', by: 'k' })));
    expect(pictures[0].bars.map(({ figure }) => figure[0])).toEqual(range(30).map((i) => 51 - i));
    expect(notes).toMatch(/largest 30 of 50,000 keys.*1,000 of 50,000 rows/);
  });

  test('by day and key', async () => {
    const rows = range(1200).flatMap((day) =>
      range(20).flatMap((k) => range(k + 1).map((v) => `${dayOf(day)},k${k},${v}`)),
    );
    const { pictures, notes } = small(toHtml(await scan(csv(rows), { columns: 'v', by: ['ts:day', 'k'] })));
    expect(pictures[0].series.map(({ name }) => name)).toEqual(range(6).map((i) => `k${19 - i}`));
    expect(pictures[0].periods.at(-1).label).toBe(dayOf(1199));
    expect(notes).toMatch(/largest 6 of 20 keys.*latest 1,000 of 1,200 days.*6,000 of 24,000 rows/);
  });

  test('of pairs, and of cohorts', () => {
    const sets = range(90).map((i) => new UltraLogLog().addAll(ids(10 + i, i)));
    const pairs = small(toHtml(overlapMatrix(sets, { confidence: 0.95 })));
    expect([pairs.pictures[0].sets[0], pairs.notes]).toEqual([
      'set 67',
      expect.stringMatching(/largest 24 of 90 sets/),
    ]);
    expect(small(toHtml(retention(sets, { confidence: 0.95 }))).notes).toMatch(/latest 60 of 90 cohorts/);
  });
});

test('keys, names and titles stay text', async () => {
  const result = await scan(Buffer.from(hostileCsv()), { columns: 'user', by: '<b>k' });
  result.columns[0].groups.add('a\u202e\n', 1).add('x'.repeat(1e6), 1);
  const { title, rows, facts } = read(toHtml(result, { title: HOSTILE[0] }));
  expect([title, facts.By]).toEqual([HOSTILE[0], '<b>k']);
  expect(rows.map(([key]) => key).sort()).toEqual([...HOSTILE, 'a\\u202e\\n', `${'x'.repeat(200)}…`].sort());
});

test('a count is held to the values read, unless more were added since', async () => {
  const result = await scan(Buffer.from(ids(20_000).join('\n')));
  expect(read(toHtml(result)).rows[0][3]).toBe('20000');
  result.columns[0].sketch.addAll(ids(40_000));
  expect(Number(read(toHtml(result)).rows[0][1])).toBeGreaterThan(39_000);
});

test('an empty result says so, and a saturated one is Infinity', async () => {
  const empty = await scan(events, { columns: 'user', by: 'ts:day', where: { event: 'none' } });
  for (const result of [empty, new SketchMap(), retention([])]) expect(toHtml(result)).toContain('nothing to show');
  const full = new HyperLogLog({ precision: 4, q: 0 }).addAll(ids(1000));
  expect(read(toHtml(overlap(full, full))).rows[0]).toEqual(['A & B', 'Infinity']);
});

test('mistakes are refused', async () => {
  const pending = scan(events, { columns: 'user' });
  const [result, pair] = [await pending, overlap(new UltraLogLog(), new UltraLogLog())];
  for (const wrong of [undefined, 7, {}, [1], [[pair]], result.columns[0].sketch, { ...result, columns: [] }])
    expectRefusal(() => toHtml(wrong), 'INVALID_VALUE');
  expectRefusal(() => toHtml(pending), 'INVALID_VALUE', /await/);
  for (const options of [{ titel: 'a' }, { title: 1 }, { labels: ['a'] }, { labels: [1, 2] }, { confidence: 0.9 }])
    expectRefusal(() => toHtml(pair, options), 'INVALID_OPTION');
  expectRefusal(() => toHtml(result, { labels: ['a'] }), 'INVALID_OPTION');
  for (const flag of ['--csv', '--with-sketches']) expect(run(`events.csv ${flag} -o wrong.html`).status).toBe(2);
});

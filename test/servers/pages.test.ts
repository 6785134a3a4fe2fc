// Reports in a real browser: no error, no request, and marks and tooltips that agree with the table.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HyperLogLog, overlap, retention, SketchMap } from 'nuniq';
import { toHtml } from 'nuniq/report';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { ids, range, scratch } from '../support';
import { dayOf, eventsCsv, HOSTILE, hostileCsv, pageOf } from '../support/reports';

const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };

const file = scratch();
file('events.csv', eventsCsv());
file('hostile.csv', hostileCsv());

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
if (!executablePath) throw new Error('chromium is missing; on Debian, install chromium');
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND'],
});
afterAll(() => browser.close());

const numberOf = (text) => Number(text.replaceAll(',', ''));
const spelt = ([estimate, lower, upper]) => (lower === upper ? estimate : `${estimate} (${lower} to ${upper})`);

/** Gives `look` the page, and then checks that it neither complained nor asked for anything. */
async function visit(html, look, options = {}) {
  const url = String(pathToFileURL(file('page.html', html)));
  const page = await browser.newPage({ viewport: { width: 1000, height: 2400 }, offline: true, ...options });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(String(error)));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
  await page.goto(url);
  const each = (selector, read) =>
    page.$$eval(selector, (all, source) => all.map(new Function(`return ${source}`)()), String(read));
  await look({
    page,
    each,
    rows: await each('tbody tr', (row) => [...row.cells].map((cell) => cell.textContent.trim())),
    boxes: (selector) => each(`figure:first-of-type ${selector}`, (mark) => mark.getBoundingClientRect().toJSON()),
    async tipAt({ x, y, width, height }) {
      await page.mouse.move(x + width / 2, y + height / 2);
      return page.textContent('[role=tooltip]:not([hidden])', { timeout: 5000 });
    },
  });
  expect(troubles).toEqual([]);
  await page.close();
}

test('lines pass through their counts, inside their bands, and break at gaps', () =>
  visit(pageOf(file, 'events.csv -c user --by ts:day --by country -p 8'), async ({ rows, boxes, each, tipAt }) => {
    const names = await each('.legend > span', (name) => name.lastChild.textContent);
    const drawn = names.toReversed().flatMap((name) => rows.filter((row) => row[1] === name));
    const dots = await boxes('.points circle');
    const [{ y: zero }] = await boxes('.zero line');
    const scale = (zero - dots[0].y - dots[0].height / 2) / numberOf(drawn[0][2]);
    expect([names, dots.length]).toEqual([['C2', 'C1', 'C0'], rows.length]);
    for (const [i, dot] of dots.entries()) {
      expect(Math.abs(zero - dot.y - dot.height / 2 - scale * numberOf(drawn[i][2]))).toBeLessThan(2);
      if (i % 9 === 0) expect(await tipAt(dot)).toBe(`${drawn[i][0]}\n${drawn[i][1]}\n${spelt(drawn[i].slice(2))}`);
    }
    // C2's eleventh day stands alone, as a dot.
    expect(await each('[aria-label=line]', (line) => line.children.length)).toEqual([2, 2, 3]);
    const [band] = await boxes('[aria-label=area] path');
    const firstDays = drawn.slice(0, 9);
    expect(Math.abs(zero - band.top - scale * Math.max(...firstDays.map((row) => numberOf(row[4]))))).toBeLessThan(2);
    expect(Math.abs(zero - band.bottom - scale * Math.min(...firstDays.map((row) => numberOf(row[3]))))).toBeLessThan(
      2,
    );
  }));

test.each([
  ['events.csv -c user --by country --by event -p 8', 2],
  ['events.csv -p 8', 1],
  ['overlap events.csv -c user --by event -p 8', 1],
  ['overlap events.csv -c user --by event -p 8 --count view&!cart --count help', 1],
])('bars are as long as their counts, and whiskers as their bounds: %s', (command, names) =>
  visit(pageOf(file, command), async ({ rows, boxes, tipAt }) => {
    const [bars, whiskers] = [await boxes('.counts rect'), await boxes('.bounds line')];
    const scale = bars[0].width / numberOf(rows[0][names]);
    expect([bars.length > 1, whiskers.length]).toEqual([true, bars.length]);
    for (const [i, bar] of bars.entries()) {
      const ends = [bar.right, whiskers[i].left, whiskers[i].right].map((x) => x - bar.left);
      for (const [k, text] of rows[i].slice(names).entries())
        expect(Math.abs(ends[k] - scale * numberOf(text))).toBeLessThan(2);
      expect((await tipAt(bar)).split('\n').slice(0, 2)).toEqual([
        rows[i].slice(0, names).join(', '),
        spelt(rows[i].slice(names)),
      ]);
    }
    const tracks = (await boxes('.rows rect')).map(({ width }) => Math.round(width / scale / 10_000));
    expect(tracks).toEqual(command === 'events.csv -p 8' ? [20, 20, 20, 20] : []);
  }),
);

test("an UpSet plot's dots are its regions' sets", () =>
  visit(pageOf(file, 'overlap events.csv -c user --by event'), async ({ rows, boxes }) => {
    const [bars, dots] = [await boxes('.counts rect'), await boxes('.members circle')];
    const columns = [...new Set(dots.map(({ x }) => x))];
    const setsAt = (bar) =>
      dots
        .filter(({ y }) => y > bar.top && y < bar.bottom)
        .map(({ x }) => ['cart', 'help', 'view'][columns.indexOf(x)]);
    expect(bars.map((bar) => setsAt(bar).join(' & '))).toEqual(
      rows.slice(0, 7).map(([name]) => name.replace('only ', '')),
    );
  }));

const darkness = (cell) =>
  765 -
  cell
    .getAttribute('fill')
    .match(/\d+/g)
    .reduce((sum, channel) => sum + Number(channel), 0);

function expectShadesInOrder(shades, shares) {
  const sorted = [...shares.keys()].sort((a, b) => shares[a] - shares[b]).map((i) => shades[i]);
  expect(sorted).toEqual(sorted.toSorted((a, b) => a - b));
  expect(sorted.at(-1)).toBeGreaterThan(sorted[0] + 100);
}

test("a heat map has each side's share of each pair", () =>
  visit(pageOf(file, 'overlap events.csv -c user --by ts:week --pairs'), async ({ rows, boxes, each, tipAt }) => {
    const cells = await boxes('.cells path');
    const sides = rows.flatMap(([a, b, ...rest]) => [
      [a, b, Number(rest[4]), rest],
      [b, a, Number(rest[5]), rest],
    ]);
    expect(cells).toHaveLength(20);
    for (const [i, [a, b, share, rest]] of sides.entries())
      expect(await tipAt(cells[i])).toBe(
        `${(100 * share).toFixed(1)}% of ${a}\nare in ${b}\n${spelt(rest)}\nJaccard ${rest[3]}`,
      );
    expectShadesInOrder(
      await each('.cells path', darkness),
      sides.map((side) => side[2]),
    );
  }));

test('a triangle has the shares that came back, with the rough ones marked', () =>
  visit(pageOf(file, 'retention events.csv -c user --by ts:week -p 8'), async ({ rows, boxes, each, tipAt }) => {
    const [cells, texts] = [await boxes('.cells path'), await each('.figures text', (text) => text.textContent)];
    const expected = rows.flatMap(([name, size, ...back]) =>
      back.map((count, i) => ({ name, size, count, later: i + 1 })),
    );
    const shares = expected.map(({ size, count }) => numberOf(count) / numberOf(size));
    const rough = [];
    for (const [i, { name, size, count, later }] of expected.entries()) {
      const [first, second, third] = (await tipAt(cells[i])).split('\n');
      expect([first, second.split(' ')[2], third.split(' ')[0]]).toEqual([`${name}, +${later}`, size, count]);
      const [estimate, lower, upper] = third.match(/[\d,]+/g).map(numberOf);
      const isRough = Math.max(upper - estimate, estimate - lower) > 0.1 * numberOf(size);
      expect(texts[i]).toBe(`${isRough ? '~' : ''}${Math.round(100 * shares[i])}%`);
      if (isRough) rough.push(cells[i]);
    }
    expect([rough.length > 0, rough.length < cells.length, await boxes('.rough path')]).toEqual([true, true, rough]);
    expectShadesInOrder(await each('.cells path', darkness), shares);
  }));

const HOSTILE_COMMANDS = ['count --by ts:day', 'count', 'overlap', 'overlap --pairs', 'retention --by ts:day'];

test.each(HOSTILE_COMMANDS)('keys stay text: %s', (command) =>
  visit(pageOf(file, `${command} hostile.csv -c user --by <b>k`), async ({ page, rows, each }) => {
    expect(await each('img, b, script', (tag) => tag.tagName)).toEqual(['SCRIPT', 'SCRIPT']);
    expect(await page.title()).not.toBe('hacked');
    const drawn = (await each('.picture, h2', (place) => place.textContent)).join();
    for (const key of HOSTILE)
      expect([rows.join().includes(key), drawn.includes(key.slice(0, 5))]).toEqual([true, true]);
  }),
);

test.each(HOSTILE_COMMANDS)('it fits a phone, in the dark, and a tap shows a tooltip: %s', (command) =>
  visit(
    pageOf(file, `${command} hostile.csv -c user --by <b>k`),
    async ({ page, boxes }) => {
      const marks = 'figure:first-of-type :is(.points circle, .counts rect, .cells path)';
      await page.locator(marks).first().scrollIntoViewIfNeeded();
      const [{ x, y, width, height }] = await boxes(marks.slice(marks.indexOf(' ')));
      await page.touchscreen.tap(x + width / 2, y + height / 2);
      const tip = await page.locator('[role=tooltip]').boundingBox();
      const facts = await page.evaluate(() => [
        document.documentElement.scrollWidth,
        [...document.querySelectorAll('.picture')].every((place) => place.scrollWidth <= place.clientWidth + 1),
        getComputedStyle(document.body).backgroundColor,
      ]);
      expect([...facts, tip.x >= 0, tip.x + tip.width <= 360]).toEqual([360, true, 'rgb(20, 24, 29)', true, true]);
    },
    { ...PHONE, colorScheme: 'dark' },
  ),
);

test('it is drawn again for another width or scheme', () =>
  visit(pageOf(file, 'retention events.csv -c user --by ts:week'), async ({ page, each, boxes }) => {
    const [[light], [wide]] = [await each('.cells path', darkness), await boxes('.cells path')];
    await page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(async () => (await each('.cells path', darkness))[0]).not.toBe(light);
    await page.setViewportSize({ width: 300, height: 700 });
    await expect.poll(async () => (await boxes('.cells path'))[0].width).toBeLessThan(wide.width);
  }));

const [full, none] = [1000, 0].map((count) => new HyperLogLog({ precision: 4, q: 0 }).addAll(ids(count)));

test.each(
  Object.entries({
    'one period': new SketchMap().add(dayOf(0), 1),
    'saturated days': range(3).reduce(
      (map, day) => map.addSketch(dayOf(day), full),
      new SketchMap({ sketch: 'hll', precision: 4, q: 0 }),
    ),
    'saturated sets': overlap(full, none, { confidence: 0.95 }),
    'empty sets': overlap(none, none),
    'one cohort': retention([full]),
    'empty cohorts': retention([none, none, none]),
  }),
)('%s is drawn with no error', (_, result) =>
  visit(toHtml(result), async ({ boxes }) => expect(await boxes('.picture > svg')).toHaveLength(1)),
);

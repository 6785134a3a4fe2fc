// What lanes that read for themselves, and outlive a file, must not change.
import { appendFileSync, renameSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { SketchMap, scan, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { expectSame, ids, isolated, Random, range, refusal, scratch, times } from '../support';
import { outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const of = (values) => new UltraLogLog().addAll(values);
const rowsOf = (count, first) => `user,n\n${ids(count, first).join(',1\n')},1\n`;

test('files of any size and compression give one result, with warnings in their order', async () => {
  const sizes = range(60).map((i) => (i % 9 === 0 ? 30_000 : 1 + i));
  const paths = sizes.map((size, i) => {
    const text = `${rowsOf(size, 1e5 * i)}a,b,c\n`;
    return i % 2 ? file(`${i}.csv`, text) : file(`${i}.csv.gz`, gzipSync(text));
  });
  for (const threads of [1, 2, 9]) {
    const { columns, warnings } = await scan(paths, { columns: 'user', skipBadRows: true, threads });
    expectSame(columns[0].sketch, of(sizes.flatMap((size, i) => ids(size, 1e5 * i))));
    expect(warnings).toEqual([
      `${paths[0]}: skipped 1 bad row, the first at line 30002: the row has 3 fields and the header 2 ` +
        `(likewise ${paths[1]}, ${paths[2]} and others: 60 rows of 60 files in all)`,
    ]);
  }
});

test('the first file that fails gives the error, however soon a later one does', async () => {
  const slow = file('slow.csv.gz', gzipSync(`${rowsOf(400_000)}a,b,c\n`));
  for (const later of [file('row.csv', 'user,n\n1,2\n1,2\n1,2,3\n'), file('header.csv', 'other\n1\n')]) {
    const scanning = scan([file('good.csv', rowsOf(9)), slow, later, slow], { columns: 'user', threads: 4 });
    await expect(scanning).rejects.toEqual(refusal('INPUT', /slow\.csv\.gz: line 400002/));
  }
});

test('a messy file gives one result for any size of block', async () => {
  const random = new Random(5);
  const pieces = ['abc', 'id-1', 'é', ',', ',', '\n', '\r\n', '\r', ',"a,\nb",', ',"x""y"\n', '"', ' '];
  const path = file(
    'messy.csv',
    `x,y,z\n${times(40_000, () => random.pick(pieces) + random.below(99))
      .join('')
      .replace(/"\d+/g, '"')}`,
  );
  for (const skipBadRows of [true, false]) {
    const options = { delimiter: ',', header: 1, by: 'x', skipBadRows, threads: 3 };
    const expected = await outcomeOf(scan(path, options));
    expect(expected).toMatchObject(
      skipBadRows ? { rows: expect.toSatisfy((rows) => rows > 5000) } : { code: 'ERR_NUNIQ_INPUT' },
    );
    for (const blockBytes of [7, 64, 1000, 20_000])
      expect(await outcomeOf(scanInBlocks([path], options, blockBytes))).toEqual(expected);
  }
});

test('groups of all sizes, one with half the rows, are those of a SketchMap', async () => {
  const random = new Random(6);
  const keys = times(300_000, (i) => (i % 2 ? '/' : `/${Math.floor(30_000 ** (random.below(1e6) / 1e6))}`));
  const values = times(keys.length, () => `id-${random.below(1e5)}`);
  const path = file('skewed.csv', `page,user\n${keys.map((key, i) => `${key},${values[i]}\n`).join('')}`);
  const expected = new SketchMap({ precision: 10 }).addAll(keys, values);
  for (const threads of [1, 4]) {
    const [{ groups }] = (await scan(path, { by: 'page', precision: 10, threads })).columns;
    expectSame(groups, expected);
    expectSame(groups.add('new', 1).add('/7', 2), SketchMap.fromBuffer(expected.toBuffer()).add('new', 1).add('/7', 2));
  }
  await scan(path, { by: 'page', maxGroups: expected.size });
  await expect(scan(path, { by: 'page', maxGroups: expected.size - 1 })).rejects.toEqual(refusal('LIMIT', /maxGroups/));
});

test('ten thousand field names are ten thousand columns, in the order met', async () => {
  const path = file('names.ndjson', times(30_000, (i) => `{"f${(i * 7) % 10_000}":${i}}\n`).join(''));
  const { columns } = await scan(path, { threads: 3 });
  expect(columns.map(({ name }) => name)).toEqual(times(10_000, (i) => `f${(i * 7) % 10_000}`));
  expectSame(columns[5].sketch, of(['5', '10005', '20005']));
});

/** Changes the file at the first report of progress, when nearly all of it is still to be read. */
function scanWhile(change) {
  const path = file('changing.txt', `${ids(1e6).join('\n')}\nhalf a li`);
  let isChanged = false;
  const onProgress = () => {
    if (!isChanged) change(path);
    isChanged = true;
  };
  return scanInBlocks([path], { threads: 1, onProgress }, 64);
}

test('a file that shrinks is an error', async () => {
  await expect(scanWhile((path) => truncateSync(path, 1000))).rejects.toEqual(
    refusal('INPUT', /changing\.txt: the file shrank/),
  );
});

test('a file that grows is counted as it was, less its unfinished line', async () => {
  const { rows, warnings } = await scanWhile((path) => appendFileSync(path, 'ne\nmore\n'));
  expect([rows, warnings]).toEqual([1e6, [expect.stringMatching(/grew while it was read/)]]);
});

test('a file that is rotated away is read to its end', async () => {
  const { rows, warnings } = await scanWhile((path) => renameSync(file('new.txt', 'other\n'), path));
  expect([rows, warnings]).toEqual([1e6 + 1, []]);
});

test.runIf(process.platform === 'linux')(
  'scans leave no file open and no thread running, however they end',
  async () => {
    const paths = [file('long.csv', rowsOf(1e5)), file('long.csv.gz', gzipSync(rowsOf(1e5)))];
    const [before, after] = isolated(`
    const held = () => ['fd', 'task'].map((kind) => fs.readdirSync('/proc/self/' + kind).length);
    const paths = ${JSON.stringify(paths)};
    async function round() {
      await nuniq.scan(paths, { threads: 4 });
      await nuniq.scan(paths, { columns: 'none' }).catch(() => {});
      await nuniq.scan(paths, { onProgress() { throw new Error('stop'); } }).catch(() => {});
      await nuniq.scan(paths, { signal: AbortSignal.timeout(1) }).catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, 20));
      return held();
    }
    round().then(async (first) => { for (let i = 0; i < 5; i++) await round(); console.log(JSON.stringify([first, held()])); });`);
    expect(after).toEqual(before);
  },
);

test('memory does not grow with the number of files', () => {
  const path = file('part.csv', rowsOf(4000));
  const [few, many] = [500, 5000].map((count) =>
    isolated(
      `nuniq.scan(Array(${count}).fill(${JSON.stringify(path)}), { threads: 2 }).then(() => console.log(process.resourceUsage().maxRSS));`,
    ),
  );
  expect(many - few).toBeLessThan(40_000);
});

test('a stream may end just where a block does, within a record', async () => {
  const text = 'abcdef\n'.repeat(40_000).slice(0, 262_144);
  for (let i = 0; i < 100; i++) {
    const { rows, columns } = await scanInBlocks(text, { format: 'lines', threads: 4 }, text.length);
    expect([rows, Math.round(columns[0].sketch.estimate())]).toEqual([37_450, 2]);
  }
});

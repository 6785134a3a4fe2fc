// JSON whose rows are not lines. Whatever lies between them, it counts as the same rows in NDJSON do.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, ids, refusal, scratch, supportedKernels, withKernel } from '../support';
import { outcomeOf, scanInBlocks } from '../support/scanning';
import { zipOf } from '../support/zip';

const file = scratch();
const ndjsonOf = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const ROWS = ids(30_000).map((id, i) => ({ u: i % 9 ? id : `${id}}{"\\`, at: { k: [i % 5, {}] } }));
const QUESTION = { columns: 'u', by: 'at.k' };
const expected = await outcomeOf(scan(file('rows.ndjson', ndjsonOf(ROWS)), QUESTION));

describe.each([
  ['nothing', ROWS.map((row) => JSON.stringify(row)).join('')],
  ['blanks', ROWS.map((row) => JSON.stringify(row)).join(' \t')],
  ['indentation', ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n')],
  ['tabs and CRLF', ROWS.map((row) => JSON.stringify(row, null, '\t').replaceAll('\n', '\r\n')).join('\r\n')],
  ['byte-order marks', ROWS.map((row) => `\ufeff${JSON.stringify(row)}`).join('')],
  ['line ends, but for a few far down', ndjsonOf(ROWS).replace(/\n(?=\{"u":"id-2\d\d\d7)/g, '')],
  [
    'arrays among them',
    `${JSON.stringify(ROWS.slice(0, 9))}${ndjsonOf(ROWS.slice(9, 99))}${JSON.stringify(ROWS.slice(99))}`,
  ],
])('with %s between them', (_, text) => {
  test('from a file, compressed, in UTF-16 and from a stream', async () => {
    expect(expected.rows).toBe(ROWS.length);
    for (const path of [
      file('a.json', text),
      file('firehose-2026-01-05.gz', gzipSync(text)),
      file('a.zip', zipOf({ a: text })),
      file('wide.json', Buffer.from(`\ufeff${text}`, 'utf16le')),
    ])
      expect(await outcomeOf(scan(path, QUESTION)), path).toEqual(expected);
    expect(await outcomeOf(scanInBlocks(text, QUESTION, 1000))).toEqual(expected);
  });
});

test.each(supportedKernels())('from a pipe, with the %s kernel', (name) => {
  const input = ROWS.map((row) => JSON.stringify(row, null, 1)).join('');
  expect(cli(['-c', 'u'], { input, ...withKernel(name) }).stdout).toBe(cli([file('rows.ndjson'), '-c', 'u']).stdout);
});

test('any objects, laid out in any way', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.jsonValue(), fc.constantFrom(0, 1, '\t'), fc.constantFrom('', ' ', '\n', '\r\n\r\n')), {
        minLength: 1,
      }),
      fc.integer({ min: 1, max: 99 }),
      async (values, blockBytes) => {
        const text = values.map(([v, indent, gap]) => JSON.stringify({ v }, null, indent) + gap).join('');
        const lines = ndjsonOf(values.map(([v]) => ({ v })));
        expect(
          await outcomeOf(scanInBlocks([file('any.json', text)], { columns: 'v', format: 'json' }, blockBytes)),
        ).toEqual(await outcomeOf(scan(file('any.json', lines), { columns: 'v' })));
      },
    ),
    { numRuns: 150 },
  ));

test('a bad object is named by its number', async () => {
  const path = file('bad.json', '{\n "u": 1\n}\n{\n "u": oops\n}\n');
  await expect(scan(path)).rejects.toEqual(
    refusal('INPUT', /object 2: the object is not valid JSON.*\n.*one after another/),
  );
});

test.each([
  ['after a value', '{"u":1}{"u":2{"u":3}{"u":4}', 3],
  ['inside an object', '{"u":1}{"u":2,"a":{"b":1}{"u":3}{"u":4}', 3],
  ['inside a string, which costs the next too', '{"u":1}{"u":"x{"u":2}{"u":3}{"u":4}', 3],
  ['at the end of a line', '{"u":1}{"u":"x\n{"u":3}{"u":4}', 3],
  ['at the end', '{"u":1}{"u":2}{"u":', 2],
  ['as the first of its lines', '{"u":1,\n{"u":2}\n{"u":3}\n', 2],
])('an object that is cut off %s does not take the rest with it', async (_, text, rows) => {
  expect(await scan(file('cut.json', text), { skipBadRows: true })).toMatchObject({ rows, badRows: 1 });
});

test('indentation that starts far down needs its format named', async () => {
  const path = file('late.json', `${ndjsonOf(ROWS)}{\n"u": 1\n}`);
  await expect(scan(path)).rejects.toEqual(refusal('INPUT', /line 30001: .*\n.*--format/));
  expect((await scan(path, { format: 'json' })).rows).toBe(30_001);
});

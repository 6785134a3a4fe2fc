// One object that wraps all the rows, and is longer than a record may be.
import { createReadStream } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { isolated, range, refusal, scratch } from '../support';
import { ndjsonOf } from '../support/questions';
import { outcomeOf } from '../support/scanning';

const file = scratch();
const ROWS = range(90_000).map((i) => ({
  id: `u${i % 50_000}`,
  k: i % 3,
  pad: `],{"${'x'.repeat(360)}`,
  ...(i % 2 ? { shop: 'own' } : {}),
}));
const LIST = JSON.stringify(ROWS);
const flat = file('flat.ndjson', ndjsonOf(ROWS.map(({ id, k, shop = 'outer' }) => ({ id, k, shop }))));
const before = file('before.json', `{"shop":"outer","data":{"n":1,"items":${LIST}},"next":null}`);
const after = file('after.json', `{"data":{"items":${LIST}},"shop":"outer"}\n`);
const UNNESTED = { unnest: 'data.items', columns: 'id', by: ['k', 'shop'] };
const expected = await outcomeOf(scan(flat, { ...UNNESTED, unnest: undefined }));
const sketchIn = async (...args) => (await outcomeOf(scan(...args))).columns[0][1];

describe('its elements are rows', () => {
  test('with the fields around them, before or after', async () => {
    expect(LIST.length).toBeGreaterThan(32 << 20);
    const indented = file(
      'indented.gz',
      gzipSync(JSON.stringify({ data: { items: ROWS }, shop: 'outer' }, null, 1), { level: 1 }),
    );
    for (const input of [before, after, indented, createReadStream(before)])
      expect(await outcomeOf(scan(input, UNNESTED))).toEqual(expected);
  });

  test('but a stream cannot go back for a field that comes after', async () => {
    await expect(scan(createReadStream(after), UNNESTED)).rejects.toEqual(
      refusal('INPUT', /"shop" comes after "data.items"/),
    );
  });

  test('without being named, with a warning', async () => {
    for (const input of [before, createReadStream(before)]) {
      expect(await outcomeOf(scan(input, { columns: 'id' }))).toEqual({
        ...(await outcomeOf(scan(flat, { columns: 'id' }))),
        warnings: [expect.stringContaining('--unnest data.items')],
      });
    }
  });
});

test('a path through its array makes one row', async () => {
  const { rows, columns } = await outcomeOf(scan(after, { columns: 'data.items[].id', where: { shop: 'outer' } }));
  expect([rows, columns[0][1]]).toEqual([1, await sketchIn(flat, { columns: 'id' })]);
});

test.each([
  {},
  { columns: 'data.items' },
  { columns: 'shop', where: { 'data.items[].k': 1 } },
  { unnest: 'data.items', columns: 'data' },
])('a question that needs all of it at once is refused: %j', async (options) => {
  await expect(scan(before, options)).rejects.toEqual(refusal('LIMIT', /longer than 32 MiB; .*--unnest/));
});

test('one that is cut off is an error', async () => {
  const path = file('cut.json', `{"items":${LIST.slice(0, 9e6)}`);
  await expect(scan(path, { unnest: 'items', columns: 'id' })).rejects.toEqual(refusal('INPUT', /object 1: /));
});

test('memory does not grow with its length', () => {
  const peakFor = (megabytes) =>
    isolated(`const some = Buffer.from('{"id":"0123456789abcdef012345"},'.repeat(32768));
      async function* text() { yield '{"Records":['; for (let i = 0; i < ${megabytes}; i++) yield some; yield '{}]}'; }
      nuniq.scan(text(), { unnest: 'Records', columns: 'id', threads: 2 }).then(() => console.log(process.resourceUsage().maxRSS));`);
  expect(peakFor(200) - peakFor(20)).toBeLessThan(25_000);
});

// Roll-ups that a release wrote still open, and go on being updated. The fixtures are never regenerated.
import { appendFileSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { parquetMetadata } from 'hyparquet';
import { dropFromRollUp, rollUp, scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { describe, expect, test } from 'vitest';
import golden from '../fixtures/roll-up-1.json';
import { nightly, stream } from '../fixtures/roll-up-1-upkeep.json';
import golden2 from '../fixtures/roll-up-2.json';
import { bytesOf, linesOf, MINUTE, messagesOf, QUESTION } from '../stream/support';
import { Random, refusal, scratch } from '../support';
import { objectsOf, serve } from '../support/object-server';
import { duckDb, sql } from '../support/questions';
import { countsOf, csvOf, eventsOf, expectToHold, HEADER, partsIn } from '../support/roll-ups';

const file = scratch();
let serial = 0;

function unpack(files) {
  const folder = `roll-up-${serial++}`;
  for (const [name, base64] of Object.entries(files)) file(`${folder}/${name}`, Buffer.from(base64, 'base64'));
  return file(folder);
}

const version1PartsIn = (into) => partsIn(into).filter((name) => !name.includes('_'));
const more = eventsOf(new Random(1), 500, 4, 2);

test.for(['with', 'without'])('version 1 is read and updated, %s the files beside its parts', async (how) => {
  const into = unpack(
    Object.fromEntries(Object.entries(golden.files).filter(([name]) => how === 'with' || name[0] !== '_')),
  );
  await expectToHold(into, golden.events, golden.options);
  await rollUp(file('more.csv', HEADER + more), { into, strict: true });
  await rollUp(Buffer.from(HEADER + more.toUpperCase()), { into, strict: true });
  await expectToHold(into, golden.events + more + more.toUpperCase(), golden.options);
  const rows = await (await duckDb()).runAndReadAll(
    `SELECT count(*) - count(ts::TIMESTAMP) FROM ${sql(`${into}/*.parquet`)}`,
  );
  expect(rows.getRows()).toEqual([[2n]]);
});

test("version 1's query goes on keeping null words and padding, in this run and in later ones", async () => {
  const into = unpack(golden.files);
  const line = more.split('\n')[0].split(',');
  const place = HEADER.trim().split(',').indexOf('user');
  const rows = ['NULL', '\\N', 'x'].map((user) => line.with(place, user).join(','));
  const padded = `${HEADER.trim().replaceAll(',', ', ')}\n${line.with(place, ' x').join(',')}\n`;
  await rollUp(file('words.csv', `${HEADER + rows.join('\n')}\n`), { into, ...golden.options });
  rmSync(`${into}/_nuniq-question.json`);
  await rollUp(file('padded.csv', padded), { into, nulls: ['NULL', ''] });
  const all = `${golden.events + rows.join('\n')}\n${padded.split('\n')[1]}\n`;
  const literal = await scan(Buffer.from(HEADER + all), { ...golden.options, nulls: ['NULL', ''], delimiter: ',' });
  expect((await scan(into, { by: golden.options.by })).columns).toEqual(literal.columns);
});

test('in a bucket too, where it still skips the objects that it had read', async (context) => {
  const server = await serve(context, objectsOf(unpack(golden.files), 'lake/daily/'));
  const [[path, { stamp }]] = JSON.parse(server.objects.get('lake/daily/_nuniq-files.json').bytes).files;
  server.objects.set(path.slice('s3://'.length), {
    bytes: Buffer.from(HEADER + golden.events),
    tag: JSON.parse(stamp),
  });
  server.put({ 'lake/events/b.csv': HEADER + more });
  const access = { s3: server.s3 };
  expect(await rollUp('s3://lake/events/', { into: 's3://lake/daily/', ...access })).toMatchObject({
    filesRead: 1,
    filesSkipped: 1,
  });
  await expectToHold('s3://lake/daily/', golden.events + more, golden.options, access);
});

test('an upgraded folder has an empty part whose name version 1 knows, and whose version it refuses', async () => {
  const into = unpack(golden.files);
  await rollUp(Buffer.from(HEADER + more), { into });
  const [name, ...others] = readdirSync(into).filter((one) =>
    /^\d{4}\.nuniq-[\da-f]{12}-[\da-f]{12}-[\da-f]{8}\.parquet$/.test(one),
  );
  const bytes = readFileSync(`${into}/${name}`);
  const { num_rows, key_value_metadata } = parquetMetadata(new Uint8Array(bytes).buffer);
  expect([others, num_rows, Number.parseInt(name.slice(-16, -8), 16)]).toEqual([[], 0n, crc32(bytes)]);
  for (const text of [key_value_metadata[0].value, readFileSync(`${into}/_nuniq-question.json`, 'utf8')])
    expect(JSON.parse(text).version).toBe(2);
});

describe("a nightly job's roll-up of version 1", () => {
  const days = (fifth) => ({ '': 1, '2026-01-05': fifth, '2026-01-06': 1 });

  /** The record is made to name this test's own folder of events. */
  function setUp() {
    const into = unpack(nightly.files);
    const events = `${into}-events`;
    const put = (name, content) => file(`${events.slice(file().length)}/${name}`, content);
    for (const [name, content] of Object.entries(nightly.events))
      utimesSync(put(name, content), nightly.time, nightly.time);
    const record = `${into}/_nuniq-files.json`;
    writeFileSync(record, readFileSync(record, 'utf8').replaceAll('"/events', `"${events}`));
    return { into, put, run: (options, input = events) => rollUp(input, { into, strict: true, ...options }) };
  }

  test('skips the files that it has read, and merges appends and late rows', async () => {
    const { into, put, run } = setUp();
    expect(await run()).toMatchObject({ filesRead: 0, filesSkipped: 2, periodsWritten: [] });
    appendFileSync(put('1.csv'), '2026-01-05T12:30:00Z,gus\n');
    expect(await run()).toMatchObject({ filesRead: 1, periodsWritten: ['2026-01-05'] });
    rmSync(put('1.csv'));
    put('late.csv', csvOf('5T11:00=hal'));
    await run();
    expect([await countsOf(into), version1PartsIn(into).length]).toEqual([days(6), 1]);
  });

  test('is recounted from all its files, and needs force to lose values', async () => {
    const { into, put, run } = setUp();
    expect((await run({ replace: '2026-01-05' }, put('2.csv'))).recounts).toMatchObject([{ before: 4, after: 4 }]);
    put('1.csv', csvOf('5T12:00=cy'));
    await expect(run({ onRewrite: 'recount' })).rejects.toThrow(
      /--replace 2026-01-05 --force.*an earlier version of nuniq/,
    );
    await expect(run({ replace: '2026-01-05' })).rejects.toThrow(refusal('INPUT', /4 to 2.*--force/));
    await run({ replace: '2026-01-05', force: true });
    put('1.csv', csvOf('5T12:00=dee'));
    await run();
    expect(await countsOf(into)).toEqual(days(1));
  });

  test('does not bring back a day that was expired by deleting its part', async () => {
    const { into, put, run } = setUp();
    rmSync(put('1.csv'));
    rmSync(`${into}/${partsIn(into)[0]}`);
    await run();
    expect(await countsOf(into)).toEqual({ '': 1, '2026-01-06': 1 });
  });

  test('takes a drop, and then still knows its files', async () => {
    const { into, run } = setUp();
    expect(await dropFromRollUp(into, { where: { 'ts:day': '2026-01-05' } })).toEqual({
      rows: 1,
      periods: ['2026-01-05'],
    });
    expect(await run()).toMatchObject({ filesRead: 0 });
    expect(await countsOf(into)).toEqual({ '': 1, '2026-01-06': 1 });
  });
});

describe("a stream's roll-up of version 1", () => {
  const by = ['ts:minute', 'page'];
  const expectEvents = async (into, events) =>
    expect(await bytesOf(into, { by })).toEqual(await bytesOf(events, { columns: 'user', by }));
  const fresh = [{ ts: '2026-01-05T09:01:30Z', user: 'new', page: '/a' }];

  test('takes more windows', async () => {
    const into = unpack(stream.files);
    const counter = new StreamCounter({ ...QUESTION, windowMs: MINUTE, into });
    await counter.addBatch(0, messagesOf(fresh));
    await counter.flush();
    await expectEvents(into, [...stream.events, ...fresh]);
  });

  test('takes files, whose recount removes its counts only with force, and only in that minute', async () => {
    const into = unpack(stream.files);
    const path = file('fresh.ndjson', linesOf(fresh));
    const replace = '2026-01-05T09:01';
    await expect(rollUp(path, { into, replace })).rejects.toThrow(/2 to 1.*--force/);
    await rollUp(path, { into });
    await expectEvents(into, [...stream.events, ...fresh]);
    await rollUp(path, { into, replace, force: true });
    await expectEvents(into, [...stream.events.filter(({ ts }) => !ts.startsWith(replace)), ...fresh]);
  });

  test.for([
    [{ page: '/a' }, ({ page }) => page !== '/a'],
    [{ ts: { lt: '2026-01-05T09:02' } }, ({ ts }) => ts >= '2026-01-05T09:02'],
  ])('takes a drop of %o, and its day stays one file', async ([where, isKept]) => {
    const into = unpack(stream.files);
    await dropFromRollUp(into, { where });
    await expectEvents(into, stream.events.filter(isKept));
    expect(partsIn(into).filter((name) => name.startsWith('2026-01-05'))).toEqual([expect.stringMatching(/\.live\./)]);
  });

  test('is mended by the command that its damaged part names', async () => {
    const into = unpack(stream.files);
    writeFileSync(`${into}/${partsIn(into)[0]}`, 'spoilt');
    const { message } = await scan(into).catch((error) => error);
    const [, replace] = /--force --replace (\S+)$/.exec(message);
    await rollUp(file('all.ndjson', linesOf(stream.events)), { into, replace, force: true });
    await expectEvents(into, stream.events);
  });
});

describe('version 2', () => {
  test('is read with its rules, and updated', async () => {
    const into = unpack(golden2.files);
    await expectToHold(into, golden2.events, golden.options);
    await rollUp(file('more.csv', HEADER + more), { into, strict: true });
    await expectToHold(into, golden2.events + more.replace(/.*,FR,.*\n/g, ''), golden.options);
  });

  test('has the digest that its question had', async () => {
    const into = file('afresh');
    await rollUp(Buffer.from(HEADER + more), { into, ...golden.options });
    const digestIn = (names) => [...new Set(names.flatMap((name) => /\.nuniq-(\w+)/.exec(name)?.[1] ?? []))];
    expect(digestIn(readdirSync(into))).toEqual(digestIn(Object.keys(golden2.files)));
  });

  test('a later version is refused', async () => {
    const into = unpack(golden2.files);
    const question = `${into}/_nuniq-question.json`;
    writeFileSync(question, readFileSync(question, 'utf8').replace('"version":2', '"version":3'));
    await expect(scan(into)).rejects.toThrow(refusal('UNSUPPORTED_VERSION', /version 3 of the roll-up format/));
  });
});

import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { rollUp, scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { cli, Random, range, refusal, scratch } from '../support';
import { partsIn } from '../support/roll-ups';
import { bytesOf, eventAt, linesOf, MINUTE, messagesOf, QUESTION } from './support';

const file = scratch();
const by = ['ts:minute', 'page'];

async function stream(into, events, options = {}, batch = 500) {
  const counter = new StreamCounter({ ...QUESTION, windowMs: MINUTE, into, ...options });
  for (let i = 0; i < events.length; i += batch) await counter.addBatch(0, messagesOf(events.slice(i, i + batch), i));
  await counter.flush();
  return counter;
}

function eventsOver(minutes, seed, perMinute = 3) {
  const random = new Random(seed);
  return range(minutes * perMinute).map((i) =>
    eventAt((i * MINUTE) / perMinute, `u${random.below(4000)}`, `/${random.below(3)}`),
  );
}

describe('three days of minutes, from two consumers', () => {
  const [into, logs] = [file('minutes'), [1, 2].map((seed) => eventsOver(3 * 1440 - 500, seed))];
  const events = logs.flat();
  beforeAll(() => Promise.all(logs.map((log, i) => stream(into, log, {}, 50 + 30 * i))));

  test('are a few files, which DuckDB reads', async () => {
    expect(partsIn(into).length).toBeLessThan(40);
    expect(partsIn(into).filter((name) => name.startsWith('2026-01-05')).length).toBeLessThanOrEqual(2);
    const duck = await (await DuckDBInstance.create()).connect();
    const found = await duck.runAndReadAll(`SELECT count(DISTINCT ts)::INT FROM '${into}/*.parquet'`);
    expect(found.getRows()).toEqual([[3 * 1440 - 500]]);
    expect(JSON.parse(cli(['info', into, '--json']).stdout)).toMatchObject({
      first: '2026-01-05T00:00',
      last: '2026-01-07T15:39',
    });
  });

  test.each([
    { by },
    { by: 'ts:day' },
    { by: 'page', where: { 'ts:hour': '2026-01-05T13:00' } },
    { by: 'ts:hour', where: { ts: { gte: '2026-01-05T10:07', lt: '2026-01-05T12:00' } } },
    { by: 'ts:day', where: { 'ts:day': { not: '2026-01-06' } } },
    { by: 'ts:day', timeZone: 'Asia/Kolkata', where: { 'ts:day': '2026-01-06' } },
    { by: 'ts:hour', rolling: 3, where: { 'ts:hour': '2026-01-06T12:00' } },
  ])('answer %j as the events do', async (question) => {
    expect(await bytesOf(into, question)).toEqual(await bytesOf(events, { columns: 'user', ...question }));
  });

  test.each([
    [{ ts: '2026-01-05T14:00' }, { 'ts:minute': '2026-01-05T14:00' }],
    [
      { ts: { not: ['2026-01-05T00:00', '2026-01-05T23:59'] } },
      { 'ts:minute': { not: ['2026-01-05T00:00', '2026-01-05T23:59'] } },
    ],
  ])('compare their labels with %j', async (where, inEvents) => {
    expect(await bytesOf(into, { by, where })).toEqual(await bytesOf(events, { columns: 'user', by, where: inEvents }));
  });

  test('only the days that a filter needs are opened', async () => {
    writeFileSync(`${into}/${partsIn(into)[0]}`, 'spoilt');
    await scan(into, { where: { ts: { gte: '2026-01-06' } } });
    await expect(scan(into)).rejects.toEqual(refusal('CORRUPT', /restore it, or delete it/));
  });
});

test("a nightly job adds to what a stream wrote, and its recount leaves the stream's counts", async () => {
  const [into, streamed, filed] = [file('both'), eventsOver(200, 3), eventsOver(100, 4)];
  await stream(into, streamed);
  const path = file('night.ndjson', linesOf(filed));
  expect((await rollUp(path, { into })).periodsWritten).toHaveLength(100);
  expect(await rollUp(path, { into })).toMatchObject({ filesRead: 0, periodsWritten: [] });
  expect(partsIn(into).filter((name) => name.includes('.live.'))).toHaveLength(1);
  expect(await bytesOf(into, { by })).toEqual(await bytesOf([...streamed, ...filed], { columns: 'user', by }));

  const kept = filed.filter(({ ts }) => ts < '2026-01-05T01:30');
  file('night.ndjson', linesOf(kept));
  const { stdout } = cli([
    'rollup',
    path,
    '--into',
    into,
    '--replace',
    '2026-01-05T01:30..2026-01-05T01:44',
    '--strict',
  ]);
  expect(stdout).toMatch(/recounted 2026-01-05T01:39: 3 before, 0 after\nkept the live counts .* only nuniq drop/);
  expect(await bytesOf(into, { by })).toEqual(await bytesOf([...streamed, ...kept], { columns: 'user', by }));
});

test('each of eight streams merges only its own parts, and leaves no copies', async () => {
  const into = file('eight');
  const now = Math.floor(Date.now() / (1440 * MINUTE)) * 1440 * MINUTE - Date.UTC(2026, 0, 5);
  const logs = range(8).map((id) => range(20).map((minute) => eventAt(now + minute * MINUTE, `u${id}-${minute}`)));
  await Promise.all(logs.map((log) => stream(into, log, {}, 1)));
  expect(partsIn(into).length).toBeLessThanOrEqual(8 * 6);
  expect(await scan(into)).toMatchObject({ rows: 8 * 20 });
  expect(await bytesOf(into, { by })).toEqual(await bytesOf(logs.flat(), { columns: 'user', by }));
});

test('a day that has ended becomes one file, after a delay, whoever wrote it', async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2026-01-05T23:00Z') });
  onTestFinished(() => vi.useRealTimers());
  const into = file('ended');
  for (const user of ['ann', 'bob', 'cy']) await stream(into, [eventAt(1380 * MINUTE, user)]);
  const counter = new StreamCounter({ ...QUESTION, windowMs: MINUTE, into });
  const partsAfterWriteAt = async (minute) => {
    vi.setSystemTime(Date.UTC(2026, 0, 6) + minute * MINUTE);
    await counter.addBatch(0, messagesOf([eventAt((1440 + minute) * MINUTE)], minute));
    await counter.flush();
    return partsIn(into).filter((name) => name.startsWith('2026-01-05')).length;
  };
  expect([await partsAfterWriteAt(59), await partsAfterWriteAt(61), await partsAfterWriteAt(63)]).toEqual([3, 3, 1]);
  expect(cli([into, '--where', 'ts:day=2026-01-05']).stdout).toBe('3\n');
});

test.each([
  ['minute', MINUTE, 'Europe/Paris', []],
  ['hour', 60 * MINUTE, 'Europe/Paris', ['page']],
  ['hour', 60 * MINUTE, 'Asia/Kolkata', ['page', 'user']],
  ['day', 1440 * MINUTE, 'America/Santiago', ['page']],
  ['day', 1440 * MINUTE, 'Europe/Paris', []],
])(
  "by the %s, of %d ms in %s, it is a nightly job's roll-up when the clocks change",
  async (bucket, windowMs, timeZone, keys) => {
    const times = ['2025-03-29', '2025-04-05', '2025-09-06', '2025-10-25'].flatMap((day) =>
      range(300).map((i) => Date.parse(day) + i * 13 * MINUTE),
    );
    const events = times.map((ts, i) => ({ ts, user: `u${i % 700}`, page: `/${i % 2}` }));
    const [into, question] = [file(`${bucket}-${timeZone}`), { by: [`ts:${bucket}`, ...keys], timeZone }];
    await rollUp(linesOf(events.slice(0, 9)), { into, columns: 'user', ...question });
    expect((await stream(into, events.slice(9), { windowMs, timeZone, by: keys })).dropped).toBe(0);
    expect(await bytesOf(into, question)).toEqual(await bytesOf(events, { columns: 'user', ...question }));
  },
);

test('a folder that cannot take the windows is refused at the first batch, and no offset moves', async () => {
  const into = file('taken');
  await stream(into, [eventAt(0)]);
  await expect(stream(into, [eventAt(0)], { by: 'user' })).rejects.toEqual(refusal('INCOMPATIBLE', /another question/));
  const counter = await stream(into, [eventAt(0)]);
  file('taken/notes.txt', '');
  await expect(counter.addBatch(0, messagesOf([eventAt(1, 'bob'), eventAt(MINUTE)], 1))).rejects.toThrow(
    /no part of a roll-up/,
  );
  expect(counter.offsets).toEqual([{ partition: 0, offset: '1' }]);
  rmSync(file('taken/notes.txt'));
  await counter.flush();
  expect(cli([into]).stdout).toBe('2\n');
});

test('a damaged part is one warning, and the others are still merged', async () => {
  const [into, quiet] = [file('damaged'), vi.spyOn(process, 'emitWarning').mockImplementation(() => {})];
  await stream(into, eventsOver(3, 5), {}, 3);
  const [spoilt] = partsIn(into);
  writeFileSync(`${into}/${spoilt}`, 'spoilt');
  const later = range(30).map((minute) => eventAt((1440 + minute) * MINUTE));
  const { warnings, offsets } = await stream(into, later, {}, 1);
  quiet.mockRestore();
  expect([warnings, offsets[0].offset]).toEqual([[expect.stringMatching(/is damaged/)], '30']);
  expect(partsIn(into).filter((name) => name.startsWith('2026-01-05'))).toEqual([spoilt, expect.any(String)]);
  expect(readdirSync(into)).toContain('_nuniq-question.json');
});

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
    expect(partsIn(into)[0]).toMatch(/^2026-01-05T0000--2026-01-05T2359\.nuniq-/);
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

  test('only the days that a filter needs are opened', async () => {
    writeFileSync(`${into}/${partsIn(into)[0]}`, 'spoilt');
    await scan(into, { where: { ts: { gte: '2026-01-06' } } });
    await expect(scan(into)).rejects.toEqual(refusal('CORRUPT', /--replace 2026-01-05T00:00\.\.2026-01-05T23:59/));
    await rollUp(file('all.ndjson', linesOf(events)), { into, replace: '2026-01-05T00:00..2026-01-05T23:59' });
    expect(await bytesOf(into, { by })).toEqual(await bytesOf(events, { columns: 'user', by }));
  });
});

test('a nightly job adds to what a stream wrote, and can replace some of it', async () => {
  const [into, streamed, filed] = [file('both'), eventsOver(200, 3), eventsOver(100, 4)];
  await stream(into, streamed);
  const path = file('night.ndjson', linesOf(filed));
  expect((await rollUp(path, { into })).periodsWritten).toHaveLength(100);
  expect(await rollUp(path, { into })).toMatchObject({ filesRead: 0, periodsWritten: [] });
  expect(partsIn(into).length).toBeLessThan(20);
  expect(await bytesOf(into, { by })).toEqual(await bytesOf([...streamed, ...filed], { columns: 'user', by }));

  const replace = '2026-01-05T01:30..2026-01-05T01:44';
  await expect(rollUp(path, { into, replace })).rejects.toThrow(/no events of 2026-01-05T01:40 and 4 more/);
  await rollUp(path, { into, replace, force: true });
  const kept = streamed.filter(({ ts }) => ts < '2026-01-05T01:30' || ts >= '2026-01-05T01:45');
  expect(await bytesOf(into, { by })).toEqual(await bytesOf([...kept, ...filed], { columns: 'user', by }));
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

test('a damaged part is a warning, and the stream goes on', async () => {
  const [into, quiet] = [file('damaged'), vi.spyOn(process, 'emitWarning').mockImplementation(() => {})];
  await stream(into, eventsOver(2, 5), {}, 3);
  writeFileSync(`${into}/${partsIn(into)[0]}`, 'spoilt');
  const { warnings, offsets } = await stream(into, eventsOver(30, 6));
  quiet.mockRestore();
  expect([warnings, offsets[0].offset]).toEqual([[expect.stringMatching(/could not be merged.*damaged/)], '90']);
  expect(readdirSync(into)).toContain('_nuniq-question.json');
});

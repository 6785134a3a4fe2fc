import { cpSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dropFromRollUp, rollUp, scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { describe, expect, test, vi } from 'vitest';
import { cli, Random, range, refusal, scratch } from '../support';
import { objectsOf, serve } from '../support/object-server';
import { duckDb, sql } from '../support/questions';
import { countsOf, DAILY, dayOf, eventsOf, expectToHold, HEADER, partsIn } from '../support/roll-ups';

const file = scratch();
const random = new Random(33);
const database = await duckDb();
const lines = `${eventsOf(random, 3000, 0, 6)},nowhen,US,view\n,nowhen,FR,view\n`;
const piped = eventsOf(random, 1000, 2, 3);
const events = file('events/all.csv', HEADER + lines);
const HOURLY = { ...DAILY, by: ['ts:hour', 'country', 'event'], timeZone: 'Asia/Tokyo' };
let serial = 0;

/** A roll-up with parts from files, and live ones. */
async function setUp(question = DAILY) {
  const into = file(`daily-${serial++}`);
  await rollUp(events, { into, ...question });
  await rollUp(Buffer.from(HEADER + piped), { into });
  return into;
}

const rulesIn = (into) => readdirSync(into).filter((name) => name.startsWith('_nuniq-drop'));
const linesOf = (text) => text.match(/.*\n/g);
const tokyoHourOf = (line) =>
  line[0] === ',' ? '' : new Date(Date.parse(line.slice(0, 20)) + 9 * 3600_000).toISOString().slice(0, 13);

describe.each([
  [DAILY, { 'ts:day': { lt: dayOf(3) } }, (line) => line[0] !== ',' && line < dayOf(3)],
  [DAILY, { ts: { gte: dayOf(1), lt: `${dayOf(4)}T00:00:00Z` } }, (line) => line >= dayOf(1) && line < dayOf(4)],
  [DAILY, { 'ts:week': '2026-01-05' }, (line) => line >= '2026-01-05'],
  [DAILY, { ts: null }, (line) => line[0] === ','],
  [DAILY, { COUNTRY: ['FR', null] }, (line) => /,(FR)?,\w+\n/.test(line)],
  [DAILY, { country: { not: 'US' }, event: 'view' }, (line) => !line.includes(',US,') && line.endsWith('view\n')],
  [DAILY, { 'ts:day': dayOf(2), event: { gt: 'q' } }, (line) => line.startsWith(dayOf(2)) && line.endsWith('view\n')],
  [HOURLY, { 'ts:day': { lte: dayOf(2) } }, (line) => line[0] !== ',' && tokyoHourOf(line) < dayOf(3)],
  [HOURLY, { ts: { gte: `${dayOf(3)}T05:00:00Z` } }, (line) => tokyoHourOf(line) >= `${dayOf(3)}T14`],
  [
    HOURLY,
    { ts: `${dayOf(3)}T14:00`, country: 'US' },
    (line) => tokyoHourOf(line) === `${dayOf(3)}T14` && line.includes(',US,'),
  ],
])('in a roll-up of %j, a drop of %j', (question, where, matches) => {
  const kept = (text) =>
    linesOf(text)
      .filter((line) => !matches(line))
      .join('');
  const groupsIn = async (text) => (await scan(Buffer.from(HEADER + text), question)).columns[0].groups.size;

  test('says what would go, removes just that from the bytes, and keeps it out', async () => {
    const into = await setUp(question);
    const before = objectsOf(into, '');
    const rows = (await groupsIn(lines + piped)) - (await groupsIn(kept(lines + piped)));
    const preview = await dropFromRollUp(into, { where, dryRun: true });
    expect([preview.rows, objectsOf(into, '')]).toEqual([rows, before]);
    expect(await dropFromRollUp(into, { where })).toEqual(preview);

    // Another reader, which knows nothing of rules, finds the same keys.
    const keysInBytes = async () =>
      (await database.runAndReadAll(`SELECT DISTINCT ts, country, event FROM ${sql(`${into}/*.parquet`)}`)).getRows()
        .length;
    expect(await keysInBytes()).toBe(await groupsIn(kept(lines + piped)));
    const late = eventsOf(new Random(serial), 500, 0, 6);
    const inputs = [file(`again-${serial}.csv`, HEADER + lines + late), Buffer.from(HEADER + late)];
    const { droppedRows } = await rollUp(inputs, { into, strict: true });
    expect(droppedRows).toBe(linesOf(lines + late + late).filter(matches).length);
    rmSync(`${into}/_nuniq-files.json`);
    await rollUp(events, { into, strict: true, replace: '2026-01' });
    expect(await rollUp(events, { into })).toMatchObject({ filesRead: 0 });
    await expectToHold(into, kept(lines + piped + late), question);
    expect(await keysInBytes()).toBe(await groupsIn(kept(lines + piped + late)));
  });

  test('binds readers from the moment that its rule is written', async () => {
    const into = await setUp(question);
    const crashed = `${into}-crashed`;
    cpSync(into, crashed, { recursive: true });
    await dropFromRollUp(into, { where });
    for (const name of rulesIn(into)) cpSync(`${into}/${name}`, `${crashed}/${name}`);
    const named = partsIn(crashed).map((name) => `${crashed}/${name}`);
    for (const input of [crashed, `${crashed}/*.parquet`, named])
      await expectToHold(input, kept(lines + piped), question);
  });
});

test('in a bucket it does the same', async (context) => {
  const server = await serve(context, objectsOf(await setUp(), 'lake/daily/'), { pageSize: 4 });
  await dropFromRollUp('s3://lake/daily/', { where: { country: 'FR' }, s3: server.s3 });
  await expectToHold('s3://lake/daily/', (lines + piped).replace(/.*,FR,.*\n/g, ''), DAILY, { s3: server.s3 });
  expect(
    [...server.objects].filter(([key, { bytes }]) => key.endsWith('.parquet') && bytes.includes('\x02\0\0\0FR')),
  ).toEqual([]);
});

test.for([
  [undefined, /say which rows to drop/],
  [{}, /say which rows to drop/],
  [[], /say which rows to drop/],
  [{ country: undefined }, /the filter on "country" must be/],
  [{ country: { not: [] } }, /is an empty list/],
  [{ user: 'u1' }, /"user" is not one of the roll-up's keys, which are ts, country, event/],
  [{ 'country:day': '2026-01-01' }, /was not stored as a time/],
  [{ ts: { lt: '2026-01-03T12:00' } }, /cuts the day 2026-01-03 in two.*'ts:day<2026-01-03'/],
  [{ ts: { lte: '2026-01-03' } }, /cuts the day 2026-01-03/],
  [{ ts: { lt: '2030-01-03T12:00' } }, /cuts the day 2030-01-03/],
  [{ 'ts:hour': '2026-01-03T12:00' }, /cannot be split into hours/],
  [{ ts: { lt: 'yesterday' } }, /needs a time/],
  [{ 'ts:day': { not: '2026-1-3' } }, /needs the start of a day/],
])('it refuses %o, and writes nothing', async ([where, message]) => {
  const into = file('refusing');
  await rollUp(events, { into, ...DAILY });
  const before = objectsOf(into, '');
  await expect(dropFromRollUp(into, { where })).rejects.toThrow(refusal('INVALID_OPTION', message));
  expect(objectsOf(into, '')).toEqual(before);
});

test('it refuses what is not a roll-up', async () => {
  const where = { country: 'FR' };
  await expect(dropFromRollUp(file('nothing'), { where })).rejects.toThrow(refusal('INPUT', /is not a roll-up/));
  await expect(dropFromRollUp(file('events'), { where })).rejects.toThrow(refusal('INPUT', /no part of a roll-up/));
  expect(existsSync(file('nothing'))).toBe(false);
});

test('a key is edited as its values were', async () => {
  const into = file('folded');
  await rollUp(events, { into, columns: ['user', 'event'], by: ['ts:month', 'country'], ignoreCase: true, trim: true });
  expect(await dropFromRollUp(into, { where: { country: ' Fr ' } })).toEqual({ rows: 4, periods: ['', '2026-01'] });
});

test('nightly expiry leaves one rule, and info lists the rules', async () => {
  const into = await setUp();
  const drop = (...conditions) => cli(['drop', into, ...conditions.flatMap((one) => ['--where', one])]).stdout;
  drop('country=FR', `ts:day=${dayOf(0)}`);
  drop(`ts:day=${dayOf(5)}`);
  for (const day of range(3, 1)) drop(`ts:day<${dayOf(day)}`);
  expect(drop(`ts<${dayOf(4)}`)).toBe(`dropped 8 rows from 1 period: ${dayOf(3)}\n`);
  drop(`ts:day<${dayOf(2)}`, 'event=none');
  expect(JSON.parse(cli(['info', into, '--json']).stdout)).toMatchObject({
    first: dayOf(4),
    last: dayOf(4),
    drops: [`--where ts:day=${dayOf(5)}`, `--where 'ts<${dayOf(4)}'`, 'event=none'].map((flags) =>
      expect.stringContaining(flags),
    ),
  });
  expect(partsIn(into).map((name) => name.split('_')[0])).toEqual([dayOf(4), dayOf(4), 'undated']);
  expect(cli(['info', into]).stdout.match(/^drops /gm)).toHaveLength(3);
});

test('a tenant may come back tomorrow, and rows from a bad clock do not block their day', async ({
  onTestFinished,
}) => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2026-01-05T23:30+09:00') });
  onTestFinished(() => vi.useRealTimers());
  const into = file('tenants');
  const batch = (name, ...rows) => file(`tenants-events/${name}.csv`, `ts,tenant,user\n${rows.join('\n')}\n`);
  const run = () =>
    rollUp(file('tenants-events'), { into, columns: 'user', by: ['ts:day', 'tenant'], timeZone: 'Asia/Tokyo' });
  const counts = () => countsOf(into, { by: ['ts:day', 'tenant'] });
  batch('1', '2026-01-05,acme,a', '2026-01-05,b,b', '2026-01-06,acme,early', '2026-01-09,b,clock', ',acme,c');
  await run();
  await dropFromRollUp(into, { where: { tenant: 'acme' } });
  await dropFromRollUp(into, { where: { 'ts:day': { gt: '2026-01-07' } } });
  batch('2', '2026-01-06,acme,early2', '2026-01-09,b,clock2');
  expect((await run()).droppedRows).toBe(2);
  expect(await counts()).toEqual({ '["2026-01-05","b"]': 1 });

  vi.setSystemTime(Date.parse('2026-01-09T00:30+09:00'));
  rmSync(`${into}/_nuniq-files.json`);
  batch('3', '2026-01-05,acme,late', '2026-01-06,acme,back', '2026-01-09,b,real', ',acme,d');
  expect(await run()).toMatchObject({ filesRead: 1, droppedRows: 2 });
  expect(await counts()).toEqual({ '["2026-01-05","b"]': 1, '["2026-01-06","acme"]': 1, '["2026-01-09","b"]': 1 });
});

test('a stream that is running obeys a new rule', async () => {
  const into = file('streamed');
  const counter = new StreamCounter({ column: 'user', by: 'tenant', time: 'ts', windowMs: 60_000, into });
  for (const offset of range(12)) {
    const values = ['acme', 'other'].map((tenant) =>
      JSON.stringify({ ts: `2026-01-05T10:${10 + offset}Z`, tenant, user: `u${offset}` }),
    );
    await counter.addBatch(
      0,
      values.map((value, i) => ({ offset: 2 * offset + i, value })),
    );
    if (offset === 6) await dropFromRollUp(into, { where: { tenant: 'acme' } });
  }
  await counter.flush();
  expect(await countsOf(into, { by: 'tenant' })).toEqual({ other: 12 });
  expect(partsIn(into).filter((name) => readFileSync(`${into}/${name}`).includes('acme'))).toEqual([]);
});

test('it removes what a crash left, expires a damaged part, and names one that it cannot clean', async () => {
  const into = await setUp();
  const [first, second] = partsIn(into);
  writeFileSync(`${into}/.nuniq-left.tmp`, readFileSync(`${into}/${first}`));
  for (const name of [first, second]) truncateSync(`${into}/${name}`, 100);
  await dropFromRollUp(into, { where: { 'ts:day': dayOf(0) } });
  expect([first, '.nuniq-left.tmp'].filter((name) => existsSync(`${into}/${name}`))).toEqual([]);
  await expect(dropFromRollUp(into, { where: { country: 'FR' } })).rejects.toThrow(
    refusal('CORRUPT', new RegExp(second)),
  );
  const rows = await database.runAndReadAll(`FROM ${sql(`${into}/2026-01-0[3-6]*.parquet`)} WHERE country = 'FR'`);
  expect(rows.getRows()).toEqual([]);
});

test('a damaged rule stops readers and writers, since they could not obey it', async () => {
  const into = await setUp();
  await dropFromRollUp(into, { where: { country: 'FR' } });
  const path = `${into}/${rulesIn(into)[0]}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace('FR', 'US'));
  for (const work of [scan(into), rollUp(events, { into })].map((one) => one.catch((error) => error)))
    expect(await work).toEqual(refusal('CORRUPT', /drop rule is damaged/));
});

test('a roll-up with every row dropped is empty, and still takes new rows', async () => {
  const into = await setUp();
  expect(cli(['drop', into, '--where', 'ts:year!=2025', '--json']).stdout).toMatch(/^\{"rows":50,"periods":\["",/);
  expect([cli([into]).stdout, partsIn(into)]).toEqual(['0\n', []]);
  await rollUp(Buffer.from(`${HEADER}2025-05-05,ann,US,view\n`), { into });
  expect(await countsOf(into)).toEqual({ '2025-05-05': 1 });
});

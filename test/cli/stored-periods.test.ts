// Rows of sketches say what they are of. A union gives what the events would, or refuses.
import { readFileSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, expectSame, Random, refusal, scratch, times } from '../support';
import { duckDb, ndjsonOf, sql } from '../support/questions';
import { outcomeOf } from '../support/scanning';

const file = scratch();
const random = new Random(21);
// Around changes of the clocks, and the ends of months.
const STARTS = ['2026-03-28', '2026-10-24', '2026-10-31', '2025-12-30', '2026-04-04'].map(Date.parse);
const events = file(
  'events.ndjson',
  ndjsonOf(
    times(4000, (i) => ({
      ts: new Date(random.pick(STARTS) + 1000 * random.below(3 * 86400)),
      user: `u${i}`,
      k: i % 2,
    })),
  ),
);

function printed(...args) {
  const { status, stdout, stderr } = cli(args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

const made = new Map();
function stored(bucket, zone = 'UTC') {
  const path = file(`${bucket}-${zone.replace('/', '-')}.ndjson`);
  if (!made.has(path))
    made.set(
      path,
      printed(
        events,
        '-c',
        'user',
        '--by',
        `ts:${bucket}`,
        '--by',
        'k',
        '--time-zone',
        zone,
        '--with-sketches',
        '-o',
        path,
      ),
    );
  return path;
}

const bytesOf = async (...args) => (await outcomeOf(scan(...args))).columns?.[0][1];
const united = (path, options) => scan(path, { union: 'sketch', ...options });
const rowsIn = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('any question is refused, or gives the bytes that the events do', async () => {
  const ZONES = ['UTC', 'Europe/Paris', 'America/New_York', 'Asia/Kolkata', 'Australia/Lord_Howe'];
  const BUCKETS = ['minute', 'hour', 'hour', 'day', 'day', 'week', 'month', 'year'];
  let answered = 0;
  for (let i = 0; i < 500; i++) {
    const [zone, timeZone] = [random.pick(ZONES), random.pick([undefined, undefined, ...ZONES])];
    const limit = new Date(random.pick(STARTS) + 1800_000 * random.below(144)).toISOString();
    const operand = random.pick([limit, limit.slice(0, 16), limit.slice(0, 10), limit.slice(0, 7)]);
    const condition = { [random.pick(['lt', 'lte', 'gt', 'gte'])]: operand };
    const where = random.pick([
      [],
      { ts: condition },
      { [`ts:${random.pick(BUCKETS)}`]: condition },
      { 'ts:day': limit.slice(0, 10) },
    ]);
    const question = { by: Array.isArray(where) || random.below(2) ? `ts:${random.pick(BUCKETS)}` : 'k', where };
    const path = stored(random.pick(BUCKETS.slice(0, 6)), zone);
    const outcome = await outcomeOf(united(path, { ...question, timeZone }));
    if (outcome.code !== undefined) {
      expect(outcome).toEqual(refusal('INPUT', /the sketches are of/));
      continue;
    }
    const direct = await bytesOf(events, { columns: 'user', ...question, timeZone: timeZone ?? zone });
    expect(outcome.columns[0][1], JSON.stringify([path, question, timeZone])).toBe(direct);
    answered++;
  }
  expect(answered).toBeGreaterThan(150);
});

test.each([
  ['hour', 'UTC', { by: 'ts:day', timeZone: 'Europe/Paris' }],
  ['hour', 'Europe/Paris', { by: 'ts:week', timeZone: 'America/New_York' }],
  ['minute', 'UTC', { by: 'ts:hour', timeZone: 'Asia/Kolkata' }],
  ['day', 'Asia/Kolkata', { by: 'ts:month', timeZone: 'asia/calcutta' }],
  ['day', 'Europe/Paris', { where: { ts: { gte: new Date('2026-03-28T23:00Z'), lt: '2026-10-25' } } }],
  ['week', 'UTC', { where: { 'ts:day': { gte: '2026-03-30' } } }],
  ['month', 'UTC', { by: 'ts:year', where: { ts: { gte: '2026-01' } } }],
])('%ss in %s answer %j', async (bucket, zone, question) => {
  const direct = await scan(events, { columns: 'user', timeZone: zone, ...question });
  const [{ sketch, groups }] = (await united(stored(bucket, zone), question)).columns;
  expectSame(sketch ?? groups, direct.columns[0].sketch ?? direct.columns[0].groups);
});

test.each([
  ['day', 'UTC', { by: 'ts:hour' }, /days in UTC, which cannot be split into hours/],
  ['month', 'UTC', { where: { 'ts:week': '2026-03-30' } }, /cannot be split into weeks/],
  ['week', 'UTC', { by: 'ts:year' }, /a week can lie in two years/],
  ['day', 'Europe/Paris', { by: 'ts:day', timeZone: 'UTC' }, /days in Europe\/Paris, which are not those of UTC/],
  ['hour', 'UTC', { by: 'ts:year', timeZone: 'Asia/Kolkata' }, /hours of Asia\/Kolkata start at other times/],
  ['hour', 'Europe/Paris', { by: 'ts:hour', timeZone: 'UTC' }, /2026-10-25T02:00 lies in two hours/],
  ['day', 'UTC', { where: { ts: { lte: '2026-03-29' } } }, /cuts the day 2026-03-29 .*'ts:day<=2026-03-29'/],
  ['week', 'UTC', { where: { ts: { gte: '2026-03-29' } } }, /cuts the week 2026-03-23/],
  ['hour', 'UTC', { by: ['ts', 'ts:day'], timeZone: 'Europe/Paris' }, /give its bucket/],
])('%ss in %s refuse %j, even under skipBadRows', async (bucket, zone, question, message) => {
  await expect(united(stored(bucket, zone), { ...question, skipBadRows: true })).rejects.toEqual(
    refusal('INPUT', message),
  );
});

test('labels that look alike are not united if they are of other periods', async () => {
  const zones = [stored('hour'), stored('hour', 'America/New_York')];
  await expect(united(zones, { by: 'ts:day' })).rejects.toEqual(refusal('INPUT', /both UTC and America\/New_York/));
  expect(await bytesOf(zones, { union: 'sketch', by: 'ts:day', timeZone: 'UTC' })).toBe(
    await bytesOf(events, { columns: 'user', by: 'ts:day' }),
  );
  await expect(united([stored('day'), stored('week')], { by: 'ts' })).rejects.toEqual(
    refusal('INPUT', /days and weeks/),
  );
  expect((await united([...zones, stored('week')], { by: 'k' })).warnings).toEqual([]);
});

describe('the fields', () => {
  const days = stored('day', 'Europe/Paris');
  const fields = (bucket) => ({ sketchBuckets: { ts: bucket }, sketchTimeZone: 'Europe/Paris' });
  const again = (path, by, form = '--ndjson') =>
    printed(path, '--union', 'sketch', '--by', by, '--with-sketches', form);

  test('come after the released ones, and are carried on', () => {
    expect(Object.keys(rowsIn(readFileSync(days, 'utf8'))[0]).join()).toBe(
      'column,ts,k,estimate,lower,upper,sketch,sketchBuckets,sketchTimeZone',
    );
    expect(rowsIn(again(days, 'ts:week'))[0]).toMatchObject(fields('week'));
    expect(rowsIn(again(days, 'ts'))[0]).toMatchObject(fields('day'));
    expect(JSON.parse(again(days, 'ts:week', '--json')).results[0]).toMatchObject({
      ...fields(),
      sketchBuckets: { key: 'week' },
    });
  });

  test('are not needed, and no zone is made up for rows that lack them', async () => {
    const rows = rowsIn(readFileSync(days, 'utf8')).map(({ sketchBuckets, sketchTimeZone, ...row }) => row);
    const released = file('released.ndjson', ndjsonOf(rows));
    expect(await bytesOf(released, { union: 'sketch', by: 'ts:day', timeZone: 'Asia/Tokyo' })).toBe(
      await bytesOf(days, { union: 'sketch', by: 'ts' }),
    );
    expect((await united([released, days], { by: 'ts:week' })).warnings).toEqual([]);
    expect(rowsIn(again(released, 'ts:week'))[0]).not.toHaveProperty('sketchTimeZone');
  });

  test('hold in Parquet, whose statistics see only the labels', async () => {
    const parquet = file('days.parquet');
    await (await duckDb()).run(`COPY (FROM read_ndjson(${sql(days)})) TO ${sql(parquet)}`);
    expect(await bytesOf(parquet, { union: 'sketch', by: 'ts:week' })).toBe(
      await bytesOf(days, { union: 'sketch', by: 'ts:week' }),
    );
    await expect(united(parquet, { where: { ts: { gte: '2026-11-03T00:30' } } })).rejects.toEqual(
      refusal('INPUT', /cuts the day/),
    );
  });

  test.each([
    { sketchBuckets: { ts: 'decade' } },
    { sketchBuckets: { ts: 'month' } },
    { sketchTimeZone: 'Mars/Olympus' },
  ])('are refused as %j', async (change) => {
    const path = file('odd.ndjson', ndjsonOf([{ ...rowsIn(readFileSync(days, 'utf8'))[0], ...change }]));
    await expect(united(path, { by: 'ts:year' })).rejects.toEqual(refusal('INPUT', /line 1: the row's .*sketch[BT]/));
  });
});

test.each(['ndjson', 'csv'])('the sketches of several columns are united apart, from %s', async (form) => {
  const path = file(`both.${form}`, printed(events, '-c', 'user', '-c', 'k', '--with-sketches', `--${form}`));
  expect(await united(path)).toMatchObject({
    columns: (await scan(events, { columns: ['user', 'k'] })).columns,
    warnings: [],
  });
  expect(printed(path, '--union', 'sketch')).toBe(printed(events, '-c', 'user', '-c', 'k'));
  const piped = cli(['--union', 'sketch'], { input: readFileSync(path) });
  expect(piped).toMatchObject({ status: 1, stderr: expect.stringMatching(/"user", "k".*--by column/) });
  for (const options of [{ by: 'column' }, { where: { column: 'k' } }])
    expect((await united(path, options)).warnings).toEqual([]);
});

test('a key that a table changes gets a warning, if it is to be read back', () => {
  const asked = (key, ...flags) => cli([file('keys.ndjson', ndjsonOf([{ key, user: 'a' }])), '--by', 'key', ...flags]);
  expect(asked('=1+1', '--csv', '--with-sketches').stderr).toMatch(/"=1\+1" gets a ' in front.*--ndjson/);
  expect(asked('=1+1', '--csv', '--with-sketches', '--strict')).toMatchObject({ status: 1, stdout: '' });
  expect(asked('a\\b', '--with-sketches').stderr).toMatch(/read it back changed/);
  for (const args of [
    ['=1+1', '--csv'],
    ['=1+1', '--ndjson', '--with-sketches'],
    ['a,"b"', '--csv', '--with-sketches'],
  ])
    expect(asked(...args).stderr).toBe('');
});

test.each(['--csv', '--ndjson'])('a table of sketches as %s remembers its bucket and zone', (form) => {
  const input = printed(events, '-c', 'user', '--by', 'ts:week', '--time-zone', 'Asia/Tokyo', '--with-sketches', form);
  expect(cli(['--union', 'sketch', '--by', 'ts:day'], { input }).stderr).toMatch(/weeks in Asia.Tokyo/);
});

test.each(['ts,user\n', ''])('the result of the file %j has the names and types of a full one', (text) => {
  const written = (input, name) => {
    printed(input, '-c', 'user', '--by', 'ts:day', '--with-sketches', '-o', file(name));
    return readFileSync(file(name));
  };
  const schemaOf = (input) => parquetMetadata(new Uint8Array(written(input, 'night.parquet')).buffer).schema;
  const headerOf = (input) => String(written(input, 'night.csv')).split('\n')[0];
  for (const read of [schemaOf, headerOf]) expect(read(file('quiet.csv', text))).toEqual(read(events));
});

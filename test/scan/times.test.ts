import { Readable } from 'node:stream';
import { scan } from 'nuniq';
import { expect, test } from 'vitest';
import { node, Random, refusal, times } from '../support';

const scanOf = (values, options) =>
  scan(Readable.from([values.map((ts, n) => `${JSON.stringify({ n, ts })}\n`).join('')]), { columns: 'n', ...options });

async function labelsOf(values, bucket, options) {
  const { columns } = await scanOf(values, { by: ['n', `ts:${bucket}`], ...options });
  return [...columns[0].groups.keys()]
    .map((key) => JSON.parse(key))
    .sort(([a], [b]) => a - b)
    .map(([, label]) => label);
}

test('every spelling of one time', async () => {
  const spellings = [
    ...[
      '2026-01-05T14:07',
      '2026-01-05 14:07:59.999999999999',
      '2026-01-05t14:07:60z',
      ' 2026/1/5 14:07:00 UTC',
      '20260105T140700Z',
    ],
    ...[
      '2026-01-05T15:07:01,5+01:00',
      '2026-01-05 09:07:00-05',
      '2026-01-05 19:52:00 +0545',
      '2026-01-05T15:07+01:00[Europe/Paris]',
    ],
    ...['05/Jan/2026:15:07:00 +0100', '2026-01-05 15:07:00 +0100 CET', '5 January 2026 14:07'],
    ...[1767622020, 1767622020.25, '1767622020123', '1767622020123456', '1767622020123456789'],
  ];
  expect(await labelsOf(spellings, 'minute')).toEqual(spellings.map(() => '2026-01-05T14:07'));
});

test('labels, which read back as times', async () => {
  const expected = {
    minute: '2027-01-01T23:59',
    hour: '2027-01-01T23:00',
    day: '2027-01-01',
    week: '2026-12-28',
    month: '2027-01',
    year: '2027',
  };
  for (const [bucket, label] of Object.entries(expected)) {
    expect(await labelsOf(['2027-01-01 23:59:59', label, '', null], bucket, { timeZone: 'Asia/Tokyo' })).toEqual([
      label,
      label,
      '',
      '',
    ]);
  }
  expect(await labelsOf([-0.5, '0001-01-01', '9999-12-31T23:59:59Z', '2024-02-28T24:00'], 'day')).toEqual([
    '1969-12-31',
    '0001-01-01',
    '9999-12-31',
    '2024-02-29',
  ]);
});

test.each(['Europe/London', 'America/St_Johns', 'Africa/Casablanca', 'Pacific/Apia', 'Asia/Gaza', 'America/Boa_Vista'])(
  '%s agrees with Intl from 1900 to 2500',
  async (timeZone) => {
    const random = new Random(7);
    const moments = times(
      4000,
      (i) =>
        new Date(
          Date.UTC(i % 4 === 0 ? 1900 + random.below(600) : 1995 + random.below(40), 0, 1, 0, random.below(525_600)),
        ),
    );
    const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' });
    expect(await labelsOf(moments, 'minute', { timeZone })).toEqual(
      moments.map((moment) => format.format(moment).replace(' ', 'T')),
    );
  },
);

test('a limit in an hour that the clocks skip or repeat', async () => {
  const rowsFrom = async (values, gte) =>
    (await scanOf(values, { where: { ts: { gte } }, timeZone: 'Europe/Paris' })).rows;
  expect(await rowsFrom(['2026-03-29T00:59:59Z', '2026-03-29T01:00:00Z'], '2026-03-29T02:30')).toBe(1);
  expect(await rowsFrom(['2026-10-25T00:29Z', '2026-10-25T00:30Z', '2026-10-25T01:10Z'], '2026-10-25T02:30')).toBe(2);
  expect(await rowsFrom(['2026-07-01 01:59', '2026-07-01 02:00'], new Date('2026-07-01'))).toBe(1);
  expect(await rowsFrom(['2025-12-31 23:59', '2026-01-01'], 2026)).toBe(1);
});

test.each([
  ['%d/%m/%Y', '03/04/2026', '2026-04-03T00:00'],
  ['%D %I:%M %p', '3/4/26 12:05 AM', '2026-03-04T00:05'],
  ['%a, %d %b %Y %T %z', 'Mon, 05 Jan 2026 15:00:00 +0100', '2026-01-05T14:00'],
  ['%B %e %Y %H.%M.%S.%f', 'march  4 2026 1.02.03.5', '2026-03-04T01:02'],
  ['%Y%m%d%H%M', '202601051400', '2026-01-05T14:00'],
  ['%Y.%j', '2024.366', '2024-12-31T00:00'],
  ['%s', '20260105', '1970-08-23T11:48'],
  ['%d/%m/%Y', '2026-01-05', '2026-01-05T00:00'],
])('the format %s reads %s', async (timeFormat, text, label) => {
  expect(await labelsOf([text], 'minute', { timeFormat })).toEqual([label]);
});

test.each(['03/04/2026', '13.04.26 10:00', '20260105', '20260105140000', '20260105.0', '2.0260105E7'])(
  '%s is never guessed at, nor skipped',
  async (text) => {
    await expect(scanOf(['2026-01-05', text], { by: 'ts:day', skipBadRows: true })).rejects.toEqual(
      refusal('INPUT', /line 2: .*say which with --time-format/),
    );
  },
);

test.each([
  '2026-02-29',
  '2026-01-05T25:00',
  '2026-01-05 10:00 CET',
  '2026-01-05T10:00+24:00',
  '2026-01-05x',
  '9'.repeat(20),
  'now',
  '05-Jan-26',
  'Tue, 05 Jan 2026 23:00:00 GMT',
  'Mon Jan 05 23:00:00 CST 2026',
  'Jan  5 23:00:00',
  'Jan 5 2026 13:00 PM',
  'Feb 30, 2026',
  '2026-01-05 10:00 Mars/Olympus',
  '1e400',
])('%s is no time', async (text) => {
  await expect(scanOf([text], { by: 'ts:day' })).rejects.toEqual(refusal('INPUT', /is not a time/));
});

test.each([
  ['2026-01-05T23:00', ['Mon, 05 Jan 2026 23:00:00 GMT', 'Mon, 5 Jan 2026 18:00 EST', '05 Jan 2026 15:00:00 PST']],
  [
    '2026-01-05T23:00',
    ['Tue, 06 Jan 2026 00:00:00 +0100 (CET)', 'Monday, 05-Jan-26 23:00:00 GMT', '5 Jan 2026 23:00 UT'],
  ],
  [
    '2026-01-05T23:00',
    ['Mon Jan 05 23:00:00 +0000 2026', 'Mon Jan  5 23:00:00 2026', 'Mon Jan 5 11:00:00 PM UTC 2026'],
  ],
  ['2026-01-05T23:00', ['January 5th, 2026 at 11:00\u202fPM', 'Jan. 5, 2026, 11 p.m.', '05JAN2026:23:00:00']],
  ['2026-01-05T23:00', ['2026-Jan-05 23:00', '2026-01-05 11:00:00 PM', '5th of January 2026, 23:00']],
  ['2026-01-05T23:00', ['2026-01-05 18:00:00.000 America/New_York', '2026-01-06T00:00[Europe/Paris]']],
  [
    '2026-01-05T23:00',
    ['Jan 6, 2026 4:30 AM Asia/Kolkata', '2026-01-05 18:00 -05:00 Asia/Tokyo', '2026-01-05 18:00 Etc/GMT+5'],
  ],
  ['2026-01-05T23:00', ['1.767654E9', '1.767654e+12', '1.767654000123456789e18', '176765400000e-2']],
  ['2026-09-01T00:00', ['1 Sept 2026', 'September 2026', 'Tues, Sep 1 2026', 'Sep 1 2026 12:00 AM']],
])('%s is what %j mean', async (label, texts) => {
  for (const ignoreCase of [false, true])
    expect(await labelsOf(texts, 'minute', { ignoreCase })).toEqual(texts.map(() => label));
});

test('what a Date prints, and a wall clock with its zone, are read as the instant', async () => {
  const random = new Random(11);
  const zones = ['Europe/Paris', 'America/St_Johns', 'Australia/Lord_Howe', 'America/Argentina/Buenos_Aires'];
  const moments = times(400, () => new Date(Date.UTC(1980 + random.below(300), 0, 1, 0, random.below(525_600))));
  const labels = moments.map((moment) => moment.toISOString().slice(0, 16));
  const print = `JSON.stringify(${JSON.stringify(moments)}.map((time) => String(new Date(time))))`;
  const inZone = (options, locale) => (moment, i) => {
    const timeZone = zones[i % zones.length];
    return `${moment.toLocaleString(locale, { timeZone, ...options })} ${timeZone}`;
  };
  for (const texts of [
    JSON.parse(node(['-p', print], { env: { TZ: 'America/St_Johns' } }).stdout),
    moments.map((moment) => moment.toUTCString()),
    moments.map(inZone({}, 'sv-SE')),
    moments.map(inZone({ dateStyle: 'full', timeStyle: 'short' }, 'en-US')),
    moments.map((moment) => Number(moment).toExponential()),
  ])
    expect(await labelsOf(texts, 'minute')).toEqual(labels);
  const where = { ts: { lt: '2026-01-05 18:00 America/New_York' } };
  expect((await scanOf(['2026-01-05T22:59Z', '2026-01-05T23:00Z'], { where })).rows).toBe(1);
});

test("a spreadsheet's serial numbers are on the wall clock, and rounded as it shows them", async () => {
  const expected = {
    46027: '2026-01-05T00:00',
    '46028,5': '2026-01-06T12:00',
    46028.08333: '2026-01-06T02:00',
    46028.041666666664: '2026-01-06T01:00',
    46028.99999653: '2026-01-06T23:59',
    '4.6027E4': '2026-01-05T00:00',
    59: '1900-02-28T00:00',
    61: '1900-03-01T00:00',
    '2026-01-07': '2026-01-07T00:00',
  };
  const options = { timeFormat: 'excel', timeZone: 'Asia/Tokyo' };
  expect(await labelsOf(Object.keys(expected), 'minute', options)).toEqual(Object.values(expected));
  for (const text of ['60', '0.5', '-1', '46,027', '1767654000'])
    await expect(labelsOf([text], 'day', options)).rejects.toEqual(refusal('INPUT', /is not a time/));
});

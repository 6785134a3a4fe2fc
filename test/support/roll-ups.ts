import { readdirSync } from 'node:fs';
import { scan } from 'nuniq';
import { expect } from 'vitest';
import { range } from '.';
import { outcomeOf } from './scanning';

export const HEADER = 'ts,user,country,event\n';
export const DAILY = { columns: 'user', by: ['ts:day', 'country', 'event'] };

export const dayOf = (day) => new Date(Date.UTC(2026, 0, 1 + day)).toISOString().slice(0, 10);

/** As lines of CSV, within some days from the first. */
export const eventsOf = (random, count, first = 0, days = 1, users = 9000) =>
  range(count)
    .map(() => {
      const time = `${dayOf(first + random.below(days))}T${String(random.below(24)).padStart(2, '0')}:30:00Z`;
      const country = ['US', 'US', 'US', 'FR', '', '"a,""b"" é"'][random.below(6)];
      return `${time},u${random.below(users)},${country},${['view', 'view', 'purchase'][random.below(3)]}\n`;
    })
    .join('');

/** Leaves out the empty part that only keeps older readers away. */
export const partsIn = (folder) =>
  readdirSync(folder).filter((name) => name.endsWith('.parquet') && !name.startsWith('9999.'));

/** Returns each group's rounded count. */
export async function countsOf(input, options = { by: 'ts:day' }) {
  const { columns, warnings } = await scan(input, options);
  expect(warnings).toEqual([]);
  return Object.fromEntries([...columns[0].groups].map(([key, sketch]) => [key, Math.round(sketch.estimate())]));
}

/** Makes a file of events from words such as `5T10:00=ann`, which is a day of January 2026, a time and a user. */
export const csvOf = (words) =>
  `ts,user\n${words
    .split(' ')
    .filter((word) => word !== '')
    .map((word) => word.replace(/^\d/, '2026-01-0$&').replace('=', ',').concat('\n'))
    .join('')}`;

/** That the roll-up has the bytes of one scan of these lines. */
export async function expectToHold(rollUp, lines, options = DAILY, access = {}) {
  const expected = await outcomeOf(scan(Buffer.from(HEADER + lines), options));
  const actual = await outcomeOf(scan(rollUp, { by: options.by, ...access }));
  expect([actual.message, actual.columns]).toEqual([undefined, expected.columns]);
}

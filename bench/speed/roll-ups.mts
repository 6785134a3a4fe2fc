// Asking a roll-up, and keeping one up to date.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, promises, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rollUp, type ScanOptions, type SketchType, scan } from 'nuniq';
import { times } from '../support/statistics.mts';
import { filesOf } from './events.mts';
import type { Case } from './measure.mts';

const DAY_ROWS = 5000;

const dayOf = (day: number): string => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);

/** A fifth of each day's users are new. */
function writeDay(folder: string, day: number, rows = DAY_ROWS, name = dayOf(day)): string {
  const lines = times(rows, (i) => `${dayOf(day)}T12:00:00Z,user-${(day * rows) / 5 + i}\n`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.csv`), `ts,user\n${lines.join('')}`);
  return join(folder, `${name}.csv`);
}

async function rolledDays(folder: string, days: number, sketch: SketchType): Promise<{ events: string; into: string }> {
  const [events, into] = [join(folder, `days-${days}`), join(folder, `rolled-${days}-${sketch}`)];
  rmSync(into, { recursive: true, force: true });
  if (!existsSync(events)) for (let day = 0; day < days; day++) writeDay(events, day);
  await rollUp(events, { into, sketch, columns: 'user', by: 'ts:day' });
  return { events, into };
}

function weeks(work: string, others: string[], target: number): Case {
  return {
    ...{ work, baseline: 'scanning the CSV', target },
    async prepare(sketch, folder) {
      const [files, into] = [await filesOf('events.csv'), join(folder, `daily-${others}-${sketch}`)];
      await rollUp(files, { into, sketch, columns: 'user', by: ['ts:day', ...others] });
      const question: ScanOptions = { by: ['ts:week', ...others] };
      return { ours: () => scan(into, question), theirs: () => scan(files, { ...question, sketch, columns: 'user' }) };
    },
  };
}

export const rollUpCases: Case[] = [
  weeks('Weeks by country, from a roll-up by day and country', ['country'], 6),
  weeks('Weeks, from a roll-up by day', [], 50),
  {
    work: 'A run with nothing new, over 10,000 files',
    baseline: '`readdir`, and `stat` of each',
    target: 0.5,
    async prepare(sketch, folder) {
      const [events, into] = [join(folder, 'many'), join(folder, `of-many-${sketch}`)];
      if (!existsSync(events)) for (let i = 0; i < 10_000; i++) writeDay(events, i >> 7, 10, String(i));
      await rollUp(events, { into, sketch, columns: 'user', by: 'ts:day' });
      const list = async (): Promise<unknown> =>
        Promise.all((await promises.readdir(events)).map((name) => promises.stat(join(events, name))));
      return { ours: () => rollUp(events, { into }), theirs: list };
    },
  },
  {
    work: 'A run that is given one new day of 333,000 events, in a roll-up of 1,000 days',
    baseline: 'in one of 10 days, and `readdir` of the first',
    target: 1 / 1.5,
    async prepare(sketch, folder) {
      const [long, short] = [await rolledDays(folder, 1000, sketch), await rolledDays(folder, 10, sketch)];
      let [day, path] = [1000, ''];
      return {
        before() {
          if (path !== '') rmSync(path);
          path = writeDay(join(folder, 'new'), day++, 333_000);
          // Or else the side that is first to flush its part also waits for this.
          execFileSync('sync');
          globalThis.gc?.();
        },
        ours: () => rollUp(path, { into: long.into }),
        theirs: () => promises.readdir(long.into).then(() => rollUp(path, { into: short.into })),
      };
    },
  },
  {
    work: '`rolling: 365`, over 1,000 days',
    baseline: '`rolling: 7`',
    target: 0.5,
    async prepare(sketch, folder) {
      const { into } = await rolledDays(folder, 1000, sketch);
      return {
        ours: () => scan(into, { by: 'ts:day', rolling: 365 }),
        theirs: () => scan(into, { by: 'ts:day', rolling: 7 }),
      };
    },
  },
];

// An ETL job. Each day's export, such as 2026-03-02.csv with a `user` column, becomes a saved sketch.
// Weekly counts and retention then come from the sketches alone, long after the exports are gone.
//   npx tsx examples/weekly-retention.mts SKETCH_FOLDER [EXPORT…]
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { overlap, scan, union } from 'nuniq';

const [folder, ...exports] = process.argv.slice(2);
await mkdir(folder, { recursive: true });

for (const path of exports) {
  const day = /^\d{4}-\d\d-\d\d/.exec(basename(path))?.[0];
  if (day === undefined) throw new Error(`${path}: the name must start with a date, such as 2026-03-02`);
  const { columns } = await scan(path, { columns: 'user' });
  await writeFile(join(folder, `${day}.tmp`), columns[0].sketch.toBuffer({ compress: true }));
  await rename(join(folder, `${day}.tmp`), join(folder, `${day}.nuniq`));
}

function mondayOf(day: string, weeksBack = 0): string {
  const date = new Date(day);
  date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7) - 7 * weeksBack);
  return date.toISOString().slice(0, 10);
}

const weeks = new Map<string, Buffer[]>();
for (const name of (await readdir(folder)).filter((file) => file.endsWith('.nuniq')).sort()) {
  const week = mondayOf(name.slice(0, 10));
  weeks.set(week, [...(weeks.get(week) ?? []), await readFile(join(folder, name))]);
}

console.log('week\tusers\tretained');
for (const [week, days] of weeks) {
  const users = union(days);
  const daysBefore = weeks.get(mondayOf(week, 1));
  const both = daysBefore && overlap(union(daysBefore), users);
  const retained = both ? `${Math.round((100 * both.intersection) / (both.onlyA + both.intersection))}%` : '';
  console.log(`${week}\t${Math.round(users.estimate())}\t${retained}`);
}

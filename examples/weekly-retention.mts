// An ETL job. Each day's export, such as 2026-03-02.csv with a `user` column, becomes a saved sketch.
// Weekly counts and cohorts then come from the sketches alone, long after the exports are gone.
//   npx tsx examples/weekly-retention.mts SKETCH_FOLDER [EXPORT…]
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { retention, SketchMap, scan, UltraLogLog } from 'nuniq';

const [folder, ...exports] = process.argv.slice(2);
await mkdir(folder, { recursive: true });

for (const path of exports) {
  const day = /^\d{4}-\d\d-\d\d/.exec(basename(path))?.[0];
  if (day === undefined) throw new Error(`${path}: the name must start with a date, such as 2026-03-02`);
  const { columns } = await scan(path, { columns: 'user' });
  const [{ sketch }] = columns;
  const target = join(folder, `${day}.nuniq`);
  // A day may have several exports, and adding one twice changes nothing.
  if (existsSync(target)) sketch.merge(await readFile(target));
  await writeFile(`${target}.tmp`, sketch.toBuffer({ compress: true }));
  await rename(`${target}.tmp`, target);
}

function mondayOf(day: string, weeksOn = 0): string {
  const date = new Date(day);
  date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7) + 7 * weeksOn);
  return date.toISOString().slice(0, 10);
}

const saved = new SketchMap();
for (const name of (await readdir(folder)).filter((file) => file.endsWith('.nuniq'))) {
  saved.addSketch(mondayOf(name.slice(0, 10)), await readFile(join(folder, name)));
}

// A week with no export keeps its place, so that each column is a fixed number of weeks later.
const mondays = [...saved.keys()];
const weeks: string[] = [];
for (let week = mondays[0]; week <= mondays[mondays.length - 1]; week = mondayOf(week, 1)) weeks.push(week);

const cohorts = retention(weeks.map((week) => saved.get(week) ?? new UltraLogLog()));
console.log('week\tusers\tnew\tback in each later week');
for (const [i, { size, returned }] of cohorts.entries()) {
  const shares = size === 0 ? [] : returned.map((count) => `${Math.round((100 * count) / size)}%`);
  console.log([weeks[i], Math.round(saved.estimate(weeks[i])), Math.round(size), ...shares].join('\t'));
}

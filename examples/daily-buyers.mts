// An ETL job. Each batch of events, with `ts`, `user`, `country`, `device` and `event`, becomes a small file of daily
// sketches. Weekly buyers then come from those alone, long after the events are gone. Batches may overlap or repeat.
//   npx tsx examples/daily-buyers.mts SKETCH_FOLDER [BATCH…]
import { createHash } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { scan } from 'nuniq';

const [folder, ...batches] = process.argv.slice(2);
await mkdir(folder, { recursive: true });

for (const batch of batches) {
  const { columns, warnings } = await scan(batch, {
    columns: 'user',
    by: ['ts:day', 'country', 'device'],
    where: { event: 'purchase' },
  });
  for (const warning of warnings) console.error(warning);
  const lines = Array.from(columns[0].groups, ([key, sketch]) => {
    const [day, country, device] = JSON.parse(key);
    // With these, a union refuses a question that days in UTC cannot answer.
    const period = { sketchBuckets: { day: 'day' }, sketchTimeZone: 'UTC' };
    return `${JSON.stringify({ day, country, device, sketch, ...period })}\n`;
  });
  if (lines.length === 0) continue;
  // Named by its content, so that it replaces only itself, whatever the batches are called.
  const name = `${createHash('sha256').update(lines.join('')).digest('hex').slice(0, 32)}.ndjson`;
  // A scan passes over hidden files, so it never meets one that is half written.
  await writeFile(join(folder, `.${name}`), lines);
  await rename(join(folder, `.${name}`), join(folder, name));
}

const { columns } = await scan(folder, { union: 'sketch', by: ['day:week', 'country'] });
for (const [key, sketch] of columns[0].groups) console.log(key, Math.round(sketch.estimate()));

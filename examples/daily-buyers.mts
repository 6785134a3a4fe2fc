// An ETL job. Each batch of events, with `ts`, `user`, `country`, `device` and `event`, goes into a roll-up by day.
// Weekly buyers then come from that alone, long after the events are gone. Batches may overlap or repeat.
//   npx tsx examples/daily-buyers.mts ROLL_UP [BATCH…]
import { rollUp, scan } from 'nuniq';

const [into, ...batches] = process.argv.slice(2);

if (batches.length > 0) {
  const question = { columns: 'user', by: ['ts:day', 'country', 'device'], where: { event: 'purchase' } };
  for (const warning of (await rollUp(batches, { into, ...question })).warnings) console.error(warning);
}

const { columns } = await scan(into, { by: ['ts:week', 'country'] });
for (const [key, sketch] of columns[0].groups) console.log(key, Math.round(sketch.estimate()));

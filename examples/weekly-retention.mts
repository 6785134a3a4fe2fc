// An ETL job. Exports with `ts` and `user` go into a roll-up by day. Weekly counts and cohorts then come from that alone,
// long after the exports are gone.
//   npx tsx examples/weekly-retention.mts ROLL_UP [EXPORT…]
import { retention, rollUp, scan } from 'nuniq';

const [into, ...exports] = process.argv.slice(2);

if (exports.length > 0) {
  for (const warning of (await rollUp(exports, { into, columns: 'user', by: 'ts:day' })).warnings)
    console.error(warning);
}

// `rolling` fills in a week with no event, so that each column is a fixed number of weeks later.
const [{ groups }] = (await scan(into, { by: 'ts:week', rolling: 1 })).columns;
const weeks = [...groups.keys()];
console.log('week\tusers\tnew\tback in each later week');
for (const [i, { size, returned }] of retention(groups.values()).entries()) {
  const shares = size === 0 ? [] : returned.map((count) => `${Math.round((100 * count) / size)}%`);
  console.log([weeks[i], Math.round(groups.estimate(weeks[i])), Math.round(size), ...shares].join('\t'));
}

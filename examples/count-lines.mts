// Prints the number of distinct lines in some files.
//   npx tsx examples/count-lines.mts FILE…
import { scan } from 'nuniq';

const { columns } = await scan(process.argv.slice(2), { format: 'lines' });
console.log(Math.round(columns[0].sketch.estimate()));

import { counted } from '../../printing.js';
import { describePeriods } from '../../rollup/describe.js';
import { dropRows } from '../../rollup/drop.js';
import { type Args, type Command, UsageError } from '../args.js';
import { print } from '../output/streams.js';
import { json } from '../output/text.js';
import { account } from '../places.js';
import { filtersOf } from '../where.js';

async function run(args: Args): Promise<void> {
  if (args.files.length !== 1) throw new UsageError("drop needs one roll-up's folder");
  const dryRun = args.flag('dry-run');
  const where = filtersOf(args.all('where'));
  const result = await dropRows(args.files[0], { where, dryRun }, { mayBlock: true, account });
  const report = `${dryRun ? 'would drop' : 'dropped'} ${counted(result.rows, 'row')} from ${describePeriods(result.periods)}`;
  print(`${args.flag('json') ? json(result) : report}\n`);
}

export const command: Command = {
  usage: 'nuniq drop DIR --where COND',
  summary: 'Remove old periods, or a key, from a roll-up for good',
  about: 'There is no undo. Late events, and files that are read again, stay out of the periods that have begun.',
  groups: [
    {
      title: 'The rows',
      flags: {
        'where COND': "a condition on one of the roll-up's keys; repeatable, and a row must meet them all",
        'dry-run': 'only say what would be dropped',
        json: 'print the report as JSON',
      },
    },
  ],
  examples: {
    "nuniq drop daily/ --where 'ts:day<2026-01-01'": 'expire old days',
    'nuniq drop daily/ --where country=US --dry-run': 'see what dropping one key would remove',
  },
  run,
};

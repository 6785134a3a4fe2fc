import { counted } from '../../printing.js';
import type { RollUpResult } from '../../rollup/types.js';
import { updateRollUp } from '../../rollup/update.js';
import { UNDATED } from '../../scan/input/part-names.js';
import type { Args, Command } from '../args.js';
import { print } from '../output/streams.js';
import { json } from '../output/text.js';
import { warn, warningsSoFar } from '../output/warnings.js';
import { STRICT_FLAG } from '../output-flags.js';
import {
  COLUMN_FLAG,
  FILTERS,
  MANY_MACHINES,
  READING,
  reading,
  SKETCH,
  scanOptions,
  UNION_FLAGS,
  warningsOf,
} from '../scan-flags.js';

function reportOf({ filesRead, filesSkipped, rows, periodsWritten: periods }: RollUpResult): string {
  const [first, last] = [periods[0], periods.at(-1)].map((period) => period || UNDATED);
  const which = periods.length === 0 ? '' : periods.length === 1 ? `: ${first}` : `: ${first} to ${last}`;
  const read = `read ${counted(filesRead, 'file')} with ${counted(rows, 'row')}`;
  return `${read}, skipped ${counted(filesSkipped, 'file')}, wrote ${counted(periods.length, 'period')}${which}\n`;
}

async function run(args: Args): Promise<void> {
  const options = {
    ...scanOptions(args, true),
    ...{
      into: args.required('into'),
      replace: args.all('replace'),
      force: args.flag('force'),
      strict: args.flag('strict'),
    },
  };
  const result = await reading(args, args.files, (items, added, manner) =>
    updateRollUp(items, { ...options, ...added }, manner),
  );
  warn(...warningsOf(result));
  print(args.flag('json') ? `${json({ ...result, warnings: warningsSoFar() })}\n` : reportOf(result));
}

export const command: Command = {
  usage: 'nuniq rollup [FILE...] --into DIR',
  summary: 'Read new events into a roll-up, which commands then query',
  about:
    'The first run needs --column, and --by with a time bucket first. Later runs need neither, and read only the files that are new or changed.',
  groups: [
    {
      title: 'The roll-up',
      flags: {
        'into DIR': 'its folder, on disk or in s3://',
        ...COLUMN_FLAG,
        'by NAME': 'a time and its bucket, as in ts:day, and then any other keys; repeatable',
        ...UNION_FLAGS,
        'replace A..B': 'count these periods, or one, afresh from the files that are there now; repeatable',
        force: 'let --replace empty a period',
        'max-groups N': 'in one run (default: 10000000)',
        json: 'print the report as JSON',
        ...STRICT_FLAG,
      },
    },
    FILTERS,
    READING,
    SKETCH,
    MANY_MACHINES,
  ],
  examples: {
    'nuniq rollup events/ -c user --by ts:day --by country --into daily/': 'the first time',
    'nuniq rollup events/ --into daily/': 'each night',
    'nuniq rollup events/ --into daily/ --replace 2026-01-05..2026-01-07': 'after a backfill',
  },
  run,
};

import { counted, printable, separated } from '../../printing.js';
import { describePeriods } from '../../rollup/describe.js';
import type { RollUpOptions, RollUpResult } from '../../rollup/run/types.js';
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

function describeRecounts({ recounts, keepsLiveCounts }: RollUpResult): string[] {
  const hasColumns = recounts.some(({ column }) => column !== recounts[0].column);
  const lines = recounts.map(({ period, column, before, after }) => {
    const subject = `${period || UNDATED}${hasColumns ? ` ${printable(column)}` : ''}`;
    return `recounted ${subject}: ${before === undefined ? 'unknown' : separated(before)} before, ${separated(after)} after`;
  });
  const live = 'kept the live counts that a stream or a pipe wrote there; only nuniq drop removes those';
  return keepsLiveCounts ? [...lines, live] : lines;
}

function reportOf(result: RollUpResult): string {
  const { filesRead, filesSkipped, rows, droppedRows, periodsWritten } = result;
  const steps = [
    `read ${counted(filesRead, 'file')} with ${counted(rows, 'row')}`,
    `skipped ${counted(filesSkipped, 'file')}`,
    ...(droppedRows > 0 ? [`left out ${counted(droppedRows, 'dropped row')}`] : []),
    `wrote ${describePeriods(periodsWritten)}`,
  ];
  return `${[steps.join(', '), ...describeRecounts(result)].join('\n')}\n`;
}

async function run(args: Args): Promise<void> {
  const options = {
    ...scanOptions(args, true),
    into: args.required('into'),
    replace: args.all('replace'),
    force: args.flag('force'),
    onRewrite: args.text('on-rewrite') as RollUpOptions['onRewrite'],
    strict: args.flag('strict'),
  };
  // A recount finds its own files, so with none named it does not wait for the keyboard.
  const hasNoInput = args.files.length === 0 && options.replace.length > 0 && process.stdin.isTTY;
  const result = await reading(args, args.files, (items, added, manner) =>
    updateRollUp(hasNoInput ? [] : items, { ...options, ...added }, manner),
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
        'replace A..B': 'count these periods, or one, afresh from all their files; repeatable',
        force: 'let --replace lose the values of files that have expired',
        'on-rewrite HOW': 'if a rewritten file has lost values: recount, keep, or stop (default); it is remembered',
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

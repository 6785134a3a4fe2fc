import { type Command, type FlagGroup, SHORT } from './args.js';
import { wrapped } from './output/text.js';

const WIDTH = 80;
const FLAG_WIDTH = 25;

// `count --help` has all of them.
const COMMON_FLAGS = {
  'column NAME': 'what to count (default: each column, or whole lines)',
  'by NAME': 'a count for each value, or each period, as in ts:day',
  'where COND': 'only these rows, as in event=purchase',
  'rolling N': "each period's last N; see also --new and --totals",
  'output FILE': 'write .csv, .json, .parquet, or .html with a picture',
};

const indented = (start: string, text: string): string =>
  start +
  wrapped(text, WIDTH - start.length)
    .trimEnd()
    .replaceAll('\n', `\n${' '.repeat(start.length)}`);

const describeFlags = (flags: FlagGroup['flags']): string[] =>
  Object.entries(flags).map(([key, text]) => {
    const short = SHORT[key.split(' ')[0]];
    return indented(`  ${short === undefined ? '   ' : `-${short},`} --${key} `.padEnd(FLAG_WIDTH), text);
  });

export function helpFor({ usage, summary, about, groups, examples }: Command): string {
  const parts = [
    [`Usage: ${usage}`],
    [indented('', `${summary}. ${about ?? ''}`)],
    ['Examples:', ...Object.entries(examples).map(([line, text]) => `  # ${text}\n  ${line}`)],
    ...groups.map(({ title, flags }) => [`${title}:`, ...describeFlags(flags)]),
  ];
  return `${parts.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** It fits 24 lines of 80 columns. */
export function overview({ count, ...others }: Record<string, Command>): string {
  const commands = Object.entries(others).map(([name, { summary }]) => `  nuniq ${name.padEnd(10)} ${summary}`);
  return `nuniq counts distinct values, and how sets overlap, in a few kilobytes.

Usage: ${count.usage}    files, folders, roll-ups, URLs, or a pipe
${describeFlags(COMMON_FLAGS).join('\n')}
Example: nuniq events/ -c user --by ts:day --where country=US -o daily.html

Other commands:
${commands.join('\n')}

nuniq count --help lists all of a count's flags, and so for each command.
--version prints the version. Exit status: 0; 1 for bad input; 2 for bad usage.
`;
}

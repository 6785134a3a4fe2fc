// Whole processes, start-up included.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { filesOf } from './events.mts';
import type { Case, Contest } from './measure.mts';

export const CLI = resolve('dist/cli/main.js');

export const node = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });

const shell = (script: string, ...args: string[]): Buffer => execFileSync('sh', ['-c', script, ...args]);

const starting = (args: string[]): Contest => ({ ours: () => node(...args), theirs: () => node('-e', '0'), pairs: 51 });

const printing = (what: string, column: string, by: string, flags: string): Case => ({
  work: `\`nuniq\`, counting and printing ${what}`,
  baseline: 'only counting them',
  target: 0.5,
  async prepare(sketch) {
    const [path] = await filesOf('events.csv');
    const counting = `require('nuniq').scan(process.argv[1], ${JSON.stringify({ columns: column, by, sketch })})`;
    const command = `"$1" "$2" "$0" -c ${column} --by ${by} ${flags} --sketch ${sketch} >/dev/null`;
    return {
      ours: () => shell(command, path, process.execPath, CLI),
      theirs: () => node('-e', counting, path),
      pairs: 3,
    };
  },
});

export const cliCases: Case[] = [
  {
    work: '`nuniq`, 10 million lines',
    baseline: '`sort -u` and `wc -l`',
    target: 20,
    async prepare(sketch) {
      const [path] = await filesOf('users.txt');
      const theirs = (): number => Number(shell('LC_ALL=C sort -u "$0" | wc -l', path));
      return { ours: () => Number(node(CLI, path, '--sketch', sketch)), theirs, truth: 2.9e6, pairs: 3 };
    },
  },
  {
    work: '`nuniq`, CSV from a pipe',
    baseline: 'the pipe into `wc -l`',
    target: 1 / 1.5,
    async prepare(sketch) {
      const [path] = await filesOf('events.csv');
      const ours = (): Buffer => shell(`cat "$0" | "$1" "$2" -c user --sketch ${sketch}`, path, process.execPath, CLI);
      return { ours, theirs: () => shell('cat "$0" | wc -l', path), pairs: 5 };
    },
  },
  printing('100,000 groups', 'user', 'page', '--json'),
  printing('2.9 million groups', 'page', 'user', '--csv'),
  printing('2.9 million groups with sketches', 'page', 'user', '--ndjson --with-sketches'),
  {
    work: "Start-up: `require('nuniq')` and one `add`",
    baseline: 'an empty Node process',
    target: 1 / 1.2,
    prepare: (sketch) =>
      starting(['-e', `new (require('nuniq').${sketch === 'ull' ? 'Ultra' : 'Hyper'}LogLog)().add('a')`]),
  },
  {
    work: 'Start-up: `nuniq` on empty input',
    baseline: 'an empty Node process',
    target: 1 / 1.3,
    prepare: (sketch) => starting([CLI, '--sketch', sketch]),
  },
];

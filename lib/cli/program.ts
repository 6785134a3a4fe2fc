// Chooses the command, and runs it.
import { codeOf, messageOf } from '../errors.js';
import { Args, type Command, UsageError } from './args.js';
import { command as convert } from './commands/convert.js';
import { command as count } from './commands/count.js';
import { command as drop } from './commands/drop.js';
import { command as info } from './commands/info.js';
import { command as merge } from './commands/merge.js';
import { command as overlap } from './commands/overlap.js';
import { command as retention } from './commands/retention.js';
import { command as rollup } from './commands/rollup.js';
import { command as watch } from './commands/watch.js';
import { command as worker } from './commands/worker.js';
import { helpFor, overview } from './help.js';
import { print, say } from './output/streams.js';
import { makeWarningsErrors } from './output/warnings.js';
import { withStores } from './places.js';

const COMMANDS: Record<string, Command> = {
  count,
  rollup,
  drop,
  watch,
  overlap,
  retention,
  merge,
  info,
  convert,
  worker,
};

const argv = process.argv.slice(2);
const named = Object.hasOwn(COMMANDS, argv[0]) ? argv.shift() : undefined;
const command = COMMANDS[named ?? 'count'];

async function main(): Promise<void> {
  const options = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  if (options.includes('--help') || options.includes('-h')) {
    print(named === undefined ? overview(COMMANDS) : helpFor(command));
  } else if (options.includes('--version')) {
    print(`${require('../../package.json').version}\n`);
  } else {
    const args = new Args(argv, command.groups);
    if (args.flag('strict')) makeWarningsErrors();
    await withStores((stores) => command.run(args, stores));
  }
}

main().catch((error: unknown) => {
  const isUsage = error instanceof UsageError || codeOf(error) === 'ERR_NUNIQ_INVALID_OPTION';
  say(`${messageOf(error)}${isUsage ? ` (see nuniq ${named ?? 'count'} --help)` : ''}`);
  process.exitCode = isUsage ? 2 : 1;
});

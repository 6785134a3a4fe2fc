import { resolve } from 'node:path';
import { checkRoot } from '../../bullmq/root.js';
import { startWorkerAs } from '../../bullmq/worker.js';
import { codeOf, messageOf } from '../../errors.js';
import { isRemote } from '../../scan/input/remote/urls.js';
import { defaultThreads } from '../../scan/query/settings.js';
import { type Args, type Command, UsageError } from '../args.js';
import { say } from '../output/streams.js';
import { account } from '../places.js';
import { reserveThreads } from '../scan-flags.js';

async function run(args: Args): Promise<void> {
  if (args.files.length > 0) throw new UsageError('worker takes no files; give its folder with --root');
  const given = checkRoot(args.text('root') ?? '.');
  const root = isRemote(given) ? given : resolve(given);
  const threads = args.number('threads') ?? defaultThreads();
  reserveThreads(threads);
  const running = await startWorkerAs(account, {
    ...{ redis: args.required('redis'), queue: args.text('queue'), root, threads, stallMs: args.number('stall-ms') },
    onError: (error) => say(messageOf(error) || String(codeOf(error))),
  });
  const stopped = new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  say(`worker ready, reading under ${root}`);
  await stopped;
  await running.close();
}

export const command: Command = {
  usage: 'nuniq worker --redis URL',
  summary: 'Read files for the commands that are given --redis',
  about: 'It runs until it is interrupted.',
  groups: [
    {
      title: 'Flags',
      flags: {
        'redis URL': 'redis:// or rediss://',
        'queue NAME': 'default: nuniq',
        'root DIR': 'the only folder it reads under, which may be s3://… (default: here)',
        'threads N': 'default: the number of cores, up to 16',
        'stall-ms N': "when a dead worker's job is taken over (default: 30000)",
      },
    },
  ],
  examples: { 'nuniq worker --redis redis://queue-host --root /data': 'on each machine' },
  run,
};

import { createReadStream, fstatSync, openSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { badInput, describe } from '../../errors.js';
import { FULL_PART_BYTES } from '../../rollup/parts/part-writer.js';
import { chunksOf, fileError, STANDARD_INPUT } from '../../scan/input/source.js';
import { ChunkSource } from '../../scan/input/stream-source.js';
import type { Input } from '../../scan/inputs.js';
import { refuseUnused } from '../../scan/remarks/unused.js';
import type { Stores } from '../../scan/stores.js';
import { Counting, type Sink } from '../../stream/counting.js';
import { RollUpSink } from '../../stream/into.js';
import { Watch } from '../../stream/watching.js';
import { type Args, type Command, UsageError } from '../args.js';
import { BOUNDLESS, FIELD_NAMES } from '../output/estimates.js';
import { LiveLines } from '../output/live.js';
import { isTerminal, type Sink as Output, tryPrint } from '../output/streams.js';
import { warn as warnNow } from '../output/warnings.js';
import { WindowPrinter } from '../output/windows.js';
import { BOUNDS_FLAG, checkTop, prepareOutput, RESULT_FLAGS, STRICT_FLAG } from '../output-flags.js';
import { settingsFor } from '../places.js';
import { FILTERS, READING, SKETCH, scanOptions, warningsOf } from '../scan-flags.js';

const REDRAW_MS = 250;
const GATHER_MS = 1000;
const KEPT_BYTES = 128 << 20;
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function durationOf(args: Args, name: string, least: number): number | undefined {
  const text = args.text(name);
  if (text === undefined) return undefined;
  const [, count, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(text === '0' ? '0s' : text) ?? [];
  const ms = Number((Number(count) * UNITS[unit]).toFixed(3));
  if (Number.isSafeInteger(ms) && ms >= least) return ms;
  throw new UsageError(`--${name} must be a length of time, such as 500ms, 30s, 5m, 1h or 1d, got ${describe(text)}`);
}

/** A pipe is read without a thread, which would keep the process from ending. */
function streamOf(path: string): Readable {
  if (path === '-') return process.stdin;
  const descriptor = openSync(path, 'r');
  if (!fstatSync(descriptor).isFIFO()) return createReadStream(path, { fd: descriptor, highWaterMark: 1 << 20 });
  const { Socket }: typeof import('node:net') = require('node:net');
  return new Socket({ fd: descriptor, writable: false });
}

/** Its writer may never close a pipe, so `stop` does. */
async function inputOf(path: string, stores: Stores, stop: AbortSignal): Promise<Input> {
  const name = path === '-' ? STANDARD_INPUT : path;
  const found = path === '-' ? undefined : await stores.find(path);
  if (found !== undefined && !('file' in found))
    throw badInput(`${path}: watch reads one file or pipe; for several, use nuniq count --by`);
  if (found !== undefined && !found.file.store.isLocal)
    return { name: found.file.path, source: new ChunkSource(chunksOf(await found.file.store.open(found.file))) };
  async function* chunks(): AsyncGenerator<unknown> {
    try {
      const stream = streamOf(path);
      stop.addEventListener('abort', () => stream.destroy());
      yield* stream;
    } catch (error) {
      throw fileError(name, error);
    }
  }
  return { name, source: new ChunkSource(chunks(), found?.file.size === undefined) };
}

/** Only the first signal is caught, so that a second ends the process at once. */
function onInterruption(stop: () => void): void {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const onSignal = (): void => {
    for (const signal of signals) process.off(signal, onSignal);
    stop();
  };
  for (const signal of signals) process.on(signal, onSignal);
}

/** Once the output is gone, nothing more is printed, but the open windows can still reach a roll-up. */
function outputUntilClosed(stop: () => void): Output {
  let isOpen = true;
  const write = (text: string | Uint8Array): void => {
    isOpen &&= tryPrint(text);
    if (!isOpen) stop();
  };
  return { write, isTerminal: isTerminal(1) };
}

async function run(args: Args, stores: Stores): Promise<void> {
  if (args.files.length > 1) throw new UsageError('watch reads one file or pipe');
  if (args.all('column').length > 1) throw new UsageError('watch counts one --column');
  const [by, time, into] = [args.all('by'), args.text('time'), args.text('into')];
  if (time === undefined) args.refuse(['lateness'], 'needs --time, since no line is late by its arrival');
  args.required('window');
  const timing = {
    windowMs: durationOf(args, 'window', 1) ?? 0,
    ...{ stepMs: durationOf(args, 'step', 1), latenessMs: durationOf(args, 'lateness', 0) },
  };
  if (timing.windowMs % (timing.stepMs ?? 1) !== 0) throw new UsageError('--window must be a whole number of steps');
  const top = checkTop(args);
  const settings = settingsFor(scanOptions(args), { stream: { time } });
  const { form, confidence } = await prepareOutput(args, stores, BOUNDLESS);
  const printer = await WindowPrinter.for(form === 'text' || form === 'csv' ? form : 'ndjson', {
    name: args.all('column')[0],
    keyNames: by.map((name) => ([...FIELD_NAMES, 'start', 'end'].includes(name) ? `by ${name}` : name)),
    top,
    ...{ confidence, withBounds: args.flag('bounds'), withSketches: args.flag('with-sketches') },
  });
  let stop: () => void = () => {};
  let fail: (error: unknown) => void = () => {};
  const stopped = new Promise<void>((resolve, reject) => {
    stop = resolve;
    fail = reject;
  });
  const output = outputUntilClosed(stop);
  const live = new LiveLines(output);
  const warn = (warning: string): void => {
    live.clear();
    warnNow(warning);
  };
  const writer = into === undefined ? undefined : new RollUpSink(into, timing, settings, warn);
  const { hasVersion1Defaults } = (await writer?.check()) ?? {};

  const sink: Sink = {
    bytesAtOnce: writer === undefined ? 0 : FULL_PART_BYTES,
    gatherMs: GATHER_MS,
    keptBytes: KEPT_BYTES,
    async take(windows) {
      await writer?.write(windows);
      live.clear();
      for (const window of windows) printer.print(window, output);
    },
  };
  const counting = new Counting(timing, settings, sink, fail);
  const watch = new Watch(counting, settingsFor(settings.options, { stream: { time }, hasVersion1Defaults }), warn);
  const closeInput = new AbortController();
  const redraw = isTerminal(1) ? setInterval(() => live.show(printer.linesOf(counting)), REDRAW_MS) : undefined;
  onInterruption(stop);
  try {
    await Promise.race([watch.read(await inputOf(args.files[0] ?? '-', stores, closeInput.signal)), stopped]);
  } finally {
    clearInterval(redraw);
    watch.stop();
    closeInput.abort();
    await counting.flush();
    live.clear();
  }
  const totals = watch.summarize();
  refuseUnused([totals]);
  warnNow(...warningsOf(totals.toResult()), ...watch.describeAhead());
}

const { 'include GLOB': _, 'exclude GLOB': __, 'threads N': ___, ...READING_FLAGS } = READING.flags;

export const command: Command = {
  usage: 'nuniq watch [FILE] --window 1m',
  summary: 'Count a pipe by windows of time, as each one closes',
  about:
    'With no FILE it reads standard input. A late row prints its window again, corrected. The open windows are printed before it exits.',
  groups: [
    {
      title: 'Windows',
      flags: {
        'column NAME': 'a column, a dotted JSON path, a+b or tags[] (default: whole lines)',
        'window T': "a window's length, as in 30s, 5m, 1h or 1d",
        'step T': 'print a window this often (default: its length)',
        'time NAME': "the column that has each row's time (default: when it arrives)",
        'lateness T': 'how long after its end a window waits, so that fewer are printed twice (default: 0)',
        'by NAME': 'count for each value of a column; repeatable',
        'into DIR': 'also write the windows to a roll-up; they must be 1m, 1h or 1d',
      },
    },
    FILTERS,
    {
      title: 'Output',
      flags: {
        ndjson: RESULT_FLAGS.ndjson,
        json: 'the same, since a stream has no end',
        csv: RESULT_FLAGS.csv,
        ...BOUNDS_FLAG,
        'confidence C': RESULT_FLAGS['confidence C'],
        'top N': "only each window's N largest groups",
        'with-sketches': "add each count's sketch, in base64",
        ...STRICT_FLAG,
      },
    },
    { title: READING.title, flags: READING_FLAGS },
    SKETCH,
  ],
  examples: {
    'tail -F access.log | nuniq watch -c host --time time --window 1m': "each minute's visitors, as they come",
    'nuniq watch events/2026-01-05.csv -c user --by country --time ts --window 1h --into hours/': 'keep the hours',
  },
  run,
};

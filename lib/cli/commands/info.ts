import { openStored } from '../../addon/header.js';
import type { Content, Flags } from '../../addon/native.js';
import { SketchMap } from '../../map/sketch-map.js';
import type { Stores } from '../../scan/stores.js';
import { SlidingWindow } from '../../window/sliding-window.js';
import { WindowMap } from '../../window/window-map.js';
import { type Args, type Command, UsageError } from '../args.js';
import { estimateOf } from '../estimates.js';
import { tableOf } from '../output/result.js';
import { writeAligned } from '../output/tables.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { namedFiles, readStored, type Stored } from '../read-sketches.js';

function clockOf(window: SlidingWindow | WindowMap, content: Content): object {
  const { windowMs, stepMs, dropped, latenessMs, maxAheadMs, time, ahead } = window;
  return { windowMs, stepMs, dropped, ...(content !== 'window' && { latenessMs, maxAheadMs, time, ahead }) };
}

function details(saved: Stored, content: Content, flags: Flags, confidence: number): object {
  if (saved instanceof WindowMap) return { ...clockOf(saved, content), keys: saved.size };
  if (saved instanceof SketchMap) return { keys: saved.size };
  const { estimate, lower, upper } = estimateOf(saved, confidence);
  if (saved instanceof SlidingWindow) return { ...clockOf(saved, content), estimate, lower, upper };
  return {
    form: flags.sparse ? 'sparse' : 'dense',
    compressed: flags.compressed,
    ...{ estimate, lower, upper },
    ...(flags.martingale && { martingale: Math.round(saved.estimate('martingale')) }),
  };
}

async function run(args: Args, stores: Stores): Promise<void> {
  const output = await prepareOutput(args, stores);
  const files = await namedFiles(args, stores, output.checkInputs);
  if (files.length !== 1) throw new UsageError('info needs one file');
  const { saved, content, bytes } = await readStored(files[0]);
  if (saved instanceof SketchMap || saved instanceof WindowMap)
    args.refuse(['confidence'], 'is for bounds, and info prints none for a map');
  const { parameters, flags } = openStored(bytes, content);
  const { type, precision, q, hash, seed } = parameters;
  const facts = {
    ...{ content, sketch: type, precision, q, hash, seed: String(seed), bytes: bytes.length },
    ...details(saved, content, flags, output.confidence),
  };
  const rows = Object.entries(facts).map(([name, value]) => [name, String(value)]);
  await output.write({
    table: tableOf(Object.keys(facts), [Object.values(facts)]),
    fields: facts,
    show: (sink) => writeAligned(() => [rows], 2, sink),
  });
}

export const command: Command = {
  usage: 'nuniq info FILE',
  about: 'Describe a saved sketch, map or window.',
  groups: [{ title: 'Output', flags: RESULT_FLAGS }],
  examples: { 'nuniq info monday.nuniq': 'its parameters, estimate and bounds' },
  run,
};

import { openStored } from '../../addon/header.js';
import type { Content, Flags } from '../../addon/native.js';
import { SketchMap } from '../../map/sketch-map.js';
import { estimateOf } from '../../report/figures.js';
import { shown } from '../../report/report.js';
import { describeRollUp } from '../../rollup/describe.js';
import { listInputs } from '../../scan/inputs.js';
import type { Stores } from '../../scan/stores.js';
import { SlidingWindow } from '../../window/sliding-window.js';
import { WindowMap } from '../../window/window-map.js';
import { type Args, type Command, UsageError } from '../args.js';
import { tableOf } from '../output/result.js';
import { writeAligned } from '../output/tables.js';
import { type Output, prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { settingsFor } from '../places.js';
import { fileNamed, namedFiles, readStored, type Stored } from '../read-sketches.js';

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

/** Undefined unless it is a roll-up. */
async function factsOfRollUp(args: Args, stores: Stores): Promise<object | undefined> {
  if (args.files.length !== 1 || (await fileNamed(args.files[0], stores)) !== undefined) return undefined;
  const { rollUps } = await listInputs(args.files, settingsFor({}), stores);
  if (rollUps.length === 0) return undefined;
  args.refuse(['confidence'], 'is for bounds, and info prints none for a roll-up');
  return describeRollUp(rollUps);
}

async function factsOfSaved(args: Args, stores: Stores, output: Output): Promise<object> {
  const files = await namedFiles(args, stores, output.checkInputs);
  if (files.length !== 1) throw new UsageError('info needs one file');
  const { saved, content, bytes } = await readStored(files[0]);
  if (saved instanceof SketchMap || saved instanceof WindowMap)
    args.refuse(['confidence'], 'is for bounds, and info prints none for a map');
  const { parameters, flags } = openStored(bytes, content);
  const { type, precision, q, hash, seed } = parameters;
  return {
    ...{ content, sketch: type, precision, q, hash, seed: String(seed), bytes: bytes.length },
    ...details(saved, content, flags, output.confidence),
  };
}

async function run(args: Args, stores: Stores): Promise<void> {
  const output = await prepareOutput(args, stores);
  const facts = (await factsOfRollUp(args, stores)) ?? (await factsOfSaved(args, stores, output));
  // A list, such as a roll-up's drop rules, takes a row for each item, or one cell.
  const rows = Object.entries(facts).flatMap(([name, value]) =>
    [value ?? ''].flat().map((item) => [name, String(item)]),
  );
  const cells = Object.values(facts).map((value) => (Array.isArray(value) ? value.join('; ') : value));
  await output.write({
    table: tableOf(Object.keys(facts), [cells]),
    fields: facts,
    report: () => ({
      title: 'What it holds',
      sections: [],
      table: { heading: ['name', 'value'], textColumns: 2, rows: rows.map((row) => row.map((text) => shown(text))) },
    }),
    show: (sink) => writeAligned(() => [rows], 2, sink),
  });
}

export const command: Command = {
  usage: 'nuniq info FILE',
  summary: 'Describe a roll-up, or a saved sketch, map or window',
  groups: [{ title: 'Output', flags: RESULT_FLAGS }],
  examples: { 'nuniq info monday.nuniq': 'its parameters, estimate and bounds' },
  run,
};

import { about, incompatible } from '../../errors.js';
import { SketchMap, unitedMaps } from '../../map/sketch-map.js';
import { union } from '../../sketch/union.js';
import { SlidingWindow } from '../../window/sliding-window.js';
import { WindowMap } from '../../window/window-map.js';
import { type Args, type Command, SAVE_FLAGS, UsageError } from '../args.js';
import { BOUNDLESS, resultOf } from '../estimates.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { contentOf, countOf, namedFiles, readStored, type Stored } from '../read-sketches.js';
import { prepareSave } from '../save-flag.js';

function unite(total: Stored, next: Stored): Stored {
  if (total instanceof SketchMap && next instanceof SketchMap) return unitedMaps(total, next);
  if (total instanceof SlidingWindow && next instanceof SlidingWindow) return total.merge(next);
  if (total instanceof WindowMap && next instanceof WindowMap) return total.merge(next);
  if ('precision' in total && 'precision' in next) return union([total, next]);
  throw incompatible('sketches, maps and windows each merge only with their own kind');
}

async function run(args: Args): Promise<void> {
  if (args.files.length === 0) throw new UsageError('merge needs at least one file');
  const output = prepareOutput(args, BOUNDLESS);
  const includes = (path: string): boolean => contentOf(path) !== 'data';
  const saver = args.saves ? prepareSave(args, { kind: 'a saved sketch, map or window', includes }) : undefined;
  const [first, ...rest] = await namedFiles(args, output.checkInputs);
  let total = readStored(first).saved;
  for (const file of rest) {
    const { saved } = readStored(file);
    total = about(file, () => unite(total, saved));
  }
  saver?.save(total.toBuffer());
  const count = countOf(total);
  const keyNames = count instanceof SketchMap ? ['key'] : [];
  output.write(resultOf({ columns: [{ count }], keyNames, confidence: output.confidence }));
}

export const command: Command = {
  usage: 'nuniq merge FILE...',
  about: 'Unite saved sketches, maps or windows, and print the count.',
  groups: [{ title: 'Output', flags: { ...RESULT_FLAGS, ...SAVE_FLAGS } }],
  examples: { 'nuniq merge monday.nuniq tuesday.nuniq --save week.nuniq': 'distinct over both days' },
  run,
};

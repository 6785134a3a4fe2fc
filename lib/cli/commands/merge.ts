import { about, incompatible } from '../../errors.js';
import { SketchMap, unitedMaps } from '../../map/sketch-map.js';
import { mapReport } from '../../report/counts.js';
import type { StoredFile } from '../../scan/input/store.js';
import type { Stores } from '../../scan/stores.js';
import { union } from '../../sketch/union.js';
import { SlidingWindow } from '../../window/sliding-window.js';
import { WindowMap } from '../../window/window-map.js';
import { type Args, type Command, SAVE_FLAGS, UsageError } from '../args.js';
import { BOUNDLESS, resultOf } from '../output/estimates.js';
import { BOUNDS_FLAG, prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { contentOf, countOf, namedFiles, readEach, readStored, type Stored } from '../read-sketches.js';
import { prepareSave } from '../save-flag.js';

function unite(total: Stored, next: Stored): Stored {
  if (total instanceof SketchMap && next instanceof SketchMap) return unitedMaps(total, next);
  if (total instanceof SlidingWindow && next instanceof SlidingWindow) return total.merge(next);
  if (total instanceof WindowMap && next instanceof WindowMap) return total.merge(next);
  if ('precision' in total && 'precision' in next) return union([total, next]);
  throw incompatible('sketches, maps and windows each merge only with their own kind');
}

async function run(args: Args, stores: Stores): Promise<void> {
  if (args.files.length === 0) throw new UsageError('merge needs at least one file');
  const output = await prepareOutput(args, stores, BOUNDLESS);
  const includes = async (file: StoredFile): Promise<boolean> => (await contentOf(file)) !== 'data';
  const saver = args.saves
    ? await prepareSave(args, stores, { kind: 'a saved sketch, map or window', includes })
    : undefined;
  const [first, ...rest] = await namedFiles(args, stores, output.checkInputs);
  let total = (await readStored(first)).saved;
  await readEach(rest, stores, ({ path, saved }) => {
    total = about(path, () => unite(total, saved));
  });
  await saver?.save(total.toBuffer());
  const count = countOf(total);
  const keyNames = count instanceof SketchMap ? ['key'] : [];
  const { confidence } = output;
  await output.write({
    ...resultOf({ columns: [{ count }], keyNames, confidence, withBounds: args.flag('bounds') }),
    report: () => mapReport({ count }, confidence),
  });
}

export const command: Command = {
  usage: 'nuniq merge FILE...',
  summary: 'Unite saved sketches, maps or windows, and print the count',
  groups: [{ title: 'Output', flags: { ...RESULT_FLAGS, ...BOUNDS_FLAG, ...SAVE_FLAGS } }],
  examples: { 'nuniq merge monday.nuniq tuesday.nuniq --save week.nuniq': 'distinct over both days' },
  run,
};

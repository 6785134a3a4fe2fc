import { namesOf, native } from '../../addon/native.js';
import { checkChoice } from '../../checks.js';
import type { VennRule } from '../../overlap/venn.js';
import { nameOf } from '../../scan/input/remote/urls.js';
import type { Stores } from '../../scan/stores.js';
import { type Args, type Command, UsageError } from '../args.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { FILTERS, READING, SKETCH } from '../scan-flags.js';
import { pairResult } from '../sets/pair.js';
import { countsResult, regionsResult } from '../sets/regions.js';
import { parseRule } from '../sets/rule.js';
import { readSides } from '../sets/sides.js';

async function run(args: Args, stores: Stores): Promise<void> {
  const files = args.files.map(nameOf);
  if (files.length < 2) throw new UsageError('overlap needs two files, or more');
  if (files.length > native.limits.sets) {
    const cure = 'first make a union of some with nuniq count A B --save, or nuniq merge';
    throw new UsageError(`overlap takes at most ${native.limits.sets} files, got ${files.length}; ${cure}`);
  }
  const { form, confidence, checkInputs, write } = await prepareOutput(args, stores);
  const method = checkChoice('method', args.text('method') ?? 'ml', namesOf(native.overlapMethods));
  const rules = args.all('count').map((text): [string, VennRule<number>] => [text, parseRule(text, files.length)]);
  const isPair = files.length === 2 && rules.length === 0;
  if (!isPair && method !== 'ml') throw new UsageError(`--method ${method} is only for two files, without --count`);

  const sides = await readSides(args, stores, checkInputs);
  if (isPair) await write(pairResult(sides, { method, confidence }));
  else if (rules.length > 0) await write(await countsResult(rules, { files, sides, confidence }, form));
  else await write(await regionsResult({ files, sides, confidence }));
}

export const command: Command = {
  usage: 'nuniq overlap A B [C...]',
  about: `Compare 2 to ${native.limits.sets} data files, folders or saved sketches.\nGive --column once for all files, or once for each. A plain list needs none.`,
  groups: [
    READING,
    FILTERS,
    SKETCH,
    {
      title: 'Output',
      flags: {
        ...RESULT_FLAGS,
        'count RULE': 'how many meet a rule of & | ! ( ), where A is the first file; repeatable',
        'method M': 'ml (default), or for two files inclusion-exclusion',
      },
    },
  ],
  examples: {
    'nuniq overlap visits.csv orders.csv -c user -c buyer': 'how many visitors bought',
    "nuniq overlap mail.txt ads.txt buyers.txt --count 'A & B & !C'": 'reached in both ways, and did not buy',
  },
  run,
};

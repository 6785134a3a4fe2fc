import { namesOf, native } from '../../addon/native.js';
import { checkChoice } from '../../checks.js';
import { badInput, describe } from '../../errors.js';
import { MAX_MATRIX_SIZE } from '../../overlap/matrix.js';
import type { OverlapOptions } from '../../overlap/overlap.js';
import { nameOf } from '../../scan/input/remote/urls.js';
import { listed } from '../../scan/names/names.js';
import { nearestTo } from '../../scan/names/nearest.js';
import type { Stores } from '../../scan/stores.js';
import { type Args, type Command, UsageError } from '../args.js';
import { BOUNDLESS } from '../output/estimates.js';
import type { Result } from '../output/result.js';
import { type Output, prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { COLUMN_FLAG, FILTERS, READING, SKETCH, UNION_FLAGS } from '../scan-flags.js';
import { conditionsOfSets, type Keyed, readKeyed, readSavedMap } from '../sets/keyed.js';
import { pairResult } from '../sets/pair.js';
import { pairsResult } from '../sets/pairs.js';
import { type Asked, countsResult, regionsResult } from '../sets/regions.js';
import { letterOf, namesInRule, parseRule, quoted } from '../sets/rule.js';
import { readSides, type Side } from '../sets/sides.js';

const MOST_SETS = native.limits.sets;

type Method = NonNullable<OverlapOptions['method']>;

function checkMethod(method: Method, args: Args, setCount: number, noun: string): void {
  if (method === 'ml' || args.flag('pairs') || (setCount === 2 && args.all('count').length === 0)) return;
  throw new UsageError(`--method ${method} is only for two ${noun}, without --count`);
}

const pairsOptions = (method: Method, { hasBounds, confidence }: Output): OverlapOptions => ({
  method,
  ...(hasBounds && { confidence }),
});

async function ofFiles(args: Args, stores: Stores, method: Method, output: Output): Promise<Result> {
  const { form, confidence, checkInputs } = output;
  const files = args.files.map(nameOf);
  if (files.length < 2) throw new UsageError('overlap needs two files or more, or one with --by or --set');
  if (args.flag('pairs'))
    return pairsResult(files, await readSides(args, stores, checkInputs), pairsOptions(method, output));
  if (files.length > MOST_SETS) {
    const cure = 'first make a union of some with nuniq count A B --save, or nuniq merge; or give --pairs';
    throw new UsageError(`overlap takes at most ${MOST_SETS} files, got ${files.length}; ${cure}`);
  }
  const names = files.map((_, i) => letterOf(i));
  const rules = args
    .all('count')
    .map((text) => ({ text, rule: parseRule(text, names, `a letter from A to ${names.at(-1)}`) }));
  checkMethod(method, args, files.length, 'files');
  const sides = await readSides(args, stores, checkInputs);
  const listing = { names, files, sides, confidence };
  if (rules.length > 0)
    return countsResult(
      rules.map((rule) => ({ ...rule, sides })),
      listing,
      form,
    );
  return files.length === 2 ? pairResult(sides, { method, confidence }, { files }) : regionsResult(listing);
}

/** Of a rule that can be told wrong before anything is read. */
function checkRule(text: string, known: readonly string[] | undefined): void {
  const names = namesInRule(text);
  parseRule(text, names, "a set's name");
  if (names.length > MOST_SETS)
    throw new UsageError(`--count ${describe(text)}: a rule names at most ${MOST_SETS} sets`);
  const unknown = names.find((name) => known?.includes(name) === false);
  if (unknown === undefined || known === undefined) return;
  const near = nearestTo(unknown, known);
  throw badInput(
    `--count ${describe(text)}: there is no set ${describe(unknown)}; the sets are ${listed(known) || 'none'}${near === undefined ? '' : `; did you mean ${quoted(near)}?`}`,
  );
}

/** It is fitted to the sets that it names. The others count, as one, only if it takes in what is in none of those. */
function askedOf(text: string, { sets, names, values }: Keyed): Asked {
  checkRule(text, names);
  const named = namesInRule(text);
  const rule = parseRule(text, named, "a set's name");
  const sides: Side[] = named.map((name) => ({ sketch: sets.get(name) ?? sets.toSketch().clear(), values }));
  const takesOthers = rule(named.map(() => false)) && names.length > named.length;
  if (takesOthers && named.length === MOST_SETS)
    throw new UsageError(
      `--count ${describe(text)}: it counts what is in none of its ${MOST_SETS} sets, and the others would be one more`,
    );
  if (takesOthers)
    sides.push({ sketch: sets.regroup((name) => (named.includes(name) ? undefined : '')).toSketch(), values });
  return {
    text,
    rule,
    sides: sides.length > 1 ? sides : [sides[0], { sketch: sides[0].sketch.clone().clear(), values: 0 }],
  };
}

async function ofKeys(keyed: Keyed, args: Args, method: Method, output: Output): Promise<Result> {
  const { sets, names, values } = keyed;
  const { form, confidence } = output;
  checkMethod(method, args, names.length, 'sets');
  const rules = args.all('count').map((text) => askedOf(text, keyed));
  if (rules.length > 0) return countsResult(rules, { names, sides: [], confidence }, form);
  const most = args.flag('pairs') ? MAX_MATRIX_SIZE : MOST_SETS;
  if (names.length < 2 || names.length > most) {
    const cure =
      names.length < 2
        ? ''
        : `; ask for a rule with --count, ${args.flag('pairs') ? '' : 'or for --pairs, '}or choose some with --where`;
    throw badInput(
      `overlap compares 2 to ${most} sets, and there ${names.length === 1 ? 'is' : 'are'} ${names.length}${names.length > 0 ? `: ${listed(names)}` : ''}${cure}`,
    );
  }
  const sides = names.flatMap((name) => sets.get(name) ?? []).map((sketch) => ({ sketch, values }));
  if (args.flag('pairs')) return pairsResult(names, sides, pairsOptions(method, output));
  return names.length === 2
    ? pairResult(sides, { method, confidence }, { names })
    : regionsResult({ names, sides, confidence });
}

async function run(args: Args, stores: Stores): Promise<void> {
  if (args.flag('pairs')) args.refuse(['count'], 'and --pairs cannot both be given');
  const output = await prepareOutput(args, stores, args.flag('pairs') ? BOUNDLESS : []);
  const method = checkChoice('method', args.text('method') ?? 'ml', namesOf(native.overlapMethods));
  let keyed = await readSavedMap(args, stores, output.checkInputs);
  if (keyed === undefined && args.all('by').length + args.all('set').length > 0) {
    for (const text of args.all('count'))
      checkRule(text, args.all('set').length > 0 ? [...conditionsOfSets(args).keys()] : undefined);
    keyed = await readKeyed(args, output.checkInputs);
  }
  await output.write(await (keyed ? ofKeys(keyed, args, method, output) : ofFiles(args, stores, method, output)));
}

export const command: Command = {
  usage: 'nuniq overlap A B [C...]',
  summary: 'Compare sets: intersections, differences and funnels',
  about: `The sets are 2 to ${MOST_SETS} data files, folders or saved sketches, or those that --by or --set makes within one table or roll-up. For files, give --column once for all, or once for each. A plain list needs none.`,
  groups: [
    {
      title: 'Sets',
      flags: {
        ...COLUMN_FLAG,
        'by NAME': 'a set for each value of this key; repeatable',
        'set NAME:COND': "a set of the rows that meet this, as in 'buyers:event=purchase'; repeatable",
        'count RULE':
          "how many meet a rule of & | ! ( ), where A is the first file, or over the sets' names; repeatable",
        pairs: 'a row for each pair: its intersection, Jaccard, and share of each side',
        ...UNION_FLAGS,
        'max-groups N': 'default: 10000000',
      },
    },
    {
      title: 'Output',
      flags: {
        ...RESULT_FLAGS,
        bounds: 'add the bounds of each intersection to --pairs',
        'method M': 'ml (default), or for two files inclusion-exclusion',
      },
    },
    FILTERS,
    READING,
    SKETCH,
  ],
  examples: {
    'nuniq overlap visits.csv orders.csv -c user -c buyer': 'how many visitors bought',
    "nuniq overlap mail.txt ads.txt buyers.txt --count 'A & B & !C'": 'reached in both ways, and did not buy',
    "nuniq overlap daily/ --by event --count 'view & !purchase'": 'looked, and did not buy',
    'nuniq overlap daily/ --by country --pairs': 'users that each pair of countries shares',
  },
  run,
};

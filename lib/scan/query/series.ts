// The options that ask about a result's periods, and for its totals.
import type { Test } from '../../addon/native-scan.js';
import { checkConfidence, checkFlag } from '../../checks.js';
import { badOption, invalidOption } from '../../errors.js';
import { matchesOf } from '../names/names.js';
import { partsOf, type Term } from '../names/terms.js';
import type { Question } from './question.js';
import type { ScanOptions } from './types.js';

// Each of their subsets is a kind of total.
const MOST_TOTALLED_KEYS = 6;

export const SERIES_NAMES = ['rolling', 'new', 'totals', 'confidence'];

export interface Series {
  /** How many periods each count covers, up to its own. Infinity for all so far. */
  rolling: number;
  /** Whether only the values that are in no earlier period count. */
  isNew: boolean;
  confidence: number;
  /** Which key is the period. */
  timeKey: number;
  /** The filters on its column, which choose the periods of the result and drop no row. */
  picks: Pick<Question, 'filtered' | 'tests'>;
}

/** The first that has a bucket. Failing that the first of all, whose labels may be those of stored periods. */
export const timeKeyOf = (by: readonly Term[]): number =>
  Math.max(
    0,
    by.findIndex((term) => partsOf(term)[0]?.bucket !== undefined),
  );

function checkRolling(rolling: unknown): number {
  if (rolling === 'all') return Infinity;
  if (Number.isSafeInteger(rolling) && (rolling as number) >= 1) return rolling as number;
  throw invalidOption('rolling', "a number of periods from 1 up, or 'all'", rolling);
}

/** Also gives the question that is left for the scan itself. */
export function seriesOf(
  options: ScanOptions,
  question: Question,
): Question & { series: Series | undefined; hasTotals: boolean } {
  const { by, filtered, tests } = question;
  const [isNew, hasTotals] = (['new', 'totals'] as const).map((name) => checkFlag(name, options[name], false));
  const isSeries = isNew || options.rolling !== undefined;
  if (isNew && options.rolling !== undefined) throw badOption('rolling and new cannot both be given');
  if (!isNew && options.confidence !== undefined)
    throw badOption('confidence is for the bounds of new; a sketch has bounds()');
  if (isSeries && by.length === 0)
    throw badOption(`${isNew ? 'new' : 'rolling'} needs a period to go by, as in --by ts:day`);
  const totalled = by.length - Number(isSeries);
  if (hasTotals && (totalled === 0 || totalled > MOST_TOTALLED_KEYS))
    throw badOption(`totals needs 1 to ${MOST_TOTALLED_KEYS} keys in --by${isSeries ? ', besides the period' : ''}`);
  if (!isSeries) return { ...question, series: undefined, hasTotals };
  const timeKey = timeKeyOf(by);
  const [{ column }] = partsOf(by[timeKey]);
  const isPick = filtered.map((term) => matchesOf(partsOf(term)[0].column, [column]).length > 0);
  const share = (wanted: boolean): { filtered: Term[]; tests: Test[] } => ({
    filtered: filtered.filter((_, i) => isPick[i] === wanted),
    tests: tests.filter((_, i) => isPick[i] === wanted),
  });
  const rolling = isNew ? Infinity : checkRolling(options.rolling);
  const confidence = checkConfidence(options.confidence ?? 0.95);
  return {
    ...question,
    ...share(false),
    series: { rolling, isNew, confidence, timeKey, picks: share(true) },
    hasTotals,
  };
}

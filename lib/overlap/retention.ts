// Cohorts and their returns. Each figure is a joint fit of at most three sets: all that came before a period,
// the period, and a later one.
import { checkHeapRoom } from '../addon/memory.js';
import { checkConfidence, checkIterable, checkNoSecond, checkOptions, checkSignal } from '../checks.js';
import { atIndex, coded } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { handleOn } from '../sketch/any-sketch.js';
import { ownState, type SketchOrBytes, stateOf, stateToRead } from '../sketch/sketch.js';
import { SketchState } from '../sketch/sketch-state.js';
import { union } from '../sketch/union.js';
import type { Bounds } from '../types.js';
import { type Choice, JointFit } from './joint-fit.js';
import { fillPeriods, MAX_PERIODS } from './period-order.js';

/** Options for `retention`. */
export interface RetentionOptions {
  /** Adds `bounds` that hold each true value with this probability, such as 0.95. */
  confidence?: number | undefined;
}

/** Those who are in a period, and in none before it. */
export interface Cohort {
  size: number;
  /** How many of them are in the next period, in the one after, and so on. */
  returned: number[];
  /** Present if a confidence was given. */
  bounds?: { size: Bounds; returned: Bounds[] };
}

/** A cohort of a map has its key. */
export type Dated<One> = One & { period: string };

// What V8 takes for a figure.
const CELL_BYTES = 12;
const CELL_BYTES_WITH_BOUNDS = 100;

const IS_NEW: Choice = Uint8Array.of(0, 0, 1, 0);
const IS_BACK: Choice = Uint8Array.of(0, 0, 0, 0, 0, 0, 1, 0);

const ONE_ARRAY = 'retention takes its periods in one array, as in retention([first, second, third])';

/** Work that is handed to whoever runs the fits, and gets back their bounds. */
type Steps = Generator<[JointFit, Choice], void, Bounds | undefined>;

/** A sketch for each period in order, or a map by period. */
type Periods = Iterable<SketchOrBytes> | SketchMap;

/** A map's periods are put in order, and an empty sketch stands for each that is missing. */
function inOrder(periods: Periods): { labels?: string[]; sketches: Iterable<SketchOrBytes> } {
  if (!(periods instanceof SketchMap)) return { sketches: periods };
  const labels = fillPeriods([...periods.keys()].filter((key) => key !== ''));
  const empty = new SketchMap(periods.settings).toSketch();
  return { labels, sketches: labels.map((label) => periods.get(label) ?? empty) };
}

// Copies, so that the caller may go on changing the sketches, or reuse a buffer.
function snapshot(periods: Iterable<SketchOrBytes>, hasBounds: boolean): SketchState[] {
  const states: SketchState[] = [];
  for (const period of checkIterable('the periods for retention', periods)) {
    if (states.length === MAX_PERIODS)
      throw coded('ERR_NUNIQ_LIMIT', `retention takes at most ${MAX_PERIODS} periods; make longer ones with union`);
    if (Array.isArray(period))
      throw coded(
        'ERR_NUNIQ_INVALID_VALUE',
        'each period must be a sketch; give a SketchMap itself, and not its entries',
        TypeError,
      );
    try {
      states.push(stateToRead('each period', period).clone());
    } catch (error) {
      throw atIndex(error, states.length);
    }
    states[0].parameters.checkSameHash(states[states.length - 1].parameters);
  }
  const bytes = (states.length ** 2 / 2) * (hasBounds ? CELL_BYTES_WITH_BOUNDS : CELL_BYTES);
  checkHeapRoom(bytes, `retention over ${states.length} periods`, 'make longer periods with union');
  return states;
}

function* fill(cohort: Cohort, before: SketchState, period: SketchState, later: SketchState[]): Steps {
  const arrivals = new JointFit([before, period]);
  const size = yield [arrivals, IS_NEW];
  cohort.size = arrivals.sumOf(IS_NEW);
  if (size !== undefined) cohort.bounds = { size, returned: [] };
  for (const next of later) {
    // A stray time makes thousands of empty cohorts, which need no fits.
    const fit = (size?.upper ?? cohort.size) === 0 ? undefined : new JointFit([before, period, next]);
    const bounds = fit === undefined ? size : yield [fit, IS_BACK];
    // The two fits have errors of their own, and no more can return than there were.
    const returned = Math.min(fit?.sumOf(IS_BACK) ?? 0, cohort.size);
    cohort.returned.push(returned);
    if (bounds !== undefined && size !== undefined)
      cohort.bounds?.returned.push({
        lower: Math.min(bounds.lower, returned),
        upper: Math.min(bounds.upper, size.upper),
      });
  }
}

function* rowsOf(states: SketchState[], cohorts: Cohort[], labels: string[] | undefined): Generator<Steps> {
  let before: SketchState | undefined;
  for (const [i, period] of states.entries()) {
    cohorts.push({ ...(labels && { period: labels[i] }), size: 0, returned: [] });
    yield fill(cohorts[i], before ?? SketchState.create(period.parameters), period, states.slice(i + 1));
    // An empty period must not coarsen the others.
    if (period.estimate() === 0) continue;
    before = before === undefined ? period : ownState(union([handleOn(before), handleOn(period)])).settled();
  }
}

function confidenceOf(options: RetentionOptions, ...alsoKnown: string[]): number | undefined {
  if (stateOf(options) !== undefined || ArrayBuffer.isView(options)) checkNoSecond(options, ONE_ARRAY);
  checkOptions(options, ['confidence', ...alsoKnown]);
  return options.confidence === undefined ? undefined : checkConfidence(options.confidence);
}

/**
 * For each period, how many values were new, and how many of those came back in each later one. Give a map by period, or a
 * sketch for each period in order, with an empty one for a period when nobody came.
 * @example
 * const weeks = [['ann', 'bob'], ['bob', 'cy']].map((users) => new UltraLogLog().addAll(users));
 * const [first] = retention(weeks);
 * console.log(Math.round(first.size), Math.round(first.returned[0])); // 2 1
 */
export function retention(
  periods: SketchMap,
  options: RetentionOptions & { confidence: number },
): Dated<Required<Cohort>>[];
export function retention(periods: SketchMap, options?: RetentionOptions): Dated<Cohort>[];
export function retention(
  periods: Iterable<SketchOrBytes>,
  options: RetentionOptions & { confidence: number },
): Required<Cohort>[];
export function retention(periods: Iterable<SketchOrBytes>, options?: RetentionOptions): Cohort[];
export function retention(periods: Periods, options: RetentionOptions = {}): Cohort[] {
  const confidence = confidenceOf(options);
  const { labels, sketches } = inOrder(periods);
  const cohorts: Cohort[] = [];
  for (const steps of rowsOf(snapshot(sketches, confidence !== undefined), cohorts, labels)) {
    for (let step = steps.next(); !step.done; ) step = steps.next(step.value[0].solve(step.value[1], confidence));
  }
  return cohorts;
}

type AsyncOptions = RetentionOptions & { signal?: AbortSignal | undefined };

/** `retention` on Node's thread pool, of the sketches as they are at the call. */
export function retentionAsync(
  periods: SketchMap,
  options: AsyncOptions & { confidence: number },
): Promise<Dated<Required<Cohort>>[]>;
export function retentionAsync(periods: SketchMap, options?: AsyncOptions): Promise<Dated<Cohort>[]>;
export function retentionAsync(
  periods: Iterable<SketchOrBytes>,
  options: AsyncOptions & { confidence: number },
): Promise<Required<Cohort>[]>;
export function retentionAsync(periods: Iterable<SketchOrBytes>, options?: AsyncOptions): Promise<Cohort[]>;
export async function retentionAsync(periods: Periods, options: AsyncOptions = {}): Promise<Cohort[]> {
  const confidence = confidenceOf(options, 'signal');
  const signal = checkSignal(options.signal);
  signal?.throwIfAborted();
  const { labels, sketches } = inOrder(periods);
  const cohorts: Cohort[] = [];
  const rows = rowsOf(snapshot(sketches, confidence !== undefined), cohorts, labels);
  const solveRows = async (): Promise<void> => {
    for (const steps of rows) {
      for (let step = steps.next(); !step.done; ) {
        const bounds = await step.value[0].solveAsync(step.value[1], confidence);
        signal?.throwIfAborted();
        step = steps.next(bounds);
      }
    }
  };
  // Two jobs at a time leave half of the default pool to the rest of the program.
  await Promise.all([solveRows(), solveRows()]);
  return cohorts;
}

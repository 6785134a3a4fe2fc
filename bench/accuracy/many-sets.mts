// Three sets and more: the error beside other methods, and how well the bounds hold.
import * as Plot from '@observablehq/plot';
import { venn } from 'nuniq';
import {
  errorOf,
  inAll,
  inclusionExclusion,
  leakyFunnel,
  type Rule,
  truthOf,
  USUAL_RULES,
  vennBoundsQuality,
} from '../support/many-sets.mts';
import { Random } from '../support/random.mts';
import { percent, publish, savePlot, table } from '../support/report.mts';
import { funnel, type Regions, simulateSets, symmetric } from '../support/simulate.mts';
import { quantile, times } from '../support/statistics.mts';

const PAGE = 'venn-cases.md';
const TYPES = ['hll', 'ull'] as const;
const TRIALS = 1000;

// It keeps 2^14 / 8 hashes of each set, and this many of those meet the rule.
const thetaError = (regions: Regions, rule: Rule): number =>
  1 / Math.sqrt((2048 * truthOf(regions, rule)) / truthOf(regions, ([first]) => first));

function errorsOf(regions: Regions, rule: Rule, seed: number): number[] {
  const [hll, ull] = TYPES.map((sketch) => errorOf({ sketch, precision: 14 }, regions, rule, TRIALS, new Random(seed)));
  const byHand = errorOf({ sketch: 'ull', precision: 14 }, regions, rule, TRIALS, new Random(seed), inclusionExclusion);
  return [ull, byHand, hll, thetaError(regions, rule)];
}

const NAMES = ['UltraLogLog, joint ML', 'UltraLogLog, incl.-excl.', 'HyperLogLog, joint ML', 'Theta (calculated)'];

export function drawErrorOfThree(): void {
  const points = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].flatMap((share, i) => {
    const rest = 1e7 * (100 - share);
    return errorsOf(symmetric((5 * rest) / 7, rest / 7, 1e7 * share), inAll, i).map((error, k) => ({
      share,
      error: 100 * error,
      name: NAMES[k],
    }));
  });
  const axis = { type: 'log', grid: true, tickFormat: String } as const;
  savePlot('venn', NAMES, {
    marginLeft: 56,
    marginBottom: 44,
    height: 420,
    x: { ...axis, label: 'Share of each set that is in all three, %', ticks: [0.1, 0.3, 1, 3, 10, 30] },
    y: { ...axis, label: 'RMSE of that number, %', labelAnchor: 'center', ticks: [1, 3, 10, 30, 100, 300] },
    marks: [Plot.frame(), Plot.line(points, { x: 'share', y: 'error', stroke: 'name', marker: true })],
  });
}

export function reportVennErrors(): void {
  const allButThird: Rule = ([a, b, c]) => a && b && !c;
  // In thousands, with the errors of a separate prototype for HyperLogLog and UltraLogLog.
  const cases: [number[], Rule, (number | undefined)[]][] = [
    [[500, 100, 50], inAll, [0.058, 0.047]],
    [[500, 100, 10], inAll, [0.208, 0.19]],
    [[500, 100, 10], allButThird, [0.039, 0.033]],
    [[1000, 10, 5], inAll, [0.322, 0.297]],
    [[400, 50, 20, 20], inAll, [0.089, 0.074]],
    [[300, 30, 10, 5, 20], inAll, [0.066, 0.055]],
    [[200, 10, 2, 1, 1, 2, 20], inAll, [undefined, 0.036]],
  ];
  const ratios: number[] = [];
  const rows = cases.map(([sizes, rule, expected], i) => {
    const [ull, byHand, hll, theta] = errorsOf(symmetric(...sizes.map((size) => 1000 * size)), rule, i);
    ratios.push(...[hll, ull].flatMap((error, k) => (expected[k] === undefined ? [] : [error / expected[k]])));
    const asked = rule === inAll ? 'In all' : 'A and B, not C';
    return [String(sizes.length), sizes.join(', '), asked, ...[byHand, hll, ull, theta].map((error) => percent(error))];
  });
  const heading = ['Sets', 'Regions', 'Asked', 'Incl.-excl.', 'HyperLogLog', 'UltraLogLog', 'Theta'];
  publish(PAGE, 'errors', table(heading, rows));
  console.error(`times the prototype's: ${ratios.map((ratio) => ratio.toFixed(2)).join(' ')}`);
  if (Math.max(...ratios) > 1.15) throw new Error("the error is more than 15 % above the prototype's");
}

export function reportVennBounds(): void {
  const cases: [typeof symmetric, ...number[]][] = [
    [symmetric, 50, 10, 5],
    [symmetric, 50, 10, 0],
    [symmetric, 50, 0, 0],
    [funnel, 400, 60, 20],
    [symmetric, 40, 5, 2, 2],
    [symmetric, 40, 0, 0, 0],
    [funnel, 400, 100, 40, 20],
    [symmetric, 30, 3, 1, 0.5, 2],
    [symmetric, 30, 3, 0, 0, 0],
    [symmetric, 30, 0, 0, 0, 10],
    [symmetric, 30, 0, 0, 0, 0],
    [funnel, 400, 200, 100, 40, 20],
    [funnel, 400, 60, 20, 5, 1],
  ];
  const rows = cases.map(([form, ...sizes], i) => [
    String(sizes.length),
    `${form === funnel ? 'A funnel: ' : ''}${sizes.join(', ')}`,
    ...TYPES.flatMap((sketch) => {
      const regions = form(...sizes.map((size) => 1e6 * size));
      const all = vennBoundsQuality({ sketch, precision: 12 }, regions, USUAL_RULES, 2000, new Random(i));
      const widths = all.filter(({ isAwayFromZero }) => isAwayFromZero).map(({ width }) => width);
      return [percent(Math.min(...all.map(({ coverage }) => coverage))), Math.max(...widths).toFixed(2)];
    }),
  ]);
  publish(PAGE, 'bounds', table(['Sets', 'Regions', 'HyperLogLog', 'Width', 'UltraLogLog', 'Width'], rows));
}

export function reportFunnel(): void {
  const regions = funnel(...[400, 60, 20, 5, 1].map((size) => 1e6 * size));
  const rows = [12, 14, 16].map((precision) => {
    const shape = { sketch: 'ull', precision } as const;
    const [{ width }] = vennBoundsQuality(shape, regions, [inAll], TRIALS, new Random(precision));
    // Bounds of twice the needed width, about a right estimate, reach this far down at the most.
    const estimates = times(TRIALS, (seed) => venn(simulateSets(shape, regions, new Random(seed))).estimate(inAll));
    const leak = (2 * (quantile(estimates, 0.975) - quantile(estimates, 0.025))) / 1e6;
    const { unseen, coverage } = leakyFunnel(shape, regions, leak, TRIALS, new Random(precision));
    return [String(precision), width.toFixed(2), percent(leak), percent(unseen), percent(coverage)];
  });
  publish(PAGE, 'funnel', table(['Precision', 'Width', 'A leak of', 'Leaves no trace in', 'Bounds hold it in'], rows));
}

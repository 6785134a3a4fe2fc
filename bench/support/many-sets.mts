// Measurements of `venn` that the accuracy report runs at length, and the tests briefly.
import { type AnySketch, union, type VennRule, venn } from 'nuniq';
import { holds } from './experiments.mts';
import type { Random } from './random.mts';
import { type Regions, type Shape, simulate, simulateSets } from './simulate.mts';
import { mean, quantile, rootMeanSquare, times } from './statistics.mts';

export type Rule = VennRule<number>;

export const inAll: Rule = (isIn) => isIn.every(Boolean);

const flagsOf = (region: number, count: number): boolean[] => times(count, (i) => ((region >> i) & 1) === 1);

export function truthOf(regions: Regions, rule: Rule): number {
  return regions.reduce(
    (sum, size, region) => (rule(flagsOf(region, Math.log2(regions.length))) ? sum + size : sum),
    0,
  );
}

/** What must be written by hand without a joint fit: each region from the sizes of unions. */
export function inclusionExclusion(sets: AnySketch[], rule: Rule): number {
  const all = 2 ** sets.length - 1;
  const unionOf = (chosen: number): number =>
    chosen === 0 ? 0 : union(sets.filter((_, i) => (chosen >> i) & 1)).estimate();
  let total = 0;
  for (let region = 1; region <= all; region++) {
    if (!rule(flagsOf(region, sets.length))) continue;
    for (let part = 0; part <= all; part++) {
      if ((part & ~region) !== 0) continue;
      total -= (-1) ** flagsOf(part, sets.length).filter(Boolean).length * unionOf((all & ~region) | part);
    }
  }
  return total;
}

/** Relative RMSE. */
export function errorOf(
  shape: Shape,
  regions: Regions,
  rule: Rule,
  trials: number,
  random: Random,
  estimate = (sets: AnySketch[], asked: Rule): number => venn(sets).estimate(asked),
): number {
  const truth = truthOf(regions, rule);
  return rootMeanSquare(times(trials, () => estimate(simulateSets(shape, regions, random), rule) / truth - 1));
}

/** For each rule: how often 95 % bounds hold the truth, and their mean width over the width that the spread needs. */
export function vennBoundsQuality(
  shape: Shape,
  regions: Regions,
  rules: Rule[],
  trials: number,
  random: Random,
): { coverage: number; width: number; isAwayFromZero: boolean }[] {
  const fits = times(trials, () => venn(simulateSets(shape, regions, random)));
  return rules.map((rule) => {
    const [truth, estimates] = [truthOf(regions, rule), fits.map((fit) => fit.estimate(rule))];
    const bounds = fits.map((fit) => fit.bounds(rule));
    const needed = quantile(estimates, 0.975) - quantile(estimates, 0.025);
    return {
      coverage: mean(bounds.map((one) => holds(one, truth))),
      width: mean(bounds.map(({ lower, upper }) => upper - lower)) / needed,
      isAwayFromZero: truth > needed,
    };
  });
}

/**
 * Some of a funnel's last set skip its first step. How often do the sketches still have the bytes of the whole funnel's,
 * so that no method could tell? And how often do 95 % bounds hold the number in all the sets?
 */
export function leakyFunnel(
  shape: Shape,
  regions: Regions,
  leak: number,
  trials: number,
  random: Random,
): { unseen: number; coverage: number } {
  const last = regions[regions.length - 1];
  const outcomes = times(trials, () => {
    const [first, ...later] = simulateSets(shape, regions.with(-1, (1 - leak) * last), random);
    const strays = simulate(shape, leak * last, random);
    const sets = [first, ...later.map((set) => set.merge(strays))];
    const isUnseen = Buffer.from(union([first, strays]).registers()).equals(first.registers());
    return [Number(isUnseen), holds(venn(sets).bounds(inAll), (1 - leak) * last)];
  });
  return { unseen: mean(outcomes.map(([unseen]) => unseen)), coverage: mean(outcomes.map(([, held]) => held)) };
}

/** What people ask: in all; in two but not a third; only in one; in at least two; in the first; in any. */
export const USUAL_RULES: Rule[] = [
  inAll,
  ([a, b, c]) => a && b && !c,
  ([a, ...others]) => a && !others.includes(true),
  ([a, , c]) => c && !a,
  (isIn) => isIn.filter(Boolean).length >= 2,
  ([a]) => a,
  () => true,
];

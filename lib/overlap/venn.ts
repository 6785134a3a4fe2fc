// Any question about a few sets, from one joint fit.
import { types } from 'node:util';
import { native } from '../addon/native.js';
import { checkConfidence, checkNoSecond } from '../checks.js';
import { about, coded, describe, invalidValue } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { type SketchOrBytes, stateOf, stateToRead } from '../sketch/sketch.js';
import type { Bounds } from '../types.js';
import { type Choice, JointFit } from './joint-fit.js';

/** Whether an element with this membership counts. Sets that came in an array are named by their places. */
export type VennRule<Name extends string | number = string> = (
  isIn: [Name] extends [number] ? readonly boolean[] : Readonly<Record<Name, boolean>>,
) => boolean;

/** One region of a Venn diagram. */
export interface VennRegion<Name extends string | number = string> {
  /** Its elements are in these sets, and in none of the others. */
  in: Name[];
  estimate: number;
}

/** What `venn` gives: one fit of all the sets, which answers any rule about them. */
export interface Venn<Name extends string | number = string> {
  /** One for each combination of the sets. None is negative. */
  readonly regions: VennRegion<Name>[];
  /** How many elements meet the rule, of those that are in any of the sets. */
  estimate(rule: VennRule<Name>): number;
  /** Holds that number with this probability, which is 0.95 by default. */
  bounds(rule: VennRule<Name>, confidence?: number): Bounds;
  /** `bounds` on Node's thread pool. */
  boundsAsync(rule: VennRule<Name>, confidence?: number): Promise<Bounds>;
}

type Names = (string | number)[];

// A misspelt name would otherwise read as false, and give a wrong number.
const KNOWN_NAMES_ONLY: ProxyHandler<object> = {
  get(isIn, name): unknown {
    if (typeof name === 'symbol' || name in isIn) return Reflect.get(isIn, name);
    const known = Object.keys(isIn).map(describe).join(', ');
    throw coded('ERR_NUNIQ_INVALID_VALUE', `the rule reads ${describe(name)}, and the sets are ${known}`, TypeError);
  },
};

function choiceOf(rule: unknown, names: Names): Choice {
  if (typeof rule !== 'function') throw invalidValue('a rule', 'a function, such as (s) => s.a && !s.b', rule);
  const choice = new Uint8Array(2 ** names.length);
  for (let region = 1; region < choice.length; region++) {
    const flags = names.map((_, i) => ((region >> i) & 1) === 1);
    const isIn = typeof names[0] === 'number' ? flags : Object.fromEntries(names.map((name, i) => [name, flags[i]]));
    const answer: unknown = rule(new Proxy(isIn, KNOWN_NAMES_ONLY));
    // The operators &, | and ^ give 0 and 1.
    if (typeof answer !== 'boolean' && answer !== 0 && answer !== 1)
      throw invalidValue("a rule's answer", 'true or false', answer);
    choice[region] = Number(answer);
  }
  return choice;
}

class Diagram implements Venn<string | number> {
  readonly regions: VennRegion<string | number>[];
  readonly #names: Names;
  readonly #fit: JointFit;

  constructor(names: Names, fit: JointFit) {
    this.#names = names;
    this.#fit = fit;
    this.regions = Array.from(fit.regions, (estimate, region) => ({
      in: names.filter((_, i) => (region >> i) & 1),
      estimate,
    })).slice(1);
  }

  estimate(rule: unknown): number {
    return this.#fit.sumOf(choiceOf(rule, this.#names));
  }

  bounds(rule: unknown, confidence = 0.95): Bounds {
    return this.#fit.solve(choiceOf(rule, this.#names), checkConfidence(confidence)) as Bounds;
  }

  async boundsAsync(rule: unknown, confidence = 0.95): Promise<Bounds> {
    return (await this.#fit.solveAsync(choiceOf(rule, this.#names), checkConfidence(confidence))) as Bounds;
  }
}

function namesOf(sets: unknown): Names {
  const isOneSketch = stateOf(sets) !== undefined || types.isUint8Array(sets);
  if (typeof sets !== 'object' || sets === null || isOneSketch || (Symbol.iterator in sets && !Array.isArray(sets)))
    throw invalidValue('the sets for venn', 'a plain object or an array of sketches, as in venn({ a, b, c })', sets);
  const count = Array.isArray(sets) ? sets.length : Object.keys(sets).length;
  if (count < 2) throw coded('ERR_NUNIQ_INVALID_VALUE', `venn needs at least 2 sketches, got ${count}`, RangeError);
  if (count > native.limits.sets) {
    const cure = 'first combine those that your rule treats alike, with union';
    throw coded('ERR_NUNIQ_LIMIT', `venn takes at most ${native.limits.sets} sketches, got ${count}; ${cure}`);
  }
  return Array.isArray(sets) ? [...sets.keys()] : Object.keys(sets);
}

function setsOfMap(map: SketchMap): object {
  if (map.size <= native.limits.sets) return Object.fromEntries(map);
  const cure = 'keep those that your rule names with regroup, which drops a key for undefined';
  throw coded(
    'ERR_NUNIQ_LIMIT',
    `venn takes at most ${native.limits.sets} sketches, and the map has ${map.size}; ${cure}`,
  );
}

// Copies, so that the caller may go on changing the sketches.
function prepare(given: unknown, extra: unknown): [Names, JointFit] {
  const sets = given instanceof SketchMap ? setsOfMap(given) : given;
  checkNoSecond(extra, 'venn takes its sketches in one object or array, and no options, as in venn({ a, b, c })');
  const names = namesOf(sets);
  const read = (name: string | number): unknown => (sets as Record<string, unknown>)[name];
  const states = names.map((name) => about(`set ${describe(name)}`, () => stateToRead('it', read(name)).clone()));
  for (const { parameters } of states) states[0].parameters.checkSameHash(parameters);
  return [names, new JointFit(states)];
}

/**
 * All the regions of 2 to 8 sets, by joint maximum likelihood. The sketches may differ in type and
 * precision, and their order does not matter. A SketchMap's keys name its sets.
 * @example
 * const [a, b] = [['ann', 'bob'], ['bob', 'cy']].map((users) => new UltraLogLog().addAll(users));
 * const sets = venn({ a, b });
 * console.log(Math.round(sets.estimate((isIn) => isIn.a && !isIn.b))); // 1
 */
export function venn(sets: readonly SketchOrBytes[]): Venn<number>;
export function venn(sets: SketchMap): Venn;
export function venn<Name extends string>(sets: Readonly<Record<Name, SketchOrBytes>>): Venn<Name>;
export function venn(sets: unknown, extra?: unknown): unknown {
  const [names, fit] = prepare(sets, extra);
  fit.solve();
  return new Diagram(names, fit);
}

/** `venn` on Node's thread pool, of the sketches as they are at the call. */
export function vennAsync(sets: readonly SketchOrBytes[]): Promise<Venn<number>>;
export function vennAsync(sets: SketchMap): Promise<Venn>;
export function vennAsync<Name extends string>(sets: Readonly<Record<Name, SketchOrBytes>>): Promise<Venn<Name>>;
export async function vennAsync(sets: unknown, extra?: unknown): Promise<unknown> {
  const [names, fit] = prepare(sets, extra);
  await fit.solveAsync();
  return new Diagram(names, fit);
}

import { types } from 'node:util';
import { namesOf, native } from '../addon/native.js';
import { checkChoice, checkConfidence, checkNoSecond, checkOptions } from '../checks.js';
import { type SketchOrBytes, stateOf, stateToRead } from '../sketch/sketch.js';
import type { SketchState } from '../sketch/sketch-state.js';
import type { Bounds } from '../types.js';

/** Options for `overlap` and `overlapMatrix`. */
export interface OverlapOptions {
  /** `'ml'`, joint maximum likelihood, by default. `'inclusion-exclusion'` is there to compare with. */
  method?: 'ml' | 'inclusion-exclusion' | undefined;
  /** Adds `bounds` that hold each true value with this probability, such as 0.95. */
  confidence?: number | undefined;
}

/** The five quantities that describe how two sets overlap. */
export interface OverlapParts<T> {
  onlyA: T;
  onlyB: T;
  intersection: T;
  union: T;
  /** intersection / union; 1 for two empty sets. */
  jaccard: T;
}

/** What `overlap` gives: the estimated size of each part of two sets. */
export interface Overlap extends OverlapParts<number> {
  /** Present if a confidence was given. */
  bounds?: OverlapParts<Bounds>;
}

const ONLY_TWO = 'overlap takes two sketches; for more, use venn([a, b, c]), or overlapMatrix([a, b, c]) for all pairs';
const METHODS = namesOf(native.overlapMethods);
/** @internal */
export const DOUBLES_PER_RESULT = native.bytesOf.overlap / Float64Array.BYTES_PER_ELEMENT;

/** @internal */
export interface Request {
  method: number;
  confidence: number | undefined;
}

/** @internal */
export function requestOf(options: OverlapOptions, ...alsoKnown: string[]): Request {
  if (stateOf(options) !== undefined || types.isUint8Array(options)) checkNoSecond(options, ONLY_TWO);
  checkOptions(options, ['method', 'confidence', ...alsoKnown]);
  const { method = 'ml', confidence } = options;
  return {
    method: native.overlapMethods[checkChoice('method', method, METHODS)],
    confidence: confidence === undefined ? undefined : checkConfidence(confidence),
  };
}

/** @internal */
export function resultAt(doubles: Float64Array, index: number, request: Request, swap = false): Overlap {
  const at = index * DOUBLES_PER_RESULT;
  const parts = <T>(part: (i: number) => T): OverlapParts<T> => ({
    onlyA: part(swap ? 1 : 0),
    onlyB: part(swap ? 0 : 1),
    intersection: part(2),
    union: part(3),
    jaccard: part(4),
  });
  const result: Overlap = parts((i) => doubles[at + i]);
  if (request.confidence !== undefined) {
    result.bounds = parts((i) => ({ lower: doubles[at + 5 + 2 * i], upper: doubles[at + 6 + 2 * i] }));
  }
  return result;
}

/** @internal */
export const scratch = new Float64Array(DOUBLES_PER_RESULT);

/** @internal */
export function solve(a: SketchState, b: SketchState, request: Request): void {
  a.parameters.checkSameHash(b.parameters);
  a.settled();
  b.settled();
  native.overlap(
    a.privateBytes,
    a.denseBytes,
    b.privateBytes,
    b.denseBytes,
    request.method,
    request.confidence,
    scratch,
  );
}

/**
 * How two sets overlap, by joint maximum likelihood (Ertl's Algorithm 9). The sketches may differ in
 * type and precision. No part is ever negative or NaN.
 * @example
 * const [a, b] = [['ann', 'bob'], ['bob', 'cy']].map((users) => new UltraLogLog().addAll(users));
 * console.log(Math.round(overlap(a, b).intersection)); // 1
 */
export function overlap(
  a: SketchOrBytes,
  b: SketchOrBytes,
  options: OverlapOptions & { confidence: number },
): Required<Overlap>;
export function overlap(a: SketchOrBytes, b: SketchOrBytes, options?: OverlapOptions): Overlap;
export function overlap(a: SketchOrBytes, b: SketchOrBytes, options: OverlapOptions = {}, extra?: unknown): Overlap {
  checkNoSecond(extra, ONLY_TWO);
  const request = requestOf(options);
  solve(stateToRead('a', a), stateToRead('b', b), request);
  return resultAt(scratch, 0, request);
}

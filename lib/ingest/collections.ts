// What every addAll shares.
import { types } from 'node:util';
import { checkFlag, checkIterable, checkOptions } from '../checks.js';
import { invalidValue } from '../errors.js';
import type { AddOptions } from '../types.js';
import { rowsOf } from './arrow-values.js';
import { isArrowVector } from './arrow-vector.js';

export function wantsText(options: AddOptions | undefined): boolean {
  // As a callback of forEach, addAll gets an index here.
  if (options === undefined || typeof options === 'number') return false;
  checkOptions(options, ['asText']);
  return checkFlag('asText', options.asText, false);
}

export const spelt = (value: unknown): unknown =>
  typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;

export function indexable(name: string, items: Iterable<unknown>, asText: boolean): ArrayLike<unknown> {
  if (Array.isArray(items) || types.isTypedArray(checkIterable(name, items))) return items as unknown[];
  return Array.from(isArrowVector(items) ? rowsOf(items, asText) : items);
}

export function checkSameLength(
  name: string,
  items: ArrayLike<unknown>,
  other: string,
  others: ArrayLike<unknown>,
): void {
  if (items.length !== others.length)
    throw invalidValue(`the number of ${name}`, `that of the ${other}, ${others.length}`, items.length, RangeError);
}

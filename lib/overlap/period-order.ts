// Puts a map's keys in the order of time, with those that are missing, so that "two periods later" means that.
import { badInput, describe } from '../errors.js';
import { allPeriods, bucketOf, isLabel } from '../period-labels.js';
import type { TimeBucket } from '../types.js';

export const MAX_PERIODS = 10_000;

/** Keys such as 1, 2, 4 or w01, w02, w04 count their periods. Returns undefined for any others. */
function fillNumbered(keys: readonly string[]): string[] | undefined {
  const matches = keys.map((key) => /^(.*?)((?<!\w)-\d+|\d+)$/s.exec(key) ?? ['', undefined, '']);
  const [, prefix] = matches[0];
  if (prefix === undefined || matches.some((match) => match[1] !== prefix)) return undefined;
  const byNumber = new Map(matches.map((match, i) => [Number(match[2]), keys[i]]));
  const numbers = [...byNumber.keys()].sort((a, b) => a - b);
  const count = numbers[numbers.length - 1] - numbers[0] + 1;
  // In a long number, a gap may only be where the digits of a year change, as from 202612 to 202701.
  const mayBeDates = count > keys.length && numbers[numbers.length - 1] >= MAX_PERIODS;
  if (numbers.length < keys.length || count > MAX_PERIODS || mayBeDates) return undefined;
  const width = Math.min(...matches.map((match) => match[2]?.length ?? 0));
  return Array.from({ length: count }, (_, i) => numbers[0] + i).map(
    (number) => byNumber.get(number) ?? prefix + String(number).padStart(number < 0 ? 0 : width, '0'),
  );
}

export const areLabels = (keys: readonly string[]): boolean => keys.every((key) => isLabel(key, keys[0].length));

/** The keys come sorted, and none is empty. `by` is the key's name, for a message. */
export function fillPeriods(keys: string[], bucket?: TimeBucket, by?: string): string[] {
  if (keys.length > 0 && keys.every((key) => key.startsWith('["')))
    throw badInput(`retention needs one key, the period, and these have several parts: ${describe(keys[0])}`);
  if (keys.length < 2) return keys;
  if (areLabels(keys)) return allPeriods(keys, bucket ?? bucketOf(keys), MAX_PERIODS, by);
  const numbered = fillNumbered(keys);
  if (numbered !== undefined) return numbered;
  const shown = `${keys.slice(0, 4).map(describe).join(', ')}${keys.length > 4 ? '…' : ''}`;
  throw badInput(
    `retention needs periods in an order, and these keys have none: ${shown}; if they are times, give a bucket and ` +
      `--time-format, as in --by ${by ?? 'ts'}:month; or else give a saved sketch for each period, in order`,
  );
}

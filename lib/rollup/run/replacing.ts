// The periods that `replace` names, and the flags that would name some.
import { checkTexts } from '../../checks.js';
import { invalidOption } from '../../errors.js';
import { isLabel, LABEL_EXAMPLES, LABEL_LENGTHS, startsPeriod } from '../../period-labels.js';
import { UNDATED } from '../../scan/input/part-names.js';
import type { TimeBucket } from '../../types.js';

const SHOWN_RANGES = 20;

/** A shorter label stands for all the periods that start with it, as a month does for its days. */
export function replacedBy(replace: unknown, bucket: TimeBucket): (period: string) => boolean {
  const length = LABEL_LENGTHS[bucket];
  const ranges = checkTexts('replace', replace).map((text) => {
    if (text === UNDATED) return { from: '', to: '' };
    const [from, to = from, ...rest] = text.split('..');
    const isGood = (label: string): boolean =>
      label.length < length ? isLabel(label, label.length) : startsPeriod(label, bucket);
    if (isGood(from) && isGood(to) && rest.length === 0 && from.slice(0, to.length) <= to) return { from, to };
    throw invalidOption(
      'replace',
      `the start of a ${bucket}, as in ${LABEL_EXAMPLES[bucket]}, or two in order with .. between them`,
      text,
    );
  });
  if (ranges.length === 0) return () => false;
  return (period) =>
    ranges.some(({ from, to }) => (to === '' ? period === '' : period >= from && period.slice(0, to.length) <= to));
}

/** A range takes in no other period of those that are `held`. */
export function replaceFlags(periods: Iterable<string>, held: Iterable<string>): string {
  const wanted = new Set(periods);
  const runs: string[][] = [[]];
  for (const period of [...new Set([...wanted, ...held])].sort()) {
    if (wanted.has(period)) runs[runs.length - 1].push(period || UNDATED);
    if (!wanted.has(period) || period === '') runs.push([]);
  }
  const flags = runs
    .filter(({ length }) => length > 0)
    .map((run) => `--replace ${run[0]}${run.length > 1 ? `..${run.at(-1)}` : ''}`);
  return (
    flags.slice(0, SHOWN_RANGES).join(' ') +
    (flags.length > SHOWN_RANGES ? ` (and ${flags.length - SHOWN_RANGES} more ranges)` : '')
  );
}

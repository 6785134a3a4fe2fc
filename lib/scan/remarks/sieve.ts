// What each filter let through, so that a scan in which no row passes can say why.
import { native } from '../../addon/native.js';
import type { InputResult, Test } from '../../addon/native-scan.js';
import { describe, inShell } from '../../errors.js';
import { nearestTo } from '../names/nearest.js';
import { conditionOf, isOrder, type Reading } from '../names/reading.js';
import { BUCKETS } from '../names/terms.js';

const KEPT_VALUES = 32;
const SHOWN_VALUES = 5;
const BUCKETS_BY_LENGTH: Record<number, string> = { 4: 'year', 7: 'month', 10: 'day', 16: 'minute' };

/** Of the test at this position in the query. */
export interface Sifting {
  test: number;
  hasPassed: boolean;
  hasFailed: boolean;
  values: string[];
}

// A row that a filter could not read is bad, and was not dropped by it.
export const siftingsIn = ({ findings, filteredRows }: InputResult, tests: readonly Test[]): Sifting[] =>
  findings.flatMap(({ topic, subject, count, texts }) =>
    typeof subject === 'number' && count > 0
      ? {
          test: subject,
          hasPassed: topic === 'passed',
          hasFailed: topic === 'failed' && (filteredRows > 0 || tests[subject].set !== undefined),
          values: texts,
        }
      : [],
  );

const flagFor = (condition: string): string => `--where ${inShell(condition)}`;

function equalityCure(name: string, operand: string, values: string[]): string | undefined {
  const like = (simplify: (text: string) => unknown): string | undefined =>
    values.find((value) => value !== operand && simplify(value) === simplify(operand));
  const give = (value: string, ...others: string[]): string =>
    `give ${[flagFor(`${name}=${value}`), ...others].join(', or ')}`;
  const [cased, padded] = [like((text) => text.toLowerCase()), like((text) => text.trim())];
  if (cased !== undefined) return `case matters: ${give(cased, '--ignore-case')}`;
  if (padded !== undefined) return 'blanks matter: give --trim';
  const number = operand.trim() === '' ? undefined : like((text) => (text === '' ? Number.NaN : Number(text)));
  if (number !== undefined) return `= compares text, and not numbers: ${give(number)}`;
  const bucket = BUCKETS.find((one) => name.endsWith(`:${one}`));
  if (bucket !== undefined) return `a ${bucket} goes by its start, written as those are`;
  const period = /^\d{4}(-\d\d){0,2}(T\d\d:\d\d)?$/.test(operand) && BUCKETS_BY_LENGTH[operand.length];
  if (period && values.some((value) => /^\d{4}-\d\d-\d\d|^\d{9}|\d:\d\d/.test(value)))
    return `= compares the whole text; for all of that ${period}, give ${flagFor(`${name}:${period}=${operand}`)}`;
  if (values.some((value) => /^\[.*\]$/s.test(value)))
    return `to look among the elements of an array, give ${flagFor(`${name}[]=${operand}`)}`;
  const several = operand.split(/\s*[,;|]\s*/).filter((part) => part !== '');
  if (several.length > 1)
    return `for any of several values, give ${several.map((part) => flagFor(`${name}=${part}`)).join(' ')}`;
  if (/^(["']).*\1$/s.test(operand)) return `quotes are part of the text: ${give(operand.slice(1, -1))}`;
  if (/[*%]/.test(operand)) return '= compares the whole text, and takes no pattern';
  if (/^(null|none)$/i.test(operand)) return `for an empty value, ${give('')}`;
  const near = nearestTo(
    operand,
    values.filter((value) => value !== operand),
  );
  if (near !== undefined) return `did you mean ${flagFor(`${name}=${near}`)}?`;
  const isAll = (simplify: (text: string) => string): boolean =>
    simplify(operand) !== operand && values.every((value) => simplify(value) === value);
  const isOtherCase = isAll((text) => text.toUpperCase()) || isAll((text) => text.toLowerCase());
  return isOtherCase && values.some((value) => /\p{L}/u.test(value)) ? 'case matters: see --ignore-case' : undefined;
}

function cureFor(name: string, test: Test, values: string[]): string | undefined {
  const [operand] = test.operands;
  if (test.relation === native.relations.eq)
    return test.operands.map((one) => equalityCure(name, one, values)).find((cure) => cure !== undefined);
  const isDay = test.relation === native.relations.lte && /^\d{4}-\d\d-\d\d$/.test(operand);
  if (isDay && values.some((value) => value.startsWith(operand)))
    return `a date alone is its midnight; for all of that day, give ${flagFor(`${name}:day<=${operand}`)}`;
  return isOrder(test) && !/^[-+.\d]/.test(operand) ? 'this compares text, letter by letter' : undefined;
}

export class Sieve {
  private readonly tests = new Map<number, Sifting>();

  add(siftings: readonly Sifting[]): void {
    for (const { test, hasPassed, hasFailed, values } of siftings) {
      const known = this.tests.get(test) ?? { test, hasPassed, hasFailed, values: [] };
      this.tests.set(test, known);
      known.hasPassed ||= hasPassed;
      known.hasFailed ||= hasFailed;
      known.values = known.hasPassed ? [] : [...new Set([...known.values, ...values])].slice(0, KEPT_VALUES);
    }
  }

  toData(): Sifting[] {
    return [...this.tests.values()];
  }

  /** Whether a filter dropped any row, or any file. */
  get hasFiltered(): boolean {
    return this.toData().some(({ hasFailed }) => hasFailed);
  }

  /** For a scan in which no row passed; or with a `set`, none met its conditions. */
  explain({ filtered, tests }: Reading, set?: number): string {
    const blamed = this.toData()
      .filter(({ test }) => tests[test].set === set)
      .sort((a, b) => a.test - b.test)
      .find(({ hasPassed, hasFailed }) => hasFailed && !hasPassed);
    if (blamed === undefined) return 'no row passed the filters, though each alone passes some';
    const [{ name }, test, { values }] = [filtered[blamed.test], tests[blamed.test], blamed];
    const which = tests.length > 1 ? 'none that the others left' : 'none';
    const shown = values.slice(0, SHOWN_VALUES).map(describe).join(', ');
    return [
      `no row passed the filters: ${which} has ${conditionOf(name, test, SHOWN_VALUES) || `a value of ${describe(name)} from an empty list`}`,
      shown && `${describe(name)} has ${values.length > 1 ? 'values such as' : 'the value'} ${shown}`,
      cureFor(name, test, values),
    ]
      .filter((part) => part)
      .join('; ');
  }
}

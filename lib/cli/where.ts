// --where, as the library's filters.
import { describe } from '../errors.js';
import { OPERATORS } from '../scan/names/reading.js';
import type { ScanFilter } from '../scan/query/types.js';
import { UsageError } from './args.js';

export function filtersOf(conditions: string[], flag = '--where'): ScanFilter[] {
  const equal = new Map<string, string[]>();
  const others: ScanFilter[] = [];
  for (const condition of conditions) {
    // Other languages' operators are taken whole, so that they are refused, and do not become part of the operand.
    const [, left = '', operator = '', right] =
      /^(.*?)(={2,3}|=[<>~]|!==?|[~^]=|<>|<=?|>=?|=)(.*)$/s.exec(condition) ?? [];
    const name = left.trimEnd();
    if (name === '' || !Object.hasOwn(OPERATORS, operator)) {
      const choices = Object.keys(OPERATORS).join(' ');
      throw new UsageError(
        `${flag} takes a column, one of ${choices}, and a value, in quotes for the shell; got ${describe(condition)}`,
      );
    }
    const operand = name === left ? right : right.trimStart();
    if (operator === '=') equal.set(name, [...(equal.get(name) ?? []), operand]);
    else others.push({ [name]: { [OPERATORS[operator]]: operand } });
  }
  return [Object.fromEntries(equal), ...others];
}

// A filter on a typed Parquet column compares in that type. Values are compared by their text, so each operand is given the
// text that the same value has in that column. docs/parquet.md lists those texts.
import type { ColumnType, Test, Zone } from '../../addon/native-scan.js';
import { isOrder } from '../names/reading.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?$/;
const CLOCK = /^(\d\d:\d\d)(:\d\d)?(?:\.(\d+))?$/;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+) ?(Z|[-+]\d\d:\d\d)?)?$/i;
const BOOLEANS = new Map([
  ['1', 'true'],
  ['0', 'false'],
]);

function roundToWidth(number: number, bytes: number): number {
  if (bytes !== 2) return bytes === 4 ? Math.fround(number) : number;
  const step = 2 ** (Math.max(-14, Math.floor(Math.log2(Math.abs(number)))) - 10);
  return Math.round(number / step) * step;
}

/** Returns the point and this many digits, or undefined if that would lose any. */
function formatFraction(fraction: string, digits: number): string | undefined {
  if (/[1-9]/.test(fraction.slice(digits))) return undefined;
  return digits === 0 ? '' : `.${fraction.slice(0, digits).padEnd(digits, '0')}`;
}

function formatDecimal(operand: string, digits: number): string | undefined {
  const [, sign, whole, fraction = ''] = (NUMBER.test(operand) && DECIMAL.exec(operand)) || [];
  const end = whole === undefined ? undefined : formatFraction(fraction, digits);
  return end === undefined ? undefined : `${sign === '-' && /[1-9]/.test(operand) ? '-' : ''}${BigInt(whole)}${end}`;
}

function formatClock(operand: string, digits: number): string | undefined {
  const [, minute, second = ':00', fraction = ''] = CLOCK.exec(operand) ?? [];
  const end = minute === undefined ? undefined : formatFraction(fraction, digits);
  return end === undefined ? undefined : minute + second + end;
}

const offsetMsAt = (time: number, zone: Zone | undefined): number =>
  1000 * (zone?.changes.findLast(({ at }, i) => i === 0 || 1000 * at <= time)?.offset ?? 0);

function formatTimestamp(operand: string, { digits, isZoned }: ColumnType, zone: Zone | undefined): string | undefined {
  const [, day, given = '00:00', offset] = TIMESTAMP.exec(operand) ?? [];
  const clock = formatClock(given, digits);
  let time = Date.parse(`${day}T${clock?.slice(0, 8)}${offset?.toUpperCase() ?? 'Z'}`);
  if (clock === undefined || Number.isNaN(time)) return undefined;
  if (isZoned && offset === undefined) time -= offsetMsAt(time - offsetMsAt(time, zone), zone);
  if (!isZoned && offset !== undefined) time += offsetMsAt(time, zone);
  return `${new Date(time).toISOString().slice(0, 19)}${clock.slice(8)}${isZoned ? 'Z' : ''}`;
}

/** Returns undefined if the operand is no value of the type. */
function formatAs(operand: string, type: ColumnType, zone: Zone | undefined): string | undefined {
  switch (type.kind) {
    case 'floats':
      return NUMBER.test(operand) ? String(roundToWidth(Number(operand), type.width)) : undefined;
    case 'integers':
    case 'decimals':
      return formatDecimal(operand, type.digits);
    case 'booleans':
      return BOOLEANS.get(operand) ?? operand.toLowerCase();
    case 'UUIDs':
      return operand.toLowerCase().replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, '$1-$2-$3-$4-$5');
    case 'dates':
      return /^(\d{4}-\d\d-\d\d)[T ]00:00[:.0]*Z?$/i.exec(operand)?.[1];
    case 'times':
      return formatClock(operand, type.digits);
    case 'timestamps':
      return formatTimestamp(operand, type, zone);
    default:
      return undefined;
  }
}

/** Returns undefined if the test's own operands serve. */
export function findTypedOperands(
  test: Test,
  type: ColumnType,
  { zone, ignoreCase }: { zone?: Zone | undefined; ignoreCase?: boolean },
): string[] | undefined {
  // Every other type has an exact order.
  if (isOrder(test) && (type.kind !== 'floats' || type.width === 8)) return undefined;
  const typed = test.operands.map((operand) => {
    const text = formatAs(operand, type, zone) ?? operand;
    if (isOrder(test) && !NUMBER.test(text)) return operand;
    return ignoreCase ? text.toLowerCase() : text;
  });
  return typed.some((text, i) => text !== test.operands[i]) ? typed : undefined;
}

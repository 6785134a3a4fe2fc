// Finds inputs that spell one value in two ways, from their types and their first values.
import type { ColumnType } from '../../addon/native-scan.js';
import { badInput, describe } from '../../errors.js';

// Past this many, a column has been refused long since.
const MAX_STYLES = 16;

/** How one input writes a column. It holds no value, since it travels through Redis and is kept beside a roll-up. */
export interface Style {
  file: string;
  column: string;
  isCounted: boolean;
  /** Only Parquet has one. */
  type: ColumnType | undefined;
  /** Its first value, as `maskValue` gives it. */
  shape: string | undefined;
  /** Whether its bytes are not text. */
  isRaw: boolean;
  /** Whether it writes any whole number as 1. */
  hasPlain: boolean;
  /** The number 1 as it would write it with a point, if it is a column of numbers that has any such. */
  pointed: string | undefined;
  hasFractions: boolean;
}

const NUMBERS = ['integers', 'floats', 'decimals'];
const UNITS: Record<number, string> = { 3: 'milliseconds', 6: 'microseconds', 9: 'nanoseconds' };

const isText = ({ type }: Style): boolean => type === undefined || type.kind === 'text' || type.kind === 'bytes';

function typeName({ type }: Style): string {
  if (type === undefined) return 'text';
  const { kind, width, digits, isZoned } = type;
  if (kind === 'decimals') return `decimals of scale ${digits}`;
  if (kind === 'floats') return `${8 * width}-bit floats`;
  if (kind === 'times') return `times in ${UNITS[digits]}`;
  if (kind === 'timestamps') return `timestamps in ${UNITS[digits]}${isZoned ? ' of UTC' : ' with no zone'}`;
  return kind === 'bytes' && width > 0 ? `${width} bytes` : kind;
}

const placesOf = (number: string): number => number.split('.')[1]?.length ?? 0;
const outlineOf = (shape: string): string => shape.replace(/[\da]/g, '0');

/** Keeps only a value's length, its punctuation, the kind of each letter, and any leading zero. */
export function maskValue(text: string): string {
  if (text === 'true' || text === 'false') return 'true';
  const masked = Buffer.from(text)
    .toString('latin1')
    .replace(/[^ -@a-fTZ]/g, 'x');
  return masked.replace(/[b-f]/g, 'a').replace(/(?<!^)0|[2-9]/g, '1');
}

/** Whether text, going by its first value, is unlike what the other's type gives. */
function isUnlikeType({ shape, isRaw }: Style, { kind, digits }: ColumnType, typed: string | undefined): boolean {
  if (isRaw || shape === undefined) return isRaw;
  if (kind === 'booleans') return shape !== 'true';
  if (!NUMBERS.includes(kind)) return typed !== undefined && outlineOf(shape) !== outlineOf(typed);
  if (!/^-?\d+(\.\d+)?$/.test(shape)) return false;
  return /^0\d/.test(shape) || (kind === 'decimals' && placesOf(shape) !== digits);
}

function hasOtherType(a: Style, b: Style): boolean {
  if (a.type === undefined && b.type === undefined) return false;
  if (isText(a) && isText(b)) {
    const isTooLong = (fixed: Style, { type, shape }: Style): boolean =>
      !!fixed.type?.width && !type?.width && shape !== undefined && shape.length > fixed.type.width;
    const areKnown = a.shape !== undefined && b.shape !== undefined;
    return typeName(a) !== typeName(b) && ((areKnown && a.isRaw !== b.isRaw) || isTooLong(a, b) || isTooLong(b, a));
  }
  if (isText(a) || isText(b)) {
    const [text, typed] = isText(a) ? [a, b] : [b, a];
    return isUnlikeType(text, typed.type as ColumnType, typed.shape);
  }
  const [one, other] = [a.type, b.type] as ColumnType[];
  // A whole number has one text in all of these.
  if (one.kind !== other.kind && NUMBERS.includes(one.kind) && NUMBERS.includes(other.kind))
    return one.digits !== other.digits;
  return typeName(a) !== typeName(b);
}

/** Returns the number 1 as each would write it, if they differ in that. */
function wholeNumbersOf(a: Style, b: Style): [string, string] | undefined {
  // Versions such as 8.0, 8.1 and 9 are labels, and are no sign of two writers.
  const mayBeLabels =
    (a.hasFractions || b.hasFractions) &&
    (!a.isCounted || a === b || (a.hasPlain && a.pointed && b.hasPlain && b.pointed));
  if (mayBeLabels) return undefined;
  if (a.pointed && b.hasPlain) return [a.pointed, '1'];
  if (a.hasPlain && b.pointed) return ['1', b.pointed];
  if (!a.pointed || !b.pointed || /e/i.test(a.pointed + b.pointed)) return undefined;
  return a.pointed === b.pointed ? undefined : [a.pointed, b.pointed];
}

function differenceOf(a: Style, b: Style, offersIntegers: boolean): string | undefined {
  const numbers = wholeNumbersOf(a, b);
  const isTyped = a !== b && hasOtherType(a, b);
  if (!isTyped && numbers === undefined) return undefined;
  const sideOf = (style: Style, i: number): string => {
    const written = numbers === undefined ? '' : ` written as ${numbers[i]}`;
    const place = a.column === b.column ? style.file : `${describe(style.column)} of ${style.file}`;
    return `${isTyped ? typeName(style) : 'whole numbers'}${written} in ${place}`;
  };
  const takesIntegers = numbers !== undefined && a.isCounted && !a.hasFractions && !b.hasFractions;
  const cure = takesIntegers && offersIntegers ? 'give --integers to count them as numbers' : 'write it alike in both';
  const subject = a.column === b.column ? `the column ${describe(a.column)} has` : 'there are';
  return `${subject} ${sideOf(a, 0)}, and ${sideOf(b, 1)}, so one value can have two texts; ${cure}, or give --as-text if those are different values`;
}

/** Throws if any of these and any of those write one value in two ways. */
export function checkSameSpelling(these: readonly Style[], those: readonly Style[], offersIntegers = true): void {
  for (const a of these) {
    for (const b of those) {
      const difference = differenceOf(a, b, offersIntegers);
      if (difference !== undefined) throw badInput(difference);
    }
  }
}

const signatureOf = (style: Style): string =>
  `${typeName(style)} ${style.isRaw} ${!style.shape} ${style.hasPlain} ${style.pointed} ${style.hasFractions}`;

export class Spellings {
  /** By column, the first input of each style. */
  private readonly styles = new Map<string, Map<string, Style>>();

  add(styles: readonly Style[]): void {
    for (const style of styles) {
      const known = this.styles.get(style.column) ?? new Map<string, Style>();
      this.styles.set(style.column, known);
      const signature = signatureOf(style);
      if (known.size < MAX_STYLES && !known.has(signature)) known.set(signature, style);
    }
  }

  toData(): Style[] {
    return [...this.styles.values()].flatMap((known) => [...known.values()]);
  }

  check(offersIntegers = true): void {
    for (const known of this.styles.values())
      checkSameSpelling([...known.values()], [...known.values()], offersIntegers);
  }
}

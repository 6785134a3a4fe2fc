// Finds inputs that spell one value in two ways, from their types and their first values.
import type { ColumnType } from '../../addon/native-scan.js';
import { describe } from '../../errors.js';

// Past this many, a column has had its warning long since.
const MAX_STYLES = 16;

/** How one input writes a column. */
export interface Style {
  file: string;
  column: string;
  isCounted: boolean;
  /** Only Parquet has one. */
  type: ColumnType | undefined;
  example: string | undefined;
  /** Whether its bytes are not text. */
  isRaw: boolean;
  /** A whole number as it writes them: as 1, and in a column of numbers as 1.0. */
  plain: string | undefined;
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
const shapeOf = (text: string): string => text.replace(/[\da-f]/g, '0');

/** Whether text, going by its first value, is unlike what the other's type gives. */
function isUnlikeType({ example, isRaw }: Style, { kind, digits }: ColumnType, typed: string | undefined): boolean {
  if (isRaw || example === undefined) return isRaw;
  if (kind === 'booleans') return !/^(true|false)$/.test(example);
  if (!NUMBERS.includes(kind)) return typed !== undefined && shapeOf(example) !== shapeOf(typed);
  if (!/^-?\d+(\.\d+)?$/.test(example)) return false;
  return /^0\d/.test(example) || (kind === 'decimals' && placesOf(example) !== digits);
}

function hasOtherType(a: Style, b: Style): boolean {
  if (a.type === undefined && b.type === undefined) return false;
  if (isText(a) && isText(b)) {
    const isTooLong = (fixed: Style, { type, example }: Style): boolean =>
      !!fixed.type?.width && !type?.width && example !== undefined && Buffer.byteLength(example) > fixed.type.width;
    const areKnown = a.example !== undefined && b.example !== undefined;
    return typeName(a) !== typeName(b) && ((areKnown && a.isRaw !== b.isRaw) || isTooLong(a, b) || isTooLong(b, a));
  }
  if (isText(a) || isText(b)) {
    const [text, typed] = isText(a) ? [a, b] : [b, a];
    return isUnlikeType(text, typed.type as ColumnType, typed.example);
  }
  const [one, other] = [a.type, b.type] as ColumnType[];
  // A whole number has one text in all of these.
  if (one.kind !== other.kind && NUMBERS.includes(one.kind) && NUMBERS.includes(other.kind))
    return one.digits !== other.digits;
  return typeName(a) !== typeName(b);
}

/** A whole number from each, if they write those differently. */
function wholeNumbersOf(a: Style, b: Style): [string, string] | undefined {
  if (a.pointed && b.plain && !(a.plain && b.pointed)) return [a.pointed, b.plain];
  if (a.plain && b.pointed && !(a.pointed && b.plain)) return [a.plain, b.pointed];
  if (!a.pointed || !b.pointed || /e/i.test(a.pointed + b.pointed)) return undefined;
  return placesOf(a.pointed) === placesOf(b.pointed) ? undefined : [a.pointed, b.pointed];
}

function differenceOf(a: Style, b: Style): string | undefined {
  const numbers = wholeNumbersOf(a, b);
  const isTyped = hasOtherType(a, b);
  if (!isTyped && numbers === undefined) return undefined;
  const sideOf = (style: Style, i: number): string => {
    const example = style.isRaw ? undefined : (numbers?.[i] ?? style.example);
    const shown = example === undefined ? '' : ` such as ${describe(example)}`;
    const place = a.column === b.column ? style.file : `${describe(style.column)} of ${style.file}`;
    return `${isTyped ? typeName(style) : 'whole numbers'}${shown} in ${place}`;
  };
  const takesIntegers = numbers !== undefined && a.isCounted && !a.hasFractions && !b.hasFractions;
  const cure = takesIntegers ? '--integers reads both as numbers' : 'write it alike in both';
  const subject = a.column === b.column ? `the column ${describe(a.column)} has` : 'there are';
  return `${subject} ${sideOf(a, 0)}, and ${sideOf(b, 1)}, so one value can have two texts; ${cure}`;
}

/** The first, between any of these and any of those. */
export function differenceBetween(these: readonly Style[], those: readonly Style[]): string | undefined {
  for (const a of these) {
    for (const b of those) {
      const difference = a === b ? undefined : differenceOf(a, b);
      if (difference !== undefined) return difference;
    }
  }
  return undefined;
}

const signatureOf = (style: Style): string =>
  `${typeName(style)} ${style.isRaw} ${!style.example} ${!style.plain} ${style.pointed && placesOf(style.pointed)}`;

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

  warnings(): string[] {
    return [...this.styles.values()].flatMap(
      (known) => differenceBetween([...known.values()], [...known.values()]) ?? [],
    );
  }
}

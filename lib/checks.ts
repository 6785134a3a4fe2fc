// Checks on arguments, shared by every public entry point.
import { types } from 'node:util';
import { coded, describe, invalidOption, invalidValue } from './errors.js';

/** Refuses unknown names, because a misspelt option would otherwise change a result silently. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw invalidOption('options', 'an object', options, TypeError);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const message = `unknown option ${describe(name)}; the options are ${known.join(', ')}`;
    throw coded('ERR_NUNIQ_INVALID_OPTION', message, TypeError);
  }
}

export function checkInteger(name: string, value: unknown, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  const expected = max === Number.MAX_SAFE_INTEGER ? `an integer from ${min} up` : `an integer from ${min} to ${max}`;
  throw invalidOption(name, expected, value, typeof value === 'number' ? RangeError : TypeError);
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const expected = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
  throw invalidOption(name, expected, value, typeof value === 'string' ? RangeError : TypeError);
}

export function checkFlag(name: string, value: unknown, otherwise: boolean): boolean {
  if (value === undefined || typeof value === 'boolean') return value ?? otherwise;
  throw invalidOption(name, 'true or false', value, TypeError);
}

const MAX_TEXTS = 1000;

/** An option that is one text or a list of them. */
export function checkTexts(name: string, value: unknown): string[] {
  const texts: unknown[] = Array.isArray(value) ? Array.from(value) : value === undefined ? [] : [value];
  if (texts.length <= MAX_TEXTS && texts.every((text) => typeof text === 'string')) return texts;
  throw invalidOption(name, `a string, or a list of up to ${MAX_TEXTS}`, value, TypeError);
}

export function checkConfidence(value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < 1) return value;
  const Type = typeof value === 'number' ? RangeError : TypeError;
  throw invalidOption('confidence', 'between 0 and 1, such as 0.95', value, Type);
}

export function checkSignal(signal: unknown): AbortSignal | undefined {
  if (signal === undefined || signal instanceof AbortSignal) return signal;
  throw invalidOption('signal', 'an AbortSignal', signal, TypeError);
}

/** A second sketch where only one is taken would be left out of the count. The index from forEach is no such thing. */
export function checkNoSecond(extra: unknown, cure: string): void {
  if (typeof extra === 'object' && extra !== null) throw coded('ERR_NUNIQ_INVALID_VALUE', cure, TypeError);
}

/** `add` would ignore its options. What forEach passes after a value, such as an index or a Buffer, is no such thing. */
export function refuseAddOptions(extra: unknown): void {
  if (typeof extra !== 'object' || extra === null || !('asText' in extra)) return;
  const cure = 'add takes no options; give it String(value), or use addAll(values, { asText: true })';
  throw coded('ERR_NUNIQ_INVALID_OPTION', cure, TypeError);
}

export function checkIterable<T>(name: string, values: Iterable<T>): Iterable<T> {
  const iterable = typeof values === 'object' && typeof values?.[Symbol.iterator] === 'function';
  // Iterating over characters or bytes is never what the caller meant.
  if (iterable && !Buffer.isBuffer(values) && !types.isStringObject(values)) return values;
  throw invalidValue(name, 'an iterable of many, and not a bare string or Buffer', values);
}

const typedArrayPrototype: object = Object.getPrototypeOf(Uint8Array.prototype);
const getterOf = <T>(name: string): (() => T) =>
  Object.getOwnPropertyDescriptor(typedArrayPrototype, name)?.get as () => T;
const trueLength = getterOf<number>('length');
const trueOffset = getterOf<number>('byteOffset');
const trueBuffer = getterOf<ArrayBufferLike>('buffer');

/** The real length, whatever a subclass or an own getter says. */
export const lengthOf = (view: NodeJS.TypedArray): number => trueLength.call(view);

/** A view whose buffer was transferred or shrunk looks empty, which would pass for no data. */
export function checkAttached<T extends NodeJS.TypedArray>(view: T): T {
  try {
    if (lengthOf(view) === 0) Uint8Array.prototype.at.call(view, 0);
  } catch {
    throw coded('ERR_NUNIQ_DETACHED', 'the buffer was transferred or shrunk, and its bytes are gone');
  }
  return view;
}

export function checkBytes(name: string, bytes: unknown): Uint8Array {
  if (types.isUint8Array(bytes)) return checkAttached(bytes);
  throw invalidValue(name, 'a Buffer or Uint8Array', bytes);
}

/** The bytes in a view of our own. They are copied if another thread could change them under us. */
export function steadyBytes(name: string, bytes: unknown): Buffer {
  const given = checkBytes(name, bytes);
  const buffer = trueBuffer.call(given);
  const view = Buffer.from(buffer, trueOffset.call(given), lengthOf(given));
  return types.isSharedArrayBuffer(buffer) ? Buffer.from(view) : view;
}

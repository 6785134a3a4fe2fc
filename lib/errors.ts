import type { ErrorCode } from './types.js';

type ErrorType = new (message: string, options?: ErrorOptions) => Error;

export function coded(code: ErrorCode, message: string, Type?: ErrorType, cause?: unknown): Error {
  const Chosen = Type ?? (code === 'ERR_NUNIQ_LIMIT' ? RangeError : Error);
  return Object.assign(new Chosen(message, cause === undefined ? undefined : { cause }), { code });
}

export const incompatible = (message: string): Error => coded('ERR_NUNIQ_INCOMPATIBLE', message);
export const corrupt = (message: string): Error => coded('ERR_NUNIQ_CORRUPT', message);
export const badInput = (message: string, cause?: unknown): Error => coded('ERR_NUNIQ_INPUT', message, Error, cause);
export const badOption = (message: string): Error => coded('ERR_NUNIQ_INVALID_OPTION', message, RangeError);

/** "`name` must be `expected`, got …", for data. */
export function invalidValue(name: string, expected: string, got: unknown, Type: ErrorType = TypeError): Error {
  return coded('ERR_NUNIQ_INVALID_VALUE', `${name} must be ${expected}, got ${describe(got)}`, Type);
}

/** The same, for settings. */
export function invalidOption(name: string, expected: string, got: unknown, Type: ErrorType = RangeError): Error {
  return coded('ERR_NUNIQ_INVALID_OPTION', `${name} must be ${expected}, got ${describe(got)}`, Type);
}

export function codeOf(error: unknown): string | undefined {
  const code: unknown = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export const isOurs = (error: unknown): boolean => codeOf(error)?.startsWith('ERR_NUNIQ_') === true;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Says where a refused value stood. Errors from the caller's own code pass unchanged. */
export function atIndex(error: unknown, index: number): unknown {
  if (error instanceof Error && codeOf(error) === 'ERR_NUNIQ_INVALID_VALUE') error.message += ` at index ${index}`;
  return error;
}

/** Shows a value in a message without running any of its code. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'bigint') return BigInt.asIntN(256, value) === value ? `${value}n` : 'a huge bigint';
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (ArrayBuffer.isView(value)) return Object.prototype.toString.call(value).slice(8, -1);
  return Array.isArray(value) ? 'an array' : 'an object';
}

/** As one word of a command that a message suggests. */
export const inShell = (text: string): string =>
  /^[\w.,:=+@/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Puts the file's name in front of an error. */
export function about<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof Error) error.message = `${path}: ${messageOf(error)}`;
    throw error;
  }
}

/** What starts the second line of an error for which the guesses about a file's layout may be to blame. */
export const READ_AS = '\nIt was read as ';

export const withGuesses = (message: string, guesses: string, cures: readonly string[]): string =>
  `${message}${READ_AS}${guesses}; see ${cures.join(', ')}`;

/** Adds to an error's first line. */
export function withSentence(message: string, sentence: string): string {
  const end = message.includes(READ_AS) ? message.lastIndexOf(READ_AS) : message.length;
  return `${message.slice(0, end)}. ${sentence}${message.slice(end)}`;
}

// What sketches, maps and windows do alike when they are stored, compared, logged or turned into JSON.
import { constants } from 'node:buffer';
import { type InspectOptionsStylized, inspect } from 'node:util';
import type { SketchParameters } from '../addon/parameters.js';
import { checkFlag, checkOptions } from '../checks.js';
import { coded, codeOf } from '../errors.js';
import type { SketchSettings, StoreOptions } from '../types.js';

export function wantsCompression(options: StoreOptions | undefined): boolean {
  if (options === undefined) return false;
  checkOptions(options, ['compress']);
  return checkFlag('compress', options.compress, false);
}

const BYTES: PropertyDescriptor = {
  enumerable: true,
  get(this: { toBuffer(): Buffer }): Buffer {
    return this.toBuffer();
  },
};

/** Gives a handle its `bytes`. Deep equality and `structuredClone` see only own, enumerable properties. */
export function exposeBytes(handle: { toBuffer(): Buffer }): void {
  Object.defineProperty(handle, 'bytes', BYTES);
}

/** Returns the bytes in a structured clone of a sketch, a map or a window, and anything else as it is. */
export function unwrapClone(given: unknown): unknown {
  const isClone = typeof given === 'object' && given !== null && Object.hasOwn(given, 'bytes');
  return isClone ? (given as { bytes: unknown }).bytes : given;
}

export function jsonOf(stored: Buffer): string {
  if (stored.length <= (constants.MAX_STRING_LENGTH >>> 2) * 3) return stored.toString('base64');
  throw coded('ERR_NUNIQ_LIMIT', `${stored.length} bytes are too many for a string; store what toBuffer() gives`);
}

/** Makes `console.log` show these facts. The prototype is the one place that keeps them out of the public types. */
export function showAs<T extends object>(prototype: T, factsOf: (item: T) => object): void {
  function show(this: T, depth: number | null, options: InspectOptionsStylized): string {
    const { name } = this.constructor;
    if (depth !== null && depth < 0) return options.stylize(`[${name}]`, 'special');
    try {
      return `${name} ${inspect(factsOf(this), { ...options, depth: 2 })}`;
    } catch (error) {
      // Logging must not throw, and a broken sketch is just what gets logged.
      return `${name} <${codeOf(error) ?? 'unreadable'}>`;
    }
  }
  Object.defineProperty(prototype, inspect.custom, { value: show, writable: true, configurable: true });
}

/** Those of a sketch's settings that are worth a place in a log. */
export function notableSettings({ type, precision, q, hash, seed, hasMaxQ }: SketchParameters): SketchSettings {
  return {
    sketch: type,
    precision,
    ...(!hasMaxQ && { q }),
    ...(hash !== 'xxh3' && { hash }),
    ...(seed !== 0n && { seed }),
  };
}

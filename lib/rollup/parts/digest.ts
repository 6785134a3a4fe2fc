// The two hashes that a roll-up's files use. Node's modules are loaded late, since most commands need neither.

export function crc32(bytes: Uint8Array, before = 0): number {
  const zlib: typeof import('node:zlib') = require('node:zlib');
  return zlib.crc32(bytes, before);
}

/** Returns the first 12 hex digits of the SHA-256 of a value's JSON. */
export function digestOf(value: unknown): string {
  const { createHash }: typeof import('node:crypto') = require('node:crypto');
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}

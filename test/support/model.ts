// A plain, slow model written from the papers, with xxhash-addon's hash. It shares no code with nuniq.
import xxhash from 'xxhash-addon';

function bytesOf(value) {
  if (typeof value === 'string' || value instanceof Uint8Array) return Buffer.from(value);
  const bytes = Buffer.alloc(8);
  if (typeof value === 'bigint' || (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 64)) {
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  } else if (Number.isNaN(value)) bytes.writeBigUInt64LE(0x7ff8000000000000n);
  else bytes.writeDoubleLE(value);
  return bytes;
}

export function hashOf(value, seed = 0n) {
  if (seed === 0n) return xxhash.XXHash3.hash(bytesOf(value)).readBigUInt64BE();
  const hasher = new xxhash.XXHash3(bytesOf(seed).reverse());
  hasher.update(bytesOf(value));
  return hasher.digest().readBigUInt64BE();
}

/** Algorithm 1, and its UltraLogLog counterpart. */
export function registersOf(hashes, { sketch, precision, q = 64 - precision }) {
  const levels = Array.from({ length: 2 ** precision }, () => new Set());
  for (const hash of hashes) {
    const bits = hash.toString(2).padStart(64, '0');
    const level = bits.slice(precision, precision + q).indexOf('1') + 1;
    levels[Number.parseInt(bits.slice(0, precision), 2)].add(level || q + 1);
  }
  return Uint8Array.from(levels, (hit) => {
    const top = Math.max(0, ...hit);
    return sketch === 'hll' ? top : 4 * top + 2 * hit.has(top - 1) + hit.has(top - 2);
  });
}

export function splitMix(seed, count) {
  const hashes = new BigUint64Array(count);
  for (let i = 0, state = BigInt(seed); i < count; i++) {
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    let z = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    hashes[i] = z ^ (z >> 31n);
  }
  return hashes;
}

/** A copy of stored bytes after `edit`, with the length and checksum that docs/format.md gives them. */
export function resealed(stored, edit) {
  const copy = Buffer.from(stored);
  const edited = edit(copy);
  const bytes = Buffer.isBuffer(edited) ? edited : copy;
  bytes.writeUInt32LE(bytes.length - 32, 12);
  bytes.writeBigUInt64LE(hashOf(bytes.subarray(32), hashOf(bytes.subarray(0, 24))), 24);
  return bytes;
}

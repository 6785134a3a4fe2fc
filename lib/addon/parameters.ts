// A sketch's parameters, and their defaults. Which are possible, and which combine, is for native code to say.
import { checkChoice, checkInteger } from '../checks.js';
import { invalidOption } from '../errors.js';
import type { HashName, SketchSettings, SketchSystem, SketchType } from '../types.js';
import { namesOf, native } from './native.js';

export const TYPES = namesOf(native.sketchTypes);
const HASHES = namesOf(native.hashes);
export const SYSTEMS = HASHES.filter((name): name is SketchSystem => name !== 'xxh3' && name !== 'external');
const { minPrecision, maxPrecision } = native.limits;

export const SETTING_NAMES = ['sketch', 'precision', 'q', 'hash', 'seed'] as const;

const DEFAULTS: Record<HashName, { sketch: SketchType; precision: number; q?: number }> = {
  xxh3: { sketch: 'ull', precision: 14 },
  external: { sketch: 'ull', precision: 14 },
  redis: { sketch: 'hll', precision: 14 },
  // postgresql-hll's registers are 5 bits wide by default.
  postgres: { sketch: 'hll', precision: 11, q: 30 },
  datasketches: { sketch: 'hll', precision: 12 },
  bigquery: { sketch: 'hll', precision: 15 },
  trino: { sketch: 'hll', precision: 12 },
};

function checkSeed(seed: unknown): bigint {
  const value = Number.isSafeInteger(seed) ? BigInt(seed as number) : seed;
  if (typeof value === 'bigint' && BigInt.asUintN(64, value) === value) return value;
  const Type = typeof seed === 'number' || typeof seed === 'bigint' ? RangeError : TypeError;
  throw invalidOption('seed', 'an integer in [0, 2^64), as a bigint from 2^53 up', seed, Type);
}

export const PRECISIONS = `${minPrecision} to ${maxPrecision}`;

/** The precision of a sketch with this many registers, if there is one. */
export function precisionFor(registerCount: number): number | undefined {
  const precision = Math.log2(registerCount);
  return Number.isInteger(precision) && precision >= minPrecision && precision <= maxPrecision ? precision : undefined;
}

/** Where native code leaves parameters, for `SketchParameters.received` to take at once. */
export const inbox = Buffer.alloc(native.bytesOf.parameters);

// Sketches share these objects, so that each one stays small.
const recent = new Map<string, SketchParameters>();

function remember(key: string, parameters: SketchParameters): SketchParameters {
  if (recent.size === 512) recent.clear();
  recent.set(key, parameters);
  return parameters;
}

export class SketchParameters {
  /** As native code reads it. */
  readonly packed = new Uint8Array(inbox);
  readonly type: SketchType;
  readonly precision: number;
  readonly q: number;
  readonly hash: HashName;
  readonly seed: bigint;
  /** Equal for parameters that hash values alike. */
  readonly hashing: string;
  /** Whether the hash is another system's. */
  readonly isForeign: boolean;

  private constructor(private readonly key: string) {
    const { type, precision, q, hash, seed, hashing, isForeign } = native.unpackParameters(inbox);
    // The lists' own strings, which V8 compares by address.
    [this.type, this.hash] = [TYPES[TYPES.indexOf(type)], HASHES[HASHES.indexOf(hash)]];
    [this.precision, this.q, this.seed, this.hashing, this.isForeign] = [precision, q, seed, hashing, isForeign];
  }

  static received(): SketchParameters {
    const key = inbox.toString('latin1');
    return recent.get(key) ?? remember(key, new SketchParameters(key));
  }

  static of(type: SketchType, precision: number, q: number, hash: HashName, seed: bigint): SketchParameters {
    const key = `${type} ${precision} ${q} ${hash} ${seed}`;
    const known = recent.get(key);
    if (known !== undefined) return known;
    native.packParameters(native.sketchTypes[type], precision, q, native.hashes[hash], seed, inbox);
    return remember(key, SketchParameters.received());
  }

  static fromSettings(settings: SketchSettings): SketchParameters {
    const { hash: hashName = 'xxh3', seed = 0 } = settings;
    const hash = checkChoice('hash', hashName, HASHES);
    const defaults = DEFAULTS[hash];
    const { sketch = defaults.sketch, precision: wanted = defaults.precision } = settings;
    const type = checkChoice('sketch', sketch, TYPES);
    const precision = checkInteger('precision', wanted, minPrecision, maxPrecision);
    const maxQ = native.maxQ(native.hashes[hash], precision);
    const { q = defaults.q ?? maxQ } = settings;
    return SketchParameters.of(type, precision, checkInteger('q', q, 0, maxQ), hash, checkSeed(seed));
  }

  get registerCount(): number {
    return 2 ** this.precision;
  }

  get settings(): SketchSettings {
    return { sketch: this.type, precision: this.precision, q: this.q, hash: this.hash, seed: this.seed };
  }

  /** Whether the registers use all of the hash's bits. */
  get hasMaxQ(): boolean {
    return this.q === native.maxQ(native.hashes[this.hash], this.precision);
  }

  equals(other: SketchParameters): boolean {
    return this.key === other.key;
  }

  /** The most q that these parameters can supply at a precision no higher than their own. */
  qAt(precision: number): number {
    return native.qAt(this.packed, precision);
  }

  withType(type: SketchType): SketchParameters {
    return SketchParameters.of(type, this.precision, this.q, this.hash, this.seed);
  }

  reducedTo(wantedPrecision: unknown = this.precision, wantedQ?: unknown): SketchParameters {
    const precision = checkInteger('precision', wantedPrecision, minPrecision, this.precision);
    // A postgresql-hll sketch keeps its register width.
    const keptQ = this.hash === 'postgres' && !this.hasMaxQ ? this.q : this.qAt(precision);
    const q = checkInteger('q', wantedQ ?? keptQ, 0, this.qAt(precision));
    return SketchParameters.of(this.type, precision, q, this.hash, this.seed);
  }

  /** The finest parameters that can absorb both. */
  commonWith(other: SketchParameters): SketchParameters {
    if (this === other) return this;
    native.commonParameters(this.packed, other.packed, inbox);
    return SketchParameters.received();
  }

  checkSameHash(other: SketchParameters): void {
    if (this !== other) native.checkHashesLike(this.packed, other.packed);
  }

  checkCanAbsorb(source: SketchParameters): void {
    if (this !== source) native.checkCanAbsorb(this.packed, source.packed);
  }
}

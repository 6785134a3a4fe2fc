// What the rows of a union say their sketches are of. The lanes judge each row, and this judges them together.
import type { ReadingPlan } from '../../addon/native-plan.js';
import type { Finding } from '../../addon/native-scan.js';
import { badInput, describe } from '../../errors.js';
import type { TimeBucket } from '../../types.js';

const KEPT_NAMES = 32;

export interface ProvenanceData {
  /** Of the columns that were counted. */
  names: string[];
  /** What BigQuery's sketches, or a roll-up, say that they counted. */
  valueTypes?: string[];
  /** Of the periods that were asked about. */
  zones: string[];
  /** For each key that is a stored label as it stands. */
  buckets: [key: string, bucket: string][];
}

export function provenanceIn(findings: readonly Finding[], { key }: ReadingPlan): ProvenanceData {
  const textsOf = (wanted: Finding['topic'], id?: string): string[] =>
    findings.flatMap(({ topic, subject, texts }) => (topic === wanted && (id ?? subject) === subject ? texts : []));
  return {
    names: textsOf('counted'),
    valueTypes: textsOf('valueType').filter((type) => type !== ''),
    zones: textsOf('storedZone'),
    buckets: key.flatMap(({ id, name }) =>
      textsOf('storedBucket', id).map((bucket): [string, string] => [name, bucket]),
    ),
  };
}

export class Provenance {
  private readonly names = new Set<string>();
  readonly valueTypes = new Set<string>();
  private readonly zones = new Set<string>();
  private readonly buckets = new Map<string, Set<string>>();

  add({ names, valueTypes = [], zones, buckets }: ProvenanceData): void {
    for (const type of valueTypes) this.valueTypes.add(type);
    for (const name of names) if (this.names.size < KEPT_NAMES) this.names.add(name);
    for (const zone of zones) this.zones.add(zone);
    for (const [key, bucket] of buckets)
      this.buckets.set(key, (this.buckets.get(key) ?? new Set<string>()).add(bucket));
  }

  toData(): ProvenanceData {
    const buckets = [...this.buckets].flatMap(([key, all]) => Array.from(all, (one): [string, string] => [key, one]));
    return { names: [...this.names], valueTypes: [...this.valueTypes], zones: [...this.zones], buckets };
  }

  /** Undefined if no row said. */
  get zone(): string | undefined {
    return [...this.zones][0];
  }

  bucketOf(key: string): TimeBucket | undefined {
    return [...(this.buckets.get(key) ?? [])][0] as TimeBucket | undefined;
  }

  /** Refuses labels that look alike and are of different periods. `idOf` gives one name for all of a zone's. */
  check(named: string | undefined, idOf: (zone: string) => string | undefined): void {
    for (const [key, buckets] of this.buckets) {
      if (buckets.size === 1) continue;
      const kinds = Array.from(buckets, (bucket) => `${bucket}s`).join(' and ');
      throw badInput(`the sketches are of ${kinds} in ${describe(key)}; say which to make, as in --by ${key}:month`);
    }
    const [first, ...rest] = named === undefined ? this.zones : [named, ...this.zones];
    const other = rest.find((zone) => idOf(zone) !== idOf(first));
    if (other === undefined) return;
    if (named === undefined)
      throw badInput(`the sketches are of periods in both ${first} and ${other}; name one with --time-zone (timeZone)`);
    throw badInput(`a key is of periods in ${other}, and not in ${named}; give its bucket, as in --by ts:day`);
  }

  /** Returns the names of the counted columns, if every sketch has one and all are known. */
  listSeparableNames(): string[] {
    return this.names.has('') || this.names.size === KEPT_NAMES ? [] : [...this.names];
  }

  /** Refuses sketches whose union would count nothing in particular, or count a value twice. */
  checkAlike(asText: boolean): void {
    const names = [...this.names].filter((name) => name !== '');
    if (names.length > 1) {
      const cure = `keep them apart with --by column, or choose one, as in --where column=${names[0]}`;
      throw badInput(`the sketches are of several columns (${names.slice(0, 5).map(describe).join(', ')}); ${cure}`);
    }
    if (this.valueTypes.size < 2 || asText) return;
    const types = [...this.valueTypes].join(' and some ');
    throw badInput(
      `some of the sketches counted ${types}, so a value that is in both would count twice; if none is, give --as-text`,
    );
  }
}

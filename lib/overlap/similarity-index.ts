import type { SketchParameters } from '../addon/parameters.js';
import { checkOptions } from '../checks.js';
import { invalidOption } from '../errors.js';
import { handleOn } from '../sketch/any-sketch.js';
import { showAs } from '../sketch/showing.js';
import { type Sketch, type SketchOrBytes, stateToRead } from '../sketch/sketch.js';
import type { SketchState } from '../sketch/sketch-state.js';
import { type Overlap, overlap } from './overlap.js';
import { BANDS, bandKey, bandWidthFor, signatureOf } from './signature.js';

/** Options for a SimilarityIndex's `query` and `candidates`. */
export interface SimilarityOptions {
  /** From 0 to 1; 0.7 by default. The lower it is, the more sketches a query examines. */
  minJaccard?: number | undefined;
}

/** A stored sketch's id, and its overlap with the query. A is the query, and B the stored sketch. */
export interface SimilarityMatch<Id> extends Overlap {
  id: Id;
}

interface Entry<Id> {
  id: Id;
  sketch: Sketch;
  signature: Uint16Array | undefined;
}

/** Entries by band key, for one band width. A map per band keeps each far below V8's limit on size. */
class BandTable<Id> {
  private readonly bands = Array.from({ length: BANDS }, () => new Map<number, Entry<Id> | Set<Entry<Id>>>());

  constructor(private readonly width: number) {}

  add(entry: Entry<Id>): void {
    this.forEachBand(entry.signature, (buckets, key) => {
      // Most buckets hold one entry, and a Set each would triple the memory.
      const bucket = buckets.get(key);
      buckets.set(key, bucket === undefined ? entry : (bucket instanceof Set ? bucket : new Set([bucket])).add(entry));
    });
  }

  delete(entry: Entry<Id>): void {
    this.forEachBand(entry.signature, (buckets, key) => {
      const bucket = buckets.get(key);
      if (bucket instanceof Set && bucket.size > 1) bucket.delete(entry);
      else buckets.delete(key);
    });
  }

  collect(signature: Uint16Array, into: Set<Entry<Id>>): void {
    this.forEachBand(signature, (buckets, key) => {
      const bucket = buckets.get(key);
      if (bucket instanceof Set) for (const entry of bucket) into.add(entry);
      else if (bucket !== undefined) into.add(bucket);
    });
  }

  private forEachBand(
    signature: Uint16Array | undefined,
    visit: (buckets: Map<number, Entry<Id> | Set<Entry<Id>>>, key: number) => void,
  ): void {
    for (let band = 0; signature !== undefined && band < BANDS; band++) {
      visit(this.bands[band], bandKey(signature, band, this.width));
    }
  }
}

function minJaccardOf(options: SimilarityOptions): number {
  checkOptions(options, ['minJaccard']);
  const { minJaccard = 0.7 } = options;
  if (typeof minJaccard === 'number' && minJaccard >= 0 && minJaccard <= 1) return minJaccard;
  throw invalidOption('minJaccard', 'from 0 to 1', minJaccard);
}

/** Finds similar sets among many, by locality-sensitive hashing on bands of registers. */
export class SimilarityIndex<Id = string> {
  readonly #entries = new Map<Id, Entry<Id>>();
  readonly #unsigned = new Set<Entry<Id>>();
  readonly #tables = new Map<number, BandTable<Id>>();
  #parameters: SketchParameters | undefined;

  static {
    showAs(SimilarityIndex.prototype, ({ size }) => ({ size }));
  }

  /** The number of stored sketches. */
  get size(): number {
    return this.#entries.size;
  }

  /** Stores a copy of the sketch, in place of any that has this id. Types and precisions may differ. */
  add(id: Id, sketch: SketchOrBytes): this {
    const state = this.#read(sketch).clone();
    const entry = { id, sketch: handleOn(state), signature: signatureOf(state) };
    this.delete(id);
    this.#parameters = state.parameters;
    this.#entries.set(id, entry);
    if (entry.signature === undefined) this.#unsigned.add(entry);
    for (const table of this.#tables.values()) table.add(entry);
    return this;
  }

  /** Removes a sketch, and returns whether it was there. */
  delete(id: Id): boolean {
    const entry = this.#entries.get(id);
    if (entry === undefined) return false;
    for (const table of this.#tables.values()) table.delete(entry);
    this.#unsigned.delete(entry);
    return this.#entries.delete(id);
  }

  /** The ids that `query` would examine with `overlap`. */
  candidates(sketch: SketchOrBytes, options: SimilarityOptions = {}): Id[] {
    const minJaccard = minJaccardOf(options);
    return this.#candidates(this.#read(sketch), minJaccard).map(({ id }) => id);
  }

  /** The stored sketches whose estimated Jaccard index with this one is high enough, most similar first. */
  query(sketch: SketchOrBytes, options: SimilarityOptions = {}): SimilarityMatch<Id>[] {
    const minJaccard = minJaccardOf(options);
    const state = this.#read(sketch);
    const handle = handleOn(state);
    return this.#candidates(state, minJaccard)
      .map((entry) => ({ id: entry.id, ...overlap(handle, entry.sketch) }))
      .filter(({ jaccard }) => jaccard >= minJaccard)
      .sort((a, b) => b.jaccard - a.jaccard);
  }

  #read(sketch: SketchOrBytes): SketchState {
    const state = stateToRead('sketch', sketch);
    if (this.size > 0) this.#parameters?.checkSameHash(state.parameters);
    return state;
  }

  #candidates(state: SketchState, minJaccard: number): Entry<Id>[] {
    const signature = signatureOf(state);
    const width = bandWidthFor(minJaccard);
    if (signature === undefined || width === 0) return [...this.#entries.values()];
    let table = this.#tables.get(width);
    if (table === undefined) {
      table = new BandTable(width);
      for (const entry of this.#entries.values()) table.add(entry);
      this.#tables.set(width, table);
    }
    const found = new Set(this.#unsigned);
    table.collect(signature, found);
    return [...found];
  }
}

import { native } from '../addon/native.js';
import type { Bounds } from '../types.js';
import { SketchMap, stateOfMap } from './sketch-map.js';

const PAGE_KEYS = 1024;
const PAGE_SKETCH_BYTES = 16 << 20;

export interface RankedKey extends Bounds {
  key: string;
  estimate: number;
  /** As its `toJSON` would give it. */
  sketch: string | undefined;
}

export interface Ranking {
  top?: number | undefined;
  inKeyOrder?: boolean | undefined;
}

export interface Detail {
  /** Bounds are zero without it. */
  confidence?: number | undefined;
  withSketches?: boolean | undefined;
}

/** A line, as texts and the numbers of the slots between them. No figure in it is above `most`. */
export interface Stencil {
  pieces: (string | number)[];
  most: number;
}

/**
 * A map's keys with their rounded estimates and bounds, largest first. They come a page at a time, because millions do
 * not fit in JavaScript's heap. The map must not change meanwhile.
 */
export class RankedKeys {
  private readonly places: Uint32Array;
  private readonly estimates: Float64Array;

  constructor(
    private readonly map: SketchMap,
    { top = Infinity, inKeyOrder = false }: Ranking,
  ) {
    const state = stateOfMap(map);
    this.places = new Uint32Array(Math.min(top, map.size));
    this.estimates = new Float64Array(this.places.length);
    native.mapRank(state, state.privateBytes, this.places, this.estimates, inKeyOrder);
  }

  get size(): number {
    return this.places.length;
  }

  keyAt(rank: number): string {
    const state = stateOfMap(this.map);
    return native.mapKeyAt(state, state.privateBytes, this.places[rank]);
  }

  /** Copies the keys from one rank up to another into a new map. */
  slice(from: number, to: number): SketchMap {
    const copy = new SketchMap(this.map.settings);
    const target = stateOfMap(copy);
    native.mapMergePlaces(
      target,
      target.privateBytes,
      stateOfMap(this.map).privateBytes,
      this.places.subarray(from, to),
    );
    return copy;
  }

  /** Yields each key with its sketch's stored form. */
  *stored(): Generator<{ key: string; estimate: number; sketch: Uint8Array }> {
    const { privateBytes, parameters } = stateOfMap(this.map);
    const size = Math.min(PAGE_KEYS, this.size, Math.ceil(PAGE_SKETCH_BYTES / parameters.registerCount));
    const ends = new Float64Array(2 * size);
    const printer = native.printerOpen(0, []);
    try {
      for (let first = 0; first < this.size; first += size) {
        const places = this.places.subarray(first, first + size);
        const bytes = native.printerStore(privateBytes, printer, places, ends);
        for (let i = 0; i < places.length; i++) {
          const keyStart = i === 0 ? 0 : ends[2 * i - 1];
          const keyEnd = ends[2 * i];
          const sketch = new Uint8Array(bytes.buffer, bytes.byteOffset + keyEnd, ends[2 * i + 1] - keyEnd);
          yield { key: bytes.toString('utf8', keyStart, keyEnd), estimate: this.estimates[first + i], sketch };
        }
      }
    } finally {
      native.printerClose(printer);
    }
  }

  /** With a stencil, a page in which nothing needs escaping comes as its lines. */
  *pages({ confidence = 0, withSketches = false }: Detail, stencil?: Stencil): Iterable<RankedKey[] | Buffer> {
    const { privateBytes, parameters } = stateOfMap(this.map);
    const size = Math.min(PAGE_KEYS, withSketches ? Math.ceil(PAGE_SKETCH_BYTES / parameters.registerCount) : Infinity);
    const [bounds, ends] = [new Float64Array(2 * size), new Float64Array(2 * size)];
    const printer = native.printerOpen(confidence, stencil?.pieces ?? []);
    try {
      for (let first = 0; first < this.places.length; first += size) {
        const page = [privateBytes, printer, this.places.subarray(first, first + size)] as const;
        const estimates = this.estimates.subarray(first, first + size);
        const lines = stencil && native.printerPrint(...page, estimates, stencil.most);
        if (lines !== undefined) {
          yield lines;
          continue;
        }
        const text = native.printerDescribe(...page, withSketches, ends, bounds).toString();
        const keys: RankedKey[] = [];
        for (let i = 0; i < 2 * estimates.length; i += 2) {
          keys.push({
            key: text.slice(i === 0 ? 0 : ends[i - 1], ends[i]),
            estimate: estimates[i / 2],
            lower: Math.round(bounds[i]),
            upper: Math.round(bounds[i + 1]),
            sketch: withSketches ? text.slice(ends[i], ends[i + 1]) : undefined,
          });
        }
        yield keys;
      }
    } finally {
      native.printerClose(printer);
    }
  }
}

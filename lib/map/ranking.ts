import { native } from '../addon/native.js';
import type { Bounds } from '../types.js';
import { type SketchMap, stateOfMap } from './sketch-map.js';

const PAGE_KEYS = 1024;
const PAGE_SKETCH_BYTES = 16 << 20;

export interface RankedKey extends Bounds {
  key: string;
  estimate: number;
  /** As its `toJSON` would give it. */
  sketch: string | undefined;
}

export interface Ranking {
  /** Bounds are zero without it. */
  confidence?: number | undefined;
  top?: number | undefined;
  inKeyOrder?: boolean | undefined;
  withSketches?: boolean | undefined;
}

/**
 * A map's keys with their rounded estimates and bounds, largest first. They come a page at a time, because millions do
 * not fit in JavaScript's heap. The map must not change meanwhile.
 */
export function rankedPages(map: SketchMap, ranking: Ranking): Iterable<RankedKey[]> {
  const { confidence = 0, top = Infinity, inKeyOrder = false, withSketches = false } = ranking;
  const state = stateOfMap(map);
  const places = new Uint32Array(Math.min(top, map.size));
  const estimates = new Float64Array(places.length);
  native.mapRank(state, state.privateBytes, places, estimates, inKeyOrder);
  const size = Math.min(
    PAGE_KEYS,
    withSketches ? Math.ceil(PAGE_SKETCH_BYTES / state.parameters.registerCount) : Infinity,
  );
  const [bounds, ends] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  return {
    *[Symbol.iterator](): Iterator<RankedKey[]> {
      for (let first = 0; first < places.length; first += size) {
        const page = places.subarray(first, first + size);
        const text = native
          .mapDescribe(state, state.privateBytes, page, confidence, withSketches, ends, bounds)
          .toString();
        const keys: RankedKey[] = [];
        for (let i = 0; i < 2 * page.length; i += 2) {
          keys.push({
            key: text.slice(i === 0 ? 0 : ends[i - 1], ends[i]),
            estimate: estimates[first + i / 2],
            lower: Math.round(bounds[i]),
            upper: Math.round(bounds[i + 1]),
            sketch: withSketches ? text.slice(ends[i], ends[i + 1]) : undefined,
          });
        }
        yield keys;
      }
    },
  };
}

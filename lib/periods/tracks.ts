// Counts along time, for each value of the other keys: over the last so many periods, or of what is new.
import { SketchMap } from '../map/sketch-map.js';
import { overlap } from '../overlap/overlap.js';
import type { AnySketch } from '../sketch/any-sketch.js';
import type { Bounds } from '../types.js';
import type { Timeline } from './picking.js';

export type Newcomers = Map<string, Bounds & { estimate: number }>;

/** Gives the key of a period, for one value of the other keys. */
export type Track = (label: string) => string;

/** A key of several parts, or of a total, is the JSON of an array. */
export function tracksOf(map: SketchMap, timeKey: number, isArray: boolean): { tracks: Track[]; labels: Set<string> } {
  if (!isArray) return { tracks: [(label) => label], labels: new Set(map.keys()) };
  const [tracks, labels] = [new Map<string, Track>(), new Set<string>()];
  for (const key of map.keys()) {
    const parts: (string | null)[] = JSON.parse(key);
    const label = parts[timeKey] ?? '';
    labels.add(label);
    const [before, after] = [parts.slice(0, timeKey), parts.slice(timeKey + 1)];
    const start = `[${before.map((part) => `${JSON.stringify(part)},`).join('')}"`;
    const end = `"${after.map((part) => `,${JSON.stringify(part)}`).join('')}]`;
    if (label !== '') tracks.set(start + end, (period) => start + period + end);
  }
  return { tracks: [...tracks.values()], labels };
}

/**
 * The cost is the same for any length. Periods fall into blocks of that length, so that each window is the end of one
 * block and the start of the next (van Herk, 1992; Gil and Werman, 1993).
 */
export function roll(
  source: SketchMap,
  track: Track,
  { labels, passes, from, to }: Timeline,
  length: number,
  into: SketchMap,
): void {
  const empty = new SketchMap(source.settings).toSketch();
  function sweep(places: readonly number[], targetOf: (place: number) => number | undefined): void {
    const running = empty.clone();
    for (const place of places) {
      const own = source.get(track(labels[place]));
      if (own !== undefined) running.merge(own);
      const target = targetOf(place);
      if (target !== undefined && passes[target]) into.addSketch(track(labels[target]), running);
    }
  }
  for (let start = from; start <= to; start += length) {
    const places = Array.from({ length: Math.min(length, to + 1 - start) }, (_, i) => start + i);
    sweep(places, (place) => place);
    if (start + length <= to)
      sweep(places.slice(1).reverse(), (place) => (place + length - 1 <= to ? place + length - 1 : undefined));
  }
}

/** Each is a joint estimate, against all that came before. `into` gets the picked periods' own sketches. */
export function* findNew(
  source: SketchMap,
  track: Track,
  { labels, passes, to }: Timeline,
  confidence: number,
  into: SketchMap,
): Generator<[string, Bounds & { estimate: number }]> {
  const empty: AnySketch = new SketchMap(source.settings).toSketch();
  const before = empty.clone();
  for (let place = 0; place <= to; place++) {
    const key = track(labels[place]);
    const own = source.get(key);
    if (passes[place]) {
      into.addSketch(key, own ?? empty);
      const { onlyB, bounds } = overlap(before, own ?? empty, { confidence });
      // No more are new than there are.
      const estimate = Math.min(onlyB, own?.estimate() ?? 0);
      yield [key, { estimate, lower: Math.min(bounds.onlyB.lower, estimate), upper: bounds.onlyB.upper }];
    }
    if (own !== undefined) before.merge(own);
  }
}

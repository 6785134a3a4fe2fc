// Counts along time, for each value of the other keys: over the last so many periods, or of what is new.
import { native } from '../addon/native.js';
import { SketchMap, stateOfMap } from '../map/sketch-map.js';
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
export function roller(
  source: SketchMap,
  { labels, passes, from, to }: Timeline,
  length: number,
  into: SketchMap,
): (track: Track) => void {
  const blank = new SketchMap(source.settings);
  const [running, empty] = [new SketchMap(source.settings), blank.addSketch('', blank.toSketch())].map(stateOfMap);
  const [known, result] = [stateOfMap(source), stateOfMap(into)];
  // Between maps, a merge makes no object in JavaScript.
  function sweep(keys: string[], places: readonly number[], targetOf: (place: number) => number | undefined): void {
    native.mapDelete(running, running.privateBytes, '');
    native.mapMergeKey(running, running.privateBytes, '', empty.privateBytes, '');
    for (const place of places) {
      native.mapMergeKey(running, running.privateBytes, '', known.privateBytes, keys[place - from]);
      const target = targetOf(place);
      if (target !== undefined && passes[target])
        native.mapMergeKey(result, result.privateBytes, keys[target - from], running.privateBytes, '');
    }
  }
  return (track) => {
    const keys = labels.slice(from, to + 1).map(track);
    for (let start = from; start <= to; start += length) {
      const places = Array.from({ length: Math.min(length, to + 1 - start) }, (_, i) => start + i);
      sweep(keys, places, (place) => place);
      if (start + length <= to)
        sweep(keys, places.slice(1).reverse(), (place) => (place + length - 1 <= to ? place + length - 1 : undefined));
    }
  };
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

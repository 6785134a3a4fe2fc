// Reads maps with the same parameters as their union, without building it. There must be at least one.
import { checkHeapRoom } from '../addon/memory.js';
import { native } from '../addon/native.js';
import { checkInteger } from '../checks.js';
import { SketchState } from '../sketch/sketch-state.js';
import { MapState } from './map-state.js';

// What V8 takes for one of `top`'s results, besides its text.
const RANKED_KEY_BYTES = 120;
const FEW_KEYS = 1000;

const bytesOf = (maps: MapState[]): Uint8Array[] => maps.map((map) => map.settled().privateBytes);

export const sizeOf = (maps: MapState[]): number =>
  maps.length === 1 ? maps[0].size : native.stackSize(bytesOf(maps));

export function checkRoomForKeys(maps: MapState[], keys: number, bytesEach: number): void {
  if (keys < FEW_KEYS) return;
  const sum = (of: (map: MapState) => number): number => maps.reduce((total, map) => total + of(map), 0);
  const meanLength = sum((map) => native.mapKeyBytes(map.settled(), map.privateBytes)) / sum((map) => map.size);
  checkHeapRoom(keys * (bytesEach + meanLength), `a list of ${keys} keys`, 'ask for fewer with top');
}

export function topOf(maps: MapState[], wanted: number): { key: string; estimate: number }[] {
  const count = checkInteger('count', wanted, 0) < FEW_KEYS ? wanted : Math.min(wanted, sizeOf(maps));
  checkRoomForKeys(maps, count, RANKED_KEY_BYTES);
  const estimates = new Float64Array(count);
  return native.stackTop(bytesOf(maps), estimates).map((key, i) => ({ key, estimate: estimates[i] }));
}

/** A new sketch, or undefined if no map has the key. */
export function sketchOf(maps: MapState[], key: string): SketchState | undefined {
  const total = new SketchState(maps[0].parameters);
  return native.stackGet(bytesOf(maps), total, key) ? total : undefined;
}

export function unionOf(maps: MapState[]): MapState {
  const total = new MapState(maps[0].parameters);
  native.stackUnite(bytesOf(maps), total);
  return total;
}

// Opens the files that --save and toBuffer write.
import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { type Content, native } from '../addon/native.js';
import { about, badInput } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { fileError, isPattern } from '../scan/input/source.js';
import { type FileItem, listInputs } from '../scan/inputs.js';
import { settingsOf } from '../scan/query/settings.js';
import { Notices } from '../scan/remarks/notices.js';
import { type AnySketch, fromBuffer } from '../sketch/any-sketch.js';
import { SlidingWindow } from '../window/sliding-window.js';
import { WindowMap } from '../window/window-map.js';
import type { Args } from './args.js';
import { warn } from './output/warnings.js';
import type { InputCheck } from './save-flag.js';

export type Stored = AnySketch | SketchMap | SlidingWindow | WindowMap;

const OPENERS: Record<Content, (bytes: Uint8Array) => Stored> = {
  sketch: fromBuffer,
  map: SketchMap.fromBuffer,
  window: SlidingWindow.fromBuffer,
  'timed-window': SlidingWindow.fromBuffer,
  'window-map': WindowMap.fromBuffer,
};

/** What reads of a window cover, or else the thing itself. */
export function countOf(saved: Stored): AnySketch | SketchMap {
  if (saved instanceof WindowMap) return saved.toSketchMap();
  return saved instanceof SlidingWindow ? saved.toSketch() : saved;
}

export function readWhole(path: string): Buffer {
  try {
    return readFileSync(path === '-' ? 0 : path);
  } catch (error) {
    throw fileError(path, error);
  }
}

const isOnlyPattern = (path: string): boolean => isPattern(path) && !existsSync(path);

export const isFolderOrPattern = (path: string): boolean =>
  isOnlyPattern(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

/** With the files that each pattern matches in its place. */
export async function namedFiles({ files: paths }: Args, check?: InputCheck): Promise<string[]> {
  const all: string[] = [];
  for (const path of paths) {
    if (!isOnlyPattern(path)) {
      all.push(path);
      continue;
    }
    const { items, remarks } = await listInputs([path], settingsOf({}), true);
    warn(...new Notices().add(remarks.notices ?? []).warnings());
    if (items.length === 0) throw badInput(`${path}: matches only empty files`);
    check?.(items as FileItem[]);
    for (const item of items) all.push((item as FileItem).path);
  }
  return all;
}

/** What a file claims to hold. Undefined for a pipe, where looking would consume the bytes, and for a pattern. */
export function contentOf(path: string): Content | 'data' | undefined {
  try {
    const stats = path === '-' || isOnlyPattern(path) ? undefined : statSync(path);
    if (!stats?.isFile()) return stats?.isDirectory() ? 'data' : undefined;
    const head = Buffer.alloc(8);
    const descriptor = openSync(path, 'r');
    const length = readSync(descriptor, head);
    closeSync(descriptor);
    return native.claimedContent(head.subarray(0, length)) ?? 'data';
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Whether it is a saved sketch, map or window, or a pattern whose first match is. */
export async function isSaved(path: string): Promise<boolean> {
  if (!isOnlyPattern(path)) return (contentOf(path) ?? 'data') !== 'data';
  const [first] = (await listInputs([path], settingsOf({}), true)).items as FileItem[];
  return first !== undefined && isSaved(first.path);
}

export function readStored(path: string): { saved: Stored; content: Content; bytes: Buffer } {
  if (contentOf(path) === 'data') throw badInput(`${path}: is not a saved sketch; make one with nuniq count --save`);
  const bytes = readWhole(path);
  const content = native.claimedContent(bytes) ?? 'sketch';
  return { saved: about(path, () => OPENERS[content](bytes)), content, bytes };
}

export function readSketch(path: string): AnySketch {
  const saved = countOf(readStored(path).saved);
  if (saved instanceof SketchMap) throw badInput(`${path}: holds a sketch per key or column, and one sketch is needed`);
  return saved;
}

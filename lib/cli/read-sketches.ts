// Opens the files that --save and toBuffer write.
import { readFileSync } from 'node:fs';
import { type Content, native } from '../addon/native.js';
import { about, badInput } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { inOrder } from '../scan/input/in-order.js';
import { fileError } from '../scan/input/source.js';
import { readWhole, type StoredFile } from '../scan/input/store.js';
import { type FileItem, listInputs } from '../scan/inputs.js';
import { Notices } from '../scan/remarks/notices.js';
import type { Stores } from '../scan/stores.js';
import { type AnySketch, fromBuffer } from '../sketch/any-sketch.js';
import { SlidingWindow } from '../window/sliding-window.js';
import { WindowMap } from '../window/window-map.js';
import type { Args } from './args.js';
import type { InputCheck } from './destination.js';
import { warn } from './output/warnings.js';
import { settingsFor } from './places.js';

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

const READS_AT_ONCE = 16;
const SMALL_BYTES = 1 << 20;

/** A file, or else standard input. */
export type Named = StoredFile | '-';

export const pathOfNamed = (file: Named): string => (file === '-' ? file : file.path);

export async function bytesOf(file: Named): Promise<Buffer> {
  if (file !== '-') return readWhole(file);
  try {
    return readFileSync(0);
  } catch (error) {
    throw fileError(file, error);
  }
}

/** Undefined for a folder or a pattern. */
export async function fileNamed(path: string, stores: Stores): Promise<Named | undefined> {
  if (path === '-') return path;
  const named = await stores.find(path);
  return 'file' in named ? named.file : undefined;
}

const notSaved = (path: string): Error => badInput(`${path}: is not a saved sketch; make one with nuniq count --save`);

/** With the files that each pattern matches in its place. */
export async function namedFiles({ files: paths }: Args, stores: Stores, check?: InputCheck): Promise<Named[]> {
  const all: Named[][] = [];
  async function find(path: string): Promise<Named[]> {
    if (path === '-') return [path];
    const named = await stores.find(path);
    if ('file' in named) return [named.file];
    if (!named.isPattern) throw notSaved(named.path);
    const { items, remarks } = await listInputs([path], settingsFor({}), stores);
    warn(...new Notices().add(remarks.notices ?? []).warnings());
    if (items.length === 0) throw badInput(`${named.path}: matches only empty files`);
    return items as FileItem[];
  }
  await inOrder(paths, READS_AT_ONCE, {
    work: find,
    use: (files) => all.push(files),
    stop: (error) => stores.stop(error),
  });
  check?.(all.flat().filter((file) => file !== '-'));
  return all.flat();
}

/** What a file claims to hold. Undefined for a pipe, where looking would consume the bytes. */
export async function contentOf(file: Named): Promise<Content | 'data' | undefined> {
  if (file === '-' || (file.size === undefined && file.store.isLocal)) return undefined;
  if (file.member !== undefined) return 'data';
  return native.claimedContent(file.start ?? (await readWhole(file, 8))) ?? 'data';
}

/** Whether it is a saved sketch, map or window, or a pattern whose first match is. */
export async function isSaved(path: string, stores: Stores): Promise<boolean> {
  const named = path === '-' ? undefined : await stores.find(path);
  if (named === undefined || !('file' in named || named.isPattern)) return false;
  const file = 'file' in named ? named.file : (await listInputs([path], settingsFor({}), stores)).items[0];
  return file !== undefined && ((await contentOf(file as StoredFile)) ?? 'data') !== 'data';
}

export interface Opened {
  path: string;
  saved: Stored;
  content: Content;
  bytes: Buffer;
}

export async function readStored(file: Named): Promise<Opened> {
  const path = pathOfNamed(file);
  // A large file of data is not read only to be refused.
  const isLarge = file !== '-' && (file.member !== undefined || (file.size ?? Infinity) > SMALL_BYTES);
  if (isLarge && (await contentOf(file)) === 'data') throw notSaved(path);
  const bytes = await bytesOf(file);
  const claimed = native.claimedContent(bytes);
  if (claimed === undefined && file !== '-' && file.size !== undefined) throw notSaved(path);
  const content = claimed ?? 'sketch';
  return { path, saved: about(path, () => OPENERS[content](bytes)), content, bytes };
}

/** In their order. A server is asked for several at once. */
export function readEach(files: readonly Named[], stores: Stores, use: (opened: Opened) => void): Promise<void> {
  const areSmallObjects = files.every(
    (file) => file !== '-' && !file.store.isLocal && (file.size ?? Infinity) <= SMALL_BYTES,
  );
  return inOrder(files, areSmallObjects ? READS_AT_ONCE : 1, {
    work: readStored,
    use,
    stop: (error) => stores.stop(error),
  });
}

export function sketchIn({ path, saved }: Opened): AnySketch {
  const count = countOf(saved);
  if (count instanceof SketchMap) throw badInput(`${path}: holds a sketch per key or column, and one sketch is needed`);
  return count;
}

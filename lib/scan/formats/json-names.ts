// The paths that some rows of JSON have.
import { native } from '../../addon/native.js';
import { parsed } from './json-start.js';

const MAX_DEPTH = 32;
const SAMPLED_ELEMENTS = 1000;

/** What lies in arrays, and in strings that hold JSON. */
export interface Inside {
  /** How often each path comes. `items[]` counts the elements of `items`. */
  counts: Map<string, number>;
  /** The paths of such strings, unless they also come as objects. */
  texts: string[];
}

const isTree = (value: unknown): value is object => typeof value === 'object' && value !== null;

export const startsAsJson = (text: string): boolean => /^\s*(\{\s*["}]|\[)/.test(text);

/** Through objects only. */
export function pathsOf(rows: readonly unknown[]): string[] {
  const paths = new Set<string>();
  function collect(value: unknown, prefix: string, depth: number): void {
    if (!isTree(value) || Array.isArray(value) || depth > MAX_DEPTH) return;
    for (const [key, inner] of Object.entries(value)) {
      if (paths.size >= native.limits.columns) return;
      paths.add(prefix + key);
      collect(inner, `${prefix}${key}.`, depth + 1);
    }
  }
  for (const row of rows) collect(row, '', 0);
  return [...paths];
}

export function insideOf(rows: readonly unknown[]): Inside {
  const [counts, texts, trees] = [new Map<string, number>(), new Set<string>(), new Set<string>()];
  function collect(stored: unknown, path: string, depth: number): void {
    if (depth > MAX_DEPTH || (counts.size >= native.limits.columns && !counts.has(path))) return;
    counts.set(path, (counts.get(path) ?? 0) + 1);
    const value = typeof stored === 'string' && startsAsJson(stored) ? parsed(stored) : stored;
    if (!isTree(value)) return;
    (value === stored ? trees : texts).add(path);
    if (Array.isArray(value)) for (const one of value.slice(0, SAMPLED_ELEMENTS)) collect(one, `${path}[]`, depth + 1);
    else for (const [key, one] of Object.entries(value)) collect(one, `${path}.${key}`, depth + 1);
  }
  for (const row of rows.filter(isTree)) for (const [key, value] of Object.entries(row)) collect(value, key, 0);
  return { counts, texts: [...texts].filter((path) => !trees.has(path)) };
}

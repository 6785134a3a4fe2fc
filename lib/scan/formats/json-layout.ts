import { native } from '../../addon/native.js';
import type { Text } from '../input/decode.js';
import { elementsAsLines } from '../input/json-array.js';
import { type Layout, SAMPLE_BYTES, wholeLines } from './layout.js';

function collectPaths(value: unknown, path: string | undefined, depth: number, into: Set<string>): void {
  if (path !== undefined) into.add(path);
  if (typeof value !== 'object' || value === null || Array.isArray(value) || depth > 32) return;
  for (const [key, inner] of Object.entries(value)) {
    if (into.size < native.limits.columns)
      collectPaths(inner, path === undefined ? key : `${path}.${key}`, depth + 1, into);
  }
}

/** Its names are those on the first lines. Others may come later. */
export async function findJsonLayout(text: Text, layout: Layout, isArray: boolean): Promise<void> {
  if (isArray) {
    await text.convert(elementsAsLines);
    layout.unit = 'element';
    layout.guesses = [`a JSON array in ${text.encodingName}`];
  }
  const { head } = text;
  while (!head.bytes.includes('\n', 30_000) && (await head.readMore(SAMPLE_BYTES)));
  const lines = await wholeLines(head, layout.lane);
  const sample = lines.subarray(0, Math.max(lines.indexOf('\n', 32768), 0) || 1 << 20);
  const paths = new Set<string>();
  for (const line of sample.toString().split(/[\r\n]+/, 200)) {
    try {
      collectPaths(JSON.parse(line.replace(/(?<=[:,[] ?)-?(NaN|Infinity)\b/g, '0')), undefined, 0, paths);
    } catch {
      // The scan reports it, with its line.
    }
  }
  layout.names = [...paths];
}

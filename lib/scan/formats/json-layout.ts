import { native } from '../../addon/native.js';
import type { Text } from '../input/decode.js';
import type { Reading } from '../names/reading.js';
import { isNotOneALine, parsed } from './json-start.js';
import { type Layout, SAMPLE_BYTES, wholeLines } from './layout.js';

function collectPaths(value: unknown, path: string | undefined, depth: number, into: Set<string>): void {
  if (path !== undefined) into.add(path);
  if (typeof value !== 'object' || value === null || Array.isArray(value) || depth > 32) return;
  for (const [key, inner] of Object.entries(value)) {
    if (into.size < native.limits.columns)
      collectPaths(inner, path === undefined ? key : `${path}.${key}`, depth + 1, into);
  }
}

const SAMPLED_LINES = 200;
// Each costs a look at all that follows it.
const EXAMINED_FAULTS = 4;

/** From here on the text has a row on each line. */
export async function splitJson(text: Text, layout: Layout, unit: 'element' | 'object'): Promise<void> {
  await text.decode({ splitsJson: true });
  layout.unit = unit;
  layout.lane.isSplit = true;
  layout.guesses = [
    `${unit === 'element' ? 'a JSON array' : 'JSON objects one after another'} in ${text.encodingName}`,
  ];
}

/** Of the first lines. Undefined if a row turns out not to be a line, and `maySplit`. */
async function firstRows({ head }: Text, layout: Layout, maySplit: boolean): Promise<unknown[] | undefined> {
  if (maySplit && !head.bytes.includes('\n') && isNotOneALine(head.bytes.toString())) return undefined;
  while (!head.bytes.includes('\n', 30_000) && (await head.readMore(SAMPLE_BYTES)));
  if (maySplit && !head.bytes.includes('\n') && isNotOneALine(head.bytes.toString())) return undefined;
  const lines = await wholeLines(head, layout.lane);
  const sample = lines.toString('utf8', 0, Math.max(lines.indexOf('\n', 32768), 0) || 1 << 20);
  const rows: unknown[] = [];
  let faults = 0;
  for (const { 0: line, index } of sample.matchAll(/[^\r\n]+/g)) {
    // The scan reports a bad line, with its number.
    const row = parsed(line);
    if (maySplit && row === undefined && faults++ < EXAMINED_FAULTS && isNotOneALine(sample.slice(index)))
      return undefined;
    if (rows.push(row) === SAMPLED_LINES) break;
  }
  return rows;
}

/** Its names are those of the first rows. Others may come later. */
export async function findJsonLayout(text: Text, layout: Layout, isArray: boolean, reading: Reading): Promise<void> {
  let rows = isArray || reading.format === 'json' ? undefined : await firstRows(text, layout, true);
  if (rows === undefined) await splitJson(text, layout, isArray ? 'element' : 'object');
  rows ??= (await firstRows(text, layout, false)) ?? [];
  const paths = new Set<string>();
  for (const row of rows) collectPaths(row, undefined, 0, paths);
  layout.names = [...paths];
}

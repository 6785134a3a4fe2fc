import type { Text } from '../input/decoding/decode.js';
import type { Reading } from '../names/reading.js';
import { type Inside, insideOf, pathsOf } from './json-names.js';
import { firstObject, isNotOneALine, parsed } from './json-start.js';
import { type Layout, SAMPLE_BYTES, wholeLines } from './layout.js';

const SAMPLED_LINES = 200;
const SAMPLED_OF_LONG = 256 << 10;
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
  const start = head.bytes.subarray(Math.max(head.bytes.indexOf('{'), 0));
  if (!head.atEnd && start.length > SAMPLE_BYTES / 2 && !start.includes('\n') && !start.includes('\r')) {
    layout.isLong = true;
    return [parsed(firstObject(start.toString('utf8', 0, SAMPLED_OF_LONG)).json)];
  }
  const lines = await wholeLines(head, layout.lane);
  const sample = lines.toString('utf8', 0, Math.max(lines.indexOf('\n', 32768), 0) || SAMPLE_BYTES);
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
  layout.names = pathsOf(rows);
  let inside: Inside | undefined;
  layout.inside = () => (inside ??= insideOf(rows));
}

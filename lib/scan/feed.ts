// Hands one input's rows to the lanes.
import { resolve } from 'node:path';
import type { ReadingPlan } from '../addon/native-plan.js';
import type { FileRange, InputResult, Span } from '../addon/native-scan.js';
import { badInput } from '../errors.js';
import { fetchGroups } from './fetch-groups.js';
import type { Layout } from './formats/layout.js';
import type { Text } from './input/decoding/decode.js';
import type { Head } from './input/decoding/head.js';
import { FileSource } from './input/local/file-source.js';
import type { Input } from './inputs.js';
import type { Lanes } from './lanes.js';
import type { Plan } from './plan/plan.js';
import type { Settings } from './query/settings.js';
import type { Stores } from './stores.js';

export interface Place {
  settings: Settings;
  lanes: Lanes;
  stores: Stores;
  /** Among the scan's inputs. */
  number: number;
  /** Told of stored bytes that the lanes do not read for themselves. */
  onRead(bytes: number): void;
  /** Whether another input may have a column that this one lacks. */
  isElsewhere(term: string): Promise<boolean>;
  onPlanned?(layout: Layout, text: Text, plan: Plan): void;
}

const rowsIn = ({ start, end }: Span, head: Head): Span => ({
  start: Math.min(Math.max(start, head.offset), end),
  end,
});

/** Undefined if the lanes must be fed. */
async function fileRangeOf(
  { source, range }: Input,
  { head, storedStart, decoding }: Text,
): Promise<FileRange | undefined> {
  const extent = storedStart === undefined || (head.atEnd && range === undefined) ? undefined : await source.extent?.();
  // Lanes decompress only once.
  if (storedStart === undefined || extent === undefined || (extent.decoding && decoding?.compression)) return undefined;
  const file = { ...extent, path: resolve(extent.path), start: head.offset, endsFile: range === undefined };
  // A member's checksum shows whether it has changed.
  if (extent.decoding) return { ...file, firstBytes: new Uint8Array(), decoding: { ...decoding, ...extent.decoding } };
  return { ...file, ...(range && rowsIn(range, head)), firstBytes: storedStart, decoding };
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

export function readParquet(
  { name, range }: Input,
  layout: Layout,
  parquet: NonNullable<Layout['parquet']>,
  plan: ReadingPlan,
  place: Place,
): Promise<InputResult> {
  const { origin, size, footer, rows, bytes } = parquet;
  const { start, end } = range ?? { start: 0, end: rows.length };
  layout.linesSkipped = sum(rows.slice(0, start));
  place.onRead(size - sum(bytes));
  if (typeof origin !== 'string') return fetchGroups(name, origin, { footer, start, end }, plan, place);
  return place.lanes.readFile(place.number, plan, {
    path: resolve(origin),
    start,
    end,
    footer,
    endsFile: false,
    firstBytes: new Uint8Array(),
  });
}

export async function readText(
  input: Input,
  text: Text,
  plan: ReadingPlan,
  { lanes, number, onRead }: Place,
): Promise<InputResult> {
  const file = await fileRangeOf(input, text);
  if (file !== undefined) {
    if (file.decoding === undefined) onRead(file.start);
    return lanes.readFile(number, plan, file);
  }
  if (input.range !== undefined) {
    const ranges = text.storedStart === undefined || text.decoding ? undefined : await input.source.ranges?.();
    if (ranges === undefined)
      throw badInput(`${input.name}: was cut into shards, but cannot be read from the middle here`);
    const { start, end } = rowsIn(input.range, text.head);
    return lanes.readChunks(number, plan, ranges.read(start, end));
  }
  const isAsStored = text.storedStart !== undefined && text.decoding === undefined && !text.head.atEnd;
  const descriptor = isAsStored && input.source instanceof FileSource ? await input.source.pipe() : undefined;
  if (descriptor !== undefined) {
    onRead(input.source.bytesRead);
    return lanes.readFile(number, plan, { descriptor, taken: text.head.taken() });
  }
  let counted = 0;
  const count = (): void => {
    onRead(input.source.bytesRead - counted);
    counted = input.source.bytesRead;
  };
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of text.head.chunks()) {
      count();
      yield chunk;
    }
  }
  return lanes.readChunks(number, plan, chunks()).finally(count);
}

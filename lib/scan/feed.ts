// Hands one input's rows to the lanes.
import { resolve } from 'node:path';
import type { ReadingPlan } from '../addon/native-plan.js';
import type { FileRange, InputResult } from '../addon/native-scan.js';
import type { Layout } from './formats/layout.js';
import type { Text } from './input/decode.js';
import { FileSource } from './input/source.js';
import type { Input } from './inputs.js';
import type { Lanes } from './lanes.js';
import type { Plan } from './plan/plan.js';
import type { Settings } from './query/settings.js';

export interface Place {
  settings: Settings;
  lanes: Lanes;
  /** Among the scan's inputs. */
  number: number;
  /** Told of stored bytes that the lanes do not read for themselves. */
  onRead(bytes: number): void;
  /** Whether another input may have a column that this one lacks. */
  isElsewhere(term: string): Promise<boolean>;
  onPlanned?(layout: Layout, text: Text, plan: Plan): void;
}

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
  const shard = range && { start: Math.min(Math.max(range.start, head.offset), range.end), end: range.end };
  return { ...file, ...shard, firstBytes: storedStart, decoding };
}

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

export function readParquet(
  { range }: Input,
  layout: Layout,
  parquet: NonNullable<Layout['parquet']>,
  plan: ReadingPlan,
  place: Place,
): Promise<InputResult> {
  const { path, size, footer, rows, bytes } = parquet;
  const { start, end } = range ?? { start: 0, end: rows.length };
  layout.linesSkipped = sum(rows.slice(0, start));
  place.onRead(size - sum(bytes));
  return place.lanes.readFile(place.number, plan, {
    path: resolve(path),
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

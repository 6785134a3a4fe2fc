// Has the lanes read one input.
import { resolve } from 'node:path';
import type { FileRange, InputResult, ReadingPlan } from '../addon/native-scan.js';
import { checkNoFailure, partOf } from './account.js';
import { type Layout, wholeLines } from './formats/layout.js';
import { doubtfulNames, emptyPlan, type Plan, planFor } from './formats/plan.js';
import type { Text } from './input/decode.js';
import { FileSource } from './input/source.js';
import { type Input, isRuledOut, siftFolders } from './inputs.js';
import type { Lanes } from './lanes.js';
import { checkNames, withLayout } from './peek.js';
import type { Settings } from './query/settings.js';
import { type Part, partWith } from './query/totals.js';

// How far into a stream an exact name may come and still win over a loose one.
const LOOK_AHEAD_BYTES = 64 << 20;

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

function readParquet(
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

async function read(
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

/** Those of `names` that NDJSON has further down. A file is read through for them, and a stream some way. */
async function probe(input: Input, text: Text, layout: Layout, names: string[], place: Place): Promise<string[]> {
  const watched = names.map((name) => ({ id: name, source: name }));
  const plan = { ...emptyPlan(layout), watched, isProbe: true, sampled: 0 };
  const { name, source } = input;
  let outcome: InputResult;
  if (!text.head.atEnd && source.again !== undefined && (await source.extent?.())) {
    const again = { name, source: await source.again() };
    const unseen = { ...place, onRead() {} };
    outcome = await withLayout(name, again.source, place.settings, (_, same) => read(again, same, plan, unseen));
  } else {
    while (await text.head.readMore(LOOK_AHEAD_BYTES));
    outcome = await place.lanes.readChunks(place.number, plan, [await wholeLines(text.head, layout.lane)]);
  }
  checkNoFailure(name, layout, outcome);
  return outcome.sighted;
}

/** Closes the source. The counts themselves stay with the lanes. */
export function scanSource(input: Input, place: Place): Promise<Part> {
  const { settings } = place;
  const file = input.name;
  return withLayout(file, input.source, settings, async (layout, text) => {
    const doubtful = doubtfulNames(layout, settings);
    const plan = planFor(
      file,
      layout,
      settings,
      doubtful.length > 0 ? await probe(input, text, layout, doubtful, place) : [],
    );
    await checkNames(file, layout, plan, settings, place.isElsewhere);
    place.onPlanned?.(layout, text, plan);
    const { partition } = input;
    const siftings = partition === undefined ? [] : siftFolders(partition.columns, settings, layout.names.map(String));
    if (isRuledOut(siftings)) return partWith({ siftings });
    // Only a file's start is sampled.
    if (input.range?.start) plan.lane.sampled = 0;
    const outcome = await (layout.parquet
      ? readParquet(input, layout, layout.parquet, plan.lane, place)
      : read(input, text, plan.lane, place));
    return partOf({ file, start: input.range?.start, layout, plan, outcome }, settings);
  });
}

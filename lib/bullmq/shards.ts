// Cuts files into shards that workers can scan apart.
import type { Span } from '../addon/native-scan.js';
import { badInput, coded } from '../errors.js';
import type { Layout } from '../scan/formats/layout.js';
import type { Text } from '../scan/input/decoding/decode.js';
import { inOrder } from '../scan/input/in-order.js';
import { type Ranges, readAt } from '../scan/input/source.js';
import type { FileItem } from '../scan/inputs.js';
import { withLayout } from '../scan/peek.js';
import { doubtfulNames } from '../scan/plan/planner.js';
import type { Settings } from '../scan/query/settings.js';
import type { Shard } from './jobs.js';
import { shardPathOf } from './root.js';

const MAX_SHARDS = 100_000;
const CUTS_AT_ONCE = 16;
const FIRST_LOOK_BYTES = 4 << 10;

export function checkShardCount(count: number): void {
  if (count > MAX_SHARDS)
    throw coded('ERR_NUNIQ_LIMIT', 'a run has at most 100,000 shards; raise shardBytes, or merge several runs');
}

// Only where every line end ends a record, and the head alone says what to count.
function canCut(file: string, layout: Layout, text: Text, settings: Settings): boolean {
  const { quote, escape: mark } = layout.lane;
  if (
    text.storedStart === undefined ||
    text.decoding !== undefined ||
    text.isParquet ||
    layout.isLong ||
    layout.isHeaded ||
    doubtfulNames(file, layout, settings).length > 0
  )
    return false;
  return layout.format !== 'csv' || (quote === '' && mark === '');
}

async function nextLineStart(file: Ranges, from: number, limit: number): Promise<number | undefined> {
  for (let at = from, step = FIRST_LOOK_BYTES; at < limit; at += step, step *= 4) {
    const end = (await readAt(file, at, Math.min(step, limit - at))).indexOf('\n');
    if (end >= 0) return at + end + 1;
  }
  return undefined;
}

async function lineRanges(file: Ranges, size: number, shardBytes: number): Promise<Span[]> {
  const count = Math.ceil(size / shardBytes);
  checkShardCount(count);
  const starts = [0];
  await inOrder(
    Array.from({ length: count - 1 }, (_, i) => (i + 1) * shardBytes),
    CUTS_AT_ONCE,
    {
      work: (from) => nextLineStart(file, from, Math.min(size, from + shardBytes)),
      use: (start) => start !== undefined && start < size && starts.push(start),
      stop() {},
    },
  );
  return starts.map((start, i) => ({ start, end: starts[i + 1] ?? size }));
}

function rowGroupRanges(sizes: number[], shardBytes: number): Span[] {
  const ranges = [{ start: 0, end: 0 }];
  let bytes = 0;
  for (const [i, size] of sizes.entries()) {
    if (bytes >= shardBytes) ranges.push({ start: i, end: i });
    bytes = (bytes >= shardBytes ? 0 : bytes) + size;
    ranges[ranges.length - 1].end = i + 1;
  }
  return ranges;
}

export async function shardsOf(
  file: FileItem,
  root: string | undefined,
  shardBytes: number,
  settings: Settings,
): Promise<Shard[]> {
  const { path: name, partition } = file;
  const { path, size, version, store } = file.member?.archive ?? file;
  if (size === undefined && store.isLocal) throw badInput(`${name}: is not a regular file, so workers cannot read it`);
  const whole = { name, size, version, partition, path: shardPathOf(root, path) };
  if (file.member !== undefined) {
    const { offset, storedSize, decoding } = file.member;
    return [{ ...whole, member: { offset, storedSize, decoding } }];
  }
  if (size === undefined || size <= shardBytes) return [whole];
  const source = await store.open(file, { reads: 'some' });
  const ranges = await source.ranges?.();
  if (ranges === undefined) {
    await source.close();
    return [whole];
  }
  const own = { ...settings, partition };
  const cuts = await withLayout(name, source, own, (layout, text) => {
    if (layout.parquet !== undefined) return rowGroupRanges(layout.parquet.bytes, shardBytes);
    return canCut(name, layout, text, own) ? lineRanges(ranges, size, shardBytes) : undefined;
  });
  return cuts?.map((range) => ({ ...whole, version: source.version, range })) ?? [whole];
}

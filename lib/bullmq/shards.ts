// Cuts files into shards that workers can scan apart.
import { relative, resolve } from 'node:path';
import { badInput } from '../errors.js';
import type { Layout } from '../scan/formats/layout.js';
import type { Text } from '../scan/input/decode.js';
import { FileSource } from '../scan/input/source.js';
import type { FileItem } from '../scan/inputs.js';
import { withLayout } from '../scan/peek.js';
import { doubtfulNames } from '../scan/plan/planner.js';
import type { Settings } from '../scan/query/settings.js';
import type { Shard } from './jobs.js';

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

async function nextLineStart(file: FileSource, from: number, size: number): Promise<number> {
  file.seek(from);
  for (let at = from; at < size; ) {
    const chunk = await file.next();
    if (chunk === undefined) break;
    if (chunk.includes('\n')) return Math.min(at + chunk.indexOf('\n') + 1, size);
    at += chunk.length;
  }
  return size;
}

function rowGroupRanges(sizes: number[], shardBytes: number): { start: number; end: number }[] {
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
  { path: name, size, partition, member }: FileItem,
  root: string | undefined,
  shardBytes: number,
  settings: Settings,
): Promise<Shard[]> {
  if (size === undefined) throw badInput(`${name}: is not a regular file, so workers cannot read it`);
  const stored = member?.archive ?? name;
  const whole = { name, size, partition, path: root === undefined ? resolve(stored) : relative(root, stored) };
  if (member !== undefined) return [{ ...whole, size: member.archiveSize, member }];
  if (size <= shardBytes) return [whole];
  const file = await FileSource.open(name);
  const own = { ...settings, partition };
  return withLayout(name, file, own, async (layout, text) => {
    if (layout.parquet !== undefined)
      return rowGroupRanges(layout.parquet.bytes, shardBytes).map((range) => ({ ...whole, range }));
    if (!canCut(name, layout, text, own)) return [whole];
    const shards: Shard[] = [];
    for (let start = 0, end = 0; start < size; start = end) {
      end = await nextLineStart(file, start + shardBytes, size);
      shards.push({ ...whole, range: { start, end } });
    }
    return shards;
  });
}

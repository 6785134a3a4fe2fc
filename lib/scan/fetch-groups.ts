// Feeds the lanes the row groups of a Parquet file that they cannot open: only the chunks that the plan needs.
import { native } from '../addon/native.js';
import type { ReadingPlan } from '../addon/native-plan.js';
import type { FedGroups, FetchedHandle, InputResult, Span } from '../addon/native-scan.js';
import { badInput } from '../errors.js';
import type { Leave } from './input/pool.js';
import { PART_BYTES } from './input/remote/parts.js';
import { type Ranges, readAt } from './input/source.js';
import type { GroupFeed, Lanes } from './lanes.js';
import type { Stores } from './stores.js';

// Small row groups are fetched together, so that their chunks can share requests.
const BATCH_BYTES = 4 << 20;
const MOST_BATCH_GROUPS = 256;
const MOST_BATCHES_AHEAD = 32;
// What a row group has beyond this is fetched a page at a time.
const MOST_GROUP_BYTES = 256 << 20;
// A gap is fetched, to spare a request, while the gaps come to no more than this share of what is wanted.
const MOST_WASTE = 1 / 8;

interface Batch {
  count: number;
  spans: Span[];
}

const bytesOf = (spans: readonly Span[]): number => spans.reduce((sum, { start, end }) => sum + end - start, 0);

function capped(spans: readonly Span[]): Span[] {
  const share = Math.min(1, MOST_GROUP_BYTES / bytesOf(spans));
  return spans.map(({ start, end }) => ({ start, end: start + Math.ceil(share * (end - start)) }));
}

/** The smallest gaps are closed first. */
function joined(spans: Span[]): Span[] {
  spans.sort((a, b) => a.start - b.start);
  const gaps = spans.slice(1).map(({ start }, i) => ({ before: i + 1, bytes: Math.max(0, start - spans[i].end) }));
  const closed = new Set<number>();
  let spare = MOST_WASTE * bytesOf(spans);
  for (const { before, bytes } of gaps.sort((a, b) => a.bytes - b.bytes)) {
    spare -= bytes;
    if (spare >= 0) closed.add(before);
  }
  const all: Span[] = [];
  for (const [i, { start, end }] of spans.entries()) {
    const last = all.at(-1);
    if (last !== undefined && (closed.has(i) || start <= last.end)) last.end = Math.max(last.end, end);
    else all.push({ start, end });
  }
  return all;
}

function* batchesOf(feed: GroupFeed, { start, end }: Span): Generator<Batch> {
  let batch: Batch = { count: 0, spans: [] };
  let bytes = 0;
  for (let group = start; group < end; group++) {
    const spans = capped(feed.chunksNeeded(group));
    batch.count++;
    batch.spans.push(...spans);
    bytes += bytesOf(spans);
    // No gap is closed over a row group that is ruled out.
    const isEnded = bytes >= BATCH_BYTES || batch.count === MOST_BATCH_GROUPS || (spans.length === 0 && bytes > 0);
    if (!isEnded && group < end - 1) continue;
    yield { count: batch.count, spans: joined(batch.spans) };
    [batch, bytes] = [{ count: 0, spans: [] }, 0];
  }
}

async function fetchSpans(name: string, ranges: Ranges, spans: Span[], stores: Stores): Promise<FetchedHandle> {
  const fetched = native.fetchedOpen(spans);
  async function fetchPart(start: number, end: number): Promise<void> {
    let at = start;
    for await (const chunk of ranges.read(start, end)) {
      native.fetchedWrite(fetched, at, chunk);
      at += chunk.length;
    }
    if (at < end) throw badInput(`${name}: the file shrank while it was read`);
  }
  const parts: Promise<void>[] = [];
  for (const { start, end } of spans) {
    for (let at = start; at < end; at += PART_BYTES)
      parts.push(stores.requests.take(() => fetchPart(at, Math.min(end, at + PART_BYTES))));
  }
  await Promise.all(parts);
  return fetched;
}

export async function fetchGroups(
  name: string,
  ranges: Ranges,
  groups: FedGroups,
  plan: ReadingPlan,
  { lanes, number, stores }: { lanes: Lanes; number: number; stores: Stores },
): Promise<InputResult> {
  const feed = lanes.feedGroups(number, plan, groups, (offset, size) => readAt(ranges, offset, size));
  const held = new Set<Leave>();
  const ahead: Promise<void>[] = [];
  // Each batch is fed after the one before, and frees its memory whatever becomes of it.
  async function fetchBatch({ count, spans }: Batch, leave: Leave, before: Promise<void> | undefined): Promise<void> {
    held.add(leave);
    const [fetched] = await Promise.all([fetchSpans(name, ranges, spans, stores), before]);
    feed.add(count, fetched, () => held.delete(leave) && leave());
  }
  const leaveAll = (): void => {
    for (const leave of held) leave();
  };
  let hasFailed = false;
  try {
    for (const batch of batchesOf(feed, groups)) {
      const leave = await stores.memory.enter(bytesOf(batch.spans));
      if (hasFailed || feed.isOver()) {
        leave();
        break;
      }
      const fed = fetchBatch(batch, leave, ahead.at(-1));
      fed.catch(() => {
        hasFailed = true;
        leaveAll();
      });
      if (ahead.push(fed) > MOST_BATCHES_AHEAD) await ahead.shift();
    }
    await ahead.at(-1);
    return await feed.result();
  } finally {
    leaveAll();
  }
}

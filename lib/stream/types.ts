import type { SketchMap } from '../map/sketch-map.js';
import type { ScanKey, ScanOptions } from '../scan/query/types.js';
import type { SketchSettings } from '../types.js';
import type { WindowShape } from '../window/clock.js';
import type { ClosedWindow } from '../window/sliding-window.js';
import type { ClosedGroups } from '../window/window-map.js';

/** A message as Kafka's clients give it. Other fields are ignored. */
export interface StreamMessage {
  /** A JSON object. Null is a tombstone, and is skipped. */
  value: Uint8Array | string | null | undefined;
  offset: string | number | bigint;
  /** In milliseconds. It is needed only if the counter has no `time`. */
  timestamp?: string | number | bigint | Date | undefined;
}

/** An offset that is safe to commit. */
export interface PartitionOffset {
  partition: number;
  /** Of the first message to read after a restart, as Kafka's commits have it. It is in decimal, and so exact at any size. */
  offset: string;
}

/** What `by` may be. */
export type StreamKeys = ScanKey | readonly ScanKey[] | undefined;

/** What `onClose` gets: a map if the counter has keys, and else one sketch. */
export type ClosedFor<By extends StreamKeys> = By extends undefined ? ClosedWindow : ClosedGroups;

type Shared =
  'where' | 'unnest' | 'integers' | 'asText' | 'nulls' | 'trim' | 'ignoreCase' | 'timeZone' | 'timeFormat' | 's3';

/** Options for `new StreamCounter`. `column` and `windowMs` are required. */
export interface StreamCounterOptions<By extends StreamKeys = StreamKeys>
  extends SketchSettings,
    WindowShape,
    Pick<ScanOptions, Shared> {
  /** What to count: a field, a dotted path, `'tags[]'`, or several fields as one value, as in `['user', 'device']`. */
  column: string | readonly string[];
  /** Counts separately for each value of this. With several, a key is `JSON.stringify` of their texts. */
  by?: By;
  /** The field that has an event's time, in any spelling that `scan` reads. By default the message's own timestamp is used. */
  time?: string | undefined;
  /** How long after its end a window waits for late events; 0 by default. A later one only makes it come again. */
  latenessMs?: number | undefined;
  /** A partition that has had no message for this long is not waited for; a minute by default. */
  idleMs?: number | undefined;
  /** A time further than this past the wall clock only adds to `ahead`. By default it is a day, and no clock passes the wall clock. */
  maxAheadMs?: number | undefined;
  /** How many windows may wait for a slow partition; 10,000 by default. */
  maxOpenWindows?: number | undefined;
  /** Those that this consumer reads, unless `assign` says. With neither, each is waited for from its first batch on. */
  partitions?: readonly number[] | undefined;
  /** Counts a bad message in `badRows`. By default it rejects its batch. */
  skipBadRows?: boolean | undefined;
  /**
   * Gets each window that has an event, and is awaited. A window may come again, or in shares from several consumers, so
   * merge it with what you have. If this fails, it gets the same window at the next call.
   */
  onClose?: ((window: ClosedFor<By>) => unknown) | undefined;
  /** A roll-up to write closed windows to, on disk or in `s3://`. The window must then be a minute, an hour or a day. */
  into?: string | URL | undefined;
}

/** @internal A counter with no keys has the one key `''`. */
export interface Closed {
  start: number;
  end: number;
  groups: SketchMap;
}

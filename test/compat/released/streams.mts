import type * as nuniq from 'nuniq';
import { SlidingWindow, WindowMap } from 'nuniq';
import type * as stream from 'nuniq/stream';
import { StreamCounter } from 'nuniq/stream';
import type { Maybe, Settings, Value } from './probes.mts';
import { a, is, takes } from './probes.mts';

type Shared = 'where' | 'unnest' | 'integers' | 'nulls' | 'trim' | 'ignoreCase' | 'timeZone' | 'timeFormat' | 's3';
type Times = { [Name in 'stepMs' | 'latenessMs' | 'idleMs' | 'maxAheadMs' | 'maxOpenWindows']?: Maybe<number> };
type Options = Settings &
  Times &
  Pick<nuniq.ScanOptions, Shared | 'by' | 'skipBadRows'> & {
    column: string | readonly string[];
    windowMs: number;
    time?: Maybe<string>;
    partitions?: Maybe<readonly number[]>;
    into?: Maybe<string | URL>;
    onClose?: Maybe<(window: { start: number; end: number }) => unknown>;
  };
type Message = {
  value: Maybe<Uint8Array | string | null>;
  offset: string | number | bigint;
  timestamp?: Maybe<string | number | bigint | Date>;
};
takes<stream.StreamCounterOptions, Options>();
takes<stream.StreamMessage, Message>();
is<{ partition: number; offset: string }>()(a<stream.PartitionOffset>());

const shape = { column: '', windowMs: 1 };
for (const counter of [
  new StreamCounter(a<Options>()),
  new StreamCounter({ ...shape, onClose: ({ sketch }) => is<nuniq.AnySketch>()(sketch) }),
  new StreamCounter({ ...shape, by: '', onClose: async ({ groups }) => is<nuniq.SketchMap>()(groups) }),
  new StreamCounter({ ...shape, by: ['', ''], onClose: ({ groups }) => is<nuniq.SketchMap>()(groups) }),
] as StreamCounter[]) {
  is<Promise<void>>()(counter.addBatch(0, a<readonly Message[]>()));
  is<Promise<void>>()(counter.flush());
  counter.assign(a<readonly number[]>());
  is<stream.PartitionOffset[]>()(counter.offsets);
  is<{ key: string; estimate: number }[]>()(counter.top(1));
  is<number[]>()([
    counter.estimate(),
    counter.estimate(a<nuniq.Key>()),
    counter.dropped,
    counter.ahead,
    counter.badRows,
  ]);
  is<string[]>()(counter.warnings);
}

const [values, times] = [a<Iterable<Value>>(), a<Iterable<number | Date> | number | Date>()];
is<SlidingWindow>()(new SlidingWindow(shape).addAll(values, times).addAll(values, times, { asText: true }));
is<WindowMap>()(new WindowMap(shape).addAll(a<Iterable<nuniq.Key>>(), values, times, { asText: true }));

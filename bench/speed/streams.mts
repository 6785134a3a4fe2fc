// Counting JSON messages, as a Kafka client hands them over.
import { type SketchType, WindowMap } from 'nuniq';
import { StreamCounter, type StreamMessage } from 'nuniq/stream';
import { Random } from '../support/random.mts';
import { times } from '../support/statistics.mts';
import type { Case, Run } from './measure.mts';

const [EVENTS, BATCH] = [1_000_000, 500];
const START = Date.UTC(2026, 0, 1);

type Batch = [partition: number, messages: (StreamMessage & { value: Buffer })[]];

interface Shape {
  windowMs: number;
  stepMs?: number;
  /** Between events. */
  gapMs: number;
}

function eventsOf(gapMs: number): Buffer[] {
  const random = new Random(1);
  const hex = (number: number): string => (Math.imul(number, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
  return times(EVENTS, (i) => {
    const id = hex(random.below(3e6));
    const event = {
      ts: new Date(START + i * gapMs).toISOString(),
      user: `${id}-7c1e-4b0a-9d3f-${id}5e21`,
      uid: random.below(5e6),
      country: `C${random.below(200)}`,
      device: ['mobile', 'desktop', 'tablet'][random.below(3)],
      event: ['view', 'view', 'click', 'view', 'purchase'][random.below(5)],
      page: `/page/${random.below(1000)}`,
    };
    return Buffer.from(JSON.stringify(event));
  });
}

/** Events are dealt to the partitions in turn. A batch's values lie together, as in a broker's reply. */
function batchesOf(events: Buffer[], partitions: number): Batch[] {
  return times(EVENTS / BATCH, (number): Batch => {
    const [partition, first] = [number % partitions, Math.floor(number / partitions) * BATCH];
    const message = (offset: number) => ({
      offset: String(offset),
      value: Buffer.from(events[offset * partitions + partition]),
    });
    return [partition, times(BATCH, (i) => message(first + i))];
  });
}

function counting(batches: Batch[], { gapMs, ...shape }: Shape, sketch: SketchType): Run {
  const partitions = [...new Set(batches.map(([partition]) => partition))];
  return async () => {
    const counter = new StreamCounter({
      column: 'user',
      by: 'page',
      time: 'ts',
      ...shape,
      sketch,
      partitions,
      onClose() {},
    });
    let committed = 0;
    for (const [i, [partition, messages]] of batches.entries()) {
      await counter.addBatch(partition, messages);
      if (i % 100 === 0) committed += counter.offsets.length;
    }
    await counter.flush();
    if (committed === 0) throw new Error('the counter gave no offsets');
  };
}

function parsing(batches: Batch[], { gapMs, ...shape }: Shape, sketch: SketchType): Run {
  return () => {
    const map = new WindowMap({ latenessMs: 0, ...shape, sketch, onClose() {} });
    for (const [, messages] of batches) {
      for (const { value } of messages) {
        const { page, user, ts } = JSON.parse(value.toString());
        map.add(page, user, Date.parse(ts));
      }
    }
    map.flush();
  };
}

function casesOf(name: string, shape: Shape): Case[] {
  return [
    {
      ...{ work: `\`addBatch\`, ${name}`, baseline: '`JSON.parse` and `WindowMap.add`', target: 2.5 },
      prepare(sketch) {
        const batches = batchesOf(eventsOf(shape.gapMs), 1);
        return {
          ours: counting(batches, shape, sketch),
          theirs: parsing(batches, shape, sketch),
          each: EVENTS,
          pairs: 5,
        };
      },
    },
    {
      ...{ work: `The same in 100 partitions, ${name}`, baseline: 'one partition', target: 1 / 1.3 },
      prepare(sketch) {
        const events = eventsOf(shape.gapMs);
        const [ours, theirs] = [100, 1].map((count) => counting(batchesOf(events, count), shape, sketch));
        return { ours, theirs, each: EVENTS, pairs: 7 };
      },
    },
  ];
}

export const streamCases: Case[] = [
  ...casesOf('60,000 events a minute, by the minute', { windowMs: 60_000, gapMs: 1 }),
  ...casesOf('the last 5 minutes each minute', { windowMs: 300_000, stepMs: 60_000, gapMs: 1 }),
  ...casesOf('only 231 events a minute', { windowMs: 60_000, gapMs: 259.2 }),
];

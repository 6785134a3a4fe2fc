import fc from 'fast-check';
import { SketchMap, SlidingWindow } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectSame, range, TYPES } from '../support';
import { resealed } from '../support/model';

// Time drifts forward, and each event strays from it by up to one and a half windows.
const events = fc
  .array(fc.tuple(fc.nat(400), fc.nat(150), fc.boolean()), { maxLength: 300, size: 'max' })
  .map((drawn) => drawn.map(([value, lag, read], i) => ({ value, time: 2 * i - lag, read })));

describe.each(TYPES)('$sketch', ({ sketch, Sketch }) => {
  const empty = () => new SlidingWindow({ windowMs: 100, stepMs: 10, sketch, precision: 6 });
  const feed = (window, list) => {
    for (const { value, time, read } of list) {
      window.add(value, time);
      if (read) window.estimate();
    }
    return window;
  };

  test("equals one sketch of the window's events, and tallies the late ones", () => {
    fc.assert(
      fc.property(events, (list) => {
        const step = ({ time }) => Math.floor(time / 10);
        const isInside = (event, seen) => step(event) > Math.max(...seen.map(step)) - 10;
        const expected = new Sketch({ precision: 6 }).addAll(list.filter((e) => isInside(e, list)).map((e) => e.value));
        const window = feed(empty(), list);
        expectSame(window.toSketch(), expected);
        expect([window.estimate(), window.bounds()]).toEqual([expected.estimate(), expected.bounds()]);
        expect(window.dropped).toBe(list.filter((event, i) => !isInside(event, list.slice(0, i))).length);
      }),
    );
  });

  test('a checkpoint and the later events give the bytes of a run that never stopped', () => {
    fc.assert(
      fc.property(events, fc.nat(300), (list, cut) => {
        const restored = SlidingWindow.fromBuffer(
          feed(empty(), list.slice(0, cut)).toBuffer({ compress: cut % 2 === 0 }),
        );
        expectSame(feed(restored, list.slice(cut)), feed(empty(), list));
      }),
    );
  });

  test('merges to the window of both streams', () => {
    fc.assert(
      fc.property(events, events, (a, b) => {
        const merged = feed(empty(), a).merge(feed(empty(), b).toBuffer());
        expectSame(merged, feed(empty(), b).merge(feed(empty(), a)));
        expectSame(merged.toSketch(), feed(empty(), [...a, ...b]).toSketch());
      }),
    );
  });
});

test('memory is bounded by the steps, and a huge jump just empties it', () => {
  const window = new SlidingWindow({ windowMs: 1000, stepMs: 100, precision: 4 });
  for (const time of range(100_000)) window.add(time, time);
  expect(window.toBuffer().length).toBe(64 + 10 * (12 + 32 + 16));
  expect(window.advance(1e12).estimate()).toBe(0);
  expect(window.add('late', 0).add('on time', new Date(1e12)).estimate()).toBe(1);
  expect(window.dropped).toBe(1);
});

test('a compressed checkpoint is smaller, and its steps are checked', () => {
  const window = new SlidingWindow({ windowMs: 1000, stepMs: 10, precision: 8 });
  for (const i of range(100_000)) window.add(i, i / 100);
  const bytes = window.toBuffer({ compress: true });
  expect(bytes.length / window.toBuffer().length).toBeLessThan(0.5);
  expectSame(SlidingWindow.fromBuffer(bytes), window);
  const holding = (steps) => resealed(bytes, (b) => Buffer.concat([b.subarray(0, 64), steps.toBuffer()]));
  const [map, other] = [() => new SketchMap({ precision: 8 }), new SketchMap({ precision: 9 })];
  for (const steps of [map().add('100', 1), map().add('-1', 1), map().add('01', 1), other, window]) {
    expectRefusal(() => SlidingWindow.fromBuffer(holding(steps)), 'CORRUPT', /step/);
  }
});

test('with no step it slides by about a sixtieth', () => {
  const window = new SlidingWindow({ windowMs: 300_000 });
  for (const second of range(301)) window.add(second, 1000 * second);
  expect(Math.round(window.estimate())).toBe(296);
  const stepOf = (windowMs, more) => new SlidingWindow({ windowMs, ...more }).stepMs;
  expect([1, 59, 100, 1000, 1009, 86_400_000].map((ms) => stepOf(ms))).toEqual([1, 1, 2, 20, 1, 1_440_000]);
  expect(stepOf(1000, { latenessMs: 0, onClose() {} })).toBe(1000);
  expectRefusal(() => stepOf(2 ** 31 - 1), 'INVALID_OPTION', /give stepMs/);
});

test('with one step it tumbles', () => {
  const window = new SlidingWindow({ windowMs: 1000, stepMs: 1000 }).add('a', 0).add('b', 999);
  expect([Math.round(window.estimate()), window.add('c', 1000).estimate()]).toEqual([2, 1]);
});

test('refusals change nothing', () => {
  const window = new SlidingWindow({ windowMs: 100, stepMs: 10 }).add('a', 5);
  const before = window.toBuffer();
  for (const time of [NaN, Infinity, '5', undefined, new Date(NaN)]) {
    expectRefusal(() => window.add('b', time), 'INVALID_VALUE', /timestamp/);
  }
  expectRefusal(() => window.add(null, 5000), 'INVALID_VALUE');
  expectRefusal(() => window.merge(new SlidingWindow({ windowMs: 100 })), 'INCOMPATIBLE', /different shapes/);
  expectRefusal(() => window.merge(resealed(before, (b) => b.writeDoubleLE(7, 64))), 'CORRUPT');
  expectRefusal(() => new SlidingWindow({ windowMs: 100, stepMs: 30 }), 'INVALID_OPTION', /multiple/);
  expectSame(window, before);
});

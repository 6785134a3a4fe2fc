import { SlidingWindow, WindowMap } from 'nuniq';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expectRefusal, expectSame, Random, range } from '../support';
import { resealed } from '../support/model';
import { digestOf, KINDS, Model } from './model';

afterEach(() => vi.useRealTimers());

function scenario(seed) {
  const random = new Random(seed);
  const pick = (...choices) => choices[random.below(choices.length)];
  const stepMs = pick(1, 7, 10);
  const shape = { windowMs: stepMs * pick(1, 3, 9, 70), stepMs, latenessMs: pick(0, 0, 4, 25, 900) };
  let now = pick(-500, 0, 4096 * stepMs - 100, 1.7e12);
  const event = () => {
    now += random.below(60) === 0 ? pick(shape.windowMs, 1e6) : random.below(stepMs + 1);
    const lag = random.below(4) === 0 ? random.below(2 * shape.windowMs + shape.latenessMs) : 0;
    return { key: `k${random.below(1 + random.below(6))}`, value: random.below(300), time: now - lag };
  };
  return { random, shape, event, settings: { sketch: pick('hll', 'ull'), precision: 5 } };
}

describe.each(KINDS)('$name', ({ Window, add, read, of }) => {
  const expected = (model, settings) =>
    model.closed.map(({ start, end, events }) => digestOf({ start, end, sketch: of(events, settings) }));
  const at = (time, value = 'a') => ({ key: 'k', value, time });

  test('agrees with a plain model through disorder, gaps, restores, merges and flushes', () => {
    let windows = 0;
    for (const seed of range(60)) {
      const { random, shape, event, settings } = scenario(seed);
      const [closed, model] = [[], new Model(shape)];
      const onClose = (window) => closed.push(digestOf(window));
      const make = (options) => new Window({ ...shape, ...settings, ...options });
      let window = make({ onClose });
      const unbroken = make({ onClose() {} });
      const each = (action) => [window, unbroken].map(action);
      for (const _ of range(250)) {
        const choice = random.below(100);
        const next = event();
        if (choice < 80) {
          each((one) => add(one, next));
          model.add(next);
        } else if (choice < 83) {
          for (const one of [window, unbroken, model]) one.advance(next.time);
        } else if (choice < 87) {
          window = Window.fromBuffer(window.toBuffer({ compress: choice % 2 === 0 }), { onClose });
        } else if (choice < 89) {
          const [other, itsModel] = [make({ onClose() {} }), new Model(shape)];
          for (const one of range(random.below(30)).map(event)) {
            add(other, one);
            itsModel.add(one);
          }
          each((one, i) => one.merge(i === 0 ? other : other.toBuffer()));
          model.merge(itsModel);
        } else if (choice === 89 && seed % 4 === 0) {
          for (const one of [window, unbroken, model]) one.flush();
        } else {
          expectSame(read(window), of(model.current(), settings));
        }
        expect([window.time, window.dropped, closed.length]).toEqual([model.time, model.dropped, model.closed.length]);
      }
      expectSame(window, unbroken);
      for (const one of [window, model]) one.flush();
      expect(closed).toEqual(expected(model, settings));
      windows += closed.length;
    }
    expect(windows).toBeGreaterThan(5000);
  });

  test('an onClose that throws, spoils its window, calls back in or restores loses nothing', () => {
    for (const seed of range(60, 100)) {
      const { random, shape, event, settings } = scenario(seed);
      const [closed, model] = [[], new Model(shape)];
      let [depth, budget] = [0, 60];
      const feed = (next) => {
        model.add(next);
        add(window, next);
      };
      const onClose = (one) => {
        expect(depth++).toBe(0);
        const digest = digestOf(one);
        const choice = budget-- > 0 ? random.below(6) : 5;
        if (choice <= 1) for (const next of range(3).map(event)) feed(next);
        (one.sketch ?? one.groups).clear();
        depth--;
        if (choice === 1 || choice === 2) throw 'full disk';
        closed.push(digest);
      };
      let window = new Window({ ...shape, ...settings, onClose });
      for (const _ of range(150)) {
        try {
          feed(event());
        } catch (error) {
          if (error !== 'full disk') throw error;
          expectSame(read(window), of(model.current(), settings));
          if (random.below(2) === 0) window = Window.fromBuffer(window.toBuffer({ compress: true }), { onClose });
        }
      }
      budget = 0;
      for (const one of [window, model]) one.flush();
      expect(closed).toEqual(expected(model, settings));
    }
  });

  test('a checkpoint taken inside onClose goes on with the next window', () => {
    const [closed, checkpoints] = [[], []];
    const onClose = (one) => closed.push(digestOf(one)) && checkpoints.push([window.toBuffer(), window.time]);
    const window = new Window({ windowMs: 30, stepMs: 10, latenessMs: 0, onClose });
    const times = [0, 10, 20, 500];
    for (const time of times) add(window, at(time, time));
    window.flush();
    expect(closed.length).toBe(8);
    for (const [i, [bytes, savedAt]] of checkpoints.entries()) {
      const rest = [];
      const restored = Window.fromBuffer(bytes, { onClose: (one) => rest.push(digestOf(one)) });
      for (const time of times) if (time > savedAt) add(restored, at(time, time));
      restored.flush();
      expect(rest).toEqual(closed.slice(i + 1));
    }
  });

  test('a window closes at its end plus the lateness, and a gap of any length only closes those with events', () => {
    const ends = [];
    const onClose = ({ end }) => ends.push(end);
    const window = new Window({ windowMs: 2, stepMs: 1, latenessMs: 5, maxAheadMs: Infinity, onClose });
    add(window, at(-8e15)).advance(-8e15 + 5);
    expect(ends).toEqual([]);
    expect(window.advance(-8e15 + 6) && ends).toEqual([-8e15 + 1]);
    add(window, at(8e15)).flush().flush();
    expect(ends).toEqual([-8e15 + 1, -8e15 + 2, 8e15 + 1, 8e15 + 2]);
    expect([add(window, at(8e15)).dropped, window.time]).toEqual([1, 8e15]);
  });

  test('a timestamp too far past the wall clock moves nothing, before a restore or after', () => {
    vi.useFakeTimers({ now: 1.7e12 });
    const first = add(new Window({ windowMs: 1000, maxAheadMs: 500 }), at(1.7e12));
    const window = Window.fromBuffer(add(first, at(1.7e15, 'micro')).toBuffer());
    add(window, at(1.7e12 + 501, 'early')).advance(1.7e15);
    add(window, at(1.7e12 + 500, 'b'));
    expect([window.ahead, window.dropped, window.time]).toEqual([3, 0, 1.7e12 + 500]);
    expectSame(read(window), of([at(0), at(0, 'b')]));
    vi.setSystemTime(1.8e12);
    expect(add(window, at(1.8e12)).time).toBe(1.8e12);
    const poisoned = add(new Window({ windowMs: 1000, maxAheadMs: Infinity }), at(1.7e15));
    expectRefusal(() => window.merge(poisoned), 'INCOMPATIBLE', /maxAheadMs/);
  });

  test('by default an event from the future counts in its own window, and does not move the clock', () => {
    vi.useFakeTimers({ now: 1.7e12 });
    for (const start of [0, 1.7e12 - 500]) {
      const closed = [];
      const onClose = (window) => closed.push(digestOf(window));
      const first = new Window({ windowMs: 1000, latenessMs: 0, onClose });
      const events = [at(1.7e12 + 7_200_000, 'fast'), at(start, 'a'), at(1.7e12 + 7_200_001, 'fast too'), at(1.7e15)];
      const window = Window.fromBuffer(events.reduce(add, first).toBuffer(), { onClose });
      add(add(window, events[0]), at(start + 1, 'b'));
      expect([window.time, window.dropped, window.ahead, closed]).toEqual([start + 1, 0, 1, []]);
      expectSame(read(window), of([at(0, 'a'), at(0, 'b')]));
      window.flush();
      expect(closed[1]).toBe(
        digestOf({ start: events[0].time, end: events[0].time + 1000, sketch: of([events[0], events[2]]) }),
      );
    }
  });

  test('events that are all a little fast follow the wall clock, unless maxAheadMs lets them pass it', () => {
    vi.useFakeTimers({ now: 1.7e12 });
    const [plain, given] = [undefined, 86_400_000].map((maxAheadMs) =>
      Window.fromBuffer(new Window({ windowMs: 3000, stepMs: 1000, maxAheadMs }).toBuffer()),
    );
    for (const i of range(100)) {
      vi.advanceTimersByTime(100);
      for (const window of [plain, given]) add(window, at(Date.now() + 5000, i));
    }
    expect([plain.time, given.time, given.maxAheadMs]).toEqual([Date.now(), Date.now() + 5000, 86_400_000]);
    expectSame(read(plain), of(range(30, 29).map((i) => at(0, i))));
  });

  test('onClose needs a choice of lateness', () => {
    expectRefusal(() => new Window({ windowMs: 1000, onClose() {} }), 'INVALID_OPTION', /needs latenessMs.* 0 accepts/);
  });

  test('partitions that hold their windows open merge to the windows of one stream', () => {
    const { event, shape, settings } = scenario(7);
    const closed = [[], []];
    const make = (list) =>
      new Window({ ...shape, ...settings, latenessMs: 1e14, onClose: (one) => list.push(digestOf(one)) });
    const [whole, total, parts] = [make(closed[0]), make(closed[1]), range(3).map(() => make([]))];
    for (const [i, next] of range(500).map(event).entries()) for (const one of [whole, parts[i % 3]]) add(one, next);
    for (const part of parts) total.merge(part.toBuffer());
    expectSame(total.flush(), whole.flush());
    expect(closed[0].length).toBeGreaterThan(50);
    expect(closed[1]).toEqual(closed[0]);
  });

  test('bad options are refused', () => {
    const bytes = new Window({ windowMs: 10 }).toBuffer();
    for (const bad of [{ onClose: 1 }, { latenessMs: -1 }, { latenessMs: 2e14 }, { maxAheadMs: NaN }, { late: 1 }]) {
      const pattern = new RegExp(Object.keys(bad)[0]);
      expectRefusal(() => new Window({ windowMs: 10, ...bad }), 'INVALID_OPTION', pattern);
      expectRefusal(() => Window.fromBuffer(bytes, bad), 'INVALID_OPTION', pattern);
    }
    expectRefusal(() => Window.fromBuffer(bytes, { precision: 9 }), 'INVALID_OPTION', /precision/);
    expect([bytes, bytes].map(Window.fromBuffer)[1].windowMs).toBe(10);
  });

  test.each([false, true])('mutated checkpoints are refused or usable, with compress %s', (compress) => {
    const random = new Random(5);
    const onClose = () => {
      throw 'later';
    };
    const window = new Window({ windowMs: 30, stepMs: 10, latenessMs: 5, precision: 7, onClose });
    for (const i of range(120)) add(window, { key: `k${i % 2}`, value: i, time: 1 });
    for (const time of [12, 25, 3]) expect(() => add(window, at(time + 13))).toThrow('later');
    const bytes = window.toBuffer({ compress });
    const DOUBLES = [NaN, Infinity, -Infinity, -1, 0, -0, 0.5, 1, 2, 3, 40, 2 ** 20, 8.64e15, -8.64e15, 2 ** 53, 1e300];
    const outcomes = { opened: 0, refused: 0 };
    for (const _ of range(3000)) {
      const mutated = resealed(bytes, (b) => {
        const choice = random.below(4);
        if (choice === 0) return b.subarray(0, 32 + random.below(b.length - 32));
        if (choice === 1) b[32 + random.below(b.length - 32)] = random.below(256);
        else for (const _ of range(choice - 1)) b.writeDoubleLE(DOUBLES[random.below(16)], 32 + 8 * random.below(11));
        return b;
      });
      let opened = null;
      const ends = [];
      try {
        opened = Window.fromBuffer(mutated, { onClose: ({ end }) => ends.push(end) });
      } catch (error) {
        expect(error.code).toMatch(/^ERR_NUNIQ_(CORRUPT|UNSUPPORTED_VERSION)$/);
        outcomes.refused++;
        continue;
      }
      outcomes.opened++;
      expectSame(Window.fromBuffer(opened.toBuffer()), opened);
      if (opened.windowMs / opened.stepMs > 100) continue;
      read(add(opened, at(30)).flush());
      expect(ends).toEqual([...new Set(ends)].sort((a, b) => a - b));
      expectSame(Window.fromBuffer(opened.toBuffer({ compress })), opened);
    }
    expect(Math.min(outcomes.opened, outcomes.refused)).toBeGreaterThan(200);
  });
});

test('a SlidingWindow keeps its short stored form until it needs the longer one', () => {
  const plain = () => new SlidingWindow({ windowMs: 20, stepMs: 10 }).add('a', 15);
  const contentOf = (window) => window.toBuffer()[5];
  const restored = (options) => SlidingWindow.fromBuffer(plain().toBuffer(), options);
  expect([plain().time, restored().time]).toEqual([15, 10]);
  expect([plain(), restored({ latenessMs: 0 })].map(contentOf)).toEqual([2, 2]);
  const longer = [restored({ latenessMs: 1 }), restored({ maxAheadMs: 1 }), plain().flush()];
  longer.push(plain().add('b', Date.now() + 9000), plain().add('b', 8e15), plain().merge(longer[0]));
  expect(longer.map(contentOf)).toEqual([3, 3, 3, 3, 3, 3]);
  const ends = [];
  restored({ onClose: ({ end }) => ends.push(end) }).flush();
  expect(ends).toEqual([20, 30]);
  expectRefusal(() => WindowMap.fromBuffer(longer[0].toBuffer()), 'INCOMPATIBLE', /SlidingWindow, not a WindowMap/);
});

test('a compressed step expands at most 1,024 times', () => {
  const window = new SlidingWindow({ windowMs: 1, latenessMs: 1, precision: 18, sketch: 'hll', q: 0 });
  for (const i of range(4e6)) window.add(i, 0);
  const step = window.toSketch().toBuffer({ compress: true });
  const bytes = window.toBuffer({ compress: true });
  expect([step.length < 256, bytes.length > 2 ** 18]).toEqual([true, true]);
  const bomb = resealed(bytes, (b) => Buffer.concat([b.subarray(0, 120), Uint8Array.of(step.length, 0, 0, 0), step]));
  expectRefusal(() => SlidingWindow.fromBuffer(bomb), 'CORRUPT', /expands/);
});

test('addAll is add for each event, and names one that it refuses', () => {
  const [keys, values, times] = [
    ['/', '/', '/a'],
    [1, 2, 3],
    [0, new Date(1500), 700],
  ];
  const options = { windowMs: 2000, stepMs: 1000 };
  const [map, window] = [new WindowMap(options), new SlidingWindow(options)];
  for (const [i, key] of keys.entries()) {
    map.add(key, String(values[i]), times[i]);
    window.add(values[i], 5);
  }
  expectSame(new WindowMap(options).addAll(keys, Int32Array.from(values), new Set(times), { asText: true }), map);
  expectSame(new SlidingWindow(options).addAll(values.values(), 5), window);
  expectRefusal(() => map.addAll(keys, values, [0]), 'INVALID_VALUE', /number of timestamps/);
  expectRefusal(() => map.addAll(['/'], values, 0), 'INVALID_VALUE', /number of values/);
  expectRefusal(() => window.addAll(values), 'INVALID_VALUE', /timestamps/);
  expectRefusal(() => window.addAll([8, 9], [5, NaN]), 'INVALID_VALUE', /timestamp.* at index 1/);
  expect(Math.round(window.estimate())).toBe(4);
});

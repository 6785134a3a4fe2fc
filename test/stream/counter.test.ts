import { setTimeout } from 'node:timers/promises';
import { inspect } from 'node:util';
import { SketchMap, scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { expectRefusal, expectSame, Random, range, refusal } from '../support';
import { counterWith, eventAt, linesOf, MINUTE, messagesOf, QUESTION, START } from './support';

beforeEach(() => {
  const quiet = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  return () => quiet.mockRestore();
});

const offsetsOf = ({ offsets }) => offsets.map(({ partition, offset }) => `${partition}@${offset}`).join(' ');

describe("it takes a scan's question", () => {
  const random = new Random(5);
  const events = range(3000).map((i) => ({
    ts: START + 10 * i,
    who: {
      id: [random.below(900), ` U${random.below(900)}`, null, 'NULL'][random.below(4)],
      n: `${random.below(500)}.0`,
    },
    page: ['/', '/É', null, 7][random.below(4)],
    tags: range(random.below(4)).map(() => `t${random.below(9)}`),
    items: range(random.below(3)).map(() => ({ sku: random.below(99), kind: `k${random.below(3)}` })),
    text: JSON.stringify({ inner: random.below(50) }),
  }));

  test.each([
    { column: 'who.id' },
    { column: 'who.id', by: 'page', where: { 'who.n': { gte: 100 }, page: { not: 7 } } },
    { column: 'who.id', by: ['page', 'ts:minute'], trim: true, ignoreCase: true, nulls: 'null', precision: 8 },
    { column: 'who.n', by: 'tags[]', integers: true, sketch: 'hll', seed: 7 },
    { column: 'tags[]', by: 'page' },
    { column: ['who.id', 'page'], hash: 'redis' },
    { column: 'who.id+page', by: 'text.inner' },
    { column: 'items[].sku', by: 'page' },
    { column: 'sku', by: ['kind', 'page'], unnest: 'items' },
  ])('%j', async ({ column, ...question }) => {
    const windows = [];
    const counter = new StreamCounter({
      column,
      ...question,
      time: 'ts',
      windowMs: MINUTE,
      onClose: (one) => windows.push(one),
    });
    for (const [first, end] of [
      [0, 1],
      [1, 400],
      [400, 3000],
    ])
      await counter.addBatch(0, messagesOf(events.slice(first, end), first));
    await counter.flush();
    const [expected] = (await scan(linesOf(events), { columns: [column], ...question })).columns;
    expect(windows.map(({ start, end }) => [start, end])).toEqual([[START, START + MINUTE]]);
    expect(Object.keys(windows[0]).at(-1)).toBe(Object.keys(expected).at(-1));
    expectSame(windows[0].groups ?? windows[0].sketch, expected.groups ?? expected.sketch);
    expect(counter.estimate()).toBe((expected.sketch ?? expected.groups.toSketch()).estimate());
  });

  test.each([
    [(START + 90_000) / 1000, {}],
    [`${START + 90_000}000000`, {}],
    ['2026-01-05 01:01:30+01:00', {}],
    ['05/Jan/2026:00:01:30 +0000', {}],
    ['2026-01-05 09:01:30 Asia/Tokyo', {}],
    ['2026-01-04 19:01:59.999', { timeZone: 'America/New_York' }],
    ['05/01/2026 00:01', { timeFormat: '%d/%m/%Y %H:%M' }],
  ])('the time %s', async (ts, options) => {
    const { counter, closed } = counterWith(options);
    await counter.addBatch(0, messagesOf([{ ts, user: 'ann', page: '/' }]));
    await counter.flush();
    expect(closed).toEqual(['1: 1']);
  });

  test("with no time, a message's own timestamp is used, in any client's type", async () => {
    const { counter, closed } = counterWith({ time: undefined });
    const times = [String(START), START + 1, BigInt(START + 2), new Date(START + MINUTE)];
    await counter.addBatch(
      0,
      times.map((timestamp, i) => ({ timestamp, offset: i, value: `{"user":${i}}` })),
    );
    expect([closed, offsetsOf(counter)]).toEqual([['0: 3'], '0@3']);
    for (const timestamp of [undefined, null, '', '-1', 'noon', 1e16])
      await expect(counter.addBatch(0, [{ timestamp, offset: 4, value: '{}' }])).rejects.toEqual(
        refusal('INPUT', /partition 0, offset 4: .* is not a timestamp/),
      );
  });

  test('days are those of the time zone, and may be 23 or 25 hours long', async () => {
    const days = [];
    const onClose = ({ start, end }) => days.push([new Date(start).toISOString(), (end - start) / 3_600_000]);
    const { counter } = counterWith({ windowMs: 86_400_000, timeZone: 'Europe/Paris', onClose });
    const times = ['2025-03-29T23:00Z', '2025-10-26T22:59Z', '2025-10-26T23:00Z'];
    await counter.addBatch(0, messagesOf(times.map((ts) => ({ ts, user: 'ann' }))));
    expect(days).toEqual([
      ['2025-03-29T23:00:00.000Z', 23],
      ['2025-10-25T22:00:00.000Z', 25],
    ]);
  });

  test('a message that a filter drops moves the clock, and needs no time', async () => {
    const { counter, closed } = counterWith({ where: { page: '/' } });
    await counter.addBatch(
      0,
      messagesOf([eventAt(0), { page: '/x' }, eventAt(MINUTE, 'bob', '/x'), eventAt(1, 'cy', '/x')]),
    );
    expect([closed, offsetsOf(counter), counter.dropped]).toEqual([['0: 1'], '0@4', 0]);
  });
});

describe('bad messages', () => {
  const good = JSON.stringify(eventAt(0, 'eve'));
  const BAD = {
    'cut off': good.slice(0, -1),
    'cut off in a string': good.slice(0, 9),
    'ending in a backslash': `${good.slice(0, 9)}\\`,
    'of two lines': `${good}\n${good}`,
    'of two objects': good + good,
    'with a line end in a string': good.replace('eve', 'e\nve'),
    'with a return in a string': good.replace('eve', 'e\rve'),
    empty: '',
    blank: ' \r\n',
    'an array': `[${good}]`,
    null: 'null',
    'of any bytes': Buffer.from(range(256)),
    'with no time': '{"user":"eve"}',
    'with a bad time': '{"user":"eve","ts":"soon"}',
    'with an ambiguous time': '{"user":"eve","ts":"03/04/2026"}',
    'with a huge key': JSON.stringify(eventAt(0, 'eve', 'x'.repeat(2 << 20))),
    'nested too deeply': `${good.slice(0, -1)},"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
  };

  test.each(Object.entries(BAD))('one that is %s rejects its batch whole, or is skipped alone', async (_, value) => {
    const batch = messagesOf([eventAt(0), null, value, eventAt(1, 'bob'), value, eventAt(MINUTE)], 70);
    const strict = counterWith();
    await expect(strict.counter.addBatch(3, batch)).rejects.toThrow(/^partition 3, offset 72: .*skipBadRows/s);
    await strict.counter.flush();
    expect([strict.closed, strict.counter.offsets, strict.counter.estimate()]).toEqual([[], [], 0]);

    const { counter, closed } = counterWith({ skipBadRows: true });
    await counter.addBatch(3, batch);
    expect([closed, counter.badRows, offsetsOf(counter)]).toEqual([['0: 2'], 2, '3@75']);
    await counter.addBatch(3, batch);
    expect(counter.badRows).toBe(2);
    expect(counter.warnings).toEqual([expect.stringMatching(/skipped a bad message.*partition 3, offset 72/)]);
  });

  test('whatever bytes a message holds, it counts if and only if JSON.parse takes it, and its neighbours count', async () => {
    const random = new Random(9);
    const pieces = ['"', '\\', '\n', '\r', '\r\n', '\t', ' ', '{', '}', '[', ']', ',', ':', '\0', '1', 'é'];
    const texts = range(20_000).map((i) => {
      let text = JSON.stringify({ user: `u${i}`, a: [1, { b: 'x' }] }, null, i % 3 === 0 ? 1 : 0);
      for (let edits = random.below(3); edits > 0; edits--) {
        const at = random.below(4) === 0 ? text.length : text.indexOf('"a"') + random.below(20);
        text = text.slice(0, at) + pieces[random.below(pieces.length)] + text.slice(at + random.below(2));
      }
      return text;
    });
    const users = texts.flatMap((text) => {
      try {
        return JSON.parse(text).user ?? '';
      } catch {
        return [];
      }
    });
    const found = new SketchMap();
    const onClose = ({ groups }) => found.merge(groups);
    const counter = new StreamCounter({ column: 'user', by: 'user', windowMs: MINUTE, skipBadRows: true, onClose });
    const messages = messagesOf(texts).map((message) => ({ ...message, timestamp: START }));
    for (let i = 0; i < messages.length; i += 500) await counter.addBatch(0, messages.slice(i, i + 500));
    await counter.flush();
    expect([...found.keys()]).toEqual([...new SketchMap().addAll(users, users).keys()]);
    expect(counter.badRows).toBe(texts.length - users.length);
    expect(counter.badRows).toBeGreaterThan(5000);
    expect(messages.map(({ value }) => String(value))).toEqual(texts);
  });

  test("a tombstone only moves the offset, and a registry's header is recognised", async () => {
    const { counter } = counterWith();
    await counter.addBatch(0, [
      { offset: 4, value: null },
      { offset: 9, value: undefined },
    ]);
    expect([offsetsOf(counter), counter.badRows]).toEqual(['0@10', 0]);
    await expect(counter.addBatch(0, messagesOf([`\0\0\0\0\x01${good}`], 10))).rejects.toThrow(/subarray\(5\)/);
  });

  test('a name that no message has is never passed over in silence', async () => {
    await expect(counterWith({ column: 'User' }).counter.addBatch(0, messagesOf([eventAt(0)]))).rejects.toThrow(
      /did you mean "user"/,
    );
    for (const [options, warning] of [
      [{ column: 'usr' }, /so far there is no column "usr".*did you mean "user"/],
      [{ where: { page: 'home' } }, /no row passed the filters/],
    ]) {
      const { counter } = counterWith(options);
      await counter.addBatch(0, messagesOf(range(1000).map((i) => eventAt(i))));
      await counter.addBatch(
        0,
        messagesOf(
          range(5000).map((i) => eventAt(i)),
          1000,
        ),
      );
      expect(counter.warnings).toEqual([expect.stringMatching(warning)]);
      expect(process.emitWarning).toHaveBeenLastCalledWith(counter.warnings[0], 'NuniqWarning');
    }
  });
});

describe('offsets', () => {
  test('are exact past 2^53', async () => {
    const first = 2n ** 63n - 5n;
    for (const type of [String, BigInt]) {
      const { counter } = counterWith();
      const messages = messagesOf([eventAt(0), eventAt(MINUTE)]);
      await counter.addBatch(
        0,
        messages.map((message, i) => ({ ...message, offset: type(first + BigInt(i)) })),
      );
      expect(offsetsOf(counter)).toBe(`0@${first + 1n}`);
    }
    for (const offset of [2 ** 53, -1, '1e3', '', undefined])
      await expect(counterWith().counter.addBatch(0, [{ offset, value: null }])).rejects.toEqual(
        refusal('INVALID_VALUE', /offset/),
      );
  });

  test('stay safe in a batch that is out of order', async () => {
    const { counter } = counterWith();
    const messages = messagesOf([eventAt(0), eventAt(MINUTE), eventAt(MINUTE)]);
    await counter.addBatch(
      0,
      messages.map((message, i) => ({ ...message, offset: [5, 9, 7][i] })),
    );
    expect(offsetsOf(counter)).toBe('0@7');
    await counter.flush();
    expect(offsetsOf(counter)).toBe('0@10');
  });

  test('wait for onClose, which gets a window again if it fails', async () => {
    const calls = [];
    const onClose = ({ start, groups }) =>
      new Promise((resolve, reject) => calls.push({ minute: (start - START) / MINUTE, groups, resolve, reject }));
    const { counter } = counterWith({ partitions: [0, 1], onClose });
    const batch = messagesOf([eventAt(0), eventAt(MINUTE), eventAt(2 * MINUTE)]);
    const adding = [0, 1, 1].map((partition) => counter.addBatch(partition, batch));
    await vi.waitUntil(() => calls.length === 1);
    calls[0].groups.clear();
    calls[0].reject(new Error('down'));
    expect((await Promise.allSettled(adding)).map(({ reason }) => reason?.message).slice(1)).toEqual(['down', 'down']);
    expect(offsetsOf(counter)).toBe('0@0 1@0');
    const again = counter.addBatch(0, []);
    for (const [count, offsets] of [
      [2, '0@0 1@0'],
      [3, '0@1 1@1'],
    ]) {
      await vi.waitUntil(() => calls.length === count);
      expect(offsetsOf(counter)).toBe(offsets);
      calls.at(-1).resolve();
    }
    await again;
    expect([offsetsOf(counter), calls.map(({ minute, groups }) => [minute, groups.size])]).toEqual([
      '0@2 1@2',
      [
        [0, 0],
        [0, 1],
        [1, 1],
      ],
    ]);
  });

  test('a window that was flushed comes again, whole, only if it gets more events', async () => {
    const { counter, closed } = counterWith();
    await counter.addBatch(0, messagesOf([eventAt(0)]));
    await counter.flush();
    await counter.flush();
    await counter.addBatch(0, messagesOf([eventAt(1, 'bob')], 1));
    expect([closed, offsetsOf(counter)]).toEqual([['0: 1'], '0@1']);
    await counter.flush();
    await counter.addBatch(0, messagesOf([eventAt(MINUTE), eventAt(1e13)], 2));
    expect([closed, counter.ahead]).toEqual([['0: 1', '0: 2'], 1]);
  });

  test('follow a topic that starts again from zero', async () => {
    const { counter, closed } = counterWith();
    await counter.addBatch(0, messagesOf(range(500).map((i) => eventAt(i * 1000))));
    await counter.addBatch(0, messagesOf([eventAt(0, 'new'), eventAt(20 * MINUTE)]));
    expect([offsetsOf(counter), closed.slice(-2)]).toEqual(['0@1', ['0: 1', '8: 1']]);
    await counter.flush();
    expect(offsetsOf(counter)).toBe('0@2');
  });
});

describe('with default options', () => {
  beforeEach(() => {
    vi.useFakeTimers({ now: START + 1000 * MINUTE });
    return () => vi.useRealTimers();
  });

  test('late events are gathered until the next close, and their offsets wait', async () => {
    const { counter, closed } = counterWith();
    await counter.addBatch(0, messagesOf([eventAt(0), eventAt(MINUTE)]));
    for (const i of range(3)) await counter.addBatch(0, messagesOf([eventAt(i, `late ${i}`)], 2 + i));
    expect([closed, offsetsOf(counter)]).toEqual([['0: 1'], '0@1']);
    await counter.addBatch(0, messagesOf([eventAt(2 * MINUTE)], 5));
    expect([closed, offsetsOf(counter), counter.dropped]).toEqual([['0: 1', '0: 3', '1: 1'], '0@5', 0]);
  });

  test('late events wait at most a minute, or for a thousand windows', async () => {
    const { counter, closed } = counterWith({ idleMs: Infinity });
    await counter.addBatch(0, messagesOf([eventAt(MINUTE)]));
    await counter.addBatch(0, messagesOf([eventAt(0)], 1));
    await vi.advanceTimersByTimeAsync(59_000);
    expect(closed).toEqual([]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(closed).toEqual(['0: 1']);
    await counter.addBatch(
      0,
      messagesOf(
        range(1000).map((i) => eventAt(-i * MINUTE)),
        2,
      ),
    );
    expect(closed).toHaveLength(1001);
  });

  test('a silent partition holds the windows for a minute, and a quiet topic hands over its last', async () => {
    const { counter, closed } = counterWith({ partitions: [0, 1] });
    await vi.advanceTimersByTimeAsync(30_000);
    await counter.addBatch(0, messagesOf([eventAt(0), eventAt(MINUTE)]));
    for (const [ms, expected, offsets] of [
      [29_000, [], '0@0'],
      [1000, ['0: 1'], '0@1'],
      [30_000, ['0: 1', '1: 1'], '0@2'],
    ]) {
      await vi.advanceTimersByTimeAsync(ms);
      expect([closed, offsetsOf(counter)]).toEqual([expected, offsets]);
    }
  });

  test('a sink that fails on a quiet topic is tried again', async () => {
    const onClose = vi.fn().mockRejectedValueOnce(new Error('down'));
    const { counter } = counterWith({ onClose });
    await counter.addBatch(0, messagesOf([eventAt(0)]));
    await vi.advanceTimersByTimeAsync(2 * MINUTE);
    expect([offsetsOf(counter), counter.warnings]).toEqual(['0@1', [expect.stringMatching(/tried again: down/)]]);
  });

  test('an event from a fast clock closes nothing, and holds its offset only until the next close', async () => {
    const { counter, closed } = counterWith();
    await counter.addBatch(0, messagesOf([eventAt(0)]));
    await counter.addBatch(0, messagesOf([eventAt(1120 * MINUTE, 'fast'), eventAt(1, 'bob')], 1));
    expect([closed, Math.round(counter.estimate())]).toEqual([[], 2]);
    await counter.addBatch(0, messagesOf([eventAt(MINUTE)], 3));
    expect([closed, offsetsOf(counter), counter.ahead]).toEqual([['0: 2', '1120: 1'], '0@3', 0]);
  });

  test('a stream whose clock is always fast closes its windows by the wall clock', async () => {
    const { counter, closed } = counterWith();
    for (const i of range(130)) {
      await counter.addBatch(0, messagesOf([eventAt(Date.now() - START + 5000, `u${i}`)], i));
      await vi.advanceTimersByTimeAsync(1000);
    }
    expect(closed).toEqual(['1000: 55', '1001: 60']);
  });
});

describe('partitions', () => {
  const passing = messagesOf([eventAt(0), eventAt(MINUTE)]);

  test('one that is silent or taken away is no longer waited for, even if no batch follows', async () => {
    const [idle, revoked] = [counterWith({ partitions: [0, 1], idleMs: 300 }), counterWith({ partitions: [0, 1] })];
    for (const { counter } of [idle, revoked]) await counter.addBatch(0, passing);
    await vi.waitUntil(() => idle.closed.length > 1, 5000);
    expect([idle.closed, revoked.closed]).toEqual([['0: 1', '1: 1'], []]);
    revoked.counter.assign([0]);
    await vi.waitUntil(() => offsetsOf(revoked.counter) === '0@1');
    await expect(revoked.counter.addBatch(1, passing)).rejects.toEqual(refusal('INVALID_VALUE', /assigned, \[0\]/));
  });

  test('a slow onClose makes none of them idle', async () => {
    const onClose = vi.fn(({ start }) => start === START && setTimeout(700));
    const { counter } = counterWith({ partitions: [0, 1], idleMs: 500, onClose });
    await counter.addBatch(1, passing);
    await counter.addBatch(0, passing);
    await counter.addBatch(0, messagesOf([eventAt(9 * MINUTE)], 2));
    expect(onClose).toHaveBeenCalledOnce();
  });

  test('a stuck one is named when too many windows wait for it, and can still catch up', async () => {
    const { counter, closed } = counterWith({ partitions: [0, 7] });
    const minutes = (first) =>
      messagesOf(
        range(2500, first).map((i) => eventAt(i * MINUTE)),
        first,
      );
    await counter.addBatch(7, passing);
    for (const first of [0, 2500, 5000, 7500]) await counter.addBatch(0, minutes(first));
    await expect(counter.addBatch(0, minutes(10_000))).rejects.toEqual(
      refusal('LIMIT', /more than 10000 windows .* partition 7, which is at 2026-01-05T00:01/),
    );
    await counter.addBatch(7, messagesOf([eventAt(20_000 * MINUTE)], 2));
    await counter.addBatch(0, minutes(10_000));
    expect(closed).toHaveLength(12_499);
  });
});

test('mistakes are refused', async () => {
  const create = (options) => () => new StreamCounter({ ...QUESTION, windowMs: MINUTE, ...options });
  for (const [options, message] of [
    [{ column: undefined }, /what to count/],
    [{ columns: 'user' }, /unknown option "columns"/],
    [{ windowMs: undefined }, /windowMs/],
    [{ stepMs: 7000 }, /multiple of stepMs/],
    [{ idleMs: 0 }, /idleMs/],
    [{ onClose: 1 }, /onClose/],
    [{ time: 'items[].ts' }, /is a list/],
    [{ time: undefined, timeFormat: '%d' }, /timeFormat/],
    [{ into: 'x', windowMs: 5 * MINUTE }, /a minute, an hour or a day/],
    [{ into: 'x', stepMs: 1000 }, /no shorter step/],
    [{ s3: {} }, /s3 is for/],
  ])
    expectRefusal(create(options), 'INVALID_OPTION', message);
  const { counter } = counterWith({ by: undefined, onClose: () => counter.flush() });
  for (const action of [
    () => counter.top(1),
    () => counter.estimate('/'),
    () => counter.assign([-1]),
    () => counter.assign(0),
  ])
    expectRefusal(action, 'INVALID_VALUE');
  for (const [partition, messages] of [
    ['0', []],
    [0, {}],
    [0, [null]],
    [0, [{ offset: 0 }]],
    [0, [{ offset: 0, value: eventAt(0) }]],
  ])
    await expect(counter.addBatch(partition, messages)).rejects.toEqual(refusal('INVALID_VALUE'));
  await expect(counter.addBatch(0, messagesOf([eventAt(0), eventAt(MINUTE)]))).rejects.toThrow(
    /onClose cannot call it/,
  );
  expect(inspect(counter)).toMatch(/^StreamCounter .*offset: '0'/s);
});

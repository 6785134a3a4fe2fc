// StreamCounter against a model that keeps every window's events in a Set.
import { setImmediate } from 'node:timers/promises';
import { SketchMap } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { afterEach, expect, test, vi } from 'vitest';
import { Random, range, scratch, sha } from '../support';
import { digestOf, Model, mapOf } from '../window/model';
import { bytesOf, logsOf, MINUTE, messagesOf, QUESTION } from './support';

const file = scratch();
afterEach(() => vi.useRealTimers());

const SHAPES = [
  { windowMs: MINUTE, stepMs: MINUTE, latenessMs: 0 },
  { windowMs: MINUTE, stepMs: MINUTE, latenessMs: 20_000 },
  { windowMs: 3 * MINUTE, stepMs: MINUTE / 2, latenessMs: 45_000 },
];

const plain = ({ ts, user, page }) => ({ time: Date.parse(ts), value: user, key: page });

test.each(SHAPES)('one consumer closes, drops and commits as the model does, with %o', async (shape) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  let [dropped, idled] = [0, 0];
  for (let seed = 0; seed < 25; seed++) {
    const random = new Random(seed);
    const idleMs = seed % 2 === 0 ? undefined : 3_600_000;
    const logs = logsOf(random, 1 + random.below(4), 400, 90_000);
    const [closed, model] = [[], new Model(shape)];
    const onClose = (window) => closed.push(digestOf(window));
    const counter = new StreamCounter({ ...QUESTION, ...shape, idleMs, partitions: [...logs.keys()], onClose });
    const states = logs.map(() => ({ next: 0, time: -Infinity, heardAt: performance.now(), taken: [] }));
    while (states.some(({ next }, i) => next < logs[i].length)) {
      // The first lags.
      const id = Math.max(random.below(logs.length), random.below(logs.length));
      const state = states[id];
      const batch = logs[id].slice(state.next, state.next + 1 + random.below(30));
      if (batch.length === 0) continue;
      vi.advanceTimersByTime(random.below(1_000_000));
      state.heardAt = performance.now();
      const waited = states.filter(({ heardAt }) => performance.now() - heardAt < (idleMs ?? Infinity));
      idled += states.length - waited.length;
      const advance = () => model.advance(Math.min(...waited.map(({ time }) => time)));
      advance();
      await counter.addBatch(id, messagesOf(batch, state.next));
      for (const event of batch.map(plain)) {
        if (model.take(event)) state.taken.push({ offset: state.next, end: model.endsOf(event.time).at(-1) });
        else model.dropped++;
        state.next++;
        state.time = Math.max(state.time, event.time);
        advance();
      }
      const safe = ({ taken, next }) => taken.find(({ end }) => !model.isClosed(end))?.offset ?? next;
      expect(counter.offsets).toEqual(
        states.flatMap((one, partition) => (one.next === 0 ? [] : { partition, offset: String(safe(one)) })),
      );
      expect([closed.length, counter.dropped]).toEqual([model.closed.length, model.dropped]);
    }
    const latest = Math.max(...model.events.map(({ time }) => time));
    const current = model.events.filter(({ time }) => time >= model.endsOf(latest)[0] - shape.windowMs);
    await counter.flush();
    model.flush();
    expect(closed).toEqual(model.closed.map(({ events, ...times }) => digestOf({ ...times, groups: mapOf(events) })));
    expect(counter.top(9)).toEqual(mapOf(current).top(9));
    dropped += model.dropped;
  }
  expect(Math.min(dropped, idled)).toBeGreaterThan(20);
});

/** Consumers of one group, which crash, fail, flush, hear messages twice and lose partitions, until all is committed. */
async function consume(random, logs, create) {
  const committed = logs.map(() => 0);
  const start = () => ({ isDead: false, positions: new Map() });
  const consumers = range(3).map(start);
  for (const consumer of consumers) consumer.counter = create(consumer);
  const commit = ({ counter }) => {
    for (const { partition, offset } of counter.offsets) committed[partition] = Number(offset);
  };
  function rebalance() {
    const owners = logs.map(() => random.below(consumers.length));
    for (const [i, consumer] of consumers.entries()) {
      const own = [...logs.keys()].filter((id) => owners[id] === i);
      const isEager = random.below(2) === 0;
      if (isEager) consumer.counter.assign([]);
      consumer.counter.assign(own);
      consumer.positions = new Map(
        own.map((id) => [id, (isEager ? undefined : consumer.positions.get(id)) ?? committed[id]]),
      );
    }
  }
  const ignoreOurs = (error) => (error.message === 'the sink is down' ? undefined : Promise.reject(error));
  const pending = [];
  rebalance();
  for (let turn = 0; committed.some((offset, id) => offset < logs[id].length); turn++) {
    const [i, chance] = [random.below(consumers.length), turn < 600 ? random.below(60) : 3 + random.below(20)];
    const { counter, positions } = consumers[i];
    const id = [...positions.keys()][random.below(positions.size || 1)];
    if (chance === 0) {
      consumers[i].isDead = true;
      consumers[i] = start();
      consumers[i].counter = create(consumers[i]);
    }
    if (chance <= 1) rebalance();
    else if (chance === 2 && id !== undefined) positions.set(id, committed[id]);
    else if (chance === 3) pending.push(counter.flush().catch(ignoreOurs));
    else if (chance < 12) commit(consumers[i]);
    else if (chance < 15) await Promise.all(pending.splice(0));
    else if (chance < 18) await setImmediate();
    else if (id !== undefined) {
      const batch = logs[id].slice(positions.get(id), positions.get(id) + random.below(40));
      pending.push(counter.addBatch(id, messagesOf(batch, positions.get(id))).catch(ignoreOurs));
      positions.set(id, positions.get(id) + batch.length);
    }
  }
  // What was committed must be enough, so nothing more is heard from them.
  for (const consumer of consumers) consumer.isDead = true;
  await Promise.all(pending);
  return consumers.reduce((sum, { counter }) => sum + counter.dropped, 0);
}

test.each(SHAPES)('through crashes and rebalances, the merged windows have every event, with %o', async (shape) => {
  let repeats = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const logs = logsOf(random, 4, 500, shape.latenessMs + 1);
    const merged = new Map();
    const create = (consumer) =>
      new StreamCounter({
        ...{ ...QUESTION, ...shape },
        async onClose({ end, groups }) {
          if (random.below(3) === 0) await setImmediate();
          if (consumer.isDead || random.below(30) === 0) throw groups.clear() && new Error('the sink is down');
          repeats += merged.has(end);
          merged.set(end, (merged.get(end) ?? new SketchMap()).merge(groups));
        },
      });
    const quiet = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    expect(await consume(random, logs, create)).toBe(0);
    quiet.mockRestore();
    const model = new Model(shape);
    for (const event of logs.flat()) model.take(plain(event));
    expect(new Map([...merged].map(([end, map]) => [end, sha(map.toBuffer())]))).toEqual(
      new Map([...model.open].map(([end, events]) => [end, sha(mapOf([...events]).toBuffer())])),
    );
  }
  expect(repeats).toBeGreaterThan(100);
});

test.each([1, 2])('and so does the roll-up that they all write, with seed %d', async (seed) => {
  const [random, into] = [new Random(seed), file(`shared-${seed}`)];
  const logs = logsOf(random, 4, 600, 20_001);
  await consume(random, logs, () => new StreamCounter({ ...QUESTION, ...SHAPES[1], into }));
  const by = ['ts:minute', 'page'];
  expect(await bytesOf(into, { by })).toEqual(await bytesOf(logs.flat(), { columns: 'user', by }));
});

// StreamCounter against a model that keeps every window's events in a Set.
import { setImmediate } from 'node:timers/promises';
import { SketchMap } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Random, range, scratch, sha } from '../support';
import { Model, mapOf } from '../window/model';
import { bytesOf, eventAt, logsOf, MINUTE, messagesOf, QUESTION, START } from './support';

const file = scratch();
afterEach(() => vi.useRealTimers());

const NOW = START + 10_000 * MINUTE;

const SHAPES = [
  { windowMs: MINUTE, stepMs: MINUTE, latenessMs: 0 },
  { windowMs: MINUTE, stepMs: MINUTE, latenessMs: 20_000 },
  { windowMs: 3 * MINUTE, stepMs: MINUTE / 2, latenessMs: 45_000 },
];

const plain = ({ ts, user, page }) => ({ time: Date.parse(ts), value: user, key: page });

const bytesByEnd = (pairs) => new Map([...pairs].map(([end, map]) => [end, sha(map.toBuffer())]));

function expectedWindows(shape, events) {
  const model = new Model(shape);
  for (const event of events) model.take(plain(event));
  return bytesByEnd([...model.open].map(([end, own]) => [end, mapOf([...own])]));
}

const ORDERS = {
  'in order': (random) => logsOf(random, 1 + random.below(4), 300, 1),
  'with jitter': (random) => logsOf(random, 1 + random.below(4), 300, 90_000),
  reversed: (random) => logsOf(random, 1 + random.below(4), 300, 1).map((log) => log.reverse()),
  'with fast clocks': (random) =>
    logsOf(random, 1 + random.below(4), 300, 5000).map((log) =>
      log.map((event) => (random.below(40) > 0 ? event : eventAt(NOW - START + random.below(7_200_000), event.user))),
    ),
};

describe.each(SHAPES)('with %o', (shape) => {
  test.each(Object.keys(ORDERS))(
    'no offset passes an event %s until the sink has it in all its windows',
    async (order) => {
      vi.useFakeTimers({ toFake: ['performance', 'Date'], now: NOW });
      let repeats = 0;
      for (let seed = 0; seed < 12; seed++) {
        const random = new Random(seed);
        // Each event has a key of its own, so that the sink knows which it has had.
        const logs = ORDERS[order](random).map((log, id) => log.map((event, i) => ({ ...event, page: `${id} ${i}` })));
        const merged = new Map();
        const onClose = ({ end, groups }) => {
          repeats += merged.has(end);
          merged.set(end, (merged.get(end) ?? new SketchMap()).merge(groups));
        };
        const counter = new StreamCounter({ ...QUESTION, ...shape, partitions: [...logs.keys()], onClose });
        const isStored = ({ ts, page }) =>
          new Model(shape).endsOf(Date.parse(ts)).every((end) => merged.get(end)?.has(page));
        const given = logs.map(() => 0);
        while (given.some((count, id) => count < logs[id].length)) {
          // The first partition lags, and with an odd seed it often falls idle.
          const id = Math.max(random.below(logs.length), random.below(logs.length));
          const batch = logs[id].slice(given[id], given[id] + 1 + random.below(30));
          vi.advanceTimersByTime(random.below(seed % 2 === 0 ? 10 : 40_000));
          await counter.addBatch(id, messagesOf(batch, given[id]));
          given[id] += batch.length;
          for (const { partition, offset } of counter.offsets) {
            const firstUnstored = logs[partition].slice(0, given[partition]).findIndex((event) => !isStored(event));
            expect(Number(offset)).toBe(firstUnstored < 0 ? given[partition] : firstUnstored);
          }
        }
        await counter.flush();
        expect(bytesByEnd(merged)).toEqual(expectedWindows(shape, logs.flat()));
        if (order === 'in order' && seed % 2 === 0) expect(repeats).toBe(0);
        if (order === 'in order') repeats = 0;
      }
      if (order === 'with jitter') expect(repeats).toBeGreaterThan(10);
    },
  );

  test('reads cover the window of the latest event', async () => {
    for (let seed = 0; seed < 12; seed++) {
      const [log] = logsOf(new Random(seed), 1, 300, 90_000);
      const counter = new StreamCounter({ ...QUESTION, ...shape });
      for (let i = 0; i < log.length; i += 7) await counter.addBatch(0, messagesOf(log.slice(i, i + 7), i));
      const model = new Model(shape);
      for (const event of log) model.add(plain(event));
      expect(counter.top(9)).toEqual(mapOf(model.current()).top(9));
    }
  });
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
}

test.each(SHAPES)('through crashes and rebalances, the merged windows have every event, with %o', async (shape) => {
  let repeats = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const logs = logsOf(random, 4, 500, 90_000);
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
    await consume(random, logs, create);
    quiet.mockRestore();
    expect(bytesByEnd(merged)).toEqual(expectedWindows(shape, logs.flat()));
  }
  expect(repeats).toBeGreaterThan(100);
});

test.each([1, 2])('and so does the roll-up that they all write, with seed %d', async (seed) => {
  const [random, into] = [new Random(seed), file(`shared-${seed}`)];
  const logs = logsOf(random, 4, 600, 90_000);
  await consume(random, logs, () => new StreamCounter({ ...QUESTION, ...SHAPES[0], into }));
  const by = ['ts:minute', 'page'];
  expect(await bytesOf(into, { by })).toEqual(await bytesOf(logs.flat(), { columns: 'user', by }));
});

// The roll-up's protocol, with its real code, under a scheduler that interleaves, pauses and kills runs, streams, recounts,
// drops, compactions and readers at every call to the store. SIMULATION_SEEDS=FIRST..END runs other seeds.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { Stores } from '../../../lib/scan/stores';
import { Random, range } from '../../support';
import { currentActor, Scheduler } from './scheduler';
import { Memory, SimulatedStore } from './store';
import { World } from './world';

const [FIRST, END] = (process.env.SIMULATION_SEEDS ?? '0..50').split('..').map(Number);
// In the first, a recount comes upon a replacement outside its inputs. In the second, a file is renamed during a conflict.
const RARE_SEEDS = [5040, 5631];
const SEEDS = [...new Set([...range(END - FIRST, FIRST), ...RARE_SEEDS])];

const ACTIONS = {
  run: 7,
  read: 6,
  stream: 2,
  recount: 3,
  drop: 1,
  addFile: 3,
  append: 3,
  correct: 3,
  rename: 1,
  compactFiles: 1,
  expire: 1,
  loseIndex: 1,
};
const WEIGHTED_ACTIONS = Object.entries(ACTIONS).flatMap(([action, weight]) => Array(weight).fill(action));
const ACTIONS_PER_SEED = 30;
const MOST_ACTORS = 5;

let world = null;

beforeAll(() => {
  vi.spyOn(Stores.prototype, 'storeOf').mockImplementation((path) => ({
    store: new SimulatedStore(world.memory, currentActor.getStore()),
    path,
  }));
  vi.spyOn(crypto, 'randomUUID').mockImplementation(() => String(world.names++));
});

async function alone(actor) {
  actor.isMortal = false;
  await world.scheduler.drain();
  return actor;
}

async function createWorld(seed, storeOptions, rates) {
  const random = new Random(seed);
  const scheduler = new Scheduler(random, rates(random));
  const settings = { bucket: seed % 2 ? 'hour' : 'day', onRewrite: seed % 3 ? 'recount' : 'stop' };
  world = new World(scheduler, new Memory(storeOptions), settings);
  if (seed % 5 === 4) world.addVersion1Part();
  for (const _ of range(3)) world.addFile();
  if (seed % 5 < 4 || seed % 10 === 4) await alone(world.run());
}

/** Once all is quiet, one more run must leave exactly the files' values, and no dropped row in any part. */
async function checkAtRest() {
  const { scheduler, model } = world;
  if (!scheduler.hasKilled) scheduler.failures.push(...(await world.findDroppedInBytes()));
  await alone(world.read());
  model.recountsByItself = true;
  await alone(world.run({ onRewrite: 'recount' }));
  const { tokens } = await alone(world.read());
  for (const fact of model.facts.filter(({ origin, period }) => origin === 'file' && !model.gapped.has(period))) {
    const isExpected = fact.correctedAt === Infinity;
    const mayBeDropped = model.drops.some(({ matches }) => matches(fact));
    if (!mayBeDropped && tokens?.has(fact.token) !== isExpected)
      scheduler.failures.push(`at rest, ${fact.user} should be ${isExpected ? 'counted' : 'gone'}`);
  }
  for (const drop of model.drops) await alone(world.startDrop(drop));
  scheduler.failures.push(...(await world.findDroppedInBytes()));
}

/** Returns what went wrong. */
async function simulate(seed, storeOptions) {
  await createWorld(seed, storeOptions, (random) => ({
    switch: [0.02, 0.1, 0.5][random.below(3)],
    pause: 0.01,
    kill: seed % 4 === 0 ? 0 : 0.003,
  }));
  const { scheduler, random } = world;
  for (const _ of range(ACTIONS_PER_SEED)) {
    const action = world.pick(WEIGHTED_ACTIONS);
    world[action]();
    for (let steps = random.below(40); steps > 0 || scheduler.actors.length >= MOST_ACTORS; steps--)
      await scheduler.step();
  }
  await scheduler.drain();
  await checkAtRest();
  return scheduler.failures;
}

describe.each([
  ['in order, as on S3', true],
  ['in any order, as on a disk', false],
])('with listings %s', (_, isOrdered) => {
  const seen = new Set();

  test.for(SEEDS)('the four invariants hold: seed %d', async (seed) => {
    const failures = await simulate(seed, { isOrdered });
    for (const what of world.seen.keys()) seen.add(what);
    if (world.scheduler.hasKilled) seen.add('a kill');
    expect(failures, failures.length > 0 ? world.scheduler.log.join('\n') : '').toEqual([]);
  });

  test('those seeds came upon every kind of event', () => {
    expect([...seen].sort()).toEqual([
      'a drop that removed rows',
      'a kill',
      'a recount that removed values',
      'a run that left the choice to the user',
    ]);
  });

  test('without the conditional create they do not', async () => {
    const failures = [];
    for (let seed = 0; seed < 300 && failures.length === 0; seed++)
      failures.push(...(await simulate(seed, { isOrdered, hasCreate: false })));
    expect(failures[0]).toMatch(/: (lost|corrected, and still counted:) u\d+/);
  });

  test.for(range(4))('a reader finishes while streams and runs never stop: seed %d', async (seed) => {
    await createWorld(seed, { isOrdered }, () => ({ switch: 0.5, pause: 0, kill: 0 }));
    for (const _ of range(20)) world.addFile();
    await alone(world.run());
    const { scheduler } = world;
    let isOver = false;
    for (const _ of range(2)) world.stream(() => !isOver);
    let run = world.run();
    for (const _ of range(3)) {
      const reader = world.read();
      for (let steps = 0; !reader.isDone && steps < 20_000; steps++) {
        if (run.isDone) {
          world.append();
          run = world.run();
        }
        await scheduler.step();
      }
      expect(reader.isDone).toBe(true);
    }
    isOver = true;
    await scheduler.drain();
    expect(scheduler.failures).toEqual([]);
  });
});

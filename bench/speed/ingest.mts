// Values one at a time, beside other libraries.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { HyperLogLog as Hyperlolo } from 'hyperlolo';
import { SketchMap, type SketchType } from 'nuniq';
import { emptySketch } from '../support/simulate.mts';
import { times } from '../support/statistics.mts';
import { flat, uuids } from './data.mts';
import type { Case, Contest } from './measure.mts';

const COUNT = 1_000_000;
const lite = createRequire(import.meta.url)('hyperloglog-lite');

const bloomFilters = createRequire(import.meta.url)('bloom-filters');

const hyperlolo = (): Hyperlolo => new Hyperlolo({ hasherId: 'jenkins32', precision: 12 });

const PEERS = {
  hyperlolo(values: string[]): number {
    const peer = hyperlolo();
    for (let i = 0; i < values.length; i++) peer.add(values[i]);
    return peer.count();
  },
  'hyperloglog-lite'(values: string[]): number {
    const peer = lite(12);
    for (let i = 0; i < values.length; i++) peer.add(lite.hash(values[i]));
    return peer.count();
  },
  'bloom-filters'(values: string[]): number {
    const peer = new bloomFilters.HyperLogLog(4096);
    for (let i = 0; i < values.length; i++) peer.update(values[i]);
    return peer.count();
  },
  'an exact `Set`': (values: unknown[]): number => new Set(values).size,
};

function adding<T extends string | number>(
  sketch: SketchType,
  values: T[],
  peer: (values: T[]) => unknown,
  precision = 12,
): Contest {
  const ours = (): number => {
    const counter = emptySketch({ sketch, precision });
    for (let i = 0; i < values.length; i++) counter.add(values[i]);
    return counter.estimate();
  };
  return { ours, theirs: () => peer(values), each: values.length, truth: new Set(values).size, pairs: 9 };
}

const STRINGS: Record<string, () => string[]> = {
  '12-byte strings': () => flat(times(COUNT, (i) => `user-${String(i).padStart(7, '0')}`)),
  '200-byte strings': () => flat(uuids(COUNT).map((id) => id.padStart(200, 'https://example.com/path/'))),
  'accented strings': () => flat(times(COUNT, (i) => `Zoë Müller-Lefèvre ${i}`)),
  'Japanese strings': () => flat(times(COUNT, (i) => `東京都千代田区丸の内${i}番地`)),
  'mostly duplicates: 1,000 UUIDs': () => flat(uuids(1000).flatMap((_, __, all) => all)),
};

function inTurn(sketch: SketchType): Contest {
  const values = uuids(COUNT);
  const ours = (): number => {
    const sketches = times(1000, () => emptySketch({ sketch, precision: 12 }));
    for (let i = 0; i < COUNT; i++) sketches[i % 1000].add(values[i]);
    return sketches[0].estimate();
  };
  const theirs = (): number => {
    const peers = times(1000, hyperlolo);
    for (let i = 0; i < COUNT; i++) peers[i % 1000].add(values[i]);
    return peers[0].count();
  };
  return { ours, theirs, each: COUNT, truth: COUNT / 1000, pairs: 9 };
}

function keyed(sketch: SketchType): Contest {
  // Five rounds, each of which visits every key once in a scattered order.
  const keys = flat(times(5 * COUNT, (i) => `/page/${(i * 7919) % COUNT}`));
  const values = flat(times(5 * COUNT, (i) => `user-${i}`));
  const ours = (): number => {
    const map = new SketchMap({ sketch });
    for (let i = 0; i < values.length; i++) map.add(keys[i], values[i]);
    return map.estimate(keys[0]);
  };
  const theirs = (): number | undefined => {
    const map = new Map<string, Set<string>>();
    for (let i = 0; i < values.length; i++) {
      const set = map.get(keys[i]);
      if (set === undefined) map.set(keys[i], new Set<string>().add(values[i]));
      else set.add(values[i]);
    }
    return map.get(keys[0])?.size;
  };
  return { ours, theirs, each: values.length, pairs: 5 };
}

function fewKeys(sketch: SketchType): Contest {
  const values = uuids(COUNT);
  const keys = flat(times(COUNT, (i) => `/page/${(i * 7919) % 1000}`));
  const ours = (): number => {
    const map = new SketchMap({ sketch });
    for (let i = 0; i < COUNT; i++) map.add(keys[i], values[i]);
    return map.estimate(keys[0]);
  };
  return { ours, theirs: adding(sketch, values, PEERS.hyperlolo, 14).ours, each: COUNT, pairs: 9 };
}

async function besideRedis(sketch: SketchType, folder: string): Promise<Contest | undefined> {
  if (spawnSync('redis-server', ['--version']).status !== 0) return undefined;
  const path = join(folder, 'redis.sock');
  const server = spawn('redis-server', ['--port', '0', '--unixsocket', path, '--save', '']);
  for (let log = ''; !/ready to accept/i.test(log); ) log += await once(server.stdout, 'data');
  const redis = new (await import('ioredis')).Redis({ path });
  const pipelined = async (values: string[]): Promise<number> => {
    const pipeline = redis.pipeline().del('key');
    for (let i = 0; i < values.length; i += 1000) pipeline.pfadd('key', ...values.slice(i, i + 1000));
    await pipeline.exec();
    return redis.pfcount('key');
  };
  const cleanUp = (): void => {
    redis.disconnect();
    server.kill();
  };
  return { ...adding(sketch, uuids(COUNT), pipelined, 14), cleanUp };
}

const UUIDS = '`add`, a million UUIDs, precision 12';

export const ingestCases: Case[] = [
  {
    work: UUIDS,
    baseline: 'hyperlolo',
    target: 4,
    prepare: (sketch) => adding(sketch, uuids(COUNT), PEERS.hyperlolo),
  },
  {
    work: '`SketchMap.add`, a million keys of 5 values',
    baseline: 'a `Map` of `Set`s',
    target: 2,
    prepare: keyed,
  },
  {
    work: '`SketchMap.add`, a million UUIDs over 1,000 keys',
    baseline: 'a plain `add`',
    target: 1 / 3.5,
    prepare: fewKeys,
  },
  ...(['hyperloglog-lite', 'an exact `Set`'] as const).map(
    (baseline): Case => ({
      work: UUIDS,
      baseline,
      prepare: (sketch) => adding(sketch, uuids(COUNT), PEERS[baseline]),
    }),
  ),
  {
    work: UUIDS,
    baseline: 'bloom-filters, on 20,000 of them',
    prepare(sketch) {
      const few = uuids(20_000);
      const { ours, each } = adding(sketch, uuids(COUNT), PEERS.hyperlolo);
      return { ours, each, theirs: () => PEERS['bloom-filters'](few), theirsEach: few.length, pairs: 5 };
    },
  },
  ...Object.entries(STRINGS).map(
    ([name, make]): Case => ({
      work: `\`add\`, ${name}`,
      baseline: 'hyperlolo',
      target: 1.3,
      prepare: (sketch) => adding(sketch, make(), PEERS.hyperlolo),
    }),
  ),
  {
    work: '`add`, mostly duplicates: 1,000 UUIDs',
    baseline: 'an exact `Set`',
    prepare: (sketch) => adding(sketch, STRINGS['mostly duplicates: 1,000 UUIDs'](), PEERS['an exact `Set`']),
  },
  {
    work: '`add`, numbers one at a time',
    baseline: 'an exact `Set`',
    prepare: (sketch) =>
      adding(
        sketch,
        times(COUNT, (i) => 7 * i),
        PEERS['an exact `Set`'],
      ),
  },
  { work: '`add`, a thousand sketches in turn', baseline: 'hyperlolo', prepare: inTurn },
  ...[18, 22].map(
    (precision): Case => ({
      work: `\`add\`, UUIDs, precision ${precision}`,
      baseline: 'hyperlolo at 12',
      prepare: (sketch) => adding(sketch, uuids(COUNT), PEERS.hyperlolo, precision),
    }),
  ),
  ...['portable'].map(
    (kernel): Case => ({
      work: `\`add\`, UUIDs, ${kernel} kernel`,
      baseline: 'hyperlolo',
      kernel,
      prepare: (sketch) => adding(sketch, uuids(COUNT), PEERS.hyperlolo),
    }),
  ),
  {
    work: '`add`, UUIDs, precision 14',
    baseline: 'PFADD of 1,000 at a time, pipelined',
    prepare: besideRedis,
  },
];

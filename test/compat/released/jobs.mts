import type * as nuniq from 'nuniq';
import { scan } from 'nuniq';
import type * as bullmq from 'nuniq/bullmq';
import { scanDistributed } from 'nuniq/bullmq';
import type { Maybe, Value } from './probes.mts';
import { a, includes, is, takes } from './probes.mts';

type Key = string | readonly string[];
includes<nuniq.Key, Key>();
const [map, window, key] = [a<nuniq.SketchMap>(), a<nuniq.WindowMap>(), a<Key>()];
is<nuniq.SketchMap>()(map.add(key, a<Value>()).addHash(key, 1n).addSketch(key, a<nuniq.SketchOrBytes>()));
is<nuniq.SketchMap>()(map.addAll(a<Iterable<Key>>(), a<Iterable<Value>>()).regroup(a<(key: string) => Maybe<Key>>()));
is<nuniq.WindowMap>()(window.add(key, a<Value>(), 0).addHash(key, 1n, 0));
is<boolean>()(map.delete(key));
for (const keyed of [map, window]) {
  is<number>()(keyed.estimate(key));
  is<boolean>()(keyed.has(key));
  is<Maybe<nuniq.AnySketch>>()(keyed.get(key));
}

// The result follows the options, however they were put together.
const common = a<nuniq.ScanOptions>();
const daily = { columns: 'user', by: [{ column: 'ts', bucket: 'day' }, 'country'] } as const;
is<nuniq.SketchMap>()((await scan('', { ...common, by: 'page' })).columns[0].groups);
is<nuniq.SketchMap>()((await scan('', daily)).columns[0].groups);
is<nuniq.SketchMap>()((await scanDistributed('', { ...daily, redis: '' })).columns[0].groups);
is<nuniq.AnySketch>()((await scan('', { columns: 'user' })).columns[0].sketch);

type Texts = Maybe<string | readonly string[]>;
type Job = { integers?: Maybe<boolean>; strict?: Maybe<boolean>; nulls?: Texts; include?: Texts; exclude?: Texts };
takes<nuniq.ScanOptions, Job>();
takes<bullmq.DistributedScanOptions, Job & { redis: string }>();

import type * as nuniq from 'nuniq';
import type * as interop from 'nuniq/interop';
import { fromBigQuery, fromTrino, toBigQuery, toTrino } from 'nuniq/interop';
import type { Maybe } from './probes.mts';
import { a, includes, is, takes } from './probes.mts';

type System = 'redis' | 'postgres' | 'datasketches' | 'bigquery' | 'trino';
includes<nuniq.SketchSystem, System>();
takes<nuniq.ScanOptions, { from?: Maybe<System> }>();
takes<nuniq.RollUpOptions, { into: string; union?: Maybe<string>; from?: Maybe<System> }>();
takes<interop.BigQueryOptions, { type: 'int64' | 'string' | 'bytes' }>();
is<nuniq.HyperLogLog[]>()([fromBigQuery(a<Uint8Array | string>()), fromTrino(a<Uint8Array | string>())]);
is<Buffer[]>()([toBigQuery(a<nuniq.SketchOrBytes>(), { type: 'int64' }), toTrino(a<nuniq.SketchOrBytes>())]);

import type * as nuniq from 'nuniq';
import { overlapMatrix, overlapMatrixAsync, rollUp, scan, venn, vennAsync } from 'nuniq';
import type * as bullmq from 'nuniq/bullmq';
import { rollUpDistributed } from 'nuniq/bullmq';
import type { Bounds, Maybe, Paths, Reading } from './probes.mts';
import { a, is, takes } from './probes.mts';

type Update = Reading & { into: string | URL; replace?: Maybe<string | readonly string[]>; force?: Maybe<boolean> };
type Report = {
  filesRead: number;
  filesSkipped: number;
  rows: number;
  badRows: number;
  periodsWritten: string[];
  warnings: string[];
};
takes<nuniq.RollUpOptions, Update>();
takes<bullmq.DistributedRollUpOptions, Update & { redis: string; shardBytes?: Maybe<number> }>();
is<Report>()(a<nuniq.RollUpResult>());
is<Report>()(await rollUp(a<nuniq.ScanInput>(), a<Update>()));
is<Report>()(await rollUpDistributed(a<Paths>(), { into: '', redis: '' }));

type Series = {
  rolling?: Maybe<number | 'all'>;
  new?: Maybe<boolean>;
  totals?: Maybe<boolean>;
  confidence?: Maybe<number>;
};
takes<nuniq.ScanOptions, Series>();
const [column] = (await scan('', { by: 'ts:day', new: true })).columns;
is<Maybe<nuniq.SketchMap>>()(column.totals);
is<Maybe<Map<string, Bounds & { estimate: number }>>>()(column.new);

for (const sets of [venn(column.groups), await vennAsync(column.groups)])
  is<number>()(sets.estimate(({ view, buy }) => view && !buy));
is<nuniq.Overlap[][]>()(overlapMatrix(column.groups));
is<nuniq.Overlap[][]>()(await overlapMatrixAsync(column.groups));

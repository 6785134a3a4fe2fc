import type * as nuniq from 'nuniq';
import { dropFromRollUp } from 'nuniq';
import type * as bullmq from 'nuniq/bullmq';
import type { Maybe } from './probes.mts';
import { a, is, takes } from './probes.mts';

type Policy = { into: string; onRewrite?: Maybe<'stop' | 'recount' | 'keep'> };
takes<nuniq.RollUpOptions, Policy>();
takes<bullmq.DistributedRollUpOptions, Policy & { redis: string }>();
is<{
  droppedRows: number;
  recounts: { period: string; column: string; before: Maybe<number>; after: number }[];
  keepsLiveCounts: boolean;
}>()(a<nuniq.RollUpResult>());

type Drop = {
  where: nuniq.ScanFilter | readonly nuniq.ScanFilter[];
  dryRun?: Maybe<boolean>;
  s3?: Maybe<nuniq.S3Options>;
  threads?: Maybe<number>;
  signal?: Maybe<AbortSignal>;
};
takes<nuniq.DropOptions, Drop>();
is<{ rows: number; periods: string[] }>()(a<nuniq.DropResult>());
is<nuniq.DropResult>()(await dropFromRollUp(a<string | URL>(), a<Drop>()));

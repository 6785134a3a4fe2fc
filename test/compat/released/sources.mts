import type * as nuniq from 'nuniq';
import { scan } from 'nuniq';
import type * as bullmq from 'nuniq/bullmq';
import type { Maybe } from './probes.mts';
import { a, includes, is, takes } from './probes.mts';

type Source = string | URL | Blob | Uint8Array | ArrayBuffer;
includes<nuniq.ScanInput, Source | readonly Source[]>();
is<nuniq.AnySketch>()((await scan(a<Source[]>())).columns[0].sketch);

type Credentials = {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: Maybe<string>;
  expiration?: Maybe<Date>;
};
type S3 = {
  endpoint?: Maybe<string>;
  region?: Maybe<string>;
  credentials?: Maybe<Credentials | (() => Credentials | Promise<Credentials>)>;
};
type Access = { headers?: Maybe<Record<string, string>>; s3?: Maybe<S3> };
takes<nuniq.S3Credentials, Credentials>();
takes<nuniq.S3Options, S3>();
takes<nuniq.ScanOptions, Access>();
takes<bullmq.DistributedScanOptions, Access & { redis: string }>();
takes<bullmq.WorkerOptions, Access & { redis: string; root: string }>();

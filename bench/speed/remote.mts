// Scans of a bucket, beside only fetching its objects. It is given the server's script, and prints its figures as JSON.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { parquetMetadata } from 'hyparquet';
import { scan } from 'nuniq';
import { median, times } from '../support/statistics.mts';
import { filesOf, type Shape } from './events.mts';
import { measure, type Outcome } from './measure.mts';

export interface RemoteOutcome {
  speeds: (Outcome & { work: string; baseline: string; target: number })[];
  bytes: { work: string; needed: number; fetched: number; requests: number }[];
  memory: { work: string; once: number; tenfold: number }[];
}

const server = spawn(process.execPath, [process.argv[2]], { stdio: ['pipe', 'pipe', 'inherit'] });
const endpoint = String(await once(server.stdout, 'data')).trim();
const s3 = { endpoint, credentials: { accessKeyId: 'bench', secretAccessKey: 'bench' } };

async function download(url: string): Promise<void> {
  const [response] = (await once(get(url), 'response')) as [IncomingMessage];
  await once(response.resume(), 'end');
}

async function speed(
  work: string,
  bucket: string,
  shape: Shape,
  target: number,
): Promise<RemoteOutcome['speeds'][number]> {
  const paths = await filesOf(shape);
  async function theirs(): Promise<void> {
    for (const path of paths) await download(`${endpoint}/${bucket}/${shape}/${basename(path)}`);
  }
  const ours = (): Promise<unknown> => scan(`s3://${bucket}/${shape}/`, { columns: 'user', s3 });
  const baseline = paths.length > 1 ? 'fetching them one by one' : 'only downloading it';
  return { work, baseline, target, ...(await measure({ ours, theirs, pairs: bucket === '0ms' ? 15 : 1 })) };
}

async function bytes(column: string): Promise<RemoteOutcome['bytes'][number]> {
  const [path] = await filesOf('events.parquet');
  const { row_groups, metadata_length } = parquetMetadata(new Uint8Array(readFileSync(path)).buffer);
  const chunks = row_groups.flatMap(({ columns }) =>
    columns.filter((one) => one.meta_data?.path_in_schema[0] === column),
  );
  const needed = chunks.reduce((sum, one) => sum + Number(one.meta_data?.total_compressed_size), metadata_length + 8);
  await download(`${endpoint}/seen`);
  await scan('s3://0ms/events.parquet/', { columns: column, s3 });
  const seen = await (await fetch(`${endpoint}/seen`)).json();
  return { work: `\`${column}\``, needed, fetched: seen.bytes, requests: seen.requests };
}

async function peakMemory(paths: string[]): Promise<number> {
  // A child's maxRSS starts from its parent's.
  const script = `require('nuniq').scan(${JSON.stringify(paths)}, ${JSON.stringify({ columns: 'user', s3 })})
    .then(() => console.log(/VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1] / 1000))`;
  const peaks: number[] = [];
  for (let i = 0; i < 3; i++) peaks.push(Number((await promisify(execFile)(process.execPath, ['-e', script])).stdout));
  return median(peaks);
}

async function memory(work: string, shape: Shape, larger?: Shape): Promise<RemoteOutcome['memory'][number]> {
  for (const one of [shape, larger ?? shape]) await filesOf(one);
  const path = `s3://0ms/${shape}/`;
  const tenfold = larger === undefined ? times(10, () => path) : [`s3://0ms/${larger}/`];
  return { work, once: await peakMemory([path]), tenfold: await peakMemory(tenfold) };
}

const outcome: RemoteOutcome = {
  speeds: [
    await speed('CSV', '0ms', 'events.csv', 0.8),
    await speed('Parquet', '0ms', 'events.parquet', 0),
    await speed('CSV, at 50 ms a request and 100 MB/s a connection', '50ms-100mbs', 'events.csv', 0),
    await speed('303 small CSV files, at 50 ms a request', '50ms', 'small.csv', 10),
    await speed('303 small Parquet files, at 50 ms a request', '50ms', 'small.parquet', 10),
  ],
  bytes: [await bytes('user'), await bytes('uid'), await bytes('device')],
  memory: [
    await memory('A CSV file of a million rows', 'tenth.csv', 'events.csv'),
    await memory('CSV, 10 million rows a file', 'events.csv'),
    await memory('Parquet, 10 million rows a file', 'events.parquet'),
    await memory('303 small CSV files', 'small.csv'),
  ],
};
console.log(JSON.stringify(outcome));
server.stdin.end();

// `scan` beside DuckDB and ClickHouse, all warm in one process, on all cores, with the files in the page cache.
import { dirname } from 'node:path';
import { type ScanOptions, scan } from 'nuniq';
import { median, rootMeanSquare } from '../support/statistics.mts';
import { filesOf } from './events.mts';
import { clickHousePeer, duckDbPeer, type Peer, type Question } from './peers.mts';

export interface Race extends Question {
  work: string;
  /** The least that the faster peer's time over ours should be. A miss is printed. */
  target: number;
}

const race = (work: string, target: number, shape: Race['shape'], column = 'user', by?: Race['by']): Race => ({
  ...{ work, target, shape, column, by },
});

export const RACES: Race[] = [
  race('Lines', 4, 'users.txt'),
  race('CSV', 5, 'events.csv'),
  race('CSV with CRLF', 5, 'crlf.csv'),
  race('CSV, all quoted', 6, 'quoted.csv'),
  race('CSV by 200 countries', 4, 'events.csv', 'user', 'country'),
  race('CSV by 100,000 pages', 3, 'events.csv', 'user', 'page'),
  race('CSV, daily', 4.5, 'events.csv', 'user', 'daily'),
  race('NDJSON, 4 million rows', 3.5, 'events.ndjson'),
  race('Nested NDJSON, 2 million rows', 2.2, 'nested.ndjson', 'context.user.id'),
  race('12 gzip files, 4 million rows', 1.6, 'twelve.csv.gz'),
  race('One gzip file, 4 million rows', 1.4, 'events.csv.gz'),
  race('One zstd file, 4 million rows', 1.4, 'events.csv.zst'),
  race('303 CSV files of 2,300 rows', 1.5, 'small.csv'),
  race('Parquet `user`, Snappy', 1.8, 'events.parquet'),
  race('Parquet `user`, zstd', 1.6, 'zstd.parquet'),
  race('Parquet `country`', 8, 'events.parquet', 'country'),
  race('Parquet `uid`', 1, 'events.parquet', 'uid'),
  race('Parquet `uid` by country', 0.8, 'events.parquet', 'uid', 'country'),
  race('Parquet `user`, daily', 1.4, 'events.parquet', 'user', 'daily'),
  race('Parquet `uid`, daily', 1.5, 'events.parquet', 'uid', 'daily'),
  race('303 Parquet files of 2,300 rows', 1.3, 'small.parquet'),
];

export interface Finish {
  name: string;
  nanoseconds: number;
  /** The root mean square of its relative error, over the groups. */
  error: number;
}

export interface RaceOutcome {
  /** nuniq first. */
  finishes: Finish[];
  /** The median, over the rounds, of the faster peer's time over ours. */
  ratio: number;
}

const ROUNDS = 5;

async function timeOf(run: () => unknown): Promise<number> {
  const start = process.hrtime.bigint();
  await run();
  return Number(process.hrtime.bigint() - start);
}

/** It also warms the peer up. Each way gets a second try, unless it is far behind. */
async function fastestOf({ queries, run }: Peer): Promise<string> {
  const times: number[] = [];
  for (const query of queries) times.push(await timeOf(() => run(query)));
  for (const [i, query] of queries.entries()) {
    if (times[i] > 1e9 && times[i] > 1.5 * Math.min(...times)) continue;
    times[i] = Math.min(times[i], await timeOf(() => run(query)));
  }
  return queries[times.indexOf(Math.min(...times))];
}

function ourSide({ shape, column, by }: Race, files: string[]): Peer {
  const options: ScanOptions = {
    columns: shape === 'users.txt' ? [] : column,
    ...(by === 'daily' ? { by: ['ts:day', 'country'], where: { event: 'purchase' } } : { by }),
  };
  const run = (): ReturnType<typeof scan> => scan(files.length === 1 ? files[0] : dirname(files[0]), options);
  async function rowsOf(): Promise<unknown[][]> {
    const [counted] = (await run()).columns;
    if (!('groups' in counted)) return [[counted.sketch.estimate()]];
    return [...counted.groups.keys()].map((key) => [
      by === 'daily' ? JSON.parse(key) : key,
      counted.groups.estimate(key),
    ]);
  }
  return { name: 'nuniq', queries: [''], run, rowsOf };
}

function errorOf(rows: unknown[][], exact: unknown[][]): number {
  const counts = new Map(rows.map((row) => [String(row.slice(0, -1)), Number(row.at(-1))]));
  const error = rootMeanSquare(
    exact.map((row) => (counts.get(String(row.slice(0, -1))) ?? NaN) / Number(row.at(-1)) - 1),
  );
  // Past half, a side is not doing the work that it is timed for.
  if (rows.length !== exact.length || !(error < 0.5)) throw new Error(`a side is off by ${error}`);
  return error;
}

/** The sides take turns, so that a busy moment on the machine slows all. */
export async function runRace(given: Race): Promise<RaceOutcome> {
  const files = await filesOf(given.shape);
  const duck = await duckDbPeer(given, files);
  const exact = await duck.rowsOf(duck.queries[0]);
  const sides = [];
  for (const side of [ourSide(given, files), duck, clickHousePeer(given, files)]) {
    const query = await fastestOf(side);
    sides.push({ ...side, query, error: errorOf(await side.rowsOf(query), exact), times: [] as number[] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { run, query, times } of sides) times.push(await timeOf(() => run(query)));
  }
  const [ours, ...peers] = sides;
  const [faster] = peers.sort((a, b) => median(a.times) - median(b.times));
  return {
    finishes: sides.map(({ name, error, times }) => ({ name, error, nanoseconds: median(times) })),
    ratio: median(faster.times.map((time, round) => time / ours.times[round])),
  };
}

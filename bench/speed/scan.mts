// `scan` on less usual shapes, beside DuckDB or beside itself.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ScanOptions, scan } from 'nuniq';
import { CLI, node } from './cli.mts';
import { duckDb, filesOf, type Shape } from './events.mts';
import type { Case } from './measure.mts';
import { duckDbSource } from './peers.mts';

interface Job {
  work: string;
  shape: Shape;
  options?: ScanOptions;
  /** Where it is not the count of users, for each key. */
  select?: string;
  kernel?: string;
}

function besideDuckDb({ shape, options, select = 'approx_count_distinct(user)', ...rest }: Job): Case {
  return {
    ...rest,
    baseline: 'DuckDB',
    async prepare(sketch) {
      const [files, connection] = [await filesOf(shape), await duckDb()];
      const query = `SELECT ${[options?.by ?? [], select].flat()} FROM ${duckDbSource(shape, files)} GROUP BY ALL`;
      // Neither side hands its groups to JavaScript one by one.
      const theirs = (): Promise<unknown> => connection.run(query);
      return { ours: () => scan(files, { columns: 'user', sketch, ...options }), theirs, pairs: 5 };
    },
  };
}

const ALL: Partial<Job> = { options: { columns: [] }, select: 'approx_count_distinct(COLUMNS(*))' };
const BY_PAGE = { options: { by: 'page' } };

const AWKWARD: Job[] = [
  { work: 'CSV, all 7 columns', shape: 'events.csv', ...ALL },
  { work: 'CSV, the AVX2 kernel', shape: 'events.csv', kernel: 'avx2' },
  { work: 'CSV, the portable kernel', shape: 'events.csv', kernel: 'portable' },
  { work: 'Quoted CSV, the portable kernel', shape: 'quoted.csv', kernel: 'portable' },
  { work: 'One of 200 columns', shape: 'wide.csv' },
  { work: 'All of 200 columns', shape: 'wide.csv', ...ALL },
  { work: 'Mostly Japanese text', shape: 'japanese.csv' },
  { work: 'Quoted line ends and doubled quotes', shape: 'prose.csv' },
  { work: 'Nested NDJSON whose fields vary', shape: 'varied.ndjson', options: { columns: 'who.user' } },
  { work: 'One of 10,000 NDJSON field names', shape: 'fields-10000.ndjson' },
  { work: 'A JSON array, a million rows', shape: 'events.json' },
  { work: 'A million groups', shape: 'million.csv', ...BY_PAGE },
  { work: 'One group with half the rows', shape: 'skewed.csv', ...BY_PAGE },
  { work: 'Parquet with gzip pages, 2 million rows', shape: 'gzip.parquet' },
  { work: 'Parquet: `user` as a UUID', shape: 'uuid.parquet' },
  { work: 'Parquet: `ts`', shape: 'events.parquet', options: { columns: 'ts' }, select: 'approx_count_distinct(ts)' },
];

const manyNames: Case = {
  work: 'All of 10,000 NDJSON field names',
  baseline: 'all of 100',
  async prepare(sketch) {
    const [many, few] = [await filesOf('fields-10000.ndjson'), await filesOf('fields-100.ndjson')];
    return { ours: () => scan(many, { sketch }), theirs: () => scan(few, { sketch }), pairs: 5 };
  },
};

const byBytes = (work: string, shape: Shape, options: ScanOptions, target = 0.5): Case => ({
  work,
  baseline: 'a megabyte of NDJSON',
  target,
  async prepare(sketch) {
    const [[path], [lines]] = [await filesOf(shape), await filesOf('events.ndjson')];
    const [each, theirsEach] = [path, lines].map((one) => statSync(one).size / 1e6);
    return {
      ours: () => scan(path, { ...options, sketch }),
      theirs: () => scan(lines, { columns: 'user', sketch }),
      each,
      theirsEach,
      pairs: 5,
    };
  },
});

const COMBINED =
  '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"';

export const eventCases: Case[] = [
  byBytes('A Combined access log', 'access.log', { columns: 'host' }),
  byBytes('The same log, by `logFormat`', 'access.log', { columns: 'remote_addr', logFormat: COMBINED }),
  byBytes("A load balancer's log", 'balancer.log', { columns: 'host' }),
  byBytes("A load balancer's log, by its 19th field", 'balancer.log', { columns: 'host', by: 'domain_name' }),
  byBytes('A W3C log', 'w3c.log', { columns: 'c-ip' }),
  byBytes('JSON objects with nothing between them', 'joined.json', { columns: 'user' }),
  byBytes('Indented JSON objects', 'indented.json', { columns: 'user' }),
  byBytes('One object that wraps all rows', 'wrapped.json', { columns: 'user', unnest: 'Records' }, 0),
  byBytes('JSON inside a string', 'properties.ndjson', { columns: 'properties.user' }, 0),
];

const rollUp = (work: string, by: string[], again: string[]): Case => ({
  work,
  baseline: 'scanning their events',
  target: 1,
  async prepare(sketch, folder) {
    const [[events], stored] = [await filesOf('events.csv'), join(folder, 'groups.ndjson')];
    const flags = ['-c', 'user', ...by.flatMap((name) => ['--by', name]), '--sketch', sketch];
    writeFileSync(stored, node(CLI, events, ...flags, '--with-sketches', '--ndjson'));
    return {
      ours: () => scan(stored, { union: 'sketch', by: again }),
      theirs: () => scan(events, { columns: 'user', by, sketch }),
      pairs: 5,
    };
  },
});

const ROLL_UPS = [
  rollUp('Rolling up 144,000 stored hours and countries to days', ['ts:hour', 'country'], ['ts:day', 'country']),
  rollUp(
    'Rolling up 18,000 stored days, countries and devices to weeks',
    ['ts:day', 'country', 'device'],
    ['ts:week', 'country'],
  ),
  rollUp('Reading back 100,000 stored pages', ['page'], ['page']),
];

export const awkwardCases: Case[] = [...AWKWARD.map(besideDuckDb), manyNames, ...ROLL_UPS];

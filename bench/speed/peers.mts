// How DuckDB and ClickHouse are asked. Each is told the layout, so that it spends nothing on detection.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { duckDb, EVENT_COLUMNS, type Shape, WIDE_COLUMNS } from './events.mts';

export const CHDB = { version: '3.4.0', folder: resolve('build-bench/chdb') };

/** It is too large to be a dependency. */
export function fetchChdb(): void {
  if (existsSync(join(CHDB.folder, 'node_modules/chdb'))) return;
  const flags = ['--prefix', CHDB.folder, '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['install', ...flags, `chdb@${CHDB.version}`], { stdio: ['ignore', 2, 2] });
}

export interface Question {
  shape: Shape;
  column: string;
  /** 'daily' is by day and country, for purchases. */
  by?: 'country' | 'page' | 'daily' | undefined;
}

export interface Peer {
  name: string;
  /** The ways to ask. */
  queries: string[];
  /** It hands no rows to JavaScript. */
  run(query: string): unknown;
  /** Each has its keys and then its count. */
  rowsOf(query: string): Promise<unknown[][]>;
}

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
const namesIn = (shape: Shape): string[] =>
  ({ 'users.txt': ['user'], 'wide.csv': WIDE_COLUMNS })[shape as string] ?? EVENT_COLUMNS;

/** Numbers are read as text, which spares it from parsing them. */
export function duckDbSource(shape: Shape, files: string[]): string {
  const list = `[${files.map(quoted)}]`;
  const asText = (names: string[]): string =>
    `{${names.map((name) => `${quoted(name)}: '${name === 'ts' ? 'TIMESTAMP' : 'VARCHAR'}'`)}}`;
  if (shape === 'varied.ndjson')
    return `(SELECT who.user FROM read_ndjson(${list}, columns = {who: 'STRUCT(user VARCHAR)'}))`;
  if (shape === 'nested.ndjson') return `read_ndjson(${list}, columns = {context: 'STRUCT(user STRUCT(id VARCHAR))'})`;
  if (shape.endsWith('.parquet')) return `read_parquet(${list})`;
  if (shape.endsWith('.json')) return `read_json(${list}, format = 'array', columns = ${asText(['user'])})`;
  if (shape.endsWith('.ndjson')) return `read_ndjson(${list}, columns = ${asText(['user'])})`;
  return `read_csv(${list}, auto_detect = false, header = ${shape !== 'users.txt'}, columns = ${asText(namesIn(shape))})`;
}

function queryOf({ by }: Question, count: string, source: string, day: string): string {
  if (by === undefined) return `SELECT ${count} FROM ${source}`;
  if (by !== 'daily') return `SELECT ${by}, ${count} FROM ${source} GROUP BY ALL`;
  return `SELECT ${day}, country, ${count} FROM ${source} WHERE event = 'purchase' GROUP BY ALL`;
}

/** Its first way is exact, which is also the faster on a few values. */
export async function duckDbPeer(question: Question, files: string[]): Promise<Peer> {
  const connection = await duckDb();
  const { shape, column } = question;
  return {
    name: 'DuckDB',
    queries: [`count(DISTINCT ${column})`, `approx_count_distinct(${column})`].map((count) =>
      queryOf(question, count, duckDbSource(shape, files), 'ts::DATE'),
    ),
    run: (query) => connection.run(query),
    rowsOf: async (query) => (await connection.runAndReadAll(query)).getRowsJson(),
  };
}

function clickHouseSource({ shape, by }: Question, files: string[]): string {
  const path = quoted(files.length === 1 ? files[0] : join(dirname(files[0]), `*-${shape}`));
  if (shape.endsWith('.parquet')) return `file(${path}, Parquet)`;
  if (shape === 'users.txt') return `(SELECT line AS user FROM file(${path}, LineAsString))`;
  if (shape === 'nested.ndjson') return `file(${path}, JSONEachRow, 'context Tuple(user Tuple(id String))')`;
  if (shape.endsWith('.ndjson')) return `file(${path}, JSONEachRow, 'user String')`;
  const types = namesIn(shape).map((name) => `${name} ${name === 'ts' && by === 'daily' ? 'DateTime' : 'String'}`);
  return `file(${path}, CSVWithNames, '${types}')`;
}

export function clickHousePeer(question: Question, files: string[]): Peer {
  const { Session } = createRequire(`${CHDB.folder}/`)('chdb');
  const session: { query(query: string, format: string): string; cleanup(): void } = new Session();
  process.on('exit', () => session.cleanup());
  const source = clickHouseSource(question, files);
  const queries = ['uniq', 'uniqHLL12'].map((count) =>
    queryOf(question, `${count}(${question.column})`, source, 'toDate(ts)'),
  );
  if (question.shape === 'nested.ndjson') {
    const value = `JSONExtractString(json, ${question.column.split('.').map(quoted)})`;
    queries.push(`SELECT uniq(${value}) FROM file(${quoted(files[0])}, JSONAsString)`);
  }
  return {
    name: 'ClickHouse',
    queries,
    run: (query) => session.query(query, 'Null'),
    rowsOf: async (query) => JSON.parse(session.query(query, 'JSONCompact')).data,
  };
}

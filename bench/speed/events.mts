// The table that scans are timed on, in each shape, written by DuckDB. Files are kept in build-bench/ between runs.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { times } from '../support/statistics.mts';

export const EVENT_COLUMNS = ['ts', 'user', 'uid', 'country', 'device', 'event', 'page'];
export const WIDE_COLUMNS = times(200, (i) => (i === 100 ? 'user' : `c${i}`));

export const duckDb = async (): Promise<DuckDBConnection> => (await DuckDBInstance.create()).connect();

const draw = (salt: number, limit: number): string => `(hash(hash(i) // 2 + ${salt}) % ${limit})::BIGINT`;

/** 30 days in order; 3 million users, 5 million uids, 200 countries, 3 devices and 100,000 pages. */
const events = (rows: number, first = 0): string => `(SELECT
  TIMESTAMP '2026-01-01' + to_seconds(i * 2592000 // 10000000) AS ts,
  md5(${draw(1, 3e6)}::VARCHAR)::UUID AS user,
  ${draw(2, 5e6)} AS uid,
  'C' || ${draw(3, 200)} AS country,
  ['mobile', 'desktop', 'tablet'][1 + ${draw(4, 3)}] AS device,
  ['view', 'view', 'click', 'view', 'purchase'][1 + ${draw(5, 5)}] AS event,
  '/page/' || ${draw(6, 1e5)} AS page
  FROM range(${first}, ${first + rows}) t(i))`;

const replacing = (rows: number, change: string, first = 0): string =>
  `SELECT * REPLACE (${change}) FROM ${events(rows, first)}`;
const RAW = "HEADER false, QUOTE '', DELIMITER '\u0001'";

const VARIED = `SELECT '{' || CASE WHEN uid % 2 = 0 THEN '"ts":"' || ts || '",' ELSE '' END
  || '"who":{' || CASE WHEN uid % 3 = 0 THEN '"uid":' || uid || ',' ELSE '' END || '"user":"' || user || '"}'
  || CASE WHEN uid % 5 < 2 THEN ',"tags":["' || device || '",' || uid % 99 || ']' ELSE ',"geo":{"country":"' || country || '"}' END
  || ',"' || event || '":{"page":"' || page || '"}}' FROM ${events(4e6)}`;

const NESTED = `SELECT '{"type":"' || event || '","timestamp":"' || ts || '","properties":{"path":"' || page || '"'
  || CASE WHEN event = 'purchase' THEN ',"revenue":' || uid % 9999 / 100 || ',"items":[{"sku":"s' || uid % 777 || '","n":1},{"sku":"t","n":2}]' ELSE '' END
  || CASE WHEN uid % 3 = 0 THEN ',"referrer":"https://example.com/?q=\\"' || uid || '\\""' ELSE '' END
  || '},"context":{"os":"' || device || '",' || CASE WHEN uid % 2 = 0 THEN '"locale":"' || country || '",' ELSE '' END
  || '"user":{"id":"' || user || '","paid":false}},"n":' || uid || '}' FROM ${events(2e6)}`;

const ADDRESS = "'10.' || uid // 65536 || '.' || uid // 256 % 256 || '.' || uid % 256";
const AGENT = "'Mozilla/5.0 (X11; Linux x86_64; ' || device || ') Gecko/20100101 Firefox/140.0'";

const LOG = `SELECT ${ADDRESS} || ' - - [' || strftime(ts, '%d/%b/%Y:%H:%M:%S')
  || ' +0000] "GET ' || page || ' HTTP/1.1" 200 ' || uid % 9999 || ' "https://example.com/' || event
  || '" "' || ${AGENT} || '"' FROM ${events(4e6)}`;

const BALANCER = `SELECT 'https ' || strftime(ts, '%Y-%m-%dT%H:%M:%S.%fZ') || ' app/shop/50dc6c495c0c9188 ' || ${ADDRESS} || ':' || uid % 60000
  || ' 10.0.0.1:80 0.001 0.0' || uid % 99 || ' 0.000 200 200 ' || uid % 999 || ' ' || uid % 9999 || ' "GET https://example.com:443' || page
  || ' HTTP/1.1" "' || ${AGENT} || '" ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2 arn:aws:elasticloadbalancing:us-east-2:123456789012:targetgroup/shop/73e2d6bc'
  || ' "Root=1-' || user || '" "example.com" "-" 0 ' || strftime(ts, '%Y-%m-%dT%H:%M:%S.%fZ') || ' "forward" "-" "-" "10.0.0.1:80" "200" "-" "-"' FROM ${events(1e6)}`;

const W3C = `SELECT '#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) sc-status sc-substatus time-taken'
  UNION ALL SELECT ts || ' 10.0.0.1 GET ' || page || ' - 443 - ' || ${ADDRESS} || ' ' || replace(${AGENT}, ' ', '+') || ' 200 0 ' || uid % 999 FROM ${events(3e6)}`;

const asJson = (rows: number, before: string, between: string, after: string): string =>
  `SELECT '${before}' || string_agg(to_json(e), '${between}') || '${after}' FROM ${events(rows)} e`;

const PROPERTIES = `SELECT ts, event, to_json({country: country, user: user, page: page})::VARCHAR AS properties FROM ${events(2e6)}`;

const withFieldNames = (count: number): string =>
  `SELECT '{"user":"' || user || '","field' || uid % ${count} || '":' || uid || '}' FROM ${events(2e6)}`;

/** By the name of a file, or of a folder of parts: each part's query, and COPY's options. */
const SHAPES = {
  'users.txt': [[`SELECT user FROM ${events(1e7)}`], 'HEADER false'],
  'events.csv': [[`FROM ${events(1e7)}`], ''],
  'tenth.csv': [[`FROM ${events(1e6)}`], ''],
  'crlf.csv': [[`FROM ${events(1e7)}`], "NEW_LINE '\\r\\n'"],
  'quoted.csv': [[`FROM ${events(1e7)}`], 'FORCE_QUOTE *'],
  'events.ndjson': [[`FROM ${events(4e6)}`], 'FORMAT json'],
  'twelve.csv.gz': [times(12, (i) => `FROM ${events(333_333, 333_333 * i)}`), 'COMPRESSION gzip'],
  'small.csv': [times(303, (i) => `FROM ${events(2300, 2300 * i)}`), ''],
  'events.csv.gz': [[`FROM ${events(4e6)}`], 'COMPRESSION gzip'],
  'wide.csv': [
    [
      `SELECT ${WIDE_COLUMNS.map((name, i) => (name === 'user' ? name : `uid % ${7 * i + 3} AS ${name}`))} FROM ${events(5e5)}`,
    ],
    '',
  ],
  'japanese.csv': [
    [replacing(4e6, "'東京都の利用者' || uid AS user, '/記事/千代田区丸の内の新しい店/' || page AS page")],
    '',
  ],
  'prose.csv': [
    [replacing(4e6, `'"' || user || '"' AS user, 'She said "' || event || '",' || chr(10) || page AS page`)],
    '',
  ],
  'skewed.csv': [[replacing(4e6, "CASE WHEN uid % 2 = 0 THEN '/' ELSE page END AS page")], ''],
  'million.csv': [[replacing(4e6, "'/page/' || uid % 1000000 AS page")], ''],
  'events.parquet': [[replacing(1e7, 'user::VARCHAR AS user')], 'FORMAT parquet'],
  'zstd.parquet': [[replacing(1e7, 'user::VARCHAR AS user')], 'FORMAT parquet, COMPRESSION zstd'],
  'gzip.parquet': [[replacing(2e6, 'user::VARCHAR AS user')], 'FORMAT parquet, COMPRESSION gzip'],
  'uuid.parquet': [[`SELECT user FROM ${events(1e7)}`], 'FORMAT parquet'],
  'small.parquet': [times(303, (i) => replacing(2300, 'user::VARCHAR AS user', 2300 * i)), 'FORMAT parquet'],
  'events.csv.zst': [[`FROM ${events(4e6)}`], 'COMPRESSION zstd'],
  'access.log': [[LOG], `FORMAT csv, ${RAW}`],
  'balancer.log': [[BALANCER], `FORMAT csv, ${RAW}`],
  'w3c.log': [[W3C], `FORMAT csv, ${RAW}`],
  'joined.json': [[asJson(2e6, '', '', '')], `FORMAT csv, ${RAW}`],
  'indented.json': [[`SELECT json_pretty(to_json(e)) FROM ${events(2e6)} e`], `FORMAT csv, ${RAW}`],
  'wrapped.json': [[asJson(2e6, '{"Records":[', ',', ']}')], `FORMAT csv, ${RAW}`],
  'properties.ndjson': [[PROPERTIES], 'FORMAT json'],
  'events.json': [[`FROM ${events(1e6)}`], 'FORMAT json, ARRAY true'],
  'nested.ndjson': [[NESTED], `FORMAT csv, ${RAW}`],
  'varied.ndjson': [[VARIED], `FORMAT csv, ${RAW}`],
  'fields-100.ndjson': [[withFieldNames(100)], `FORMAT csv, ${RAW}`],
  'fields-10000.ndjson': [[withFieldNames(10_000)], `FORMAT csv, ${RAW}`],
} satisfies Record<string, [string[], string]>;

export type Shape = keyof typeof SHAPES;

export async function filesOf(shape: Shape): Promise<string[]> {
  const folder = resolve('build-bench', shape);
  if (!existsSync(folder)) {
    const [queries, options] = SHAPES[shape];
    const [connection, unfinished] = [await duckDb(), `${folder}.tmp`];
    rmSync(unfinished, { recursive: true, force: true });
    mkdirSync(unfinished, { recursive: true });
    for (const [i, query] of queries.entries()) {
      const all = [options.includes('FORMAT') ? '' : 'FORMAT csv', options].filter(Boolean).join(', ');
      await connection.run(`COPY (${query}) TO '${join(unfinished, `${1000 + i}-${shape}`)}' (${all})`);
    }
    renameSync(unfinished, folder);
  }
  return readdirSync(folder).map((name) => join(folder, name));
}

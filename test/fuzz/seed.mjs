// Writes the fuzzers' first inputs under the folder given: the golden bytes, and a sample of each format.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { parquetWriteBuffer } from 'hyparquet-writer';

const golden = JSON.parse(readFileSync(new URL('../fixtures/format-1.json', import.meta.url), 'utf8'));
const TEXTS = [
  'a\r\nÉ \rb\n\n',
  'k,a,b\r\n1,"x""\ny",é\n2, "z" ,3\n4,5\n2026-01-05,"[1,\'a\']",TlVOUQ==\n#,"\n"\\"",\\,,\\N\n',
  '{"k":1,"a":"\\u00e9\\ud83d\\ude42","b":{"c":[1.5e3,true,{"d":null}]}}\n{"k":"x","a":-0,"b.c":false,"\\na":[1]}\n',
  '::1 - é [10/Oct/2024:13:55:36 +0000] "GET /\\" HTTP/1.1" 200 - "-" "a\\x22"\n#\n',
];

const RECORD = {
  k: 1,
  a: [{ l: [1, 'é'], b: { c: [{ k: 2 }, 3] } }, { l: 4 }, null],
  t: '{"u":"x\\n"}',
  z: [1, [2, 3]],
};
const EVENTS = [
  `${JSON.stringify(RECORD)}\n{"a":"[{\\"l\\":[5]}]","t":{"u":1}}\n`,
  `k\t${JSON.stringify(RECORD)}\nk\t\n`,
  'b c"d e]f\n1.5 "GET /a\\" HTTP/1.1" [::1]:80 a, b : c]"x y"\n',
  'a 2026-01-05 10:00\r\n#Fields: time x k\n1 "a ""b""" -\n#fields\tk\nc\n',
  `${JSON.stringify(RECORD, null, 1)}[{"b":"}"}]`,
  deflateRawSync(TEXTS.join('')),
];

const COLUMNS = [
  "'id-' || i // 2 AS a, 'c' || i % 3 AS b, CASE WHEN i % 3 > 0 THEN i * i END AS c, i % 5 = 0 AS d",
  "(i / 7)::FLOAT AS a, (i / 7)::DECIMAL(30, 3) AS b, TIMESTAMP '2026-01-01' + to_hours(i) AS c, md5(i::TEXT)::UUID AS d",
  "range(i % 4) AS a, {'b': [DATE '2026-01-01' + i::INT]} AS s, to_days(i::INT) AS c, MAP {1: TIME '01:02'} AS m",
];
const connection = await (await DuckDBInstance.create()).connect();
mkdirSync(process.argv[2], { recursive: true });
const parquet = [];
for (const [i, codec] of [...Array(6).fill('uncompressed'), 'snappy', 'lz4', 'zstd', 'gzip'].entries()) {
  const path = join(process.argv[2], 'seed.parquet');
  await connection.run(
    `COPY (SELECT ${COLUMNS[i % 3]} FROM range(20) t(i)) TO '${path.replaceAll("'", "''")}' (COMPRESSION ${codec}, PARQUET_VERSION V${1 + (i % 2)})`,
  );
  parquet.push(readFileSync(path));
}
const columnData = [
  { name: 'a', data: ['ab', 'abc', null, 'abd'], encoding: 'DELTA_BYTE_ARRAY' },
  { name: 'b', data: [true, false, null, true], encoding: 'RLE' },
];
parquet.push(Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' })));

const vectors = (name) =>
  readFileSync(new URL(`../fixtures/vectors/${name}.csv`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
const foreign = [
  ...[...vectors('datasketches'), ...vectors('warehouses')].map((row) => [
    { bigquery: 3, trino: 4 }[row.split(',')[0]] ?? 2,
    ...Buffer.from(row.split(',').at(-1), 'base64'),
  ]),
  [0, ...Buffer.from('HYLL\x01\0\0\0........'), 0x85, 0x7f, 0xfd],
  [1, 0x14, 0x84, 0x7f, ...Array(10).fill(0x21)],
  [131, ...Buffer.from('\\x128b7f0000000000000801')],
  [134, ...Buffer.from('AgwBAAFw\n8bs=')],
];

const corpora = {
  foreign: foreign.filter(({ length }) => length < 3000).map((bytes) => Buffer.from(bytes)),
  parquet,
  codecs: [
    [0, 0, 0, ...Array(30).fill([12, 1, 2, 3, 4, 1, 4, 10, 3, 0]).flat()],
    [1, 10, 0, 0x14, 7, 1, 0, 0x10, 8],
    [2, 1, 0, 0, 0, 0, 1, 0, 0, 0, 2, 0x10, 8],
    [3, 1, 0, 0x28, 0xb5, 0x2f, 0xfd, 0, 0, 9, 0, 0, 7],
    ...[{ level: 0 }, { strategy: constants.Z_FIXED }, { level: 9 }].flatMap((options, i) => [
      [4, i, i, ...gzipSync(TEXTS.join('').repeat(2), options), ...gzipSync('a'.repeat(i * 300))],
      [5, 0, 0, ...deflateSync(TEXTS.join(''), options)],
    ]),
  ].map((bytes) => Buffer.from(bytes)),
  stored: Object.values(golden).map(({ base64 }) => Buffer.from(base64, 'base64')),
  scan: TEXTS.flatMap((text, kind) =>
    [0, 20, 96, 128, 1, 2].map((flags, i) =>
      Buffer.from([kind + 48 * i, flags, 128, [0, 14, 22, 97, 44, 192][i], ...Buffer.from(text.repeat(3))]),
    ),
  ),
  events: EVENTS.flatMap((text, kind) =>
    [0, 1, 7, 128].map((options) => Buffer.from([kind, options, 9, ...Buffer.from(text)])),
  ),
  time: [
    ...['2026-03-08T02:30:00.5-05:00[X]', '05/Jan/2026:10:00:00 +0100', '-1767622020123.5', '1e-3', '03/04/26'],
    ...['Mon, 5 May 26 1:02 PM Z\n%a, %e %B %y %I:%M %p %z', '2024.366 10:00:00.5%\n%Y.%j %T.%f%%', '7\n%s'],
  ],
};
for (const [target, inputs] of Object.entries(corpora)) {
  mkdirSync(join(process.argv[2], target), { recursive: true });
  for (const [i, input] of inputs.entries()) writeFileSync(join(process.argv[2], target, `seed-${i}`), input);
}

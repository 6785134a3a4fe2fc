// Uniting a table of another system's sketches, beside the same sets as nuniq's own.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { HyperLogLog, type SketchSystem, type SketchType, scan, UltraLogLog } from 'nuniq';
import { toBigQuery, toDataSketches, toPostgres, toRedis, toTrino } from 'nuniq/interop';
import { Random } from '../support/random.mts';
import { times } from '../support/statistics.mts';
import type { Case } from './measure.mts';

const [ROWS, KINDS] = [100_000, 1000];

const WRITERS: Record<SketchSystem, (sketch: HyperLogLog) => Buffer> = {
  bigquery: (sketch) => toBigQuery(sketch, { type: 'int64' }),
  trino: toTrino,
  datasketches: toDataSketches,
  postgres: (sketch) => toPostgres(sketch),
  redis: toRedis,
};

/** Of 1 to 30,000 values, evenly in the logarithm, so that most are small and most of the bytes are of large ones. */
function setsOf(): Float64Array[] {
  const random = new Random(3);
  return times(KINDS, (i) => Float64Array.from({ length: Math.ceil(30_000 ** (i / KINDS)) }, () => random.below(3e6)));
}

function tableOf(path: string, cells: Buffer[]): string {
  const [days, sketches] = [times(ROWS, (i) => `day ${i % 30}`), times(ROWS, (i) => cells[(i * 7919) % KINDS])];
  if (path.endsWith('.csv')) {
    const texts = new Map(cells.map((cell) => [cell, cell.toString('base64')]));
    writeFileSync(path, 'day,sketch\n');
    for (let at = 0; at < ROWS; at += KINDS)
      writeFileSync(path, times(KINDS, (i) => `${days[at + i]},${texts.get(sketches[at + i])}\n`).join(''), {
        flag: 'a',
      });
    return path;
  }
  const columnData = [
    { name: 'day', data: days },
    { name: 'sketch', data: sketches, type: 'BYTE_ARRAY' as const, encoding: 'PLAIN' as const },
  ];
  writeFileSync(path, new Uint8Array(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED', rowGroupSize: 2000 })));
  return path;
}

function unionCase(from: SketchSystem, format: 'csv' | 'parquet'): Case {
  return {
    work: `Sketches from ${from}, ${format === 'csv' ? 'as base64 in CSV' : 'as bytes in Parquet'}`,
    ...{ baseline: "nuniq's own", target: 1 / 3 },
    prepare(type: SketchType, folder) {
      const theirs = setsOf().map((set) => new HyperLogLog({ hash: from }).addAll(set));
      const Own = type === 'ull' ? UltraLogLog : HyperLogLog;
      const own = setsOf().map((set) => new Own({ precision: theirs[0].precision }).addAll(set));
      // As --with-sketches writes each format.
      const stored = own.map((sketch) => sketch.toBuffer({ compress: format === 'csv' }));
      const [foreign, ours] = [theirs.map(WRITERS[from]), stored].map((cells, i) =>
        tableOf(join(folder, `${i}.${format}`), cells),
      );
      return {
        ours: () => scan(foreign, { union: 'sketch', from, by: 'day' }),
        theirs: () => scan(ours, { union: 'sketch', by: 'day' }),
        ...{ each: statSync(foreign).size / 1e6, theirsEach: statSync(ours).size / 1e6, pairs: 5 },
      };
    },
  };
}

export const warehouseCases: Case[] = (Object.keys(WRITERS) as SketchSystem[]).flatMap((from) => [
  unionCase(from, 'csv'),
  unionCase(from, 'parquet'),
]);

// A result as a Parquet file.
import { importModule } from '../../import-module.js';
import type { ParquetWriting } from '../../rollup/parts/part-writer.js';
import type { Cell, Printable } from './result.js';
import type { Sink } from './streams.js';

const GROUP_ROWS = 100_000;
const GROUP_BYTES = 32 << 20;

const TYPES = {
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  bytes: { type: 'BYTE_ARRAY' },
  whole: { type: 'INT64' },
  fraction: { type: 'DOUBLE' },
  flag: { type: 'BOOLEAN' },
} as const;

type Kind = keyof typeof TYPES;

// So that a table with no rows has the types that it would with some.
const KINDS_BY_NAME: [RegExp, Kind][] = [
  [/^(distinct|estimate|lower|upper|size|intersection|\+\d+)$/, 'whole'],
  [/^(jaccard|shareOf[AB])$/, 'fraction'],
  [/^sketch$/, 'bytes'],
];

function kindOf(cell: Cell, before: Kind | undefined): Kind | undefined {
  if (cell === undefined || cell === null) return before;
  if (typeof cell === 'number')
    return before !== 'fraction' && Number.isInteger(cell) && cell < 2 ** 63 ? 'whole' : 'fraction';
  return cell instanceof Uint8Array ? 'bytes' : typeof cell === 'boolean' ? 'flag' : 'text';
}

export async function parquetWriter(): Promise<(result: Printable, sink: Sink) => void> {
  const { ByteWriter, ParquetWriter } = await importModule<ParquetWriting>('hyparquet-writer');
  return ({ table: plain, stored: table = plain }, sink) => {
    const { heading } = table;
    const found: (Kind | undefined)[] = [];
    for (const page of table.pages())
      for (const row of page) for (const [i, cell] of row.entries()) found[i] = kindOf(cell, found[i]);
    const kinds = heading.map((name, i): Kind => {
      const usual = KINDS_BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
      return found[i] === 'whole' && usual === 'fraction' ? usual : (found[i] ?? usual ?? 'text');
    });
    const writer = new ByteWriter();
    const columns = heading.map((name, i) => ({ name, repetition_type: 'OPTIONAL' as const, ...TYPES[kinds[i]] }));
    const schema = [{ name: 'root', num_children: heading.length }, ...columns];
    const parquet = new ParquetWriter({ writer, schema, statistics: false, createdBy: 'nuniq' });
    let [rows, bytes] = [[] as Cell[][], 0];
    function flush(): void {
      const valueAt = (row: Cell[], i: number): unknown =>
        kinds[i] === 'whole' && typeof row[i] === 'number' ? BigInt(row[i]) : (row[i] ?? null);
      const columnData = heading.map((name, i) => ({ name, data: rows.map((row) => valueAt(row, i)) }));
      if (rows.length > 0) parquet.write({ columnData, rowGroupSize: rows.length });
      // Its offset goes on counting, so that the whole file is never in memory.
      sink.write(writer.getBytes());
      [writer.index, rows, bytes] = [0, [], 0];
    }
    for (const page of table.pages()) {
      for (const row of page) {
        for (const cell of row) bytes += (cell as string | undefined)?.length ?? 8;
        if (rows.push(row) === GROUP_ROWS || bytes >= GROUP_BYTES) flush();
      }
    }
    flush();
    parquet.finish();
    sink.write(writer.getBytes());
  };
}

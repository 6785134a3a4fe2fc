// The bytes of one part.
import { coded } from '../errors.js';
import { importModule } from '../import-module.js';
import { METADATA_KEY } from './parts.js';
import { columnNamesOf, FIELDS, type Manifest } from './question.js';
import type { Share } from './shares.js';

export type ParquetWriting = typeof import('hyparquet-writer', { with: { 'resolution-mode': 'import' }});

// Threads share a part by its row groups.
const GROUP_BYTES = 4 << 20;
const MOST_PART_BYTES = 2 ** 31 - (16 << 20);

/** `shares` are by column. */
export async function partOf(
  manifest: Manifest,
  period: string,
  shares: readonly (Share | undefined)[],
): Promise<Uint8Array> {
  const { ByteWriter, ParquetWriter } = await importModule<ParquetWriting>('hyparquet-writer');
  const texts = [FIELDS.name, ...manifest.question.by.map(({ column }) => column)];
  const required = { repetition_type: 'REQUIRED' } as const;
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({
    writer,
    schema: [
      { name: 'root', num_children: texts.length + 2 },
      ...texts.map((name) => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', ...required }) as const),
      { name: FIELDS.count, type: 'INT64', ...required },
      { name: FIELDS.sketch, type: 'BYTE_ARRAY', ...required },
    ],
    // Sketches are as good as random.
    ...{ codec: 'UNCOMPRESSED', statistics: false, createdBy: 'nuniq' },
    kvMetadata: [{ key: METADATA_KEY, value: JSON.stringify(manifest) }],
  });
  let [rows, bytes] = [[] as (string | bigint | Uint8Array)[][], 0];
  function flush(): void {
    if (writer.offset + bytes > MOST_PART_BYTES)
      throw coded(
        'ERR_NUNIQ_LIMIT',
        `the period ${period} takes more than 2 GB; choose shorter periods, fewer keys or a lower precision`,
      );
    const columnData = [...texts, FIELDS.count, FIELDS.sketch].map((name, i) => ({
      ...{ name, data: rows.map((row) => row[i]), offsetIndex: false },
      ...(i >= texts.length && { encoding: 'PLAIN' as const }),
    }));
    if (rows.length > 0) parquet.write({ columnData, rowGroupSize: rows.length });
    [rows, bytes] = [[], 0];
  }
  for (const [i, name] of columnNamesOf(manifest.question).entries()) {
    for (const { key, estimate, sketch } of shares[i]?.() ?? []) {
      rows.push([name, ...(texts.length > 2 ? JSON.parse(key) : [key]), BigInt(Math.min(estimate, 2 ** 62)), sketch]);
      bytes += sketch.length + key.length + name.length + 16;
      if (bytes >= GROUP_BYTES) flush();
    }
    flush();
  }
  parquet.finish();
  return writer.getBytes();
}

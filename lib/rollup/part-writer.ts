// The bytes of parts.
import { coded } from '../errors.js';
import { importModule } from '../import-module.js';
import { METADATA_KEY } from './parts.js';
import { columnNamesOf, FIELDS, type Manifest } from './question.js';
import type { Share } from './shares.js';

export type ParquetWriting = typeof import('hyparquet-writer', { with: { 'resolution-mode': 'import' }});

// Threads share a part by its row groups.
const GROUP_BYTES = 4 << 20;
const MOST_PART_BYTES = 2 ** 31 - (16 << 20);

/** A part of this size takes no further period, so that merging one stays quick. */
export const FULL_PART_BYTES = 64 << 20;

class PartWriter {
  private readonly texts: string[];
  private readonly writer: InstanceType<ParquetWriting['ByteWriter']>;
  private readonly parquet: InstanceType<ParquetWriting['ParquetWriter']>;
  private rows: (string | bigint | Uint8Array)[][] = [];
  private heldBytes = 0;

  constructor(
    { ByteWriter, ParquetWriter }: ParquetWriting,
    manifest: Manifest,
    readonly period: string,
  ) {
    const required = { repetition_type: 'REQUIRED' } as const;
    this.texts = [FIELDS.name, ...manifest.question.by.map(({ column }) => column)];
    this.writer = new ByteWriter();
    this.parquet = new ParquetWriter({
      writer: this.writer,
      schema: [
        { name: 'root', num_children: this.texts.length + 2 },
        ...this.texts.map((name) => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', ...required }) as const),
        { name: FIELDS.count, type: 'INT64', ...required },
        { name: FIELDS.sketch, type: 'BYTE_ARRAY', ...required },
      ],
      // Sketches are as good as random.
      ...{ codec: 'UNCOMPRESSED', statistics: false, createdBy: 'nuniq' },
      kvMetadata: [{ key: METADATA_KEY, value: JSON.stringify(manifest) }],
    });
  }

  get size(): number {
    return this.writer.offset + this.heldBytes;
  }

  add(name: string, share: Share): void {
    if (this.rows.length > 0 && this.rows[0][0] !== name) this.flush();
    for (const { key, estimate, sketch } of share()) {
      const keys = this.texts.length > 2 ? JSON.parse(key) : [key];
      this.rows.push([name, ...keys, BigInt(Math.min(estimate, 2 ** 62)), sketch]);
      this.heldBytes += sketch.length + key.length + name.length + 16;
      if (this.heldBytes >= GROUP_BYTES) this.flush();
    }
  }

  finish(): Uint8Array {
    this.flush();
    this.parquet.finish();
    return this.writer.getBytes();
  }

  private flush(): void {
    const { rows, texts } = this;
    if (this.size > MOST_PART_BYTES)
      throw coded(
        'ERR_NUNIQ_LIMIT',
        `the period ${this.period} takes more than 2 GB; choose shorter periods, fewer keys or a lower precision`,
      );
    const columnData = [...texts, FIELDS.count, FIELDS.sketch].map((name, i) => ({
      ...{ name, data: rows.map((row) => row[i]), offsetIndex: false },
      ...(i >= texts.length && { encoding: 'PLAIN' as const }),
    }));
    if (rows.length > 0) this.parquet.write({ columnData, rowGroupSize: rows.length });
    [this.rows, this.heldBytes] = [[], 0];
  }
}

/** As few as hold these periods, which come sorted and are of one day. `shares` are by column, and then by period. */
export async function* partsOf(
  manifest: Manifest,
  periods: readonly string[],
  shares: readonly ReadonlyMap<string, Share>[],
): AsyncGenerator<{ period: string; last: string; bytes: Uint8Array }> {
  const filled = periods.filter((period) => shares.some((all) => all.has(period)));
  let part: PartWriter | undefined;
  for (const last of filled) {
    part ??= new PartWriter(await importModule<ParquetWriting>('hyparquet-writer'), manifest, last);
    for (const [i, name] of columnNamesOf(manifest.question).entries()) {
      const share = shares[i].get(last);
      if (share !== undefined) part.add(name, share);
    }
    if (part.size < FULL_PART_BYTES && last !== filled.at(-1)) continue;
    yield { period: part.period, last, bytes: part.finish() };
    part = undefined;
  }
}

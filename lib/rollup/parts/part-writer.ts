// Encodes rows as the bytes of a part.
import { coded } from '../../errors.js';
import { importModule } from '../../import-module.js';
import { RankedKeys } from '../../map/ranking.js';
import type { Manifest } from './manifest.js';
import { fillInChecksum, formatTrailer, METADATA_KEYS } from './part-bytes.js';
import type { PeriodRows } from './period-rows.js';
import { columnNamesOf, FIELDS, splitKey } from './question.js';

export type ParquetWriting = typeof import('hyparquet-writer', { with: { 'resolution-mode': 'import' }});

// Threads share a part by its row groups.
const ROW_GROUP_BYTES = 4 << 20;
// A row group's cells are JavaScript objects until it is written, and with more they would outlive the young generation.
const ROW_GROUP_ROWS = 8192;
const MOST_PART_BYTES = 2 ** 31 - (16 << 20);
const FOOTER_BYTES = 2048;
// What a row takes in the file, besides its texts and its sketch.
const ROW_OVERHEAD_BYTES = 16;

/** A live part of this size takes no further period, so that compacting it stays quick. */
export const FULL_PART_BYTES = 64 << 20;

type Cell = string | null | bigint | Uint8Array;

let parquetWriting: Promise<ParquetWriting> | undefined;

export class PartWriter {
  private readonly output: InstanceType<ParquetWriting['ByteWriter']>;
  private readonly parquet: InstanceType<ParquetWriting['ParquetWriter']>;
  private readonly names: string[];
  /** The cells of the row group in progress, column by column. */
  private cells: Cell[][];
  private pendingBytes = 0;
  private rowCount = 0;

  /** A good guess at `expectedBytes` saves growing the output, which would leave copies of it to collect. */
  static async open(manifest: Manifest, expectedBytes = 0): Promise<PartWriter> {
    parquetWriting ??= importModule<ParquetWriting>('hyparquet-writer');
    return new PartWriter(await parquetWriting, manifest, expectedBytes);
  }

  private constructor(
    { ByteWriter, ParquetWriter }: ParquetWriting,
    private readonly manifest: Manifest,
    expectedBytes: number,
  ) {
    const { by } = manifest.question;
    const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
    this.names = [FIELDS.name, ...by.map(({ column }) => column), FIELDS.count, FIELDS.sketch];
    this.cells = this.names.map(() => []);
    this.output = new ByteWriter(Math.min(expectedBytes, FULL_PART_BYTES) + FOOTER_BYTES);
    this.parquet = new ParquetWriter({
      writer: this.output,
      schema: [
        { name: 'root', num_children: this.names.length },
        { name: FIELDS.name, ...text, repetition_type: 'REQUIRED' },
        // A row with no time gets a null, because other tools cannot cast an empty text to a date.
        ...by.map(
          ({ column, bucket }) =>
            ({ name: column, ...text, repetition_type: bucket ? 'OPTIONAL' : 'REQUIRED' }) as const,
        ),
        { name: FIELDS.count, type: 'INT64', repetition_type: 'REQUIRED' },
        { name: FIELDS.sketch, type: 'BYTE_ARRAY', repetition_type: 'REQUIRED' },
      ],
      // Sketches are as good as random, so compressing them would gain nothing.
      codec: 'UNCOMPRESSED',
      statistics: false,
      createdBy: 'nuniq',
    });
  }

  get size(): number {
    return this.output.offset + this.pendingBytes;
  }

  add(period: string, rows: PeriodRows): void {
    const { question } = this.manifest;
    const keyCount = question.by.length;
    for (const name of columnNamesOf(question)) {
      const groups = rows.columns.get(name);
      if (groups === undefined) continue;
      // A row group holds one counted column, so that a query can skip the others.
      if (this.cells[0][0] !== name) this.flush();
      for (const { key, estimate, sketch } of new RankedKeys(groups, { inKeyOrder: true }).stored()) {
        const { cells } = this;
        const texts = splitKey(key, question);
        cells[0].push(name);
        for (let i = 0; i < keyCount; i++)
          cells[i + 1].push(texts[i] === '' && question.by[i].bucket ? null : texts[i]);
        cells[keyCount + 1].push(BigInt(Math.min(estimate, 2 ** 62)));
        cells[keyCount + 2].push(sketch);
        this.pendingBytes += name.length + key.length + sketch.length + ROW_OVERHEAD_BYTES;
        if (this.pendingBytes >= ROW_GROUP_BYTES || cells[0].length === ROW_GROUP_ROWS) this.flush();
        if (this.size > MOST_PART_BYTES)
          throw coded(
            'ERR_NUNIQ_LIMIT',
            `the period ${period} takes more than 2 GB; choose shorter periods, fewer keys or a lower precision`,
          );
      }
    }
  }

  /** `rules` is the digest of the drop rules that the rows obey. Only a part from files has `sources`. */
  finish(rules: string, sources?: object): Buffer {
    this.flush();
    this.parquet.kvMetadata = [
      { key: METADATA_KEYS.manifest, value: JSON.stringify(this.manifest) },
      ...(sources === undefined ? [] : [{ key: METADATA_KEYS.sources, value: JSON.stringify(sources) }]),
      { key: METADATA_KEYS.trailer, value: formatTrailer({ rows: this.rowCount, rules }) },
    ];
    this.parquet.finish();
    const { buffer, byteOffset, length } = this.output.getBytes();
    const bytes = Buffer.from(buffer, byteOffset, length);
    fillInChecksum(bytes);
    return bytes;
  }

  private flush(): void {
    const rowGroupSize = this.cells[0].length;
    if (rowGroupSize === 0) return;
    const columnData = this.names.map((name, i) => ({
      name,
      data: this.cells[i],
      offsetIndex: false,
      encoding: name === FIELDS.count || name === FIELDS.sketch ? ('PLAIN' as const) : undefined,
    }));
    this.parquet.write({ columnData, rowGroupSize });
    this.rowCount += rowGroupSize;
    this.cells = this.names.map(() => []);
    this.pendingBytes = 0;
  }
}

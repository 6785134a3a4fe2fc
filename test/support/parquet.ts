// Parquet files page by page, for what no writer at hand will write.
import { crc32 } from 'node:zlib';
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';

export const plain = (texts) =>
  Buffer.concat(
    texts.flatMap((text) => [Buffer.from(Uint32Array.of(Buffer.byteLength(text)).buffer), Buffer.from(text)]),
  );

/** A page is `{ count, bytes }`, and may have an `encoding`, be `stored` otherwise, or override its `header`. */
export function fileOfPages(
  pages,
  { element = { type: 'BYTE_ARRAY' }, codec = 'UNCOMPRESSED', rows, statistics, understated = 0 } = {},
) {
  const writer = new ByteWriter();
  writer.appendBytes(Buffer.from('PAR1'));
  let values = 0n;
  for (const { count, bytes, stored = bytes, encoding = 'PLAIN', isDictionary, header } of pages) {
    const own = { num_values: count, encoding, definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' };
    const type = isDictionary
      ? { type: 'DICTIONARY_PAGE', dictionary_page_header: own }
      : { type: 'DATA_PAGE', data_page_header: own };
    writePageHeader(writer, {
      ...type,
      uncompressed_page_size: bytes.length,
      compressed_page_size: stored.length,
      crc: crc32(stored) | 0,
      ...header,
    });
    writer.appendBytes(stored);
    values += BigInt(isDictionary ? 0 : count);
  }
  const size = BigInt(writer.offset - 4 - understated);
  const chunk = {
    type: element.type,
    encodings: ['PLAIN'],
    path_in_schema: ['v'],
    codec,
    num_values: values,
    total_uncompressed_size: size,
    total_compressed_size: size,
    data_page_offset: 4n,
    statistics,
  };
  writeMetadata(writer, {
    version: 1,
    schema: [
      { name: 'root', num_children: 1 },
      { name: 'v', repetition_type: 'REQUIRED', ...element },
    ],
    num_rows: rows ?? values,
    row_groups: [{ columns: [{ file_offset: 4n, meta_data: chunk }], total_byte_size: size, num_rows: rows ?? values }],
  });
  writer.appendBytes(Buffer.from('PAR1'));
  return Buffer.from(writer.getBuffer());
}

import { native } from '../../addon/native.js';
import type { ParquetFile } from '../../addon/native-scan.js';
import { badInput, coded, codeOf, messageOf } from '../../errors.js';
import type { Text } from '../input/decoding/decode.js';
import { spool } from '../input/local/spool.js';
import { likelyTailBytes, type Ranges, readAt, type Source } from '../input/source.js';
import type { Reading } from '../names/reading.js';
import { bareLayout, type Layout } from './layout.js';

type Parquet = NonNullable<Layout['parquet']>;

const named = (file: string, opening: Promise<ParquetFile>): Promise<ParquetFile> =>
  opening.catch((error: unknown) => {
    const code = codeOf(error) === 'ERR_NUNIQ_LIMIT' ? 'ERR_NUNIQ_LIMIT' : 'ERR_NUNIQ_INPUT';
    throw coded(code, `${file}: ${messageOf(error)}`);
  });

async function fetchFooter(file: string, ranges: Ranges, close: () => Promise<void>): Promise<Parquet> {
  const { size } = ranges;
  try {
    let tail = await readAt(ranges, size - likelyTailBytes(size), likelyTailBytes(size));
    const needed = native.parquetTailBytes(tail, size);
    if (needed > tail.length) tail = Buffer.concat([await readAt(ranges, size - needed, needed - tail.length), tail]);
    const parquet = await named(file, native.parquetOpenTail(tail, size));
    const closeAll = (): Promise<void> => {
      native.parquetClose(parquet.footer);
      return close();
    };
    return { ...parquet, origin: ranges, size, close: closeAll };
  } catch (error) {
    await close();
    throw error;
  }
}

async function openParquet(file: string, source: Source, { storedStart, head }: Text): Promise<Parquet> {
  const extent = storedStart && (await source.extent?.());
  if (extent) {
    const { path, storedFrom, end, decoding } = extent;
    const parquet = await named(file, native.parquetOpen(path, storedFrom, end, decoding));
    return { ...parquet, origin: path, size: end - storedFrom, close: async () => native.parquetClose(parquet.footer) };
  }
  const ranges = storedStart && (await source.ranges?.());
  if (ranges) return fetchFooter(file, ranges, async () => {});
  if (storedStart && source.mayBeCopied) {
    const copy = await spool(file, head.chunks());
    return fetchFooter(file, copy, copy.close);
  }
  throw badInput(
    `${file}: is Parquet, which is read from its end, and so cannot come through a pipe, a stream or a decompressor; give the path of the Parquet file itself`,
  );
}

export async function parquetLayout(
  file: string,
  source: Source,
  text: Text,
  reading: Reading,
): Promise<Layout & { parquet: Parquet }> {
  if (reading.format !== undefined && reading.format !== 'parquet')
    throw badInput(`${file}: is a Parquet file, and not ${reading.format}; see --format`);
  const parquet = await openParquet(file, source, text);
  const layout = { ...bareLayout('parquet', text, reading), unit: 'row' as const, guesses: ['Parquet'], parquet };
  layout.names = parquet.leaves.map(({ name }) => name);
  layout.lane.width = layout.names.length;
  return layout;
}

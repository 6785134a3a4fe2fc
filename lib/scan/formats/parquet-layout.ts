import { native } from '../../addon/native.js';
import { badInput, coded, codeOf, messageOf } from '../../errors.js';
import type { Text } from '../input/decode.js';
import type { Source } from '../input/source.js';
import type { Reading } from '../names/reading.js';
import { bareLayout, type Layout } from './layout.js';

export async function parquetLayout(
  file: string,
  source: Source,
  text: Text,
  reading: Reading,
): Promise<Required<Pick<Layout, 'parquet'>> & Layout> {
  const extent = text.storedStart === undefined ? undefined : await source.extent?.();
  if (extent === undefined) {
    throw badInput(
      `${file}: is Parquet, which is read from its end, and so cannot come through a pipe, a stream or a decompressor; give the path of the Parquet file itself`,
    );
  }
  if (reading.format !== undefined && reading.format !== 'parquet')
    throw badInput(`${file}: is a Parquet file, and not ${reading.format}; see --format`);
  const { path, storedFrom, end, decoding } = extent;
  const parquet = await native.parquetOpen(path, storedFrom, end, decoding).catch((error: unknown) => {
    throw coded(
      codeOf(error) === 'ERR_NUNIQ_LIMIT' ? 'ERR_NUNIQ_LIMIT' : 'ERR_NUNIQ_INPUT',
      `${file}: ${messageOf(error)}`,
    );
  });
  const layout = {
    ...bareLayout('parquet', text, reading),
    unit: 'row' as const,
    guesses: ['Parquet'],
    parquet: { ...parquet, path, size: end - storedFrom },
  };
  layout.names = parquet.leaves.map(({ name }) => name);
  layout.lane.width = layout.names.length;
  return layout;
}

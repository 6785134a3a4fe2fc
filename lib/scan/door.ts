// The way into the scanner, which is loaded only when a program scans.
import { invalidValue, isOurs, withSentence } from '../errors.js';
import { fileHolding, isContent } from './input/local/memory.js';
import { pathOf } from './input/remote/urls.js';
import type { StoredFile } from './input/store.js';
import { StreamSource } from './input/stream-source.js';
import { settingsOf } from './query/settings.js';
import type { ColumnGroups, ColumnSketch, ScanInput, ScanOptions, ScanResult } from './query/types.js';
import { remarkOf } from './remarks/notices.js';
import { scanItems } from './scan-files.js';

export function itemsOf(input: unknown): (string | StoredFile)[] {
  const given: unknown[] = Array.isArray(input) ? Array.from(input) : [input];
  if (given.length === 0) throw invalidValue('the number of paths', 'at least 1', 0, RangeError);
  return given.map((one, i) => {
    if (typeof one === 'string' || one instanceof URL) return pathOf(one);
    if (isContent(one)) return fileHolding(one, given.length > 1 ? i + 1 : undefined);
    throw invalidValue('the input', 'a path, a URL, a Blob or a Buffer, an array of those, or a stream', one);
  });
}

/** Tests give `blockBytes`, to put the ends of blocks everywhere. */
export async function runScan(
  input: ScanInput,
  options: ScanOptions,
  blockBytes?: number,
): Promise<ScanResult<ColumnSketch | ColumnGroups>> {
  const settings = { ...settingsOf(options), blockBytes };
  if (typeof input !== 'object' || input === null || !(Symbol.asyncIterator in input)) {
    return (await scanItems(itemsOf(input), settings)).toResult();
  }
  // A file's stream knows its path, whose extension tells the format.
  const { path } = input as { path?: unknown };
  const name = typeof path === 'string' ? path : 'the stream';
  const source = new StreamSource(name, input, settings.signal);
  try {
    const totals = await scanItems([{ name, source }], settings);
    if (source.warning !== undefined) totals.remarks.add({ notices: [remarkOf(source.warning)] });
    return totals.toResult();
  } catch (error) {
    // Joined strings are also the likely cause of a missing column or an overlong line.
    if (
      error instanceof Error &&
      isOurs(error) &&
      source.warning !== undefined &&
      !error.message.includes(source.warning)
    )
      error.message = withSentence(error.message, `Note that ${source.warning}`);
    throw error;
  } finally {
    source.close();
  }
}

// The way into the scanner, which is loaded only when a program scans.
import { badInput, invalidValue, isOurs, withSentence } from '../errors.js';
import { conclude } from '../periods/conclude.js';
import type { RollUpOptions, RollUpResult } from '../rollup/run/types.js';
import { updateRollUp } from '../rollup/update.js';
import { fileHolding, isContent } from '../scan/input/local/memory.js';
import { pathOf } from '../scan/input/remote/urls.js';
import type { StoredFile } from '../scan/input/store.js';
import { StreamSource } from '../scan/input/stream-source.js';
import { settingsOf } from '../scan/query/settings.js';
import type { ColumnGroups, ColumnSketch, ScanInput, ScanOptions, ScanResult } from '../scan/query/types.js';
import { answer } from './answer.js';

export function itemsOf(input: unknown): (string | StoredFile)[] {
  const given: unknown[] = Array.isArray(input) ? Array.from(input) : [input];
  if (given.length === 0) throw invalidValue('the number of paths', 'at least 1', 0, RangeError);
  return given.map((one, i) => {
    if (typeof one === 'string' || one instanceof URL) return pathOf(one);
    if (isContent(one)) return fileHolding(one, given.length > 1 ? i + 1 : undefined);
    throw invalidValue('the input', 'a path, a URL, a Blob or a Buffer, an array of those, or a stream', one);
  });
}

const isStream = (input: ScanInput): input is AsyncIterable<Uint8Array | string> =>
  typeof input === 'object' && input !== null && Symbol.asyncIterator in input;

// A file's stream knows its path, whose extension tells the format.
const nameOfStream = ({ path }: object & { path?: unknown }): string =>
  typeof path === 'string' ? path : 'the stream';

/** Tests give `blockBytes`, to put the ends of blocks everywhere. */
export async function runScan(
  input: ScanInput,
  options: ScanOptions,
  blockBytes?: number,
): Promise<ScanResult<ColumnSketch | ColumnGroups>> {
  const settings = { ...settingsOf(options), blockBytes };
  if (!isStream(input)) return conclude(await answer(itemsOf(input), settings));
  const name = nameOfStream(input);
  const source = new StreamSource(name, input, settings.signal);
  try {
    const totals = await answer([{ name, source }], settings);
    const joined = source.describeJoinedValues();
    if (joined !== undefined) throw badInput(joined);
    return await conclude(totals);
  } catch (error) {
    // Joined strings are also the likely cause of a missing column or an overlong line.
    const joined = source.describeJoinedValues();
    if (error instanceof Error && isOurs(error) && joined !== undefined && !error.message.includes(joined))
      error.message = withSentence(error.message, `Note that ${joined}`);
    throw error;
  } finally {
    source.close();
  }
}

export { dropRows } from '../rollup/drop.js';

export function runRollUp(input: ScanInput, options: RollUpOptions): Promise<RollUpResult> {
  if (!isStream(input)) return updateRollUp(itemsOf(input), options);
  const name = nameOfStream(input);
  const source = new StreamSource(name, input, options?.signal);
  return updateRollUp([{ name, source }], options).finally(() => source.close());
}

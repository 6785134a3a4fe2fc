import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { scan } from 'nuniq';
import { sha } from '.';

const { runScan } = createRequire(import.meta.url)('../../dist/rooms/scanner.js').modules['ask/door'];

/** `scan` of content, or of a list of paths, with another size of block. */
export const scanInBlocks = (input, options, blockBytes) =>
  runScan(Array.isArray(input) ? input : Readable.from([input], { objectMode: false }), options, blockBytes);

/** All that a scan gives, in a form to compare. */
export const outcomeOf = (scanning) =>
  scanning.then(
    ({ columns, ...rest }) => ({
      ...rest,
      columns: columns.map(({ name, sketch, groups }) => [name, sha((sketch ?? groups).toBuffer())]),
    }),
    ({ code, message }) => ({ code, message }),
  );

/** By name. Small counts are exact once they are rounded. */
export const countsOf = ({ columns }) =>
  Object.fromEntries(columns.map(({ name, sketch }) => [name, Math.round(sketch.estimate())]));

/** The values of a column, in order, with '' if it is ever empty. */
export async function valuesOf(input, column, options) {
  const { columns } = await scan(input, { columns: column, by: column, ...options });
  return [...columns[0].groups.keys()].sort();
}

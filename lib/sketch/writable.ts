import type { Readable, Writable } from 'node:stream';
import { atIndex, coded } from '../errors.js';
import type { SketchState } from './sketch-state.js';

export function writableOf(state: SketchState): Writable {
  // Node's streams take longer to load than all of this library.
  const streams: typeof import('node:stream') = require('node:stream');
  let index = 0;
  const writable = new streams.Writable({
    objectMode: true,
    write(value: unknown, _encoding, done): void {
      try {
        state.add(value);
      } catch (error) {
        done(atIndex(error, index) as Error);
        return;
      }
      index++;
      done();
    },
  });
  // A byte stream's chunks are cut anywhere, so counting them as values would be a wrong number.
  return writable.on('pipe', (source: Readable) => {
    if (source.readableObjectMode !== false) return;
    const message =
      'writable() takes a stream of values in object mode; to count the lines of a byte stream, use scan()';
    writable.destroy(coded('ERR_NUNIQ_INVALID_VALUE', message, TypeError));
  });
}

// Content-Encoding, which a server may use whatever it is asked for.
import { native } from '../../../addon/native.js';
import { badInput, describe, isOurs, messageOf } from '../../../errors.js';
import { decompress } from '../decoding/decompress.js';
import { Damage } from '../source.js';

type Chunks = AsyncIterable<Uint8Array>;

const KNOWN = ['gzip', 'zstd', 'br', 'deflate'];
// Uploaders leave these on objects that are not encoded at all.
const MEANINGLESS = /^(|identity|aws-chunked|none|binary|[78]bit|utf-?\d+\w*|(us-)?ascii|(iso|windows)-[\d-]+)$/;
const MOST_ENCODINGS = 3;

/** In the order in which they are undone. */
export function encodingsOf(name: string, header = ''): string[] {
  const all = header.split(',').map((one) => one.trim().toLowerCase().replace(/^x-/, ''));
  const encodings = all.filter((one) => !MEANINGLESS.test(one)).reverse();
  if (encodings.length <= MOST_ENCODINGS && encodings.every((one) => KNOWN.includes(one))) return encodings;
  throw badInput(`${name}: its Content-Encoding is ${describe(header)}, and nuniq reads only ${KNOWN.join(', ')}`);
}

// A stream reads ahead, and another decoder overwrites its last chunk with the next.
async function* copied(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

async function* throughZlib(chunks: Chunks, encoding: string): AsyncGenerator<Uint8Array> {
  const zlib: typeof import('node:zlib') = require('node:zlib');
  const { Readable }: typeof import('node:stream') = require('node:stream');
  const decoder = (encoding === 'br' ? zlib.createBrotliDecompress : zlib.createInflate)({ chunkSize: 256 << 10 });
  let failure: { error: unknown } | undefined;
  const stored = Readable.from(copied(chunks), { objectMode: false }).on('error', (error) => {
    failure = { error };
    decoder.destroy();
  });
  try {
    yield* stored.pipe(decoder);
  } catch (error) {
    if (failure !== undefined) throw failure.error;
    throw isOurs(error) ? error : new Damage(`its ${encoding} encoding is damaged: ${messageOf(error)}`, 'damaged');
  } finally {
    stored.destroy();
  }
}

export const decoded = (chunks: Chunks, encodings: readonly string[]): Chunks =>
  encodings.reduce(
    (inner, one) =>
      one === 'gzip' || one === 'zstd'
        ? decompress(inner, { compression: native.compressions[one] })
        : throughZlib(inner, one),
    chunks,
  );

// Registers are independent of each other, so Huffman coding alone gets near their entropy.
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { FLAG, flagsOf, HEADER_BYTES, layoutOf, openEnvelope, seal } from './envelope.js';
import { codeOf, corrupt } from './errors.js';
import { native } from './native.js';

const tokenCountOf = (body: Buffer, flags: number): number =>
  (flags & FLAG.sparse) === 0 ? 0 : Math.max(0, body.length - ((flags & FLAG.martingale) === 0 ? 0 : 8)) >> 2;

const indexBits = (token: number): number => token & ~63;

// Sorted tokens become gaps, split by byte position, so that each part gets a code of its own.
function toPlanes(body: Buffer, count: number): Buffer[] {
  const planes = [0, 1, 2, 3].map(() => Buffer.alloc(count));
  for (let i = 0, previous = 0; i < count; i++) {
    const token = body.readInt32LE(4 * i);
    for (let byte = 0; byte < 4; byte++) planes[byte][i] = (token - indexBits(previous)) >> (8 * byte);
    previous = token;
  }
  return [...planes, body.subarray(4 * count)];
}

function fromPlanes(body: Buffer, count: number): Buffer[] {
  const tokens = Buffer.alloc(4 * count);
  for (let i = 0, token = 0; i < count; i++) {
    token = indexBits(token);
    for (let byte = 0; byte < 4; byte++) token = (token + (body[byte * count + i] << (8 * byte))) | 0;
    tokens.writeInt32LE(token, 4 * i);
  }
  return [tokens, body.subarray(4 * count)];
}

/** Returns `stored` itself if compressing would not make it smaller. */
export function compress(stored: Buffer): Buffer {
  const flags = flagsOf(stored);
  const body = stored.subarray(HEADER_BYTES);
  const parts = toPlanes(body, tokenCountOf(body, flags)).filter((part) => part.length > 0);
  const deflated = parts.map((part, i) =>
    deflateRawSync(part, {
      strategy: constants.Z_HUFFMAN_ONLY,
      memLevel: 9,
      finishFlush: i === parts.length - 1 ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    }),
  );
  const compressed = seal('sketch', layoutOf(stored), flags | FLAG.compressed, deflated);
  return compressed.length < stored.length ? compressed : stored;
}

export function decompress(bytes: Buffer): Buffer {
  const { stored, layout } = openEnvelope(bytes, 'sketch');
  const flags = flagsOf(stored) & ~FLAG.compressed;
  let body: Buffer;
  try {
    body = inflateRawSync(stored.subarray(HEADER_BYTES), {
      maxOutputLength: native.maxBodyBytes(layout.packed, flags),
    });
  } catch (error) {
    const tooLarge = codeOf(error) === 'ERR_BUFFER_TOO_LARGE';
    throw corrupt(
      `the compressed bytes ${tooLarge ? "inflate past what the header's parameters allow" : 'do not inflate'}`,
    );
  }
  return seal('sketch', layout, flags, fromPlanes(body, tokenCountOf(body, flags)));
}

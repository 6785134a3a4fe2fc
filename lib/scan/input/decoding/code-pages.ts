// Converts text in a named encoding to UTF-8.
import { invalidOption } from '../../../errors.js';
import { Damage } from '../source.js';

const SLICE_BYTES = 16384;

// Node lacks some of their characters, or swaps them, in silence.
const INCOMPLETE_IN_NODE = ['euc-kr', 'big5', 'gbk', 'shift_jis', 'windows-1252'];

const ALIASES: Record<string, string> = {
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  uhc: 'euc-kr',
  cp950: 'big5',
};

const library = (): typeof import('iconv-lite') => require('iconv-lite');

function nodeNameOf(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** Gives TextDecoder's name for it, if there is one. */
export function checkEncoding(label: unknown): string {
  const lower = typeof label === 'string' ? label.toLowerCase() : '';
  const name = Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : nodeNameOf(lower);
  if (name !== undefined) return name;
  if (/^(cp|ibm)\d+$/.test(lower) && library().encodingExists(lower)) return lower;
  throw invalidOption(
    'encoding',
    "a code page or a label that TextDecoder knows, such as 'cp850' or 'shift_jis'",
    label,
  );
}

/** It gives undefined for bytes that are not valid. No bytes means the end. */
function decoderFor(encoding: string): (bytes?: Uint8Array) => string | undefined {
  if (INCOMPLETE_IN_NODE.includes(encoding) || nodeNameOf(encoding) === undefined) {
    const decoder = library().getDecoder(encoding as 'big5');
    return (bytes) => {
      const text = (bytes === undefined ? decoder.end() : decoder.write(Buffer.from(bytes))) ?? '';
      return text.includes('\ufffd') ? undefined : text;
    };
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      return undefined;
    }
  };
}

export async function* toUtf8(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<string> {
  const decoder = decoderFor(encoding);
  const decode = (bytes?: Uint8Array): string => {
    const text = decoder(bytes);
    if (text !== undefined) return text;
    const message = `the text here or shortly after is not valid ${encoding}; name its encoding with --encoding`;
    throw new Damage(message, bytes === undefined ? 'cut off' : 'damaged');
  };
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) yield decode(chunk.subarray(at, at + SLICE_BYTES));
  }
  yield decode();
}

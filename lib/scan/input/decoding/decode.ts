// From stored bytes to text that the scanners read: gzip and zstd are decompressed, and any other encoding is converted to
// UTF-8.

import { native } from '../../../addon/native.js';
import type { Decoding } from '../../../addon/native-scan.js';
import { badInput, inShell } from '../../../errors.js';
import { HEAD_BYTES, isNamedParquet, type Source, STANDARD_INPUT } from '../source.js';
import { ChunkSource } from '../stream-source.js';
import { toUtf8 } from './code-pages.js';
import { decompress } from './decompress.js';
import { Head } from './head.js';

const MARKS: [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

const UNREAD_FORMATS: [start: string, name: string][] = [
  ['\xd0\xcf\x11\xe0', 'an Excel (xls) workbook'],
  ['ARROW1\0', 'an Arrow file'],
  ['Obj\x01', 'an Avro file'],
  ['SQLite format 3\0', 'an SQLite database'],
  ['%PDF-', 'a PDF'],
  ['\x28\xb5\x2f\xfd', 'compressed more than once'],
  ['ORC\n', 'an ORC file'],
  ['\x1f\x8b', 'compressed more than once'],
  ['\xff\xfe\0\0', 'UTF-32 text'],
  ['\0\0\xfe\xff', 'UTF-32 text'],
];

const PIPED_FORMATS: [start: string | RegExp, name: string, command: string][] = [
  ['\xfd7zXZ', 'compressed with xz', 'xz -dc'],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', 'bzip2 -dc'],
  ['\x04\x22\x4d\x18', 'compressed with LZ4', 'lz4 -dc'],
  ['7z\xbc\xaf\x27\x1c', 'a 7z archive', '7z x -so'],
];

function checkRead(name: string, head: Buffer): void {
  const start = head.toString('latin1', 0, 16);
  const startsWith = ([magic]: [string | RegExp, ...string[]]): boolean =>
    typeof magic === 'string' ? start.startsWith(magic) : magic.test(start);
  if (start.startsWith('PK\x03\x04')) {
    const cure = 'a zip file is read from its end, so give its own path, under a name that ends in .zip';
    throw badInput(`${name}: is a zip archive, or an Excel (xlsx) or OpenDocument workbook; ${cure}`);
  }
  const [, packing, unpacking] = PIPED_FORMATS.find(startsWith) ?? [];
  const isTar =
    (head.toString('latin1', 257, 262) === 'ustar' && head.includes(0)) ||
    (packing !== undefined && /\.(tar\.\w+|txz|tbz2?)$/i.test(name));
  const unread = isTar ? 'a tar archive' : (packing ?? UNREAD_FORMATS.find(startsWith)?.[1]);
  if (unread === undefined) return;
  const command = isTar ? 'tar -xOf' : unpacking;
  const cure =
    command === undefined
      ? 'convert it to Parquet, or to lines, CSV or NDJSON in UTF-8'
      : `pipe it, as in: ${command} ${inShell(name === STANDARD_INPUT ? 'FILE' : name)} | nuniq`;
  throw badInput(`${name}: is ${unread}, which nuniq does not read; ${cure}`);
}

function compressionOf(head: Buffer): number | undefined {
  if (head[0] === 0x1f && head[1] === 0x8b) return native.compressions.gzip;
  const magic = head.length < 4 ? 0 : head.readUInt32LE();
  // A frame, or a skippable one, as pzstd starts with.
  return magic === 0xfd2fb528 || magic >>> 4 === 0x184d2a5 ? native.compressions.zstd : undefined;
}

// Text may start with the same letters, but has no control bytes after them.
function isParquet(name: string, head: Buffer): boolean {
  if (!/^PAR[1E]/.test(head.toString('latin1', 0, 4))) return false;
  return isNamedParquet(name) || head.subarray(4, 64).some((byte) => byte < 9 || (byte > 13 && byte < 27));
}

/** Text can have a stray zero byte, or a hole before a line. But it has more lines than strays, and no odd control bytes. */
function looksBinary(start: Buffer): boolean {
  if (!start.includes(0)) return false;
  const text = start.toString('latin1').replace(/(?<=[\r\n])\0{2,}/g, '');
  const count = (bytes: string): number => [...text].filter((byte) => bytes.includes(byte)).length;
  const hasOddBytes = [...text].some((byte) => byte < ' ' && !'\0\t\n\r\f\x1b'.includes(byte));
  return hasOddBytes || count('\0') > count('\r\n');
}

/** A log that was truncated while its writer kept its place starts with a hole, which may be as long as the old log. */
async function skipHole(head: Head): Promise<void> {
  // One zero may be the start of UTF-16.
  if (head.bytes[0] !== 0 || head.bytes[1] !== 0) return;
  do {
    const end = head.bytes.findIndex((byte) => byte !== 0);
    head.skip(end < 0 ? head.bytes.length : end);
  } while (head.bytes.length === 0 && (await head.readMore()));
  await head.readMore(HEAD_BYTES);
}

/** An input, as text that the lanes can read. */
export class Text {
  /** The stored encoding, as a person knows it. */
  encodingName = 'UTF-8';
  /** The first bytes as they are stored, if lanes could get the head's text from those for themselves. */
  storedStart: Buffer | undefined;
  /** What they would have to do to those. */
  decoding: Decoding | undefined = undefined;
  isParquet = false;

  /** `head` is past any byte-order mark. Whatever needs closing afterwards is added to `opened`. */
  constructor(
    public head: Head,
    private readonly opened: Source[],
  ) {
    this.storedStart = head.bytes.subarray(0, 4096);
  }

  async convert(step: (chunks: AsyncIterable<Uint8Array>) => AsyncIterator<unknown>): Promise<void> {
    const source = new ChunkSource(step(this.head.chunks()), this.head.source.isLive);
    this.opened.push(source);
    this.storedStart = undefined;
    this.head = await Head.of(source);
  }

  /** The same, by a step that lanes can take too. */
  async decode(step: Decoding): Promise<void> {
    const { storedStart } = this;
    await this.convert((chunks) => decompress(chunks, step));
    this.storedStart = storedStart;
    this.decoding = { ...this.decoding, ...step };
  }
}

async function* parquetStart(): AsyncGenerator<string> {
  yield 'PAR1\0';
}

/** Of the first of `opened`. `named` is the encoding that the user gave. */
export async function openText(name: string, opened: Source[], named: string | undefined): Promise<Text> {
  const [source] = opened;
  const text = new Text(await Head.of(source.isParquet ? new ChunkSource(parquetStart()) : source), opened);
  const compression = compressionOf(text.head.bytes);
  if (compression !== undefined) await text.decode({ compression });
  if (isParquet(name, text.head.bytes)) {
    if (compression !== undefined) text.storedStart = undefined;
    text.isParquet = true;
    return text;
  }
  const start = text.head.bytes.subarray(0, 4096);
  if (native.claimedContent(start) !== undefined)
    throw badInput(`${name}: is a saved sketch, not data; see nuniq info and nuniq merge`);
  checkRead(name, start);

  const [mark, marked] = MARKS.find(([bytes]) => start.toString('latin1', 0, bytes.length) === bytes) ?? [''];
  const encoding = marked ?? named;
  text.head.skip(mark.length);
  if (encoding === undefined || encoding === 'utf-8') await skipHole(text.head);
  if (encoding === undefined && looksBinary(text.head.bytes.subarray(0, 4096)))
    throw badInput(
      `${name}: has zero bytes, so it looks like binary data; if it is text, name its encoding, as in --encoding utf-16le, ` +
        "and if they separate values, pipe it through tr '\\0' '\\n'",
    );
  if (encoding === undefined || encoding === 'utf-8') return text;
  text.encodingName = encoding.replace(/^utf.*/, (label) => label.toUpperCase());
  await text.convert((chunks) => toUtf8(chunks, encoding));
  return text;
}

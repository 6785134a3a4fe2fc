// From stored bytes to text that the scanners read: gzip and zstd are decompressed, and all but UTF-8 and
// Windows-1252 is converted to UTF-8.

import { native } from '../../../addon/native.js';
import type { Decoding } from '../../../addon/native-scan.js';
import { badInput, inShell } from '../../../errors.js';
import { isNamedParquet, type Source, STANDARD_INPUT } from '../source.js';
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

// Without a mark, UTF-16 shows as zero bytes on one side of its pairs.
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0)) return undefined;
  const zeros = [0, 0];
  const length = Math.min(head.length, 4096);
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i & 1]++;
  if (length % 2 === 1 || Math.max(...zeros) < length / 8 || Math.min(...zeros) > Math.max(...zeros) / 10)
    return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

// Text can have a stray zero byte, but then it also has lines, and no other odd control bytes.
function looksBinary(head: Buffer): boolean {
  const isOdd = (byte: number): boolean => byte > 0 && byte < 32 && !'\t\n\r\f\x1b'.includes(String.fromCharCode(byte));
  return head.includes(0) && (head.some(isOdd) || !(head.includes('\n') || head.includes('\r')));
}

const ZERO_CURE =
  "if they separate values, pipe it through tr '\\0' '\\n', and otherwise name its encoding with --encoding";

function zeroWarnings(start: Buffer, encoding: string | undefined): string[] {
  const count = (wanted: number): number => start.reduce((sum, byte) => sum + Number(byte === wanted), 0);
  if (!start.includes(0)) return [];
  if (encoding === undefined)
    return count(0) > count(10) + count(13) ? [`it has more zero bytes than lines; ${ZERO_CURE}`] : [];
  const hasLines = /[\r\n]/.test(new TextDecoder(encoding).decode(start));
  return hasLines ? [] : [`it has zero bytes and no line end, and was read as one line of UTF-16; ${ZERO_CURE}`];
}

/** An input, as text that the lanes can read. */
export class Text {
  /** As native code numbers it, and as a person knows the stored one. */
  encoding = native.encodings.either;
  encodingName = 'UTF-8 or Windows-1252';
  warnings: string[] = [];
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
  const encoding = marked ?? named ?? unmarkedUtf16(start);
  if (encoding === undefined && looksBinary(start)) {
    throw badInput(`${name}: has zero bytes, so it looks like binary data; ${ZERO_CURE}`);
  }
  if ((marked ?? named) === undefined) text.warnings = zeroWarnings(start, encoding);
  text.head.skip(mark.length);
  if (encoding === undefined) return text;
  text.encodingName = encoding.replace(/^utf.*/, (label) => label.toUpperCase());
  text.encoding = native.encodings[encoding] ?? native.encodings['utf-8'];
  if (Object.hasOwn(native.encodings, encoding)) return text;
  await text.convert((chunks) => toUtf8(chunks, encoding));
  return text;
}

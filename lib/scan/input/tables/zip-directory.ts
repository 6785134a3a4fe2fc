// The directory at the end of a zip file, as in PKWARE's APPNOTE.TXT, sections 4.3 to 4.5.
import { isUtf8 } from 'node:buffer';
import { badInput, coded } from '../../../errors.js';
import { type Ranges, readAt } from '../source.js';

const END = { mark: 'PK\x05\x06', bytes: 22 };
const LOCATOR = { mark: 'PK\x06\x07', bytes: 20 };
const LONG_END = { mark: 'PK\x06\x06', bytes: 56 };
const ENTRY = { mark: 'PK\x01\x02', bytes: 46 };
const LOCAL = { mark: 'PK\x03\x04', bytes: 30 };

const MAX_COMMENT_BYTES = 0xffff;
const MAX_DIRECTORY_BYTES = 256 << 20;
const ZIP64_EXTRA = 1;
const IN_ZIP64 = 0xffffffff;

export interface Entry {
  name: string;
  method: number;
  isEncrypted: boolean;
  isLink: boolean;
  crc: number;
  size: number;
  storedSize: number;
  /** Of its own header, which its data follows. */
  offset: number;
}

const damaged = (file: string, why: string): Error => badInput(`${file}: the zip file is damaged: ${why}`);

const has = (bytes: Buffer, at: number, record: typeof END): boolean =>
  at >= 0 && at + record.bytes <= bytes.length && bytes.toString('latin1', at, at + 4) === record.mark;

const longAt = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

export const startsAsZip = (start: Buffer): boolean => [LOCAL.mark, END.mark].includes(start.toString('latin1', 0, 4));

function findEnd(tail: Buffer): number | undefined {
  // A comment may hold the mark too, so one whose comment ends the file comes first.
  let first: number | undefined;
  for (let at = tail.length - END.bytes; at >= 0; at--) {
    if (tail[at] !== 0x50 || !has(tail, at, END)) continue;
    if (at + END.bytes + tail.readUInt16LE(at + 20) === tail.length) return at;
    first ??= at;
  }
  return first;
}

async function findDirectory(file: string, source: Ranges): Promise<{ start: number; length: number; count: number }> {
  const { size } = source;
  const from = Math.max(0, size - LOCATOR.bytes - END.bytes - MAX_COMMENT_BYTES);
  const tail = await readAt(source, from, size - from);
  const at = findEnd(tail);
  if (at === undefined)
    throw badInput(`${file}: does not end as a zip file does; it is cut off, or still being written`);
  const isLong = has(tail, at - LOCATOR.bytes, LOCATOR);
  if (isLong ? tail.readUInt32LE(at - 4) > 1 : tail.readUInt16LE(at + 4) !== 0)
    throw badInput(`${file}: is one part of a split zip file; join the parts with zip -s 0`);
  if (!isLong)
    return { count: tail.readUInt16LE(at + 10), length: tail.readUInt32LE(at + 12), start: tail.readUInt32LE(at + 16) };
  const end = await readAt(source, Math.min(size, longAt(tail, at - 12)), LONG_END.bytes);
  if (!has(end, 0, LONG_END)) throw damaged(file, 'its ZIP64 record is not where it should be');
  return { count: longAt(end, 32), length: longAt(end, 40), start: longAt(end, 48) };
}

function takeLongFields(entry: Entry, extras: Buffer): void {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2)) {
    if (extras.readUInt16LE(at) !== ZIP64_EXTRA) continue;
    const longs = extras.subarray(at + 4, at + 4 + extras.readUInt16LE(at + 2));
    const fields = (['size', 'storedSize', 'offset'] as const).filter((field) => entry[field] === IN_ZIP64);
    for (const [i, field] of fields.entries()) if (8 * i + 8 <= longs.length) entry[field] = longAt(longs, 8 * i);
  }
}

/**
 * A name that is not UTF-8 is in a code page that the file does not give. Its other bytes are shown as in a URL, so that
 * different names stay different. In Shift JIS, GBK and Big5 a backslash can be the second byte of a character.
 */
function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString().replaceAll('\\', '/');
  const escaped = (text: string): string =>
    Buffer.from(text, 'latin1').toString('hex').toUpperCase().replace(/../g, '%$&');
  return bytes
    .toString('latin1')
    .replace(/[\x80-\xff]\\?/g, escaped)
    .replaceAll('\\', '/');
}

export async function readDirectory(file: string, source: Ranges): Promise<Entry[]> {
  const { start, length, count } = await findDirectory(file, source);
  if (start + length > source.size) throw damaged(file, 'its directory lies outside it');
  if (length > MAX_DIRECTORY_BYTES) throw coded('ERR_NUNIQ_LIMIT', `${file}: the zip directory is longer than 256 MiB`);
  const bytes = await readAt(source, start, length);
  const entries: Entry[] = [];
  for (let at = 0; has(bytes, at, ENTRY); ) {
    const nameEnd = at + ENTRY.bytes + bytes.readUInt16LE(at + 28);
    const extrasEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const entry = {
      name: decodeName(bytes.subarray(at + ENTRY.bytes, nameEnd)),
      method: bytes.readUInt16LE(at + 10),
      isEncrypted: (bytes[at + 8] & 1) !== 0,
      // By its mode, if it was made on Unix.
      isLink: bytes[at + 5] === 3 && bytes[at + 41] >> 4 === 0xa,
      crc: bytes.readUInt32LE(at + 16),
      storedSize: bytes.readUInt32LE(at + 20),
      size: bytes.readUInt32LE(at + 24),
      offset: bytes.readUInt32LE(at + 42),
    };
    takeLongFields(entry, bytes.subarray(nameEnd, extrasEnd));
    entries.push(entry);
    at = extrasEnd + bytes.readUInt16LE(at + 32);
  }
  // Writers that know nothing of ZIP64 let the count wrap around.
  if (count !== entries.length && count !== entries.length % 0x10000)
    throw damaged(file, 'its directory has fewer or more members than it says');
  // Members that shared their data would let a small file cost any amount of work.
  let free = 0;
  for (const { offset, storedSize } of entries.toSorted((a, b) => a.offset - b.offset)) {
    if (offset < free) throw damaged(file, 'its members overlap');
    free = offset + LOCAL.bytes + storedSize;
  }
  if (free > start) throw damaged(file, 'its members overlap its directory');
  return entries;
}

export async function dataStart(member: string, source: Ranges, offset: number): Promise<number> {
  const header = await readAt(source, offset, LOCAL.bytes);
  if (!has(header, 0, LOCAL)) throw damaged(member, 'the member is not where the directory says');
  return offset + LOCAL.bytes + header.readUInt16LE(26) + header.readUInt16LE(28);
}

// A zip file as a folder of its members.
import { native } from '../../../addon/native.js';
import { badInput, describe } from '../../../errors.js';
import { isHidden, whyNotData } from '../choice.js';
import { decompress } from '../decoding/decompress.js';
import type { Found } from '../folders.js';
import { fileOver } from '../local/memory.js';
import type { Spool } from '../local/spool.js';
import type { PathTest } from '../patterns.js';
import { isUrl } from '../remote/urls.js';
import { chunksOf, type Extent, type Ranges, readAt, type StoredSource } from '../source.js';
import { byName, type Member, type Opening, type StoredFile } from '../store.js';
import { dataStart, type Entry, readDirectory, startsAsZip } from './zip-directory.js';

const COMPRESSIONS: Record<number, number> = { 0: native.compressions.zipStored, 8: native.compressions.zipDeflated };
const OTHER_METHODS: Record<number, string> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'zstd',
  95: 'xz',
  98: 'PPMd',
};

/** A file whose name says that it is something else is not opened to see. Nor is an object, unless its name says so. */
export function mayBeZip({ store, path, size, start }: StoredFile): boolean {
  if (start !== undefined) return startsAsZip(start);
  if (!store.isLocal && isUrl(path)) return /\.(zip|xlsx|ods)$/i.test(path);
  return size !== undefined && !/\.(csv|tsv|json|ndjson|jsonl|parquet|gz|zst|log|txt)$/i.test(path);
}

function documentIn(entries: readonly Entry[]): string | undefined {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  if (has('xl/workbook.xml') || has('xl/workbook.bin')) return 'an Excel (xlsx) workbook';
  if (has('mimetype') && has('content.xml')) return 'an OpenDocument workbook or document';
  return has('[Content_Types].xml') ? 'an Office document' : undefined;
}

function memberOf(
  archive: StoredFile,
  { name, method, isEncrypted, crc, size, storedSize, offset }: Entry,
): StoredFile['member'] {
  const subject = `${archive.path}: the member ${describe(name)} is`;
  if (isEncrypted) throw badInput(`${subject} encrypted, which nuniq does not read; pipe it from unzip -p`);
  if (!(method in COMPRESSIONS)) {
    const how = OTHER_METHODS[method] ?? `method ${method}`;
    throw badInput(`${subject} compressed with ${how}, and nuniq reads only deflate; pipe it from 7z x -so`);
  }
  const decoding = { compression: COMPRESSIONS[method], crc, size };
  return { archive, offset, storedSize, decoding };
}

/** A zip file may hold several members of one name. The later ones get a number, as in a (2).csv. */
function distinctPath(path: string, timesSeen: Map<string, number>): string {
  const times = (timesSeen.get(path) ?? 0) + 1;
  timesSeen.set(path, times);
  return times === 1 ? path : distinctPath(path.replace(/(\.[^/]*)?$/, ` (${times})$&`), timesSeen);
}

/** Undefined if it is not a zip file. `keep` copies one that cannot be read from its end, for as long as the scan lasts. */
export async function membersOf(
  given: StoredFile,
  isChosen: PathTest,
  keep: (name: string, chunks: AsyncIterable<Uint8Array>) => Promise<Spool>,
): Promise<Omit<Found, 'root'> | undefined> {
  const { path: file, store, identity } = given;
  const source = await store.open(given, { reads: 'some' });
  let archive: StoredFile = { ...given, version: source.version };
  let entries: Entry[];
  try {
    let ranges = await source.ranges?.();
    if (ranges === undefined && store.isLocal) return undefined;
    if (ranges === undefined) {
      ranges = await keep(file, chunksOf(source));
      archive = fileOver(file, ranges);
    }
    if (!startsAsZip(await readAt(ranges, 0, 4))) return undefined;
    entries = await readDirectory(file, ranges);
  } finally {
    await source.close();
  }
  const document = documentIn(entries);
  if (document !== undefined) throw badInput(`${file}: is ${document}, which nuniq does not read; save it as CSV`);
  const found: Omit<Found, 'root'> = { files: [], skipped: [] };
  const timesSeen = new Map<string, number>();
  for (const entry of entries.sort((a, b) => (a.name === b.name ? a.offset - b.offset : byName(a, b)))) {
    const names = entry.name.split('/').filter((name) => !/^\.{0,2}$/.test(name));
    if (entry.name.endsWith('/') || names.some(isHidden) || !isChosen(names.join('/'))) continue;
    const path = distinctPath([file, ...names].join('/'), timesSeen);
    const why = entry.isLink ? 'it is a link' : entry.size === 0 ? 'it is empty' : whyNotData(names.at(-1) ?? '', []);
    if (why === undefined)
      found.files.push({ store, path, size: entry.storedSize, identity, member: memberOf(archive, entry) });
    else found.skipped.push({ path, why });
  }
  return found;
}

/** Gives the member's own bytes. */
class MemberSource implements StoredSource {
  readonly mayBeCopied = true;
  bytesRead = 0;
  private readonly chunks: AsyncGenerator<Uint8Array>;

  constructor(
    private readonly archive: StoredSource,
    ranges: Ranges,
    private readonly place: Omit<Extent, 'path'> & Pick<Member, 'decoding'>,
    readonly again: () => Promise<StoredSource>,
  ) {
    this.chunks = decompress(this.stored(ranges), place.decoding);
  }

  async next(): Promise<Uint8Array | undefined> {
    return (await this.chunks.next()).value;
  }

  async extent(): Promise<Extent | undefined> {
    const whole = await this.archive.extent?.();
    return whole && { ...this.place, path: whole.path };
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
    await this.archive.close();
  }

  private async *stored(ranges: Ranges): AsyncGenerator<Uint8Array> {
    for await (const chunk of ranges.read(this.place.storedFrom, this.place.end)) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }
}

/** A file, or a member of one. */
export async function openStored(file: StoredFile, how: Opening = {}): Promise<StoredSource> {
  if (file.member === undefined) return file.store.open(file, how);
  const { archive, offset, storedSize, decoding } = file.member;
  const { name = file.path } = how;
  const source = await archive.store.open(archive, { name, reads: 'some' });
  try {
    const ranges = await source.ranges?.();
    if (ranges === undefined) throw badInput(`${name}: its zip file can no longer be read from the middle`);
    const storedFrom = await dataStart(name, ranges, offset);
    const place = { storedFrom, end: storedFrom + storedSize, decoding };
    return new MemberSource(source, ranges, place, () => openStored(file, how));
  } catch (error) {
    await source.close();
    throw error;
  }
}

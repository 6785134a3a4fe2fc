// A zip file as a folder of its members.
import { native } from '../../../addon/native.js';
import type { Decoding } from '../../../addon/native-scan.js';
import { badInput, describe } from '../../../errors.js';
import { decompress } from '../decompress.js';
import { type Found, isHidden, type Member, type StoredFile, whyNotData } from '../folders.js';
import type { PathTest } from '../patterns.js';
import { type Extent, FileSource, type StoredSource } from '../source.js';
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

/** A file whose name says that it is something else is not opened to see. */
export const mayBeZip = ({ path, size }: StoredFile): boolean =>
  size !== undefined && !/\.(csv|tsv|json|ndjson|jsonl|parquet|gz|zst|log|txt)$/i.test(path);

function documentIn(entries: readonly Entry[]): string | undefined {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  if (has('xl/workbook.xml') || has('xl/workbook.bin')) return 'an Excel (xlsx) workbook';
  if (has('mimetype') && has('content.xml')) return 'an OpenDocument workbook or document';
  return has('[Content_Types].xml') ? 'an Office document' : undefined;
}

function memberOf(archive: StoredFile, { name, method, isEncrypted, crc, size, storedSize, offset }: Entry): Member {
  const subject = `${archive.path}: the member ${describe(name)} is`;
  if (isEncrypted) throw badInput(`${subject} encrypted, which nuniq does not read; pipe it from unzip -p`);
  if (!(method in COMPRESSIONS)) {
    const how = OTHER_METHODS[method] ?? `method ${method}`;
    throw badInput(`${subject} compressed with ${how}, and nuniq reads only deflate; pipe it from 7z x -so`);
  }
  const decoding = { compression: COMPRESSIONS[method], crc, size };
  return { archive: archive.path, archiveSize: archive.size ?? 0, offset, storedSize, decoding };
}

/** Undefined if it is not a zip file. */
export async function membersOf(
  archive: StoredFile,
  isChosen: PathTest,
  mayBlock: boolean,
): Promise<Omit<Found, 'root'> | undefined> {
  const { path: file, size = 0, identity } = archive;
  const source = await FileSource.open(file, file, mayBlock);
  let entries: Entry[];
  try {
    if (!startsAsZip(await source.readAt(0, 4))) return undefined;
    entries = await readDirectory(file, source, size);
  } finally {
    await source.close();
  }
  const document = documentIn(entries);
  if (document !== undefined) throw badInput(`${file}: is ${document}, which nuniq does not read; save it as CSV`);
  const found: Omit<Found, 'root'> = { files: [], skipped: [] };
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const names = entry.name.split('/').filter((name) => !/^\.{0,2}$/.test(name));
    if (entry.name.endsWith('/') || names.some(isHidden) || !isChosen(names.join('/'))) continue;
    const path = [file, ...names].join('/');
    const why = entry.isLink ? 'it is a link' : entry.size === 0 ? 'it is empty' : whyNotData(names.at(-1) ?? '', []);
    if (why === undefined)
      found.files.push({ path, size: entry.storedSize, identity, member: memberOf(archive, entry) });
    else found.skipped.push({ path, why });
  }
  return found;
}

/** Gives the member's own bytes. */
export class MemberSource implements StoredSource {
  bytesRead = 0;
  private readonly chunks: AsyncGenerator<Uint8Array>;

  private constructor(
    private readonly file: FileSource,
    private readonly place: Extent & { decoding: Decoding },
  ) {
    this.chunks = decompress(this.stored(), place.decoding);
  }

  static async open(
    name: string,
    { archive, offset, storedSize, decoding }: Member,
    blocks = false,
  ): Promise<MemberSource> {
    const file = await FileSource.open(name, archive, blocks);
    try {
      const storedFrom = await dataStart(name, file, offset);
      return new MemberSource(file, { path: archive, storedFrom, end: storedFrom + storedSize, decoding });
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  async next(): Promise<Uint8Array | undefined> {
    return (await this.chunks.next()).value;
  }

  async extent(): Promise<Extent> {
    return this.place;
  }

  async again(): Promise<MemberSource> {
    return new MemberSource(await this.file.again(), this.place);
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
    await this.file.close();
  }

  private async *stored(): AsyncGenerator<Uint8Array> {
    const { storedFrom, end } = this.place;
    this.file.seek(storedFrom);
    while (storedFrom + this.bytesRead < end) {
      const chunk = await this.file.next(end - storedFrom - this.bytesRead);
      if (chunk === undefined) return;
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }
}

export const openStored = (
  { path, member }: Pick<StoredFile, 'path' | 'member'>,
  blocks = false,
): Promise<StoredSource> =>
  member === undefined ? FileSource.open(path, path, blocks) : MemberSource.open(path, member, blocks);

// What a scan is to read: its paths, with folders opened and ruled-out files left out.
import { basename, dirname, relative, sep } from 'node:path';
import { native } from '../addon/native.js';
import { badOption } from '../errors.js';
import {
  chooser,
  type Found,
  filesOf,
  noFiles,
  type Partition,
  partitionOf,
  type StoredFile,
  storedFileOf,
} from './input/folders.js';
import { inOrder } from './input/in-order.js';
import { type StoredSource, statOrPattern } from './input/source.js';
import { mayBeZip, membersOf } from './input/tables/zip.js';
import { matchesOf } from './names/names.js';
import { partsOf } from './names/terms.js';
import { edited } from './query/question.js';
import { queryOf, type Settings } from './query/settings.js';
import { Notices, noticeOn } from './remarks/notices.js';
import type { RemarksData } from './remarks/remarks.js';
import { Sieve, type Sifting } from './remarks/sieve.js';

const ARCHIVES_AT_ONCE = 8;

export interface FileItem extends StoredFile {
  partition: Partition | undefined;
}

/** One that is already open. */
export interface Input {
  name: string;
  source: StoredSource;
  /** Only these row groups of a FileSource, or these bytes, which start and end with a line. Its head still decides the plan. */
  range?: { start: number; end: number } | undefined;
  partition?: Partition | undefined;
}

/** Puts the filters to what folders' names say. A column in `own` is the file's, and not theirs. */
export function siftFolders(
  columns: Record<string, string>,
  settings: Settings,
  own: readonly string[] = [],
): Sifting[] {
  const cases = settings.filtered.flatMap((term, test) => {
    const [{ column, bucket, isList }] = partsOf(term, (name) => Object.hasOwn(columns, name) || own.includes(name));
    if (isList || !Object.hasOwn(columns, column) || matchesOf(column, own).length > 0) return [];
    return [{ test, text: edited(columns[column], settings), bucket: native.buckets[bucket ?? 'none'] }];
  });
  const verdicts = cases.length === 0 ? [] : native.mayPass(queryOf({ ...settings, ignoreCase: false }), cases);
  return cases.map(({ test, text }, i) => ({ test, hasPassed: verdicts[i], hasFailed: !verdicts[i], values: [text] }));
}

export const isRuledOut = (siftings: readonly Sifting[]): boolean => siftings.some(({ hasFailed }) => hasFailed);

export interface Listing {
  items: (FileItem | Input)[];
  /** Of what was left out. */
  remarks: RemarksData;
}

/** Neighbours share one partition, since there may be very many. */
function itemsOf(files: readonly StoredFile[], root?: string): FileItem[] {
  let last: { folder: string; partition: Partition } | undefined;
  return files.map(({ path, size, identity, member }) => {
    if (!path.includes('=')) return { path, size, identity, member, partition: undefined };
    const folder = dirname(path);
    if (last?.folder !== folder) last = { folder, partition: partitionOf(path, root) };
    return { path, size, identity, member, partition: last.partition };
  });
}

class Lister {
  readonly notices = new Notices();
  readonly sieve = new Sieve();
  hasWalked = false;

  constructor(
    private readonly settings: Settings,
    private readonly mayBlock: boolean,
  ) {}

  async list(given: string | Input): Promise<(FileItem | Input)[]> {
    this.settings.signal?.throwIfAborted();
    if (typeof given !== 'string') return [given];
    const stats = await statOrPattern(given, this.mayBlock);
    if (stats !== undefined && !stats.isDirectory()) return this.listFile(storedFileOf(given, stats));
    this.hasWalked = true;
    const { signal, include, exclude } = this.settings;
    const { root, files, skipped } = await filesOf(given, {
      ...{ signal, include, exclude, isPattern: stats === undefined, mayBlock: this.mayBlock },
      isRuledOut: (columns) => {
        const siftings = siftFolders(columns, this.settings);
        this.sieve.add(siftings);
        return isRuledOut(siftings);
      },
    });
    this.noteSkipped(skipped);
    return itemsOf(files.some(mayBeZip) ? await this.withMembers(files, root) : files, root);
  }

  private noteSkipped(skipped: Found['skipped']): void {
    this.notices.add(skipped.map(({ path, why }) => noticeOn(path, `skipped, because ${why}`)));
  }

  private async listFile(file: StoredFile): Promise<FileItem[]> {
    const { include, exclude } = this.settings;
    const found = mayBeZip(file) ? await membersOf(file, chooser(include, exclude), this.mayBlock) : undefined;
    if (found === undefined) return itemsOf([file]);
    if (found.files.length === 0 && !found.skipped.some(({ why }) => why === 'it is empty'))
      throw noFiles(file.path, { isPattern: false, include, exclude }, found.skipped);
    this.hasWalked = true;
    this.noteSkipped(found.skipped);
    return itemsOf(found.files, file.path);
  }

  /** In the place of each zip file. */
  private async withMembers(files: StoredFile[], root: string): Promise<StoredFile[]> {
    const { signal, include, exclude } = this.settings;
    const isChosen = chooser(include, exclude);
    const all: StoredFile[] = [];
    await inOrder(files, ARCHIVES_AT_ONCE, {
      work: async (file) => {
        signal?.throwIfAborted();
        const isWanted = (name: string): boolean =>
          isChosen(`${relative(root, file.path).replaceAll(sep, '/')}/${name}`);
        return (mayBeZip(file) && (await membersOf(file, isWanted, this.mayBlock))) || { files: [file], skipped: [] };
      },
      use: (found) => {
        for (const file of found.files) all.push(file);
        this.noteSkipped(found.skipped);
      },
      stop() {},
    });
    return all;
  }

  /** A file that is named is always read. */
  checkChoice(named: readonly string[]): void {
    const { include, exclude } = this.settings;
    if (include.length + exclude.length === 0) return;
    if (!this.hasWalked)
      throw badOption(
        `--${include.length > 0 ? 'include' : 'exclude'} chooses among the files of a folder or a pattern, and no input is one`,
      );
    const isChosen = chooser(include, exclude);
    const text = 'it is named, and so is read, though --include or --exclude would leave it out of a folder';
    this.notices.add(named.filter((path) => !isChosen(basename(path))).map((path) => noticeOn(path, text)));
  }
}

/** First of all, so that a misspelt last file does not fail after an hour's work. */
export async function listInputs(
  given: readonly (string | Input)[],
  settings: Settings,
  mayBlock = false,
): Promise<Listing> {
  const lister = new Lister(settings, mayBlock);
  const [items, named] = [[] as Listing['items'], [] as string[]];
  for (const one of given) {
    const found = await lister.list(one);
    for (const item of found) items.push(item);
    if (found.length === 1 && 'path' in found[0] && found[0].path === one) named.push(one);
  }
  lister.checkChoice(named);
  return { items, remarks: { notices: lister.notices.toData(), siftings: lister.sieve.toData() } };
}

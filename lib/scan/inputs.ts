// What a scan is to read: its paths, with folders opened and ruled-out files left out.
import { basename, dirname, relative, sep } from 'node:path';
import { native } from '../addon/native.js';
import { badOption } from '../errors.js';
import { chooser, isSystemFile, noFiles, type Skipped } from './input/choice.js';
import { type Found, type FoundFile, type FoundRollUp, filesOf, partIn } from './input/folders.js';
import { inOrder } from './input/in-order.js';
import { type Partition, partitionOf } from './input/partitions.js';
import type { PathTest } from './input/patterns.js';
import { isRemote } from './input/remote/urls.js';
import type { StoredSource } from './input/source.js';
import type { StoredFile } from './input/store.js';
import { type FoundTable, Tables } from './input/tables/tables.js';
import { mayBeZip, membersOf } from './input/tables/zip.js';
import { matchesOf } from './names/names.js';
import { partsOf } from './names/terms.js';
import { edited } from './query/question.js';
import { queryOf, type Settings } from './query/settings.js';
import { Notices, noticeOn } from './remarks/notices.js';
import type { RemarksData } from './remarks/remarks.js';
import { Sieve, type Sifting } from './remarks/sieve.js';
import type { Named, Stores } from './stores.js';

const ARCHIVES_AT_ONCE = 8;
const URLS_AT_ONCE = 64;

export interface FileItem extends StoredFile {
  partition: Partition | undefined;
  /** The path of the file, folder or pattern that was named, and under which this file was found. */
  input?: string | undefined;
}

/** One that is already open. */
export interface Input {
  name: string;
  source: StoredSource;
  /** Only these row groups, or these bytes, which start and end with a line. Its head still decides the plan. */
  range?: { start: number; end: number } | undefined;
  partition?: Partition | undefined;
}

/** A path or a URL, a file that has been found, or an input that is already open. */
export type Item = string | StoredFile | Input;

/** Puts the filters to what folders' names say. A column in `own` is the file's, and not theirs. */
export function siftFolders(
  columns: Record<string, string>,
  settings: Settings,
  own: readonly string[] = [],
): Sifting[] {
  const cases = settings.filtered.flatMap((term, test) => {
    const [{ column, bucket, isList }] = partsOf(term, (name) => Object.hasOwn(columns, name) || own.includes(name));
    if (
      settings.tests[test].set !== undefined ||
      isList ||
      !Object.hasOwn(columns, column) ||
      matchesOf(column, own).length > 0
    )
      return [];
    return [{ test, text: edited(columns[column], settings), bucket: native.buckets[bucket ?? 'none'] }];
  });
  const verdicts = cases.length === 0 ? [] : native.mayPass(queryOf({ ...settings, ignoreCase: false }), cases);
  return cases.map(({ test, text }, i) => ({ test, hasPassed: verdicts[i], hasFailed: !verdicts[i], values: [text] }));
}

export const isRuledOut = (siftings: readonly Sifting[]): boolean => siftings.some(({ hasFailed }) => hasFailed);

export interface Listing {
  items: (FileItem | Input)[];
  rollUps: FoundRollUp[];
  /** The Delta tables whose logs were read. */
  tables: FoundTable[];
  /** Those that were named, all of whose files were listed. */
  folders: string[];
  /** Of what was left out. */
  remarks: RemarksData;
}

// A spread would give each item a hidden class of its own, and make all later work on the items slow.
const toItem = (file: FoundFile, partition: Partition | undefined): FileItem => Object.assign({}, file, { partition });

/** Neighbours share one partition, since there may be very many. */
function itemsOf(files: readonly FoundFile[], root?: string): FileItem[] {
  let last: { folder: string; partition: Partition } | undefined;
  return files.map((file) => {
    const { path, partition } = file;
    if (partition !== undefined || !path.includes('=')) return toItem(file, partition);
    const folder = dirname(path);
    if (last?.folder !== folder) last = { folder, partition: partitionOf(path, root) };
    return toItem(file, last.partition);
  });
}

export interface Lenience {
  /** Whether a folder with no files is only worth a warning. */
  mayBeEmpty?: boolean;
  /** Chooses a roll-up among the events, which is then passed over in silence. */
  isOwn?(rollUp: FoundRollUp): Promise<boolean>;
  /** Chooses the paths that a folder's walk may skip with no warning. */
  maySkip?(skipped: Skipped): boolean;
}

class Lister {
  readonly rollUps: FoundRollUp[] = [];
  readonly folders: string[] = [];
  readonly notices = new Notices();
  readonly sieve = new Sieve();
  hasWalked = false;
  readonly tables = new Tables((path) => this.stores.storeOf(path));

  constructor(
    private readonly settings: Settings,
    private readonly stores: Stores,
    private readonly lenience: Lenience,
  ) {}

  async list(named: Named): Promise<FileItem[]> {
    if ('file' in named) return this.listFile(named.file);
    this.hasWalked = true;
    const { store, path, isPattern } = named;
    const { signal, include, exclude } = this.settings;
    const { mayBeEmpty = false, isOwn, maySkip } = this.lenience;
    const {
      root,
      files,
      skipped,
      rollUps: all,
    } = await filesOf(store, path, {
      ...{ signal, include, exclude, isPattern, mayBeEmpty, tables: this.tables },
      isRuledOut: (columns) => {
        const siftings = siftFolders(columns, this.settings);
        this.sieve.add(siftings);
        return isRuledOut(siftings);
      },
    });
    if (!isPattern) this.folders.push(path);
    const rollUps: FoundRollUp[] = [];
    for (const rollUp of all) if (!(await isOwn?.(rollUp))) rollUps.push(rollUp);
    if (rollUps.length > 0 && (files.length === 0 || rollUps.some((one) => relative(root, one.path) === ''))) {
      for (const rollUp of rollUps) this.rollUps.push(rollUp);
      this.noteSkipped(skipped.filter((one) => !isSystemFile(basename(one.path))));
      this.noteSkipped(files.map((file) => ({ path: file.path, why: 'it is no part of the roll-up that it lies in' })));
      return [];
    }
    this.noteSkipped(skipped.filter((one) => !maySkip?.(one)));
    this.noteSkipped(rollUps.map((one) => ({ path: one.path, why: 'it is a roll-up, and not events' })));
    return itemsOf(files.some(mayBeZip) ? await this.withMembers(files, root) : files, root);
  }

  private noteSkipped(skipped: readonly Skipped[]): void {
    this.notices.add(skipped.map(({ path, why }) => noticeOn(path, `skipped, because ${why}`)));
  }

  /** Undefined unless it is a zip file. */
  private async membersOf(file: FoundFile, isChosen: PathTest): Promise<Omit<Found, 'root'> | undefined> {
    if (file.partition !== undefined || !mayBeZip(file)) return undefined;
    return membersOf(file, isChosen, (name, chunks) => this.stores.keep(name, chunks));
  }

  /** Returns false unless the file is a part of a roll-up. */
  private addNamedPart(file: StoredFile): boolean {
    const { store } = this.stores.storeOf(file.path);
    const part = partIn(store, { name: basename(file.path), path: file.path, file });
    if (part === undefined) return false;
    const path = dirname(file.path);
    const known = this.rollUps.findLast((one) => one.path === path && one.isChosen === undefined);
    if (known === undefined) this.rollUps.push({ store, path, parts: [part] });
    else known.parts.push(part);
    return true;
  }

  private async listFile(file: StoredFile): Promise<FileItem[]> {
    if (this.addNamedPart(file)) return [];
    const { include, exclude } = this.settings;
    const found = await this.membersOf(file, chooser(include, exclude));
    if (found === undefined) return itemsOf([file]);
    if (found.files.length === 0 && !found.skipped.some(({ why }) => why === 'it is empty'))
      throw noFiles(file.path, { isPattern: false, include, exclude }, found.skipped);
    this.hasWalked = true;
    this.noteSkipped(found.skipped);
    return itemsOf(found.files, file.path);
  }

  /** In the place of each zip file. */
  private async withMembers(files: FoundFile[], root: string): Promise<FoundFile[]> {
    const { signal, include, exclude } = this.settings;
    const isChosen = chooser(include, exclude);
    const all: FoundFile[] = [];
    await inOrder(files, ARCHIVES_AT_ONCE, {
      work: async (file) => {
        signal?.throwIfAborted();
        const isWanted = (name: string): boolean =>
          isChosen(`${relative(root, file.path).replaceAll(sep, '/')}/${name}`);
        return (await this.membersOf(file, isWanted)) ?? { files: [file], skipped: [] };
      },
      use: (found) => {
        for (const file of found.files) all.push(file);
        this.noteSkipped(found.skipped);
      },
      stop: (error) => this.stores.stop(error),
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
  given: readonly Item[],
  settings: Settings,
  stores: Stores,
  lenience: Lenience = {},
): Promise<Listing> {
  const all: (Named | Input)[] = [];
  await inOrder(given, given.some((one) => typeof one === 'string' && isRemote(one)) ? URLS_AT_ONCE : 1, {
    async work(one): Promise<Named | Input> {
      settings.signal?.throwIfAborted();
      return typeof one === 'string' ? stores.find(one) : 'store' in one ? { file: one } : one;
    },
    use: (one) => all.push(one),
    stop: (error) => stores.stop(error),
  });
  const lister = new Lister(settings, stores, lenience);
  const [items, named] = [[] as Listing['items'], [] as string[]];
  for (const one of all) {
    if ('source' in one) {
      items.push(one);
      continue;
    }
    const found = await lister.list(one);
    for (const item of found) {
      item.input = 'file' in one ? one.file.path : one.path;
      items.push(item);
    }
    if ('file' in one && found[0]?.path === one.file.path) named.push(one.file.path);
  }
  lister.checkChoice(named);
  return {
    items,
    rollUps: lister.rollUps,
    tables: lister.tables.found,
    folders: lister.folders,
    remarks: { notices: lister.notices.toData(), siftings: lister.sieve.toData() },
  };
}

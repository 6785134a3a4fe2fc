// The files under a folder or a pattern, in any store.
import { join } from 'node:path';
import { badInput } from '../../errors.js';
import { type Choice, chooser, isHidden, mayBeData, noFiles, type Skipped, whyNotData } from './choice.js';
import { inOrder } from './in-order.js';
import { type PartName, parsePartName, QUESTION_FILE } from './part-names.js';
import { columnsOf, type Partition } from './partitions.js';
import { PathPattern, type PathTest } from './patterns.js';
import { type Entry, fileAt, type Store, type StoredFile } from './store.js';

/** One that a table's log names. */
export interface TableFile {
  /** From the folder that was asked about, with a slash between its names. */
  way: string;
  partition: Partition;
  find(): Promise<StoredFile>;
}

export interface TableFinder {
  /** If this folder is a table's. */
  filesIn(store: Store, folder: string, entries: readonly Entry[]): Promise<TableFile[] | undefined>;
  /** The same, or its share of a table whose partition it is. Without `entries`, the folder has yet to be looked at. */
  filesAround(store: Store, folder: string, entries: readonly Entry[] | undefined): Promise<TableFile[] | undefined>;
}

export interface Walk extends Choice {
  /** Of a folder, by the columns that its path gives. */
  isRuledOut(columns: Record<string, string>): boolean;
  tables: TableFinder;
  /** Whether finding no file is only worth a warning. */
  mayBeEmpty: boolean;
  signal: AbortSignal | undefined;
}

export interface FoundFile extends StoredFile {
  /** Only if a table's log gave it. */
  partition?: Partition | undefined;
}

/** A part of a roll-up. It is not opened until it is needed, since a writer may remove it at any time. */
export interface FoundPart extends PartName, Pick<Entry, 'name' | 'path' | 'file'> {
  store: Store;
}

/** Returns undefined unless the entry is a part. */
export function partIn(
  store: Store,
  { name, path, file }: Pick<Entry, 'name' | 'path' | 'file'>,
): FoundPart | undefined {
  const part = parsePartName(name);
  return part && Object.assign(part, { store, name, path, file });
}

/** A folder in which an input names parts of a roll-up. */
export interface FoundRollUp {
  store: Store;
  path: string;
  parts: FoundPart[];
  /** The listing in which the parts were found, if that was of the whole folder. */
  entries?: Entry[] | undefined;
  /** Whether the input would take a part of this name. It is undefined if the parts were named one by one. */
  isChosen?: ((name: string) => boolean) | undefined;
}

export interface Found {
  root: string;
  /** In the order of their names. */
  files: FoundFile[];
  skipped: Skipped[];
}

// Folders and files that are looked at together, so that slow storage answers for many at once.
const LOOKS_AT_ONCE = 32;

interface Folder {
  path: string;
  /** Leads to it from the root. */
  way: string;
  /** Under a folder that matches the pattern, all files do. */
  hasMatched: boolean;
  /** Known without asking, unless it is the root or a link. */
  real: string | undefined;
  entry?: Entry;
}

interface Child extends Folder {
  entry: Entry;
  isWanted: boolean;
  why: string | undefined;
}

/** Undefined if it is ruled out. */
type Opened = { real: string; entries: Entry[]; isWhole: boolean } | undefined;

class Walker {
  readonly root: string;
  /** Each with as much as is known of it yet. */
  readonly wanted: (string | StoredFile | TableFile)[] = [];
  readonly skipped: Skipped[] = [];
  readonly rollUps = new Map<Folder, FoundRollUp>();
  /** Whether it is no mistake if no file is wanted. */
  mayBeEmpty = false;
  private readonly pattern: PathPattern | undefined;
  private readonly isChosen: PathTest;
  private readonly mayEnter: PathTest;
  /** A folder that links lead to twice is read once. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly given: string,
    private readonly how: Walk,
  ) {
    this.pattern = how.isPattern ? new PathPattern(given) : undefined;
    this.root = this.pattern?.root ?? given;
    this.isChosen = chooser(how.include, how.exclude);
    this.mayEnter = chooser([], how.exclude);
  }

  async walk(): Promise<void> {
    const root = { path: this.root, way: '', hasMatched: !this.how.isPattern, real: undefined };
    const start = this.store.isLocal ? '' : (this.pattern?.start ?? '');
    const opened = await this.open(root, start);
    this.mayBeEmpty ||= opened?.entries.some(({ name }) => name === QUESTION_FILE) === true;
    const table = await this.how.tables.filesAround(this.store, this.root, start === '' ? opened?.entries : undefined);
    if (table === undefined) await this.visit(root, opened);
    else this.addTable(root, table);
  }

  private async open({ path, way, real, entry }: Folder, start = ''): Promise<Opened> {
    this.how.signal?.throwIfAborted();
    if (this.isRuledOut(columnsOf(way))) return undefined;
    const entries = entry?.entries ?? (await this.store.list(path, start));
    return { real: real ?? (await this.store.realPathOf?.(path)) ?? path, entries, isWhole: start === '' };
  }

  private isRuledOut(columns: Record<string, string>): boolean {
    const isOut = this.how.isRuledOut(columns);
    this.mayBeEmpty ||= isOut;
    return isOut;
  }

  private async visit(folder: Folder, opened: Opened): Promise<void> {
    if (opened === undefined || this.seen.has(opened.real)) return;
    this.seen.add(opened.real);
    const table =
      folder.way === '' ? undefined : await this.how.tables.filesIn(this.store, folder.path, opened.entries);
    if (table !== undefined) return this.addTable(folder, table);
    const children = opened.entries.flatMap((entry) => this.childOf(folder, opened.real, entry) ?? []);
    const early = new Map<number, Promise<Opened>>();
    let ahead = 0;
    for (const [i, child] of children.entries()) {
      for (; ahead < Math.min(i + LOOKS_AT_ONCE, children.length); ahead++) {
        if (children[ahead].entry.kind !== 'folder' || children[ahead].why !== undefined) continue;
        early.set(ahead, this.open(children[ahead]));
        // A failure counts only when its turn comes.
        early.get(ahead)?.catch(() => {});
      }
      const { path, entry, isWanted, why } = child;
      if (why !== undefined && (isWanted || entry.kind === 'folder')) this.skipped.push({ path, why });
      if (why !== undefined) continue;
      const kind = entry.kind === 'unknown' ? await this.kindOfLink(path, isWanted) : entry.kind;
      if (kind === 'folder') await this.visit(child, await (early.get(i) ?? this.open(child)));
      else if (isWanted && kind === 'file') this.addFile(entry, folder, opened);
      else if (isWanted) throw badInput(`${path}: is neither a file nor a folder; name the files to read`);
      early.delete(i);
    }
  }

  private addFile(entry: Entry, folder: Folder, { entries, isWhole }: NonNullable<Opened>): void {
    const part = partIn(this.store, entry);
    if (part === undefined) {
      this.wanted.push(entry.file ?? entry.path);
      return;
    }
    const rollUp = this.rollUps.get(folder) ?? {
      store: this.store,
      path: folder.path,
      parts: [],
      entries: isWhole ? entries : undefined,
      isChosen: (name) => this.takes(folder, name),
    };
    rollUp.parts.push(part);
    this.rollUps.set(folder, rollUp);
  }

  /** Whether the pattern and the choice of files take this name in the folder. */
  private takes({ way, hasMatched }: Folder, name: string): boolean {
    return (hasMatched || this.pattern?.matches(way + name) === true) && this.isChosen(way + name);
  }

  private addTable({ path, way, hasMatched }: Folder, files: readonly TableFile[]): void {
    const above = columnsOf(way);
    const matches = (inner: string): boolean =>
      inner.split('/').some((_, i, names) => this.pattern?.matches(way + names.slice(0, i + 1).join('/')));
    const partitions = new Map<Partition, Partition | undefined>();
    const partitionFor = (own: Partition): Partition | undefined => {
      const [columns, walked] = [
        { ...above, ...own.columns },
        { ...above, ...own.walked },
      ];
      if (!partitions.has(own)) partitions.set(own, this.isRuledOut(walked) ? undefined : { ...own, columns, walked });
      return partitions.get(own);
    };
    this.mayBeEmpty ||= files.length === 0;
    if (files.length === 0)
      this.skipped.push({ path, why: "the table's latest version has no file there", isEmptyInput: true });
    for (const file of files) {
      const isWanted = (hasMatched || matches(file.way)) && this.isChosen(way + file.way);
      const partition = isWanted ? partitionFor(file.partition) : undefined;
      if (partition !== undefined) this.wanted.push({ ...file, partition });
    }
  }

  /** Undefined if it is not wanted, and can hold nothing that is. */
  private childOf({ way, hasMatched }: Folder, real: string, entry: Entry): Child | undefined {
    const { name, path, kind } = entry;
    const isMatchedItself = kind === 'file' && (!hasMatched || this.how.include.length > 0);
    const isAskedFor = (isMatchedItself && mayBeData(name)) || (!hasMatched && this.pattern?.asksFor(name));
    if (isHidden(name) && !isAskedFor) return undefined;
    const inner = way + name;
    const matches = hasMatched || this.pattern?.matches(inner) === true;
    const isWanted = matches && this.isChosen(inner);
    const mayHold = (matches || this.pattern?.leadsOn(inner) === true) && this.mayEnter(inner);
    if (!isWanted && (kind === 'file' || !mayHold)) return undefined;
    return {
      path,
      way: `${inner}/`,
      hasMatched: matches,
      real: kind === 'folder' && this.store.realPathOf ? join(real, name) : undefined,
      entry,
      isWanted,
      why: whyNotData(name, [this.given, ...this.how.include]),
    };
  }

  private async kindOfLink(path: string, isWanted: boolean): Promise<'file' | 'folder' | undefined> {
    // A broken link is no matter unless it was to be read.
    const found = await this.store.look(path).catch((error: unknown) => (isWanted ? Promise.reject(error) : undefined));
    return found === 'folder' ? found : found?.size === undefined ? undefined : 'file';
  }
}

/** Of a folder, or a pattern. */
export async function filesOf(store: Store, given: string, how: Walk): Promise<Found & { rollUps: FoundRollUp[] }> {
  const walker = new Walker(store, given, how);
  const { root, wanted, skipped } = walker;
  await walker.walk();
  const rollUps = [...walker.rollUps.values()];
  if (wanted.length + rollUps.length === 0 && !walker.mayBeEmpty) {
    if (!how.mayBeEmpty) throw noFiles(given, how, skipped);
    skipped.push({ path: given, why: 'it has no files', isEmptyInput: true });
  }
  const files: FoundFile[] = [];
  await inOrder(wanted, LOOKS_AT_ONCE, {
    async work(one): Promise<FoundFile> {
      how.signal?.throwIfAborted();
      if (typeof one === 'string') return fileAt(store, one);
      return 'find' in one ? { ...(await one.find()), partition: one.partition } : one;
    },
    use(file) {
      if (file.size) files.push(file);
      else skipped.push({ path: file.path, why: 'it is empty' });
    },
    stop() {},
  });
  return { root, files, skipped, rollUps };
}

// The files under a folder or a pattern, and the columns that folders' names give them.
import { type Dirent, readdir, readdirSync, realpath, type Stats } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { promisify } from 'node:util';
import type { Decoding } from '../../addon/native-scan.js';
import { badInput } from '../../errors.js';
import { inOrder } from './in-order.js';
import { anyOf, PathPattern, type PathTest } from './patterns.js';
import { fileError, identityOf, statOf } from './source.js';

// What Hive, Spark and DuckDB write for a null.
const NULLS = ['__HIVE_DEFAULT_PARTITION__', 'NULL'];

export interface Partition {
  /** From all folders on a file's path. A column of the file's own wins over these. */
  columns: Record<string, string>;
  /** From those under a folder that was named. They win over the file's own, as in Spark, and can rule it out unread. */
  walked: Record<string, string>;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** From folders named as in date=2026-01-05. */
function columnsOf(folder: string): Record<string, string> {
  const pairs = folder
    .replaceAll(sep, '/')
    .split('/')
    .flatMap((part): [string, string][] => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(part) ?? [];
      return name === undefined ? [] : [[unescaped(name), NULLS.includes(value) ? '' : unescaped(value)]];
    });
  return Object.fromEntries(pairs);
}

export function partitionOf(path: string, root: string | undefined): Partition {
  return {
    columns: columnsOf(dirname(path)),
    walked: root === undefined ? {} : columnsOf(relative(root, dirname(path))),
  };
}

export const isHidden = (name: string): boolean =>
  name.startsWith('.') || (name.startsWith('_') && !name.includes('='));

// What writers and file managers leave behind. A pattern that ends in the same way still gets them.
const NOT_DATA: [name: RegExp, why: string][] = [
  [/\.(?:te?mp|_COPYING_|crdownload|inprogress)$/i, 'its name says that it is still being written'],
  [/_\$folder\$$/, 'it only marks a folder'],
  [/^(?:thumbs\.db|desktop\.ini)$/i, "it is a file manager's own"],
];

export function whyNotData(name: string, patterns: readonly string[]): string | undefined {
  const isAskedFor = (mark: string): boolean => patterns.some((one) => one.endsWith(mark));
  return NOT_DATA.find(([ending]) => ending.exec(name)?.every((mark) => !isAskedFor(mark)))?.[1];
}

/** Whether a file is to be read, by its path under the folder. */
export function chooser(include: readonly string[], exclude: readonly string[]): PathTest {
  if (include.length + exclude.length === 0) return () => true;
  const [isIncluded, isExcluded] = [include, exclude].map(anyOf);
  return (path) => (include.length === 0 || isIncluded(path)) && !isExcluded(path);
}

export interface Walk {
  isPattern: boolean;
  include: readonly string[];
  exclude: readonly string[];
  /** Of a folder, by the columns that its path gives. */
  isRuledOut(columns: Record<string, string>): boolean;
  signal: AbortSignal | undefined;
  mayBlock: boolean;
}

/** Where one lies in its zip file. */
export interface Member {
  archive: string;
  archiveSize: number;
  offset: number;
  storedSize: number;
  decoding: Decoding;
}

export interface StoredFile {
  path: string;
  /** Undefined unless it is a regular file. */
  size: number | undefined;
  identity: string | undefined;
  member?: Member | undefined;
}

export const storedFileOf = (path: string, stats: Stats): StoredFile => ({
  path,
  size: stats.isFile() ? stats.size : undefined,
  identity: identityOf(stats),
});

export interface Found {
  root: string;
  /** In the order of their names. */
  files: StoredFile[];
  skipped: { path: string; why: string }[];
}

// Folders and files that are looked at together, so that slow storage answers for many at once.
const LOOKS_AT_ONCE = 32;

const readdirAsync = promisify(readdir);
const realpathAsync = promisify(realpath.native);

interface Folder {
  path: string;
  /** Leads to it from the root. */
  way: string;
  /** Under a folder that matches the pattern, all files do. */
  hasMatched: boolean;
  /** Known without asking, unless it is the root or a link. */
  real: string | undefined;
}

class Walker {
  readonly root: string;
  readonly paths: string[] = [];
  readonly skipped: Found['skipped'] = [];
  hasRuledOut = false;
  private readonly pattern: PathPattern | undefined;
  private readonly isChosen: PathTest;
  private readonly mayEnter: PathTest;
  /** A folder that links lead to twice is read once. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly given: string,
    private readonly how: Walk,
  ) {
    this.pattern = how.isPattern ? new PathPattern(given) : undefined;
    this.root = this.pattern?.root ?? given;
    this.isChosen = chooser(how.include, how.exclude);
    this.mayEnter = chooser([], how.exclude);
  }

  async walk(folder: Folder): Promise<void> {
    await this.visit(folder, await this.open(folder));
  }

  /** Undefined if it is ruled out. */
  private async open({ path, way, real }: Folder): Promise<{ real: string; entries: Dirent[] } | undefined> {
    this.how.signal?.throwIfAborted();
    if (this.how.isRuledOut(columnsOf(way))) {
      this.hasRuledOut = true;
      return undefined;
    }
    try {
      const typed = { withFileTypes: true } as const;
      const entries = this.how.mayBlock ? readdirSync(path, typed) : await readdirAsync(path, typed);
      return { real: real ?? (await realpathAsync(path)), entries: entries.sort((a, b) => (a.name < b.name ? -1 : 1)) };
    } catch (error) {
      throw fileError(path, error);
    }
  }

  private async visit(folder: Folder, opened: Awaited<ReturnType<Walker['open']>>): Promise<void> {
    if (opened === undefined || this.seen.has(opened.real)) return;
    this.seen.add(opened.real);
    const children = opened.entries.flatMap((entry) => this.childOf(folder, opened.real, entry) ?? []);
    const early = new Map<number, ReturnType<Walker['open']>>();
    let ahead = 0;
    for (const [i, child] of children.entries()) {
      for (; ahead < Math.min(i + LOOKS_AT_ONCE, children.length); ahead++) {
        if (!children[ahead].entry.isDirectory() || children[ahead].why !== undefined) continue;
        early.set(ahead, this.open(children[ahead]));
        // A failure counts only when its turn comes.
        early.get(ahead)?.catch(() => {});
      }
      const { path, entry, isWanted, why } = child;
      if (why !== undefined && (isWanted || entry.isDirectory())) this.skipped.push({ path, why });
      if (why !== undefined) continue;
      const kind = entry.isFile() || entry.isDirectory() ? entry : await this.statOfLink(path, isWanted);
      if (kind?.isDirectory()) await this.visit(child, await (early.get(i) ?? this.open(child)));
      else if (isWanted && kind?.isFile()) this.paths.push(path);
      else if (isWanted) throw badInput(`${path}: is neither a file nor a folder; name the files to read`);
      early.delete(i);
    }
  }

  /** Undefined if it is not wanted, and can hold nothing that is. */
  private childOf(
    { path, way, hasMatched }: Folder,
    real: string,
    entry: Dirent,
  ): (Folder & { entry: Dirent; isWanted: boolean; why: string | undefined }) | undefined {
    const { name } = entry;
    if (isHidden(name) && (hasMatched || !this.pattern?.asksFor(name))) return undefined;
    const inner = way + name;
    const matches = hasMatched || this.pattern?.matches(inner) === true;
    const isWanted = matches && this.isChosen(inner);
    const mayHold = (matches || this.pattern?.leadsOn(inner) === true) && this.mayEnter(inner);
    if (!isWanted && (entry.isFile() || !mayHold)) return undefined;
    return {
      path: join(path, name),
      way: `${inner}/`,
      hasMatched: matches,
      real: entry.isDirectory() ? join(real, name) : undefined,
      entry,
      isWanted,
      why: whyNotData(name, [this.given, ...this.how.include]),
    };
  }

  // A broken link is no matter unless it was to be read.
  private statOfLink(path: string, isWanted: boolean): Promise<Stats | undefined> {
    return isWanted ? statOf(path) : statOf(path).catch(() => undefined);
  }
}

export function noFiles(
  given: string,
  { isPattern, include, exclude }: Pick<Walk, 'isPattern' | 'include' | 'exclude'>,
  [first]: Found['skipped'],
): Error {
  const what = isPattern ? 'no such file, and none matches it as a pattern' : 'has no files';
  if (first !== undefined) return badInput(`${given}: ${what}, but for the likes of ${first.path}, and ${first.why}`);
  if (include.length + exclude.length > 0)
    return badInput(`${given}: ${what} once --include and --exclude have chosen`);
  return badInput(`${given}: ${what}, apart from any whose names start with . or _`);
}

/** Of a folder, or a pattern. */
export async function filesOf(given: string, how: Walk): Promise<Found> {
  const walker = new Walker(given, how);
  const { root, paths, skipped } = walker;
  await walker.walk({ path: root, way: '', hasMatched: !how.isPattern, real: undefined });
  if (paths.length === 0 && !walker.hasRuledOut) throw noFiles(given, how, skipped);
  const files: Found['files'] = [];
  await inOrder(paths, LOOKS_AT_ONCE, {
    async work(path) {
      how.signal?.throwIfAborted();
      return storedFileOf(path, await statOf(path, how.mayBlock));
    },
    use(file) {
      if (file.size) files.push(file);
      else skipped.push({ path: file.path, why: 'it is empty' });
    },
    stop() {},
  });
  return { root, files, skipped };
}

// Folders that are tables. Their data files are not their content, since those of older versions lie among them.
import { basename, resolve } from 'node:path';
import { badInput } from '../../../errors.js';
import type { TableFile, TableFinder } from '../folders.js';
import { columnsOf } from '../partitions.js';
import { type Entry, isDenied, isMissing, type Store } from '../store.js';
import { DELTA_LOG, deltaFiles, type StoreFinder } from './delta.js';

const HUDI = '.hoodie';
const ICEBERG = 'metadata';

type Files = Promise<TableFile[] | undefined>;

const refused = (folder: string, kind: string): Error =>
  badInput(
    `${folder}: is ${kind} table, which nuniq does not read: its data files may hold rows that were since changed or deleted; export it as Parquet, or name the files themselves`,
  );

/** Those of a folder's entries that could make it a table, without listing the rest. */
async function marksIn(store: Store, folder: string): Promise<Entry[]> {
  async function find(name: string): Promise<Entry[]> {
    if (!store.isLocal) return store.list(folder, name);
    const path = store.join(folder, name);
    return (await store.look(path)) === 'folder' ? [{ name, path, kind: 'folder' }] : [];
  }
  // Whoever may read a folder may not be let look above it.
  const orNone = (error: unknown): Entry[] | Promise<never> =>
    isMissing(error) || isDenied(error) ? [] : Promise.reject(error);
  return (await Promise.all([DELTA_LOG, HUDI, ICEBERG].map((name) => find(name).catch(orNone)))).flat();
}

/** A partition's folder stands for the files that the log gives its value, however it is escaped and wherever they lie. */
function filesUnder(way: string, files: readonly TableFile[]): TableFile[] {
  const wanted = way.split('/').slice(0, -1);
  return files.flatMap((file) => {
    const names = file.way.split('/');
    const inFolders = columnsOf(names.slice(0, -1).join('/'));
    const isUnder = wanted.every((folder, i) => {
      const [name, value] = Object.entries(columnsOf(folder))[0] ?? [];
      if (name === undefined) return folder === names[i];
      return inFolders[name] === value || file.partition.columns[name] === value;
    });
    return isUnder ? { ...file, way: names.slice(Math.min(wanted.length, names.length - 1)).join('/') } : [];
  });
}

export interface FoundTable {
  store: Store;
  path: string;
}

export class Tables implements TableFinder {
  /** The Delta tables whose logs have been read. */
  readonly found: FoundTable[] = [];
  /** By folder, since many partitions of one table may be named. */
  private readonly looked = new Map<string, Files>();

  constructor(private readonly storeOf: StoreFinder) {}

  async filesIn(store: Store, folder: string, entries: readonly Entry[]): Files {
    const inner = (wanted: string): Entry | undefined =>
      entries.find(({ name, kind }) => name === wanted && kind !== 'file');
    if (inner(DELTA_LOG)) {
      this.found.push({ store, path: folder });
      return deltaFiles(store, folder, this.storeOf);
    }
    if (inner(HUDI) || entries.some(({ name }) => name.startsWith(`${HUDI}_partition_metadata`)))
      throw refused(folder, 'a Hudi');
    const metadata = inner(ICEBERG);
    if (metadata === undefined) return undefined;
    // If it is wanted, and cannot be listed, the walk says so.
    const orNone = (error: unknown): Entry[] | Promise<never> =>
      store.isLocal || isDenied(error) ? [] : Promise.reject(error);
    const names = metadata.entries ?? (await store.list(metadata.path).catch(orNone));
    if (names.some(({ name }) => /\.metadata\.json(\.gz)?$/.test(name))) throw refused(folder, 'an Iceberg');
    return undefined;
  }

  async filesAround(store: Store, start: string, entries: readonly Entry[] | undefined): Files {
    const own = await (entries === undefined ? this.lookAt(store, start) : this.filesIn(store, start, entries));
    if (own !== undefined) return own;
    for (let folder = start, way = ''; ; ) {
      const [name, parent] = [basename(resolve(folder)), store.parentOf(folder)];
      // Iceberg keeps its partitions under data.
      if (parent === undefined || !(name.includes('=') || name === 'data')) return undefined;
      [folder, way] = [parent, `${name}/${way}`];
      const files = await this.lookAt(store, folder);
      if (files !== undefined) return filesUnder(way, files);
    }
  }

  private lookAt(store: Store, folder: string): Files {
    const files = this.looked.get(folder) ?? marksIn(store, folder).then((marks) => this.filesIn(store, folder, marks));
    this.looked.set(folder, files);
    return files;
  }
}

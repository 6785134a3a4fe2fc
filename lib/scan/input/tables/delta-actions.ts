// What a Delta log's files say, from lines of JSON or from Parquet. The names are those of PROTOCOL.md in delta-io/delta.
import type { FileMetaData, SchemaElement, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { native } from '../../../addon/native.js';
import { badInput, messageOf } from '../../../errors.js';
import { importModule } from '../../../import-module.js';
import { readWhole, type StoredFile } from '../store.js';

type Hyparquet = typeof import('hyparquet', { with: { 'resolution-mode': 'import' }});

export interface FileAction {
  path: string;
  size?: number | bigint;
  /** False if the commit only rearranged rows, as OPTIMIZE does. */
  dataChange?: boolean;
  partitionValues?: Record<string, string | null> | null;
  deletionVector?: {
    storageType?: string;
    pathOrInlineDv?: string;
    offset?: number;
    cardinality?: number | bigint;
  } | null;
}

export interface Metadata {
  format?: { provider?: string };
  schemaString: string;
  partitionColumns?: string[] | null;
  configuration?: Record<string, string> | null;
}

export interface Protocol {
  minReaderVersion: number;
  readerFeatures?: string[] | null;
}

/** It has one of these, or something that a reader has no use for. */
export interface Action {
  add?: FileAction | null;
  remove?: FileAction | null;
  metaData?: Metadata | null;
  protocol?: Protocol | null;
  sidecar?: { path: string } | null;
}

// A checkpoint's `remove` is only a tombstone. Statistics, which are most of its bytes, are not decoded.
const WANTED: Record<string, string[]> = {
  add: ['path', 'size', 'partitionValues', 'deletionVector'],
  metaData: ['format', 'schemaString', 'partitionColumns', 'configuration'],
  protocol: ['minReaderVersion', 'readerFeatures'],
  sidecar: ['path'],
};

const isWanted = ([action, field]: readonly string[]): boolean =>
  action === undefined || (Object.hasOwn(WANTED, action) && (field === undefined || WANTED[action].includes(field)));

function wantedElements({ element, children }: SchemaTree): SchemaElement[] {
  if (children.length === 0) return [element];
  const kept = children.filter(({ path }) => isWanted(path));
  return [{ ...element, num_children: kept.length }, ...kept.flatMap(wantedElements)];
}

function narrowed(metadata: FileMetaData, tree: SchemaTree): FileMetaData {
  const groups = metadata.row_groups.map((group) => ({
    ...group,
    columns: group.columns.filter(({ meta_data }) => isWanted(meta_data?.path_in_schema ?? [])),
  }));
  return { ...metadata, schema: wantedElements(tree), row_groups: groups };
}

async function actionsOfParquet(
  bytes: Buffer,
  { parquetMetadata, parquetReadObjects, parquetSchema }: Hyparquet,
): Promise<Action[]> {
  const zlib: typeof import('node:zlib') = require('node:zlib');
  const compressors = {
    GZIP: (page: Uint8Array, size: number) => zlib.gunzipSync(page, { maxOutputLength: size || 1 }),
    BROTLI: (page: Uint8Array, size: number) => zlib.brotliDecompressSync(page, { maxOutputLength: size || 1 }),
    ZSTD(page: Uint8Array, size: number): Uint8Array {
      const plain = new Uint8Array(size);
      if (size === 0 || native.decodeZstdPage(page, plain)) return plain;
      throw new Error('a page cannot be decompressed');
    },
  };
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const wanted = narrowed(metadata, parquetSchema(metadata));
  return (await parquetReadObjects({ file, metadata: wanted, compressors })) as Action[];
}

// Line by line, since a commit may be longer than any string.
function actionsOfJson(bytes: Buffer): Action[] {
  const actions: Action[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = bytes.indexOf('\n', start);
    if (end < 0) end = bytes.length;
    const line = bytes.toString('utf8', start, end).trim();
    if (line !== '') actions.push(JSON.parse(line));
  }
  return actions;
}

function isSound(action: Action | null): boolean {
  if (typeof action !== 'object' || action === null || Array.isArray(action)) return false;
  const { add, remove, sidecar, metaData, protocol } = action;
  const isList = (list: unknown): boolean => Array.isArray(list) && list.every((one) => typeof one === 'string');
  return (
    [add, remove, sidecar].every((one) => !one || typeof one.path === 'string') &&
    (!metaData || (typeof metaData.schemaString === 'string' && isList(metaData.partitionColumns ?? []))) &&
    (!protocol || (typeof protocol.minReaderVersion === 'number' && isList(protocol.readerFeatures ?? [])))
  );
}

export const damagedLog = (path: string, why: string): Error => badInput(`${path}: the Delta log is damaged: ${why}`);

export async function actionsOf(file: StoredFile): Promise<Action[]> {
  const bytes = await readWhole(file);
  const hyparquet = file.path.endsWith('.parquet') ? await importModule<Hyparquet>('hyparquet') : undefined;
  try {
    // No writer commits nothing, so an empty commit has lost what it said.
    if (bytes.length === 0) throw new Error('it is empty');
    const actions = hyparquet ? await actionsOfParquet(bytes, hyparquet) : actionsOfJson(bytes);
    if (actions.every(isSound)) return actions;
    throw new Error('an action lacks a field, or has one of the wrong type');
  } catch (error) {
    throw damagedLog(file.path, messageOf(error));
  }
}

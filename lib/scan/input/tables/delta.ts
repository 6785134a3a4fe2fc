// A Delta table, as the files of its latest version. What would change their rows, and is not implemented, is refused.
import { badInput, describe, messageOf, withSentence } from '../../../errors.js';
import type { TableFile } from '../folders.js';
import { columnsOf, folderFor, type Partition } from '../partitions.js';
import { isS3Url, nameOf } from '../remote/urls.js';
import { fileAt, isMissing, type Store, type StoredFile } from '../store.js';
import { damagedLog, type FileAction, type Metadata } from './delta-actions.js';
import { readSnapshot, type Snapshot } from './delta-log.js';

export const DELTA_LOG = '_delta_log';

/** Of a path, or an s3:// URL. */
export type StoreFinder = (path: string) => { store: Store; path: string };

const LAST_READER_VERSION = 3;
// Those that need nothing of a reader of whole Parquet files, or are refused only where they are in use.
const FEATURES =
  /^(columnMapping|deletionVectors|timestampNtz|v2Checkpoint|vacuumProtocolCheck|(typeWidening|variantType|variantShredding)(-preview)?)$/;
// A value's text is the same in all of these.
const INTEGERS = ['byte', 'short', 'integer', 'long'];

interface Field {
  name: string;
  type: unknown;
  metadata?: { 'delta.typeChanges'?: { fromType: string; toType: string }[] };
}

interface Schema {
  columns: Field[];
  /** At any depth. */
  fields: Field[];
}

function schemaOf(log: string, { schemaString }: Metadata): Schema {
  const fields: Field[] = [];
  try {
    const schema = JSON.parse(schemaString, (name, value) => {
      if (name === 'fields' && Array.isArray(value)) for (const field of value) fields.push(field);
      return value;
    });
    if (!Array.isArray(schema?.fields) || !fields.every((field) => typeof field?.name === 'string'))
      throw new Error('it is not a list of fields');
    return { columns: schema.fields, fields };
  } catch (error) {
    throw damagedLog(log, `its schema cannot be read: ${messageOf(error)}`);
  }
}

/** As it follows "the table". Undefined if all of it can be read. */
function unreadIn({ protocol, metadata, files }: Snapshot, { fields }: Schema): string | undefined {
  const { minReaderVersion: version } = protocol;
  if (version > LAST_READER_VERSION) return `needs version ${version} of the reader protocol`;
  const features = version === LAST_READER_VERSION ? (protocol.readerFeatures ?? []) : [];
  const unknown = features.find((feature) => !FEATURES.test(feature));
  if (unknown !== undefined) return `needs the reader feature ${describe(unknown)}`;
  const mode = String(metadata.configuration?.['delta.columnMapping.mode'] ?? 'none');
  if ((version === 2 || features.includes('columnMapping')) && mode.toLowerCase() !== 'none')
    return 'uses column mapping';
  const thinned = files.find(({ deletionVector: vector }) => vector?.storageType && Number(vector.cardinality) !== 0);
  if (thinned !== undefined) return `has a deletion vector in use, on ${describe(thinned.path)}`;
  for (const { name, type, metadata: own } of fields) {
    if (/(^|Type":)"variant"/.test(JSON.stringify(type) ?? ''))
      return `has a column of the variant type, ${describe(name)}`;
    const changes = [own?.['delta.typeChanges'] ?? []].flat();
    if (!changes.every((change) => INTEGERS.includes(change?.fromType) && INTEGERS.includes(change.toType)))
      return `uses type widening on ${describe(name)}`;
  }
  const provider = String(metadata.format?.provider ?? 'parquet');
  return provider.toLowerCase() === 'parquet' ? undefined : `keeps its data as ${describe(provider)}`;
}

/** Writers spell one time in several ways. This is the text that it has in a Parquet column. */
function textOf(value: string, type: unknown): string {
  const time =
    /^timestamp(_ntz)?$/.test(String(type)) && /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(?:\.(\d{1,6}))?Z?$/.exec(value);
  return time ? `${time[1]}T${time[2]}.${(time[3] ?? '').padEnd(6, '0')}${type === 'timestamp' ? 'Z' : ''}` : value;
}

/** Files with the same values share one. */
function partitioner(
  { partitionColumns, configuration }: Metadata,
  { columns }: Schema,
): (file: FileAction) => Partition {
  const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
  const fields = (partitionColumns ?? []).map(
    (name) => columns.find((one) => isSame(one.name, name)) ?? { name, type: '' },
  );
  const ofRowTracking = Object.entries(configuration ?? {}).filter(([name]) =>
    /^delta\.rowTracking\.materialized/.test(name),
  );
  const foreign = ['_change_type', ...ofRowTracking.map(([, name]) => name)].filter(
    (name) => !columns.some((one) => one.name === name),
  );
  const known = new Map<string, Partition>();
  return ({ partitionValues }) => {
    const given = Object.entries(partitionValues ?? {});
    const pairs = fields.map(({ name, type }) => [
      name,
      textOf(String(given.find(([key]) => isSame(key, name))?.[1] ?? ''), type),
    ]);
    const key = JSON.stringify(pairs);
    const values = Object.fromEntries(pairs);
    if (!known.has(key)) known.set(key, { columns: values, walked: values, foreign });
    return known.get(key) as Partition;
  };
}

/** A file may lie anywhere. Unless its folders say what the log does, it is treated as if it lay in those that would. */
function inPartitionFolders(way: string, { partitionValues }: FileAction, { columns }: Partition): string {
  const end = way.lastIndexOf('/') + 1;
  const inFolders = columnsOf(way.slice(0, end));
  const logged = Object.entries(columns).map(([name, text]) => [name, String(partitionValues?.[name] ?? text)]);
  const named = logged.filter(([name]) => Object.hasOwn(inFolders, name));
  if (logged.length === 0 || (named.length > 0 && named.every(([name, value]) => inFolders[name] === value)))
    return way;
  return logged.map(([name, value]) => `${folderFor(name, value)}/`).join('') + way.slice(end);
}

const isAbsolute = (path: string): boolean => /^([a-z][a-z\d+.-]*:)?\//i.test(path);

export async function deltaFiles(store: Store, table: string, storeOf: StoreFinder): Promise<TableFile[]> {
  const log = store.join(table, DELTA_LOG);
  const base = (await store.realPathOf?.(table)) ?? table;
  const resolve = (path: string): string =>
    isAbsolute(path) ? path.replace(/^file:(\/\/(?=\/))?/i, '').replace(/^s3[an]:/i, 's3:') : store.join(base, path);
  const snapshot = await readSnapshot(store, log, resolve);
  const schema = schemaOf(log, snapshot.metadata);
  const unread = unreadIn(snapshot, schema);
  if (unread !== undefined) {
    const cure = unread.includes('deletion')
      ? 'REORG TABLE … APPLY (PURGE) removes them'
      : 'export it as Parquet, and count that';
    throw badInput(`${table}: the Delta table ${unread}, which nuniq does not implement; ${cure}`);
  }

  async function find({ path: given, size }: FileAction): Promise<StoredFile> {
    const whole = resolve(given);
    // A log in a bucket has no say over this machine's files.
    if (isAbsolute(given) && !isS3Url(whole) && !(store.isLocal && whole.startsWith('/')))
      throw badInput(`${table}: the Delta table has a file where nuniq cannot read it: ${nameOf(given)}`);
    const { store: own, path } = isAbsolute(given) ? storeOf(whole) : { store, path: store.join(table, given) };
    if (!own.isLocal && Number(size) > 0) return { store: own, path, size: Number(size), identity: path };
    try {
      const file = await fileAt(own, path);
      if (file.size) return file;
      throw badInput(`${path}: is empty, though the Delta table's latest version has it`);
    } catch (error) {
      if (isMissing(error))
        (error as Error).message = withSentence(messageOf(error), "The Delta table's latest version has it");
      throw error;
    }
  }

  const partitionOf = partitioner(snapshot.metadata, schema);
  const inside = store.join(base, 'x').slice(0, -1);
  const wayOf = (path: string): string => {
    if (!isAbsolute(path)) return path;
    return resolve(path).startsWith(inside)
      ? resolve(path).slice(inside.length)
      : path.slice(path.lastIndexOf('/') + 1);
  };
  return snapshot.files
    .map((file) => {
      const partition = partitionOf(file);
      return { way: inPartitionFolders(wayOf(file.path), file, partition), partition, find: () => find(file) };
    })
    .sort((a, b) => (a.way < b.way ? -1 : 1));
}

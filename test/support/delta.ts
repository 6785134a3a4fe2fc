// Delta tables, written action by action as PROTOCOL.md in delta-io/delta describes them.
import { readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { duckDb, ndjsonOf, sql } from './questions';

const database = await duckDb();

const ACTIONS = `{
  add: 'STRUCT(path VARCHAR, partitionValues MAP(VARCHAR, VARCHAR), size BIGINT, dataChange BOOLEAN, stats VARCHAR,
    deletionVector STRUCT(storageType VARCHAR, pathOrInlineDv VARCHAR, "offset" INTEGER, cardinality BIGINT))',
  remove: 'STRUCT(path VARCHAR, dataChange BOOLEAN)',
  metaData: 'STRUCT(id VARCHAR, format STRUCT(provider VARCHAR), schemaString VARCHAR, partitionColumns VARCHAR[],
    configuration MAP(VARCHAR, VARCHAR))',
  protocol: 'STRUCT(minReaderVersion INTEGER, minWriterVersion INTEGER, readerFeatures VARCHAR[])',
  sidecar: 'STRUCT(path VARCHAR, sizeInBytes BIGINT)'
}`;

export const versionName = (version) => String(version).padStart(20, '0');

export const protocol = (...readerFeatures) => ({
  protocol:
    readerFeatures.length > 0
      ? { minReaderVersion: 3, minWriterVersion: 7, readerFeatures }
      : { minReaderVersion: 1, minWriterVersion: 2 },
});

/** `partitions` are types by name. */
export function metadata(partitions = {}, { configuration = {}, fields = [] } = {}) {
  const columns = Object.entries({ id: 'string', ...partitions }).map(([name, type]) => ({
    name,
    type,
    nullable: true,
    metadata: {},
  }));
  const schemaString = JSON.stringify({ type: 'struct', fields: [...columns, ...fields] });
  return {
    metaData: {
      id: 'x',
      format: { provider: 'parquet' },
      schemaString,
      partitionColumns: Object.keys(partitions),
      configuration,
    },
  };
}

export const removalOf = ({ add: { path, deletionVector } }) => ({
  remove: { path, deletionVector, dataChange: true },
});

export class DeltaTable {
  version = 0;

  constructor(file, name) {
    this.file = (path, content) => file(`${name}/${path}`, content);
    this.path = file(name);
  }

  /** Writes a data file, and gives the action that adds it. */
  data(path, ids, partitionValues = {}, others = {}) {
    const columnData = Object.entries({ id: ids, ...others }).map(([name, data]) => ({ name, data, type: 'STRING' }));
    const size = readFileSync(this.file(path, Buffer.from(parquetWriteBuffer({ columnData })))).length;
    return { add: { path: encodeURI(path), partitionValues, size, dataChange: true, stats: '{}' } };
  }

  commit(...actions) {
    this.file(`_delta_log/${versionName(this.version++)}.json`, ndjsonOf([{ commitInfo: {} }, ...actions]));
    return this;
  }

  /** Under the log's folder. */
  async checkpoint(name, actions, codec = 'snappy') {
    const json = this.file(name.endsWith('.json') ? `_delta_log/${name}` : '_staged.json', ndjsonOf(actions));
    if (name.endsWith('.json')) return;
    const rows = `SELECT * FROM read_ndjson(${sql(json)}, columns = ${ACTIONS}, hive_partitioning = false)`;
    await database.run(
      `COPY (${rows}) TO ${sql(this.file(`_delta_log/${name}`))} (FORMAT parquet, COMPRESSION ${codec})`,
    );
  }
}

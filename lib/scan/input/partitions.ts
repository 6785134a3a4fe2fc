// The columns that folders' names, or a table's log, give a file.
import { dirname, relative, sep } from 'node:path';

// What Hive, Spark and DuckDB write for a null.
const NULLS = ['__HIVE_DEFAULT_PARTITION__', 'NULL'];

export interface Partition {
  /** From all folders on a file's path. A column of the file's own wins over these. */
  columns: Record<string, string>;
  /** From those under a folder that was named. They win over the file's own, as in Spark, and can rule it out unread. */
  walked: Record<string, string>;
  /** Only if they come from a table's log: the columns of its files that are no part of the table. */
  foreign?: string[];
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export const folderFor = (name: string, value: string): string =>
  `${name}=${value === '' ? NULLS[0] : value.replace(/[%/:=]/g, encodeURIComponent)}`;

/** From folders named as in date=2026-01-05. */
export function columnsOf(folder: string): Record<string, string> {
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

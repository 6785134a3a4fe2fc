// Warnings, each given once however many files it holds for.

const MAX_WARNINGS = 100;
export const NAMED_FILES = 3;

export interface Notice {
  /** As it is said of the first file. */
  text: string;
  /** Equal for those that are one warning. */
  kind: string;
  /** The first few that it holds for, and the last, which the next shard may be of too. */
  files: string[];
  last: string | undefined;
  fileCount: number;
  /** Of the rows that it is about: those that the text speaks of, and all. */
  rows: number;
  allRows: number;
}

export interface Detail {
  /** If the text differs from file to file. */
  kind?: string;
  rows?: number;
  /** Of a shard. */
  name?: string;
}

export function noticeOn(file: string, text: string, { kind = text, rows = 0, name = file }: Detail = {}): Notice {
  return { text: `${name}: ${text}`, kind, files: [file], last: file, fileCount: 1, rows, allRows: rows };
}

/** One that is about no one file. */
export const remarkOf = (text: string): Notice => ({
  ...{ text, kind: text, files: [], last: undefined },
  ...{ fileCount: 0, rows: 0, allRows: 0 },
});

function textOf({ text, files, fileCount, rows, allRows }: Notice): string {
  const total = allRows > rows ? `${allRows} rows` : '';
  if (fileCount <= 1) return total === '' ? text : `${text} (${total} in the whole file)`;
  const others = `${files.slice(1).join(', ')}${fileCount > files.length ? ' and others' : ''}`;
  return `${text} (likewise ${others}: ${total && `${total} of `}${fileCount} files in all)`;
}

export class Notices {
  private readonly byKind = new Map<string, Notice>();

  add(notices: readonly Notice[]): this {
    for (const next of notices) {
      const known = this.byKind.get(next.kind);
      if (known === undefined) {
        // One more than is shown says that there were more.
        if (this.byKind.size <= MAX_WARNINGS) this.byKind.set(next.kind, { ...next });
        continue;
      }
      known.fileCount += next.fileCount - Number(known.last !== undefined && known.last === next.files[0]);
      known.files = [...new Set([...known.files, ...next.files])].slice(0, NAMED_FILES);
      known.last = next.last;
      known.allRows += next.allRows;
    }
    return this;
  }

  toData(): Notice[] {
    return [...this.byKind.values()];
  }

  warnings(): string[] {
    const all = this.toData().map(textOf);
    if (all.length > MAX_WARNINGS)
      all.splice(MAX_WARNINGS - 1, Infinity, 'there were more warnings, which are not shown');
    return all;
  }
}

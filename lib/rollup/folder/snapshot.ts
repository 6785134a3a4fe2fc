// What one listing says of a roll-up's folder: which parts count, and which are only waiting to be deleted.
import { incompatible } from '../../errors.js';
import { isSystemFile } from '../../scan/input/choice.js';
import { type FoundPart, partIn } from '../../scan/input/folders.js';
import { isTemporary } from '../../scan/input/local/disk.js';
import { INDEX_FILE, parseRuleName, QUESTION_FILE } from '../../scan/input/part-names.js';
import type { Entry, Store } from '../../scan/input/store.js';
import type { DropRules } from './drop-rules.js';
import type { FolderListing } from './listing.js';

/** A listing's entries, sorted into their kinds. Each list is in the order of the names. */
export interface FolderContents {
  /** All the parts, the guard included. */
  parts: FoundPart[];
  ruleFiles: Entry[];
  temporaries: Entry[];
  /** What neither nuniq nor the system has put there. */
  foreign: Entry[];
  stamp: string | undefined;
}

export function sortEntries(store: Store, { entries, stamp }: FolderListing): FolderContents {
  const contents: FolderContents = { parts: [], ruleFiles: [], temporaries: [], foreign: [], stamp };
  for (const entry of entries) {
    const { name, kind } = entry;
    const part = kind === 'folder' ? undefined : partIn(store, entry);
    if (part !== undefined) contents.parts.push(part);
    else if (parseRuleName(name) !== undefined) contents.ruleFiles.push(entry);
    else if (isTemporary(name)) contents.temporaries.push(entry);
    else if (name !== QUESTION_FILE && name !== INDEX_FILE && !isSystemFile(name)) contents.foreign.push(entry);
  }
  return contents;
}

export class Snapshot {
  /** Each period's highest part from files. */
  readonly fromFiles = new Map<string, FoundPart>();
  readonly live: FoundPart[] = [];
  readonly version1: FoundPart[] = [];
  /** The parts that will never count again: those with a successor, and those of periods that a rule has removed. */
  readonly obsolete: FoundPart[] = [];
  readonly hasGuard: boolean;

  constructor(
    readonly contents: FolderContents,
    readonly rules: DropRules,
  ) {
    const { parts } = contents;
    this.hasGuard = parts.some(({ kind }) => kind === 'guard');
    if (rules.all.length > 0) rules.prepareFor(parts.flatMap((part) => (part.kind === 'guard' ? [] : part.period)));
    for (const part of parts) {
      if (part.kind === 'guard') continue;
      const isRemoved = rules.reach(part) === 'all' && rules.hasRemoved(part.last);
      if (isRemoved) this.obsolete.push(part);
      else if (part.kind === 'files') this.addFromFiles(part);
      else this[part.kind].push(part);
    }
  }

  /** Returns the parts that are not obsolete. */
  current(): FoundPart[] {
    return [...this.version1, ...this.fromFiles.values(), ...this.live];
  }

  /** Returns the number of the period's part from files, or 0 if it has none. */
  sequenceOf(period: string): number {
    return this.fromFiles.get(period)?.sequence ?? 0;
  }

  private addFromFiles(part: FoundPart): void {
    const other = this.fromFiles.get(part.period);
    if (other !== undefined && other.digest !== part.digest)
      throw incompatible(`${part.path}: is of another roll-up than ${other.path}; keep each in a folder of its own`);
    const isHigher = other === undefined || part.sequence > other.sequence;
    if (isHigher) this.fromFiles.set(part.period, part);
    if (other !== undefined) this.obsolete.push(isHigher ? other : part);
  }
}

// Lists a roll-up's folder while writers change it.
//
// A listing is no snapshot. A writer adds a part and then deletes the parts that it replaces, and a listing that it
// overtakes can miss both. The listing that this module returns has, for every part and rule that was there when it
// began, either that file or a successor.
//
// A bucket lists in order, and a successor's name sorts later, so one listing is enough. A disk lists in any order. There
// it takes two equal listings, with no change to the folder during the second.
import { badInput } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { dayOf, parsePartName, parseRuleName } from '../../scan/input/part-names.js';
import { byName, type Entry, isMissing, type Store } from '../../scan/input/store.js';

// A busy folder never stands still. A day of it is accepted once this many listings in a row have lost none of its parts.
const AGREEING_LISTINGS = 4;
const MOST_LISTINGS = 1000;

async function listOnce(store: Store, folder: string): Promise<Entry[]> {
  try {
    return await store.list(folder);
  } catch (error) {
    const isNew = store.isLocal && isMissing(error) && !/not a directory/.test(String(error));
    if (isNew) return [];
    throw error;
  }
}

const isSame = (a: readonly Entry[], b: readonly Entry[]): boolean =>
  a.length === b.length && a.every(({ name }, i) => name === b[i].name);

/** Writers of version 1 gave their parts random names. They cannot write once the folder has its guard. */
const hasOrderedNames = (entries: readonly Entry[]): boolean =>
  entries.length === 0 || entries.some(({ name }) => parsePartName(name)?.kind === 'guard');

const OTHER_FILES = 'other files';

/** A file is only ever replaced by one of the same family. */
function familyOf({ name }: Entry): string {
  const part = parsePartName(name);
  if (part !== undefined) return dayOf(part.period);
  return parseRuleName(name) === undefined ? OTHER_FILES : 'rules';
}

/** Follows successive listings, and keeps each family as it was when it had lost no file for long enough. */
class Agreement {
  private previous = new Map<string, Entry[]>();
  private listings = 0;
  /** For each family, the number of the last listing that lacked one of its files. */
  private readonly lastLosses = new Map<string, number>();
  private readonly accepted = new Map<string, Entry[]>();

  /** Returns the entries once every family has been accepted. */
  add(entries: readonly Entry[]): Entry[] | undefined {
    const families = groupBy(entries, familyOf);
    const names = new Set(entries.map(({ name }) => name));
    this.listings++;
    for (const family of families.keys()) if (!this.lastLosses.has(family)) this.lastLosses.set(family, 0);
    for (const [family, before] of this.previous) {
      const hasLost = family !== OTHER_FILES && before.some(({ name }) => !names.has(name));
      if (hasLost) this.lastLosses.set(family, this.listings - 1);
    }
    this.previous = families;
    for (const [family, lastLoss] of this.lastLosses) {
      if (this.listings - lastLoss >= AGREEING_LISTINGS) this.accepted.set(family, families.get(family) ?? []);
    }
    const isComplete = this.listings >= AGREEING_LISTINGS && this.accepted.size === this.lastLosses.size;
    return isComplete ? [...this.accepted.values()].flat().sort(byName) : undefined;
  }
}

export interface FolderListing {
  entries: Entry[];
  /** The folder's change stamp, if the folder stood still while it was listed. */
  stamp: string | undefined;
}

/** `first` is a listing that the caller has just made, and saves one here. */
export async function listFolder(store: Store, folder: string, first?: Entry[]): Promise<FolderListing> {
  let previous = first ?? (await listOnce(store, folder));
  if (store.listsInOrder && hasOrderedNames(previous)) return { entries: previous, stamp: undefined };
  const agreement = new Agreement();
  for (let listings = 1; listings < MOST_LISTINGS; listings++) {
    const stamp = await store.changeStampOf?.(folder);
    const entries = await listOnce(store, folder);
    if (isSame(previous, entries) && stamp === (await store.changeStampOf?.(folder))) return { entries, stamp };
    const agreed = agreement.add(entries);
    if (agreed !== undefined) return { entries: agreed, stamp: undefined };
    previous = entries;
  }
  throw badInput(`${folder}: the roll-up changes faster than it can be listed`);
}

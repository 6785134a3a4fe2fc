// The files of events as they are now: those among a run's inputs, and the sources that lie elsewhere.
import { badInput, badOption } from '../../errors.js';
import type { Skipped } from '../../scan/input/choice.js';
import type { FoundRollUp } from '../../scan/input/folders.js';
import { isWebUrl } from '../../scan/input/remote/urls.js';
import { isMissing, type Store } from '../../scan/input/store.js';
import type { FoundTable } from '../../scan/input/tables/tables.js';
import { type FileItem, type Item, type Listing, listInputs } from '../../scan/inputs.js';
import type { Settings } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { RemarksData } from '../../scan/remarks/remarks.js';
import type { Stores } from '../../scan/stores.js';
import type { RollUpFolder } from '../folder/folder.js';
import { type FileVersion, prefixOf, type Source, shownPath, versionOf, wholePath } from './source.js';

export interface ListedFile extends FileVersion {
  item: FileItem;
  input: string;
}

export interface ListingContext {
  stores: Stores;
  folder: RollUpFolder;
  /** Returns the settings that read events with these options about files. */
  settingsFor(reading: ScanOptions): Settings;
}

const describeChoice = (input: string, { include, exclude }: ScanOptions = {}): string =>
  JSON.stringify([input, include, exclude]);

const realPathOf = async (store: Store, path: string): Promise<string> =>
  prefixOf((await store.realPathOf?.(path).catch(() => undefined)) ?? path);

/** Sorts a listing's items into the files that have a version, by whole path, and all the others. */
function sortItems(items: Listing['items']): { files: Map<string, ListedFile>; unversioned: Listing['items'] } {
  const files = new Map<string, ListedFile>();
  const unversioned: Listing['items'] = [];
  const inputs = new Map<string, string>();
  for (const item of items) {
    const version = 'path' in item ? versionOf(item) : undefined;
    if (version === undefined || !('path' in item)) {
      unversioned.push(item);
      continue;
    }
    const given = item.input ?? item.path;
    const input = inputs.get(given) ?? wholePath(given);
    inputs.set(given, input);
    if (!files.has(version.path)) files.set(version.path, Object.assign(version, { item, input }));
  }
  return { files, unversioned };
}

export class EventFiles {
  /** The inputs' files, by whole path. */
  readonly files: ReadonlyMap<string, ListedFile>;
  /** The inputs that cannot be read again, such as pipes and Buffers. */
  readonly unversioned: Listing['items'];
  readonly tables: readonly FoundTable[];
  /** What the listing has to say of the files that it left out. */
  readonly remarks: RemarksData;
  private readonly prefixes: string[];
  /** The files under each input that has been listed, with the choice of files that it was listed with. */
  private readonly listings = new Map<string, Promise<ReadonlyMap<string, ListedFile>>>();

  private constructor(
    listing: Listing,
    private readonly inputs: ReadonlySet<string>,
    reading: ScanOptions,
    private readonly context: ListingContext,
  ) {
    const { files, unversioned } = sortItems(listing.items);
    this.files = files;
    this.unversioned = unversioned;
    this.tables = listing.tables;
    this.remarks = listing.remarks;
    this.prefixes = listing.folders.map(prefixOf);
    for (const input of inputs) this.listings.set(describeChoice(input, reading), Promise.resolve(files));
  }

  /** `knownInputs` have had files before, and so may be empty. With none, the roll-up is new, and an empty input is an error. */
  static async list(
    given: readonly Item[],
    reading: ScanOptions,
    knownInputs: ReadonlySet<string> | undefined,
    context: ListingContext,
  ): Promise<EventFiles> {
    const { stores, folder, settingsFor } = context;
    const paths = given.filter((one) => typeof one === 'string');
    const ownPrefix = await realPathOf(folder.store, folder.path);
    for (const path of paths) {
      if ((await realPathOf(folder.store, path)) === ownPrefix)
        throw badOption(`${folder.path}: is both the events and the roll-up; give --into a folder of its own`);
    }
    // A file that is empty, or still being written, is read by the run that finds it finished.
    const maySkip = ({ path, isEmptyInput }: Skipped): boolean =>
      !isEmptyInput || knownInputs?.has(wholePath(path)) === true;
    const isOwn = async ({ store, path }: FoundRollUp): Promise<boolean> =>
      (await realPathOf(store, path)) === ownPrefix;
    const lenience = { mayBeEmpty: knownInputs !== undefined, isOwn, maySkip };
    const listing = await listInputs(given, settingsFor(reading), stores, lenience);
    const [other] = listing.rollUps;
    if (other !== undefined) throw badInput(`${other.path}: is a roll-up, and a roll-up is made from events`);
    return new EventFiles(listing, new Set(paths.map(wholePath)), reading, context);
  }

  /** Whether the source lies where the inputs were listed, and was not found there. */
  lacks(source: Source): boolean {
    if (this.files.has(source.path)) return false;
    return this.inputs.has(source.input ?? '') || this.prefixes.some((prefix) => source.path.startsWith(prefix));
  }

  /** Finds the file that now has a source's path, by listing the input that the source came from. */
  async locate(source: Source): Promise<ListedFile | undefined> {
    const listed = this.files.get(source.path);
    if (listed !== undefined || (source.input === undefined && this.lacks(source))) return listed;
    const input = source.input ?? guessInput(source);
    // A file that is named is always read, so it has no choice of files.
    const reading =
      input === source.path ? { ...source.reading, include: undefined, exclude: undefined } : source.reading;
    const choice = describeChoice(input, reading);
    const listing = this.listings.get(choice) ?? this.listInput(input, reading ?? {});
    this.listings.set(choice, listing);
    return (await listing).get(source.path);
  }

  private async listInput(input: string, reading: ScanOptions): Promise<Map<string, ListedFile>> {
    const { stores, settingsFor } = this.context;
    try {
      // This run's headers are for its own URLs, and may be secret.
      const named = isWebUrl(input)
        ? { file: await stores.web(input, undefined, {}).look() }
        : await stores.find(input);
      const lenience = { mayBeEmpty: true, isOwn: async () => true };
      const listing = await listInputs(['file' in named ? named.file : input], settingsFor(reading), stores, lenience);
      return sortItems(listing.items).files;
    } catch (error) {
      settingsFor(reading).signal?.throwIfAborted();
      if (isMissing(error) || isWebUrl(input)) return new Map();
      throw error;
    }
  }
}

/** Version 1 did not record a source's input. The file itself, or its zip file, serves. */
function guessInput({ path, stamp }: Source): string {
  const archive = String(stamp).startsWith('crc ') ? /^.*?\.zip(?=[/\\])/i.exec(path)?.[0] : undefined;
  return archive ?? shownPath(path);
}

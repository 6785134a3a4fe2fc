// A roll-up's folder, as readers and writers both see it.
import { badInput, badOption, invalidOption } from '../../errors.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { isS3Url, isUrl, nameOf, pathOf } from '../../scan/input/remote/urls.js';
import { type Entry, readWhole, type Store } from '../../scan/input/store.js';
import type { Stores } from '../../scan/stores.js';
import { type FoundManifest, findManifestOfFolder } from '../parts/manifest.js';
import { isGone, readFileAt } from '../parts/part-bytes.js';
import type { Question } from '../parts/question.js';
import { DropRule } from './drop-rule.js';
import { DropRules } from './drop-rules.js';
import { listFolder } from './listing.js';
import { type FolderContents, Snapshot, sortEntries } from './snapshot.js';

/** How often work is started over because other writers got there first, before it is given up. */
export const MOST_ATTEMPTS = 100;
export const REQUESTS_AT_ONCE = 8;

/** Checks the option that names a roll-up to change, and returns its path. */
export function checkFolderOption(name: string, value: unknown): string {
  if (!(value instanceof URL) && (typeof value !== 'string' || value === ''))
    throw invalidOption(name, "the roll-up's folder", value, TypeError);
  const path = pathOf(value);
  if (isUrl(path) && !isS3Url(path))
    throw badOption(`a roll-up is written to a folder or to s3://, and not to ${nameOf(path)}`);
  return path;
}

/** What a writer finds in the folder. */
export interface OpenedFolder extends FoundManifest {
  contents: FolderContents;
}

export class RollUpFolder {
  constructor(
    readonly store: Store,
    readonly path: string,
    /** The rules that have been read, by name. A rule never changes, so a long-lived writer can keep this map. */
    private readonly knownRules = new Map<string, DropRule>(),
  ) {}

  static at(given: string, stores: Stores, knownRules?: Map<string, DropRule>): RollUpFolder {
    const { store, path } = stores.storeOf(given);
    return new RollUpFolder(store, path, knownRules);
  }

  pathOf(name: string): string {
    return this.store.join(this.path, name);
  }

  /** `first` is a listing that the caller has just made. */
  async list(first?: Entry[]): Promise<FolderContents> {
    return sortEntries(this.store, await listFolder(this.store, this.path, first));
  }

  /** Refuses a folder that holds anything but one roll-up. */
  async openForWriting(): Promise<OpenedFolder> {
    const contents = await this.list();
    const [foreign] = contents.foreign;
    if (foreign !== undefined)
      throw badInput(
        `${this.path}: holds ${foreign.path}, which is no part of a roll-up; give a folder that is new, empty or a roll-up`,
      );
    return { contents, ...(await findManifestOfFolder(this.store, this.path, contents.parts)) };
  }

  /** Reads the rules that go with a listing. It lists the folder if there is none, or a rule has since been replaced. */
  async takeSnapshot(question: Question, listed?: FolderContents): Promise<Snapshot> {
    for (let attempts = 1; ; attempts++) {
      const contents = (attempts === 1 ? listed : undefined) ?? (await this.list());
      try {
        return new Snapshot(contents, await this.readRules(contents.ruleFiles, question));
      } catch (error) {
        if (!isGone(error) || attempts === MOST_ATTEMPTS) throw error;
      }
    }
  }

  private async readRules(files: readonly Entry[], question: Question): Promise<DropRules> {
    const rules = await mapInOrder(files, REQUESTS_AT_ONCE, async (entry) => {
      const known = this.knownRules.get(entry.name);
      if (known !== undefined) return known;
      const bytes = await (entry.file === undefined ? readFileAt(this.store, entry.path) : readWhole(entry.file));
      return DropRule.parse(entry, bytes, question);
    });
    this.knownRules.clear();
    for (const rule of rules) this.knownRules.set(rule.name, rule);
    return new DropRules(rules, question);
  }
}

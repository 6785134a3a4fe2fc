// Which inputs had which columns. Only the whole scan can tell a misspelt name from a file that lacks one.
import { describe } from '../../errors.js';
import { type Lack, unknownColumn } from '../names/names.js';
import { fold } from '../names/nearest.js';
import { NAMED_FILES, type Notice, noticeOn } from './notices.js';

/** What a file, or a shard of one, turned out to have. */
export interface Facts {
  file: string;
  isShard: boolean;
  rows: number;
  /** Its columns, where none is named. */
  paths: string[];
  lacks: Lack[];
}

export interface CensusData {
  /** The terms that some input had all the columns for. */
  found: string[];
  /** Folded names that one input spells in two ways, and so has two columns of. */
  clashing: string[];
  /** Wanted names for which some input had only a similar one, and those that some input had beside a similar one. */
  loose: string[];
  doubled: string[];
  inputs: Facts[];
  /** For each name, how many more files lack it. */
  unlisted: [wanted: string, files: number][];
}

function clashesIn(paths: readonly string[]): string[] {
  const seen = new Set<string>();
  return paths.map(fold).filter((name) => seen.has(name) || !seen.add(name));
}

const increase = (counts: Map<string, number>, key: string, by: number): unknown =>
  counts.set(key, (counts.get(key) ?? 0) + by);

export class Census {
  private readonly found = new Set<string>();
  private readonly clashing = new Set<string>();
  private readonly loose = new Set<string>();
  private readonly doubled = new Set<string>();
  private readonly inputs: Facts[] = [];
  /** How many of `inputs` lack each name of each term. */
  private readonly listed = new Map<string, number>();
  private readonly unlisted = new Map<string, number>();

  add({ found, clashing, loose, doubled, inputs, unlisted }: CensusData): void {
    for (const name of loose) this.loose.add(name);
    for (const name of doubled) this.doubled.add(name);
    for (const [wanted, files] of unlisted) increase(this.unlisted, wanted, files);
    for (const name of found) this.found.add(name);
    for (const name of clashing) this.clashing.add(name);
    for (const facts of inputs) this.addInput(facts);
  }

  toData(): CensusData {
    return {
      found: [...this.found],
      clashing: [...this.clashing],
      loose: [...this.loose],
      doubled: [...this.doubled],
      inputs: this.inputs,
      unlisted: [...this.unlisted],
    };
  }

  /** Returns the names for which one input's stand-in is a column of its own in another. */
  findMistakenNames(): string[] {
    return [...this.loose].filter((name) => this.doubled.has(name));
  }

  /** Columns of one identity are one column, whatever each input calls it. */
  identityOf(name: string): string {
    return this.clashing.has(fold(name)) ? `\n${name}` : fold(name);
  }

  /** Throws if no input had a wanted name. */
  notices(): Notice[] {
    const lacks = this.inputs.flatMap(({ rows, lacks }) => (rows > 0 ? lacks : []));
    const unknown = lacks.find(({ term }) => !this.found.has(term));
    if (unknown !== undefined) throw unknownColumn(unknown);
    const noticeOf = (file: string, wanted: string): Notice =>
      noticeOn(file, `there is no column ${describe(wanted)}, so it is empty in these rows`);
    return [
      ...lacks.map(({ file, wanted }) => noticeOf(file, wanted)),
      ...Array.from(this.unlisted, ([wanted, fileCount]) => ({ ...noticeOf('', wanted), files: [], fileCount })),
    ];
  }

  private addInput(facts: Facts): void {
    const last = this.inputs.at(-1);
    const goesOn = facts.isShard && last?.isShard === true && last.file === facts.file;
    if (goesOn) {
      last.rows += facts.rows;
      last.paths = [...new Set([...last.paths, ...facts.paths])];
      last.lacks = last.lacks.filter(({ wanted }) => facts.lacks.some((lack) => lack.wanted === wanted));
    }
    for (const name of clashesIn((goesOn ? last : facts).paths)) this.clashing.add(name);
    if (goesOn) return;
    if (facts.isShard) this.inputs.push(facts);
    else if (facts.rows > 0) this.addLacks(facts);
  }

  // So that memory does not grow with the number of files.
  private addLacks(facts: Facts): void {
    const keys = facts.lacks.map(({ term, wanted }) => `${term}\n${wanted}`);
    if (keys.some((key) => (this.listed.get(key) ?? 0) < NAMED_FILES)) {
      for (const key of new Set(keys)) increase(this.listed, key, 1);
      this.inputs.push({ ...facts, paths: [] });
    } else {
      for (const wanted of new Set(facts.lacks.map((lack) => lack.wanted))) increase(this.unlisted, wanted, 1);
    }
  }
}

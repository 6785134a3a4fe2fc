// When an array's elements are the rows, a name is looked up in the element, and then in the record around it.
import { matchesOf } from '../names/names.js';

/** A name that a column goes by. */
export interface Entry {
  name: string;
  /** From the record, and its place among the input's paths. */
  path: string;
  position: number;
  /** Of the array whose elements have it. */
  level?: number;
  /** Whether it only repeats another, with the array's name before it. */
  isAlias?: boolean;
}

/** Whether a path goes on from another, into a field or into elements. */
export const isUnder = (path: string, start: string): boolean =>
  path.startsWith(`${start}.`) || path.startsWith(`${start}[]`);

export const isAtOrUnder = (path: string, start: string): boolean => path === start || isUnder(path, start);

/** Every array on the way to a path, as in `orders` and `orders[].items`. */
export const arraysIn = (path: string): string[] =>
  Array.from(path.matchAll(/\[\]/g), ({ index }) => path.slice(0, index));

export class Unnesting {
  /** As the input spells it, if its first rows show that. */
  readonly path: string;
  /** Each is an array in the elements of the one before. */
  readonly levels: string[];
  readonly entries: Entry[];
  /** What the paths of each level's elements start with. */
  private readonly prefixes: string[];

  constructor(
    readonly typed: string,
    paths: readonly string[],
  ) {
    const known = [...new Set([...paths.flatMap(arraysIn), ...paths])];
    this.path = known[matchesOf(typed, known)[0]] ?? typed;
    this.levels = this.path.split('[].');
    this.prefixes = this.levels.map((_, level) => `${this.levels.slice(0, level + 1).join('[].')}[]`);
    const all = paths.flatMap((path, position) => this.entriesOf(path, position));
    const names = new Set<string>();
    this.entries = all
      .sort((a, b) => (b.level ?? -1) - (a.level ?? -1))
      .filter(({ name }) => !names.has(name) && names.add(name));
  }

  /** `items[].sku` is the element's own `items.sku`. */
  rooted(name: string): string {
    for (let level = this.levels.length - 1; level >= 0; level--) {
      const start = [this.prefixes[level], `${this.levels[level]}[]`].find((one) => isAtOrUnder(name, one));
      if (start !== undefined) return this.levels[level] + name.slice(start.length);
    }
    return name;
  }

  private entriesOf(path: string, position: number): Entry[] {
    const level = this.prefixes.findLastIndex((prefix) => isAtOrUnder(path, prefix));
    if (level === -1) return [{ name: path, path, position }];
    const rest = path.slice(this.prefixes[level].length);
    const full = { name: this.levels[level] + rest, path, position, level };
    return rest.startsWith('.')
      ? [
          { ...full, name: rest.slice(1) },
          { ...full, isAlias: true },
        ]
      : [full];
  }
}

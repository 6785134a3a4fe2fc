// The names that an input's columns go by, and where the values of each lie.
import type { FieldSource } from '../../addon/native-plan.js';
import { badInput, describe } from '../../errors.js';
import { type Layout, shownNames } from '../formats/layout.js';
import { findColumn, isPosition, matchesOf } from '../names/names.js';
import { fold } from '../names/nearest.js';
import { columnTest, namesLacking, type Reading } from '../names/reading.js';
import { aMap, type Inward, inwardOf, mapNamed } from './properties.js';
import { type Entry, isUnder, Unnesting } from './unnesting.js';

export interface Location {
  source: FieldSource;
  /** As the input spells it. */
  name: string;
  isList: boolean;
  isOfElements: boolean;
  /** In JSON, the start of its path, if that is a string which holds the rest. */
  text?: string | undefined;
  /** In a table, the way on from that field. */
  inward?: Inward | undefined;
}

/** A real column wins over whatever lies inside another. */
function pathsOf(layout: Layout, reading: Reading, unnest: string | undefined): string[] {
  const own = shownNames(layout);
  if (layout.inside === undefined || (unnest === undefined && namesLacking(own, reading).length === 0)) return own;
  const taken = new Set(own.map(fold));
  return [
    ...own,
    ...[...layout.inside().counts.keys()].filter((path) => !path.endsWith('[]') && !taken.has(fold(path))),
  ];
}

export class Catalog {
  readonly isJson: boolean;
  /** Undefined unless an array's elements are the rows. */
  readonly unnesting: Unnesting | undefined;
  readonly entries: Entry[];
  readonly names: string[];

  /** `exact` are names that JSON is known to have further down. */
  constructor(
    private readonly file: string,
    private readonly layout: Layout,
    private readonly reading: Reading,
    private readonly exact: readonly string[],
    unnest: string | undefined,
  ) {
    this.isJson = layout.format === 'ndjson';
    const paths = pathsOf(layout, reading, unnest);
    const mayUnnest = unnest !== undefined && (this.isJson || layout.parquet !== undefined);
    this.unnesting = mayUnnest ? new Unnesting(unnest, paths) : undefined;
    this.entries = this.unnesting?.entries ?? paths.map((name, position) => ({ name, path: name, position }));
    this.names = this.entries.map(({ name }) => name);
  }

  /** Those that a row has as columns, and not only inside one. */
  get columnNames(): string[] {
    return this.unnesting === undefined ? shownNames(this.layout) : this.names;
  }

  readonly has = (name: string): boolean => columnTest(this.exact, this.reading)(name) || this.isOwn(name);

  /** Whether a table gives values for it, if only by a position or a path into a column. */
  reaches(name: string): boolean {
    return !this.isJson && this.locate(name) !== undefined;
  }

  isOwn(wanted: string): boolean {
    return this.exact.includes(wanted) || matchesOf(this.rooted(wanted), this.names).length > 0;
  }

  /** Undefined if a table lacks it. JSON and headed logs may have any name further down. */
  locate(typed: string): Location | undefined {
    const wanted = this.rooted(typed);
    if (this.exact.includes(typed)) return this.inJson(wanted, true);
    this.checkReadable(wanted);
    const entry = this.entryFor(wanted);
    if (this.isJson)
      return this.inJson(entry?.name ?? wanted, (entry?.position ?? Infinity) < this.layout.names.length);
    if (entry !== undefined)
      return this.inTable(entry, isPosition(wanted) && !this.isOwn(wanted) ? wanted : entry.name);
    const inward = inwardOf(wanted, this.layout, this.reading, this.entries, (name) => this.entryFor(name));
    if (inward === undefined && this.layout.isHeaded)
      return { source: wanted, name: wanted, isList: false, isOfElements: false };
    if (inward === undefined) return this.checkNoMap(wanted);
    const holder = this.inTable(inward.holder, inward.name);
    return { ...holder, isList: inward.path.includes('[]') || (holder.isList && inward.keys === undefined), inward };
  }

  inTable({ path, position, level }: Entry, name: string): Location {
    const isOfElements = level !== undefined;
    const isList = this.layout.parquet?.leaves[position].isList === true && !isOfElements;
    return { source: this.layout.isHeaded ? path : this.layout.firstField + position, name, isList, isOfElements };
  }

  rooted(name: string): string {
    return this.unnesting?.rooted(name) ?? name;
  }

  private checkNoMap(wanted: string): undefined {
    const map = mapNamed(wanted, this.layout);
    if (map === undefined) return undefined;
    throw badInput(`${this.file}: the column ${describe(map)} is ${aMap(map)}`);
  }

  private entryFor(wanted: string): Entry | undefined {
    const found = findColumn(this.file, wanted, this.names);
    const isLoose = found !== undefined && this.names[found].trim().toLowerCase() !== wanted.trim().toLowerCase();
    if (isLoose && this.reading.exactNames.includes(wanted)) return undefined;
    if (found !== undefined || this.isJson || !isPosition(wanted)) return this.entries[found ?? -1];
    return this.entries.find(({ position }) => position === Number(wanted) - 1);
  }

  private inJson(name: string, isReal: boolean): Location {
    const isList = !isReal && name.includes('[]');
    const path = this.entries.find((entry) => entry.name === name)?.path ?? name;
    const texts = isReal || !/[.[]/.test(name) ? [] : (this.layout.inside?.().texts ?? []);
    const holder = texts.find((text) => isUnder(path, text));
    const text = holder && name.slice(0, Math.max(name.length - path.length + holder.length, 0));
    return { source: name, name, isList, isOfElements: isList, text: text || undefined };
  }

  /** Refuses a name that is a column which cannot be read, or is inside one. */
  private checkReadable(typed: string): void {
    const leaves = this.layout.parquet?.leaves;
    if (leaves === undefined) return;
    const isUnread = ({ position }: Entry): boolean => leaves[position].unread !== undefined;
    if (this.entries.some((entry) => entry.name === typed && !isUnread(entry))) return;
    const wanted = this.names[matchesOf(typed, this.names)[0]] ?? leaves[Number(typed) - 1]?.name ?? typed;
    const bare = (name: string): string => `${name.replaceAll('[]', '').toLowerCase()}.`;
    const holds = ({ name, position }: Entry): boolean =>
      bare(wanted).startsWith(bare(name)) || bare(wanted).startsWith(bare(leaves[position].map ?? name));
    const within = this.entries.filter(holds);
    const named = within.find((entry) => isUnread(entry) && bare(wanted).startsWith(bare(entry.name)));
    const unread = named ?? (within.length > 1 && within.slice(1).every(isUnread) ? within[1] : undefined);
    if (unread === undefined) return;
    const leaf = leaves[unread.position];
    throw badInput(
      `${this.file}: the column ${describe(leaf.map ?? leaf.name)} is ${leaf.unread}, which nuniq does not read`,
    );
  }
}

// Which of an input's columns the lanes are to read, and what they are to make of them.
import { native } from '../../addon/native.js';
import type { FieldSource, PlannedPart, ReadingPlan } from '../../addon/native-scan.js';
import { badInput, badOption, describe } from '../../errors.js';
import { findColumn, idOf, isPosition, type Lack, matchesOf } from '../names/names.js';
import { columnTest, type Reading, termsOf } from '../names/reading.js';
import { type HasColumn, literalsOf, partsOf, type Term } from '../names/terms.js';
import type { Layout } from './layout.js';

export interface PlannedColumn {
  /** Undefined for lines. Inputs that give one name count into one sketch. */
  name: string | undefined;
  /** Left out of the result if it turns out empty. */
  isOptional?: boolean;
}

/** A name that a term needs, and that is not sure to be there. */
export interface Need {
  term: string;
  wanted: string;
  /** Under which NDJSON may yet show it. Undefined if a table lacks it. */
  id: string | undefined;
}

export interface Plan {
  lane: ReadingPlan;
  /** Beside those that the lanes find in NDJSON. */
  columns: PlannedColumn[];
  needs: Need[];
  warnings: string[];
  /** Warnings that are about no one file. */
  remarks: string[];
}

/** Of a name that NDJSON seemed to lack, should it come after all. */
export const WATCHED = '\nwatched ';

const shownNames = ({ names }: Layout): string[] => names.map((name, position) => name ?? String(position + 1));

// How much of an input's start is looked at for values that deserve a warning.
const SAMPLED_BYTES = 16 << 10;
const SAMPLED_ROWS = 256;

/** The fields in which a row of sketches says what it is of. */
export const STORED_FIELDS = { name: 'column', buckets: 'sketchBuckets', zone: 'sketchTimeZone' } as const;

// A header of several plain names, on the first line, is surely one.
const mayBeMisread = ({ format, names, isHeaderless, warnings }: Layout): boolean =>
  format === 'lines' ||
  (format === 'csv' &&
    (names.length < 2 ||
      isHeaderless ||
      warnings.length > 0 ||
      names.some((name) => !/^\s*[\p{L}_@$][^,;|\t]*$/u.test(name ?? ''))));

export function lackOf(file: string, { term, wanted }: Need, layout: Layout, reading: Reading): Lack {
  const names = [...Object.keys(reading.partition?.columns ?? {}), ...shownNames(layout).slice(0, 1000)];
  const isIn = (terms: Term[]): boolean => terms.some(({ name }) => name === term);
  const flag = isIn(reading.by) ? '--by' : isIn(reading.filtered) ? '--where' : reading.isUnion ? '--union' : '-c';
  return { file, term, wanted, flag, names, guesses: mayBeMisread(layout) ? layout.guesses.join(', ') : undefined };
}

export function emptyPlan({ lane, format }: Layout): ReadingPlan {
  return {
    ...lane,
    columns: [],
    findsColumns: false,
    constants: [],
    watched: [],
    filters: [],
    key: [],
    compounds: [],
    fields: [],
    verbatim: [],
    sampled: format === 'parquet' ? SAMPLED_ROWS : SAMPLED_BYTES,
  };
}

/** Names that the first lines of NDJSON lack, and that would change the plan if they came later. */
export function doubtfulNames(layout: Layout, reading: Reading): string[] {
  if (layout.format !== 'ndjson') return [];
  const names = shownNames(layout);
  const has = columnTest(names, reading);
  const doubtful = termsOf(reading).flatMap((term) => {
    const columns = partsOf(term, has).map(({ column }) => column);
    const loose = columns.filter((name) => !names.includes(name) && matchesOf(name, names).length > 0);
    return columns.every(has) ? loose : [...loose, ...literalsOf(term, has)];
  });
  return [...new Set(doubtful)];
}

/** Refuses a name that is a column which cannot be read, or is inside one. */
function checkReadable(file: string, { parquet, names }: Layout, typed: string): void {
  if (parquet === undefined || parquet.leaves.some(({ name, unread }) => name === typed && unread === undefined))
    return;
  const wanted = names[matchesOf(typed, names as string[])[0] ?? Number(typed) - 1] ?? typed;
  const bare = (name: string): string => name.replaceAll('[]', '').toLowerCase();
  const leaf = parquet.leaves.find(
    ({ name, unread }) => unread !== undefined && `${bare(wanted)}.`.startsWith(`${bare(name)}.`),
  );
  if (leaf !== undefined)
    throw badInput(`${file}: the column ${describe(leaf.name)} is ${leaf.unread}, which nuniq does not read`);
}

type Origin = { source: FieldSource } | { text: string };

class Planner {
  readonly plan: Plan;
  private readonly names: string[];
  private readonly has: HasColumn;
  private readonly isJson: boolean;
  private readonly keyFolders = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly layout: Layout,
    private readonly reading: Reading,
    private readonly exact: readonly string[],
  ) {
    this.plan = { lane: emptyPlan(layout), columns: [], needs: [], warnings: [], remarks: [] };
    this.names = shownNames(layout);
    this.has = columnTest([...this.names, ...exact], reading);
    this.isJson = layout.format === 'ndjson';
  }

  addQuestion(): void {
    const { lane } = this.plan;
    const { by, filtered } = this.reading;
    lane.key = by.flatMap((term) => this.fieldsOf(term, true));
    lane.filters = filtered.map((term, test) => ({ part: this.fieldsOf(term, false)[0], test }));
    if (!this.reading.isUnion) return;
    lane.storedZone = this.storedField(STORED_FIELDS.zone);
    const isApart = by.some((term) => matchesOf(term.name, [STORED_FIELDS.name]).length > 0);
    if (!isApart) lane.countedName = this.storedField(STORED_FIELDS.name);
  }

  addColumn(term: Term): void {
    const { lane, columns } = this.plan;
    const [first, ...rest] = partsOf(term, this.has);
    const id = idOf(term.name);
    columns.push({ name: term.name });
    if (this.reading.isUnion) lane.verbatim.push(id);
    if (this.reading.integers && (rest.length > 0 || first.bucket !== undefined))
      throw badOption(`integers counts whole numbers, and ${describe(term.name)} makes text`);
    if (rest.length === 0 && first.bucket === undefined && !first.isList && !this.isListLeaf(first.column)) {
      this.read(id, this.originOf(term, first.column, id));
      return;
    }
    if (this.reading.isUnion)
      throw badInput(`${this.file}: the column ${describe(term.name)} is a list, and a union takes one sketch a row`);
    const parts = this.fieldsOf(term, false);
    if ([...parts, ...lane.key].filter(({ isList }) => isList).length > 1) throw twoLists();
    lane.compounds.push({ id, parts });
  }

  addAllColumns(): void {
    const { layout, names, plan } = this;
    const { lane } = plan;
    const folders = this.reading.partition?.walked ?? {};
    const keys = lane.columns.filter(({ isKey }) => isKey).map(({ source }) => source);
    const trimmed = this.isJson ? [] : names.map((name) => name.trim());
    const uses = new Map<string, number>();
    for (const name of trimmed) uses.set(name, (uses.get(name) ?? 0) + 1);
    lane.findsColumns = this.isJson;
    for (const [position, own] of trimmed.entries()) {
      const source = layout.firstField + position;
      if (keys.includes(source) || Object.hasOwn(folders, own)) continue;
      const leaf = layout.parquet?.leaves[position];
      if (leaf?.unread !== undefined) {
        this.warn(`passed over the column ${describe(own)}, which is ${leaf.unread}`);
        continue;
      }
      const name = uses.get(own) === 1 ? own : `${own} (column ${position + 1})`;
      const isOptional = layout.format === 'log' || (layout.names[position] === undefined && !layout.isHeaderless);
      plan.columns.push({ name, isOptional });
      if (leaf?.isList) this.addElements(name, source);
      else this.read(idOf(name), { source });
    }
    for (const [name, text] of Object.entries(folders)) {
      if (this.isJson) lane.columns.push({ id: `\nfolder ${name}`, source: name, isKey: true });
      if (this.isJson) lane.fields.push(`\nfolder ${name}`);
      if (this.keyFolders.has(name)) continue;
      plan.columns.push({ name });
      this.read(idOf(name), { text });
    }
  }

  private addElements(name: string, source: number): void {
    const { lane } = this.plan;
    const id = `\nelements ${source}`;
    if (lane.key.some(({ isList }) => isList)) throw twoLists();
    this.read(id, { source });
    lane.fields.push(id);
    lane.compounds.push({ id: idOf(name), parts: [{ id, bucket: native.buckets.none, isList: true, name }] });
  }

  private isListLeaf(wanted: string): boolean {
    const position = matchesOf(wanted, this.names)[0] ?? Number(wanted) - 1;
    return this.layout.parquet?.leaves[position]?.isList === true;
  }

  private fieldsOf(term: Term, isKey: boolean): PlannedPart[] {
    const { lane } = this.plan;
    for (const literal of literalsOf(term, this.has)) this.watch(literal);
    return partsOf(term, this.has).map(({ column, bucket, isList = this.isListLeaf(column) }) => {
      if (isList && bucket !== undefined)
        throw badInput(`${this.file}: the column ${describe(column)} is a list, and has no time to bucket`);
      const id = `\n${isList ? 'list' : 'field'} ${column}`;
      const origin = this.originOf(term, column, id);
      if (!lane.fields.includes(id)) {
        lane.fields.push(id);
        if (isList) lane.verbatim.push(id);
        this.read(id, origin, isKey);
      }
      if (isKey && 'text' in origin) this.keyFolders.add(this.folderFor(column) ?? '');
      const stored = this.names[matchesOf(column, this.names)[0]] ?? column;
      const storedBucket =
        this.reading.isUnion && !isList ? this.storedField(`${STORED_FIELDS.buckets}.${stored}`) : undefined;
      return { id, bucket: native.buckets[bucket ?? 'none'], isList, name: column, storedBucket };
    });
  }

  /** Its id, unless the input is a table that lacks it. Rows from before there were such fields have none. */
  private storedField(name: string): string | undefined {
    const { lane } = this.plan;
    const [id, position] = [`\nstored ${name}`, this.names.indexOf(name)];
    const leaf = this.layout.parquet?.leaves[position];
    if (!this.isJson && (position < 0 || leaf?.isList || leaf?.unread !== undefined)) return undefined;
    if (lane.fields.includes(id)) return id;
    lane.fields.push(id);
    lane.verbatim.push(id);
    this.read(id, { source: this.isJson ? name : this.layout.firstField + position });
    return id;
  }

  private read(id: string, origin: Origin, isKey = false): void {
    if ('text' in origin) this.plan.lane.constants.push({ id, ...origin });
    else this.plan.lane.columns.push({ id, ...origin, isKey });
  }

  private watch(name: string): void {
    if (this.isJson) this.plan.lane.watched.push({ id: WATCHED + name, source: name });
  }

  private warn(warning: string): void {
    if (!this.plan.warnings.includes(warning)) this.plan.warnings.push(warning);
  }

  private folderFor(wanted: string): string | undefined {
    const names = Object.keys(this.reading.partition?.columns ?? {});
    return names[matchesOf(wanted, names).at(-1) ?? -1];
  }

  private originOf({ name: term }: Term, wanted: string, id: string): Origin {
    const { names, isJson, plan } = this;
    const { partition } = this.reading;
    const folder = this.folderFor(wanted);
    const isOwn = this.exact.includes(wanted) || matchesOf(wanted, names).length > 0;
    const isWalked = Object.hasOwn(partition?.walked ?? {}, wanted);
    if (partition !== undefined && folder !== undefined && (!isOwn || isWalked)) {
      if (!isWalked) this.watch(wanted);
      if (names.includes(wanted))
        plan.remarks.push(
          `${describe(wanted)} is taken from the names of folders, and not from the column of that name`,
        );
      return { text: partition.columns[folder] };
    }
    checkReadable(this.file, this.layout, wanted);
    const position = this.exact.includes(wanted) ? undefined : findColumn(this.file, wanted, names);
    const name = position === undefined ? wanted : names[position];
    if (isJson ? name !== wanted : name.trim().toLowerCase() !== wanted.trim().toLowerCase()) {
      this.warn(`there is no column ${describe(wanted)}; took ${describe(name)} for it`);
      this.watch(wanted);
    }
    const field = position ?? (isPosition(wanted) ? Number(wanted) - 1 : Infinity);
    if (isJson || field >= names.length) plan.needs.push({ term, wanted, id: isJson ? id : undefined });
    if (isJson) return { source: name };
    return field < names.length ? { source: this.layout.firstField + field } : { text: '' };
  }
}

const twoLists = (): Error => badOption('a value and its key can take the elements of only one array between them');

/** `exact` are names that NDJSON is known to have further down. */
export function planFor(file: string, layout: Layout, reading: Reading, exact: readonly string[]): Plan {
  const planner = new Planner(file, layout, reading, exact);
  const { plan } = planner;
  // With no rows there is no header either.
  if (layout.format === 'csv' && layout.lane.width === 0) return plan;
  if (layout.format === 'lines') {
    const name = reading.takesLists ? reading.columns[0].name : undefined;
    const isNamed = reading.columns.length > 0 && name === undefined;
    plan.lane.columns.push({ id: idOf(name), source: 0 });
    if (isNamed) plan.lane.fields.push(idOf(name));
    else plan.columns.push({ name });
  }
  planner.addQuestion();
  if (plan.lane.key.filter(({ isList }) => isList).length > 1) throw twoLists();
  if (plan.columns.length > 0) return plan;
  for (const term of reading.columns) planner.addColumn(term);
  if (reading.columns.length === 0) planner.addAllColumns();
  return plan;
}

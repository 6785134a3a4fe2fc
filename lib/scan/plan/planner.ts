// Makes the plan for one input, from its layout and the question.
import { native } from '../../addon/native.js';
import type { PlannedPart } from '../../addon/native-plan.js';
import type { ColumnType } from '../../addon/native-scan.js';
import { badInput, badOption, describe } from '../../errors.js';
import { hasTimestamp, type Layout } from '../formats/layout.js';
import { idOf, matchesOf } from '../names/names.js';
import { fold } from '../names/nearest.js';
import { type Reading, termsOf } from '../names/reading.js';
import { literalsOf, partsOf, type Term } from '../names/terms.js';
import { arraysMeant, checkNoSharedArray, lackingIn, takenArray } from './arrays.js';
import { Catalog, type Location } from './catalog.js';
import { emptyPlan, goesIntoText, type Plan, STORED_FIELDS, UNNESTED, WATCHED } from './plan.js';
import { aMap } from './properties.js';
import { findTypedOperands } from './typed-operands.js';
import { arraysIn, type Unnesting } from './unnesting.js';

type Origin = Location | { constant: string };

const twoLists = (): Error =>
  badOption(
    'a value and its key can take the elements of only one array between them; for several fields of one element, see --unnest',
  );

class Planner {
  readonly plan: Plan;
  private readonly keyFolders = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly layout: Layout,
    private readonly reading: Reading,
    private readonly catalog: Catalog,
  ) {
    const offered = catalog.entries.filter(({ isAlias }) => !isAlias).map(({ name }) => name);
    const names = { names: catalog.columnNames, offered, arrays: [] };
    this.plan = {
      lane: emptyPlan(layout),
      columns: [],
      ...names,
      needs: [],
      loose: [],
      doubled: [],
      warnings: [],
      remarks: [],
    };
  }

  addRows({ typed, path, levels, entries }: Unnesting): void {
    const { lane, needs } = this.plan;
    if (path !== typed) this.warn(`there is no column ${describe(typed)}; took ${describe(path)} for it`);
    lane.unnested = levels.map((source, level) => ({ id: `${UNNESTED} ${level}`, source }));
    if (this.catalog.isJson) {
      needs.push({ term: UNNESTED, wanted: typed, id: lane.unnested.at(-1)?.id });
      return;
    }
    const leaves = this.layout.parquet?.leaves ?? [];
    const fields = entries.filter(({ level }) => level === levels.length - 1).map(({ position }) => leaves[position]);
    if (fields.some(({ unread }) => unread === undefined)) return;
    const isThere = leaves.some(({ name }) => `${name}.`.startsWith(`${path}.`));
    const fault = fields.length > 0 ? `is ${fields[0].unread}, which nuniq does not read` : 'is not a list to unnest';
    if (fields.length > 0 || isThere) throw badInput(`${this.file}: the column ${describe(path)} ${fault}`);
    needs.push({ term: UNNESTED, wanted: typed, id: undefined });
    this.plan.offered = [...new Set([...leaves.flatMap(({ name }) => arraysIn(name)), ...this.plan.offered])];
  }

  /** Some column of a Parquet list must say how many elements there are. */
  endRows({ entries }: Unnesting): void {
    const { lane } = this.plan;
    const leaves = this.layout.parquet?.leaves;
    const field = entries.find(({ level, position }) => level !== undefined && leaves?.[position].unread === undefined);
    if (leaves === undefined || field === undefined || lane.columns.some(({ isOfElements }) => isOfElements)) return;
    this.readField(UNNESTED, this.catalog.inTable(field, field.name));
  }

  addQuestion(): void {
    const { lane } = this.plan;
    const { by, filtered, tests, time } = this.reading;
    lane.key = by.flatMap((term) => this.fieldsOf(term, true));
    if (lane.key.filter(({ isList }) => isList).length > 1) throw twoLists();
    lane.filters = filtered.map((term, test) => {
      const [part] = this.fieldsOf(term, false);
      const type = this.reading.comparesText ? undefined : this.parquetTypeOf(part);
      const operands = type && findTypedOperands(tests[test], type, this.reading);
      return { part, test, onlyMarks: tests[test].set !== undefined, operands };
    });
    lane.time = time && this.fieldsOf(time, false)[0];
    if (lane.time?.isList) throw badOption(`the time ${describe(lane.time.name)} is a list; see --unnest`);
    if (!this.reading.isUnion) return;
    lane.storedZone = this.storedField(STORED_FIELDS.zone);
    const isApart = by.some((term) => matchesOf(term.name, [STORED_FIELDS.name]).length > 0);
    if (!isApart) lane.countedName = this.storedField(STORED_FIELDS.name);
  }

  addColumn(term: Term): void {
    const { lane, columns } = this.plan;
    const [first, ...rest] = partsOf(term, this.catalog.has);
    const id = idOf(term.name);
    columns.push({ name: term.name });
    if (this.reading.isUnion) lane.verbatim.push(id);
    if (this.reading.integers && (rest.length > 0 || first.bucket !== undefined))
      throw badOption(`integers counts whole numbers, and ${describe(term.name)} makes text`);
    const origin = rest.length === 0 && first.bucket === undefined && !first.isList && this.originOf(first.column);
    if (origin && !('isList' in origin && origin.isList)) {
      this.need(term, first.column, id, origin);
      this.read(id, origin);
      return;
    }
    if (this.reading.isUnion)
      throw badInput(`${this.file}: the column ${describe(term.name)} is a list, and a union takes one sketch a row`);
    const parts = this.fieldsOf(term, false);
    if ([...parts, ...lane.key].filter(({ isList }) => isList).length > 1) throw twoLists();
    lane.compounds.push({ id, parts });
  }

  addAllColumns(): void {
    const { catalog, plan } = this;
    const { lane } = plan;
    lane.findsColumns = catalog.isJson || this.layout.isHeaded === true;
    const folders = this.reading.partition?.walked ?? {};
    if (!lane.findsColumns) this.addAllFields(folders);
    for (const [name, constant] of Object.entries(folders)) {
      if (catalog.isJson) lane.columns.push({ id: `\nfolder ${name}`, source: name, isKey: true });
      if (catalog.isJson) lane.fields.push(`\nfolder ${name}`);
      if (this.layout.isHeaded) lane.watched.push({ id: `\nfolder ${name}`, source: name });
      if (this.keyFolders.has(name)) continue;
      plan.columns.push({ name });
      this.read(idOf(name), { constant });
    }
  }

  warn(warning: string): void {
    if (!this.plan.warnings.includes(warning)) this.plan.warnings.push(warning);
  }

  private parquetTypeOf({ id, bucket }: PlannedPart): ColumnType | undefined {
    const { lane } = this.plan;
    if (bucket !== native.buckets.none || goesIntoText(lane, id)) return undefined;
    return this.layout.parquet?.leaves[Number(lane.columns.find((column) => column.id === id)?.source)];
  }

  private addAllFields(folders: object): void {
    const { catalog, layout, plan } = this;
    const keys = plan.lane.columns.filter(({ isKey }) => isKey).map(({ source }) => source);
    const entries = catalog.entries
      .slice(0, layout.listed)
      .filter(({ level, isAlias }) => !isAlias && (level !== undefined) === !!catalog.unnesting);
    const { foreign = [] } = this.reading.partition ?? {};
    const uses = new Map<string, number>();
    for (const { name } of entries) uses.set(name.trim(), (uses.get(name.trim()) ?? 0) + 1);
    for (const entry of entries) {
      const [own, { position }] = [entry.name.trim(), entry];
      const name = uses.get(own) === 1 ? own : `${own} (column ${position + 1})`;
      const location = catalog.inTable(entry, name);
      if (keys.includes(location.source) || Object.hasOwn(folders, own) || foreign.includes(own)) continue;
      const { map, unread } = layout.parquet?.leaves[position] ?? {};
      if (map !== undefined && !location.isOfElements) {
        this.warn(`passed over the column ${describe(map)}, which is ${aMap(map)}`);
      } else if (unread !== undefined) {
        this.warn(`passed over the column ${describe(own)}, which is ${unread}`);
      } else {
        const isOptional =
          (layout.format === 'log' && this.reading.logForm === undefined) ||
          (layout.names[position] === undefined && !layout.isHeaderless);
        plan.columns.push({ name, isOptional });
        if (location.isList) this.addElements(location);
        else this.read(idOf(name), location);
      }
    }
  }

  private addElements(location: Location): void {
    const { lane } = this.plan;
    const [id, { name }] = [`\nelements ${location.source}`, location];
    if (lane.key.some(({ isList }) => isList)) throw twoLists();
    this.read(id, location);
    lane.fields.push(id);
    lane.compounds.push({ id: idOf(name), parts: [{ id, bucket: native.buckets.none, isList: true, name }] });
  }

  private fieldsOf(term: Term, isKey: boolean): PlannedPart[] {
    const { lane } = this.plan;
    const { has, names } = this.catalog;
    // The reader itself prefers a real name to the elements of elements.
    for (const literal of literalsOf(term, has)) if (!/\[\][^+]*\[\]$/.test(literal)) this.watch(literal);
    return partsOf(term, has).map(({ column: named, bucket, isList: splits = false }) => {
      // A W3C log's date is a day in UTC, so an hour, or another zone's day, needs its time too.
      const isFinerThanDate =
        bucket === 'minute' ||
        bucket === 'hour' ||
        (bucket !== undefined && Boolean(this.reading.zone?.changes.length));
      const column = isFinerThanDate && fold(named) === 'date' && hasTimestamp(this.layout) ? 'timestamp' : named;
      const origin = this.originOf(column, splits);
      const isList = splits || ('isList' in origin && origin.isList);
      if (isList && bucket !== undefined)
        throw badInput(
          `${this.file}: the column ${describe(column)} is a list, and has no time to bucket; see --unnest`,
        );
      const id = `\n${isList ? 'list' : 'field'} ${column}${splits && 'isList' in origin && origin.isList ? '[]' : ''}`;
      this.need(term, column, id, origin);
      if (!lane.fields.includes(id)) {
        lane.fields.push(id);
        if (isList) lane.verbatim.push(id);
        this.read(id, origin, isKey);
      }
      if (isKey && 'constant' in origin) this.keyFolders.add(this.folderFor(column) ?? '');
      const stored = names[matchesOf(column, names)[0]] ?? column;
      const storedBucket =
        this.reading.isUnion && !isList ? this.storedField(`${STORED_FIELDS.buckets}.${stored}`) : undefined;
      return { id, bucket: native.buckets[bucket ?? 'none'], isList, name: column, storedBucket };
    });
  }

  /** Its id, unless the input is a table that lacks it. Rows from before there were such fields have none. */
  private storedField(name: string): string | undefined {
    const constant = this.reading.stored?.[name];
    if (constant !== undefined) return this.readField(`\nstored ${name}`, { constant });
    const { isJson, entries } = this.catalog;
    const entry = entries.find((one) => one.name === name);
    const inTable = entry && !this.layout.parquet?.leaves[entry.position].unread && this.catalog.inTable(entry, name);
    const location = isJson ? { source: name, name, isList: false, isOfElements: false } : inTable;
    return location && !location.isList ? this.readField(`\nstored ${name}`, location) : undefined;
  }

  /** One that is read only for others' sake, and as it is. */
  private readField(id: string, location: Origin): string {
    const { lane } = this.plan;
    if (lane.fields.includes(id)) return id;
    lane.fields.push(id);
    lane.verbatim.push(id);
    this.read(id, location);
    return id;
  }

  private read(id: string, origin: Origin, isKey = false): void {
    const { lane } = this.plan;
    if ('constant' in origin) {
      lane.constants.push({ id, text: origin.constant });
      return;
    }
    const { source, isOfElements, text, inward } = origin;
    lane.columns.push({ id, source, isOfElements, text, isKey: isKey && inward === undefined });
    if (inward === undefined) return;
    const ofKeys = { ...origin, source: inward.keys ?? source, inward: undefined };
    const keys = inward.keys === undefined ? undefined : this.readField(`\nkeys ${inward.keys}`, ofKeys);
    lane.digs.push({ id, path: inward.path, name: inward.start, keys });
  }

  private watch(name: string): void {
    if (this.catalog.isJson) this.plan.lane.watched.push({ id: WATCHED + name, source: name });
  }

  private folderFor(wanted: string): string | undefined {
    const names = Object.keys(this.reading.partition?.columns ?? {});
    return names[matchesOf(wanted, names).at(-1) ?? -1];
  }

  private isFromFolder(wanted: string): boolean {
    const isWalked = Object.hasOwn(this.reading.partition?.walked ?? {}, wanted);
    return this.folderFor(wanted) !== undefined && (isWalked || !this.catalog.isOwn(wanted));
  }

  /** `splits` is for a name that had `[]` after it. */
  private originOf(wanted: string, splits = false): Origin {
    const { catalog } = this;
    if (this.isFromFolder(wanted))
      return { constant: this.reading.partition?.columns[this.folderFor(wanted) ?? ''] ?? '' };
    const location = catalog.locate(wanted);
    if (location === undefined || !splits || !location.isList) return location ?? { constant: '' };
    // The elements of elements.
    const { inward, source } = location;
    if (inward !== undefined) return { ...location, inward: { ...inward, path: `${inward.path}[]` } };
    return catalog.isJson ? { ...location, source: `${source}[]` } : location;
  }

  /** Says whatever is loose or unsure about where a name's values come from. */
  private need({ name: term }: Term, wanted: string, id: string, origin: Origin): void {
    const { catalog, plan } = this;
    if (this.isFromFolder(wanted)) {
      if (!Object.hasOwn(this.reading.partition?.walked ?? {}, wanted)) this.watch(wanted);
      // A table's log and its files agree.
      if (plan.names.includes(wanted) && this.reading.partition?.foreign === undefined)
        plan.remarks.push(
          `${describe(wanted)} is taken from the names of folders, and not from the column of that name`,
        );
      return;
    }
    if ('constant' in origin) {
      plan.needs.push({ term, wanted, id: undefined });
      return;
    }
    const spelt = (name: string): string => (catalog.isJson ? name : name.trim().toLowerCase());
    if (spelt(origin.name) !== spelt(catalog.rooted(wanted))) {
      this.warn(`there is no column ${describe(wanted)}; took ${describe(origin.name)} for it`);
      this.watch(wanted);
      plan.loose.push(wanted);
    } else if (catalog.names.filter((name) => fold(name) === fold(origin.name)).length > 1) {
      plan.doubled.push(wanted);
    }
    if (catalog.isJson || this.layout.isHeaded || origin.inward !== undefined) plan.needs.push({ term, wanted, id });
  }
}

/** Names that the first lines of NDJSON lack, and that would change the plan if they came later. */
export function doubtfulNames(file: string, layout: Layout, reading: Reading): string[] {
  if (layout.format !== 'ndjson') return [];
  const catalog = new Catalog(file, layout, reading, [], reading.unnest);
  const { has, names } = catalog;
  const doubtful = termsOf(reading).flatMap((term) => {
    const columns = partsOf(term, has).map(({ column }) => column);
    const loose = columns.filter((name) => !names.includes(catalog.rooted(name)) && catalog.isOwn(name));
    return columns.every(has) ? loose : [...loose, ...literalsOf(term, has)];
  });
  const inArray = arraysMeant(file, layout, reading, catalog, []).length === 1 ? lackingIn(catalog, reading) : [];
  return [...new Set([...doubtful, ...inArray])];
}

/** `exact` are names that NDJSON is known to have further down. */
export function planFor(file: string, layout: Layout, reading: Reading, exact: readonly string[]): Plan {
  const asked = new Catalog(file, layout, reading, exact, reading.unnest);
  const arrays = arraysMeant(file, layout, reading, asked, exact);
  const catalog = arrays.length === 1 ? new Catalog(file, layout, reading, exact, arrays[0]) : asked;
  const planner = new Planner(file, layout, reading, catalog);
  const { plan } = planner;
  // With no rows there is no header either.
  if (layout.format === 'csv' && layout.lane.width === 0) return plan;
  plan.lane.watchesNumbers = layout.parquet === undefined && !(reading.asText || reading.integers || reading.isUnion);
  if (arrays.length === 1) planner.warn(takenArray(lackingIn(asked, reading)[0], arrays[0]));
  else plan.arrays = arrays;
  if (layout.format === 'lines') {
    const name = reading.takesLists ? reading.columns[0].name : undefined;
    const isNamed = reading.columns.length > 0 && name === undefined;
    plan.lane.columns.push({ id: idOf(name), source: 0 });
    if (isNamed) plan.lane.fields.push(idOf(name));
    else plan.columns.push({ name });
  }
  if (catalog.unnesting) planner.addRows(catalog.unnesting);
  planner.addQuestion();
  if (plan.columns.length > 0) return plan;
  for (const term of reading.columns) planner.addColumn(term);
  if (reading.columns.length === 0) planner.addAllColumns();
  if (catalog.unnesting) planner.endRows(catalog.unnesting);
  if (!reading.keepsArrays) checkNoSharedArray(file, plan.lane);
  return plan;
}

// What has been counted so far. Lanes, files and machines all combine through this one form.

import { openStored } from '../../addon/header.js';
import { SketchParameters } from '../../addon/parameters.js';
import { badInput, coded, withSentence } from '../../errors.js';
import { SketchMap, stateOfMap, unitedMaps } from '../../map/sketch-map.js';
import { type AnySketch, fromBuffer, handleOn } from '../../sketch/any-sketch.js';
import { SketchState } from '../../sketch/sketch-state.js';
import { union } from '../../sketch/union.js';
import type { TimeBucket } from '../../types.js';
import { idOf } from '../names/names.js';
import { partsOf } from '../names/terms.js';
import type { PlannedColumn } from '../plan/plan.js';
import { checkNoWarning, Remarks, type RemarksData } from '../remarks/remarks.js';
import type { Settings } from './settings.js';
import type { ColumnGroups, ColumnSketch, ScanResult } from './types.js';
import { findZone } from './zone.js';

// Lanes unite stored sketches in a column for each set of parameters.
const UNION_ID = '\nunion ';

/** A share of a scan. */
export interface Part {
  rows: number;
  badRows: number;
  /** Where the first was, and why. */
  firstBadRow?: string | undefined;
  columns: PlannedColumn[];
  bucketed: string[];
  remarks: RemarksData;
}

/** A share in which nothing was read. */
export const partWith = (remarks: RemarksData): Part => ({ rows: 0, badRows: 0, columns: [], bucketed: [], remarks });

/** With its counts, for another machine. */
export interface CountedPart extends Part {
  columns: (PlannedColumn & { stored: Uint8Array; values: number })[];
}

type Count = AnySketch | SketchMap;

type Column = PlannedColumn & { count: Count; values: number };

export class Totals {
  rows = 0;
  /** The keys that were read as a time and a bucket, and not as a column of that name. */
  readonly bucketed = new Set<string>();
  readonly remarks = new Remarks();
  /** The first and last periods that there are, if some between them were not read. */
  span: string[] = [];
  /** As they may be shown. */
  inputs: string[] = [];
  /** The question of the roll-up that was read, if one was. */
  rollUp: string | undefined = undefined;
  badRows = 0;
  private firstBadRow: string | undefined = undefined;
  private readonly columns = new Map<string, Column>();

  constructor(readonly settings: Settings) {
    for (const { name } of settings.columns) this.addColumn({ name });
  }

  add(part: Part): void {
    for (const column of part.columns) this.addColumn(column);
    this.rows += part.rows;
    this.badRows += part.badRows;
    this.firstBadRow ??= part.firstBadRow;
    for (const name of part.bucketed) this.bucketed.add(name);
    this.remarks.add(part.remarks);
  }

  addCounted(part: CountedPart): void {
    this.add({ ...part, columns: part.columns.map(({ stored, values, ...column }) => column) });
    for (const column of part.columns) this.addStored(idOf(column.name), column.values, column.stored);
  }

  /** A column that no part has named had values only in bad rows. */
  addStored(id: string, values: number, stored: Uint8Array): void {
    if (this.settings.isUnion) {
      if (values > 0 || id.startsWith(UNION_ID))
        this.unite(this.settings.by.length > 0 ? SketchMap.fromBuffer(stored) : fromBuffer(stored));
      return;
    }
    const total = this.columns.get(id);
    if (total === undefined) return;
    this.checkSize(total.count.merge(stored));
    total.values += values;
  }

  /** Whether the lanes' column of this id is counted, and not only read for the question. */
  takes(id: string): boolean {
    return this.settings.isUnion ? id.startsWith(UNION_ID) : this.columns.has(id);
  }

  /** Takes the memory of a native map as all of a column's groups. */
  adoptGroups(id: string, values: number, parameters: SketchParameters, privateBytes: Uint8Array): void {
    const count = new SketchMap(parameters.settings);
    stateOfMap(count).privateBytes = privateBytes;
    const total = this.columns.get(id);
    if (this.settings.isUnion && id.startsWith(UNION_ID)) this.unite(count);
    else if (total !== undefined) Object.assign(total, { count, values });
  }

  /** Takes what a union counted as all of a column. */
  addUnion(name: string, other: Totals): void {
    other.foldAsNamed();
    const [{ count, values }] = other.columns.values();
    if (values > 0) this.columns.set(idOf(name), { name, count, values });
    const { siftings = [], provenance } = other.remarks.toData();
    // The union's names are of the rows that its filter has chosen, so they are not mixed.
    const remarks = {
      provenance: provenance && { ...provenance, names: [] },
      siftings: siftings.filter(({ test }) => test < this.settings.tests.length),
    };
    this.add({ ...partWith(remarks), rows: other.rows, bucketed: [...other.bucketed] });
  }

  toPart(): CountedPart {
    const columns = [...this.columns.values()].map(({ count, ...column }) => ({ ...column, stored: count.toBuffer() }));
    const { rows, badRows, firstBadRow } = this;
    return { rows, badRows, firstBadRow, columns, bucketed: [...this.bucketed], remarks: this.remarks.toData() };
  }

  toResult(): ScanResult<ColumnSketch | ColumnGroups> {
    const { remarks, settings } = this;
    const { isRereading, hasProvenFilters } = settings.extras;
    if (this.rows === 0 && !remarks.sieve.hasFiltered && this.firstBadRow !== undefined && !isRereading)
      throw badInput(withSentence(this.firstBadRow, 'Every row was bad, so there is nothing to count'));
    const warnings = isRereading ? [] : remarks.warnings(settings, this.rows === 0 && !hasProvenFilters);
    remarks.provenance.check(settings.zone?.name, (zone) => findZone(zone, 0, 0)?.id);
    if (settings.strict) checkNoWarning(warnings);
    if (this.rows === 0) this.assumeBuckets();
    if (this.settings.columns.length === 0) this.joinSpellings();
    if (this.settings.isUnion) this.foldAsNamed();
    const columns = this.reported().map(({ name, count }) =>
      count instanceof SketchMap ? { name: name ?? '', groups: count } : { name, sketch: count },
    );
    return { rows: this.rows, badRows: this.badRows, columns, warnings };
  }

  /** The bucket that a key's labels are of, whether it was asked for or stored. */
  bucketOf(key: string): TimeBucket | undefined {
    if (this.bucketed.has(key)) return key.slice(key.lastIndexOf(':') + 1) as TimeBucket;
    return this.remarks.provenance.bucketOf(key);
  }

  /** That of those labels. Undefined if they come from rows of sketches that do not say. */
  get zone(): string | undefined {
    return this.settings.zone?.name ?? this.remarks.provenance.zone ?? (this.settings.isUnion ? undefined : 'UTC');
  }

  columnNames(): (string | undefined)[] {
    return this.reported().map(({ name }) => name);
  }

  /** For each column of the result, how many values were read. */
  valueCounts(): number[] {
    return this.reported().map(({ values }) => values);
  }

  /** With no input to say otherwise, `ts:day` is a time and its bucket, so that an empty result has the usual names. */
  private assumeBuckets(): void {
    for (const term of this.settings.by) if (partsOf(term)[0]?.bucket !== undefined) this.bucketed.add(term.name);
  }

  private reported(): Column[] {
    return [...this.columns.values()].filter(({ isOptional, values }) => !isOptional || values > 0);
  }

  private checkSize(count: Count): void {
    const { maxGroups } = this.settings;
    if (!(count instanceof SketchMap) || count.size <= maxGroups) return;
    throw coded(
      'ERR_NUNIQ_LIMIT',
      `there are more than ${maxGroups} groups; raise maxGroups (--max-groups) if that is meant`,
    );
  }

  private unite(next: Count): void {
    const [total] = this.columns.values();
    const { count } = total;
    if (total.values === 0) total.count = next;
    else
      total.count =
        count instanceof SketchMap ? unitedMaps(count, next as SketchMap) : union([count, next as AnySketch]);
    this.checkSize(total.count);
    // Nobody knows how many values made them.
    total.values = Number.MAX_SAFE_INTEGER;
  }

  private foldAsNamed(): void {
    const [total] = this.columns.values();
    const { named } = this.settings;
    if (total.values === 0 || Object.keys(named).length === 0) return;
    const stored = total.count.toBuffer();
    const { parameters } = openStored(stored, total.count instanceof SketchMap ? 'map' : 'sketch');
    const reduced = parameters.reducedTo(Math.min(named.precision ?? Infinity, parameters.precision));
    const q = (named.precision ?? 0) > parameters.precision ? undefined : reduced.q;
    total.count = this.emptyCount(SketchParameters.fromSettings({ ...reduced.settings, q, ...named })).merge(stored);
  }

  private emptyCount(parameters: SketchParameters): Count {
    return this.settings.by.length > 0 ? new SketchMap(parameters.settings) : handleOn(SketchState.create(parameters));
  }

  private joinSpellings(): void {
    const firsts = new Map<string, string>();
    for (const [id, { name, values, count }] of this.columns) {
      if (name === undefined) continue;
      const identity = this.remarks.census.identityOf(name);
      const first = firsts.get(identity);
      if (first === undefined) {
        firsts.set(identity, id);
      } else {
        this.addStored(first, values, count.toBuffer());
        this.columns.delete(id);
      }
    }
  }

  private addColumn(column: PlannedColumn): void {
    if (this.columns.has(idOf(column.name))) return;
    this.columns.set(idOf(column.name), { ...column, values: 0, count: this.emptyCount(this.settings.parameters) });
  }
}

// Estimates as a result: one integer, or a row for each column and key.
import { type RankedKey, type Ranking, rankedPages } from '../map/ranking.js';
import type { SketchMap } from '../map/sketch-map.js';
import { STORED_FIELDS } from '../scan/formats/plan.js';
import type { Bounds, TimeBucket } from '../types.js';
import type { Form } from './output/formats.js';
import type { Cell, Result, Table } from './output/result.js';
import type { Sink } from './output/streams.js';
import { readable, tsvCell, writeAligned, writePiped } from './output/tables.js';
import { defused, tableCell } from './output/text.js';

interface Estimate extends Bounds {
  column: string | undefined;
  /** Its parts, if it has several. */
  key: string | string[] | undefined;
  estimate: number;
  sketch: string | undefined;
}

interface Estimable {
  estimate(): number;
  bounds(confidence: number): Bounds;
  toJSON(): string;
}

export interface Counted {
  name?: string | undefined;
  count: Estimable | SketchMap;
  /** How many values were read, if that is known. There are never more distinct ones. */
  values?: number;
}

export interface Listing extends Ranking {
  columns: Counted[];
  /** One for each part of a key. */
  keyNames: string[];
  /** What JSON has beside the results. */
  summary?: object;
  /** What rows of sketches say of their keys: each part's bucket, if it has one, and their zone. */
  periods?: { buckets: (TimeBucket | undefined)[]; zone: string | undefined } | undefined;
}

/** The forms that have only the estimates. */
export const BOUNDLESS: Form[] = ['text', 'csv', 'tsv'];

/** No key may have one of these names. */
export const FIELD_NAMES = ['column', 'distinct', 'estimate', 'lower', 'upper', 'sketch'];

export const percentOf = (confidence: number): string => `${Number((100 * confidence).toPrecision(12))} %`;

export const boundsHeading = (confidence: number): string[] =>
  ['lower', 'upper'].map((end) => `${end} ${percentOf(confidence)}`);

export function estimateOf(sketch: Estimable, confidence: number): Bounds & { estimate: number } {
  const { lower, upper } = sketch.bounds(confidence);
  return { estimate: Math.round(sketch.estimate()), lower: Math.round(lower), upper: Math.round(upper) };
}

function figuresOf(count: Counted['count'], ranking: Ranking): Iterable<(Omit<RankedKey, 'key'> & { key?: string })[]> {
  if ('bounds' in count)
    return [
      [{ ...estimateOf(count, ranking.confidence ?? 0.95), sketch: ranking.withSketches ? count.toJSON() : undefined }],
    ];
  return rankedPages(count, ranking);
}

/** Column by column. Nothing is ranked until it is first called, and then only once. */
function pagesOf(listing: Listing): <T>(convert: (estimate: Estimate) => T) => Iterable<T[]> {
  const { columns, keyNames } = listing;
  let figures: ReturnType<typeof figuresOf>[] | undefined;
  return function* (convert) {
    figures ??= columns.map(({ count }) => figuresOf(count, listing));
    for (const [i, { name, values = Infinity }] of columns.entries()) {
      for (const page of figures[i]) {
        yield page.map(({ key, estimate, lower, upper, sketch }) =>
          convert({
            column: name,
            key: keyNames.length > 1 ? JSON.parse(key as string) : key,
            estimate: Math.min(estimate, values),
            lower: Math.min(lower, values),
            upper: Math.min(upper, values),
            sketch,
          }),
        );
      }
    }
  };
}

const partsOf = (key: Estimate['key']): string[] => (typeof key === 'string' ? [key] : (key ?? []));

function cellsOf(row: Cell[], key: Estimate['key']): Cell[] {
  for (const part of partsOf(key)) row.push(part);
  return row;
}

/** The first key that this form cannot write as it is, if any. */
export function alteredKey(listing: Listing, form: Form): string | undefined {
  const written = { csv: defused, tsv: tsvCell, text: tableCell, json: undefined, ndjson: undefined }[form];
  if (written === undefined || listing.keyNames.length === 0) return undefined;
  // A table's quotes are not doubled, so a reader would take these off.
  const isAltered = (part: string): boolean => written(part) !== part || (form !== 'csv' && part.startsWith('"'));
  const pages = pagesOf({ ...listing, confidence: undefined, withSketches: false });
  for (const page of pages(({ key }) => partsOf(key).find(isAltered))) {
    const found = page.find((part) => part !== undefined);
    if (found !== undefined) return found;
  }
  return undefined;
}

function tableFor(listing: Listing): Table {
  const { columns, keyNames, withSketches } = listing;
  const pages = pagesOf({ ...listing, confidence: undefined });
  const showsColumns = columns.length > 1;
  return {
    heading: [...(showsColumns ? ['column'] : []), ...keyNames, 'distinct', ...(withSketches ? ['sketch'] : [])],
    pages: () =>
      pages(({ column, key, estimate, sketch }) => {
        const row = cellsOf(showsColumns ? [column ?? '(lines)'] : [], key);
        row.push(estimate);
        if (sketch !== undefined) row.push(sketch);
        return row;
      }),
  };
}

/** `shape` lays out the buckets as the row does its keys. */
function periodFields({ periods }: Listing, shape: (buckets: (TimeBucket | undefined)[]) => object): object {
  if (!periods?.buckets.some((bucket) => bucket !== undefined)) return {};
  return { [STORED_FIELDS.buckets]: shape(periods.buckets), [STORED_FIELDS.zone]: periods.zone };
}

function recordsFor(listing: Listing): Table {
  const { keyNames } = listing;
  const pages = pagesOf(listing);
  const added = Object.entries(
    periodFields(listing, (buckets) => Object.fromEntries(keyNames.map((name, i) => [name, buckets[i]]))),
  ).filter(([name]) => !keyNames.includes(name));
  const tail = added.map(([, value]) => value);
  return {
    heading: ['column', ...keyNames, 'estimate', 'lower', 'upper', 'sketch', ...added.map(([name]) => name)],
    pages: () =>
      pages(({ column, key, estimate, lower, upper, sketch }) => {
        const row = cellsOf([column || undefined], key);
        row.push(estimate, lower, upper, sketch);
        for (const cell of tail) row.push(cell);
        return row;
      }),
  };
}

function show(table: Table, sink: Sink): void {
  const { heading, pages } = table;
  if (heading.length === 1) {
    sink.write(`${readable(Number([...pages()][0]?.[0][0] ?? 0), sink)}\n`);
  } else if (sink.isTerminal) {
    const textOf = (cell: Cell): string =>
      typeof cell === 'number' ? readable(cell, sink) : String(cell) || '(empty)';
    function* rows(): Iterable<string[][]> {
      yield [heading];
      for (const page of pages()) yield page.map((row) => row.map(textOf));
    }
    writeAligned(rows, heading.lastIndexOf('distinct'), sink);
  } else {
    writePiped(table, sink);
  }
}

export function resultOf(listing: Listing): Result {
  const table = tableFor(listing);
  const added = periodFields(listing, (buckets) => ({ key: buckets.length > 1 ? buckets : buckets[0] }));
  return {
    table,
    records: recordsFor(listing),
    fields: listing.summary ?? {},
    list: { name: 'results', pages: pagesOf(listing)((estimate) => Object.assign(estimate, added)) },
    show: (sink) => show(table, sink),
  };
}

// Estimates as a result: one integer, or a row for each column and key.
import { native } from '../../addon/native.js';
import type { Detail, Ranking } from '../../map/ranking.js';
import { percentOf } from '../../printing.js';
import { type Counted, type Figures, figuresOf } from '../../report/figures.js';
import { STORED_FIELDS } from '../../scan/plan/plan.js';
import type { TimeBucket } from '../../types.js';
import { showAligned } from './bars.js';
import type { Form } from './formats.js';
import { type Cell, type LineOf, type Printable, Slot, type Table } from './result.js';
import type { Sink } from './streams.js';
import { readable, tsvCell, writePiped } from './tables.js';
import { defused, tableCell } from './text.js';

interface Estimate<Text = string, Figure = number> {
  column: string | undefined;
  /** Its parts, if it has several. */
  key: Text | null | (Text | null)[] | undefined;
  estimate: Figure;
  lower: Figure;
  upper: Figure;
  sketch: Text | undefined;
}

type RowOf = (estimate: Estimate | Estimate<Slot, Slot>) => Cell[];

export interface Listing extends Ranking, Detail {
  columns: Counted[];
  /** One for each part of a key. */
  keyNames: string[];
  /** Whether tables have the bounds too. */
  withBounds?: boolean;
  /** What JSON has beside the results. */
  summary?: object;
  /** What rows of sketches say of their keys: each part's bucket, if it has one, and their zone. */
  periods?: { buckets: (TimeBucket | undefined)[]; zone: string | undefined } | undefined;
}

/** The forms that have only the estimates. */
export const BOUNDLESS: Form[] = ['text', 'csv', 'tsv', 'parquet'];

/** No key may have one of these names. */
export const FIELD_NAMES = ['column', 'distinct', 'estimate', 'lower', 'upper', 'sketch'];

export const boundsHeading = (confidence: number): string[] =>
  ['lower', 'upper'].map((end) => `${end} ${percentOf(confidence)}`);

function slotsOf({ keyNames, withSketches }: Listing, column: string | undefined): Estimate<Slot, Slot> {
  const { keyPart, estimate, lower, upper, sketch } = native.lineSlots;
  return {
    column,
    key: keyNames.map(() => new Slot(keyPart, true)),
    estimate: new Slot(estimate, false),
    lower: new Slot(lower, false),
    upper: new Slot(upper, false),
    sketch: withSketches ? new Slot(sketch, true) : undefined,
  };
}

/** Column by column. Only with `lineOf` do any come as lines. */
function* mixedPages<T>(
  listing: Listing,
  convert: (estimate: Estimate) => T,
  lineOf?: (slots: Estimate<Slot, Slot>) => (string | Slot)[],
): Iterable<T[] | Buffer> {
  for (const counted of listing.columns) {
    const { name: column, values: most = Infinity } = counted;
    const pieces = lineOf?.(slotsOf(listing, column)).map((piece) => (piece instanceof Slot ? piece.number : piece));
    const convertFigures = ({ key, estimate, lower, upper, sketch }: Figures, isTotal = false): T =>
      convert({
        column,
        key: listing.keyNames.length > 1 ? JSON.parse(key as string) : isTotal ? null : key,
        estimate: Math.min(estimate, most),
        lower: Math.min(lower, most),
        upper: Math.min(upper, most),
        sketch,
      });
    const stencil = listing.keyNames.length > 0 && pieces ? { pieces, most } : undefined;
    for (const page of figuresOf(counted, counted.count, listing, stencil))
      yield Array.isArray(page) ? page.map((figures) => convertFigures(figures)) : page;
    for (const page of counted.totals ? figuresOf(counted, counted.totals, listing, undefined) : [])
      yield (page as Figures[]).map((figures) => convertFigures(figures, true));
  }
}

const pagesOf = <T>(listing: Listing, convert: (estimate: Estimate) => T): Iterable<T[]> =>
  mixedPages(listing, convert) as Iterable<T[]>;

const rowsOf = (listing: Listing, rowOf: RowOf): Omit<Table, 'heading'> => ({
  pages: () => pagesOf(listing, rowOf),
  printed: (lineOf: LineOf) => mixedPages(listing, rowOf, (slots) => lineOf(rowOf(slots))),
});

const partsOf = <Text>(key: Estimate<Text>['key']): (Text | null)[] =>
  Array.isArray(key) ? key : key === undefined ? [] : [key];

function cellsOf(row: Cell[], key: Estimate<string | Slot>['key']): Cell[] {
  for (const part of partsOf(key)) row.push(part);
  return row;
}

/** The first key that this form cannot write as it is, if any. */
export function alteredKey(listing: Listing, form: Form): string | undefined {
  const written = {
    csv: defused,
    tsv: tsvCell,
    text: tableCell,
    json: undefined,
    ndjson: undefined,
    parquet: undefined,
    html: undefined,
  }[form];
  if (written === undefined || listing.keyNames.length === 0) return undefined;
  // A table's quotes are not doubled, so a reader would take these off.
  const isAltered = (part: string): boolean => written(part) !== part || (form !== 'csv' && part.startsWith('"'));
  const bare = { ...listing, confidence: undefined, withSketches: false };
  const alteredIn = ({ key }: Estimate): string | undefined =>
    partsOf(key)
      .filter((part) => part !== null)
      .find(isAltered);
  for (const page of mixedPages(bare, alteredIn, ({ key }) => partsOf(key).filter((part) => part !== null))) {
    const found = Array.isArray(page) ? page.find((part) => part !== undefined) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

function tableFor(listing: Listing): Table {
  const { columns, keyNames, withSketches, withBounds } = listing;
  const showsColumns = columns.length > 1;
  const added = periodColumns(listing);
  return {
    heading: [
      ...(showsColumns ? ['column'] : []),
      ...keyNames,
      'distinct',
      ...(withBounds ? ['lower', 'upper'] : []),
      ...(withSketches ? ['sketch'] : []),
      ...added.map(([name]) => name),
    ],
    ...rowsOf(
      withBounds ? listing : { ...listing, confidence: undefined },
      ({ column, key, estimate, lower, upper, sketch }) => {
        const row = cellsOf(showsColumns ? [column ?? '(lines)'] : [], key);
        row.push(estimate);
        if (withBounds) row.push(lower, upper);
        if (sketch !== undefined) row.push(sketch);
        for (const [, value] of added) row.push(value);
        return row;
      },
    ),
  };
}

/** `shape` lays out the buckets as the row does its keys. */
function periodFields({ periods }: Listing, shape: (buckets: (TimeBucket | undefined)[]) => object): object {
  if (!periods?.buckets.some((bucket) => bucket !== undefined)) return {};
  return { [STORED_FIELDS.buckets]: shape(periods.buckets), [STORED_FIELDS.zone]: periods.zone };
}

/** Returns the columns that say what a sketch's period is, each with its one value. */
function periodColumns({ keyNames, periods }: Listing): string[][] {
  const buckets = keyNames.flatMap((name, i) =>
    periods?.buckets[i] ? [[`${STORED_FIELDS.buckets}.${name}`, periods.buckets[i]]] : [],
  );
  const zone = buckets.length > 0 && periods?.zone ? [[STORED_FIELDS.zone, periods.zone]] : [];
  return [...buckets, ...zone].filter(([name]) => !keyNames.includes(name));
}

/** With each sketch's own bytes. */
function storedFor({ heading, pages }: Table): Table {
  const place = heading.lastIndexOf('sketch');
  function* all(): Iterable<Cell[][]> {
    for (const page of pages()) yield page.map((row) => row.with(place, Buffer.from(row[place] as string, 'base64')));
  }
  return { heading, pages: all };
}

function recordsFor(listing: Listing): Table {
  const { keyNames } = listing;
  const added = Object.entries(
    periodFields(listing, (buckets) => Object.fromEntries(keyNames.map((name, i) => [name, buckets[i]]))),
  ).filter(([name]) => !keyNames.includes(name));
  const tail = added.map(([, value]) => value);
  return {
    heading: ['column', ...keyNames, 'estimate', 'lower', 'upper', 'sketch', ...added.map(([name]) => name)],
    ...rowsOf(listing, ({ column, key, estimate, lower, upper, sketch }) => {
      const row = cellsOf([column || undefined], key);
      row.push(estimate, lower, upper, sketch);
      for (const cell of tail) row.push(cell);
      return row;
    }),
  };
}

function show(table: Table, hasKeys: boolean, sink: Sink): void {
  if (table.heading.length === 1) sink.write(`${readable(Number([...table.pages()][0]?.[0][0] ?? 0), sink)}\n`);
  else if (sink.isTerminal) showAligned(table, hasKeys, sink);
  else writePiped(table, sink);
}

export function resultOf(listing: Listing): Printable {
  const table = tableFor(listing);
  const added = periodFields(listing, (buckets) => ({ key: buckets.length > 1 ? buckets : buckets[0] }));
  return {
    table,
    stored: listing.withSketches ? storedFor(table) : table,
    records: recordsFor(listing),
    fields: listing.summary ?? {},
    list: { name: 'results', pages: pagesOf(listing, (estimate) => Object.assign(estimate, added)) },
    show: (sink) => show(table, listing.keyNames.length > 0, sink),
  };
}

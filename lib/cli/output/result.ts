// What a command has to say, in the shapes that the formats need.
import type { Report } from '../../report/report.js';
import type { Sink } from './streams.js';

/** Undefined is left empty, or left out. Null is the key of a total. */
export type Cell = string | number | boolean | object | null | undefined;

/** Stands for a cell that differs from row to row, and needs no escaping. */
export class Slot {
  constructor(
    readonly number: number,
    readonly isText: boolean,
  ) {}
}

/** How a format writes a row that has slots among its cells. */
export type LineOf = (row: Cell[]) => (string | Slot)[];

export interface Table {
  heading: string[];
  /** Whether the heading has been written, above earlier rows. */
  isContinued?: boolean;
  /** A page at a time, because millions of rows do not fit in JavaScript's heap. It can be called more than once. */
  pages(): Iterable<Cell[][]>;
  /** The same, but that most pages come already written, which is several times as fast. */
  printed?(lineOf: LineOf): Iterable<Cell[][] | Uint8Array>;
}

export interface Printable {
  /** For CSV and TSV. */
  table: Table;
  /** For Parquet, where that has other columns. */
  stored?: Table;
  /** For NDJSON, where that has other fields. */
  records?: Table;
  /** For JSON: its fields, and then perhaps one that is a long list. */
  fields: object;
  list?: { name: string; pages: Iterable<object[]> };
  /** What is printed when no format is named. */
  show(sink: Sink): void;
}

export interface Result extends Printable {
  /** For HTML. */
  report(): Report;
}

export const tableOf = (heading: string[], rows: Cell[][]): Table => ({ heading, pages: () => [rows] });

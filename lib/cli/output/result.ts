// What a command has to say, in the shapes that the formats need.
import type { Sink } from './streams.js';

/** Undefined is left empty, or left out. */
export type Cell = string | number | boolean | object | undefined;

export interface Table {
  heading: string[];
  /** A page at a time, because millions of rows do not fit in JavaScript's heap. It can be called more than once. */
  pages(): Iterable<Cell[][]>;
}

export interface Result {
  /** For CSV and TSV. */
  table: Table;
  /** For NDJSON, where that has other fields. */
  records?: Table;
  /** For JSON: its fields, and then perhaps one that is a long list. */
  fields: object;
  list?: { name: string; pages: Iterable<object[]> };
  /** What is printed when no format is named. */
  show(sink: Sink): void;
}

export const tableOf = (heading: string[], rows: Cell[][]): Table => ({ heading, pages: () => [rows] });

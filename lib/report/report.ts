// A result as its page shows it.
import { printable, separated } from '../printing.js';
import type { Bounds } from '../types.js';
import type { Figure, Picture } from './page/model.js';

// A key may have a megabyte.
const MOST_CHARACTERS = 200;

/** With this many, a page stays under a megabyte. */
export const MOST_ROWS = 6000;

export type Fact = [name: string, text: string];

export interface Section {
  title?: string | undefined;
  /** How to read it, and what it leaves out. */
  caption: string;
  picture: Picture;
}

export interface Report {
  title: string;
  /** Besides those of its question. */
  facts?: Fact[] | undefined;
  sections: Section[];
  /** Its cells are ready to show. Columns from `textColumns` on hold numbers. */
  table: { heading: string[]; textColumns: number; rows: string[][]; note?: string | undefined };
}

export type Estimate = { estimate: number } & Partial<Bounds>;

/** Of a user's text. */
export function shown(text: string, most = MOST_CHARACTERS): string {
  return printable(text.length > most ? `${text.slice(0, most).replace(/[\ud800-\udbff]$/, '')}…` : text);
}

export const figureOf = ({ estimate, lower, upper }: Estimate): Figure =>
  lower === undefined || upper === undefined
    ? [Math.round(estimate)]
    : [Math.round(estimate), Math.round(lower), Math.round(upper)];

export const cellsOf = (figure: Figure): string[] => (figure as number[]).map(separated);

export const sentences = (...all: (string | false | undefined)[]): string => all.filter(Boolean).join(' ');

/** Undefined if the table is whole. */
export const noteOnRows = (count: number, all: number, which: string): string | undefined =>
  count < all
    ? `The table has ${separated(count)} of ${separated(all)} rows: ${which}. Write CSV or Parquet for all of them.`
    : undefined;

// A cell's text in each format.
import { printable } from '../../printing.js';

export const json = (value: unknown): string =>
  typeof value === 'string' && /^[ !#-[\]-~]*$/.test(value) ? `"${value}"` : printable(JSON.stringify(value));

/** Whether a spreadsheet would run it. */
const isFormula = (text: string): boolean =>
  /^(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])/.test(text) && !/^[+-]\d+(\.\d+)?$/.test(text);

/** With the mark that keeps it text in a spreadsheet, if it needs that. */
export const defused = (text: string): string => (isFormula(text) ? `'${text}` : text);

export function csvCell(text: string, isTerminal: boolean): string {
  if (/^[\w/][\w .:/+=-]*$/.test(text)) return text;
  const shown = isTerminal ? printable(defused(text)) : defused(text);
  return /[",;\t\r\n]/.test(shown) ? `"${shown.replaceAll('"', '""')}"` : shown;
}

export const tableCell = (text: string): string =>
  /^[ -[\]-~]*$/.test(text) ? text : printable(text.replaceAll('\\', '\\\\'));

/** In lines of up to this width, each with its end. A longer word stays whole. */
export const wrapped = (text: string, width: number): string =>
  text.replace(new RegExp(`(.{1,${width}}|\\S+)(?: +|$)`, 'g'), '$1\n');

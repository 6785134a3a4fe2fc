// Text and numbers as they are printed. Text from files must never reach a terminal as control sequences.

// Controls, line and paragraph separators, and the marks that reorder text.
const UNSAFE = /[^\x20-\x7e\xa0-\u061b\u061d-\u200d\u2010-\u2027\u202f-\u2065\u206a-\uffff]/g;
const NAMED: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

const escaped = (unit: string): string => NAMED[unit] ?? `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Also valid inside JSON. */
export const printable = (text: string): string => text.replace(UNSAFE, escaped);

export const json = (value: unknown): string =>
  typeof value === 'string' && /^[ !#-[\]-~]*$/.test(value) ? `"${value}"` : printable(JSON.stringify(value));

/** Digits only, however large. */
export const whole = (count: number): string =>
  count < 1e15 || !Number.isFinite(count) ? String(Math.round(count)) : BigInt(Math.round(count)).toString();

export const separated = (count: number): string => whole(count).replace(/\B(?=(\d{3})+$)/g, ',');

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

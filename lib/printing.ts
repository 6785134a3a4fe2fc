// Text and numbers for a person. Text from files must never act on a terminal or a page.

// Controls, line and paragraph separators, and the marks that reorder text.
const UNSAFE = /[^\x20-\x7e\xa0-\u061b\u061d-\u200d\u2010-\u2027\u202f-\u2065\u206a-\uffff]/g;
const NAMED: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

const escaped = (unit: string): string => NAMED[unit] ?? `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Also valid inside JSON. */
export const printable = (text: string): string => text.replace(UNSAFE, escaped);

/** Digits only, however large. */
export const whole = (count: number): string =>
  count < 1e15 || !Number.isFinite(count) ? String(Math.round(count)) : BigInt(Math.round(count)).toString();

export const separated = (count: number): string => whole(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string => `${separated(count)} ${noun}${count === 1 ? '' : 's'}`;

export const percentOf = (share: number): string => `${Number((100 * share).toPrecision(12))} %`;

export const TOTAL = '(all)';

/** Of a key's part, where null is a total. */
export const shownKey = (part: string | null): string => (part === null ? TOTAL : part || '(empty)');

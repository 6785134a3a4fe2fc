// Matching the column names that a user typed to those in a file.
import { badInput, describe, withGuesses } from '../../errors.js';
import { fold, nearestTo } from './nearest.js';
import { checkBucketIn } from './terms.js';

/**
 * The id under which lanes count a column, where a list's one column has no name. The ids that a scan makes for itself
 * start with one line feed, so a name that starts with one gets a second, as in json_paths.cc.
 */
export const idOf = (name: string | undefined): string =>
  name === undefined || name.startsWith('\n') ? `\n${name ?? ''}` : name;

export const nameOf = (id: string): string => (id.startsWith('\n\n') ? id.slice(1) : id);

export const isPosition = (name: string): boolean => /^[1-9]\d*$/.test(name);

const SIMPLIFIERS: ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim().toLowerCase(),
  fold,
  (name) => fold(name.replace(/^(#|%|\/\/)+(?=.)/, '')),
];

/** The positions that match best: exactly, else but for case and outer spaces, else when folded, else less a comment's mark. */
export function matchesOf(wanted: string, names: readonly string[]): number[] {
  for (const simplify of SIMPLIFIERS) {
    const target = simplify(wanted);
    const found = names.flatMap((name, position) => (simplify(name) === target ? [position] : []));
    if (found.length > 0) return found;
  }
  return [];
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 100).map(describe).join(', ');
  return names.length > 100 ? `${shown} and ${names.length - 100} more` : shown;
}

/** An input that lacks a wanted name. */
export interface Lack {
  file: string;
  /** What was asked for, and the name in it that is lacking. */
  term: string;
  wanted: string;
  /** The flag that asked for it. */
  flag: string;
  /** Those that it has; and how it was read, if that may be why. */
  names: string[];
  guesses: string | undefined;
  /** Whose elements have it, if there are several. */
  arrays?: string[];
}

export function unknownColumn({ file, wanted, flag, names, guesses, arrays = [] }: Lack): Error {
  if (arrays.length > 0)
    return badInput(`${file}: ${describe(wanted)} is in the elements of ${listed(arrays)}; choose one with --unnest`);
  checkBucketIn(wanted, (name) => matchesOf(name, names).length > 0);
  const parts = wanted.split(/\s*[,;|\t ]\s*/);
  const has = (part: string): boolean => matchesOf(part.replace(/:\w+$|\[\]$/, ''), names).length > 0;
  const isSeveral = parts.length > 1 && parts.every(has) && (flag === '-c' || flag === '--by');
  const near = isSeveral ? undefined : nearestTo(wanted, names);
  const isGarbled = names.some((name) => name.includes('\ufffd'));
  const suggestion = near === undefined ? '' : `; did you mean ${describe(near)}?`;
  const offer = isGarbled ? '; its header is not UTF-8, so name its encoding with --encoding' : suggestion;
  const facts = `${file}: there is no column ${describe(wanted)}; the columns are ${listed(names) || 'none'}${offer}`;
  if (isSeveral)
    return badInput(`${facts}; for each of several, give ${parts.map((part) => `${flag} ${part}`).join(' ')}`);
  const flags = [
    '--format',
    '--delimiter',
    '--header',
    ...(names.some((name) => /\dZ? \S+ /.test(name)) ? ['--log-format'] : []),
  ];
  return badInput(guesses === undefined ? facts : withGuesses(facts, guesses, flags));
}

/** Undefined if there is no such column. */
export function findColumn(file: string, wanted: string, names: readonly string[]): number | undefined {
  const found = matchesOf(wanted, names);
  if (found.length <= 1) return found[0];
  const choices = found.map((position) => `${describe(names[position])} (column ${position + 1})`).join(' or ');
  throw badInput(`${file}: the column name ${describe(wanted)} is ambiguous: it could be ${choices}`);
}

// The syntax of what is asked for: user+product, ts:day and tags[]. A real column of that name wins over it.
import { namesOf, native } from '../../addon/native.js';
import { describe, invalidOption } from '../../errors.js';
import type { TimeBucket } from '../../types.js';

export const BUCKETS = namesOf(native.buckets).filter((name) => name !== 'none');

export interface TermPart {
  column: string;
  bucket?: TimeBucket;
  isList?: boolean;
}

/** A value, a key or the subject of a filter. */
export interface Term {
  /** As it was typed, or would be. */
  name: string;
  /** Undefined if they are to be found by splitting the name at its plus signs. */
  pieces: (string | TermPart)[] | undefined;
}

/** Whether an input has a column of this name. */
export type HasColumn = (name: string) => boolean;

function partOf(piece: string, has: HasColumn): TermPart {
  if (!/.(:\w+|\[\])$/s.test(piece) || has(piece)) return { column: piece };
  if (piece.endsWith('[]')) return { column: piece.slice(0, -2), isList: true };
  const colon = piece.lastIndexOf(':');
  const bucket = BUCKETS.find((name) => name === piece.slice(colon + 1));
  return bucket === undefined ? { column: piece } : { column: piece.slice(0, colon), bucket };
}

export function partsOf({ name, pieces }: Term, has: HasColumn = () => false): TermPart[] {
  const split = name.split('+');
  const all = pieces ?? (split.length === 1 || split.includes('') || has(name) ? [name] : split);
  return all.map((piece) => (typeof piece === 'string' ? partOf(piece, has) : piece));
}

/** The names that would win over the syntax, if an input had them. */
export function literalsOf(term: Term, has: HasColumn): string[] {
  const columns = partsOf(term, has).map(({ column }) => column);
  const texts = term.pieces ?? (has(term.name) ? [] : [term.name, ...(columns.length > 1 ? term.name.split('+') : [])]);
  return texts.filter((text) => typeof text === 'string').filter((text) => !columns.includes(text));
}

/** For a name that no input has. */
export function checkBucketIn(name: string, has: HasColumn): void {
  const [, column, bucket] = /^(.+):(\w+)$/s.exec(name) ?? [];
  if (column !== undefined && has(column))
    throw invalidOption(`the bucket in ${describe(name)}`, `one of ${BUCKETS.join(', ')}`, bucket);
}

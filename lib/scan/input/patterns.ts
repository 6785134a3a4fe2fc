// Patterns of paths, as a shell has them.
import { sep } from 'node:path';
import { badOption, describe, messageOf } from '../../errors.js';

/** Of a path under a folder, with a slash between its names. */
export type PathTest = (path: string) => boolean;

export const isPattern = (path: string): boolean => /[*?]|\[.+\]|\{.+\}/.test(path);

const withSlashes = (path: string): string => path.replaceAll(sep, '/');

function matcherOf(pattern: string): PathTest {
  const picomatch: typeof import('picomatch') = require('picomatch');
  try {
    // Brackets in a name, as in "export (1).csv", are not a group.
    return picomatch(pattern.replace(/(?<!\\)[()|]/g, '\\$&'), {
      dot: true,
      nonegate: true,
      noextglob: true,
      posix: true,
    });
  } catch (error) {
    throw badOption(`the pattern ${describe(pattern)} is not valid: ${messageOf(error)}`);
  }
}

/** A path matches if a folder on its way does. A pattern with no slash matches a name at any depth. */
export function anyOf(patterns: readonly string[]): PathTest {
  const tests = patterns.map((given) => {
    const pattern = withSlashes(given).replace(/(?<=.)\/+$/, '');
    return matcherOf(pattern.includes('/') ? pattern.replace(/^\.?\//, '') : `**/${pattern}`);
  });
  return (path) => {
    const names = path.split('/');
    return names.some((_, i) => tests.some((test) => test(names.slice(0, i + 1).join('/'))));
  };
}

/** A path with a pattern in it, as the folder to start from and what to look for there. */
export class PathPattern {
  readonly root: string;
  readonly matches: PathTest;
  /** What the names of its matches in the root all start with. */
  readonly start: string;
  /** For each name down to the first `**`. */
  private readonly steps: PathTest[];
  private readonly isDeep: boolean;
  private readonly names: string[];

  constructor(path: string) {
    const names = withSlashes(path).replace(/\/+$/, '').split('/');
    const first = names.findIndex((name) => isPattern(name) || name.includes('{'));
    this.root = first === 0 ? '.' : `${names.slice(0, first).join('/')}/`;
    this.names = names.slice(first).filter((name) => name !== '');
    this.matches = matcherOf(this.names.join('/'));
    this.start = /^[^*?[{\\"]*/.exec(this.names[0] ?? '')?.[0] ?? '';
    // Braces may hold a slash.
    const deep = this.names.findIndex((name) => name.includes('**') || /\{[^}]*$/.test(name));
    this.isDeep = deep >= 0;
    this.steps = this.names.slice(0, this.isDeep ? deep : undefined).map(matcherOf);
  }

  /** Whether anything under this folder could match. */
  leadsOn(folder: string): boolean {
    const names = folder.split('/');
    return (this.isDeep || names.length < this.steps.length) && names.every((name, i) => this.steps[i]?.(name) ?? true);
  }

  /** Whether it spells out the first letter of a name that is usually hidden. */
  asksFor(name: string): boolean {
    return this.names.some((own) => own[0] === name[0] && matcherOf(own)(name));
  }
}

import { parseArgs } from 'node:util';
import { describe, messageOf } from '../errors.js';
import { pathOf } from '../scan/input/remote/urls.js';
import type { Stores } from '../scan/stores.js';

export class UsageError extends Error {}

export const SHORT: Record<string, string> = { column: 'c', output: 'o', precision: 'p' };

/** Flags under one heading of the help. A key is a name, followed by a word for its value if it takes one. */
export interface FlagGroup {
  title: string;
  flags: Record<string, string>;
}

export interface Command {
  usage: string;
  /** Up to 60 characters, with no full stop. */
  summary: string;
  about?: string;
  groups: FlagGroup[];
  /** Each is a command line, and what it does. */
  examples: Record<string, string>;
  /** The stores are for all but its scans, which have their own. */
  run(args: Args, stores: Stores): Promise<void>;
}

export const SAVE_FLAGS = {
  'save FILE': 'write the sketch, atomically',
  force: 'let --save replace a file of another kind',
};

export const namesIn = ({ flags }: FlagGroup): string[] => Object.keys(flags).map((key) => key.split(' ')[0]);

export class Args {
  readonly files: string[];
  private readonly given: Record<string, unknown>;

  constructor(
    args: string[],
    private readonly groups: FlagGroup[],
  ) {
    const options = Object.fromEntries(
      groups
        .flatMap(({ flags }) => Object.keys(flags).map((key) => key.split(' ')))
        .map(([name, value]) => [
          name,
          value === undefined
            ? { type: 'boolean' as const }
            : { type: 'string' as const, multiple: true, ...(name in SHORT && { short: SHORT[name] }) },
        ]),
    );
    try {
      const parsed = parseArgs({ args, options, allowPositionals: true });
      this.files = parsed.positionals;
      this.given = parsed.values;
    } catch (error) {
      throw new UsageError(messageOf(error).split(/\. To specify|\n/)[0]);
    }
    this.files = this.files.map(pathOf);
  }

  /** Whether the command has such a flag. */
  takes(name: string): boolean {
    return this.groups.flatMap(namesIn).includes(name);
  }

  flag(name: string): boolean {
    return this.given[name] === true;
  }

  all(name: string): string[] {
    return (this.given[name] as string[] | undefined) ?? [];
  }

  text(name: string): string | undefined {
    if (this.all(name).length > 1) throw new UsageError(`--${name} can be given only once`);
    return this.all(name)[0];
  }

  required(name: string): string {
    const value = this.text(name);
    if (value === undefined) throw new UsageError(`--${name} is required`);
    return value;
  }

  number(name: string): number | undefined {
    const value = this.matching(name, /^-?(\d+\.?\d*|\.\d+)$/, 'a number');
    return value === undefined ? undefined : Number(value);
  }

  bigint(name: string): bigint | undefined {
    const value = this.matching(name, /^\d+$/, 'a whole number');
    return value === undefined ? undefined : BigInt(value);
  }

  /** Whether there is something to save to. */
  get saves(): boolean {
    if (this.text('save') === undefined) this.refuse(['force'], 'needs --save');
    return this.text('save') !== undefined;
  }

  /** Refuses options that would be ignored. */
  refuse(names: readonly string[], why: string): void {
    const given = names.find((name) => this.given[name] !== undefined);
    if (given !== undefined) throw new UsageError(`--${given} ${why}`);
  }

  private matching(name: string, pattern: RegExp, expected: string): string | undefined {
    const value = this.text(name);
    if (value === undefined || pattern.test(value)) return value;
    throw new UsageError(`--${name} must be ${expected}, got ${describe(value)}`);
  }
}

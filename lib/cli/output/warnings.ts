// The warnings of one run of a command.
import { badInput } from '../../errors.js';
import { say } from './streams.js';

const given = new Set<string>();
let isStrict = false;

export function makeWarningsErrors(): void {
  isStrict = true;
}

/** Call it before anything is written, since under --strict it throws. */
export function warn(...messages: string[]): void {
  for (const message of messages) {
    if (!given.has(message)) say(message);
    given.add(message);
  }
  if (isStrict && given.size > 0) throw badInput('stopped with no result, because --strict makes a warning an error');
}

export const warningsSoFar = (): string[] => [...given];

import { badInput } from '../../errors.js';
import { MOST_ATTEMPTS } from '../folder/folder.js';
import { Overtaken } from './file-parts.js';

/** Runs `attempt` until it gives a result. It gives none, or throws Overtaken, if another writer got there first. */
export async function untilSettled<T>(path: string, attempt: () => Promise<T | undefined>): Promise<T> {
  let cause: unknown;
  for (let attempts = 0; attempts < MOST_ATTEMPTS; attempts++) {
    try {
      cause = undefined;
      const result = await attempt();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
      cause = error.cause;
    }
  }
  // A part that can be listed and never opened, such as a broken link, says so itself.
  throw (
    cause ??
    badInput(`${path}: other writers got there first ${MOST_ATTEMPTS} times, though nothing is lost; try again`)
  );
}

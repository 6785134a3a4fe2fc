// Rewrites the parts that may still hold dropped rows, so that those rows leave the folder's bytes too.
import type { FoundPart } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf, isSpanning } from '../../scan/input/part-names.js';
import { REQUESTS_AT_ONCE } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import type { SourceIndex } from '../sources/source-index.js';
import { untilSettled } from './attempts.js';
import { FileParts } from './file-parts.js';
import { loadWholeParts, type OnDamage, replaceLiveParts } from './live-parts.js';
import type { RollUpWriter } from './writer.js';

// Each holds a whole part in memory.
const REWRITES_AT_ONCE = REQUESTS_AT_ONCE / 4;

class Enforcer {
  /** The parts that need no further look, each with the digest of the rules that this holds for. */
  private readonly checked = new Map<string, string>();
  readonly damage = new Map<string, Error>();
  private readonly onDamage: OnDamage = (_, error) => this.damage.set(error.message, error);

  constructor(
    private readonly writer: RollUpWriter,
    private readonly index: SourceIndex,
  ) {}

  /** Returns true if it found nothing to do. If it did anything, another round must check that against a new listing. */
  async round(isOfInterest: (day: string) => boolean): Promise<true | undefined> {
    const snapshot = await this.writer.takeSnapshot();
    const { rules } = snapshot;
    await this.writer.remove(snapshot.obsolete);
    const suspects = snapshot.current().filter((part) => {
      const isBound = isOfInterest(dayOf(part.period)) && rules.reach(part) !== 'none';
      return isBound && this.checked.get(part.path) !== rules.digestFor(part.period);
    });
    // A stream of version 1 left a part for each day of minutes. As parts from files, that would be one for each minute.
    const daysWithFiles = new Set([...this.index.sequences.keys(), ...snapshot.fromFiles.keys()].map(dayOf));
    const isLive = (part: FoundPart): boolean =>
      part.kind === 'live' || (isSpanning(part) && !daysWithFiles.has(dayOf(part.period)));
    const wereClean = await mapInOrder(suspects.filter(isLive), REWRITES_AT_ONCE, (part) =>
      this.cleanLive(part, snapshot),
    );
    const others = suspects.filter((part) => !isLive(part));
    return ((await this.cleanFromFiles(others, snapshot)) && !wereClean.includes(false)) || undefined;
  }

  /** Returns whether the part needed nothing. One that has gone has a successor to look at. */
  private async cleanLive(part: FoundPart, { rules }: Snapshot): Promise<boolean> {
    const [loaded] = await loadWholeParts([part], this.onDamage);
    if (loaded === undefined || !rules.isStale(part, loaded.trailer)) {
      this.checked.set(part.path, rules.digestFor(part.period));
      return loaded !== undefined;
    }
    for (const successor of await replaceLiveParts(this.writer, [loaded], rules))
      this.checked.set(successor.part.path, successor.rules);
    return false;
  }

  private async cleanFromFiles(parts: readonly FoundPart[], snapshot: Snapshot): Promise<boolean> {
    const { writer } = this;
    const fileParts = new FileParts(snapshot, this.index, writer.question, writer.runtime);
    const stored = await fileParts.describeParts(parts);
    for (const { loss } of stored.values()) if (loss instanceof Error) this.damage.set(loss.message, loss);
    const isStale = (period: string): boolean => stored.get(period)?.isOutdated === true;
    const stale = [...stored.keys()].filter(isStale).sort();
    const isSettled = (part: FoundPart): boolean =>
      part.kind === 'files' ? !isStale(part.period) : stored.get(part.period)?.loss instanceof Error;
    for (const part of parts.filter(isSettled)) this.checked.set(part.path, snapshot.rules.digestFor(part.period));
    if (parts.every(isSettled)) return true;
    await fileParts.forEachPeriod(stale, (period, rows) =>
      fileParts.publish(writer, period, rows, stored.get(period) ?? { sources: [] }),
    );
    await fileParts.confirm(writer);
    return false;
  }
}

/** Cleans the parts of the days that `isOfInterest` chooses. Returns the errors of those that are damaged. */
export async function enforceRules(
  writer: RollUpWriter,
  index: SourceIndex,
  isOfInterest: (day: string) => boolean,
): Promise<Error[]> {
  const enforcer = new Enforcer(writer, index);
  await untilSettled(writer.folder.path, () => enforcer.round(isOfInterest));
  return [...enforcer.damage.values()];
}

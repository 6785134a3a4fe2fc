// Replaces live parts with their union, less any dropped rows. Compaction, drops and new rules all come down to this.
//
// It needs no lock. The successor is durable before the inputs are deleted, and if two writers merge the same part, its
// rows are only there twice, which changes no count.
import { groupBy } from '../../group-by.js';
import type { FoundPart } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf } from '../../scan/input/part-names.js';
import type { DropRules } from '../folder/drop-rules.js';
import { REQUESTS_AT_ONCE } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { isDamage, isGone, type LoadedPart, loadPart } from '../parts/part-bytes.js';
import { decodeParts } from '../parts/part-reader.js';
import type { PublishedPart, RollUpWriter } from './writer.js';

export type OnDamage = (part: FoundPart, error: Error) => void;

/** Leaves out the parts that another writer has taken, and those that are damaged. */
export async function loadWholeParts(parts: readonly FoundPart[], onDamage: OnDamage): Promise<LoadedPart[]> {
  const loaded = await mapInOrder(parts, REQUESTS_AT_ONCE, async (part) => {
    try {
      return await loadPart(part);
    } catch (error) {
      if (isDamage(error)) onDamage(part, error);
      else if (!isGone(error)) throw error;
      return undefined;
    }
  });
  return loaded.filter((one) => one !== undefined);
}

/** The inputs must all be of one day. The array is emptied, so that their bytes can be freed once they are decoded. */
export async function replaceLiveParts(
  writer: RollUpWriter,
  inputs: LoadedPart[],
  rules: DropRules,
): Promise<PublishedPart[]> {
  const parts = inputs.map(({ part, bytes }) => ({ part, size: bytes.length }));
  const rows = await decodeParts(inputs.splice(0), writer.question, writer.runtime);
  const published = await writer.publishLive(rows.periods(), rows, rules, parts);
  await writer.remove(parts.map(({ part }) => part));
  return published;
}

/**
 * Lists the folder after these parts were published, and rewrites those that a new rule binds. A drop that came before
 * this listing is obeyed here, and one that comes after it finds the parts itself. Returns the last listing, and the
 * parts that then hold the rows.
 */
export async function obeyNewRules(
  writer: RollUpWriter,
  published: readonly PublishedPart[],
  onDamage: OnDamage,
): Promise<{ snapshot: Snapshot; published: PublishedPart[] }> {
  const snapshot = await writer.takeSnapshot();
  const stale = published.filter((one) => snapshot.rules.isStale(one.part, one));
  if (stale.length === 0) return { snapshot, published: [...published] };
  const successors = published.filter((one) => !stale.includes(one));
  for (const ofDay of groupBy(stale, ({ part }) => dayOf(part.period)).values()) {
    const inputs = await loadWholeParts(
      ofDay.map(({ part }) => part),
      onDamage,
    );
    successors.push(...(await replaceLiveParts(writer, inputs, snapshot.rules)));
  }
  return obeyNewRules(writer, successors, onDamage);
}

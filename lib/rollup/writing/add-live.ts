// Adds rows that cannot be read again, such as a stream's or a pipe's, to a roll-up.
import { messageOf } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { dayOf } from '../../scan/input/part-names.js';
import { REQUESTS_AT_ONCE } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import type { RowsByPeriod } from '../parts/period-rows.js';
import type { Compactor } from './compactor.js';
import { obeyNewRules } from './live-parts.js';
import type { RollUpWriter } from './writer.js';

/** Publishes the rows as new live parts. Returns a listing from after that. */
export async function addLiveRows(
  writer: RollUpWriter,
  snapshot: Snapshot,
  rows: RowsByPeriod,
  compactor: Compactor,
): Promise<Snapshot> {
  const days = [...groupBy(rows.periods(), dayOf).values()];
  const written = await mapInOrder(days, REQUESTS_AT_ONCE, (periods) =>
    writer.publishLive(periods, rows, snapshot.rules),
  );
  const after = await obeyNewRules(writer, written.flat(), compactor.onDamage);
  compactor.addWrite(after.published);
  return after.snapshot;
}

/** A compaction that fails loses nothing, so it is only a warning. */
export async function compactLiveParts(
  writer: RollUpWriter,
  snapshot: Snapshot,
  compactor: Compactor,
  warn: (warning: string) => void,
): Promise<void> {
  try {
    const published = await compactor.compact(writer, snapshot);
    if (published.length > 0) compactor.addOwn((await obeyNewRules(writer, published, compactor.onDamage)).published);
  } catch (error) {
    writer.runtime.signal?.throwIfAborted();
    warn(`${writer.folder.path}: its parts could not be merged, though nothing is lost: ${messageOf(error)}`);
  }
}

// Counts whatever the inputs turn out to be: events, or a roll-up of them.
import { dirname } from 'node:path';
import { badInput } from '../errors.js';
import { isSameParts, MOST_TRIES } from '../rollup/folder.js';
import { manifestOf } from '../rollup/parts.js';
import { readRollUp } from '../rollup/reading.js';
import type { Manner } from '../rollup/update.js';
import type { FoundPart } from '../scan/input/folders.js';
import { nameOf } from '../scan/input/remote/urls.js';
import { type Item, type Listing, listInputs } from '../scan/inputs.js';
import type { Settings } from '../scan/query/settings.js';
import type { Totals } from '../scan/query/totals.js';
import { remarkOf } from '../scan/remarks/notices.js';
import { scanListed } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';

async function fromRollUp(
  { items, parts, remarks }: Listing,
  settings: Settings,
  stores: Stores,
  { read, onListed }: Manner,
): Promise<Totals> {
  const folder = dirname(parts[0].path);
  if (items.length > 0)
    throw badInput(
      `${folder}: is a roll-up, and cannot be counted together with events; add those to it with nuniq rollup`,
    );
  onListed?.(parts.flatMap(({ file }) => file ?? []));
  const totals = await readRollUp(parts, remarks, await manifestOf(parts), settings, stores);
  if (read !== undefined)
    totals.remarks.add({ notices: [remarkOf(`${folder}: is a roll-up, and so was read here, and not by workers`)] });
  return totals;
}

export async function answer(given: readonly Item[], settings: Settings, manner: Manner = {}): Promise<Totals> {
  const { mayBlock, read = scanListed, onListed } = manner;
  let failure: { error: unknown; parts: FoundPart[] } | undefined;
  for (let tries = 1; ; tries++) {
    settings.signal?.throwIfAborted();
    const totals = await new Stores(settings, mayBlock).during(async (stores) => {
      const listing = await listInputs(given, settings, stores);
      const { parts } = listing;
      if (parts.length === 0) {
        onListed?.(listing.items.filter((item) => 'path' in item));
        return read(listing, settings, stores);
      }
      if (failure !== undefined && (tries > MOST_TRIES || isSameParts(parts, failure.parts))) throw failure.error;
      // A listing that a writer overtakes can miss both a period's old part and its new one, so there is a second.
      const [again, outcome] = await Promise.allSettled([
        listInputs(given, settings, stores),
        fromRollUp(listing, settings, stores, manner),
      ]);
      if (outcome.status === 'fulfilled' && again.status === 'fulfilled' && isSameParts(parts, again.value.parts))
        return outcome.value;
      // A part that has gone was merged into another, which the next listing has.
      const [failed] = [outcome, again].filter((one) => one.status === 'rejected');
      const restless = badInput(`${dirname(parts[0].path)}: the roll-up changes faster than it can be listed`);
      failure = failed === undefined ? { error: restless, parts: [] } : { error: failed.reason, parts };
      return undefined;
    });
    if (totals === undefined) continue;
    totals.inputs = given.map((one) => (typeof one === 'string' ? nameOf(one) : 'path' in one ? one.path : one.name));
    return totals;
  }
}

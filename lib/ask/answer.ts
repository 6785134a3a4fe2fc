// Counts whatever the inputs turn out to be: events, or a roll-up of them.
import { badInput } from '../errors.js';
import { readRollUp } from '../rollup/reading.js';
import type { Manner } from '../rollup/update.js';
import { nameOf } from '../scan/input/remote/urls.js';
import { type Item, type Listing, listInputs } from '../scan/inputs.js';
import type { Settings } from '../scan/query/settings.js';
import type { Totals } from '../scan/query/totals.js';
import { remarkOf } from '../scan/remarks/notices.js';
import { readWithSoundNames, splitUnion } from '../scan/rescan.js';
import { scanListed } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';

async function fromRollUp(listing: Listing, settings: Settings, { read, onListed, mayBlock }: Manner): Promise<Totals> {
  const { items, rollUps } = listing;
  const folder = rollUps[0].path;
  if (items.length > 0)
    throw badInput(
      `${folder}: is a roll-up, and cannot be counted together with events; add those to it with nuniq rollup`,
    );
  onListed?.(rollUps.flatMap(({ parts }) => parts.flatMap(({ file }) => file ?? [])));
  const totals = await readRollUp(listing, settings, mayBlock === true);
  if (read !== undefined)
    totals.remarks.add({ notices: [remarkOf(`${folder}: is a roll-up, and so was read here, and not by workers`)] });
  return totals;
}

/** With `splitsUnion`, sketches of several counted columns give a result for each, and are otherwise refused. */
export async function answer(
  given: readonly Item[],
  settings: Settings,
  manner: Manner = {},
  splitsUnion = true,
): Promise<Totals> {
  const { mayBlock, read = scanListed, onListed } = manner;
  settings.signal?.throwIfAborted();
  const totals = await new Stores(settings, mayBlock).during(async (stores) => {
    const listing = await listInputs(given, settings, stores);
    if (listing.rollUps.length > 0) return fromRollUp(listing, settings, manner);
    onListed?.(listing.items.filter((item) => 'path' in item));
    const all = await readWithSoundNames(read, listing, settings, stores);
    return splitsUnion ? splitUnion(all, read, listing, stores) : all;
  });
  totals.inputs = given.map((one) => (typeof one === 'string' ? nameOf(one) : 'path' in one ? one.path : one.name));
  return totals;
}

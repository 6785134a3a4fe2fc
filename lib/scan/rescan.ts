// Scans that must be done again, because of something that only all their inputs together can show.
import { badInput, describe } from '../errors.js';
import type { Listing } from './inputs.js';
import { STORED_FIELDS } from './plan/plan.js';
import { type Settings, settingsOf } from './query/settings.js';
import { partWith, Totals } from './query/totals.js';
import type { Reader } from './scan-files.js';
import type { Stores } from './stores.js';

type Inputs = Pick<Listing, 'items' | 'remarks'>;

const canReadAgain = ({ items }: Inputs): boolean =>
  items.every((item) => 'path' in item && (item.size !== undefined || !item.store.isLocal));

/** If one input has both `id` and `_id`, they are two columns, and so `_id` must not stand for `id` in another. */
export async function readWithSoundNames(
  read: Reader,
  inputs: Inputs,
  settings: Settings,
  stores: Stores,
): Promise<Totals> {
  const totals = await read(inputs, settings, stores);
  const exactNames = totals.remarks.census.findMistakenNames();
  if (exactNames.length === 0) return totals;
  if (!canReadAgain(inputs))
    throw badInput(
      `one input lacks ${describe(exactNames[0])}, and what was taken for it is a column of its own in another; save the stream to a file`,
    );
  return read(inputs, { ...settings, exactNames, extras: { ...settings.extras, exactNames } }, stores);
}

/** If a union's sketches are of several counted columns, gives each its own result. Otherwise returns `mixed` itself. */
export async function splitUnion(mixed: Totals, read: Reader, inputs: Inputs, stores: Stores): Promise<Totals> {
  const { settings, remarks } = mixed;
  const names = remarks.provenance.listSeparableNames();
  if (names.length < 2 || !canReadAgain(inputs)) return mixed;
  const totals = new Totals({ ...settings, isUnion: false, columns: names.map((name) => ({ name, pieces: [name] })) });
  const { notices = [], usage = {} } = remarks.toData();
  totals.add({ ...partWith({ notices, usage }), badRows: mixed.badRows });
  for (const name of names) {
    const where = [settings.options.where ?? [], { [STORED_FIELDS.name]: name }].flat();
    const own = { ...settingsOf({ ...settings.options, where }, settings.extras), account: settings.account };
    totals.addUnion(name, await read({ items: inputs.items, remarks: {} }, own, stores));
  }
  return totals;
}

import { inOrder } from './input/in-order.js';
import { Turns } from './input/pool.js';
import { openStored } from './input/tables/zip.js';
import type { FileItem, Input, Item, Listing } from './inputs.js';
import { Lanes } from './lanes.js';
import { Models } from './models.js';
import { searchIn } from './peek.js';
import type { Settings } from './query/settings.js';
import { type Part, Totals } from './query/totals.js';
import { scanSource } from './scan-source.js';
import type { Stores } from './stores.js';

// Those that wait for a lane hold no descriptor, and next to no memory.
const FILES_AT_ONCE = 128;

// Of files that are fed to the lanes, each of which holds a connection and up to a few megabytes.
const FED_BYTES_AT_ONCE = 64 << 20;
const weightOf = ({ size = Infinity }: FileItem): number => Math.min(Math.max(size, 1 << 20), 4 << 20);

/** What reads the files of a listing: this machine, or workers. */
export type Reader = (
  listing: Pick<Listing, 'items' | 'remarks'>,
  settings: Settings,
  stores: Stores,
) => Promise<Totals>;

/** With `isShare`, other machines read other inputs of the same scan. */
export async function scanListed(
  { items, remarks }: Pick<Listing, 'items' | 'remarks'>,
  settings: Settings,
  stores: Stores,
  isShare = false,
): Promise<Totals> {
  const { signal, onProgress } = settings;
  signal?.throwIfAborted();
  const isFile = (item: Item): item is FileItem =>
    typeof item === 'object' && 'path' in item && (item.size !== undefined || !item.store.isLocal);
  const files = items.filter(isFile);
  // A pipe can stall, and a scan that has failed should not wait for it. So pipes are read one at a time.
  const areFiles = files.length === items.length;
  const knowsSizes = areFiles && files.every(({ size }) => size !== undefined);
  const totalBytes = knowsSizes ? files.reduce((sum, { size = 0 }) => sum + size, 0) : undefined;
  const totals = new Totals(settings);
  totals.remarks.add(remarks);
  let otherBytes = 0;
  const report = (): void => {
    const { fileBytes, rows } = lanes.progress;
    onProgress?.({ bytes: fileBytes + otherBytes, totalBytes, rows: Math.max(rows, totals.rows) });
    signal?.throwIfAborted();
  };
  const onRead = (bytes: number): void => {
    otherBytes += bytes;
  };
  const lookElsewhere = searchIn(files, settings);
  const isElsewhere = async (term: string): Promise<boolean> =>
    isShare || settings.extras.isRereading === true || (items.length > 1 && (!areFiles || lookElsewhere(term)));
  const lanes = new Lanes(settings, onProgress && report);
  const models = new Models(lanes, settings);
  // A roll-up's parts are all alike, so the first one's plan serves.
  const turns = new Turns(() => (settings.stored === undefined ? settings.threads + 2 : 1));
  const fedTurns = new Turns(() => FED_BYTES_AT_ONCE);
  async function plan(item: FileItem | Input, number: number): Promise<Part> {
    lanes.checkRunning();
    const place = { settings: { ...settings, partition: item.partition }, lanes, stores, number, onRead, isElsewhere };
    if (!('path' in item)) return scanSource(item, place);
    const source = await openStored(item);
    return scanSource(
      { name: item.path, partition: item.partition, source },
      { ...place, onPlanned: (...planned) => items.length > 1 && models.learn(item, ...planned) },
    );
  }
  const abort = (): void => lanes.stop(signal?.reason);
  signal?.addEventListener('abort', abort, { once: true });
  try {
    await inOrder(items, areFiles ? FILES_AT_ONCE : 1, {
      async work(item, number) {
        if (!('path' in item && areFiles && items.length > 1)) return plan(item, number);
        if (!item.store.isLocal) return fedTurns.take(() => plan(item, number), weightOf(item));
        // The wait for a turn may bring a model.
        const first = models.for(item) ?? (await turns.take(async () => models.for(item) ?? plan(item, number)));
        if (!('handle' in first)) return first;
        return (await models.read(item, number, first)) ?? turns.take(() => plan(item, number));
      },
      use(part) {
        totals.add(part);
        report();
      },
      stop(error) {
        lanes.stop(error);
        stores.stop(error);
      },
    });
    await lanes.finish(totals);
    return totals;
  } finally {
    signal?.removeEventListener('abort', abort);
    models.close();
    await lanes.close();
  }
}

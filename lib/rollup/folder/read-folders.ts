// Runs a query's scan over the parts that it wants, so that it sees all that was durable when they were listed, and
// nothing that had been dropped.
import { badInput } from '../../errors.js';
import type { FoundPart } from '../../scan/input/folders.js';
import { fileHolding } from '../../scan/input/local/memory.js';
import { fileAt, type Store } from '../../scan/input/store.js';
import type { FileItem } from '../../scan/inputs.js';
import type { Totals } from '../../scan/query/totals.js';
import type { Manifest } from '../parts/manifest.js';
import { checkPartsOnDisk, isGone, type LoadedPart, loadPart, type Trailer } from '../parts/part-bytes.js';
import { decodeParts, type Runtime, toScanInput } from '../parts/part-reader.js';
import { PartWriter } from '../parts/part-writer.js';
import type { DropRules } from './drop-rules.js';
import type { FolderReader } from './folder-reader.js';

export interface WantedParts {
  reader: FolderReader;
  parts: FoundPart[];
}

type Scan = (items: FileItem[]) => Promise<Totals>;

const isOnDisk = ({ store, file }: FoundPart): boolean => (file?.store ?? store).isLocal;

/** Scans the parts just as they were listed. Returns undefined if a writer or a drop rule has got in the way. */
async function scanAsListed(folders: readonly WantedParts[], scan: Scan): Promise<Totals | undefined> {
  let hasStalePart = false;

  function checkNotStale(rules: DropRules, part: FoundPart, trailer: Trailer): void {
    if (!rules.isStale(part, trailer)) return;
    hasStalePart = true;
    throw badInput(`${part.path}: may hold dropped rows`);
  }

  async function toInputs({ reader: { rules }, parts }: WantedParts): Promise<FileItem[]> {
    // The scan's threads read a file for themselves, which is faster than handing them its bytes.
    const local = (await checkPartsOnDisk(parts.filter(isOnDisk))).map(({ part, size, trailer }) => {
      checkNotStale(rules, part, trailer);
      return { store: part.store, path: part.path, size, identity: undefined, partition: undefined };
    });
    const remote = parts
      .filter((part) => !isOnDisk(part))
      .map(async (part) => {
        async function open(): ReturnType<Store['open']> {
          const { bytes, trailer } = await loadPart(part);
          checkNotStale(rules, part, trailer);
          const held = fileHolding(bytes);
          return held.store.open(held);
        }
        const file = part.file ?? (await fileAt(part.store, part.path));
        return { ...file, store: { isLocal: false, open }, partition: undefined };
      });
    return [...local, ...(await Promise.all(remote))];
  }

  try {
    const items: FileItem[][] = [];
    for (const folder of folders) items.push(await toInputs(folder));
    const totals = await scan(items.flat());
    for (const { reader, parts } of folders) if (!(await reader.confirm(parts))) return undefined;
    return totals;
  } catch (error) {
    if (hasStalePart || isGone(error)) return undefined;
    // The scan's threads give no code for a file that has gone.
    for (const { reader, parts } of folders) {
      await reader.refresh();
      if (!reader.hasAll(parts)) return undefined;
    }
    throw error;
  }
}

async function withoutDroppedRows(
  loaded: LoadedPart,
  rules: DropRules,
  manifest: Manifest,
  runtime: Runtime,
): Promise<Buffer> {
  if (!rules.isStale(loaded.part, loaded.trailer)) return loaded.bytes;
  const all = await decodeParts([loaded], manifest.question, runtime);
  const writer = await PartWriter.open(manifest);
  for (const period of all.periods()) {
    const rows = all.get(period);
    rules.filter(period, rows);
    writer.add(period, rows);
  }
  return writer.finish(rules.digestFor(loaded.part.period));
}

/** Scans the parts from memory, a batch at a time, which no writer can disturb. */
async function scanInBatches(
  folders: readonly WantedParts[],
  scan: Scan,
  manifest: Manifest,
  runtime: Runtime,
): Promise<Totals> {
  let totals: Totals | undefined;
  for (const { reader, parts } of folders) {
    for await (const batch of reader.load(parts, runtime.signal)) {
      const items: FileItem[] = [];
      for (const loaded of batch)
        items.push(toScanInput(loaded.part.path, await withoutDroppedRows(loaded, reader.rules, manifest, runtime)));
      const more = await scan(items);
      if (totals === undefined) totals = more;
      else totals.addCounted(more.toPart());
    }
  }
  return totals ?? scan([]);
}

export async function scanFolders(
  folders: readonly WantedParts[],
  scan: Scan,
  manifest: Manifest,
  runtime: Runtime,
): Promise<Totals> {
  return (await scanAsListed(folders, scan)) ?? scanInBatches(folders, scan, manifest, runtime);
}

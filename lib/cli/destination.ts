// Where --save and --output write: a file on this machine, or an object in a bucket.
import { fstatSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { badInput } from '../errors.js';
import { Disk, identityOf } from '../scan/input/local/disk.js';
import { QUESTION_FILE } from '../scan/input/part-names.js';
import { isS3Url, isUrl, nameOf, pathOf } from '../scan/input/remote/urls.js';
import { isDenied, isMissing, type Store, type StoredFile } from '../scan/input/store.js';
import type { Stores } from '../scan/stores.js';
import { UsageError } from './args.js';
import { checkWritable, writeAtomically } from './output/atomic-file.js';
import type { Sink } from './output/streams.js';

/** For the files that inputs turn out to hold. */
export type InputCheck = (files: readonly { identity: string | undefined }[]) => void;

export interface Destination {
  path: string;
  /** What writing would replace. */
  existing: StoredFile | undefined;
  /** Readers see the old one or the new one, whole. */
  write(fill: (sink: Sink) => void): Promise<void>;
}

// Whoever may only write is refused a look.
const lookIfAllowed = (store: Store, path: string): Promise<StoredFile | 'folder' | undefined> =>
  store.look(path).catch((error: unknown) => (isMissing(error) || isDenied(error) ? undefined : Promise.reject(error)));

/** A roll-up's writers refuse a folder that holds anything else, so the file would stop their next run. */
async function checkOutsideRollUp(given: string, stores: Stores): Promise<void> {
  const { store, path } = stores.storeOf(given);
  if ((await lookIfAllowed(store, store.join(dirname(path), QUESTION_FILE))) !== undefined)
    throw badInput(`${path}: is in a roll-up's folder, which must hold nothing else; write it somewhere else`);
}

async function inBucket(given: string, stores: Stores): Promise<Destination> {
  const { path } = stores.storeOf(given);
  const existing = await lookIfAllowed(stores.s3, path);
  if (existing === 'folder') throw badInput(`${path}: is a directory`);
  return {
    path,
    existing,
    write(fill) {
      const chunks: Uint8Array[] = [];
      fill({ write: (part) => chunks.push(Buffer.from(part)), isTerminal: false });
      return stores.s3.put(path, Buffer.concat(chunks));
    },
  };
}

/** Fails before the work, if it can tell that writing would after it. */
export async function destinationOf(flag: string, given: string, stores: Stores): Promise<Destination> {
  const path = pathOf(given);
  if (isUrl(path) && !isS3Url(path))
    throw new UsageError(`--${flag} writes to a file or to s3://, and not to ${nameOf(path)}`);
  await checkOutsideRollUp(path, stores);
  if (isS3Url(path)) return inBucket(path, stores);
  const stats = checkWritable(path);
  const existing = stats?.isFile()
    ? { store: new Disk(true), path, size: stats.size, identity: identityOf(stats) }
    : undefined;
  return { path, existing, write: async (fill) => writeAtomically(path, fill) };
}

/** Undefined too if it cannot be looked at, which reading it will report. */
function identityAt(path: string): string | undefined {
  try {
    return identityOf(path === '-' ? fstatSync(0) : statSync(path));
  } catch {
    return undefined;
  }
}

/** Checks the named inputs on this machine at once. None stands for standard input. */
export function notAnInput({ path, existing }: Destination, named: readonly string[]): InputCheck {
  const target = existing?.identity;
  if (target === undefined) return () => {};
  const check: InputCheck = (files) => {
    if (files.some(({ identity }) => identity === target))
      throw badInput(`${path}: is also an input, and writing would overwrite it`);
  };
  check((named.length > 0 ? named : ['-']).map((file) => ({ identity: identityAt(file) })));
  return check;
}

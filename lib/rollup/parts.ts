// A roll-up's parts as they are stored: their checksums, and the question that they share.
import { dirname, resolve } from 'node:path';
import { native } from '../addon/native.js';
import { badInput, coded, codeOf, incompatible, messageOf } from '../errors.js';
import { importModule } from '../import-module.js';
import { allPeriods } from '../periods/labels.js';
import type { FoundPart } from '../scan/input/folders.js';
import { inOrder } from '../scan/input/in-order.js';
import { fileHolding } from '../scan/input/local/memory.js';
import { QUESTION_FILE } from '../scan/input/part-names.js';
import { onPool } from '../scan/input/pool.js';
import { isWebUrl } from '../scan/input/remote/urls.js';
import { fileAt, isMissing, readWhole, type Store, type StoredFile } from '../scan/input/store.js';
import type { FileItem } from '../scan/inputs.js';
import type { TimeBucket } from '../types.js';
import { differenceOf, digestOf, type Manifest, parseManifest } from './question.js';

export const METADATA_KEY = 'nuniq.rollup';

const CHECKS_AT_ONCE = 2;
const PARTS_A_CHECK = 64;

export function checksumOf(bytes: Uint8Array): number {
  const { crc32 }: typeof import('node:zlib') = require('node:zlib');
  return crc32(bytes);
}

const MINUTES_A_DAY = 1440;

export const isSpanning = ({ period, last }: FoundPart): boolean => last !== period;

/** The periods that it may have rows of. */
export function periodsIn(part: FoundPart, bucket: TimeBucket): string[] {
  return isSpanning(part) ? allPeriods([part.period, part.last], bucket, MINUTES_A_DAY) : [part.period];
}

function damaged(part: FoundPart): Error {
  const { path, period, last } = part;
  const which = isSpanning(part) ? `${period}..${last}` : period;
  const cure = period === '' ? '' : `, or count its period again with nuniq rollup --replace ${which}`;
  return coded(
    'ERR_NUNIQ_CORRUPT',
    `${path}: this part of the roll-up is damaged, since its checksum is wrong; restore it${cure}`,
  );
}

const fileOf = async ({ store, path, file }: FoundPart): Promise<StoredFile> => file ?? fileAt(store, path);

export async function bytesOf(part: FoundPart): Promise<Buffer> {
  const bytes = await readWhole(await fileOf(part));
  if (bytes.length === 0 || checksumOf(bytes) !== part.checksum) throw damaged(part);
  return bytes;
}

/** Lanes read it again for themselves, which is faster than handing them its bytes. */
async function checkedOnDisk(parts: readonly FoundPart[]): Promise<FileItem[]> {
  const stretches = parts.map(({ path }) => ({ path: resolve(path), start: 0, end: Number.MAX_SAFE_INTEGER }));
  const sums = await onPool(() => native.fileChecksums(stretches));
  const items: FileItem[] = [];
  for (const [i, part] of parts.entries()) {
    const sum = sums[i];
    // Reading it says what is wrong.
    const size = sum?.end && sum.crc === part.checksum ? sum.end : (await bytesOf(part)).length;
    items.push({ store: part.store, path: part.path, size, identity: undefined, partition: undefined });
  }
  return items;
}

async function checkedWhenOpened(part: FoundPart): Promise<FileItem> {
  async function open(): ReturnType<Store['open']> {
    const held = fileHolding(await bytesOf(part));
    return held.store.open(held);
  }
  return { ...(await fileOf(part)), store: { isLocal: false, open }, partition: undefined };
}

const isOnDisk = ({ store, file }: FoundPart): boolean => (file?.store ?? store).isLocal;

/** As the inputs of a scan, which fails unless each is whole. Their keys have no checksum but the part's own. */
export async function itemsOfParts(parts: readonly FoundPart[]): Promise<FileItem[]> {
  const local = parts.filter(isOnDisk);
  const length = Math.min(Math.ceil(local.length / CHECKS_AT_ONCE), PARTS_A_CHECK);
  const batches = Array.from({ length: Math.ceil(local.length / length) || 0 }, (_, i) =>
    local.slice(i * length, (i + 1) * length),
  );
  const items: FileItem[] = [];
  await inOrder(batches, CHECKS_AT_ONCE, { work: checkedOnDisk, use: (more) => items.push(...more), stop() {} });
  return [...items, ...(await Promise.all(parts.filter((part) => !isOnDisk(part)).map(checkedWhenOpened)))];
}

/** Undefined if there is none, or it is damaged: every part has the same. */
export async function manifestBeside(store: Store, folder: string): Promise<Manifest | undefined> {
  const path = store.join(folder, QUESTION_FILE);
  const bytes = await readIfThere(store, path);
  try {
    return bytes && parseManifest(path, String(bytes));
  } catch (error) {
    if (codeOf(error) === 'ERR_NUNIQ_UNSUPPORTED_VERSION') throw error;
    return undefined;
  }
}

/** Of a file that another writer may replace at any moment. */
export async function readIfThere(store: Store, path: string): Promise<Buffer | undefined> {
  const file = { store, path, size: undefined, identity: undefined };
  return readWhole(file).catch((error: unknown) => (isMissing(error) ? undefined : Promise.reject(error)));
}

async function manifestIn(part: FoundPart): Promise<Manifest> {
  const bytes = await bytesOf(part);
  const { parquetMetadata } =
    await importModule<typeof import('hyparquet', { with: { 'resolution-mode': 'import' }})>('hyparquet');
  let text: string | undefined;
  try {
    text = parquetMetadata(new Uint8Array(bytes).buffer).key_value_metadata?.find(
      ({ key }) => key === METADATA_KEY,
    )?.value;
  } catch (error) {
    throw badInput(`${part.path}: ${messageOf(error)}`);
  }
  return parseManifest(part.path, text ?? '');
}

/** The one that all these parts share. `known` may spare the opening of any. */
export async function manifestOf(parts: readonly FoundPart[], known?: Manifest): Promise<Manifest> {
  const found: [FoundPart, Manifest][] = [];
  for (let left = parts; left.length > 0; left = left.filter(({ digest }) => digest !== left[0].digest)) {
    const [part] = left;
    const beside = known ?? (isWebUrl(part.path) ? undefined : await manifestBeside(part.store, dirname(part.path)));
    found.push([part, beside && digestOf(beside) === part.digest ? beside : await manifestIn(part)]);
  }
  const [[first, manifest], ...others] = found;
  for (const [{ path }, { question }] of others) {
    const difference = differenceOf(manifest.question, question);
    if (difference !== undefined)
      throw incompatible(`${path}: is of another question than ${first.path}: ${difference}`);
  }
  return manifest;
}

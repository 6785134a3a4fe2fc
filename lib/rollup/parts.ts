// A roll-up's parts as they are stored: their checksums, and the question that they share.
import { dirname, resolve } from 'node:path';
import { native } from '../addon/native.js';
import { badInput, coded, codeOf, incompatible, messageOf } from '../errors.js';
import { importModule } from '../import-module.js';
import type { FoundPart } from '../scan/input/folders.js';
import { inOrder } from '../scan/input/in-order.js';
import { fileHolding } from '../scan/input/local/memory.js';
import { QUESTION_FILE } from '../scan/input/part-names.js';
import { onPool } from '../scan/input/pool.js';
import { isWebUrl } from '../scan/input/remote/urls.js';
import { fileAt, isMissing, readWhole, type Store, type StoredFile } from '../scan/input/store.js';
import type { FileItem } from '../scan/inputs.js';
import { differenceOf, digestOf, type Manifest, parseManifest } from './question.js';

export const METADATA_KEY = 'nuniq.rollup';

const LOOKS_AT_ONCE = 32;

export function checksumOf(bytes: Uint8Array): number {
  const { crc32 }: typeof import('node:zlib') = require('node:zlib');
  return crc32(bytes);
}

function damaged({ path, period }: FoundPart): Error {
  const cure = period === '' ? '' : `, or count its period again with nuniq rollup --replace ${period}`;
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

async function checkOnDisk(parts: readonly FoundPart[], files: readonly StoredFile[]): Promise<void> {
  const stretches = files.map(({ path, size = 0 }) => ({ path: resolve(path), start: 0, end: size }));
  const sums = await onPool(() => native.fileChecksums(stretches));
  // Reading it says what is wrong.
  for (const [i, part] of parts.entries()) if (sums[i] !== part.checksum || !files[i].size) await bytesOf(part);
}

/** Runs `read` on the parts, and gives its result only if each is whole. Keys have no checksum but the part's own. */
export async function withParts<T>(parts: readonly FoundPart[], read: (items: FileItem[]) => Promise<T>): Promise<T> {
  const files: StoredFile[] = [];
  await inOrder(parts, LOOKS_AT_ONCE, { work: fileOf, use: (file) => files.push(file), stop() {} });
  const isLocal = (_: unknown, i: number): boolean => files[i].store.isLocal;
  const items = files.map((file, i): FileItem => {
    if (file.store.isLocal) return { ...file, partition: undefined };
    async function open(): ReturnType<Store['open']> {
      const held = fileHolding(await bytesOf(parts[i]));
      return held.store.open(held);
    }
    return { ...file, store: { isLocal: false, open }, partition: undefined };
  });
  const [checked, result] = await Promise.allSettled([
    checkOnDisk(parts.filter(isLocal), files.filter(isLocal)),
    read(items),
  ]);
  if (checked.status === 'rejected') throw checked.reason;
  if (result.status === 'rejected') throw result.reason;
  return result.value;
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
  for (const part of new Map(parts.map((one) => [one.digest, one])).values()) {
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

// A roll-up's manifest: its question, which never changes, and the settings that a later run takes as its defaults. The
// question file holds it, and every part has a copy.
import { badInput, coded, codeOf, describe, incompatible, messageOf } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { type FoundPart, type FoundRollUp, partIn } from '../../scan/input/folders.js';
import { QUESTION_FILE } from '../../scan/input/part-names.js';
import { isWebUrl } from '../../scan/input/remote/urls.js';
import type { Store } from '../../scan/input/store.js';
import { settingsOf } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { digestOf } from './digest.js';
import { isDamage, isGone, loadPart, METADATA_KEYS, readIfThere, readMetadata } from './part-bytes.js';
import { differenceOf, optionsToRead, type Question, questionOf } from './question.js';

/** The version of the layout that is written. Every earlier one is read. */
export const VERSION = 2;

// If the question's file is lost, and writers remove the parts before one can be opened, the folder is listed again.
const MOST_LISTINGS = 10;

export const REWRITE_POLICIES = ['stop', 'recount', 'keep'] as const;

export type RewritePolicy = (typeof REWRITE_POLICIES)[number];

export interface Manifest {
  version: number;
  question: Question;
  /** The options about the files, such as their delimiter. */
  reading: ScanOptions;
  onRewrite?: RewritePolicy | undefined;
  /** Set if the roll-up began in version 1, whose queries kept null words and padding, and compared plain text. */
  hasVersion1Defaults?: true | undefined;
}

/** Returns the digest that the names of a question's parts have. */
export const digestQuestion = (question: Question, version = VERSION): string => digestOf([version, question]);

export function parseManifest(path: string, text: string): Manifest {
  try {
    const manifest: Manifest = JSON.parse(text);
    if (manifest.version !== 1 && manifest.version !== VERSION)
      throw coded(
        'ERR_NUNIQ_UNSUPPORTED_VERSION',
        `${path}: is of version ${describe(manifest.version)} of the roll-up format, and this nuniq reads up to ${VERSION}`,
      );
    questionOf(settingsOf(optionsToRead(manifest.question, manifest.reading)));
    return manifest.version === 1 ? { ...manifest, hasVersion1Defaults: true } : manifest;
  } catch (error) {
    if (codeOf(error) === 'ERR_NUNIQ_UNSUPPORTED_VERSION') throw error;
    throw badInput(`${path}: the roll-up's question is damaged: ${messageOf(error)}`);
  }
}

export interface QuestionFile {
  bytes: Buffer;
  /** Undefined if the file is damaged, which does no harm, since every part has a copy. */
  manifest: Manifest | undefined;
}

export async function readQuestionFile(store: Store, folder: string): Promise<QuestionFile | undefined> {
  const path = store.join(folder, QUESTION_FILE);
  const bytes = await readIfThere(store, path);
  try {
    return bytes && { bytes, manifest: parseManifest(path, String(bytes)) };
  } catch (error) {
    if (codeOf(error) === 'ERR_NUNIQ_UNSUPPORTED_VERSION') throw error;
    return bytes && { bytes, manifest: undefined };
  }
}

/** Reads the manifest from the latest of these parts that is whole. The guard lacks the defaults, so it is tried last. */
async function readManifestInParts(parts: readonly FoundPart[]): Promise<Manifest> {
  let failure: unknown;
  const guardLast = parts.toReversed().sort((a, b) => Number(a.kind === 'guard') - Number(b.kind === 'guard'));
  for (const part of guardLast) {
    try {
      return parseManifest(part.path, (await readMetadata(await loadPart(part), METADATA_KEYS.manifest)) ?? '');
    } catch (error) {
      if (!isGone(error) && !isDamage(error)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** A manifest, and the path of a part that has it. */
type Sample = { path: string; manifest: Manifest };

function checkAllAgree([first, ...others]: readonly Sample[]): Manifest {
  for (const { path, manifest } of others) {
    const difference = differenceOf(first.manifest.question, manifest.question);
    if (difference !== undefined)
      throw incompatible(`${path}: is of another question than ${first.path}: ${difference}`);
  }
  return first.manifest;
}

/** Returns the manifest that all these parts share. Only the parts that `known` does not account for are opened. */
async function findManifestOfParts(parts: readonly FoundPart[], known?: Manifest): Promise<Manifest> {
  const knownDigests =
    known === undefined ? [] : [1, VERSION].map((version) => digestQuestion(known.question, version));
  const samples: Sample[] = [];
  for (const [digest, alike] of groupBy(parts, (part) => part.digest)) {
    const { path } = alike[0];
    if (known !== undefined && knownDigests.includes(digest)) samples.unshift({ path, manifest: known });
    else samples.push({ path, manifest: await readManifestInParts(alike) });
  }
  return checkAllAgree(samples);
}

export interface FoundManifest {
  questionFile: QuestionFile | undefined;
  /** Undefined if the folder has neither a question nor a part. */
  manifest: Manifest | undefined;
}

/** The first writer creates the question's file before any part, so it must be read after the parts were listed. */
export async function findManifestOfFolder(
  store: Store,
  path: string,
  listed: readonly FoundPart[],
): Promise<FoundManifest> {
  for (let parts = listed, attempts = 1; ; attempts++) {
    const questionFile = isWebUrl(path) ? undefined : await readQuestionFile(store, path);
    const known = questionFile?.manifest;
    try {
      return { questionFile, manifest: parts.length === 0 ? known : await findManifestOfParts(parts, known) };
    } catch (error) {
      if (!isGone(error) || isWebUrl(path) || attempts === MOST_LISTINGS) throw error;
      parts = (await store.list(path)).flatMap((entry) => partIn(store, entry) ?? []);
      if (parts.length === 0) throw error;
    }
  }
}

/** Returns the manifest that the parts in all these folders share. */
export async function findManifest(rollUps: readonly FoundRollUp[]): Promise<Manifest> {
  const samples: Sample[] = [];
  for (const { store, path, parts } of rollUps) {
    const { manifest } = await findManifestOfFolder(store, path, parts);
    if (manifest !== undefined) samples.push({ path: parts[0].path, manifest });
  }
  return checkAllAgree(samples);
}

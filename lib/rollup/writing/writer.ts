// The one writer of a roll-up's files. Runs, streams, compactions and drops all publish and delete through it.
//
// These invariants hold with any number of writers, and with a crash or a pause at any step:
//  1. Nothing leaves a roll-up unless the user asked for that. A part is deleted only after its successor is durable.
//  2. What the user removed does not come back. A part from files takes the next number only if nobody else has, so it
//     cannot be built on an outdated one. A drop leaves a rule that every reader and writer obeys.
//  3. A reader sees all that was durable when it began. See folder/listing.ts and folder/folder-reader.ts.
//  4. A run that succeeds leaves no stale count that it could have put right. See sources/judge.ts.
import { badInput } from '../../errors.js';
import { type FoundPart, partIn } from '../../scan/input/folders.js';
import { mapInOrder } from '../../scan/input/in-order.js';
import { formatGuardName, formatPartName, QUESTION_FILE } from '../../scan/input/part-names.js';
import type { Entry } from '../../scan/input/store.js';
import type { DropRule } from '../folder/drop-rule.js';
import type { DropRules } from '../folder/drop-rules.js';
import { type OpenedFolder, REQUESTS_AT_ONCE, type RollUpFolder } from '../folder/folder.js';
import type { Snapshot } from '../folder/snapshot.js';
import { crc32, digestOf } from '../parts/digest.js';
import { digestQuestion, type Manifest, readQuestionFile, VERSION } from '../parts/manifest.js';
import type { Runtime } from '../parts/part-reader.js';
import { FULL_PART_BYTES, PartWriter } from '../parts/part-writer.js';
import type { PeriodRows, RowsByPeriod } from '../parts/period-rows.js';
import { checkSameQuestion, type Question } from '../parts/question.js';
import type { PeriodSources } from '../sources/source.js';

// No writer takes this long over one file.
const ABANDONED_MS = 24 * 3600_000;

export interface SizedPart {
  part: FoundPart;
  size: number;
}

export const totalSize = (parts: readonly SizedPart[]): number => parts.reduce((sum, { size }) => sum + size, 0);

export interface PublishedPart extends SizedPart {
  /** The digest of the drop rules that it obeys. */
  rules: string;
}

const formatManifest = (manifest: Manifest): Buffer => Buffer.from(`${JSON.stringify(manifest)}\n`);

export class RollUpWriter {
  private readonly digest: string;
  private createCheck: Promise<void> | undefined = undefined;

  private constructor(
    readonly folder: RollUpFolder,
    readonly manifest: Manifest,
    readonly runtime: Runtime,
  ) {
    this.digest = digestQuestion(manifest.question);
  }

  /**
   * Makes the folder a roll-up of this layout's version, with this manifest. Of several first writers one wins, and the
   * others are refused unless they have the same question. `needsCreate` says that numbered parts may be written.
   */
  static async open(
    folder: RollUpFolder,
    opened: OpenedFolder,
    wanted: Omit<Manifest, 'version'>,
    runtime: Runtime,
    needsCreate = false,
  ): Promise<RollUpWriter> {
    const { store } = folder;
    const path = folder.pathOf(QUESTION_FILE);
    let manifest: Manifest = { ...wanted, version: VERSION };
    let { questionFile } = opened;
    if (questionFile === undefined && !(await store.create(path, formatManifest(manifest)))) {
      questionFile = await readQuestionFile(store, folder.path);
      const winner = questionFile?.manifest ?? manifest;
      checkSameQuestion(folder.path, winner.question, manifest.question);
      manifest = { ...winner, onRewrite: manifest.onRewrite ?? winner.onRewrite, version: VERSION };
    }
    const writer = new RollUpWriter(folder, manifest, runtime);
    const hasGuard = opened.contents.parts.some(({ kind }) => kind === 'guard');
    // A store that cannot hold this layout must be refused before a folder of version 1 is upgraded.
    if (needsCreate && !hasGuard) await writer.checkCreate(questionFile?.bytes);
    const isOutdated = questionFile !== undefined && !isSameManifest(questionFile.manifest, manifest);
    if (isOutdated) await store.put(path, formatManifest(manifest));
    if (!hasGuard) await writer.writeGuard();
    return writer;
  }

  get question(): Question {
    return this.manifest.question;
  }

  takeSnapshot(): Promise<Snapshot> {
    this.runtime.signal?.throwIfAborted();
    return this.folder.takeSnapshot(this.question);
  }

  /**
   * Creates a period's part from files with this number. Returns false if another writer has taken the number. Even
   * after true, only a later listing shows whether the part is the period's highest.
   */
  async publishFromFiles(
    period: string,
    sequence: number,
    rows: PeriodRows,
    sources: PeriodSources,
    rules: DropRules,
    replaced: readonly FoundPart[],
  ): Promise<boolean> {
    this.runtime.signal?.throwIfAborted();
    await this.checkCreate();
    const name = formatPartName({ kind: 'files', period, last: period, sequence, digest: this.digest });
    const encoder = await PartWriter.open(this.manifest);
    rules.filter(period, rows);
    encoder.add(period, rows);
    const bytes = encoder.finish(rules.digestFor(period), sources);
    return this.folder.store.create(
      this.folder.pathOf(name),
      bytes,
      replaced.map(({ path }) => path),
    );
  }

  /**
   * Writes some periods of one day as live parts, as few as will hold them. If they are the successors of `inputs`, their
   * names follow from those, so that two writers who merge the same parts leave one copy.
   */
  async publishLive(
    periods: readonly string[],
    all: RowsByPeriod,
    rules: DropRules,
    inputs: readonly SizedPart[] = [],
  ): Promise<PublishedPart[]> {
    const sequence = inputs.reduce((next, { part }) => Math.max(next, part.sequence + 1), 0);
    const origin = inputs.length === 0 ? crypto.randomUUID() : inputs.map(({ part }) => part.name).sort();
    const published: PublishedPart[] = [];
    let open: { encoder: PartWriter; period: string; last: string } | undefined;
    for (const [i, period] of periods.entries()) {
      const rows = all.get(period);
      rules.filter(period, rows);
      if (rows.size > 0) {
        open ??= { encoder: await PartWriter.open(this.manifest, totalSize(inputs)), period, last: period };
        open.encoder.add(period, rows);
        open.last = period;
      }
      if (open === undefined || (open.encoder.size < FULL_PART_BYTES && i < periods.length - 1)) continue;
      const rulesDigest = rules.digestFor(period);
      const id = digestOf([origin, rulesDigest]);
      const name = formatPartName(
        { kind: 'live', period: open.period, last: open.last, sequence, digest: this.digest },
        id,
      );
      published.push(await this.putLive(name, open.encoder.finish(rulesDigest), rulesDigest, inputs));
      open = undefined;
    }
    return published;
  }

  publishRule(rule: DropRule): Promise<void> {
    return this.folder.store.put(this.folder.pathOf(rule.name), rule.bytes);
  }

  async remove(files: readonly Pick<Entry, 'path'>[]): Promise<void> {
    await mapInOrder(files, REQUESTS_AT_ONCE, ({ path }) => this.folder.store.delete(path));
  }

  /** Deletes the parts that will never count again, and what writers that died have left half written. */
  async removeLeftovers({ obsolete, contents }: Snapshot): Promise<void> {
    await this.remove(obsolete);
    for (const { path } of contents.temporaries) {
      const file = await this.folder.store.look(path).catch(() => undefined);
      const isAbandoned = typeof file === 'object' && Date.now() - (file.time ?? Infinity) > ABANDONED_MS;
      if (isAbandoned) await this.folder.store.delete(path);
    }
  }

  private async putLive(
    name: string,
    bytes: Buffer,
    rules: string,
    inputs: readonly SizedPart[],
  ): Promise<PublishedPart> {
    const { store } = this.folder;
    const path = this.folder.pathOf(name);
    this.runtime.signal?.throwIfAborted();
    await store.put(
      path,
      bytes,
      inputs.map(({ part }) => part.path),
    );
    return { part: partIn(store, { name, path }) as FoundPart, size: bytes.length, rules };
  }

  /** The guard has a name of version 1 and says version 2, so that a reader of version 1 refuses the folder. */
  private async writeGuard(): Promise<void> {
    const bytes = (await PartWriter.open({ ...this.manifest, reading: {}, onRewrite: undefined })).finish('');
    await this.folder.store.put(this.folder.pathOf(formatGuardName(this.digest, crc32(bytes))), bytes);
  }

  /** Some stores ignore the condition on a write. Creating the question's file again, with its own bytes, finds them out. */
  private checkCreate(bytes = formatManifest(this.manifest)): Promise<void> {
    const { store, path } = this.folder;
    const check = async (): Promise<void> => {
      // The first try may rightly succeed, if the file has been deleted.
      const create = (): Promise<boolean> => store.create(this.folder.pathOf(QUESTION_FILE), bytes);
      if (store.isLocal || !(await create()) || !(await create())) return;
      throw badInput(
        `${path}: this store ignores If-None-Match on PUT, so two runs could lose each other's counts; upgrade it, or keep the roll-up elsewhere`,
      );
    };
    this.createCheck ??= check();
    return this.createCheck;
  }
}

function isSameManifest(stored: Manifest | undefined, wanted: Manifest): boolean {
  const fieldsOf = ({ version, reading, onRewrite }: Manifest): string => JSON.stringify([version, reading, onRewrite]);
  return stored !== undefined && fieldsOf(stored) === fieldsOf(wanted);
}

// Among many files, most are like the last one. Lanes find that out for themselves, and its plan then serves.
import { extname, resolve } from 'node:path';
import { native } from '../addon/native.js';
import type { ModelHandle } from '../addon/native-scan.js';
import { partOf } from './account.js';
import { extensionOf, hasPlainNames, type Layout } from './formats/layout.js';
import { wantsCombined } from './formats/log-layout.js';
import type { Text } from './input/decoding/decode.js';
import { type FileItem, isRuledOut, siftFolders } from './inputs.js';
import type { Lanes } from './lanes.js';
import { isPosition } from './names/names.js';
import { namesWanted } from './names/reading.js';
import type { Plan } from './plan/plan.js';
import { doubtfulNames, planFor } from './plan/planner.js';
import type { Settings } from './query/settings.js';
import type { Part } from './query/totals.js';

interface Model {
  handle: ModelHandle;
  layout: Layout;
  plan: Plan;
  isClosed: boolean;
}

const isPlainFile = ({ store, member }: FileItem): boolean => store.isLocal && member === undefined;

/** All that a file's path has to do with how it is planned. */
const kindOf = ({ path, partition }: FileItem): string =>
  JSON.stringify([
    extensionOf(path),
    extname(path),
    Object.keys(partition?.columns ?? {}),
    Object.keys(partition?.walked ?? {}),
    partition?.foreign,
  ]);

/** Whether nothing but the header decided the layout, given rows that are as wide as it. */
function restsOnHeader(layout: Layout, settings: Settings): boolean {
  const { format, lane, firstField, linesSkipped, warnings } = layout;
  const wanted = namesWanted(settings);
  const isFirstLine = format === 'csv' && linesSkipped === 1 && firstField === 0 && warnings.length === 0;
  const hasUsualMarks = lane.escape === '' && lane.comment === '' && !lane.splitsWords;
  return (
    isFirstLine &&
    hasUsualMarks &&
    settings.extraFields === undefined &&
    hasPlainNames(layout) &&
    wanted.length > 0 &&
    !wanted.some(isPosition)
  );
}

/** Whether the plan of NDJSON holds for any file that has its columns under the same names. */
function restsOnNames(file: string, layout: Layout, { lane, warnings }: Plan, settings: Settings): boolean {
  const { columns = {}, walked = {} } = settings.partition ?? {};
  // A file's own column wins over these folders, even if its name is only similar.
  const hasWeakFolders = lane.constants.length > 0 && Object.keys(columns).some((name) => !Object.hasOwn(walked, name));
  const isExact = warnings.length + layout.warnings.length + doubtfulNames(file, layout, settings).length === 0;
  const restsOnValues = lane.columns.some(({ text }) => text !== undefined);
  return isExact && !restsOnValues && !hasWeakFolders && !lane.findsColumns && lane.comment === '';
}

export class Models {
  private readonly latest = new Map<string, Model>();

  constructor(
    private readonly lanes: Lanes,
    private readonly settings: Settings,
  ) {}

  /** Of a file that has just been planned. */
  learn(item: FileItem, layout: Layout, { head, storedStart, decoding }: Text, plan: Plan): void {
    if (!isPlainFile(item)) return;
    const kind = kindOf(item);
    this.forget(kind);
    // What was skipped still lies before the head's bytes, unless more was read afterwards.
    if (storedStart === undefined || decoding?.splitsJson || head.bytes.byteOffset !== head.offset) return;
    const isSure = {
      parquet: () => layout.valuesOf === undefined && plan.needs.every(({ id }) => id !== undefined),
      csv: () => plan.needs.length === 0 && head.bytes.length > 0 && restsOnHeader(layout, this.settings),
      log: () =>
        head.bytes.length > 0 &&
        plan.lane.digs.length === 0 &&
        !(layout.lane.template === undefined && !layout.isHeaded && wantsCombined(this.settings)) &&
        (layout.isHeaded || plan.needs.length === 0),
      ndjson: () => restsOnNames(item.path, layout, plan, { ...this.settings, partition: item.partition }),
    }[layout.format as string];
    if (!isSure?.()) return;
    const folders =
      plan.lane.constants.length > 0 && plan.remarks.length === 0 ? Object.keys(item.partition?.columns ?? {}) : [];
    const names =
      layout.format === 'ndjson' ? [...plan.lane.watched.map(({ source }) => String(source)), ...folders] : [];
    const handle = this.lanes.modelOf({
      plan: plan.lane,
      decoding,
      header: new Uint8Array(head.bytes.buffer, 0, head.offset),
      absent: names.map((name) => `${name.slice(name.lastIndexOf('.') + 1)}"`),
      footer: layout.parquet?.footer,
    });
    this.latest.set(kind, { handle, layout, plan, isClosed: false });
  }

  /** Frees the models' native memory. The files that are being read keep theirs. */
  close(): void {
    for (const kind of this.latest.keys()) this.forget(kind);
  }

  private forget(kind: string): void {
    const model = this.latest.get(kind);
    if (model === undefined) return;
    model.isClosed = true;
    native.modelClose(model.handle);
    this.latest.delete(kind);
  }

  for(item: FileItem): Model | undefined {
    return this.latest.size === 0 || !isPlainFile(item) ? undefined : this.latest.get(kindOf(item));
  }

  /** Undefined if the file needs a plan of its own. */
  async read({ path, size = 0, partition }: FileItem, number: number, model: Model): Promise<Part | undefined> {
    const { handle, layout, isClosed } = model;
    if (isClosed) return undefined;
    const settings = partition === undefined ? this.settings : { ...this.settings, partition };
    if (partition && isRuledOut(siftFolders(partition.columns, settings, model.plan.names))) return undefined;
    const own = partition && model.plan.lane.constants.length > 0 ? planFor(path, layout, settings, []) : undefined;
    const outcome = await this.lanes.readLike(number, handle, resolve(path), size, own?.lane);
    if (outcome.isUnlike) return undefined;
    return partOf({ file: path, start: undefined, layout, plan: own ?? model.plan, outcome }, settings);
  }
}

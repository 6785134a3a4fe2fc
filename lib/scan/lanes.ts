import { allocate } from '../addon/memory.js';
import { native } from '../addon/native.js';
import type { ReadingPlan } from '../addon/native-plan.js';
import type {
  FedGroups,
  FetchedHandle,
  FileRange,
  InputResult,
  LaneProgress,
  ModelHandle,
  ModelPlan,
  Pipe,
  ScanHandle,
  Span,
} from '../addon/native-scan.js';
import { inbox, SketchParameters } from '../addon/parameters.js';
import { decodePage } from './input/decoding/host-pages.js';
import { Damage } from './input/source.js';
import { queryOf, type Settings } from './query/settings.js';
import type { Totals } from './query/totals.js';
import { findZone } from './query/zone.js';

/** Of an input whose row groups are fetched for the lanes. */
export interface GroupFeed {
  chunksNeeded(rowGroup: number): Span[];
  /** The next `count` of them. `onRead` is called once the lanes need them no more. */
  add(count: number, fetched: FetchedHandle, onRead: () => void): void;
  /** Whether it, or the scan, has failed. */
  isOver(): boolean;
  result(): Promise<InputResult>;
}

interface FedInput {
  /** For bytes that were not fed. */
  read(offset: number, size: number): Promise<Uint8Array>;
  /** What to call once so many row groups have been read. */
  unread: { count: number; onRead(): void }[];
  failure?: { error: unknown };
}

/** A scan's native threads. They read any number of inputs at once, and keep what they count until the end. */
export class Lanes {
  /** As of the last news. */
  readonly progress: LaneProgress = { fileBytes: 0, rows: 0 };
  private readonly handle: ScanHandle;
  private readonly results = new Map<number, InputResult>();
  /** By input: what to call when its result is in. */
  private readonly awaited = new Map<number, () => void>();
  private readonly fed = new Map<number, FedInput>();
  private readonly waiters: (() => void)[] = [];
  private stopped: { reason: unknown } | undefined = undefined;
  private isOpen = true;

  /** `onProgress` may throw to stop the scan. */
  constructor(
    settings: Settings,
    private readonly onProgress?: () => void,
  ) {
    const pace = {
      lanes: settings.threads,
      reportsProgress: onProgress !== undefined,
      blockBytes: settings.blockBytes,
    };
    this.handle = native.scanOpen({ ...queryOf(settings), ...pace }, () => this.takeNews());
  }

  /** Inputs are numbered in their order: a failure stops all later ones. */
  async readFile(input: number, plan: ReadingPlan, file: FileRange | Pipe): Promise<InputResult> {
    this.checkRunning();
    native.scanAdd(this.handle, input, plan, file);
    return this.resultOf(input);
  }

  modelOf(model: ModelPlan): ModelHandle {
    this.checkRunning();
    return native.scanModel(this.handle, model);
  }

  /** A lane opens it, and reads it only if it is like the model. */
  readLike(input: number, model: ModelHandle, path: string, size: number, plan?: ReadingPlan): Promise<InputResult> {
    this.checkRunning();
    native.scanAddLike(this.handle, input, model, path, size, plan);
    return this.resultOf(input);
  }

  /** Also gives the Damage that ended the chunks early, if any did. */
  async readChunks(
    input: number,
    plan: ReadingPlan,
    chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  ): Promise<InputResult> {
    this.checkRunning();
    native.scanAdd(this.handle, input, plan, undefined);
    let damage: Damage | undefined;
    try {
      for await (const chunk of chunks) if (!(await this.feed(input, chunk))) break;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      damage = error;
    }
    this.checkRunning();
    native.scanEnd(this.handle, input, damage === undefined);
    return { ...(await this.resultOf(input)), damage };
  }

  feedGroups(input: number, plan: ReadingPlan, groups: FedGroups, read: FedInput['read']): GroupFeed {
    this.checkRunning();
    const fed: FedInput = { read, unread: [] };
    this.fed.set(input, fed);
    native.scanAdd(this.handle, input, plan, groups);
    // Awaited from the start, since the feeder may wait for memory that only the lanes can free.
    const result = this.resultOf(input).finally(() => this.noteRead(input, Infinity));
    result.catch(() => {});
    const isOver = (): boolean => this.fed.get(input) !== fed || this.stopped !== undefined;
    let total = 0;
    return {
      chunksNeeded: (rowGroup) => (isOver() ? [] : native.scanChunksNeeded(this.handle, input, rowGroup)),
      add: (count, fetched, onRead) => {
        total += count;
        if (isOver() || !native.scanFeedGroups(this.handle, input, count, fetched)) onRead();
        else fed.unread.push({ count: total, onRead });
      },
      isOver,
      result: () => result.then((outcome) => (fed.failure ? Promise.reject(fed.failure.error) : outcome)),
    };
  }

  /** Once all inputs have their results. */
  async finish(totals: Totals): Promise<void> {
    this.checkRunning();
    this.isOpen = false;
    for (const [index, { id, values, stored, mapBytes, parameters }] of (
      await native.scanFinish(this.handle)
    ).entries()) {
      if (stored !== undefined) totals.addStored(id, values, stored);
      if (mapBytes === 0 || !totals.takes(id)) continue;
      const groups = allocate(mapBytes);
      await native.scanTakeGroups(this.handle, index, groups);
      inbox.set(parameters);
      totals.adoptGroups(id, values, SketchParameters.received(), groups);
    }
  }

  /** Whatever waits for the lanes, or asks them for more, gets this reason thrown. */
  stop(reason: unknown): void {
    this.stopped ??= { reason };
    this.wakeWaiters();
  }

  close(): Promise<void> {
    this.stop(new Error('the scan has ended'));
    this.isOpen = false;
    return native.scanClose(this.handle);
  }

  checkRunning(): void {
    if (this.stopped !== undefined) throw this.stopped.reason;
  }

  /** In slices, so that a huge chunk is not held twice. Returns false if the input has failed. */
  private async feed(input: number, chunk: Uint8Array): Promise<boolean> {
    for (let at = 0; at < chunk.length; at += 1 << 20) {
      this.checkRunning();
      if (!native.scanFeed(this.handle, input, chunk.subarray(at, at + (1 << 20)))) return false;
      while (!native.scanHasRoom(this.handle, input)) await this.wait((wake) => this.waiters.push(wake));
    }
    return true;
  }

  private async resultOf(input: number): Promise<InputResult> {
    if (!this.results.has(input)) await this.wait((wake) => this.awaited.set(input, wake));
    const result = this.results.get(input) as InputResult;
    this.results.delete(input);
    return result;
  }

  // Only a wait for the lanes keeps the process alive, so a stream that never answers does not.
  private async wait(enlist: (wake: () => void) => void): Promise<void> {
    this.checkRunning();
    if (!this.isAwaited()) native.scanHold(this.handle, true);
    await new Promise<void>(enlist);
    this.checkRunning();
  }

  private isAwaited(): boolean {
    return this.waiters.length + this.awaited.size > 0;
  }

  private takeNews(): void {
    if (!this.isOpen || this.stopped !== undefined) return;
    const { results, progress, fileBytes, pages, zones, reads, groupsRead } = native.scanNews(this.handle);
    try {
      for (const step of progress) {
        Object.assign(this.progress, step);
        if (this.stopped === undefined) this.onProgress?.();
      }
    } catch (error) {
      this.stop(error);
    }
    for (const page of pages) this.answer(page.id, decodePage(page));
    for (const { id, input, offset, size } of reads) this.answer(id, this.readFor(input, offset, size));
    for (const { input, count } of groupsRead) this.noteRead(input, count);
    for (const { id, name, from, to } of zones) native.scanAnswerZone(this.handle, id, findZone(name, from, to));
    this.progress.fileBytes = fileBytes;
    for (const result of results) this.results.set(result.input, result);
    this.wakeWaiters();
  }

  private answer(id: number, bytes: Promise<Uint8Array>): void {
    bytes.then((all) => this.isOpen && native.scanAnswerBytes(this.handle, id, all));
  }

  private async readFor(input: number, offset: number, size: number): Promise<Uint8Array> {
    const fed = this.fed.get(input);
    const bytes = await fed?.read(offset, size).catch((error: unknown) => {
      fed.failure ??= { error };
    });
    return bytes ?? new Uint8Array();
  }

  private noteRead(input: number, count: number): void {
    const { unread = [] } = this.fed.get(input) ?? {};
    while (unread.length > 0 && unread[0].count <= count) unread.shift()?.onRead();
    if (count === Infinity) this.fed.delete(input);
  }

  private wakeWaiters(): void {
    if (!this.isAwaited()) return;
    for (const wake of this.waiters.splice(0)) wake();
    for (const input of (this.stopped === undefined ? this.results : this.awaited).keys()) {
      this.awaited.get(input)?.();
      this.awaited.delete(input);
    }
    if (!this.isAwaited()) native.scanHold(this.handle, false);
  }
}

// Each partition's clock, and how far its offset may be committed.
import { invalidValue } from '../errors.js';
import type { Offsets } from './messages.js';
import type { PendingStep } from './open-windows.js';
import type { PartitionOffset } from './types.js';

export function checkPartition(id: unknown): number {
  if (Number.isSafeInteger(id) && (id as number) >= 0) return (id as number) + 0;
  throw invalidValue('a partition', 'a whole number from 0 up', id);
}

export class Partition {
  /** The latest time of its events. */
  time = -Infinity;
  /** The offset after its last batch. */
  private next: bigint | undefined = undefined;
  /** The offsets that it has ever been given, from the first up to the end. */
  private seen: { first: bigint; end: bigint } | undefined = undefined;
  /** The offset of its first message in each pending step. */
  private readonly holds = new Map<PendingStep, bigint>();

  constructor(
    readonly id: number,
    public heardAt: number,
  ) {}

  /** Returns the offset from which reading again would bring back all that has not been handed over. */
  findSafeOffset(): bigint | undefined {
    let safe = this.next;
    for (const [step, offset] of this.holds) if (!step.isDone && safe !== undefined && offset < safe) safe = offset;
    return safe;
  }

  /** Returns how many of a batch's first messages it has been given before. */
  countRepeated(offsets: Offsets): number {
    const { seen } = this;
    return seen === undefined || offsets.first < seen.first ? 0 : offsets.countBelow(seen.end);
  }

  /** A batch that goes back is a replay, or the topic has started again. Either way the clock and the offset follow it. */
  beginBatch({ first, next }: Offsets): void {
    if (this.next !== undefined && first < this.next) this.time = -Infinity;
    this.next = next;
    if (this.seen === undefined || first < this.seen.first) this.seen = { first, end: next };
    else if (next > this.seen.end) this.seen.end = next;
  }

  hold(step: PendingStep, offset: bigint): void {
    const held = this.holds.get(step);
    if (held === undefined || offset < held) this.holds.set(step, offset);
  }

  forgetDoneSteps(): void {
    for (const step of this.holds.keys()) if (step.isDone) this.holds.delete(step);
  }
}

export class Partitions {
  private all = new Map<number, Partition>();
  /** Time spent on closed windows is no partition's silence, since none can be heard meanwhile. */
  private pausedMs = 0;
  private pausedAt: number | undefined = undefined;

  constructor(private readonly idleMs: number) {}

  get(id: number): Partition | undefined {
    return this.all.get(id);
  }

  get ids(): number[] {
    return [...this.all.keys()];
  }

  assign(ids: readonly number[]): void {
    const old = this.all;
    this.all = new Map(ids.toSorted((a, b) => a - b).map((id) => [id, old.get(id) ?? new Partition(id, this.now())]));
  }

  /** Returns the partition, which is added if it is new. */
  join(id: number): Partition {
    if (!this.all.has(id)) this.assign([...this.ids, id]);
    return this.all.get(id) as Partition;
  }

  now(): number {
    return (this.pausedAt ?? performance.now()) - this.pausedMs;
  }

  pause(): void {
    this.pausedAt = performance.now();
  }

  resume(): void {
    this.pausedMs += performance.now() - (this.pausedAt ?? 0);
    this.pausedAt = undefined;
  }

  /** Returns the partition with the earliest clock, among those that are not idle. */
  slowest(besides?: Partition): Partition | undefined {
    const since = this.now() - this.idleMs;
    let slowest: Partition | undefined;
    for (const one of this.all.values())
      if (one !== besides && one.heardAt > since && one.time < (slowest?.time ?? Infinity)) slowest = one;
    return slowest;
  }

  latestTime(): number {
    return [...this.all.values()].reduce((most, { time }) => Math.max(most, time), -Infinity);
  }

  /** Infinity if none will become idle. */
  msToNextIdle(): number {
    const since = this.now() - this.idleMs;
    return [...this.all.values()].reduce(
      (least, { heardAt }) => (heardAt > since ? Math.min(least, heardAt - since) : least),
      Infinity,
    );
  }

  forgetDoneSteps(): void {
    for (const one of this.all.values()) one.forgetDoneSteps();
  }

  offsets(): PartitionOffset[] {
    return [...this.all.values()].flatMap((one) => {
      const offset = one.findSafeOffset();
      return offset === undefined ? [] : { partition: one.id, offset: String(offset) };
    });
  }
}

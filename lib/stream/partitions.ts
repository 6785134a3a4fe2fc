// Each partition's clock, and how far its offset may be committed.
import { invalidValue } from '../errors.js';
import type { PartitionOffset } from './types.js';

export function checkPartition(id: unknown): number {
  if (Number.isSafeInteger(id) && (id as number) >= 0) return (id as number) + 0;
  throw invalidValue('a partition', 'a whole number from 0 up', id);
}

export class Partition {
  /** The latest time of its events. */
  time = -Infinity;
  /** The offsets that it has been given, from the first up to the next. */
  seen: { first: bigint; next: bigint } | undefined = undefined;
  /** Both rise. A later message of an earlier step needs none, since its windows are handed over first. */
  private readonly holds: { step: number; offset: bigint }[] = [];

  constructor(
    readonly id: number,
    public heardAt: number,
  ) {}

  get safeOffset(): bigint | undefined {
    return this.holds[0]?.offset ?? this.seen?.next;
  }

  noteSeen({ first, next }: { first: bigint; next: bigint }): void {
    this.seen ??= { first, next };
    if (next > this.seen.next) this.seen.next = next;
  }

  needsHold(step: number): boolean {
    return this.holds.length === 0 || step > this.holds[this.holds.length - 1].step;
  }

  hold(step: number, offset: bigint): void {
    this.holds.push({ step, offset });
  }

  release(lastStep: number): void {
    while (this.holds.length > 0 && this.holds[0].step <= lastStep) this.holds.shift();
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

  /** Returns whether any is new. */
  assign(ids: readonly number[]): boolean {
    const old = this.all;
    this.all = new Map(ids.toSorted((a, b) => a - b).map((id) => [id, old.get(id) ?? new Partition(id, this.now())]));
    return ids.some((id) => !old.has(id));
  }

  /** As if it had just been assigned. */
  restart(id: number): Partition {
    const fresh = new Partition(id, this.now());
    this.all.set(id, fresh);
    return fresh;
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

  /** Of those that are waited for. */
  slowest(besides?: Partition): Partition | undefined {
    const since = this.now() - this.idleMs;
    let slowest: Partition | undefined;
    for (const one of this.all.values())
      if (one !== besides && one.heardAt > since && one.time < (slowest?.time ?? Infinity)) slowest = one;
    return slowest;
  }

  /** The time that all have passed. If all are idle it is the latest, so that the order in which they fell silent is no matter. */
  watermark(): number {
    return this.slowest()?.time ?? [...this.all.values()].reduce((most, { time }) => Math.max(most, time), -Infinity);
  }

  /** Infinity if none will become idle. */
  msToNextIdle(): number {
    const since = this.now() - this.idleMs;
    return [...this.all.values()].reduce(
      (least, { heardAt }) => (heardAt > since ? Math.min(least, heardAt - since) : least),
      Infinity,
    );
  }

  release(lastStep: number): void {
    for (const one of this.all.values()) one.release(lastStep);
  }

  offsets(): PartitionOffset[] {
    return [...this.all.values()].flatMap(({ id, safeOffset }) =>
      safeOffset === undefined ? [] : { partition: id, offset: String(safeOffset) },
    );
  }
}

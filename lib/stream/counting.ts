// Puts events into their steps, and hands over the windows that all partitions have passed.
//
// An event that is late, or ahead of the wall clock, is counted like any other. Its window is handed over with the next
// close, or once it has been gathered for long enough. Until then its partition's offset waits for it.
import { totalmem } from 'node:os';
import { checkInteger } from '../checks.js';
import { coded } from '../errors.js';
import { NOT_STAGED } from '../map/keyed-stage.js';
import type { MapState } from '../map/map-state.js';
import { handleOnMap } from '../map/sketch-map.js';
import type { Settings } from '../scan/query/settings.js';
import { applyOptions, type Clock, newClock, timeReached } from '../window/clock.js';
import type { Events } from './events.js';
import { Grid } from './grid.js';
import type { Offsets } from './messages.js';
import { OpenWindows } from './open-windows.js';
import { type Partition, Partitions } from './partitions.js';
import { Round } from './round.js';
import type { Closed, StreamCounterOptions } from './types.js';

const IDLE_MS = 60_000;
const MOST_OPEN_WINDOWS = 10_000;
const MOST_GATHERED_STEPS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const TIMING_NAMES = ['windowMs', 'stepMs', 'latenessMs', 'idleMs', 'maxAheadMs', 'maxOpenWindows'] as const;

export type Timing = Pick<StreamCounterOptions, (typeof TIMING_NAMES)[number]>;

export interface Sink {
  /** The sink takes windows together until they are this large. */
  bytesAtOnce: number;
  /** How long late events may wait for the next close. */
  gatherMs: number;
  /**
   * Set for a sink that shows counts, and so cannot merge. It never gets a window that has not ended, unless it is flushed.
   * This many bytes of closed windows are kept, so that it gets one whole when it comes again.
   */
  keptBytes?: number | undefined;
  take(windows: Closed[]): unknown;
}

const shownTime = (time: number): string => new Date(time).toISOString();

export class Counting {
  /** Only its shape, its limits and its count of events ahead are used. */
  readonly clock: Clock;
  readonly grid: Grid;
  readonly windows: OpenWindows;
  readonly partitions: Partitions;
  private readonly mostOpen: number;
  private readonly sinkMerges: boolean;
  /** The last window that all partitions have passed. It falls back when a partition joins, or goes back. */
  private closed = -Infinity;
  /** The next round goes up to this window, even if it has not closed. */
  private wanted = -Infinity;
  private hasNewClose = false;
  /** The steps that have had events out of turn since the last round, and when those must be handed over. */
  private readonly gathered = new Set<number>();
  private gatheredUntil = Infinity;
  private weighed = { steps: 0, isHeavy: false };
  private running: Promise<void> | undefined = undefined;
  private alarm: { timer: NodeJS.Timeout; at: number } | undefined = undefined;

  constructor(
    timing: Timing,
    { parameters, zone }: Settings,
    private readonly sink: Sink | undefined,
    /** Gets the failure of a hand-over that no caller is waiting for. */
    private readonly onFailure: (error: unknown) => void,
  ) {
    const { latenessMs, maxAheadMs, idleMs = IDLE_MS, maxOpenWindows = MOST_OPEN_WINDOWS } = timing;
    this.clock = newClock(timing);
    applyOptions(this.clock, { latenessMs, maxAheadMs });
    this.grid = new Grid(this.clock.stepMs, zone);
    this.sinkMerges = sink?.keptBytes === undefined;
    this.windows = new OpenWindows(parameters, this.clock.windowMs / this.clock.stepMs, sink?.keptBytes ?? 0);
    this.partitions = new Partitions(idleMs === Infinity ? idleMs : checkInteger('idleMs', idleMs, 1));
    this.mostOpen = checkInteger('maxOpenWindows', maxOpenWindows, 1);
  }

  /** Refuses rows that would open more windows while another partition holds up the rest. */
  checkRoom(partition: Partition | undefined, { count, times, counts }: Events): void {
    const { clock, grid, windows } = this;
    const most = this.mostOpen + windows.length + Math.ceil(clock.latenessMs / clock.stepMs);
    if (windows.steps.size + count <= most && !this.isHeavy()) return;
    const slowest = this.partitions.slowest(partition);
    if (slowest === undefined || (slowest.time >= (partition?.time ?? -Infinity) && slowest.time > -Infinity)) return;
    const fresh = new Set<number>();
    const horizon = Date.now() + clock.maxAheadMs;
    for (let row = 0; row < count; row++) {
      const number = counts[row] && times[row] <= horizon ? grid.stepAt(times[row]) : -Infinity;
      if (number > windows.head && windows.steps.get(number) === undefined) fresh.add(number);
    }
    if (fresh.size === 0 || (windows.steps.size + fresh.size <= most && !this.isHeavy())) return;
    const what = this.isHeavy()
      ? "windows that take a quarter of this machine's memory"
      : `more than ${this.mostOpen} windows`;
    const state = slowest.time === -Infinity ? 'has had no event' : `is at ${shownTime(slowest.time)}`;
    throw coded(
      'ERR_NUNIQ_LIMIT',
      `${what} would be waiting for partition ${slowest.id}, which ${state}; let it catch up, or see idleMs and maxOpenWindows`,
    );
  }

  /** Counts a partition's rows, and moves its clock. The first `repeated` messages have come before. */
  add(partition: Partition, events: Events, offsets?: Offsets, repeated = 0): void {
    const { clock, grid } = this;
    const { count, times, counts, messages, tickets } = events;
    const now = Date.now();
    const horizon = now + clock.maxAheadMs;
    const clockLimit = clock.stopsAtWallClock ? now : horizon;
    const maps: MapState[] = [];
    const ticketsByStep = new Map<number, number>();
    let latest = partition.time;
    let hasFutureEvent = false;
    // These describe the step that the last row went to.
    let start = NaN;
    let end = NaN;
    let ticket = NOT_STAGED;
    for (let row = 0; row < count; row++) {
      const time = times[row];
      tickets[row] = NOT_STAGED;
      if (!(time <= horizon)) {
        if (counts[row] !== 0 && messages[row] >= repeated) clock.ahead++;
        continue;
      }
      if (time > clockLimit) hasFutureEvent = true;
      else if (time > latest) latest = time;
      if (counts[row] === 0) continue;
      if (!(time >= start && time < end)) {
        const number = grid.stepAt(time);
        start = grid.startOf(number);
        end = grid.startOf(number + 1);
        ticket = ticketsByStep.get(number) ?? maps.length;
        if (ticket === maps.length) {
          ticketsByStep.set(number, ticket);
          maps.push(this.openStep(number, start > clockLimit, partition, offsets?.from(messages[row])));
        }
      }
      tickets[row] = ticket;
    }
    if (maps.length > 0) events.insert(maps);
    partition.heardAt = this.partitions.now();
    this.advance(partition, hasFutureEvent ? Math.max(latest, timeReached(now, this.windows.steps, grid)) : latest);
  }

  advance(partition: Partition, time: number): void {
    partition.time = Math.max(partition.time, time);
    if (partition.time > -Infinity) this.windows.head = Math.max(this.windows.head, this.grid.stepAt(partition.time));
  }

  /** Asks for the open windows too. */
  flush(): Promise<void> | undefined {
    this.wanted = Infinity;
    return this.handOver();
  }

  /** Settles when no window is due any more, or the sink has failed. */
  handOver(): Promise<void> | undefined {
    if (this.running !== undefined) return this.running;
    if (this.isRoundDue()) this.running = this.run();
    else this.endRun();
    return this.running;
  }

  /** Hands over what is due in this many milliseconds, or sooner. */
  wakeIn(ms: number): void {
    const at = this.partitions.now() + ms;
    if (at >= (this.alarm?.at ?? Infinity)) return;
    const wake = (): void => {
      this.alarm = undefined;
      this.handOver()?.catch(this.onFailure);
    };
    clearTimeout(this.alarm?.timer);
    this.alarm = { timer: setTimeout(wake, Math.min(Math.ceil(ms), LONGEST_TIMER_MS)).unref(), at };
  }

  private openStep(number: number, isFuture: boolean, partition: Partition, offset: bigint | undefined): MapState {
    const { map, pending } = this.windows.open(number);
    if (offset !== undefined) partition.hold(pending, offset);
    if (number < this.closed || (isFuture && this.sinkMerges)) {
      this.gatheredUntil = Math.min(this.gatheredUntil, this.partitions.now() + (this.sink?.gatherMs ?? 0));
      this.gathered.add(number);
    }
    return map;
  }

  private lastWindowBy(time: number): number {
    return time === -Infinity ? time : this.grid.stepAt(time - this.clock.latenessMs);
  }

  /** Brings `closed` and `wanted` up to date. */
  private isRoundDue(): boolean {
    const { partitions, windows, gathered } = this;
    const slowest = partitions.slowest();
    const closed = this.lastWindowBy(slowest?.time ?? partitions.latestTime());
    this.hasNewClose ||= closed > this.closed;
    this.closed = closed;
    // When all partitions are idle, nothing would close the open windows. In a rebalance there are briefly none.
    if (slowest === undefined && partitions.ids.length > 0)
      this.wanted = Math.max(this.wanted, this.sinkMerges ? Infinity : this.lastWindowBy(Date.now()));
    if (this.hasNewClose || partitions.now() >= this.gatheredUntil) return true;
    if (gathered.size >= MOST_GATHERED_STEPS || (gathered.size > 0 && this.isHeavy())) return true;
    return this.wanted > -Infinity && [...windows.pending.values()].some(({ nextWindow }) => nextWindow <= this.wanted);
  }

  private async run(): Promise<void> {
    const { windows, partitions } = this;
    partitions.pause();
    // This lets `running` be set before the sink can call back.
    await undefined;
    try {
      do {
        await this.handOverRound();
        windows.forgetClosed(this.closed);
        partitions.forgetDoneSteps();
      } while (this.isRoundDue());
    } finally {
      this.running = undefined;
      partitions.resume();
      this.endRun();
    }
  }

  private endRun(): void {
    const { partitions } = this;
    this.wanted = -Infinity;
    if (this.windows.pending.size > 0)
      this.wakeIn(Math.min(partitions.msToNextIdle(), this.gatheredUntil - partitions.now()));
  }

  private async handOverRound(): Promise<void> {
    const { sink, clock, grid } = this;
    const firstFutureStep = clock.stopsAtWallClock && this.sinkMerges ? grid.stepAt(Date.now()) + 1 : Infinity;
    const round = new Round(this.windows, Math.max(this.closed, this.wanted), firstFutureStep);
    this.hasNewClose = false;
    this.gathered.clear();
    this.gatheredUntil = Infinity;
    if (sink === undefined) return round.accept(Infinity);
    try {
      for (let some = this.takeSome(round, sink); some.windows.length > 0; some = this.takeSome(round, sink)) {
        await sink.take(some.windows);
        round.accept(some.last);
      }
    } catch (error) {
      round.abandon();
      // The next call tries again, and so does the timer if no call comes.
      this.hasNewClose = true;
      this.gatheredUntil = this.partitions.now() + sink.gatherMs;
      throw error;
    }
  }

  /** Copies the round's next windows, and gives the number of the last. */
  private takeSome({ numbers }: Round, { bytesAtOnce }: Sink): { windows: Closed[]; last: number } {
    const { grid } = this;
    const windows: Closed[] = [];
    let last = -Infinity;
    for (let bytes = 0; windows.length === 0 || bytes < bytesAtOnce; ) {
      const number = numbers.next().value;
      if (number === undefined) break;
      const map = this.windows.copyOf(number);
      windows.push({
        start: grid.startOf(number - this.windows.length),
        end: grid.startOf(number),
        groups: handleOnMap(map),
      });
      bytes += map.privateBytes.length;
      last = number;
    }
    return { windows, last };
  }

  // The steps are weighed again only when their number has changed much.
  private isHeavy(): boolean {
    const { steps } = this.windows;
    if (Math.abs(steps.size - this.weighed.steps) <= this.weighed.steps / 16) return this.weighed.isHeavy;
    const bytes = steps.all().reduce((sum, { part }) => sum + part.privateBytes.length, 0);
    this.weighed = { steps: steps.size, isHeavy: bytes > memoryLimit() };
    return this.weighed.isHeavy;
  }
}

let knownLimit: number | undefined;

const memoryLimit = (): number => (knownLimit ??= Math.min(totalmem(), process.constrainedMemory?.() || Infinity) / 4);

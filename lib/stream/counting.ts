// Puts events into their windows, closes those that all partitions have passed, and hands them over in order.
import { totalmem } from 'node:os';
import { checkInteger } from '../checks.js';
import { coded, messageOf } from '../errors.js';
import { NOT_STAGED } from '../map/keyed-stage.js';
import type { MapState } from '../map/map-state.js';
import { handleOnMap } from '../map/sketch-map.js';
import type { Settings } from '../scan/query/settings.js';
import { applyOptions, type Clock, newClock } from '../window/clock.js';
import type { Events } from './events.js';
import { DAY_MS, Grid } from './grid.js';
import type { Offsets } from './messages.js';
import { OpenWindows } from './open-windows.js';
import { type Partition, Partitions } from './partitions.js';
import type { Closed, StreamCounterOptions } from './types.js';

const MOST_OPEN_WINDOWS = 10_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const TIMING_NAMES = ['windowMs', 'stepMs', 'latenessMs', 'idleMs', 'maxAheadMs', 'maxOpenWindows'] as const;

export type Timing = Pick<StreamCounterOptions, (typeof TIMING_NAMES)[number]>;

export interface Sink {
  /** It takes windows together until they are this large. */
  bytesAtOnce: number;
  take(windows: Closed[]): unknown;
}

const shownTime = (time: number): string => new Date(time).toISOString();

export class Counting {
  /** Only its shape, its limits and its tallies are used. */
  readonly clock: Clock;
  readonly grid: Grid;
  readonly windows: OpenWindows;
  readonly partitions: Partitions;
  private readonly mostOpen: number;
  private readonly mayIdle: boolean;
  /** Those that the rows in hand go to, by ticket. */
  private readonly maps: MapState[] = [];
  private weighed = { steps: 0, isHeavy: false };
  private running: Promise<void> | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(
    timing: Timing,
    { parameters, zone }: Settings,
    private readonly sink: Sink | undefined,
    private readonly warn: (warning: string) => void,
  ) {
    const { latenessMs, maxAheadMs, idleMs = Infinity, maxOpenWindows = MOST_OPEN_WINDOWS } = timing;
    this.clock = newClock(timing, DAY_MS);
    applyOptions(this.clock, { latenessMs, maxAheadMs });
    this.grid = new Grid(this.clock.stepMs, zone);
    this.windows = new OpenWindows(parameters, this.clock.windowMs / this.clock.stepMs, sink !== undefined);
    this.mayIdle = idleMs !== Infinity;
    this.partitions = new Partitions(this.mayIdle ? checkInteger('idleMs', idleMs, 1) : idleMs);
    this.mostOpen = checkInteger('maxOpenWindows', maxOpenWindows, 1);
  }

  /** Refuses rows that would open more windows while another partition holds up the rest. */
  checkRoom(partition: Partition | undefined, { count, times, counts }: Events): void {
    const { clock, grid, windows } = this;
    const most = this.mostOpen + windows.length + Math.ceil(clock.latenessMs / clock.stepMs);
    if (windows.steps.size + count <= most && !this.isHeavy()) return;
    const slowest = this.partitions.slowest(partition);
    if (slowest === undefined || (slowest.time >= (partition?.time ?? -Infinity) && slowest.time > -Infinity)) return;
    const [fresh, horizon] = [new Set<number>(), Date.now() + clock.maxAheadMs];
    for (let row = 0; row < count; row++) {
      const number = counts[row] && times[row] <= horizon ? grid.stepAt(times[row]) : -Infinity;
      if (number > windows.steps.last()) fresh.add(number);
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

  /** Row by row, so that the result never depends on where batches end. The first `repeated` messages have come before. */
  add(partition: Partition, events: Events, offsets?: Offsets, repeated = 0): void {
    const { clock, grid, windows } = this;
    const { count, times, counts, messages, tickets } = events;
    const horizon = Date.now() + clock.maxAheadMs;
    const others = this.partitions.slowest(partition)?.time ?? Infinity;
    const { maps } = this;
    // A failure may have left some.
    for (const map of maps.splice(0)) map.ticket = NOT_STAGED;
    let inserted = 0;
    const insertUpTo = (row: number): void => {
      for (const map of maps) map.ticket = NOT_STAGED;
      if (maps.length > 0) events.insert(maps.splice(0), inserted, row);
      inserted = row;
    };
    // Of the step that the last row went to.
    let [start, end, ticket] = [NaN, NaN, NOT_STAGED];
    let closesAt = this.closeBy(Math.min(partition.time, others));
    for (let row = 0; row < count; row++) {
      const time = times[row];
      const isNew = counts[row] !== 0 && messages[row] >= repeated;
      tickets[row] = NOT_STAGED;
      if (!(time <= horizon)) {
        if (isNew) clock.ahead++;
        continue;
      }
      if (counts[row] !== 0) {
        if (!(time >= start && time < end)) {
          const number = grid.stepAt(time);
          [start, end] = [grid.startOf(number), grid.startOf(number + 1)];
          // Its closed windows are about to be copied.
          if (windows.isHalfClosed(number)) insertUpTo(row);
          const map = windows.open(number);
          if (map?.ticket === NOT_STAGED) map.ticket = maps.push(map) - 1;
          ticket = map?.ticket ?? NOT_STAGED;
          if (map && offsets && partition.needsHold(number)) partition.hold(number, offsets.from(messages[row]));
        }
        tickets[row] = ticket;
        if (ticket === NOT_STAGED && isNew) clock.dropped++;
      }
      if (time <= partition.time) continue;
      partition.time = time;
      if (time < closesAt || others < closesAt) continue;
      closesAt = this.closeBy(Math.min(time, others));
      start = NaN;
    }
    insertUpTo(count);
  }

  /** Returns the time at which the next window closes. */
  closeBy(watermark: number): number {
    const { clock, grid, windows } = this;
    if (watermark > -Infinity) windows.closeThrough(grid.stepAt(watermark - clock.latenessMs));
    const { closed } = windows.clock;
    return closed === -Infinity ? -Number.MAX_VALUE : grid.startOf(closed + 1) + clock.latenessMs;
  }

  /** Settles when no window is owed any more, or the sink has failed. */
  handOver(): Promise<void> | undefined {
    if (this.mayIdle && this.timer === undefined) this.wakeIn(this.partitions.msToNextIdle());
    if (this.running === undefined && this.windows.isOwing()) this.running = this.run();
    if (this.running === undefined) this.windows.endFlush();
    return this.running;
  }

  /** Closes what is due then, with no caller to tell of a failure. */
  wakeIn(ms: number): void {
    const wake = (): void => {
      this.timer = undefined;
      this.closeBy(this.partitions.watermark());
      this.handOver()?.catch((error: unknown) =>
        this.warn(`a window could not be handed over, and will be tried again at the next call: ${messageOf(error)}`),
      );
    };
    clearTimeout(this.timer);
    this.timer = ms === Infinity ? undefined : setTimeout(wake, Math.min(Math.ceil(ms), LONGEST_TIMER_MS)).unref();
  }

  private async run(): Promise<void> {
    const { windows, partitions, sink } = this;
    partitions.pause();
    // So that `running` is set before the sink can call back, or this can end.
    await undefined;
    try {
      while (windows.isOwing()) {
        const closed = this.takeSome();
        if (closed.length > 0) await sink?.take(closed);
        windows.finish();
        partitions.release(windows.done - windows.length);
      }
    } catch (error) {
      windows.giveBack();
      throw error;
    } finally {
      this.running = undefined;
      windows.endFlush();
      partitions.resume();
    }
  }

  private takeSome(): Closed[] {
    const { grid, windows } = this;
    const closed: Closed[] = [];
    for (let bytes = 0; closed.length === 0 || bytes < (this.sink?.bytesAtOnce ?? 0); ) {
      const { number, part } = windows.take() ?? {};
      if (number === undefined || part === undefined) break;
      closed.push({
        start: grid.startOf(number - windows.length),
        end: grid.startOf(number),
        groups: handleOnMap(part),
      });
      bytes += part.privateBytes.length;
    }
    return closed;
  }

  // It weighs them again only when their number has changed much.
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

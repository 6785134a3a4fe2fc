// Counts a pipe's text by windows, as it comes.
import type { EventsRead } from '../addon/native-events.js';
import { badInput, badOption } from '../errors.js';
import { counted } from '../printing.js';
import { checkNoFailure } from '../scan/account.js';
import type { Text } from '../scan/input/decoding/decode.js';
import { Damage, isNamedParquet } from '../scan/input/source.js';
import type { Input } from '../scan/inputs.js';
import { checkNames, withLayout } from '../scan/peek.js';
import { planFor } from '../scan/plan/planner.js';
import type { Settings } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import type { Counting } from './counting.js';
import { ENOUGH_ROWS, Events } from './events.js';
import type { Partition } from './partitions.js';

// So that the windows of a file are handed over as it is read.
const PIECE_BYTES = 256 << 10;

export class Watch {
  private readonly partition: Partition;
  private events: Events | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private hasBadRow = false;
  private isOver = false;

  constructor(
    private readonly counting: Counting,
    private readonly settings: Settings,
    private readonly warn: (warning: string) => void,
  ) {
    this.partition = counting.partitions.join(0);
  }

  /** To its end. The windows that are then open stay so. */
  read({ name, source }: Input): Promise<void> {
    const { settings } = this;
    if (isNamedParquet(name)) throw badInput(`${name}: is Parquet, which is no stream; use nuniq count --by`);
    return withLayout(name, source, settings, async (layout, text) => {
      const plan = planFor(name, layout, settings, []);
      if (layout.format === 'csv' && layout.lane.width === 0) return;
      await checkNames(name, layout, plan, settings, async () => false);
      if (plan.columns.length !== 1 || plan.lane.findsColumns) throw badOption('say what to count, as in -c user');
      this.events = new Events(name, layout, plan, settings);
      await this.readAll(this.events, text);
    });
  }

  stop(): void {
    clearTimeout(this.timer);
    this.isOver = true;
  }

  /** Returns what a scan of the same rows would have, and throws what that would throw. */
  summarize(): Totals {
    const totals = new Totals(this.settings);
    if (this.events !== undefined) totals.add(this.events.account());
    return totals;
  }

  /** Returns a warning if any event was too far in the future to be counted. */
  describeAhead(): string[] {
    const { ahead } = this.counting.clock;
    return ahead === 0 ? [] : [`left out ${counted(ahead, 'event')} more than a day in the future; see --time-format`];
  }

  private async readAll(events: Events, { head }: Text): Promise<void> {
    try {
      for await (const chunk of head.chunks())
        for (let at = 0; at < chunk.length && !this.isOver; at += PIECE_BYTES)
          await this.take(events, events.read(chunk.subarray(at, at + PIECE_BYTES), false));
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      if (error.kind !== 'cut off' || !this.settings.skipBadRows) throw badInput(`${events.name}: ${error.message}`);
      return this.warn(`${events.name}: ${error.message}; whatever followed is lost`);
    }
    if (!this.isOver) await this.take(events, events.read(new Uint8Array(), true));
  }

  private async take(events: Events, { failure, firstBadRow }: EventsRead): Promise<void> {
    const { counting, partition } = this;
    if (this.settings.time === undefined) {
      // The wall clock can be set back.
      events.times.fill(Math.max(Date.now(), partition.time), 0, events.count);
    }
    if (events.hasGrown) events.checkTimes();
    const tooLate = this.findTooLate(events);
    if (tooLate !== undefined) events.count = tooLate;
    const { ahead } = counting.clock;
    counting.add(partition, events);
    if (ahead === 0) this.describeAhead().forEach(this.warn);
    if (firstBadRow !== undefined && !this.hasBadRow)
      this.warn(`skipped ${events.account({ ...events.result(), failure: undefined }).firstBadRow}`);
    this.hasBadRow ||= firstBadRow !== undefined;
    const mayHaveNews = events.hasGrown || events.plan.lane.watched.length > 0;
    const hasEnough = counting.windows.steps.size > 1 || events.total >= ENOUGH_ROWS;
    if (failure === undefined && mayHaveNews && hasEnough) events.review().forEach(this.warn);
    await counting.handOver();
    if (tooLate !== undefined)
      throw badInput(
        `${events.name}: a row of ${new Date(events.times[tooLate]).toISOString()} came too late for its window to be corrected, ` +
          'since that is no longer in memory; give a longer --lateness, or use nuniq count --by for rows in any order',
      );
    if (failure !== undefined) checkNoFailure(events.name, events.layout, events.result());
    if (this.settings.time === undefined && this.timer === undefined) this.tick();
  }

  /** Returns the first row whose window could not be printed whole. */
  private findTooLate({ count, times, counts }: Events): number | undefined {
    const { windows, grid } = this.counting;
    if (!windows.hasForgotten) return undefined;
    for (let row = 0; row < count; row++)
      if (counts[row] !== 0 && !windows.isWhole(grid.stepAt(times[row]))) return row;
    return undefined;
  }

  /** By arrival, windows close whether or not a line comes. */
  private tick(): void {
    const { counting, partition } = this;
    if (this.isOver) return;
    counting.advance(partition, Date.now());
    counting.wakeIn(0);
    const nextStepAt = counting.grid.startOf(counting.windows.head + 1);
    this.timer = setTimeout(() => this.tick(), Math.min(nextStepAt - partition.time, 1000)).unref();
  }
}

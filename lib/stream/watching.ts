// Counts a pipe's text by windows, as it comes.
import type { EventsRead } from '../addon/native-events.js';
import { badInput, badOption } from '../errors.js';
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

export interface Watcher {
  warn(warning: string): void;
  /** Of a failure while it waits for more text. */
  fail(error: unknown): void;
}

export class Watch {
  private readonly partition: Partition;
  private events: Events | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private hasBadRow = false;
  private isOver = false;

  constructor(
    private readonly counting: Counting,
    private readonly settings: Settings,
    private readonly watcher: Watcher,
  ) {
    this.partition = counting.partitions.restart(0);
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

  /** It reads no more. Gives what a scan of the same rows would have, and throws what that would throw. */
  end(): Totals {
    const totals = new Totals(this.settings);
    clearTimeout(this.timer);
    this.isOver = true;
    if (this.events !== undefined) totals.add(this.events.account());
    return totals;
  }

  private async readAll(events: Events, { head }: Text): Promise<void> {
    try {
      for await (const chunk of head.chunks())
        for (let at = 0; at < chunk.length && !this.isOver; at += PIECE_BYTES)
          await this.take(events, events.read(chunk.subarray(at, at + PIECE_BYTES), false));
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      if (error.kind !== 'cut off' || !this.settings.skipBadRows) throw badInput(`${events.name}: ${error.message}`);
      return this.watcher.warn(`${events.name}: ${error.message}; whatever followed is lost`);
    }
    if (!this.isOver) await this.take(events, events.read(new Uint8Array(), true));
  }

  private async take(events: Events, { failure, firstBadRow }: EventsRead): Promise<void> {
    const { counting, partition, watcher } = this;
    if (this.settings.time === undefined) {
      // The wall clock can be set back.
      events.times.fill(Math.max(Date.now(), partition.time), 0, events.count);
    }
    counting.add(partition, events);
    if (firstBadRow !== undefined && !this.hasBadRow)
      watcher.warn(`skipped ${events.account({ ...events.result(), failure: undefined }).firstBadRow}`);
    this.hasBadRow ||= firstBadRow !== undefined;
    const isDue = counting.windows.isOwing() && counting.windows.steps.size > 1;
    const mayHaveNews = events.hasGrown || events.plan.lane.watched.length > 0;
    if (failure === undefined && mayHaveNews && (isDue || events.total >= ENOUGH_ROWS))
      events.review().forEach(watcher.warn);
    await counting.handOver();
    if (failure !== undefined) checkNoFailure(events.name, events.layout, events.result());
    if (this.settings.time === undefined && this.timer === undefined) this.tick();
  }

  /** By arrival, windows close whether or not a line comes. */
  private tick(): void {
    const { counting, partition } = this;
    if (this.isOver) return;
    partition.time = Math.max(partition.time, Date.now());
    const closesAt = counting.closeBy(partition.time);
    counting.handOver()?.catch(this.watcher.fail);
    this.timer = setTimeout(() => this.tick(), Math.min(closesAt - partition.time, 1000)).unref();
  }
}

// The rows that were last read from a stream, and the warnings that come of all its rows.
import type { NativeMemory } from '../addon/memory.js';
import { native } from '../addon/native.js';
import type { EventsHandle, EventsRead } from '../addon/native-events.js';
import type { InputResult, Query } from '../addon/native-scan.js';
import { messageOf } from '../errors.js';
import { partOf } from '../scan/account.js';
import type { Layout } from '../scan/formats/layout.js';
import type { Plan } from '../scan/plan/plan.js';
import { queryOf, type Settings } from '../scan/query/settings.js';
import type { Part } from '../scan/query/totals.js';
import { Remarks } from '../scan/remarks/remarks.js';
import { readSample } from '../scan/remarks/sample.js';

/** With fewer rows, it is early to say that a column is missing, or that no row passes. */
export const ENOUGH_ROWS = 1000;

export class Events {
  count = 0;
  /** For each row: its time, or NaN; the message that it is of; and whether it passed the filters. */
  times = new Float64Array(0);
  messages = new Uint32Array(0);
  counts = new Uint8Array(0);
  /** Room for the map that each is to go to. */
  tickets = new Int32Array(0);
  /** Good rows so far. */
  total = 0;
  private readonly query: Query;
  private readonly handle: EventsHandle;
  private reviewed = 0;
  private readonly warned = new Set<string>();

  constructor(
    readonly name: string,
    readonly layout: Layout,
    readonly plan: Plan,
    private readonly settings: Settings,
  ) {
    this.query = queryOf(settings);
    this.handle = native.eventsOpen(this.query, plan.lane);
  }

  read(bytes: Uint8Array, ends: Uint32Array | boolean): EventsRead {
    const outcome = native.eventsRead(this.handle, this.query, bytes, ends);
    this.count = outcome.rows;
    this.total += outcome.rows;
    if (this.count > this.times.length) {
      const room = 2 * this.count;
      [this.times, this.messages] = [new Float64Array(room), new Uint32Array(room)];
      [this.counts, this.tickets] = [new Uint8Array(room), new Int32Array(room)];
    }
    native.eventsDescribe(this.handle, this.times, this.messages, this.counts);
    return outcome;
  }

  insert(maps: NativeMemory[]): void {
    native.eventsInsert(this.handle, maps, this.tickets.subarray(0, this.count));
  }

  result(): InputResult {
    return native.eventsResult(this.handle);
  }

  /** Throws if the first times could be read in two ways. Returns the result so far. */
  checkTimes(): InputResult {
    const outcome = this.result();
    readSample(this.name, this.layout, this.plan.lane, outcome.findings, this.settings);
    return outcome;
  }

  /** Whether there are twice as many rows as at the last review. */
  get hasGrown(): boolean {
    return this.total > 2 * this.reviewed;
  }

  /** It throws what would end a scan. */
  account(outcome: InputResult = this.result()): Part {
    const { name: file, layout, plan } = this;
    return partOf({ file, start: undefined, layout, plan, outcome }, this.settings);
  }

  /** What a scan would say of the rows so far, but for bad ones, and for what has been said. A later row may have a missing column. */
  review(): string[] {
    const { settings } = this;
    const outcome = { ...this.result(), firstBadRow: undefined };
    this.reviewed = this.total;
    const { notices = [], ...rest } = this.account(outcome).remarks;
    const remarks = new Remarks();
    remarks.add(rest);
    const found = notices.map(({ kind, text }) => [kind, text]);
    try {
      found.push(...remarks.warnings(settings, outcome.rows === 0).map((text) => [text.split(':')[0], text]));
    } catch (error) {
      found.push([messageOf(error).split(';')[0], messageOf(error).replace('there is no', 'so far there is no')]);
    }
    return found.filter(([kind]) => !this.warned.has(kind) && this.warned.add(kind)).map(([, text]) => text);
  }
}

// Reads batches of messages: their offsets, their timestamps, and the JSON in each.
import { types } from 'node:util';
import type { Problem } from '../addon/native-scan.js';
import { checkBytes } from '../checks.js';
import { badInput, coded, describe, invalidValue } from '../errors.js';
import { pathsOf } from '../scan/formats/json-names.js';
import { parsed } from '../scan/formats/json-start.js';
import { bareLayout } from '../scan/formats/layout.js';
import { matchesOf } from '../scan/names/names.js';
import { planFor } from '../scan/plan/planner.js';
import type { Settings } from '../scan/query/settings.js';
import { MAX_TIME } from '../window/clock.js';
import { Events } from './events.js';
import type { StreamMessage } from './types.js';

const MOST_BATCH_BYTES = 1 << 30;
const KEPT_BYTES = 16 << 20;
const SAMPLED_MESSAGES = 100;

type Offset = StreamMessage['offset'];

function bigOffset(offset: unknown): bigint {
  const isText = typeof offset === 'string' && /^\d{1,20}$/.test(offset);
  if (isText || ((typeof offset === 'bigint' || Number.isSafeInteger(offset)) && (offset as number) >= 0))
    return BigInt(offset as Offset);
  throw invalidValue("a message's offset", 'a whole number from 0 up, as a string or a bigint past 2^53', offset);
}

const isBefore = (a: Offset, b: Offset): boolean =>
  typeof a === 'string' && typeof b === 'string'
    ? a.length < b.length || (a.length === b.length && a < b)
    : typeof a === typeof b && a < b;

/** A batch's offsets. Few are needed, so they are converted only then. */
export class Offsets {
  readonly first: bigint;
  readonly next: bigint;
  /** From each message on. Only if they are out of order. */
  private readonly least: bigint[] | undefined = undefined;

  /** There is at least one. */
  constructor(private readonly messages: readonly StreamMessage[]) {
    let isInOrder = true;
    for (let i = 1; isInOrder && i < messages.length; i++)
      isInOrder = isBefore(messages[i - 1]?.offset, messages[i]?.offset);
    let most = bigOffset(messages.at(-1)?.offset);
    if (!isInOrder) {
      const least = Array.from(messages, (message) => bigOffset(message?.offset));
      for (let i = least.length - 2; i >= 0; i--) {
        if (least[i] > most) most = least[i];
        if (least[i] > least[i + 1]) least[i] = least[i + 1];
      }
      this.least = least;
    }
    [this.first, this.next] = [this.from(0), most + 1n];
  }

  /** Where to start, so as to read this message and all after it. */
  from(index: number): bigint {
    return this.least?.[index] ?? bigOffset(this.messages[index]?.offset);
  }

  countBelow(offset: bigint): number {
    let count = 0;
    while (count < this.messages.length && this.from(count) < offset) count++;
    return count;
  }
}

function timestampOf({ timestamp }: StreamMessage): number {
  const isPlain = typeof timestamp === 'string' ? timestamp !== '' : typeof timestamp !== 'object';
  const time = isPlain || types.isDate(timestamp) ? Number(timestamp) : NaN;
  // Kafka gives -1 for none.
  return time !== -1 && Math.abs(time) <= MAX_TIME ? time : NaN;
}

export class MessageReader {
  readonly events: Events;
  private text = Buffer.alloc(0);
  /** For each message that is read: where it ends in the text, its place in the batch, and its timestamp. */
  private ends = new Uint32Array(0);
  private places = new Uint32Array(0);
  private timestamps = new Float64Array(0);
  private checked = 0;

  constructor(private readonly settings: Settings) {
    const layout = bareLayout('ndjson', { encodingName: 'UTF-8' }, settings);
    layout.unit = 'message';
    layout.lane.isMessages = true;
    // With no names to go by, so that the plan never depends on which message comes first.
    const plan = planFor('the stream', layout, settings, []);
    plan.lane.watched = [];
    this.events = new Events('the stream', layout, plan, settings);
  }

  /** Leaves the batch's rows in `events`. Gives how many were bad, and the first of those. */
  read(partition: number, messages: readonly StreamMessage[]): { badRows: number; firstBad: string | undefined } {
    const { events, settings } = this;
    const blame = (index: number, why: string): string =>
      `partition ${partition}, offset ${messages[index].offset}: ${why}`;
    const { count, timeless } = this.join(messages, blame);
    const { text, places, timestamps } = this;
    const { failure, firstBadRow, badRows } = events.read(text, this.ends.subarray(0, count));
    const explain = (problem: Problem): string => {
      const index = places[problem.line ?? 0];
      return problem.line === undefined ? problem.message : blame(index, reasonOf(problem, messages[index]));
    };
    if (this.text.length > KEPT_BYTES) this.text = Buffer.alloc(0);
    const noTime = timeless
      .slice(0, 1)
      .map((index) =>
        blame(index, `${describe(messages[index].timestamp)} is not a timestamp; give time to read one from the value`),
      );
    const isTimelessFirst = timeless.length > 0 && (failure === undefined || timeless[0] < places[failure.line ?? 0]);
    if (isTimelessFirst && !settings.skipBadRows) throw badInput(`${noTime[0]}; see skipBadRows`);
    if (failure !== undefined)
      throw coded(failure.code, explain(failure) + (failure.isSkippable ? '; see skipBadRows' : ''));
    if (events.total > 2 * this.checked) this.checkNames(messages);
    if (settings.time === undefined)
      for (let row = 0; row < events.count; row++) events.times[row] = timestamps[events.messages[row]];
    if (count < messages.length)
      for (let row = 0; row < events.count; row++) events.messages[row] = places[events.messages[row]];
    return { badRows: badRows + timeless.length, firstBad: (firstBadRow && explain(firstBadRow)) ?? noTime[0] };
  }

  /** Puts the values end to end, with a byte between. */
  private join(
    messages: readonly StreamMessage[],
    blame: (index: number, why: string) => string,
  ): { count: number; timeless: number[] } {
    if (messages.length > this.ends.length) {
      [this.ends, this.places] = [new Uint32Array(messages.length), new Uint32Array(messages.length)];
      this.timestamps = new Float64Array(messages.length);
    }
    const { ends, places, timestamps } = this;
    const needsTimestamps = this.settings.time === undefined;
    const timeless: number[] = [];
    let [count, at] = [0, 0];
    for (let i = 0; i < messages.length; i++) {
      const message = messages[i];
      const { value } = message;
      if (value === null || (value === undefined && 'value' in message)) continue;
      if (!(value instanceof Uint8Array) && typeof value !== 'string' && !types.isUint8Array(value))
        throw invalidValue(blame(i, 'its value'), 'the bytes or the text of some JSON, or null', value);
      if (needsTimestamps) timestamps[count] = timestampOf(message);
      if (needsTimestamps && Number.isNaN(timestamps[count])) {
        timeless.push(i);
        continue;
      }
      const size = typeof value === 'string' ? Buffer.byteLength(value) : value.length || checkBytes('', value).length;
      if (at + size >= this.text.length) this.grow(at + size + 1);
      if (typeof value === 'string') this.text.write(value, at);
      else this.text.set(value, at);
      [ends[count], places[count]] = [at + size, i];
      at += size + 1;
      count++;
    }
    return { count, timeless };
  }

  private grow(size: number): void {
    if (size > MOST_BATCH_BYTES) throw coded('ERR_NUNIQ_LIMIT', 'a batch is more than 1 GiB; give it in several calls');
    const larger = Buffer.allocUnsafeSlow(Math.min(2 * size, MOST_BATCH_BYTES));
    larger.set(this.text);
    this.text = larger;
  }

  /** A name that is only spelt otherwise would count nothing, while the offsets moved on. */
  private checkNames(messages: readonly StreamMessage[]): void {
    const { events, settings } = this;
    const { sighted } = events.checkTimes();
    const lacking = events.plan.needs.filter(({ id }) => !sighted.includes(id ?? ''));
    if (lacking.length > 0) {
      const texts = messages.slice(0, SAMPLED_MESSAGES).map(({ value }) => String(Buffer.from(value ?? '')));
      const names = pathsOf(texts.map(parsed));
      events.plan.offered = names;
      for (const { wanted } of settings.skipBadRows ? [] : lacking) {
        const near = names[matchesOf(wanted, names)[0]] ?? wanted;
        if (near !== wanted) throw badInput(`no message has had ${describe(wanted)}; did you mean ${describe(near)}?`);
      }
    }
    this.checked = events.total;
  }
}

function reasonOf({ message, fault }: Problem, { value }: StreamMessage): string {
  const reason = message.replace(/^the line/, 'the message');
  if (fault === 'time') return `${reason}; see timeFormat`;
  const isFramed = fault === 'syntax' && typeof value === 'object' && value?.[0] === 0 && value.length > 5;
  return isFramed ? `${reason}; if it starts with a schema registry's header, give value.subarray(5)` : reason;
}

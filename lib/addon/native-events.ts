// What native/binding/scan/events.cc exports.
import type { NativeMemory } from './memory.js';
import type { ReadingPlan } from './native-plan.js';
import type { InputResult, Problem, Query } from './native-scan.js';

export interface EventsHandle {
  readonly events: unique symbol;
}

/** Its lines count from the start of what was just read. */
export interface EventsRead {
  /** Good ones, whether or not they passed the filters. After a failure, those before it. */
  rows: number;
  badRows: number;
  firstBadRow?: Problem;
  failure?: Problem;
}

export interface EventCalls {
  eventsOpen(query: Query, plan: ReadingPlan): EventsHandle;
  /** `ends` are those of messages, each of which has a byte to spare after it; or whether a text ends with these bytes. */
  eventsRead(events: EventsHandle, query: Query, bytes: Uint8Array, ends: Uint32Array | boolean): EventsRead;
  /** For each row: its time or NaN, the message that it is of, and whether it has anything to count. */
  eventsDescribe(events: EventsHandle, times: Float64Array, messages: Uint32Array, counts: Uint8Array): void;
  /** Counts the rows, each in the map at its ticket, or in none for -1. */
  eventsInsert(events: EventsHandle, maps: NativeMemory[], tickets: Int32Array): void;
  /** Of all that has been read. */
  eventsResult(events: EventsHandle): InputResult;
}

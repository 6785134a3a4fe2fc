// The staging of keyed adds. A few stages at a time each borrow a batch.

import type { NativeMemory } from '../addon/memory.js';
import { native } from '../addon/native.js';
import type { SketchParameters } from '../addon/parameters.js';
import { coded, messageOf } from '../errors.js';
import { isLatin1, MAX_ENTRIES, ValueBatch } from '../ingest/batch.js';
import { soon } from '../ingest/timing.js';

const MAX_KEY_TEXT = 32768;
const MAX_BATCHES = 16;

export const NOT_STAGED = -1;

/** A map, as far as the stage needs to know it. */
export interface Target extends NativeMemory {
  /** Its position among a batch's maps, while it has entries there. */
  ticket: number;
}

class KeyedBatch {
  readonly values = new ValueBatch(MAX_ENTRIES);
  readonly keyLengths = new Int32Array(MAX_ENTRIES);
  readonly tickets = new Uint32Array(MAX_ENTRIES);
  readonly maps: Target[] = [];
  /** In a new object for each batch, like the values' text. */
  keys = { text: '' };
  owner: KeyedStage | undefined = undefined;

  /** Of the value that was just pushed. */
  note(map: Target, key: string): void {
    const { values, keys } = this;
    if (map.ticket === NOT_STAGED) map.ticket = this.maps.push(map) - 1;
    keys.text += key;
    this.keyLengths[values.count - 1] = key.length;
    this.tickets[values.count - 1] = map.ticket;
    if (keys.text.length > MAX_KEY_TEXT) values.checkpoint = 0;
  }
}

const batches: KeyedBatch[] = [];
let nextToEvict = 0;

const releaseSoon = soon(() => {
  for (const { owner } of batches) owner?.release();
});

function freeBatch(): KeyedBatch {
  const free = batches.find(({ owner }) => owner === undefined);
  if (free !== undefined) return free;
  if (batches.length < MAX_BATCHES) return batches[batches.push(new KeyedBatch()) - 1];
  const evicted = batches[nextToEvict++ % MAX_BATCHES];
  evicted.owner?.release();
  return evicted;
}

/** A map has one to itself. A window's steps share one, so that events out of order still fill whole batches. */
export class KeyedStage {
  private batch: KeyedBatch | undefined = undefined;
  /** A failed flush may be another stage's doing or a timer's, so it waits for this one's next call. */
  failure: Error | undefined = undefined;

  constructor(private readonly parameters: SketchParameters) {}

  add(map: Target, key: string, value: unknown): void {
    if (this.batch?.values.pushShortString(value)) {
      this.batch.note(map, key);
      return;
    }
    const batch = this.batchWithRoom();
    batch.values.push(this.parameters, value);
    batch.note(map, key);
  }

  addHash(map: Target, key: string, hash: bigint): void {
    const batch = this.batchWithRoom();
    batch.values.pushHash(hash);
    batch.note(map, key);
  }

  settle(): void {
    this.release();
    this.report();
  }

  release(): void {
    if (this.batch === undefined) return;
    this.flush(this.batch);
    this.batch.owner = undefined;
    this.batch = undefined;
  }

  private batchWithRoom(): KeyedBatch {
    const batch = this.batch ?? this.borrow();
    if (batch.values.hasRoom()) return batch;
    releaseSoon();
    if (batch.values.isDue()) {
      this.flush(batch);
      this.report();
    }
    return batch;
  }

  private borrow(): KeyedBatch {
    this.report();
    this.batch = freeBatch();
    this.batch.owner = this;
    releaseSoon();
    return this.batch;
  }

  private flush(batch: KeyedBatch): void {
    const { values, maps } = batch;
    const keys = batch.keys.text;
    const { count } = values;
    values.hash(this.parameters);
    values.first = 0;
    batch.keys = { text: '' };
    try {
      native.mapInsert(maps, batch.tickets, count, batch.keyLengths, values.slots, keys, keys.length, isLatin1(keys));
    } catch (error) {
      // Retrying would fail again, and lock the caller out of the map's checkpoint.
      const message = `${messageOf(error)}. Some of the last ${count} adds were not counted; adding them again is safe`;
      this.failure = coded('ERR_NUNIQ_LIMIT', message, RangeError, error);
    }
    for (let map = maps.pop(); map !== undefined; map = maps.pop()) map.ticket = NOT_STAGED;
  }

  private report(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw failure;
  }
}

import { SETTING_NAMES } from '../addon/parameters.js';
import { checkOptions } from '../checks.js';
import { badOption, coded, invalidOption, invalidValue, messageOf } from '../errors.js';
import { checkKey, MapState } from '../map/map-state.js';
import { handleOnMap } from '../map/sketch-map.js';
import { sketchOf, topOf, unionOf } from '../map/stack.js';
import { FULL_PART_BYTES } from '../rollup/parts/part-writer.js';
import { isS3Url, pathOf } from '../scan/input/remote/urls.js';
import { settingsOf } from '../scan/query/settings.js';
import { showAs } from '../sketch/showing.js';
import type { Key } from '../types.js';
import { Counting, type Sink, TIMING_NAMES } from './counting.js';
import { ENOUGH_ROWS } from './events.js';
import { RollUpSink } from './into.js';
import { MessageReader, Offsets } from './messages.js';
import { checkPartition } from './partitions.js';
import type { Closed, ClosedFor, PartitionOffset, StreamCounterOptions, StreamKeys, StreamMessage } from './types.js';

const QUESTION_NAMES = [
  'by',
  'where',
  'unnest',
  'integers',
  'asText',
  'nulls',
  'trim',
  'ignoreCase',
  'timeZone',
  'timeFormat',
];
const SCAN_NAMES = [...QUESTION_NAMES, 'skipBadRows', 's3', ...SETTING_NAMES];
const MOST_WARNINGS = 100;
const GATHER_MS = 60_000;

/**
 * Counts the distinct values in JSON messages, by windows of event time. Each partition has its own clock, and `offsets`
 * says what is safe to commit, so a crash or a rebalance loses nothing.
 * @example
 * const counter = new StreamCounter({ column: 'user', by: 'page', time: 'ts', windowMs: 60_000, into: 'minutes/' });
 * counter.assign([0, 1]);
 * await counter.addBatch(0, [{ offset: '7', value: '{"ts":"2026-01-05T09:00Z","page":"/","user":"ann"}' }]);
 * console.log(counter.offsets); // [ { partition: 0, offset: '7' } ]
 */
export class StreamCounter<By extends StreamKeys = undefined> {
  readonly #reader: MessageReader;
  readonly #counting: Counting;
  readonly #hasKeys: boolean;
  readonly #warnings = new Set<string>();
  /** Until its folder has been found fit. */
  #unchecked: RollUpSink | undefined;
  #isAssigned = false;
  #isInOnClose = false;
  #badRows = 0;

  static {
    showAs(StreamCounter.prototype, ({ offsets, ahead, badRows }) => ({ offsets, ahead, badRows }));
  }

  constructor(options: StreamCounterOptions<By>) {
    checkOptions(options, ['column', 'time', ...TIMING_NAMES, 'partitions', 'onClose', 'into', ...SCAN_NAMES]);
    const { column, time, partitions, onClose, into } = options;
    if (column === undefined) throw badOption("say what to count, as in column: 'user'");
    if (onClose !== undefined && typeof onClose !== 'function')
      throw invalidOption('onClose', 'a function', onClose, TypeError);
    const asked = Object.fromEntries(Object.entries(options).filter(([name]) => SCAN_NAMES.includes(name)));
    if (Array.isArray(asked.by) && asked.by.length === 0) asked.by = undefined;
    const settings = settingsOf({ ...asked, columns: [column] }, { stream: { time } });
    const warn = (warning: string): void => this.#warn(warning);
    const writer = into === undefined ? undefined : new RollUpSink(into, options, settings, warn);
    if (options.s3 !== undefined && !isS3Url(pathOf(into ?? ''))) throw badOption('s3 is for an into in s3://');
    const sink: Sink = {
      bytesAtOnce: onClose === undefined ? FULL_PART_BYTES : 0,
      gatherMs: GATHER_MS,
      take: async (windows) => {
        if (writer !== undefined) await writer.write(windows);
        if (onClose !== undefined) await this.#callOnClose(onClose, windows[0]);
      },
    };
    this.#reader = new MessageReader(settings);
    this.#counting = new Counting(options, settings, (writer ?? onClose) && sink, (error) =>
      warn(`a window could not be handed over, and will be tried again: ${messageOf(error)}`),
    );
    this.#hasKeys = settings.by.length > 0;
    this.#unchecked = writer;
    if (partitions !== undefined) this.assign(partitions);
  }

  /** For each assigned partition that has had a message: its earliest one that is in a window not yet handed over, or else its next. */
  get offsets(): PartitionOffset[] {
    return this.#counting.partitions.offsets();
  }

  /** Always 0, as a late event's window is handed over again. */
  get dropped(): number {
    return this.#counting.clock.dropped;
  }

  /** How many events were more than `maxAheadMs` past the wall clock, and so were not counted. */
  get ahead(): number {
    return this.#counting.clock.ahead;
  }

  /** How many bad messages `skipBadRows` has skipped. */
  get badRows(): number {
    return this.#badRows;
  }

  /** Each is also given to `process.emitWarning`, once. */
  get warnings(): string[] {
    return [...this.#warnings];
  }

  /**
   * Counts one partition's next messages, and waits until the windows that have closed are handed over. A bad message
   * rejects the batch, and then none of it is counted. Calls for different partitions may overlap.
   */
  async addBatch(partition: number, messages: readonly StreamMessage[]): Promise<void> {
    const [counting, id] = [this.#counting, checkPartition(partition)];
    this.#checkNotInOnClose('addBatch');
    if (!Array.isArray(messages)) throw invalidValue('messages', 'an array', messages);
    if (this.#isAssigned && counting.partitions.get(id) === undefined)
      throw invalidValue(
        'the partition',
        `one of those assigned, [${counting.partitions.ids.join(', ')}]`,
        id,
        RangeError,
      );
    if (messages.length > 0) this.#count(id, messages);
    const { events } = this.#reader;
    if (events.hasGrown && (events.total >= ENOUGH_ROWS || counting.windows.steps.size > 1)) this.#review();
    await counting.handOver();
    if (this.#unchecked === undefined) return;
    await this.#unchecked.check();
    this.#unchecked = undefined;
  }

  /** Says which partitions this consumer now reads: all of them, and not only the new ones. Call it after each rebalance. */
  assign(partitions: readonly number[]): void {
    if (!Array.isArray(partitions)) throw invalidValue('partitions', 'an array of numbers', partitions);
    this.#counting.partitions.assign(Array.from(partitions, checkPartition));
    this.#isAssigned = true;
    this.#counting.wakeIn(0);
  }

  /** Hands over the open windows too, so that `offsets` covers every message. One that then gets more events comes again. */
  async flush(): Promise<void> {
    this.#checkNotInOnClose('flush');
    this.#review();
    await this.#counting.flush();
  }

  /** The number of distinct values in the window that ends with the latest event: under a key, or with none in all. */
  estimate(key?: Key): number {
    if (key === undefined && this.#hasKeys) return handleOnMap(unionOf(this.#maps())).toSketch().estimate();
    if (key !== undefined) this.#checkHasKeys('a key');
    const text = checkKey(key ?? '');
    return sketchOf(this.#maps(), text)?.estimate() ?? 0;
  }

  /** The keys with the most distinct values in that window, largest first. */
  top(count: number): { key: string; estimate: number }[] {
    this.#checkHasKeys('top');
    return topOf(this.#maps(), count);
  }

  #count(id: number, messages: readonly StreamMessage[]): void {
    const [counting, reader, offsets] = [this.#counting, this.#reader, new Offsets(messages)];
    // A client may deliver messages again. Counting them twice is harmless, but they are not bad or ahead twice.
    const repeated = counting.partitions.get(id)?.countRepeated(offsets) ?? 0;
    const badBefore = repeated > 0 && this.#badRows > 0 ? reader.read(id, messages.slice(0, repeated)).badRows : 0;
    const { badRows, firstBad } = reader.read(id, messages);
    counting.checkRoom(counting.partitions.get(id), reader.events);

    const partition = counting.partitions.join(id);
    partition.beginBatch(offsets);
    counting.add(partition, reader.events, offsets, repeated);
    if (this.#badRows === 0 && firstBad !== undefined)
      this.#warn(`skipped a bad message, and counts any more in badRows: ${firstBad}`);
    this.#badRows += badRows - badBefore;
  }

  #callOnClose(onClose: (window: ClosedFor<By>) => unknown, { groups, ...times }: Closed): unknown {
    const window = this.#hasKeys ? { ...times, groups } : { ...times, sketch: groups.toSketch() };
    this.#isInOnClose = true;
    try {
      return onClose(window as ClosedFor<By>);
    } finally {
      this.#isInOnClose = false;
    }
  }

  #checkNotInOnClose(method: string): void {
    if (this.#isInOnClose)
      throw coded('ERR_NUNIQ_INVALID_VALUE', `${method} waits for onClose, so onClose cannot call it`);
  }

  #checkHasKeys(what: string): void {
    if (!this.#hasKeys) throw coded('ERR_NUNIQ_INVALID_VALUE', `${what} is for a counter that has by`, TypeError);
  }

  #maps(): MapState[] {
    const { windows } = this.#counting;
    const maps = windows.current();
    return maps.length > 0 ? maps : [new MapState(windows.parts.parameters)];
  }

  #review(): void {
    for (const warning of this.#reader.events.review()) this.#warn(warning);
  }

  #warn(warning: string): void {
    if (this.#warnings.has(warning) || this.#warnings.size === MOST_WARNINGS) return;
    this.#warnings.add(warning);
    process.emitWarning(warning, 'NuniqWarning');
  }
}

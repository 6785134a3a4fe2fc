// What native/binding/scan exports.
import type { ErrorCode } from '../types.js';
import type { Dialect, ReadingPlan } from './native-plan.js';

export interface Test {
  relation: number;
  operands: string[];
  /** The set that it is one of the conditions of. It then drops no row, and its verdict is part of the row's key. */
  set?: number;
}

export interface Zone {
  name: string;
  /** One for all its names. */
  id: string;
  /** From `at` on, it is `offset` seconds ahead of UTC. UTC itself has none. */
  changes: { at: number; offset: number }[];
}

/** Selects the keys whose part at this position passes the test. */
export interface KeyWatch extends Test {
  part: number;
}

/** The number of an input's rows under one key. */
export interface KeyRows {
  key: string;
  rows: number;
}

/** What an input holds of one period. */
export interface PeriodStatistics {
  period: string;
  rows: number;
  /** The least and the greatest time. Rows of sketches, and rows with no time, have neither. */
  firstMs?: number | undefined;
  lastMs?: number | undefined;
  /** False if all the times are bare dates. */
  hasTimeOfDay: boolean;
}

export interface Query {
  parameters: Uint8Array;
  isGrouped: boolean;
  isUnion: boolean;
  /** The hash of the system whose sketches a union's are. */
  from: number | undefined;
  integers: boolean;
  nulls: string[];
  skipBadRows: boolean;
  notesPeriods: boolean;
  keyWatches: KeyWatch[];
  lowerCase: [number, string][];
  maxGroups: number;
  salt: number;
  timeFormat: string | undefined;
  zone: Zone | undefined;
  /** For a zone that a filter names. */
  findZone(name: string, from: number, to: number): Zone | undefined;
  tests: Test[];
}

export interface Pace {
  lanes: number;
  reportsProgress: boolean;
  blockBytes?: number | undefined;
}

/** An object that holds an array of any length. native/scan/codecs/stream_decoder.h has the details. */
export interface Wrapper {
  array: string;
  names: string[];
  doubtful: string[];
  arounds: Uint8Array[];
  givesAround: boolean;
  wholeBytes: number | undefined;
}

/** How stored bytes become the text that readers take. */
export interface Decoding {
  compression?: number;
  /** What a zip file's directory says of its member's text. */
  crc?: number;
  size?: number;
  /** Puts each row of JSON on a line of its own. */
  splitsJson?: boolean;
  wrapper?: Wrapper;
}

export interface FileRange {
  path: string;
  start: number;
  end: number;
  endsFile: boolean;
  /** If the file starts otherwise when a lane opens it, another has taken its place. */
  firstBytes: Uint8Array;
  /** With one, `start` is in its text, and `storedFrom` and `end` are in the file. */
  decoding?: Decoding | undefined;
  storedFrom?: number;
  /** Then `start` and `end` are of row groups. */
  footer?: ParquetFile['footer'];
}

/** Row groups of a file that lanes cannot open. */
export interface FedGroups {
  footer: ParquetFile['footer'];
  start: number;
  end: number;
}

export interface Span {
  start: number;
  end: number;
}

/** Memory for some spans of a file. */
export interface FetchedHandle {
  readonly fetched: unique symbol;
}

export interface Pipe {
  descriptor: number;
  /** From it already, and to be read first. */
  taken: Uint8Array;
}

/** What decides the text of a column's values. */
export interface ColumnType {
  /** In the plural, as in 'timestamps'. */
  kind: string;
  /** In bytes, or zero if that varies. */
  width: number;
  /** After the point. */
  digits: number;
  isZoned: boolean;
}

export interface ParquetFile {
  footer: { readonly footer: unique symbol };
  /** `unread` says what one is, if it cannot be read. A map is a list of `key` and `value`, which have its path. */
  leaves: (ColumnType & { name: string; isList: boolean; map?: string; unread?: string })[];
  /** Of each row group. */
  rows: number[];
  bytes: number[];
}

export interface HostPage {
  id: number;
  bytes: Buffer;
  size: number;
}

export interface StoredDamage {
  /** If it is cut off, only the end is missing, and `skipBadRows` may go on. If followed, no line is to blame. */
  kind: 'cut off' | 'damaged' | 'followed';
  message: string;
}

/** A file whose plan serves for others like it. */
export interface ModelPlan {
  plan: ReadingPlan;
  decoding: Decoding | undefined;
  /** All the text before the rows. */
  header: Uint8Array;
  /** Texts that would change the plan if they came near the start. */
  absent: string[];
  footer: ParquetFile['footer'] | undefined;
}

export interface ModelHandle {
  readonly model: unique symbol;
}

export interface DecoderHandle {
  readonly decoder: unique symbol;
}

export type Fault = 'other' | 'quote' | 'width' | 'encoding' | 'syntax' | 'time' | 'integer' | 'template';

type Noted = [count: number, firstLine: number];

export interface Problem {
  /** Line ends before it, unless no one row is to blame. */
  line?: number;
  code: ErrorCode;
  message: string;
  fault: Fault;
  isSkippable: boolean;
}

/** native/scan/rows/findings.h says what these mean. */
export type Topic =
  | 'whole'
  | 'pointedWhole'
  | 'fraction'
  | 'text'
  | 'bytes'
  | 'dateLike'
  | 'bracketed'
  | 'passed'
  | 'failed'
  | 'counted'
  | 'storedBucket'
  | 'storedZone'
  | 'valueType'
  | 'reached';

export interface Finding {
  topic: Topic;
  /** A test's position, or a column's id. */
  subject: number | string;
  count: number;
  texts: string[];
}

export interface InputResult {
  input: number;
  lines: number;
  rows: number;
  filteredRows: number;
  badRows: number;
  ragged?: Noted;
  repeatedHeader?: Noted;
  swallowedRows?: Noted;
  notArray?: Noted;
  lacksField?: Noted;
  findings: Finding[];
  /** These two are there only if the query notes periods. */
  periods?: PeriodStatistics[];
  watchedKeys?: KeyRows[];
  firstBadRow: Problem | undefined;
  failure: Problem | undefined;
  /** The ids of the NDJSON columns that were met, in that order. */
  sighted: string[];
  hasGrown: boolean;
  /** Its model, and so it was not read. */
  isUnlike?: true;
  damage: StoredDamage | undefined;
}

export interface LaneProgress {
  /** That lanes have read for themselves. */
  fileBytes: number;
  rows: number;
}

export interface ColumnResult {
  id: string;
  values: number;
  mapBytes: number;
  /** Of that map. */
  parameters: Buffer;
  stored?: Buffer;
}

export interface PreviewRow {
  /** None if a quote is bad. */
  cells: string[];
  /** Whether more text could change it. */
  isOpen?: true;
  start: number;
  /** Where the next row starts. */
  end: number;
  /** The lines that it starts and ends on, from 1. */
  line: number;
  lines: number;
}

export interface StoredPeriods {
  labels: readonly string[];
  bucket: string;
  zone: string;
}

export interface Refusal {
  refusal: string;
}

export interface ScanHandle {
  readonly scan: unique symbol;
}

export interface ScanCalls {
  scanOpen(plan: Query & Pace, wake: () => void): ScanHandle;
  scanAdd(scan: ScanHandle, input: number, plan: ReadingPlan, file: FileRange | FedGroups | Pipe | undefined): void;
  scanModel(scan: ScanHandle, model: ModelPlan): ModelHandle;
  modelClose(model: ModelHandle): void;
  /** With no plan it has the model's. */
  scanAddLike(
    scan: ScanHandle,
    input: number,
    model: ModelHandle,
    path: string,
    size: number,
    plan: ReadingPlan | undefined,
  ): void;
  scanFeed(scan: ScanHandle, input: number, bytes: Uint8Array): boolean;
  scanHasRoom(scan: ScanHandle, input: number): boolean;
  scanEnd(scan: ScanHandle, input: number, isComplete: boolean): void;
  /** None if the row group is ruled out. */
  scanChunksNeeded(scan: ScanHandle, input: number, rowGroup: number): Span[];
  /** The next `count` row groups. False if the input has failed. */
  scanFeedGroups(scan: ScanHandle, input: number, count: number, fetched: FetchedHandle): boolean;
  fetchedOpen(spans: Span[]): FetchedHandle;
  fetchedWrite(fetched: FetchedHandle, offset: number, bytes: Uint8Array): void;
  scanNews(scan: ScanHandle): {
    /** How many of an input's fed row groups are done with. */
    groupsRead: { input: number; count: number }[];
    /** Of bytes that were not fed with their row group. */
    reads: { id: number; input: number; offset: number; size: number }[];
    results: InputResult[];
    progress: LaneProgress[];
    fileBytes: number;
    pages: HostPage[];
    zones: { id: number; name: string; from: number; to: number }[];
  };
  /** With no bytes if they could not be decoded, or read. */
  scanAnswerBytes(scan: ScanHandle, id: number, bytes: Uint8Array): void;
  scanAnswerZone(scan: ScanHandle, id: number, zone: Zone | undefined): void;
  scanHold(scan: ScanHandle, keepsLoopAlive: boolean): void;
  scanFinish(scan: ScanHandle): Promise<ColumnResult[]>;
  scanTakeGroups(scan: ScanHandle, column: number, into: Uint8Array): Promise<void>;
  scanClose(scan: ScanHandle): Promise<void>;
  /** Throws whatever is wrong with the query. */
  mayPass(query: Query, cases: { test: number; text: string; bucket: number }[]): boolean[];
  /** Whether each passes one of the query's tests; or with none, its label in the bucket. */
  judgePeriods(
    query: Query,
    stored: StoredPeriods,
    asked: { column: string; bucket: number; test: number },
  ): (boolean | Refusal)[];
  judgePeriods(query: Query, stored: StoredPeriods, asked: { column: string; bucket: number }): (string | Refusal)[];
  /** Says which texts pass one of the query's tests. A text that cannot be compared does not. */
  passTexts(query: Query, test: number, texts: readonly string[]): boolean[];
  /** Lists the stored periods at which a comparison with this time can change its result, and their neighbours. */
  periodsAround(query: Query, time: string, comparedBucket: number, storedBucket: number): string[];
  /**
   * Gives each range's CRC-32, and the file's end if that came first; or undefined for a file that cannot be read.
   * The last `tailBytes` of a range are left out of the CRC, and returned as `tail`.
   */
  fileChecksums(
    ranges: (Span & { path: string })[],
    tailBytes: number,
  ): Promise<({ crc: number; end: number; tail?: Buffer } | undefined)[]>;
  parquetOpen(path: string, storedFrom: number, end: number, member: Decoding | undefined): Promise<ParquetFile>;
  /** How many of a file's last bytes hold its footer, going by the last 8. Zero if those are not Parquet's. */
  parquetTailBytes(tail: Uint8Array, size: number): number;
  parquetOpenTail(tail: Uint8Array, size: number): Promise<ParquetFile>;
  /** False unless it fills the output exactly. */
  decodeZstdPage(input: Uint8Array, output: Uint8Array): boolean;
  parquetClose(footer: ParquetFile['footer']): void;
  decoderOpen(decoding: Decoding): DecoderHandle;
  decoderStep(
    decoder: DecoderHandle,
    input: Uint8Array,
    output: Uint8Array,
    isLast: boolean,
  ): Promise<{ taken: number; given: number; damage: StoredDamage | undefined }>;
  decoderClose(decoder: DecoderHandle): void;
  wholeRecords(bytes: Uint8Array, dialect: Dialect): number;
  /** PreviewRows, as JSON. */
  previewCsv(bytes: Uint8Array, dialect: Dialect, maxRows: number): string;
}

// What native/binding exports. Arrays are passed, not looked up, because that is several times faster.

import type { HashName, SketchType, TimeBucket } from '../types.js';
import { loadAddon } from './load.js';
import type { NativeMemory } from './memory.js';
import type { EventCalls } from './native-events.js';
import type { ScanCalls } from './native-scan.js';

type PrivateBytes = Uint8Array;
type DenseBytes = Uint8Array | undefined;
/** A sketch's parameters, as native code holds them. */
type Packed = Uint8Array;

/** Strings end to end. */
type Joined = [text: string, length: number, isLatin1: boolean];

type OnSketch<Rest extends unknown[], Result = void> = (
  memory: NativeMemory,
  privateBytes: PrivateBytes,
  denseBytes: DenseBytes,
  ...rest: Rest
) => Result;
interface Printer {
  readonly printer: unique symbol;
}
type PageOfKeys = [privateBytes: PrivateBytes, printer: Printer, places: Uint32Array];

type OnMap<Rest extends unknown[], Result = void> = (
  memory: NativeMemory,
  privateBytes: PrivateBytes,
  ...rest: Rest
) => Result;

export type VennJob = [
  parts: DenseBytes[],
  regions: Float64Array,
  fit: Float64Array,
  isFitted: boolean,
  rule?: Uint8Array,
  confidence?: number,
  bounds?: Float64Array,
];

export type Content = 'sketch' | 'map' | 'window' | 'timed-window' | 'window-map';
export type Flags = Record<'sparse' | 'martingale' | 'compressed', boolean>;

export interface Unpacked {
  type: SketchType;
  precision: number;
  q: number;
  hash: HashName;
  seed: bigint;
  hashing: string;
  isForeign: boolean;
}

type Numbers<Name extends string> = Readonly<Record<Name, number>>;

interface Addon extends ScanCalls, EventCalls {
  kernel: string;

  sketchTypes: Numbers<SketchType>;
  hashes: Numbers<HashName>;
  methods: Numbers<string>;
  overlapMethods: Numbers<'ml' | 'inclusion-exclusion'>;
  contents: Numbers<Content>;
  formats: Numbers<'lines' | 'csv' | 'ndjson' | 'log' | 'parquet' | 'headedLog'>;
  compressions: Numbers<'none' | 'gzip' | 'zstd' | 'zipStored' | 'zipDeflated'>;
  surpluses: Numbers<'refused' | 'first' | 'last' | 'joined'>;
  buckets: Numbers<'none' | TimeBucket>;
  relations: Numbers<'eq' | 'not' | 'lt' | 'lte' | 'gt' | 'gte'>;
  lineSlots: Numbers<'keyPart' | 'estimate' | 'lower' | 'upper' | 'sketch'>;
  logFields: Numbers<string>;
  holdings: Numbers<'number' | 'word' | 'words' | 'request' | 'inQuotes' | 'quotable' | 'anything'>;
  portions: Numbers<
    'whole' | 'method' | 'target' | 'path' | 'protocol' | 'address' | 'port' | 'beforeSlash' | 'fromSlash' | 'inUtc'
  >;
  escapings: Numbers<'default' | 'json' | 'none'>;
  batchEntries: Numbers<'number' | 'word' | 'hash' | 'bytes'>;
  limits: Numbers<'minPrecision' | 'maxPrecision' | 'keyBytes' | 'recordBytes' | 'columns' | 'sets' | 'zoneYear'>;
  bytesOf: Numbers<'header' | 'parameters' | 'overlap'>;
  rings: Int32Array;
  setAlarm(rings: Int32Array): boolean;
  checkKeySize(bytes: number): void;
  checkRecordSize(bytes: number): void;
  checkColumnCount(count: number): void;

  packParameters(type: number, precision: number, q: number, hash: number, seed: bigint, into: Packed): void;
  unpackParameters(parameters: Packed): Unpacked;
  maxQ(hash: number, precision: number): number;
  qAt(parameters: Packed, precision: number): number;
  commonParameters(a: Packed, b: Packed, into: Packed): void;
  checkHashesLike(a: Packed, b: Packed): void;
  checkCanAbsorb(target: Packed, source: Packed): void;

  create(memory: NativeMemory, parameters: Packed, martingale: boolean): void;
  clone(into: NativeMemory, privateBytes: PrivateBytes, denseBytes: DenseBytes): void;
  fromRegisters(into: NativeMemory, parameters: Packed, registers: Uint8Array): void;
  hashBatch(
    count: number,
    first: number,
    entries: Int32Array,
    slots: BigUint64Array,
    parameters: Packed,
    bytes: Uint8Array | undefined,
    ...text: Joined
  ): void;
  hashOne(parameters: Packed, bytes: Uint8Array, slots: BigUint64Array, index: number): void;
  insert: OnSketch<[hashes: BigUint64Array, first: number, count: number]>;
  addNumbers: OnSketch<
    [numbers: NodeJS.TypedArray, asText: boolean, validity?: Uint8Array, firstBit?: number],
    boolean
  >;
  addHashes: OnSketch<[hashes: BigUint64Array | BigInt64Array]>;
  addLines: OnSketch<[bytes: Uint8Array]>;
  addPacked: OnSketch<[bytes: Uint8Array, offsets: NodeJS.TypedArray, validity?: Uint8Array, firstBit?: number]>;
  merge: OnSketch<[privateBytes: PrivateBytes, denseBytes: DenseBytes]>;
  mergeIfAlike: OnSketch<[stored: Uint8Array], boolean>;
  hasMartingale: OnSketch<[], boolean>;
  estimate: OnSketch<[method?: number], number>;
  bounds: OnSketch<[confidence: number], { lower: number; upper: number }>;
  relativeError(parameters: Packed): number;
  readRegisters(privateBytes: PrivateBytes, denseBytes: DenseBytes, parameters: Packed, into: Uint8Array): void;
  equals(
    privateBytes: PrivateBytes,
    denseBytes: DenseBytes,
    otherPrivateBytes: PrivateBytes,
    otherDenseBytes: DenseBytes,
  ): boolean;

  lend: OnSketch<[], number>;
  own: OnSketch<[]>;
  serialize: OnSketch<[], Buffer>;
  open(into: NativeMemory, stored: Uint8Array, inPlace: boolean, parameters: Packed): boolean;
  readHeader(stored: Uint8Array, content: number, parameters: Packed): Flags;
  /** Leaves its parameters in `into`, and gives what it says that it counted, or nothing. */
  openForeign(memory: NativeMemory, system: number, bytes: Uint8Array, into: Uint8Array): string;
  /** Of bytes as they are, or base64 or hex. Empty if it is none of those. */
  bytesOfCell(cell: Uint8Array): Buffer;
  systemOf(bytes: Uint8Array): HashName | undefined;
  claimedContent(start: Uint8Array): Content | undefined;
  claimsParameters(stored: Uint8Array, parameters: Packed): boolean;
  seal(stored: Uint8Array, content: number, parameters: Packed, isCompressed: boolean): void;
  compress: OnSketch<[], Buffer>;

  overlap(
    privateBytes: PrivateBytes,
    denseBytes: DenseBytes,
    otherPrivateBytes: PrivateBytes,
    otherDenseBytes: DenseBytes,
    method: number,
    confidence: number | undefined,
    into: Float64Array,
  ): void;
  overlapRow(parts: DenseBytes[], method: number, confidence: number | undefined, into: Float64Array): Promise<void>;
  venn(...job: VennJob): void;
  vennAsync(...job: VennJob): Promise<void>;

  mapCreate(memory: NativeMemory, parameters: Packed, salt: number): void;
  mapInsert(
    maps: NativeMemory[],
    targets: Uint32Array,
    count: number,
    keyLengths: Int32Array,
    hashes: BigUint64Array,
    ...keys: Joined
  ): void;
  /** It keeps its memory. */
  mapEmpty: OnMap<[], void>;
  mapSize: OnMap<[], number>;
  mapHas: OnMap<[key: string], boolean>;
  mapDelete: OnMap<[key: string], boolean>;
  mapEstimate: OnMap<[key: string], number>;
  mapGet: OnMap<[key: string, into: NativeMemory], boolean>;
  mapKeys: OnMap<[], string[]>;
  mapRank: OnMap<[places: Uint32Array, estimates: Float64Array, inKeyOrder: boolean]>;
  mapKeyAt: OnMap<[place: number], string>;
  mapMergePlaces: OnMap<[privateBytes: PrivateBytes, places: Uint32Array]>;
  mapMergeKey: OnMap<[key: string, privateBytes: PrivateBytes, sourceKey: string]>;
  mapMergeSketch: OnMap<[key: string, privateBytes: PrivateBytes, denseBytes: DenseBytes]>;
  mapMergeStored: OnMap<[stored: Uint8Array]>;
  mapMerge: OnMap<[privateBytes: PrivateBytes]>;
  mapSerialize: OnMap<[compress: boolean], Buffer>;
  mapUnion: OnMap<[into: NativeMemory]>;
  mapKeyBytes: OnMap<[], number>;

  /** A stencil is texts, and the numbers of the slots between them. */
  printerOpen(confidence: number, stencil: readonly (string | number)[]): Printer;
  printerClose(printer: Printer): void;
  printerDescribe(...args: [...PageOfKeys, withSketches: boolean, ends: Float64Array, bounds: Float64Array]): Buffer;
  printerStore(...args: [...PageOfKeys, ends: Float64Array]): Buffer;
  printerPrint(...args: [...PageOfKeys, estimates: Float64Array, most: number]): Buffer | undefined;

  stackSize(maps: PrivateBytes[]): number;
  stackGet(maps: PrivateBytes[], into: NativeMemory, key: string): boolean;
  stackTop(maps: PrivateBytes[], estimates: Float64Array): string[];
  stackUnite(maps: PrivateBytes[], into: NativeMemory): void;
}

export const native = loadAddon() as Addon;

export const namesOf = <Name extends string>(numbers: Numbers<Name>): Name[] => Object.keys(numbers) as Name[];

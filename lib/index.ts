import { native } from './addon/native.js';

export { dropFromRollUp, rollUp, scan } from './ask/scan.js';
export { SketchMap } from './map/sketch-map.js';
export { overlapMatrix, overlapMatrixAsync } from './overlap/matrix.js';
export {
  type Overlap,
  type OverlapOptions,
  type OverlapParts,
  overlap,
} from './overlap/overlap.js';
export { type Cohort, type RetentionOptions, retention, retentionAsync } from './overlap/retention.js';
export { SimilarityIndex, type SimilarityMatch, type SimilarityOptions } from './overlap/similarity-index.js';
export { type Venn, type VennRegion, type VennRule, venn, vennAsync } from './overlap/venn.js';
export type { DropOptions, DropResult } from './rollup/drop.js';
export type { RollUpOptions, RollUpResult } from './rollup/run/types.js';
export type { S3Credentials, S3Options } from './scan/input/remote/access.js';
export type {
  ColumnGroups,
  ColumnSketch,
  ScanFilter,
  ScanInput,
  ScanKey,
  ScanOptions,
  ScanProgress,
  ScanResult,
} from './scan/query/types.js';
export { type AnySketch, fromBuffer } from './sketch/any-sketch.js';
export { HyperLogLog } from './sketch/hyperloglog.js';
export type { HyperLogLogOptions, UltraLogLogOptions } from './sketch/options.js';
export type { Offsets, Sketch, SketchOrBytes } from './sketch/sketch.js';
export { UltraLogLog } from './sketch/ultraloglog.js';
export { union } from './sketch/union.js';
export type {
  AddOptions,
  Bounds,
  ErrorCode,
  HashName,
  Key,
  SketchSettings,
  SketchSystem,
  SketchType,
  StoredBytes,
  StoreOptions,
  TimeBucket,
  Value,
} from './types.js';
export type { ClosingOptions } from './window/clock.js';
export { type ClosedWindow, SlidingWindow, type SlidingWindowOptions } from './window/sliding-window.js';
export { type ClosedGroups, WindowMap, type WindowMapOptions } from './window/window-map.js';

/** The name of the kernels in use, such as `'avx2'`. The NUNIQ_KERNEL environment variable forces one. */
export const kernel: string = native.kernel;

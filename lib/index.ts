import { native } from './native.js';

export {
  type Overlap,
  type OverlapOptions,
  type OverlapParts,
  overlap,
  overlapMatrix,
  overlapMatrixAsync,
} from './overlap.js';
export { scan } from './scan/scan.js';
export type { ColumnGroups, ColumnSketch, ScanInput, ScanOptions, ScanProgress, ScanResult } from './scan/types.js';
export { SimilarityIndex, type SimilarityMatch, type SimilarityOptions } from './similarity-index.js';
export type { Offsets, Sketch, SketchOrBytes } from './sketch.js';
export { SketchMap } from './sketch-map.js';
export {
  type AnySketch,
  fromBuffer,
  HyperLogLog,
  type HyperLogLogOptions,
  UltraLogLog,
  type UltraLogLogOptions,
} from './sketch-types.js';
export { SlidingWindow, type SlidingWindowOptions } from './sliding-window.js';
export type { Bounds, ErrorCode, HashName, SketchSettings, SketchType, Value } from './types.js';
export { union } from './union.js';

/** The name of the kernels in use, such as `'avx2'`. The NUNIQ_KERNEL environment variable forces one. */
export const kernel: string = native.kernel;

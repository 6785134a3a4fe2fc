// The overlap of all pairs of many sketches.
import { checkHeapRoom } from '../addon/memory.js';
import { native } from '../addon/native.js';
import { checkIterable, checkSignal } from '../checks.js';
import { coded } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { type SketchOrBytes, stateToRead } from '../sketch/sketch.js';
import type { SketchState } from '../sketch/sketch-state.js';
import {
  DOUBLES_PER_RESULT,
  type Overlap,
  type OverlapOptions,
  type Request,
  requestOf,
  resultAt,
  scratch,
  solve,
} from './overlap.js';

/** @internal */
export const MAX_MATRIX_SIZE = 4096;
// What V8 takes for a result, with each number boxed.
const CELL_BYTES = 160;
const CELL_BYTES_WITH_BOUNDS = 620;
// Short jobs, so that an abort or an exit never waits long.
const PAIRS_PER_JOB = 64;

// Copies, so that the caller may go on changing the sketches, or reuse a buffer.
function snapshot(
  sketches: Iterable<SketchOrBytes> | SketchMap,
  { confidence }: Request,
): { states: SketchState[]; matrix: Overlap[][] } {
  const states: SketchState[] = [];
  for (const sketch of sketches instanceof SketchMap ? sketches.values() : checkIterable('sketches', sketches)) {
    if (states.length === MAX_MATRIX_SIZE) {
      throw coded(
        'ERR_NUNIQ_LIMIT',
        `a matrix takes at most ${MAX_MATRIX_SIZE} sketches; for more, use a SimilarityIndex`,
      );
    }
    const state = stateToRead('each sketch', sketch).clone();
    states[0]?.parameters.checkSameHash(state.parameters);
    states.push(state);
  }
  const cellBytes = confidence === undefined ? CELL_BYTES : CELL_BYTES_WITH_BOUNDS;
  const what = `a matrix of ${states.length} sketches${confidence === undefined ? '' : ' with bounds'}`;
  checkHeapRoom(
    states.length ** 2 * cellBytes,
    what,
    'call overlap for the pairs that you need, or use a SimilarityIndex',
  );
  return { states, matrix: states.map(() => new Array(states.length)) };
}

/** All pairs: `matrix[i][j]` is `overlap(sketches[i], sketches[j])`. Those of a SketchMap are in the order of its `keys()`. */
export function overlapMatrix(
  sketches: Iterable<SketchOrBytes> | SketchMap,
  options: OverlapOptions = {},
): Overlap[][] {
  const request = requestOf(options);
  const { states, matrix } = snapshot(sketches, request);
  for (let i = 0; i < states.length; i++) {
    for (let j = i; j < states.length; j++) {
      solve(states[i], states[j], request);
      matrix[j][i] = resultAt(scratch, 0, request, true);
      matrix[i][j] = resultAt(scratch, 0, request);
    }
  }
  return matrix;
}

/** `overlapMatrix` on Node's thread pool, of the sketches as they are at the call. */
export async function overlapMatrixAsync(
  sketches: Iterable<SketchOrBytes> | SketchMap,
  options: OverlapOptions & { signal?: AbortSignal | undefined } = {},
): Promise<Overlap[][]> {
  const request = requestOf(options, 'signal');
  const signal = checkSignal(options.signal);
  const { states, matrix } = snapshot(sketches, request);
  let nextRow = 0;
  const solveRows = async (): Promise<void> => {
    const doubles = new Float64Array(PAIRS_PER_JOB * DOUBLES_PER_RESULT);
    for (let i = nextRow++; i < states.length; i = nextRow++) {
      for (let first = i; first < states.length; first += PAIRS_PER_JOB) {
        signal?.throwIfAborted();
        const others = states.slice(first, first + PAIRS_PER_JOB);
        const parts = [states[i], ...others].flatMap(({ privateBytes, denseBytes }) => [privateBytes, denseBytes]);
        await native.overlapRow(parts, request.method, request.confidence, doubles);
        for (let k = 0; k < others.length; k++) {
          matrix[first + k][i] = resultAt(doubles, k, request, true);
          matrix[i][first + k] = resultAt(doubles, k, request);
        }
      }
    }
  };
  // Two jobs at a time leave half of the default pool to the rest of the program.
  await Promise.all([solveRows(), solveRows()]);
  return matrix;
}

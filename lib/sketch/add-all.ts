// Chooses the fastest way in for each kind of collection.

import { types } from 'node:util';
import { native } from '../addon/native.js';
import { checkAttached, checkIterable } from '../checks.js';
import { atIndex } from '../errors.js';
import { rowsOf } from '../ingest/arrow-values.js';
import { isArrowVector, type Vector } from '../ingest/arrow-vector.js';
import { takesOnlyHashes } from '../ingest/batch.js';
import { spelt } from '../ingest/collections.js';
import { addInPlace } from './add-arrow.js';
import type { SketchState } from './sketch-state.js';

export function checkTakesValues(state: SketchState): SketchState {
  if (state.parameters.hash === 'external') throw takesOnlyHashes();
  return state;
}

function addEach(state: SketchState, values: Iterable<unknown>, asText: boolean, skipsNulls: boolean): void {
  let index = 0;
  try {
    if (Array.isArray(values) && !asText) {
      for (; index < values.length; index++) state.add(values[index]);
      return;
    }
    for (const value of values) {
      if (value !== null || !skipsNulls) state.add(asText ? spelt(value) : value);
      index++;
    }
  } catch (error) {
    throw atIndex(error, index);
  }
}

function addVector(state: SketchState, vector: Vector, asText: boolean): void {
  if (!addInPlace(state, vector, asText)) addEach(state, rowsOf(vector, asText), asText, true);
}

export function addAll(state: SketchState, values: Iterable<unknown>, asText: boolean): void {
  checkIterable('the values for addAll', values);
  checkTakesValues(state);
  if (
    types.isTypedArray(values) &&
    native.addNumbers(state.settled(), state.privateBytes, state.denseBytes, checkAttached(values), asText)
  )
    return;
  if (isArrowVector(values)) addVector(state, values, asText);
  else addEach(state, values, asText, false);
}

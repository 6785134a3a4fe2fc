// The steps that every import and export shares.

import { openStored } from '../addon/header.js';
import { NativeMemory } from '../addon/memory.js';
import { native } from '../addon/native.js';
import { inbox, SketchParameters } from '../addon/parameters.js';
import { steadyBytes } from '../checks.js';
import { codeOf, corrupt, incompatible } from '../errors.js';
import { type AnySketch, handleOn } from '../sketch/any-sketch.js';
import type { HyperLogLog } from '../sketch/hyperloglog.js';
import { type SketchOrBytes, stateToRead } from '../sketch/sketch.js';
import { SketchState } from '../sketch/sketch-state.js';
import type { HashName, SketchSystem } from '../types.js';

export function imported(system: string, parameters: SketchParameters, registers: Uint8Array): AnySketch {
  try {
    return handleOn(SketchState.fromRegisters(parameters, registers));
  } catch (error) {
    if (codeOf(error) !== 'ERR_NUNIQ_INVALID_VALUE') throw error;
    throw corrupt(`the ${system} sketch has a register with an impossible value`);
  }
}

/** `valueType` is what it says that it counted, or empty. */
export function openForeign(system: SketchSystem, bytes: Uint8Array): { sketch: HyperLogLog; valueType: string } {
  const memory = new NativeMemory();
  const valueType = native.openForeign(memory, native.hashes[system], bytes, inbox);
  const state = new SketchState(SketchParameters.received());
  [state.privateBytes, state.denseBytes] = [memory.privateBytes, memory.denseBytes];
  return { sketch: handleOn(state) as HyperLogLog, valueType };
}

/** Of bytes, or of their base64 or hex. */
export const bytesIn = (name: string, value: unknown): Buffer =>
  typeof value === 'string' ? native.bytesOfCell(Buffer.from(value)) : steadyBytes(name, value);

/** In order. Undefined if it has registers, and anything in them. */
export function tokensOf(state: SketchState): number[] | undefined {
  if (state.settled().denseBytes !== undefined) return state.estimate() === 0 ? [] : undefined;
  const { body } = openStored(state.recordedAs(state.parameters).serialize(), 'sketch');
  return Array.from({ length: body.length / 4 }, (_, i) => body.readUInt32LE(4 * i));
}

export function toExport(system: string, sketch: SketchOrBytes, hashes: HashName[]): SketchState {
  const state = stateToRead('sketch', sketch);
  if (hashes.includes(state.parameters.hash)) return state;
  throw incompatible(
    `${system} cannot use a sketch with hash ${state.parameters.hashing}; record the values with { hash: '${hashes[0]}' }`,
  );
}

export function misfit(system: string, needs: string, { precision, q }: SketchParameters): Error {
  return incompatible(`${system} needs ${needs}, and this sketch has precision ${precision} and q ${q}`);
}

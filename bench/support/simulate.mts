// Sketches of sets of any size, for experiments and statistical tests.
import { type AnySketch, HyperLogLog, type SketchType, UltraLogLog } from 'nuniq';
import type { Random } from './random.mts';

export interface Shape {
  sketch: SketchType;
  precision: number;
  q?: number | undefined;
}

/** Up to this many values a register, the Poisson model's noise in n would inflate the error. */
export const MOST_INSERTED = 60;

export function emptySketch({ sketch, precision, q }: Shape, martingale = false): AnySketch {
  return sketch === 'ull' ? new UltraLogLog({ precision, martingale }) : new HyperLogLog({ precision, q, martingale });
}

export function withRegisters({ sketch, q }: Shape, registers: Uint8Array): AnySketch {
  return sketch === 'ull' ? UltraLogLog.fromRegisters(registers) : HyperLogLog.fromRegisters(registers, { q });
}

const block = new Uint32Array(2 * 8192).map((_, i) => (i % 2 === 0 ? i / 2 : 0));
const integers = new BigUint64Array(block.buffer);

/** Adds exactly `count` new integers, through the real hash: runs of consecutive ones from random starts. */
export function addNew(sketch: AnySketch, count: number, random: Random): AnySketch {
  for (let left = count; left > 0; left -= integers.length) {
    const length = Math.min(left, integers.length);
    const [low, high] = [random.word() & -integers.length, random.word()];
    for (let i = 0; i < length; i++) {
      block[2 * i] = low + i;
      block[2 * i + 1] = high;
    }
    sketch.addAll(integers.subarray(0, length));
  }
  return sketch;
}

// Each (register, level) cell is hit independently, with probability 1 − exp(−n·2^−min(level, q)/m).
function drawRegisters({ sketch, precision, q = 64 - precision }: Shape, count: number, random: Random): Uint8Array {
  const registers = new Uint8Array(2 ** precision);
  // Up to q, both the chance that a level is empty and that all above it are.
  const empty = Float64Array.from({ length: q + 1 }, (_, level) => Math.exp((-count / registers.length) * 2 ** -level));
  const lowest = Math.max(
    0,
    empty.findLastIndex((chance) => chance < 2 ** -34),
  );
  const isHit = (level: number): number => Number(level >= 1 && random.uniform() > empty[level]);
  for (let i = 0; i < registers.length; i++) {
    const draw = random.uniform();
    let top = lowest;
    while (top <= q && draw > empty[top]) top++;
    registers[i] = sketch === 'hll' ? top : 4 * top + 2 * isHit(top - 1) + isHit(top - 2);
  }
  return registers;
}

export function simulate(shape: Shape, count: number, random: Random): AnySketch {
  if (count <= MOST_INSERTED * 2 ** shape.precision) return addNew(emptySketch(shape), count, random);
  return withRegisters(shape, drawRegisters(shape, count, random));
}

export type Parts = readonly [onlyA: number, onlyB: number, both: number];

export function simulatePair(shape: Shape, [onlyA, onlyB, both]: Parts, random: Random): [AnySketch, AnySketch] {
  const shared = simulate(shape, both, random);
  return [simulate(shape, onlyA, random).merge(shared), simulate(shape, onlyB, random).merge(shared)];
}

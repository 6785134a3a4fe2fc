// Work on whole arrays and sketches, beside the least that a plain loop must do.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { type AnySketch, overlap, SketchMap, type SketchType, union } from 'nuniq';
import { Random } from '../support/random.mts';
import { emptySketch, simulate, simulatePair } from '../support/simulate.mts';
import { times } from '../support/statistics.mts';
import { integers, uuids } from './data.mts';
import type { Case, Contest, Run } from './measure.mts';

const random = new Random(4);
const dense = (sketch: SketchType, precision = 14): ReturnType<typeof simulate> =>
  simulate({ sketch, precision }, 1e6, random);

const repeated =
  (count: number, run: Run): Run =>
  () => {
    for (let i = 0; i < count; i++) run();
  };

function besideReading(sketch: SketchType, precision = 14): Contest {
  const values = integers(2 ** 25);
  const bytes = Buffer.from(values.buffer);
  return {
    ours: () => emptySketch({ sketch, precision }).addAll(values).estimate(),
    theirs: () => bytes.indexOf(255) === -1,
    each: values.length,
    truth: values.length,
  };
}

function besideScalar(sketch: SketchType, count: number, precision = 14): Contest {
  const scalar = createRequire(import.meta.url)(resolve('bench/speed/scalar/build/Release/scalar.node'))[sketch];
  const [values, registers] = [integers(count), new Uint8Array(2 ** precision)];
  scalar(registers, values);
  if (Buffer.compare(registers, emptySketch({ sketch, precision }).addAll(values).registers()) !== 0) {
    throw new Error('the scalar baseline does other work');
  }
  const rounds = Math.ceil(2 ** 23 / count);
  return {
    ours: repeated(rounds, () => emptySketch({ sketch, precision }).addAll(values)),
    theirs: repeated(rounds, () => scalar(new Uint8Array(2 ** precision), values)),
    each: rounds * count,
  };
}

function merging(sketch: SketchType): Contest {
  const [a, b] = [dense(sketch), dense(sketch)];
  const [to, from] = [a.registers(), b.registers()];
  return { ours: repeated(20_000, () => a.merge(b)), theirs: repeated(20_000, () => to.set(from)), each: 20_000 };
}

function sumOf(registers: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < registers.length; i++) sum += registers[i];
  return sum;
}

function watching(sketch: SketchType): Contest {
  const [values, registers] = [uuids(200_000), dense(sketch).registers()];
  const ours = (): void => {
    const counter = emptySketch({ sketch, precision: 14 });
    for (let i = 0; i < values.length; i++) counter.add(values[i]).estimate();
  };
  return { ours, theirs: repeated(5000, () => sumOf(registers)), each: values.length, theirsEach: 5000 };
}

// The paper's statistic: each sketch's levels where it is below the other, above it, or equal.
function tallyFiveCounts(a: Uint8Array, b: Uint8Array): Int32Array {
  const counts = new Int32Array(5 * 64);
  for (let i = 0; i < a.length; i++) {
    const [x, y] = [a[i], b[i]];
    if (x === y) {
      counts[x]++;
    } else {
      const side = x < y ? 64 : 192;
      counts[side + x]++;
      counts[side + 64 + y]++;
    }
  }
  return counts;
}

// Several pairs in turn, because a branch predictor can learn one by heart.
function overlapping(sketch: SketchType): Contest {
  const pairs = times(20, () => simulatePair({ sketch, precision: 14 }, [1e6, 1e6, 1e6], random));
  const levels = pairs.map((pair) => pair.map((one) => (one.type === 'ull' ? one.toHyperLogLog() : one).registers()));
  return {
    ours: repeated(25, () => pairs.map(([a, b]) => overlap(a, b))),
    theirs: repeated(25, () => levels.map(([a, b]) => tallyFiveCounts(a, b))),
    each: 500,
  };
}

function lending(sketch: SketchType): Contest {
  const [large, small] = [dense(sketch, 20), dense(sketch, 10)];
  return { ours: repeated(1e5, () => large.toBuffer()), theirs: repeated(1e5, () => small.toBuffer()), each: 1e5 };
}

// An add between calls makes the sketch copy what it has lent, and checksum it again.
function lendingAfterAdds(sketch: SketchType): Contest {
  const [large, small] = [dense(sketch, 20), dense(sketch, 10)];
  let value = 0;
  return {
    ours: repeated(200, () => large.add(value++).toBuffer()),
    theirs: repeated(200, () => small.add(value++).toBuffer()),
    each: 200,
  };
}

function uniting(sketch: SketchType): Contest {
  const kinds = times(20, () => dense(sketch).toBuffer());
  const stored = times(10_000, (i) => Buffer.from(kinds[i % kinds.length]));
  const copy = Buffer.alloc(stored[0].length);
  const theirs = (): void => {
    for (const bytes of stored) copy.set(bytes);
  };
  return { ours: () => union(stored).estimate(), theirs, each: stored.length };
}

function mergingSparse(sketch: SketchType, intoMap: boolean): Contest {
  const one = simulate({ sketch, precision: 22 }, 260_000, random);
  const emptyMap = (): SketchMap => new SketchMap({ sketch, precision: 22 });
  const map = emptyMap().addSketch('k', one.toBuffer());
  const [bytes, mapBytes] = [one.toBuffer(), map.toBuffer()];
  if (intoMap) return { ours: () => emptyMap().merge(map), theirs: () => emptyMap().merge(mapBytes) };
  return { ours: () => union([one]), theirs: () => union([bytes]) };
}

function addingAsText(sketch: SketchType): Contest {
  const values = Int32Array.from({ length: 1e6 }, () => random.below(1e9));
  const empty = (): AnySketch => emptySketch({ sketch, precision: 14 });
  return {
    ours: () => empty().addAll(values, { asText: true }).estimate(),
    theirs: () => empty().addAll(Array.from(values, String)).estimate(),
    each: values.length,
    truth: values.length,
  };
}

const READING = 'only reading the 256 MB';
const SCALAR = 'scalar Algorithm 1 in C++';
const COPYING = 'copying the registers';

export const sketchCases: Case[] = [
  {
    work: '`addAll`, 2^25 integers',
    baseline: READING,
    target: { hll: 1 / 2.5, ull: 1 / 3.5 },
    prepare: (sketch) => besideReading(sketch),
  },
  {
    work: '`addAll`, 2^25 integers, avx2 kernel',
    baseline: READING,
    kernel: 'avx2',
    target: 1 / 2.5,
    prepare: (sketch) => besideReading(sketch),
  },
  ...[14, 16, 18, 20].map(
    (power): Case => ({
      work: `\`addAll\`, 2^${power} integers`,
      baseline: SCALAR,
      target: 1,
      prepare: (sketch) => besideScalar(sketch, 2 ** power),
    }),
  ),
  { work: '`addAll` with `asText`, a million integers', baseline: 'making strings first', prepare: addingAsText },
  ...['`union` of a sparse sketch', '`SketchMap.merge` of a sparse key'].map(
    (work, i): Case => ({
      work: `${work} with 260,000 values, precision 22`,
      baseline: 'the same from its bytes',
      target: 1 / 3,
      prepare: (sketch) => mergingSparse(sketch, i === 1),
    }),
  ),
  { work: '`merge`', baseline: COPYING, target: { hll: 1 / 5, ull: 1 / 10 }, prepare: merging },
  {
    work: '`add` then `estimate()`',
    baseline: 'a JS sum over the registers',
    target: 10,
    prepare: watching,
  },
  {
    work: '`overlap`',
    baseline: 'a JS tally of the five count vectors',
    target: { hll: 1.5, ull: 1 },
    prepare: overlapping,
  },
  {
    work: '`toBuffer` of an unchanged sketch, precision 20',
    baseline: 'the same at precision 10',
    target: 0.9,
    prepare: lending,
  },
  { work: '`add` then `toBuffer`, precision 20', baseline: 'the same at precision 10', prepare: lendingAfterAdds },
  ...[18, 22].map(
    (precision): Case => ({
      work: `\`addAll\`, 2^25 integers, precision ${precision}`,
      baseline: SCALAR,
      prepare: (sketch) => besideScalar(sketch, 2 ** 25, precision),
    }),
  ),
  { work: '`union` of 10,000 stored sketches', baseline: 'copying their bytes', prepare: uniting },
  ...['portable'].flatMap((kernel): Case[] => [
    {
      work: `\`addAll\`, 2^25 integers, ${kernel} kernel`,
      baseline: READING,
      kernel,
      prepare: (sketch) => besideReading(sketch),
    },
    {
      work: `\`addAll\`, 2^16 integers, ${kernel} kernel`,
      baseline: SCALAR,
      kernel,
      prepare: (sketch) => besideScalar(sketch, 2 ** 16),
    },
    { work: `\`merge\`, ${kernel} kernel`, baseline: COPYING, kernel, prepare: merging },
  ]),
];

import fc from 'fast-check';
import { fromBuffer, HyperLogLog, union } from 'nuniq';
import { describe, test } from 'vitest';
import { expectSame, ids, TYPES } from '../support';
import { hashOf } from '../support/model';

// Sizes fall on both sides of the switch to dense, which is at 16 to 256 tokens here.
const sets = fc
  .tuple(fc.oneof(fc.nat(20), fc.nat(300), fc.nat(5000)), fc.nat(300))
  .map(([count, first]) => ids(count, first));
const precisions = fc.integer({ min: 4, max: 11 });

const WAYS = [
  (sketch, values) => values.reduce((same, value) => same.add(value), sketch),
  (sketch, values) => sketch.addAll(values),
  (sketch, values) => sketch.addAll(new Set(values.map((value) => Buffer.from(value)))),
  (sketch, values) => sketch.addLines(Buffer.from(values.join('\r\n\n'))),
  (sketch, values) => values.reduce((same, value) => same.addHash(hashOf(value)), sketch),
  (sketch, values) => sketch.addHashes(BigUint64Array.from(values, (value) => hashOf(value))),
  (sketch, values) => {
    const offsets = [0];
    for (const value of values) offsets.push(offsets.at(-1) + value.length);
    return sketch.addPacked(Buffer.from(values.join('')), offsets);
  },
  (sketch, values) => sketch.merge(sketch.clone().clear().addAll(values).toBuffer()),
  (sketch, values) => fromBuffer(sketch.toBuffer(), { copy: false }).addAll(values),
  (sketch, values) => fromBuffer(sketch.addAll(values).toBuffer({ compress: true })),
];

describe.each(TYPES)('$sketch', ({ Sketch }) => {
  const of = (precision, ...values) => new Sketch({ precision }).addAll(values.flat());

  test('merge is commutative, associative and idempotent, and equals recording both', () => {
    fc.assert(
      fc.property(precisions, sets, sets, sets, (p, a, b, c) => {
        expectSame(of(p, a).merge(of(p, b)), of(p, b).merge(of(p, a)));
        expectSame(of(p, a).merge(of(p, b).merge(of(p, c))), of(p, a, b, c));
        expectSame(of(p, a).merge(of(p, b)).merge(of(p, c)), of(p, a, b, c));
        expectSame(of(p, a).merge(of(p, a)), of(p, a));
      }),
    );
  });

  test('reducing and uniting equal recording at the lowest precision', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(precisions, sets), { minLength: 1, maxLength: 4 }), (parts) => {
        const precision = Math.min(...parts.map(([p]) => p));
        const sketches = parts.map(([p, values]) => of(p, values));
        const expected = of(precision, ...parts.map(([, values]) => values));
        expectSame(union(sketches), expected);
        expectSame(union(sketches.toReversed().map((sketch) => sketch.toBuffer())), expected);
        expectSame(sketches[0].reduce({ precision }), of(precision, parts[0][1]));
      }),
      { numRuns: 300 },
    );
  });

  test('any mix of add methods, batch sizes and reads gives the same bytes', () => {
    const steps = fc.array(fc.tuple(fc.constantFrom(...WAYS), sets, fc.boolean()), { maxLength: 6 });
    fc.assert(
      fc.property(precisions, steps, (precision, plan) => {
        let sketch = new Sketch({ precision });
        for (const [way, values, read] of plan) {
          sketch = way(sketch, values);
          if (read) sketch.estimate();
        }
        const expected = of(precision, ...plan.map(([, values]) => values.toReversed()));
        expectSame(sketch, expected);
        return sketch.estimate() === fromBuffer(expected.toBuffer()).estimate();
      }),
      { numRuns: 200 },
    );
  });
});

test('reducing a HyperLogLog to any (p, q) that it can supply equals recording there', () => {
  fc.assert(
    fc.property(precisions, fc.nat(12), fc.nat(), fc.nat(), sets, (p, q, lessP, lessQ, values) => {
      const precision = 4 + (lessP % (p - 3));
      const lower = { precision, q: lessQ % (q + p - precision + 1) };
      expectSame(
        new HyperLogLog({ precision: p, q }).addAll(values).reduce(lower),
        new HyperLogLog(lower).addAll(values),
      );
    }),
    { numRuns: 500 },
  );
});

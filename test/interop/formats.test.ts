import fc from 'fast-check';
import { fromBuffer, HyperLogLog, overlap, UltraLogLog, union } from 'nuniq';
import * as interop from 'nuniq/interop';
import { describe, expect, test } from 'vitest';
import { expectNear, expectRefusal, expectSame, ids, range, readVectors } from '../support';

const { fromDataSketches, fromHash4j, fromPostgres, fromRedis, toDataSketches, toHash4j, toPostgres, toRedis } =
  interop;
const dataSketches = readVectors('datasketches').map((row) => ({ ...row, bytes: Buffer.from(row.base64, 'base64') }));

test.each(dataSketches)(
  'DataSketches: $type, $layout, $n of $input',
  ({ lgK, type, layout, input, first, n, bytes, compositeEstimate }) => {
    const values = (count) => (input === 'integer' ? range : ids)(count, Number(first));
    const ours = (count) => new HyperLogLog({ hash: 'datasketches', precision: Number(lgK) }).addAll(values(count));
    const theirs = fromDataSketches(bytes);
    expectSame(theirs.registers(), ours(Number(n)).registers());
    // Coupons are near-exact. On registers, two estimators differ by a fraction of their standard error.
    const hasRegisters = bytes[0] === 10;
    if (hasRegisters) expectNear(theirs.estimate('ml'), Number(compositeEstimate), 0.4 * theirs.relativeError);
    else expectNear(theirs.estimate(), Number(compositeEstimate), 1e-4);
    const exported = toDataSketches(theirs);
    expectSame(fromDataSketches(exported).registers(), theirs.registers());
    // In register mode, all after the martingale estimate is the same as DataSketches writes.
    if (type === 'HLL_8' && hasRegisters)
      expect(exported.subarray(16).toString('hex')).toBe(bytes.subarray(16).toString('hex'));
    // So is a compact list or set, but for the order of its coupons.
    if (type === 'HLL_8' && layout === 'compact' && !hasRegisters) {
      const parts = (all) => [
        all.toString('hex', 0, 4 * all[0]),
        all
          .toString('hex', 4 * all[0])
          .match(/.{8}/g)
          ?.sort(),
      ];
      expect(parts(exported)).toEqual(parts(bytes));
    }
    expect(exported[5] & 8, 'the compact flag').toBe(hasRegisters ? 0 : 8);
    expectSame(theirs.addAll(values(Number(n) + 500)).registers(), ours(Number(n) + 500).registers());
  },
);

test('DataSketches gets a list, a set or registers, as it would have itself', () => {
  for (const [precision, count, mode, lgArr] of [
    [21, 7, 0, 3],
    [4, 7, 0, 3],
    [7, 8, 2, 0],
    [8, 8, 1, 5],
    [8, 24, 1, 5],
    [8, 25, 2, 0],
    [21, 25, 1, 6],
    [12, 384, 1, 9],
    [12, 385, 2, 0],
  ]) {
    const sketch = new HyperLogLog({ hash: 'datasketches', precision }).addAll(ids(count));
    const bytes = toDataSketches(sketch);
    expect([bytes[7] & 3, bytes[4], bytes.length]).toEqual([
      mode,
      lgArr,
      [8 + 4 * count, 12 + 4 * count, 40 + 2 ** precision][mode],
    ]);
    if (mode < 2) expectSame(fromDataSketches(bytes), sketch);
  }
});

test.each(['redis', 'postgres', 'datasketches', 'bigquery', 'trino'])(
  "hash '%s' gives one result on every path",
  (hash) => {
    const make = (options) => new HyperLogLog({ hash, ...options });
    expectSame(make().addLines(Buffer.from(ids(9000).join('\n'))), make().addAll(ids(9000)));
    for (const Type of [Int32Array, Float64Array])
      expectSame(make().addAll(Type.from(range(9000, -50))), make().addAll(range(9000, -50)));
    expectSame(make().addAll(BigInt64Array.of(-1n, 5n)), make().add(-1n).add(5));
    expectSame(make().addAll(ids(9000)).reduce({ precision: 8 }), make({ precision: 8 }).addAll(ids(9000)));
    expectNear(overlap(make().addAll(ids(9000)), make().addAll(ids(9000, 3000))).intersection, 6000, 0.08);
  },
);

test('different hashes refuse to combine, and both are named', () => {
  const [redis, postgres] = ['redis', 'postgres'].map((hash) => new HyperLogLog({ hash }).add('a'));
  for (const combine of [(a, b) => a.merge(b), (a, b) => union([a, b]), overlap]) {
    expectRefusal(() => combine(redis, postgres), 'INCOMPATIBLE', /'redis' and 'postgres'/);
  }
  expectRefusal(() => new UltraLogLog({ hash: 'redis' }), 'INVALID_OPTION');
});

test('an export that does not fit is refused', () => {
  for (const write of [toRedis, toPostgres, toDataSketches])
    expectRefusal(() => write(new UltraLogLog()), 'INCOMPATIBLE', /'xxh3'/);
  expectRefusal(() => toHash4j(new HyperLogLog({ hash: 'redis' })), 'INCOMPATIBLE', /'redis'/);
  expectRefusal(() => toHash4j(new HyperLogLog({ q: 20 })), 'INCOMPATIBLE', /q 20/);
  expectRefusal(() => toRedis(new HyperLogLog({ hash: 'redis', precision: 12 })), 'INCOMPATIBLE', /precision 14/);
  expectRefusal(() => toPostgres(new HyperLogLog({ hash: 'postgres', q: 20 })), 'INCOMPATIBLE');
  expectRefusal(() => toPostgres(new HyperLogLog({ hash: 'postgres' }), { regwidth: 4 }), 'INCOMPATIBLE');
  expectRefusal(() => toDataSketches(new HyperLogLog({ hash: 'datasketches', precision: 22 })), 'INCOMPATIBLE');
  expectRefusal(() => fromRedis('HYLL'), 'INVALID_VALUE', /getBuffer/);
});

describe('damaged bytes give a coded error, or a sketch that works', () => {
  const samples = (write, options) =>
    [0, 3, 200, 9000].map((count) => write(new HyperLogLog(options).addAll(ids(count))));
  const explicit = Buffer.from('128b7f00000000000008010000000000100002', 'hex');

  test.each([
    ['Redis', fromRedis, samples(toRedis, { hash: 'redis' })],
    ['PostgreSQL', fromPostgres, [explicit, ...samples(toPostgres, { hash: 'postgres' })]],
    [
      'BigQuery',
      interop.fromBigQuery,
      samples((one) => interop.toBigQuery(one, { type: 'bytes' }), { hash: 'bigquery' }),
    ],
    ['Trino', interop.fromTrino, samples(interop.toTrino, { hash: 'trino' })],
    ['DataSketches', fromDataSketches, dataSketches.map(({ bytes }) => bytes)],
    [
      'hash4j HyperLogLog',
      (bytes) => fromHash4j(bytes, { sketch: 'hll', hash: 'xxh3' }),
      samples(toHash4j, { precision: 5 }),
    ],
    [
      'hash4j UltraLogLog',
      (bytes) => fromHash4j(bytes, { sketch: 'ull', hash: 'xxh3' }),
      [toHash4j(new UltraLogLog({ precision: 5 }).addAll(ids(99)))],
    ],
  ])('%s', (_, read, seeds) => {
    const edits = fc.array(fc.tuple(fc.oneof(fc.nat(40), fc.nat()), fc.nat(255)), { maxLength: 3 });
    const outcomes = { opened: 0, refused: 0 };
    fc.assert(
      fc.property(fc.constantFrom(...seeds), edits, fc.option(fc.nat(), { freq: 2 }), (seed, changes, length) => {
        const bytes = Buffer.alloc(length === null ? seed.length : length % (seed.length + 9));
        seed.copy(bytes);
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        try {
          read(bytes);
        } catch (error) {
          outcomes.refused++;
          return /^ERR_NUNIQ_(CORRUPT|UNSUPPORTED_VERSION)$/.test(error.code);
        }
        outcomes.opened++;
        const sketch = read(bytes).add('more');
        return sketch.estimate() > 0 && overlap(sketch, fromBuffer(sketch.toBuffer())).jaccard === 1;
      }),
      { numRuns: 3000 },
    );
    expect(Math.min(outcomes.opened, outcomes.refused)).toBeGreaterThan(100);
  });
});

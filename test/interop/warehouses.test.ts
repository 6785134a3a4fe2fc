import { HyperLogLog, overlap, SketchMap, union, venn } from 'nuniq';
import { fromBigQuery, fromTrino, toBigQuery, toTrino } from 'nuniq/interop';
import { expect, test } from 'vitest';
import { expectNear, expectRefusal, expectSame, ids, range, readVectors, sha } from '../support';

const VALUES = { integers: range, strings: ids, long: (count) => ids(count).map((id, i) => id + 'é'.repeat(i % 80)) };
const READERS = { bigquery: fromBigQuery, trino: fromTrino };
const of = (hash, values, precision) => new HyperLogLog({ hash, precision }).addAll(values);
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const viaBigQuery = (sketch) => fromBigQuery(toBigQuery(sketch, { type: 'string' }));

test.each(readVectors('warehouses'))('$system, precision $precision, $n $input', (row) => {
  const { system, input, base64, registersSha } = row;
  const [bytes, count, precision] = [Buffer.from(base64, 'base64'), Number(row.n), Number(row.precision)];
  const [theirs, ours] = [READERS[system](bytes), of(system, VALUES[input](count), precision)];
  expect([sha(theirs.registers()), sha(ours.registers())]).toEqual([registersSha, registersSha]);
  expectSame(READERS[system](base64), theirs);
  expectNear(
    theirs.estimate() + 1,
    Number(row.theirEstimate) + 1,
    count <= 2 ** precision / 8 ? 0.012 : 2 * ours.relativeError,
  );
  expectNear(union([theirs, ours]).estimate() + 1, ours.estimate() + 1, precision > 4 ? 0.3 * ours.relativeError : 0.5);
  expectNear(overlap(theirs, ours).jaccard, count > 0 ? 1 : overlap(ours, ours).jaccard, 1e-3);

  const exported =
    system === 'trino' ? toTrino(ours) : toBigQuery(ours, { type: input === 'integers' ? 'int64' : 'string' });
  expect(sha(READERS[system](exported).registers())).toBe(registersSha);
  // Where both chose one form, all but BigQuery's number of values added is as they wrote it.
  const isSparse = (all) => (system === 'trino' ? all[0] === 2 : all.length < 2 ** precision);
  const state = (all) => all.toString('hex', system === 'trino' ? 0 : all.indexOf(hex('18 02 20')));
  if (isSparse(exported) === isSparse(bytes)) expect(state(exported)).toBe(state(bytes));
  if (count <= 2 ** precision / 8) expect([isSparse(exported), isSparse(bytes)]).toEqual([true, true]);
});

test.each([10, 13, 15, 19, 20, 21, 24])(
  'at precision %d, a small BigQuery sketch is ours, however it was made',
  (precision) => {
    const values = ids(Math.min(2 ** precision / 8, 20_000));
    const ours = of('bigquery', values, precision);
    // It keeps one of two entries that start alike, where we keep both.
    expectNear(viaBigQuery(ours).estimate(), ours.estimate(), 0.001);
    expect(viaBigQuery(ours).toBuffer().length).toBeLessThan(40 + 4 * values.length);
    expectSame(
      toBigQuery(viaBigQuery(ours), { type: 'bytes' }).subarray(6),
      toBigQuery(ours, { type: 'bytes' }).subarray(6),
    );
    expectSame(of('bigquery', values, 24).reduce({ precision }), ours);
    const map = (p) =>
      new SketchMap({ hash: 'bigquery', precision: p }).addAll(
        values.map(() => 'k'),
        values,
      );
    expectSame(new SketchMap({ hash: 'bigquery', precision }).merge(map(24)).get('k'), ours);
    expectSame(map(precision).get('k'), ours);
  },
);

test("small BigQuery sketches' bounds hold, though their entries collide", () => {
  let [size, shared, only] = [0, 0, 0];
  const holds = ({ lower, upper }, truth) => lower <= truth && truth <= upper;
  for (const trial of range(300)) {
    const [a, b] = [0, 3000].map((first) => viaBigQuery(of('bigquery', range(4000, 1e4 * trial + first))));
    size += holds(a.bounds(), 4000);
    shared += holds(overlap(a, b, { confidence: 0.95 }).bounds.intersection, 1000);
    only += holds(
      venn([a, b]).bounds(([x, y]) => x && !y),
      3000,
    );
  }
  expect(Math.min(size, shared, only)).toBeGreaterThan(273);
});

test('forms that only other writers choose', () => {
  const registerOf = (sketch) => [...sketch.registers().entries()].filter(([, value]) => value > 0);
  // Precision 10 with sparse precisions 12 and 25, and fields that are unknown; then with no sparse form at all.
  expect(registerOf(fromBigQuery(hex('0870 1002 1802 2004 8207 0c 1002 180a 200c 3204 05 bd8104 4801')))).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(registerOf(fromBigQuery(hex('0870 1001 1802 8207 0b 1001 180a 2019 3203 818002')))).toEqual([[1, 15]]);
  expect(fromBigQuery(hex('0870 1000 1802 200b 8207 02 1818')).estimate()).toBe(0);
  // The old dense form, with an overflow and without.
  const nibbles = `f1${'00'.repeat(7)}`;
  expect([
    ...fromTrino(hex(`01 04 02 ${nibbles} 0000 05`))
      .registers()
      .subarray(0, 3),
  ]).toEqual([22, 3, 2]);
  expect(fromTrino(hex(`01 04 02 ${nibbles} ffff 00`)).registers()[0]).toBe(17);
  const overflowing = HyperLogLog.fromRegisters([40, 17, 18, ...Array(13).fill(2)], { hash: 'trino' });
  expect(toTrino(overflowing)).toEqual(hex(`03 04 02 fff0${'00'.repeat(6)} 0200 0000 0200 17 01`));
  expectSame(fromTrino(toTrino(overflowing)), overflowing);
});

test.each([
  ['bigquery', ''],
  ['bigquery', '0870 1001 1801 8207 04 180a 200f'],
  ['bigquery', '0870 1001 1802 8207 04 1819 2019'],
  ['bigquery', '0870 1001 1802 8207 ffffffff0f'],
  ['bigquery', '0870 1001 1802 8207 05 1818 2a01 01'],
  ['bigquery', '0870 1001 1802 8207 0d 10ffffffff0f 1818 2019 3201 01'],
  ['bigquery', '0870 1002 1802 8207 0a 1002 180a 200f 3202 0100'],
  ['bigquery', '0870 1001 1802 8207 09 1001 180a 200f 3201 20'],
  ['bigquery', '0870 1001 1802 8207 0b 1001 180a 200f 3203 bf8004'],
  ['trino', ''],
  ['trino', '02 11 0000'],
  ['trino', '02 0c ffff'],
  ['trino', '02 0c 0100 27000000'],
  ['trino', '02 0c 0200 80000000 40000000'],
  ['trino', `03 04 3c ${'f0'.repeat(8)} 0000`],
  ['trino', `03 04 00 ${'f0'.repeat(8)} 0100 1000 01`],
  ['trino', `03 04 00 ${'f0'.repeat(8)} 0000 00`],
])('%s: %s is corrupt', (system, text) => {
  expectRefusal(() => READERS[system](hex(text)), 'CORRUPT');
});

test('an export that they could not read is refused', () => {
  expectRefusal(() => toBigQuery(of('bigquery', [1])), 'INVALID_OPTION', /type must be one of/);
  expectRefusal(() => toBigQuery(of('bigquery', [1], 9), { type: 'int64' }), 'INCOMPATIBLE', /10 to 24/);
  expectRefusal(() => toBigQuery(of('trino', [1]), { type: 'int64' }), 'INCOMPATIBLE', /'trino'/);
  expectRefusal(() => of('bigquery', [1], 25), 'INVALID_OPTION', /at most 24/);
  expectRefusal(() => toTrino(of('trino', [1], 17)), 'INCOMPATIBLE', /up to 16/);
  expectRefusal(() => toTrino(new HyperLogLog({ hash: 'trino', q: 20 })), 'INCOMPATIBLE', /q 20/);
});

// The intersection of two imported sketches, beside what their own systems' users work out.
import { HyperLogLog, overlap, union } from 'nuniq';
import { fromBigQuery, fromTrino, toBigQuery, toTrino } from 'nuniq/interop';
import { Random } from '../support/random.mts';
import { percent, publish, table } from '../support/report.mts';
import { addNew, type Parts } from '../support/simulate.mts';
import { rootMeanSquare, times } from '../support/statistics.mts';

const TRIALS = 300;
const CASES: Parts[] = [
  [500_000, 500_000, 500_000],
  [900_000, 900_000, 100_000],
  [990_000, 990_000, 10_000],
  [1_000_000, 10_000, 10_000],
  [1_000_000, 1000, 1000],
  [900, 900, 100],
];

const ROUND_TRIPS = {
  bigquery: (sketch: HyperLogLog) => fromBigQuery(toBigQuery(sketch, { type: 'int64' })),
  trino: (sketch: HyperLogLog) => fromTrino(toTrino(sketch)),
};

function errorsOf(hash: keyof typeof ROUND_TRIPS, parts: Parts, random: Random): string[] {
  const trials = times(TRIALS, () => {
    const [onlyA, onlyB, both] = parts.map((count) => addNew(new HyperLogLog({ hash }), count, random) as HyperLogLog);
    const [a, b] = [onlyA, onlyB].map((only) => ROUND_TRIPS[hash](only.merge(both)));
    return [Math.max(0, a.estimate() + b.estimate() - union([a, b]).estimate()), overlap(a, b).intersection];
  });
  return [0, 1].map((i) => percent(rootMeanSquare(trials.map((trial) => trial[i] / parts[2] - 1))));
}

export function reportWarehouses(): void {
  const rows = CASES.map((parts, i) => [
    parts.map((count) => count.toLocaleString('en')).join(' / '),
    ...errorsOf('bigquery', parts, new Random(i)),
    ...errorsOf('trino', parts, new Random(i)),
  ]);
  const heading = [
    'Only A / only B / both',
    'BigQuery: inclusion-exclusion',
    '`overlap`',
    'Trino: inclusion-exclusion',
    '`overlap`',
  ];
  publish('set-operations.md', 'warehouses', table(heading, rows));
}

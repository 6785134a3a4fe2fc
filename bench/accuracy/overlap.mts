// Two sketches: the paper's table, error against Jaccard, and how well the bounds hold.
import * as Plot from '@observablehq/plot';
import { jointCoverage, jointError, PAPER_COLUMNS, PAPER_SHAPE, partsOfRow } from '../support/experiments.mts';
import { Random } from '../support/random.mts';
import { percent, publish, savePlot, table } from '../support/report.mts';
import type { Parts } from '../support/simulate.mts';
import { readVectors } from '../support/vectors.mts';

const PAGE = 'joint-cases.md';
const show = (parts: Parts): string => parts.map((count) => count.toLocaleString('en')).join(' / ');

export function reportPaperTable(): void {
  const ratios: number[] = [];
  const rows = readVectors('joint-rmse-table').map((row) => {
    const { ml, ie } = jointError(PAPER_SHAPE, partsOfRow(row), 1000, new Random(Number(row.case)));
    const own = Object.entries(PAPER_COLUMNS).map(
      ([part, column]) => ml[part as keyof typeof ml] / Number(row[`mlRmse${column}`]),
    );
    ratios.push(...own);
    return [
      row.case,
      show(partsOfRow(row)),
      percent(ie.intersection, 2),
      percent(ml.intersection, 2),
      ...own.map((ratio) => ratio.toFixed(2)),
    ];
  });
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
  const heading = [
    'Case',
    'Only A / only B / both',
    'Inclusion-exclusion',
    'Joint ML',
    'Only A',
    'Only B',
    'Both',
    'Union',
  ];
  publish(
    PAGE,
    'paper',
    `Over all ${ratios.length} figures, nuniq's error is ${least.toFixed(2)} to ${most.toFixed(2)} times the paper's.\n\n${table(heading, rows)}`,
  );
  if (most > 1.12) throw new Error("the joint error is more than 12 % above the paper's");
}

export function drawErrorByJaccard(): void {
  const names = ['UltraLogLog, joint ML', 'HyperLogLog, incl.-excl.', 'HyperLogLog, joint ML', 'Theta (calculated)'];
  const points = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9].flatMap((jaccard, i) => {
    const parts: Parts = [1e9 * (1 - jaccard), 1e9 * (1 - jaccard), 2e9 * jaccard];
    const [ull, hll] = (['ull', 'hll'] as const).map((sketch) =>
      jointError({ sketch, precision: 14 }, parts, 800, new Random(i)),
    );
    // It keeps 2^14 / 8 hashes of each set, and this many of those are shared.
    const theta = 1 / Math.sqrt((2048 * parts[2]) / (parts[0] + parts[2]));
    return [ull.ml.intersection, hll.ie.intersection, hll.ml.intersection, theta].map((error, k) => ({
      jaccard,
      error: 100 * error,
      name: names[k],
    }));
  });
  savePlot('overlap', names, {
    marginLeft: 56,
    marginBottom: 44,
    height: 420,
    x: {
      type: 'log',
      grid: true,
      label: 'Jaccard index',
      ticks: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.9],
      tickFormat: String,
    },
    y: {
      type: 'log',
      grid: true,
      label: 'RMSE of the intersection, %',
      labelAnchor: 'center',
      ticks: [1, 3, 10, 30, 100, 300],
      tickFormat: String,
    },
    marks: [Plot.frame(), Plot.line(points, { x: 'jaccard', y: 'error', stroke: 'name', marker: true })],
  });
}

export function reportJointBounds(): void {
  const cases: Parts[] = [
    [1e7, 1e7, 1e7],
    [1e7, 1e7, 1e5],
    [1e7, 1e7, 1e4],
    [1e7, 1e7, 0],
    [1e7, 0, 1e6],
    [1e7, 1e3, 1e7],
    [1e9, 1e6, 1e6],
    [1e6, 100, 100],
    [2000, 2000, 50],
    [100, 100, 100],
  ];
  const rows = cases.map((parts, i) => [
    show(parts),
    ...(['hll', 'ull'] as const).map((sketch) =>
      percent(Math.min(...Object.values(jointCoverage({ sketch, precision: 12 }, parts, 3000, new Random(i))))),
    ),
  ]);
  publish(PAGE, 'bounds', table(['Only A / only B / both', 'HyperLogLog', 'UltraLogLog'], rows));
}

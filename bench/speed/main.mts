// `npm run bench` runs every case and rewrites docs/performance.md. With a pattern, it only prints those that match.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { buildSync } from 'esbuild';
import { kernel, type SketchType } from 'nuniq';
import { percent, publish, savePlot, table } from '../support/report.mts';
import { CASES } from './cases.mts';
import { growthTable } from './growth.mts';
import type { Case, Outcome, Side } from './measure.mts';

type Result = Case & Record<SketchType, Outcome>;

const NAMES = { hll: 'HyperLogLog', ull: 'UltraLogLog' } as const;
const TYPES = ['hll', 'ull'] as const;
// It makes every Node process parse certificates at start-up, which is no part of either side.
delete process.env.NODE_EXTRA_CA_CERTS;

const pattern = process.argv[2];
const folder = mkdtempSync(join(tmpdir(), 'nuniq-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

// Cases run in plain Node, because JS loops over typed arrays are twice as slow under tsx's loader.
const RUNNER = 'build/bench-case.mjs';
buildSync({
  entryPoints: ['bench/speed/run-case.mts'],
  outfile: RUNNER,
  bundle: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
});

function run(benchmark: Case, sketch: SketchType): Outcome | null {
  const env = { ...process.env, ...(benchmark.kernel && { NUNIQ_KERNEL: benchmark.kernel }) };
  if (spawnSync(process.execPath, ['-e', "require('nuniq')"], { env }).status !== 0) return null;
  const args = ['--expose-gc', RUNNER, String(CASES.indexOf(benchmark)), sketch, folder];
  return JSON.parse(execFileSync(process.execPath, args, { env, encoding: 'utf8' }));
}

const digits = (value: number): string => String(Number(value.toPrecision(value < 10 ? 2 : 3)));

function showSide({ nanoseconds, error }: Side): string {
  const scale = Math.min(3, Math.max(0, Math.floor(Math.log10(nanoseconds) / 3)));
  const time = `${digits(nanoseconds / 1000 ** scale)} ${['ns', 'µs', 'ms', 's'][scale]}`;
  return error === undefined ? time : `${time}, error ${percent(Math.abs(error))}`;
}

const showRatio = (ratio: number): string => (ratio >= 0.85 ? `${digits(ratio)} ×` : `1/${digits(1 / ratio)}`);

const targetOf = ({ target }: Case, sketch: SketchType): number =>
  typeof target === 'object' ? target[sketch] : (target ?? 0);

function rowOf(result: Result): string[] {
  const ours = TYPES.map((sketch) => {
    const { ratio, ours: side } = result[sketch];
    return `**${showRatio(ratio)}**${ratio < targetOf(result, sketch) ? ' (missed)' : ''} (${showSide(side)})`;
  });
  const targets = [...new Set(TYPES.map((sketch) => showRatio(targetOf(result, sketch))))].join(', ');
  return [
    result.work,
    `${result.baseline} (${showSide(result.hll.theirs)})`,
    ...ours,
    ...(result.target ? [targets] : []),
  ];
}

function machine(): string {
  const versions = ['hyperlolo', 'hyperloglog-lite', '@duckdb/node-api', 'ioredis'].map(
    (name) => `${name} ${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`,
  );
  const redis = /v=(\S+)/.exec(String(spawnSync('redis-server', ['--version']).stdout));
  return (
    `${cpus()[0].model.trim()}, ${cpus().length} cores, ${process.platform}-${process.arch}, the ${kernel} kernel, Node ${process.version}.\n` +
    `Peers: ${[...versions, ...(redis ? [`Redis ${redis[1]}`] : [])].join(', ')}.`
  );
}

function drawChart(results: Result[]): void {
  const dots = results.flatMap((result) =>
    TYPES.map((sketch) => ({
      label: `${result.work} / ${result.baseline}`.replaceAll('`', ''),
      ratio: result[sketch].ratio,
      name: NAMES[sketch],
    })),
  );
  savePlot('speed', Object.values(NAMES), {
    marginLeft: 440,
    marginBottom: 44,
    height: 110 + 12 * dots.length,
    x: {
      type: 'log',
      grid: true,
      label: "Speed, as a multiple of the baseline's",
      ticks: [0.5, 1, 2, 5, 10, 20, 50],
      tickFormat: String,
      nice: false,
      inset: 12,
    },
    y: { label: null, grid: true, domain: dots.map(({ label }) => label) },
    marks: [Plot.ruleX([1]), Plot.dot(dots, { x: 'ratio', y: 'label', stroke: 'name', r: 5, strokeWidth: 2 })],
  });
}

const results: Result[] = [];
for (const benchmark of CASES.filter(({ work, baseline }) => new RegExp(pattern ?? '').test(`${work} ${baseline}`))) {
  const [hll, ull] = TYPES.map((sketch) => run(benchmark, sketch));
  if (hll && ull) results.push({ ...benchmark, hll, ull });
  console.error(
    hll && ull
      ? rowOf({ ...benchmark, hll, ull }).join(' | ')
      : `${benchmark.work} | ${benchmark.baseline} | cannot run here`,
  );
}
if (pattern === undefined) {
  const [targets, others] = ['targets', 'others'].map((name) => results.filter((result) => result.table === name));
  const heading = ['Work', 'Baseline', ...Object.values(NAMES)];
  publish('performance.md', 'machine', machine());
  publish('performance.md', 'targets', table([...heading, 'Target'], targets.map(rowOf)));
  publish('performance.md', 'others', table(heading, others.map(rowOf)));
  publish('performance.md', 'growth', growthTable(folder));
  drawChart(targets);
}

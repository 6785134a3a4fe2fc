// `npm run bench` runs every case and rewrites docs/performance.md. Tables' names choose some of them.
// Any other argument is a pattern, and only prints the cases that match.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { buildSync } from 'esbuild';
import { kernel, type SketchType } from 'nuniq';
import { percent, publish, savePlot, table } from '../support/report.mts';
import { CASES, TABLES } from './cases.mts';
import { delayTable } from './delay.mts';
import { RACES, type Race, type RaceOutcome } from './engines.mts';
import { growthTable } from './growth.mts';
import type { Case, Outcome, Side } from './measure.mts';
import { CHDB, fetchChdb } from './peers.mts';
import type { RemoteOutcome } from './remote.mts';

type Result = Case & Record<SketchType, Outcome>;

const TYPES = ['hll', 'ull'] as const;
// It makes every Node process parse certificates at start-up, which is no part of either side.
delete process.env.NODE_EXTRA_CA_CERTS;

const folder = mkdtempSync(join(tmpdir(), 'nuniq-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

// Cases run in plain Node, because JS loops over typed arrays are twice as slow under tsx's loader.
function bundled(name: string): string {
  const outfile = `build/bench-${name}.mjs`;
  buildSync({
    entryPoints: [`bench/speed/${name}.mts`],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  return outfile;
}
const RUNNER = bundled('run-case');

function run(benchmark: Case, sketch: SketchType): Outcome | null {
  const env = { ...process.env, ...(benchmark.kernel && { NUNIQ_KERNEL: benchmark.kernel }) };
  if (spawnSync(process.execPath, ['-e', "require('nuniq')"], { env }).status !== 0) return null;
  const args = ['--expose-gc', RUNNER, String(CASES.indexOf(benchmark)), sketch, folder];
  return JSON.parse(execFileSync(process.execPath, args, { env, encoding: 'utf8' }));
}

const digits = (value: number): string => String(Number(value.toPrecision(value < 10 ? 2 : 3)));

function showTime({ nanoseconds }: Side): string {
  const scale = Math.min(3, Math.max(0, Math.floor(Math.log10(nanoseconds) / 3)));
  return `${digits(nanoseconds / 1000 ** scale)} ${['ns', 'µs', 'ms', 's'][scale]}`;
}

function showRatio(ratio: number): string {
  if (Math.abs(Math.log(ratio)) < 0.05) return 'is as fast';
  return ratio > 1 ? `is **${digits(ratio)} times as fast**` : `takes ${digits(1 / ratio)} times as long`;
}

const HEADING = ['Work', 'HyperLogLog', 'UltraLogLog', 'Beside', 'Its time', 'UltraLogLog…'];

function rowOf({ work, baseline, hll, ull }: Result): string[] {
  return [work, showTime(hll.ours), showTime(ull.ours), baseline, showTime(ull.theirs), showRatio(ull.ratio)];
}

function runAll(cases: Case[]): Result[] {
  return cases.flatMap((benchmark) => {
    const [hll, ull] = TYPES.map((sketch) => run(benchmark, sketch));
    if (hll === null || ull === null) {
      console.error(`${benchmark.work} | ${benchmark.baseline} | cannot run here`);
      return [];
    }
    const result = { ...benchmark, hll, ull };
    const { target = 0 } = benchmark;
    const isMissed = TYPES.some(
      (sketch) => result[sketch].ratio < (typeof target === 'object' ? target[sketch] : target),
    );
    console.error(`${rowOf(result).join(' | ')}${isMissed ? ` | below ${JSON.stringify(target)}` : ''}`);
    return [result];
  });
}

function machine(): string {
  const versions = ['hyperlolo', 'hyperloglog-lite', 'bloom-filters', '@duckdb/node-api', 'ioredis'].map(
    (name) => `${name} ${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`,
  );
  const redis = /v=(\S+)/.exec(String(spawnSync('redis-server', ['--version']).stdout));
  return (
    `${cpus()[0].model.trim()}, ${cpus().length} cores, ${process.platform}-${process.arch}, the ${kernel} kernel, Node ${process.version}.\n` +
    `Peers: ${[...versions, `chdb ${CHDB.version}`, ...(redis ? [`Redis ${redis[1]}`] : [])].join(', ')}.`
  );
}

const raceRowOf = ({ work, finishes, ratio }: Race & RaceOutcome): string[] => [
  work,
  ...finishes.map((finish) => `${showTime(finish)}, ${percent(finish.error)}`),
  showRatio(ratio),
];

function runRaces(races: Race[]): (Race & RaceOutcome)[] {
  return races.map((race) => {
    fetchChdb();
    const outcome = execFileSync(process.execPath, [RUNNER, String(RACES.indexOf(race)), 'race'], { encoding: 'utf8' });
    const result: Race & RaceOutcome = { ...race, ...JSON.parse(outcome) };
    console.error(`${raceRowOf(result).join(' | ')}${result.ratio < race.target ? ` | below ${race.target}` : ''}`);
    return result;
  });
}

async function raceTable(): Promise<string> {
  const results = runRaces(RACES);
  drawChart(results);
  return table(['Shape', 'nuniq', 'DuckDB', 'ClickHouse', 'Beside the faster, nuniq…'], results.map(raceRowOf));
}

function drawChart(results: (Race & RaceOutcome)[]): void {
  const dots = results.flatMap(({ work, finishes: [ours, ...peers] }) =>
    peers.map(({ name, nanoseconds }) => ({
      label: work.replaceAll('`', ''),
      ratio: nanoseconds / ours.nanoseconds,
      name,
    })),
  );
  savePlot('speed', ['DuckDB', 'ClickHouse'], {
    marginLeft: 260,
    marginBottom: 44,
    height: 110 + 12 * dots.length,
    x: {
      type: 'log',
      grid: true,
      label: "nuniq's speed, as a multiple of the peer's",
      ticks: [0.5, 1, 2, 5, 10, 20, 50],
      tickFormat: String,
      nice: false,
      inset: 12,
    },
    y: { label: null, grid: true, domain: dots.map(({ label }) => label) },
    marks: [Plot.ruleX([1]), Plot.dot(dots, { x: 'ratio', y: 'label', stroke: 'name', r: 5, strokeWidth: 2 })],
  });
}

async function remoteTables(): Promise<string> {
  const args = [bundled('remote'), bundled('bucket')];
  const { speeds, bytes, memory }: RemoteOutcome = JSON.parse(
    execFileSync(process.execPath, args, { encoding: 'utf8' }),
  );
  for (const { work, ratio, target } of speeds) if (ratio < target) console.error(`${work} | below ${target}`);
  const megabytes = (count: number): string => `${digits(count)} MB`;
  return [
    table(
      ['From a bucket', 'nuniq', 'Beside', 'Its time', 'nuniq…'],
      speeds.map(({ work, baseline, ours, theirs, ratio }) => [
        work,
        showTime(ours),
        baseline,
        showTime(theirs),
        showRatio(ratio),
      ]),
    ),
    table(
      ['One column of Parquet', 'Its chunks and the footer', 'Fetched', 'Requests'],
      bytes.map(({ work, needed, fetched, requests }) => [
        work,
        megabytes(needed / 1e6),
        `${(fetched / needed).toFixed(3)} times that`,
        String(requests),
      ]),
    ),
    table(
      ['From a bucket', 'Peak memory', 'At ten times'],
      memory.map(({ work, once, tenfold }) => [work, megabytes(once), megabytes(tenfold)]),
    ),
  ].join('\n\n');
}

const OTHER_TABLES: Record<string, () => Promise<string>> = {
  scan: raceTable,
  remote: remoteTables,
  delay: delayTable,
  growth: growthTable,
};
const names = [...Object.keys(TABLES), ...Object.keys(OTHER_TABLES)];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : names) {
  if (!names.includes(name)) {
    runRaces(RACES.filter(({ work }) => new RegExp(name).test(work)));
    runAll(CASES.filter(({ work, baseline }) => new RegExp(name).test(`${work} ${baseline}`)));
    continue;
  }
  publish('performance.md', 'machine', machine());
  if (name in OTHER_TABLES) {
    publish('performance.md', name, await OTHER_TABLES[name]());
    continue;
  }
  const results = runAll(TABLES[name]);
  publish('performance.md', name, table(HEADING, results.map(rowOf)));
}

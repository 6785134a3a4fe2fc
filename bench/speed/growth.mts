// How time and peak memory change when the input grows tenfold.
import { table } from '../support/report.mts';
import { median, times } from '../support/statistics.mts';
import { CLI, node } from './cli.mts';
import { filesOf } from './events.mts';

/** A script and its arguments, for an input of `scale` units. */
type Work = (scale: number) => string[];

// Time is taken inside the process, because Node's start-up would flatter the ratio.
const REPORT = `const nuniq = require('nuniq'), start = performance.now();
  process.on('exit', () => console.log(performance.now() - start, process.resourceUsage().maxRSS / 1000));`;

// Gives a script the path of a new roll-up, in a folder that is removed after the report.
const INTO = `const fs = require('node:fs'), folder = fs.mkdtempSync(require('node:os').tmpdir() + '/nuniq-'), into = folder + '/roll-up';
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));`;

function growthOf(name: string, work: Work): string[] {
  const run = (scale: number): number[] => {
    const [script, ...args] = work(scale);
    return (node('-e', REPORT + script, '--', ...args).match(/[\d.]+ [\d.]+$/m)?.[0] ?? '').split(' ').map(Number);
  };
  const pairs = times(5, () => [run(1), run(10)]);
  const memory = (size: number): string => `${median(pairs.map((pair) => pair[size][1])).toFixed(0)} MB`;
  return [name, `${median(pairs.map(([small, large]) => large[0] / small[0])).toFixed(1)} ×`, memory(0), memory(1)];
}

const loop =
  (setUp: string, count: number, body: string): Work =>
  (scale) => [`${setUp}; for (let i = 0; i < ${count * scale}; i++) ${body}; s.toBuffer()`];

export async function growthTable(): Promise<string> {
  const sketch = 'const s = new nuniq.UltraLogLog()';
  const works: Record<string, Work> = {
    '`add`, 5 million strings': loop(sketch, 5e6, "s.add('user-' + i)"),
    '`addAll`, 50 million integers': loop(
      `${sketch}, a = new Float64Array(1e4)`,
      5000,
      '{ for (let j = 0; j < 1e4; j++) a[j] = 1e4 * i + j; s.addAll(a) }',
    ),
    '`merge`, 100,000 stored sketches': loop(
      `${sketch}, b = s.clone().addAll(Array(9000).keys()).toBuffer()`,
      1e5,
      's.merge(b)',
    ),
    '`SketchMap`, 5 million values under 200 keys': loop(
      'const s = new nuniq.SketchMap(), k = [...Array(200).keys()].map(String)',
      5e6,
      's.add(k[i % 200], i)',
    ),
    '`SlidingWindow`, 5 million events': loop(
      'const s = new nuniq.SlidingWindow({ windowMs: 3e5, stepMs: 1e4 })',
      5e6,
      's.add(i, i)',
    ),
    '`WindowMap`, 20 windows of 50,000 new keys each': loop(
      'const s = new nuniq.WindowMap({ windowMs: 1e5, stepMs: 1e4 })',
      2e6,
      "s.add('page-' + (i >> 1), i, i)",
    ),
    '`StreamCounter`, 100 windows of 1,000 pages': (scale) => [
      `const s = new (require('nuniq/stream').StreamCounter)({ column: 'user', by: 'page', windowMs: 1e4, onClose() {} });
      const message = (i) => ({ offset: i, timestamp: i, value: Buffer.from(JSON.stringify({ user: i, page: i % 1000 })) });
      (async () => { for (let i = 0; i < ${1e6 * scale}; ) await s.addBatch(0, Array.from({ length: 500 }, () => message(i++))) })()`,
    ],
  };
  const [tenth, events, small] = [await filesOf('tenth.csv'), await filesOf('events.csv'), await filesOf('small.csv')];
  const counting = (files: string[], ...args: string[]): string[] => [
    'require(process.argv[1])',
    CLI,
    ...files,
    '-c',
    'user',
    ...args,
  ];
  for (const [name, ...args] of [['CSV'], ['by country', '--by', 'country'], ['by page', '--by', 'page']]) {
    works[`\`nuniq\`, ${name}, a million rows`] = (scale) => counting(scale === 1 ? tenth : events, ...args);
  }
  works['`nuniq`, 303 files'] = (scale) => counting(times(scale, () => small).flat());
  works['`rollUp` by hour, 876 periods'] = (scale) => [
    `${INTO} const rows = Array.from({ length: ${876 * scale} }, (_, i) => \`\${new Date(i * 36e5).toISOString()},\${i}\`);
    fs.writeFileSync(into + '.csv', ['ts,user', ...rows, ''].join('\\n'));
    nuniq.rollUp(into + '.csv', { into, columns: 'user', by: 'ts:hour' })`,
  ];
  works['`StreamCounter` with `into`, 288 minutes of 300 pages'] = (scale) => [
    `${INTO} const s = new (require('nuniq/stream').StreamCounter)({ column: 'user', by: 'page', windowMs: 6e4, into });
    const message = (i) => ({ offset: i, timestamp: i * 200, value: JSON.stringify({ user: i, page: i % 300 }) });
    (async () => { for (let i = 0; i < ${288 * 300 * scale}; ) await s.addBatch(0, Array.from({ length: 300 }, () => message(i++))) })()`,
  ];
  const rows = Object.entries(works).map(([name, work]) => growthOf(name, work));
  return table(['Work', 'Time at ten times the input', 'Peak memory', 'At ten times'], rows);
}

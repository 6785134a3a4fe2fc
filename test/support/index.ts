import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { HyperLogLog, UltraLogLog } from 'nuniq';
import { afterAll, expect } from 'vitest';

export { Random } from '../../bench/support/random.mts';
export { addNew, emptySketch, simulate, simulatePair, withRegisters } from '../../bench/support/simulate.mts';
export { mean, rootMeanSquare, times } from '../../bench/support/statistics.mts';
export { readVectors } from '../../bench/support/vectors.mts';

fc.configureGlobal({ seed: 1702 });

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

export const TYPES = [
  { sketch: 'hll', Sketch: HyperLogLog },
  { sketch: 'ull', Sketch: UltraLogLog },
];

export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
export const ids = (count, first = 0) => range(count, first).map((i) => `id-${i}`);

export const sha = (bytes) => createHash('sha256').update(bytes).digest('hex').slice(0, 16);

/** Compares stored forms by digest, because a diff of megabytes helps nobody. */
export function expectSame(actual, expected) {
  const digest = (item) => sha(item instanceof Uint8Array ? item : item.toBuffer());
  expect(digest(actual)).toBe(digest(expected));
}

export function expectNear(actual, expected, tolerance) {
  if (actual !== expected) expect(Math.abs(actual / expected - 1), `${actual} ≈ ${expected}`).toBeLessThan(tolerance);
}

export const refusal = (code, message = /./) =>
  expect.objectContaining({ code: `ERR_NUNIQ_${code}`, message: expect.stringMatching(message) });

export function expectRefusal(action, code, message) {
  expect(action).toThrow(refusal(code, message));
}

/** A folder that lasts as long as the test file. The function gives a path in it, and can write the file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'nuniq-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content = undefined) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

/** What a shell command shows on a terminal. */
export const onTerminal = (command) => spawnSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8' }).stdout;

export const node = (args, options = {}) =>
  spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8', timeout: 100_000, maxBuffer: 2 ** 28, ...options });

export const cli = (args, options) => node([CLI, ...args], options);

/** Runs a script in a process of its own, with `nuniq` in scope, and parses the JSON that it prints. */
export function isolated(script, options) {
  const { status, stdout, stderr } = node(['--expose-gc', '-e', `const nuniq = require('nuniq'); ${script}`], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

export const withKernel = (name) => ({ env: { ...process.env, NUNIQ_KERNEL: name } });
export const supportedKernels = () =>
  /this CPU can run: (.*)/.exec(node(['-e', "require('nuniq')"], withKernel('none')).stderr)[1].split(', ');

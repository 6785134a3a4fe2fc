// Brings a checkout up to date: packages, the addon and dist/. It does only what is missing or stale,
// and is plain JavaScript because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} path @returns {number} */
function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => changedAt(join(path, name))));
}

/** @param {string} product @param {string[]} sources @param {string} command */
function make(product, sources, command) {
  if (sources.every((source) => changedAt(source) <= changedAt(product))) return;
  console.error(`nuniq: ${command}`);
  const { status, stdout, stderr } = spawnSync(command, {
    shell: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 2 ** 28,
  });
  if (status === 0) return;
  // Otherwise a half-made product would pass for a finished one next time.
  rmSync(product, { force: true });
  console.error(`${stdout}${stderr}`);
  process.exit(1);
}

make('node_modules/.package-lock.json', ['package-lock.json'], 'npm ci --include=dev --ignore-scripts');
make('build/Release/nuniq.node', ['native', 'binding.gyp'], 'npx node-gyp rebuild --jobs max');
make('dist/index.js', ['lib', 'tsconfig.json'], 'npx tsc');

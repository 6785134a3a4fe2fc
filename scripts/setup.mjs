// Brings a checkout up to date: packages, the addon and dist/. It does only what is missing or stale, and is plain
// JavaScript because it runs before anything is installed.
//   --to-run    only what the command needs: no types, and none of the packages for tests
//   --prebuild  the addon goes where a tarball carries it
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const isToRun = process.argv.includes('--to-run');

/** @param {string} path @returns {number} */
function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => changedAt(join(path, name))));
}

/** @param {string} product @param {string[]} sources */
const isStale = (product, sources) => sources.some((source) => changedAt(source) > changedAt(product));

/** @param {string} product @param {string[]} sources @param {string} command */
function make(product, sources, command) {
  if (!isStale(product, sources)) return;
  console.error(`nuniq: ${command}`);
  const { status, stdout, stderr } = spawnSync(command, {
    shell: true,
    // The flags of `npm pack --dry-run` would otherwise reach the commands that it needs.
    env: { JOBS: 'max', ...process.env, npm_config_dry_run: 'false' },
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 2 ** 28,
  });
  if (status === 0) return;
  // Otherwise a half-made product would pass for a finished one next time.
  rmSync(product, { force: true, recursive: true });
  console.error(`${stdout}${stderr}`);
  process.exit(1);
}

const INSTALL = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund';
const TO_BUILD = ['esbuild', '@observablehq/plot'];
const INSTALLED = 'node_modules/.package-lock.json';

// The packages for tests are 400 MB. So npm is shown a manifest with only those that the build needs, and the same lockfile.
function installToRun() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const folder = 'build-packages';
  rmSync(folder, { force: true, recursive: true });
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({
      dependencies,
      devDependencies: Object.fromEntries(TO_BUILD.map((name) => [name, devDependencies[name]])),
    }),
  );
  copyFileSync('package-lock.json', join(folder, 'package-lock.json'));
  make(join(folder, INSTALLED), ['package-lock.json'], `${INSTALL} --prefix ${folder}`);
  renameSync(join(folder, 'node_modules'), 'node_modules');
  rmSync(folder, { recursive: true });
}

if (isToRun && changedAt('node_modules') === 0) installToRun();
// A package that only a whole install has.
if (!isToRun && changedAt('node_modules/typescript/package.json') === 0) rmSync(INSTALLED, { force: true });
make(INSTALLED, ['package-lock.json'], INSTALL);
// npm gives its scripts a node-gyp of its own.
const gyp = process.env.npm_lifecycle_event === undefined ? 'npx node-gyp' : 'node-gyp';
const [addon, compile] = process.argv.includes('--prebuild')
  ? [`prebuilds/${process.platform}-${process.arch}`, 'npm run prebuilds']
  : ['build/Release/nuniq.node', `${gyp} rebuild`];
make(addon, ['native', 'binding.gyp', 'scripts/sources.mjs'], compile);
make('dist/index.js', ['lib', 'tsconfig.json', 'scripts/compile.mjs', 'scripts/page.mjs'], 'node scripts/compile.mjs');
if (!isToRun) make('dist/index.d.ts', ['dist/index.js'], 'npx tsc');

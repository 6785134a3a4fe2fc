// Makes the JavaScript in dist/. It is bundled, because finding and loading modules one by one takes longer than the rest
// of a short run.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundlePage } from './page.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// Each room is one chunk that all entry points share, so they have one set of classes and one stage. esbuild can split only
// ES modules, and those it wraps in ways that slow `add`. A module is in the first room that it matches.
const ROOMS = {
  scanner: /^(scan|periods|rollup)\/|^ask\/(?!scan$)/,
  sketches: /^(?!index$|bytecode$|import-module$|interop\/|stream\/|report\/|bullmq\/|cli\/)/,
};
const ENTRIES = ['index', 'interop/index', 'stream/index', 'report/index', 'bullmq/index', 'import-module'];

const common = { platform: 'node', target: 'node20', logLevel: 'warning', write: false };
const nameOf = (path) => relative('lib', path).replaceAll(sep, '/').slice(0, -3);
const roomOf = (name) => Object.keys(ROOMS).find((room) => ROOMS[room].test(name));

/** @returns {Promise<Map<string, string[]>>} The names that each module exports, if another room or an entry uses it. */
async function sharedModules() {
  const files = readdirSync('lib', { recursive: true }).filter(
    (file) => file.endsWith('.ts') && !file.startsWith('cli'),
  );
  const entryPoints = files.map((file) => join('lib', file));
  const { metafile } = await build({
    ...common,
    entryPoints,
    outdir: 'lib',
    bundle: true,
    external: ['*'],
    format: 'esm',
    metafile: true,
  });
  const outputs = new Map(Object.entries(metafile.outputs).map(([path, output]) => [nameOf(path), output]));
  const used = [...outputs].flatMap(([name, { imports }]) =>
    imports
      .filter(({ path }) => path.startsWith('.'))
      .map(({ path }) => nameOf(join('lib', dirname(name), path)))
      .filter((other) => roomOf(other) !== undefined && roomOf(other) !== roomOf(name)),
  );
  return new Map(used.map((name) => [name, outputs.get(name).exports]));
}

const shared = await sharedModules();

/** @returns {import('esbuild').Plugin} Takes the modules of other rooms from their chunks. */
const otherRooms = (own, outfile) => ({
  name: 'rooms',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir, namespace }) => {
      if (namespace === 'shared') return { path, external: true };
      const name = nameOf(join(resolveDir, path));
      return shared.has(name) && roomOf(name) !== own ? { path: name, namespace: 'shared' } : undefined;
    });
    onLoad({ filter: /./, namespace: 'shared' }, ({ path }) => {
      const chunk = `./${relative(dirname(outfile), `dist/rooms/${roomOf(path)}.js`).replaceAll(sep, '/')}`;
      return { contents: `export const { ${shared.get(path)} } = require('${chunk}').modules['${path}'];` };
    });
  },
});

/** @returns {import('esbuild').Plugin} Leaves that one module to Node's own loader. */
const importApart = (outfile) => ({
  name: 'import-module',
  setup({ onResolve }) {
    const path = `./${relative(dirname(outfile), 'dist/import-module.js').replaceAll(sep, '/')}`;
    onResolve({ filter: /\/import-module\.js$/ }, () => ({ path, external: true }));
  },
});

async function bundle(outfile, { plugins = [], ...options }) {
  const { outputFiles } = await build({
    ...common,
    ...{ outfile, bundle: true, format: 'cjs', packages: 'external', external: ['../../package.json'] },
    // Node prints the whole line on which an uncaught error was made.
    ...{ sourcemap: true, minifyWhitespace: true, minifySyntax: true, lineLimit: 100, ...options },
    plugins: [importApart(outfile), ...plugins],
  });
  mkdirSync(dirname(outfile), { recursive: true });
  for (const { path, text } of outputFiles) {
    // A class that refers to itself gets a _ before its name, which users would see. A blank keeps the source map true.
    const renamed = new Set(
      path.endsWith('.js') ? Array.from(text.matchAll(/=class (_\w+)/g), ([, name]) => name) : [],
    );
    writeFileSync(
      path,
      text.replace(/\b_\w+/g, (name) => (renamed.has(name) ? ` ${name.slice(1)}` : name)),
      { mode: text.startsWith('#!') ? 0o755 : 0o644 },
    );
  }
}

async function bundleRoom(room) {
  const own = [...shared].filter(([name]) => roomOf(name) === room);
  const listOf = (names, between, i) => names.map((name) => `${name}${between}${name}$${i}`);
  const imports = own.map(([path, names], i) => `import { ${listOf(names, ' as ', i)} } from './${path}.js';`);
  const modules = own.map(([path, names], i) => `'${path}': { ${listOf(names, ': ', i)} }`);
  const code = (contents) => ({ stdin: { contents, resolveDir: 'lib' } });
  const outfile = `dist/rooms/${room}-code.js`;
  await bundle(outfile, {
    ...code(`${imports.join('')} export const modules = { ${modules} };`),
    plugins: [otherRooms(room, outfile)],
  });
  await bundle(`dist/rooms/${room}.js`, code(`module.exports = require('./bytecode.js').runBundle('${room}-code');`));
}

// So that the output of a source file that has moved does not linger, and get packed.
rmSync('dist', { force: true, recursive: true });
await Promise.all([
  ...Object.keys(ROOMS).map(bundleRoom),
  bundlePage('dist/report'),
  ...ENTRIES.map((name) =>
    bundle(`dist/${name}.js`, { entryPoints: [`lib/${name}.ts`], plugins: [otherRooms(undefined, `dist/${name}.js`)] }),
  ),
  // The command has its process to itself, and so shares nothing.
  ...['main', 'program'].map((name) => bundle(`dist/cli/${name}.js`, { entryPoints: [`lib/cli/${name}.ts`] })),
]);

// These fail if there is no addon yet, and the bundles then do without their bytecode.
const usual = "const nuniq = require('./dist'); new nuniq.UltraLogLog().add('a').estimate(); nuniq.scan('LICENSE')";
for (const args of [['dist/cli/main.js'], ['-e', usual]])
  spawnSync(process.execPath, args, { input: 'a\n', env: { ...process.env, NUNIQ_SAVE_BYTECODE: '1' } });

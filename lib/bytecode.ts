// Starts a bundle from the bytecode that the build saved, since compiling it takes longer than the rest of a short run.
// V8 refuses the bytecode of another version, and then compiles as usual.
import { readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';

function savedBytecode(path: string): Buffer | undefined {
  // Only Node's own loader applies source maps.
  if ('Bun' in globalThis || 'Deno' in globalThis || process.sourceMapsEnabled) return undefined;
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Gives its exports, as `require` would. It must lie beside the caller. */
export function runBundle(name: string): unknown {
  const [filename, bytecode] = [`${__dirname}/${name}.js`, `${__dirname}/${name}.bytecode`];
  const saves = process.env.NUNIQ_SAVE_BYTECODE !== undefined;
  const cachedData = saves ? undefined : savedBytecode(bytecode);
  if (cachedData === undefined && !saves) return require(filename);
  const source = `(function (require, module, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
  const script = new Script(source, { filename, cachedData });
  const run = script.runInThisContext();
  // A test runner may give its modules another realm's Error and Uint8Array.
  if (!(run instanceof Function)) return require(filename);
  // At the end, so that it has the functions that have run.
  if (saves) process.on('exit', (status) => status === 0 && writeFileSync(bytecode, script.createCachedData()));
  const own = { exports: {} };
  run(require, own, __dirname);
  return own.exports;
}

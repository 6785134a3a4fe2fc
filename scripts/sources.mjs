// Prints the files to compile for some parts of native/sources.json, for binding.gyp and CMakeLists.txt alike.
//   node scripts/sources.mjs [--join FOLDER] binding|core|zstd…
// Most of a file's time goes to the standard headers, so --join makes one file of each list.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { values, positionals } = parseArgs({ options: { join: { type: 'string' } }, allowPositionals: true });
const parts = JSON.parse(readFileSync('native/sources.json', 'utf8'));

/** @param {string} name @param {string[]} files @returns {string} */
function joined(name, files) {
  const path = posix.join(values.join, name + posix.extname(files.at(-1)));
  // Found by the include path, so that a compiler cache sees one text wherever the checkout is.
  const text = files.map((file) => `#include "${file}"  // NOLINT(bugprone-suspicious-include)\n`).join('');
  mkdirSync(values.join, { recursive: true });
  // A file that is written again would be compiled again.
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
  return path;
}

for (const [name, files] of positionals.flatMap((part) => Object.entries(parts[part]))) {
  if (values.join !== undefined) console.log(joined(name, files));
  else for (const file of files) console.log(posix.join('native', file));
}

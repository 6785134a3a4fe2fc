// Bundles the script of a report's page, with Observable Plot in it, and gathers the licences of all that it holds.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** @param {string[]} inputs @returns {string} */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const namesByText = new Map();
  for (const folder of [...folders].sort()) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (file === undefined) throw new Error(`${folder} has no licence`);
    const text = readFileSync(join(folder, file), 'utf8').trim();
    namesByText.set(text, [...(namesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  const own = `nuniq\n\n${readFileSync('LICENSE', 'utf8').trim()}`;
  return [own, ...[...namesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`)].join('\n\n---\n\n');
}

/** @param {string} folder */
export async function bundlePage(folder) {
  const { outputFiles, metafile } = await build({
    entryPoints: ['lib/report/page/main.ts'],
    ...{ bundle: true, minify: true, format: 'iife', target: 'es2022', legalComments: 'none' },
    ...{ metafile: true, write: false, logLevel: 'warning' },
  });
  const [{ text }] = outputFiles;
  if (/<!--|<\/script/i.test(text)) throw new Error("the page's script would end its element early");
  const [{ inputs }] = Object.values(metafile.outputs);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'page.js'), text);
  writeFileSync(
    join(folder, 'licences.txt'),
    licencesOf(Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0)),
  );
}

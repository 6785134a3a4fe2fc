import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { isolated, ROOT } from '../support';

// A change here is a change to what users compile against. Add to it freely; never take away.
test('the public declarations match their snapshot', async () => {
  const files = new Set(['index', 'interop/index', 'bullmq/index'].map((entry) => join(ROOT, `dist/${entry}.d.ts`)));
  let all = '';
  for (const path of files) {
    const text = readFileSync(path, 'utf8').replace(/^ *\/\*\*.*?\*\/\n/gms, '');
    for (const [, target] of text.matchAll(/from '(\.[^']*)\.js'/g)) files.add(join(dirname(path), `${target}.d.ts`));
    all += `// ${relative(ROOT, path)}\n${text}\n`;
  }
  await expect(all).toMatchFileSnapshot('../fixtures/declarations.txt');
});

test('import and require give the same things', () => {
  const differing = isolated(`
    Promise.all(['nuniq', 'nuniq/interop', 'nuniq/bullmq'].map(async (entry) => {
      const imported = await import(entry);
      return Object.keys(require(entry)).filter((name) => imported[name] !== require(entry)[name]);
    })).then((names) => console.log(JSON.stringify(names)));`);
  expect(differing).toEqual([[], [], []]);
});

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch } from './support';
import { examplesIn, PAGES, runExample, textOf } from './support/docs';

const file = scratch();

test.each(examplesIn(PAGES).filter(({ needsServer }) => !needsServer))('$page, example $number', (example) => {
  runExample(example, (name = '', content = undefined) => file(`${example.page}/${name}`, content));
});

/** As GitHub makes them. */
const anchorsIn = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('%s links to files and headings that exist', (page) => {
  const broken = [...textOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path === '' ? page : join(dirname(page), path);
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsIn(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

const ENTRIES = ['nuniq', 'nuniq/interop', 'nuniq/stream', 'nuniq/report', 'nuniq/bullmq'];

const exportsOf = async (entry) =>
  Object.keys(await import(entry)).filter((name) => !/^(default|__esModule)$/.test(name));

test.each(ENTRIES)('the API reference names every export of %s', async (entry) => {
  expect((await exportsOf(entry)).filter((name) => !textOf('docs/api.md').includes(`${name}`))).toEqual([]);
});

/** As an editor finds them, types included. */
const COMMENTS = ENTRIES.flatMap((entry) => {
  const folder = entry.replace('nuniq', 'dist');
  return [...textOf(`${folder}/index.d.ts`).matchAll(/export (?:type )?\{(.*?)\} from '(.*?)\.js'/gs)].flatMap(
    ([, names, path]) =>
      names.match(/\b(?!type\b)\w+/g).map((name) => {
        const declared = new RegExp(`(/\\*\\*(?:(?!\\*/).)*\\*/\\n)?export [a-z ]+ ${name}\\b`, 's');
        return { name, comment: declared.exec(textOf(`${folder}/${path}.d.ts`))[1] ?? '' };
      }),
  );
});

test('every export has a doc comment, and the main ones an example', () => {
  const lacking = (text) => COMMENTS.filter(({ comment }) => !comment.includes(text)).map(({ name }) => name);
  expect(lacking('/**')).toEqual([]);
  const main = [
    'UltraLogLog',
    'SketchMap',
    'overlap',
    'venn',
    'retention',
    'scan',
    'rollUp',
    'StreamCounter',
    'toHtml',
  ];
  expect(lacking('@example').filter((name) => main.includes(name))).toEqual([]);
});

test.each(COMMENTS.filter(({ comment }) => comment.includes('@example')))(
  'the example on $name runs',
  async ({ name, comment }) => {
    const imports = await Promise.all(
      ENTRIES.map(async (entry) => `import { ${await exportsOf(entry)} } from '${entry}';\n`),
    );
    const code = `import fs from 'node:fs';\n${imports.join('')}${comment.split('@example')[1].replace(/^ \*\/?/gm, '')}`;
    runExample({ language: 'js', code }, (path = '', content = undefined) => file(`${name}/${path}`, content));
  },
);

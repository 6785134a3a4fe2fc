import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch } from './support';
import { examplesIn, PAGES, runExample, textOf } from './support/docs';

const file = scratch();

test.each(examplesIn(PAGES).filter(({ needsServer }) => !needsServer))('$page, example $number', (example) => {
  runExample(example, (name = '', content = undefined) => file(`${example.page}/${name}`, content));
});

test.each(PAGES)('%s links to files that exist', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, path]) =>
    join(ROOT, dirname(page), path),
  );
  expect(targets.filter((path) => !existsSync(path))).toEqual([]);
});

test('the API reference names every export', async () => {
  for (const entry of ['nuniq', 'nuniq/interop', 'nuniq/stream', 'nuniq/report', 'nuniq/bullmq']) {
    const names = Object.keys(await import(entry)).filter((name) => !/^(default|__esModule)$/.test(name));
    expect(names.filter((name) => !textOf('docs/api.md').includes(`${name}`))).toEqual([]);
  }
});

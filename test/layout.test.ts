// The folders' order, as docs/architecture.md states it: a folder uses only those listed before it.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from './support';
import { textOf } from './support/docs';

const MOST_UNITS = 13;
// These only gather what other folders hold.
const ENTRY_POINTS = ['lib/index.ts', 'lib/cli/program.ts'];

const order = [...textOf('docs/architecture.md').matchAll(/^\| `((?:native|lib)[\w/]*)` \|/gm)].map(([, name]) => name);

const USES = {
  native: (_, text) => [...text.matchAll(/^#include "(.+)"/gm)].map(([, path]) => `native/${path}`),
  lib: (file, text) =>
    [...text.matchAll(/(?:from |require\(|import\()'(\..+?\.js)'/g)].map(([, path]) => posix.join(dirname(file), path)),
};

describe.each(Object.entries(USES))('%s', (top, usesOf) => {
  const files = readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => /\.(ts|h|cc)$/.test(name))
    .map((name) => `${top}/${name.replaceAll(sep, '/')}`);
  const folders = order.filter((folder) => folder.startsWith(top));

  test('the stated folders are those that exist', () => {
    expect(new Set(files.map(dirname))).toEqual(new Set(folders));
  });

  test('a folder uses only those before it', () => {
    const uses = files
      .filter((file) => !ENTRY_POINTS.includes(file))
      .flatMap((file) => usesOf(file, readFileSync(join(ROOT, file), 'utf8')).map((used) => [file, used]));
    const rank = (path) => folders.indexOf(dirname(path));
    expect(uses.length).toBeGreaterThan(files.length);
    expect(uses.filter(([file, used]) => rank(used) < 0 || rank(used) > rank(file))).toEqual([]);
  });

  test('no file uses itself, by way of any others', () => {
    const left = new Map(files.map((file) => [file, usesOf(file, readFileSync(join(ROOT, file), 'utf8'))]));
    // What is left once those that use nothing more are taken away, again and again, is in a circle or leads to one.
    for (let size = Infinity; left.size < size; ) {
      size = left.size;
      for (const [file, uses] of left)
        if (!uses.some((used) => left.has(used.replace(/\.js$/, '.ts')))) left.delete(file);
    }
    expect([...left.keys()]).toEqual([]);
  });

  test('no folder is a heap', () => {
    const unitsIn = (folder) =>
      new Set(files.filter((file) => dirname(file) === folder).map((file) => basename(file).split('.')[0]));
    expect(folders.filter((folder) => unitsIn(folder).size > MOST_UNITS)).toEqual([]);
  });
});

test('only the binding knows of Node', () => {
  const knowing = readdirSync(join(ROOT, 'native'), { recursive: true }).filter(
    (name) => /\.(h|cc)$/.test(name) && /napi|node_api/i.test(readFileSync(join(ROOT, 'native', name), 'utf8')),
  );
  expect(new Set(knowing.map(dirname))).toEqual(new Set(['binding', join('binding', 'scan')]));
});

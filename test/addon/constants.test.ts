// Names and limits live in native code. A type or a page of the docs cannot ask it, so these hold them to it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support';
import { textOf } from '../support/docs';

const native = createRequire(import.meta.url)('node-gyp-build')(ROOT);

test.each([
  ['ErrorCode', native.errorCodes],
  ['HashName', native.hashes],
  ['SketchType', native.sketchTypes],
])('the type %s has the native names', (type, numbers) => {
  const declared = new RegExp(`type ${type} =(.*?);`, 's').exec(readFileSync(join(ROOT, 'dist/types.d.ts'), 'utf8'))[1];
  expect(new Set(declared.match(/\w+/g))).toEqual(new Set(Object.keys(numbers)));
});

test('the docs state the native limits and codes', () => {
  const { minPrecision, maxPrecision, keyBytes, recordBytes, columns } = native.limits;
  for (const row of [
    `Precision | ${minPrecision} to ${maxPrecision}`,
    `A key | ${keyBytes / 2 ** 20} MiB`,
    `JSON object | ${recordBytes / 2 ** 20} MiB`,
    `none is named | ${columns.toLocaleString('en')}`,
  ]) {
    expect(textOf('docs/limits.md')).toContain(row);
  }
  expect(Object.keys(native.errorCodes).filter((code) => !textOf('docs/api.md').includes(code))).toEqual([]);
});

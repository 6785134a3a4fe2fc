// What a release stored must open in every later one. The fixture is never regenerated, only added to.
import { fromBuffer, SketchMap, SlidingWindow } from 'nuniq';
import { expect, test } from 'vitest';
import golden from '../fixtures/format-1.json';
import { expectNear, expectSame } from '../support';
import { FORMS } from './forms';

test('every form has golden bytes', () => {
  expect(Object.keys(golden)).toEqual(Object.keys(FORMS));
});

test.each(Object.entries(golden))('%s', (name, { base64, estimate }) => {
  const [[make, options], bytes] = [FORMS[name], Buffer.from(base64, 'base64')];
  const open = { map: SketchMap.fromBuffer, window: SlidingWindow.fromBuffer }[name.split(' ')[1]] ?? fromBuffer;
  const opened = open(bytes);
  expectSame(opened, make());
  expectSame(make().toBuffer(options), bytes);
  expect((bytes[10] & 4) !== 0).toBe(name.endsWith('compressed'));
  expectNear(opened instanceof SketchMap ? opened.estimate('dense') : opened.estimate(), estimate, 1e-9);
});

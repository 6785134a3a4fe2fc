import assert from 'node:assert';
import { fromBuffer, HyperLogLog, SketchMap, SlidingWindow, UltraLogLog, union, WindowMap } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { expectRefusal, range } from '../support';

const KINDS = {
  UltraLogLog: [(values) => new UltraLogLog().addAll(values), fromBuffer],
  HyperLogLog: [(values) => new HyperLogLog().addAll(values), fromBuffer],
  SketchMap: [(values) => values.reduce((map, value) => map.add('k', value), new SketchMap()), SketchMap.fromBuffer],
  SlidingWindow: [(values) => new SlidingWindow({ windowMs: 60 }).addAll(values, 5), SlidingWindow.fromBuffer],
  WindowMap: [
    (values) => values.reduce((map, value) => map.add('k', value, 5), new WindowMap({ windowMs: 60 })),
    WindowMap.fromBuffer,
  ],
};

describe.each(Object.entries(KINDS))('%s', (_, [make, open]) => {
  test.each([3, 9000])('of %d values is deeply equal only to one of the same', (count) => {
    const [one, same, other] = [range(count), range(count).reverse(), range(count, 100)].map(make);
    assert.deepStrictEqual({ one }, { one: same });
    assert.notDeepStrictEqual({ one }, { one: other });
    expect(one).toStrictEqual(same);
    expect(one).not.toEqual(other);
  });

  test.each([3, 9000])('of %d values is opened from its structured clone', (count) => {
    expect(open(structuredClone(make(range(count)))).toBuffer()).toEqual(make(range(count)).toBuffer());
  });
});

test('a cloned sketch can be merged', () => {
  const clone = structuredClone(new UltraLogLog().add('ann'));
  expect([new UltraLogLog().merge(clone).estimate(), union([clone]).estimate()]).toEqual([1, 1]);
});

test('add refuses the options of addAll, and takes what forEach passes', () => {
  const options = { asText: true };
  for (const action of [
    () => new UltraLogLog().add(1, options),
    () => new SketchMap().add('k', 1, options),
    () => new SlidingWindow({ windowMs: 1 }).add(1, 0, options),
    () => new WindowMap({ windowMs: 1 }).add('k', 1, 0, options),
  ])
    expectRefusal(action, 'INVALID_OPTION', /String\(value\)/);
  const sketch = new UltraLogLog();
  for (const values of [['a'], new Set([Buffer.from('b')])]) values.forEach(sketch.add, sketch);
  expect(Math.round(sketch.estimate())).toBe(2);
});

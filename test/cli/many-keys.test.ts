// Most pages of keys are printed natively, and those with an awkward key in JavaScript.
import { parse } from 'csv-parse/sync';
import { UltraLogLog } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { cli, ids, range, scratch } from '../support';

const file = scratch();
const AWKWARD = ['a,b', 'a"b', 'a\\b', 'é', '=1', '@x', '-x', ' x', 'a;b', 'a\tb', 'a\x7f', ''];
// Each awkward key is alone in a page of plain ones.
const groups = range(14_000).map((i) => ({
  a: (i % 1100 === 7 ? AWKWARD[Math.floor(i / 1100)] : undefined) ?? `/k ${(i * 7919) % 14_000}?x`,
  b: `b${i % 3}`,
  values: ids(i < 3 ? 3000 - 1000 * i : 13 - Math.floor(i / 1100), i),
}));
const events = file(
  'events.ndjson',
  groups.flatMap(({ a, b, values }) => values.map((u) => `${JSON.stringify({ a, b, u })}\n`)).join(''),
);

describe.each([[['a']], [['b', 'a']]])('by %j', (names) => {
  const printed = (...flags) => cli([events, '-c', 'u', ...names.flatMap((name) => ['--by', name]), ...flags]).stdout;
  const keyOf = (row) => Buffer.from(names.length > 1 ? JSON.stringify(names.map((name) => row[name])) : row.a);
  const expected = groups
    .map((group) => {
      const sketch = new UltraLogLog().addAll(group.values);
      const [lower, upper] = ['lower', 'upper'].map((end) => Math.round(sketch.bounds(0.95)[end]));
      const key = Object.fromEntries(names.map((name) => [name, group[name]]));
      return { column: 'u', ...key, estimate: Math.round(sketch.estimate()), lower, upper, sketch: sketch.toJSON() };
    })
    .sort((x, y) => y.estimate - x.estimate || Buffer.compare(keyOf(x), keyOf(y)));

  test('NDJSON has each key once, in order, with the figures of its own sketch', () => {
    const lines = printed('--ndjson', '--with-sketches').trimEnd().split('\n');
    expect(lines).toEqual(expected.map((row) => JSON.stringify(row).replace('\x7f', '\\u007f')));
  });

  test('CSV has the same, with formulas made text', () => {
    const rowOf = (row) => [...names.map((name) => row[name].replace(/^[=@-]/, "'$&")), String(row.estimate)];
    expect(parse(printed('--csv'))).toEqual([[...names, 'distinct'], ...expected.map(rowOf)]);
  });
});

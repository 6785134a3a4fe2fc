// One of every stored form, as the program that wrote test/fixtures/format-1.json made it.
import { HyperLogLog, SketchMap, SlidingWindow, UltraLogLog, WindowMap } from 'nuniq';

const values = (count) => [
  ...['', 'é語🙂', '\ud800', 'x'.repeat(300), -1, 0.5, 2 ** 60, 2n ** 63n, NaN, Uint8Array.of(0, 255)],
  ...Array.from({ length: count - 10 }, (_, i) => (i % 2 === 0 ? `id-${i}` : i)),
];

/** By name: a function that makes it, and the options for `toBuffer`. */
export const FORMS = {};

for (const [sketch, Sketch] of Object.entries({ hll: HyperLogLog, ull: UltraLogLog })) {
  for (const [form, precision, count] of [
    ['sparse', 12, 300],
    ['dense', 9, 5000],
  ]) {
    for (const martingale of [false, true]) {
      for (const compress of [false, true]) {
        const name = [sketch, form, martingale && 'martingale', compress && 'compressed'].filter(Boolean).join(' ');
        FORMS[name] = [() => new Sketch({ precision, martingale }).addAll(values(count)), { compress }];
      }
    }
  }
  const keyOf = (_, i) => (i < 490 ? 'dense' : `é${i % 3}`);
  FORMS[`${sketch} map`] = [() => new SketchMap({ sketch, precision: 6 }).addAll(values(500).map(keyOf), values(500))];
  const empty = () => new SlidingWindow({ sketch, precision: 6, windowMs: 300, stepMs: 100 });
  FORMS[`${sketch} window`] = [
    () =>
      values(505)
        .reduce((window, value, i) => window.add(value, i), empty())
        .add('late', 0),
  ];
}
FORMS['ull empty'] = [() => new UltraLogLog()];
FORMS['ull seeded'] = [() => new UltraLogLog({ seed: 2n ** 63n + 5n }).addAll(values(20))];
FORMS['ull external'] = [() => new UltraLogLog({ hash: 'external' }).addHash(0x0123456789abcdefn)];
FORMS['hll q 3'] = [() => new HyperLogLog({ precision: 6, q: 3 }).addAll(values(200))];
for (const hash of ['redis', 'postgres', 'datasketches']) {
  FORMS[`hll ${hash} sparse`] = [() => new HyperLogLog({ hash }).addAll(values(20))];
  FORMS[`hll ${hash} dense`] = [() => new HyperLogLog({ hash, precision: 6 }).addAll(values(200))];
}
for (const sketch of ['hll', 'ull']) {
  const keyOf = (_, i) => (i < 2000 ? 'dense' : i < 2300 ? 'also dense' : `é/${i % 60}`);
  const map = () => new SketchMap({ sketch, precision: 8 }).addAll(values(2500).map(keyOf), values(2500));
  const empty = () => new SlidingWindow({ sketch, precision: 8, windowMs: 3000, stepMs: 1000 });
  const window = () => values(4005).reduce((all, value, i) => all.add(value, i), empty());
  FORMS[`${sketch} map compressed`] = [map, { compress: true }];
  FORMS[`${sketch} window compressed`] = [window, { compress: true }];
}

/** With a dropped event, one ahead, and closed windows that wait for an `onClose` that threw, one of them made early. */
function interrupted(Window, sketch, add) {
  const onClose = () => {
    throw 'not now';
  };
  const window = new Window({
    sketch,
    precision: sketch === 'ull' ? 10 : 8,
    windowMs: 2000,
    stepMs: 1000,
    latenessMs: 50,
    maxAheadMs: 9,
    onClose,
  });
  const events = [...values(1040).entries(), [1100, 'a'], [7, 'late'], [2100.5, 'b'], [7, 'dropped'], [8e15, 'ahead']];
  for (const [time, value] of events) {
    try {
      add(window, value, time);
    } catch (error) {
      if (error !== 'not now') throw error;
    }
  }
  return window;
}

for (const [sketch, compress] of [
  ['hll', false],
  ['ull', true],
]) {
  const suffix = compress ? ' compressed' : '';
  const addKeyed = (window, value, time) => window.add(time % 100 === 0 ? 'é' : 'dense', value, time);
  FORMS[`${sketch} timed-window${suffix}`] = [
    () => interrupted(SlidingWindow, sketch, (window, value, time) => window.add(value, time)),
    { compress },
  ];
  FORMS[`${sketch} window-map${suffix}`] = [() => interrupted(WindowMap, sketch, addKeyed), { compress }];
}
for (const hash of ['bigquery', 'trino']) {
  FORMS[`hll ${hash} sparse`] = [() => new HyperLogLog({ hash }).addAll(values(200))];
  FORMS[`hll ${hash} dense`] = [() => new HyperLogLog({ hash, precision: 10 }).addAll(values(2000))];
}

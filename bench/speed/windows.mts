import { SketchMap, type SketchType, SlidingWindow, WindowMap } from 'nuniq';
import { Random } from '../support/random.mts';
import { times } from '../support/statistics.mts';
import { flat } from './data.mts';
import type { Case, Contest } from './measure.mts';

const [EVENTS, KEYS, STEPS, STEP_MS] = [2e6, 50_000, 30, 10_000];
const WINDOW_MS = STEPS * STEP_MS;
const START = 1.7e12;

/** One window's worth. Pages follow Zipf's law, and each event is up to `lagMs` late. */
class Events {
  readonly pages: string[];
  readonly users: string[];
  readonly times: Float64Array;

  constructor(lagMs = 0) {
    const random = new Random(1);
    this.pages = flat(times(EVENTS, () => `/page/${Math.floor(KEYS ** (random.below(1e9) / 1e9))}`));
    this.users = flat(times(EVENTS, () => `user-${random.below(1e6)}`));
    this.times = Float64Array.from({ length: EVENTS }, (_, i) => {
      return START + Math.max(0, Math.floor((i * WINDOW_MS) / EVENTS) - random.below(lagMs + 1));
    });
  }

  into(window: WindowMap): WindowMap {
    for (let i = 0; i < EVENTS; i++) window.add(this.pages[i], this.users[i], this.times[i]);
    return window;
  }

  intoMap(map: SketchMap): SketchMap {
    for (let i = 0; i < EVENTS; i++) map.add(this.pages[i], this.users[i]);
    return map;
  }

  /** Gives the window one more step's events, which were first seen a window ago. */
  tick(window: WindowMap): WindowMap {
    const step = Math.floor(window.time / STEP_MS) + 1;
    const first = Math.floor(((step % STEPS) * EVENTS) / STEPS);
    for (let i = first; i < first + EVENTS / STEPS - 1; i++) window.add(this.pages[i], this.users[i], step * STEP_MS);
    // So that no add is left for the timed call to finish.
    window.has('');
    return window;
  }
}

const shape = { windowMs: WINDOW_MS, stepMs: STEP_MS };

function adding(sketch: SketchType, lagMs: number, onClose?: () => void): Contest {
  const events = new Events(lagMs);
  return {
    ours: () => events.into(new WindowMap({ ...shape, sketch, latenessMs: 0, onClose })).has(''),
    theirs: () => events.intoMap(new SketchMap({ sketch })).has(''),
    each: EVENTS,
    pairs: 7,
  };
}

function afterEachStep(sketch: SketchType, read: (counts: WindowMap | SketchMap) => unknown): Contest {
  const events = new Events();
  const window = events.into(new WindowMap({ ...shape, sketch }));
  const map = events.intoMap(new SketchMap({ sketch }));
  return { before: () => events.tick(window), ours: () => read(window), theirs: () => read(map) };
}

function ticking(sketch: SketchType, steps: number, perStep: number): Contest {
  const TICKS = 1000;
  const [ours, theirs] = [steps, steps / 10].map((length) => {
    const window = new SlidingWindow({ sketch, windowMs: 1000 * length, stepMs: 1000 });
    let step = 0;
    const tick = (): void => {
      for (let i = 0; i < perStep; i++) window.add(step * perStep + i, 1000 * step);
      step++;
    };
    while (step < length) tick();
    return (): void => {
      for (let i = 0; i < TICKS; i++) {
        tick();
        window.estimate();
      }
    };
  });
  return { ours, theirs, each: TICKS, pairs: 9 };
}

const MAP_ADD = '`SketchMap.add`';

export const windowCases: Case[] = [
  { work: '`WindowMap.add`', baseline: MAP_ADD, target: 1 / 2, prepare: (sketch) => adding(sketch, 0) },
  {
    work: '`WindowMap.add`, events up to 25 steps late',
    baseline: MAP_ADD,
    target: 1 / 2,
    prepare: (sketch) => adding(sketch, 25 * STEP_MS),
  },
  {
    work: '`WindowMap.add`, with a whole window for `onClose` at each step',
    baseline: MAP_ADD,
    prepare: (sketch) => adding(sketch, 0, () => {}),
  },
  {
    work: '`WindowMap.top(10)` after a step has expired',
    baseline: '`SketchMap.top`',
    target: 1 / 5,
    prepare: (sketch) => afterEachStep(sketch, (counts) => counts.top(10)),
  },
  {
    work: '`WindowMap.toBuffer` after a step',
    baseline: '`SketchMap.toBuffer`',
    prepare: (sketch) => afterEachStep(sketch, (counts) => counts.toBuffer()),
  },
  ...[
    [86_400, 100],
    [3000, 5000],
    [1000, 1],
  ].map(
    ([steps, perStep]): Case => ({
      work: `\`SlidingWindow\` of ${steps.toLocaleString('en')} steps: a step of ${perStep.toLocaleString('en')}, then \`estimate()\``,
      baseline: 'a tenth of the steps',
      target: 1 / 3,
      prepare: (sketch) => ticking(sketch, steps, perStep),
    }),
  ),
];

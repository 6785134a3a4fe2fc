// Bars with their bounds as whiskers, beside names, or beside the dots of an UpSet plot.
import * as Plot from '@observablehq/plot';
import { separated } from '../../printing.js';
import { compact, fitted, percent, plot, reachOf, spelt, ticksFor, widest } from './drawing.js';
import type { Bars, Figure, UpSet } from './model.js';

const ROW_HEIGHT = 24;
const DOT_SPACING = 20;
const MARGIN_BOTTOM = 28;

interface Side {
  width: number;
  marginTop: number;
  marks: Plot.Markish[];
}

function draw(label: string, { bars, rows }: Omit<Bars, 'kind'>, width: number, side: Side): Element {
  const share = (count: number): string => (rows ? `\n${percent(count / rows, 2)} of the rows` : '');
  const data = bars.map(({ name, figure }, y) => {
    const [estimate, lower, upper] = figure;
    const end = Number.isFinite(upper ?? estimate) ? (upper ?? estimate) : 0;
    return { y, estimate, lower, upper, end, tip: `${name}\n${spelt(figure)}${share(estimate)}` };
  });
  const reach = reachOf([...bars.map(({ figure }) => figure), [rows ?? 0] as Figure]);
  const marginRight = widest(bars.map(({ figure }) => separated(figure[0]))) + 10;
  const ticks = ticksFor(reach, (width - side.width - marginRight) / 80);
  const whisker = { y: 'y', stroke: 'var(--ink)' };
  return plot(label, {
    ...{ width, marginLeft: side.width, marginRight, marginTop: side.marginTop, marginBottom: MARGIN_BOTTOM },
    height: side.marginTop + ROW_HEIGHT * bars.length + MARGIN_BOTTOM,
    x: { domain: [0, reach], grid: true, label: null, ticks, tickFormat: compact },
    y: { type: 'band', domain: data.map(({ y }) => y), axis: null, padding: 0.2, round: false },
    marks: [
      rows === undefined ? null : Plot.barX(data, { y: 'y', x1: 0, x2: rows, fill: 'var(--pale)', className: 'rows' }),
      Plot.barX(data, { y: 'y', x1: 0, x2: 'estimate', fill: 'var(--c0)', fillOpacity: 0.75, className: 'counts' }),
      Plot.ruleY(data, { ...whisker, x1: 'lower', x2: 'upper', className: 'bounds' }),
      ...['lower', 'upper'].map((x) => Plot.tickX(data, { ...whisker, x, insetTop: 5, insetBottom: 5 })),
      Plot.text(data, {
        y: 'y',
        x: 'end',
        text: ({ estimate }) => separated(estimate),
        textAnchor: 'start',
        dx: 5,
        className: 'figures',
      }),
      ...side.marks,
      Plot.barX(data, Plot.pointerY({ y: 'y', x1: 0, x2: 'estimate', stroke: 'var(--ink)', ariaHidden: 'true' })),
    ],
  });
}

export function drawBars(picture: Bars, width: number): Element[] {
  const names = picture.bars.map(({ name }) => fitted(name, 0.35 * width));
  const mark = Plot.text(names, { y: (_, i) => i, frameAnchor: 'left', textAnchor: 'end', dx: -8, className: 'names' });
  return [draw('A bar for each count', picture, width, { width: widest(names) + 12, marginTop: 4, marks: [mark] })];
}

export function drawUpSet({ sets, regions }: UpSet, width: number): Element[] {
  const names = sets.map((name) => fitted(name, 130));
  const dxOf = (set: number): number => (set - sets.length) * DOT_SPACING;
  const atLeft = { frameAnchor: 'left', y: Plot.identity } as const;
  const rowsWhere = (test: (members: number[]) => boolean): number[] =>
    [...regions.keys()].filter((y) => test(regions[y].in));
  const isLinked = (members: number[], set: number): boolean => members[0] <= set && set < members[members.length - 1];
  const dotsOf = (set: number, isIn: boolean, options: Plot.DotOptions): Plot.Markish =>
    Plot.dot(
      rowsWhere((members) => members.includes(set) === isIn),
      { ...atLeft, dx: dxOf(set), r: 5.5, ...options },
    );
  const link = { ...atLeft, rotate: 90, length: DOT_SPACING, anchor: 'start', r: 0, strokeWidth: 2 } as const;
  const heading = { frameAnchor: 'top-left', lineAnchor: 'middle', dy: -4, rotate: -50, className: 'names' } as const;
  const marks = [
    sets.map((_, set) => dotsOf(set, false, { fill: 'var(--rule)' })),
    sets.map((_, set) =>
      Plot.vector(
        rowsWhere((members) => isLinked(members, set)),
        { ...link, dx: dxOf(set) },
      ),
    ),
    sets.map((_, set) => dotsOf(set, true, { fill: 'var(--ink)', className: 'members' })),
    names.map((name, set) => Plot.text([name], { ...heading, dx: dxOf(set) })),
  ];
  const side = { width: -dxOf(0) + 10, marginTop: 0.77 * widest(names) + 16, marks };
  return [draw('A bar for each combination of the sets', { bars: regions }, width, side)];
}

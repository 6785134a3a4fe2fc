// Counts along time, with their bounds as a band.
import * as Plot from '@observablehq/plot';
import { compact, element, plot, reachOf, spelt, ticksFor, widthOf } from './drawing.js';
import type { Figure, Lines } from './model.js';

// So that colour is never the only sign.
const DASHES = ['none', '7 3', '2 3', '10 3 2 3', '14 4', '4 4'];
const PIXELS_A_DOT = 14;
const PIXELS_A_TICK = 90;
const MARGIN_LEFT = 48;

interface Point {
  time: Date;
  figure: Figure;
  /** Counts the gaps before it. */
  stretch: number;
  tip: string;
}

// Labels are wall-clock times, so they are drawn as if in UTC.
const timeOf = (label: string): Date => new Date(`${label}${'0000-01-01T00:00'.slice(label.length)}Z`);

const strokeOf = (line: number): Plot.MarkOptions => ({
  stroke: `var(--c${line})`,
  strokeDasharray: DASHES[line],
  strokeWidth: 2,
  strokeLinecap: 'butt',
});

function pointsOf({ name, points }: Lines['series'][number], periods: Lines['periods']): Point[] {
  let stretch = 0;
  return points.map(([at, ...figure], i) => {
    const { label, follows } = periods[at];
    if (!follows || points[i - 1]?.[0] !== at - 1) stretch++;
    return { time: timeOf(label), figure, stretch, tip: [label, name, spelt(figure)].filter(Boolean).join('\n') };
  });
}

function marksOf(points: Point[], line: number, pixelsAPeriod: number): Plot.Markish[] {
  const isCrowded = pixelsAPeriod < 2;
  const colour = `var(--c${line})`;
  const [y, y1, y2] = [0, 1, 2].map((i) => (point: Point) => point.figure[i]);
  const isAlone = ({ stretch }: Point, i: number): boolean =>
    points[i - 1]?.stretch !== stretch && points[i + 1]?.stretch !== stretch;
  return [
    Plot.areaY(points, { x: 'time', y1, y2, z: 'stretch', fill: colour, fillOpacity: 0.2 }),
    Plot.ruleX(points.filter(isAlone), { x: 'time', y1, y2, stroke: colour, strokeOpacity: 0.3, strokeWidth: 6 }),
    Plot.line(points, { x: 'time', y, z: 'stretch', ...strokeOf(line), ...(isCrowded && { strokeWidth: 1 }) }),
    Plot.dot(pixelsAPeriod >= PIXELS_A_DOT ? points : points.filter(isAlone), {
      x: 'time',
      y,
      fill: colour,
      className: 'points',
      r: isCrowded ? 1.25 : 2.5,
    }),
  ];
}

/** Plot's own ticks could fall within a period, as Sundays do in weeks. */
function ticksOf(periods: Lines['periods'], width: number): string[] {
  const [first, last] = [periods[0], periods[periods.length - 1]].map(({ label }) => timeOf(label).getTime());
  let next = first;
  return periods.flatMap(({ label }) => {
    const time = timeOf(label).getTime();
    if (time < next) return [];
    next = time + ((last - first) * PIXELS_A_TICK) / width;
    return label;
  });
}

function legendOf({ series }: Lines): HTMLElement {
  const swatchOf = (line: number): Element =>
    Plot.plot({ width: 30, height: 10, margin: 0, axis: null, marks: [Plot.ruleY([0], strokeOf(line))] });
  return element('div', 'legend', ...series.map(({ name }, line) => element('span', '', swatchOf(line), name)));
}

export function drawLines(picture: Lines, width: number): Element[] {
  const { periods, series } = picture;
  const lines = series.map((one) => pointsOf(one, periods));
  const all = lines.flat();
  const reach = reachOf(all.map(({ figure }) => figure));
  const at = { x: 'time', y: ({ figure }: Point) => figure[0] };
  const marginRight = 8 + widthOf(periods[0].label.slice(0, 10)) / 2;
  const labels = ticksOf(periods, width - MARGIN_LEFT - marginRight);
  const drawn = plot('A line for each key, along time', {
    ...{
      width,
      height: Math.min(400, Math.max(260, width / 2)),
      marginLeft: MARGIN_LEFT,
      marginRight,
      marginBottom: 36,
    },
    x: {
      type: 'utc',
      label: null,
      inset: 6,
      ticks: labels.map(timeOf),
      tickFormat: (_, i) => labels[i].replace('T', '\n'),
    },
    y: { domain: [0, reach], nice: true, grid: true, label: null, ticks: ticksFor(reach, 6), tickFormat: compact },
    marks: [
      Plot.ruleY([0], { stroke: 'var(--soft)', className: 'zero' }),
      // The largest is drawn last, and so on top.
      lines.map((points, line) => marksOf(points, line, width / periods.length)).reverse(),
      Plot.dot(all, Plot.pointerX({ ...at, r: 4.5, ariaHidden: 'true' })),
    ],
  });
  return series[0].name === '' ? [drawn] : [legendOf(picture), drawn];
}

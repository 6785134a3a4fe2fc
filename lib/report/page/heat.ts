// Heat maps of shares: for pairs of sets, and for cohorts.
import * as Plot from '@observablehq/plot';
import { separated } from '../../printing.js';
import { DARK, element, fitted, percent, plot, spelt, widest, widthOf } from './drawing.js';
import type { Pairs, Triangle } from './model.js';

// One hue from pale to strong, which reads the same with any colour vision.
const RAMPS = {
  light: [
    [238, 245, 251],
    [8, 69, 148],
  ],
  dark: [
    [29, 41, 56],
    [140, 205, 250],
  ],
};
// Or else noise in sets that share nothing would look strong.
const LEAST_REACH = 0.1;
// Less is written as 0%, which needs no mark of doubt.
const LEAST_SHOWN = 0.005;
const HATCH = 'hatch';

interface Cell {
  x: number;
  y: number;
  share: number;
  isRough: boolean;
  tip: string;
}

interface Grid {
  label: string;
  rows: string[];
  columns: string[];
  /** A number after each row's name. */
  sizes?: string[];
  /** Whether the columns' names are long, and so slant. */
  slants: boolean;
  cells: Cell[];
  /** The share that gets the strongest shade. */
  reach: number;
}

function shadeOf(strength: number): number[] {
  const [from, to] = DARK.matches ? RAMPS.dark : RAMPS.light;
  return from.map((start, i) => Math.round(start + Math.min(strength, 1) * (to[i] - start)));
}

const rgb = (channels: number[]): string => `rgb(${channels.join(',')})`;

/** Whichever has the greater contrast, by WCAG's luminance. */
function inkOn(channels: number[]): string {
  const [red, green, blue] = channels.map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 ? '#000' : '#fff';
}

function hatch(): SVGElement {
  const pattern = document.createElementNS('http://www.w3.org/2000/svg', 'defs');
  pattern.innerHTML = `<pattern id="${HATCH}" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="1.5" height="6" fill="#888" opacity=".55"/></pattern>`;
  return pattern;
}

/** In tenths. A few wild figures among the rough ones do not set it. */
function reachOf(cells: Cell[]): number {
  const shares = cells.map(({ share }) => share).sort((a, b) => a - b);
  const usual = Math.max(LEAST_REACH, shares[Math.floor(0.95 * shares.length)] ?? 0);
  return (
    Math.ceil(10 * cells.reduce((most, { share, isRough }) => (isRough ? most : Math.max(most, share)), usual)) / 10
  );
}

function legendOf(reach: number): HTMLElement {
  const ramp = element('span', 'ramp');
  ramp.style.background = `linear-gradient(to right, ${rgb(shadeOf(0))}, ${rgb(shadeOf(1))})`;
  return element('div', 'legend', element('span', '', '0%'), ramp, element('span', '', percent(reach, 0)));
}

function draw({ label, sizes = [], rows, columns, slants, cells, reach }: Grid, width: number): Element[] {
  const sizesWidth = sizes.length > 0 ? widest(['size', ...sizes]) + 10 : 0;
  const marginLeft = widest(rows) + sizesWidth + 10;
  const marginRight = slants ? 0.64 * widthOf(columns[columns.length - 1]) : 8;
  const marginTop = slants ? 0.77 * widest(columns) + 16 : 20;
  // Cells too narrow to tell apart make the picture scroll instead.
  const cellWidth = Math.max(slants ? 18 : 9, Math.min(64, (width - marginLeft - marginRight) / columns.length));
  const cellHeight = Math.max(15, Math.min(28, cellWidth));
  const textOf = ({ share, isRough }: Cell): string =>
    `${isRough && cellWidth >= 26 ? '~' : ''}${percent(share, 0).slice(0, cellWidth < 40 ? -1 : undefined)}`;
  const every = Math.ceil((widest(columns) + 6) / cellWidth);
  const beside = { y: (_: string, i: number) => i, frameAnchor: 'left', textAnchor: 'end' } as const;
  const place = { x: 'x', y: 'y' };
  const inner = { ...place, inset: cellWidth < 16 ? 0.5 : 1, r: 2 };
  const drawn = plot(label, {
    width: Math.max(marginLeft + cellWidth * columns.length + marginRight, Math.min(width, 320)),
    height: marginTop + cellHeight * rows.length + 2,
    color: { type: 'identity' },
    x: {
      type: 'band',
      domain: [...columns.keys()],
      range: [marginLeft, marginLeft + cellWidth * columns.length],
      padding: 0,
      round: false,
      axis: null,
    },
    y: {
      type: 'band',
      domain: [...rows.keys()],
      range: [marginTop, marginTop + cellHeight * rows.length],
      padding: 0,
      round: false,
      axis: null,
    },
    ...{ marginLeft, marginTop },
    marks: [
      hatch,
      Plot.text(rows, { ...beside, dx: -6 - sizesWidth, className: 'names' }),
      Plot.text(sizes, { ...beside, dx: -6, className: 'sizes' }),
      Plot.text(sizes.slice(0, 1), {
        text: () => 'size',
        frameAnchor: 'top-left',
        textAnchor: 'end',
        lineAnchor: 'middle',
        dx: -9,
        dy: -8,
      }),
      Plot.text(columns, {
        ...{
          x: (_: string, i: number) => i,
          filter: (_: string, i: number) => slants || i % every === 0,
          frameAnchor: 'top',
          dy: -8,
          lineAnchor: 'middle',
        },
        ...(slants && { rotate: -50, textAnchor: 'start' }),
      }),
      Plot.cell(cells, { ...inner, fill: ({ share }) => rgb(shadeOf(share / reach)), className: 'cells' }),
      Plot.cell(cells, { ...inner, filter: 'isRough', fill: `url(#${HATCH})`, className: 'rough' }),
      Plot.text(cellWidth < 18 ? [] : cells, {
        ...place,
        text: textOf,
        fontSize: cellWidth < 26 ? 9 : 11,
        fill: ({ share }) => inkOn(shadeOf(share / reach)),
        className: 'figures',
      }),
      Plot.cell(
        cells,
        Plot.pointer({ ...inner, stroke: 'var(--ink)', strokeWidth: 2, maxRadius: cellWidth, ariaHidden: 'true' }),
      ),
    ],
  });
  return [legendOf(reach), drawn];
}

export function drawPairs({ sets, pairs }: Pairs, width: number): Element[] {
  const names = sets.map((name) => fitted(name, Math.min(160, 0.25 * width)));
  const cells = pairs.flatMap(({ a, b, intersection, jaccard, shareOfA, shareOfB }) => {
    const cellOf = (y: number, x: number, share: number): Cell => ({
      ...{ x, y, share, isRough: intersection[1] === 0 && share >= LEAST_SHOWN },
      tip: `${percent(share)} of ${sets[y]}\nare in ${sets[x]}\n${spelt(intersection)}\nJaccard ${jaccard.toFixed(4)}`,
    });
    return [cellOf(a, b, shareOfA), cellOf(b, a, shareOfB)];
  });
  return draw(
    {
      label: 'The share of each set that is in each other',
      rows: names,
      columns: names,
      slants: true,
      cells,
      reach: reachOf(cells),
    },
    width,
  );
}

const cellsOf = ({ cohorts }: Triangle): Cell[] =>
  cohorts.flatMap(({ name, size, returned, rough }, y) =>
    (size[0] > 0 && size[0] < Infinity ? returned : []).map((figure, x): Cell => {
      const share = figure[0] / size[0];
      const tip = `${name}, +${x + 1}\n${percent(share)} of ${spelt(size)}\n${spelt(figure)} came back`;
      return { x, y, share, isRough: rough.includes(x), tip };
    }),
  );

/** `all` the page's triangles have one scale. */
export function drawTriangle(triangle: Triangle, all: Triangle[], width: number): Element[] {
  const { cohorts } = triangle;
  const grid = {
    label: 'The share of each cohort that came back',
    rows: cohorts.map(({ name }) => fitted(name, Math.min(160, 0.3 * width))),
    sizes: cohorts.map(({ size, isRough }) => `${isRough ? '~' : ''}${separated(size[0])}`),
    columns: cohorts.slice(Math.min(1, cohorts.length - 1)).map((_, i) => `+${i + 1}`),
    ...{ slants: false, cells: cellsOf(triangle), reach: reachOf(all.flatMap(cellsOf)) },
  };
  return draw(grid, width);
}

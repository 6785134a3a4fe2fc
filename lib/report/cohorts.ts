// The report of retention: a triangle for each of the largest keys.
import type { Cohort, Dated } from '../overlap/retention.js';
import { counted, percentOf, separated, shownKey } from '../printing.js';
import type { Bounds } from '../types.js';
import type { Triangle as Picture } from './page/model.js';
import { figureOf, MOST_ROWS, noteOnRows, type Report, sentences, shown } from './report.js';

/** A figure is rough if its bounds reach further from it than this share of the cohort. */
export const ROUGH = 0.1;

const MOST_COHORTS = 60;
const MOST_TRIANGLES = 12;

/** Of one value of the other keys. */
export interface Triangle<One = Dated<Required<Cohort>>> {
  key: string[];
  cohorts: One[];
}

// Bounds are whole numbers, so a reach of one says nothing.
export const isRough = (count: number, { lower, upper }: Bounds, size: number): boolean =>
  Math.max(upper - count, count - lower) > Math.max(1.5, ROUGH * size);

function rowOf(name: string, { size, returned, bounds }: Cohort): Picture['cohorts'][number] {
  return {
    name,
    size: figureOf({ estimate: size, ...bounds?.size }),
    isRough: bounds !== undefined && isRough(size, bounds.size, size),
    returned: returned.slice(0, MOST_COHORTS - 1).map((estimate, i) => figureOf({ estimate, ...bounds?.returned[i] })),
    rough: [...returned.keys()]
      .slice(0, MOST_COHORTS - 1)
      .filter((i) => bounds !== undefined && isRough(returned[i], bounds.returned[i], size)),
  };
}

export function cohortsReport(periods: string[], keyNames: string[], all: Triangle<Cohort>[]): Report {
  const labels = periods.slice(-MOST_COHORTS).map((period) => shown(period));
  const sizeOf = ({ cohorts }: Triangle<Cohort>): number => cohorts.reduce((sum, { size }) => sum + size, 0);
  const triangles = all
    .filter(({ cohorts }) => cohorts.length > 0)
    .sort((a, b) => sizeOf(b) - sizeOf(a))
    .slice(0, Math.min(MOST_TRIANGLES, Math.floor((2 * MOST_ROWS) / labels.length ** 2)))
    .map(({ key, cohorts }) => ({
      key: key.map((part) => shown(shownKey(part))),
      cohorts: cohorts.slice(-MOST_COHORTS).map((cohort, i) => rowOf(labels[i], cohort)),
    }));
  const isCut = labels.length < periods.length;
  const sections = triangles.map(({ key, cohorts }, i) => ({
    title: key.map((part, k) => `${shown(keyNames[k])}: ${part}`).join(', '),
    caption: sentences(
      i === 0 && triangles.length < all.length && `The largest ${triangles.length} of ${counted(all.length, 'key')}.`,
      isCut && `The latest ${labels.length} of ${counted(periods.length, 'cohort')}.`,
      i === 0 &&
        'A cohort is the values that were new in a period. Each cell is the share of them that came back so many periods later.',
      cohorts.some(({ isRough, rough }) => isRough || rough.length > 0) &&
        `A rough figure is hatched, or marked ~: its bounds reach further than ${percentOf(ROUGH)} of the cohort. A higher precision narrows them.`,
    ),
    picture: { kind: 'triangle' as const, cohorts },
  }));
  const rows = triangles.flatMap(({ key, cohorts }) =>
    cohorts.map(({ name, size, returned }) => [
      ...key,
      name,
      ...[size, ...returned].map(([count]) => separated(count)),
    ]),
  );
  return {
    title: `Retention${keyNames.length > 0 ? `, by ${new Intl.ListFormat('en').format(keyNames.map((name) => shown(name)))}` : ''}`,
    sections,
    table: {
      heading: [
        ...keyNames.map((name) => shown(name)),
        'cohort',
        'size',
        ...(triangles[0]?.cohorts[0].returned ?? []).map((_, i) => `+${i + 1}`),
      ],
      textColumns: keyNames.length + 1,
      rows,
      note: noteOnRows(rows.length, all.length * periods.length, 'those that are drawn'),
    },
  };
}

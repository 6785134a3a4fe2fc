// The reports of an overlap: its regions, the counts of some rules, or all its pairs.
import type { Overlap } from '../overlap/overlap.js';
import { counted, separated, shownKey } from '../printing.js';
import type { Figure, Pair } from './page/model.js';
import { cellsOf, type Estimate, figureOf, noteOnRows, type Report, sentences, shown } from './report.js';

const MOST_REGIONS = 31;
const MOST_DRAWN_SETS = 24;
const MOST_TABLED_SETS = 80;

/** Bounds on every region of more sets would take from seconds to minutes. */
export const MOST_SETS_WITH_BOUNDS = 6;

export type Region = Estimate & { in: number[] };

const nameOf = (set: string): string => shown(shownKey(set));

const withBounds = (heading: string[], hasBounds: boolean): string[] =>
  hasBounds ? [...heading, 'lower', 'upper'] : heading;

const noteOnDoubt = (figures: Figure[]): string | false =>
  figures.some(([, lower, upper]) => lower === 0 && upper !== 0) &&
  'A count whose lower bound is 0 cannot be told from zero.';

export function regionsReport(given: string[], all: Region[], union: Estimate, facts: Report['facts'] = []): Report {
  const sets = given.map(nameOf);
  const regions = all
    .map((region) => ({
      name: `${region.in.length < sets.length ? 'only ' : ''}${region.in.map((set) => sets[set]).join(' & ')}`,
      in: region.in,
      figure: figureOf(region),
    }))
    .sort((a, b) => b.figure[0] - a.figure[0] || `${a.in}`.localeCompare(`${b.in}`));
  const hasBounds = regions[0].figure.length > 1;
  const drawn = regions.filter(({ figure }, i) => i < MOST_REGIONS && (figure[0] > 0 || sets.length <= 3 || i === 0));
  const sizeOf = (set: number): number =>
    regions.reduce((sum, one) => sum + (one.in.includes(set) ? one.figure[0] : 0), 0);
  const sizes = sets
    .map((name, set): { name: string; figure: Figure } => ({ name, figure: [sizeOf(set)] }))
    .sort((a, b) => b.figure[0] - a.figure[0]);
  const caption = sentences(
    drawn.length < regions.length &&
      `The largest ${drawn.length} of ${regions.length} regions${regions[drawn.length].figure[0] === 0 ? '; the others are estimated at 0' : ''}.`,
    'Each bar counts the values that are in the sets with a strong dot, and in no other.',
    hasBounds && 'Whiskers are the bounds.',
    noteOnDoubt(drawn.map(({ figure }) => figure)),
  );
  const rows = [
    ...regions,
    ...sizes.map(({ name, figure }) => ({ name: `all of ${name}`, figure })),
    { name: 'union', figure: figureOf(union) },
  ];
  return {
    title: sets.length <= 3 ? `Overlap of ${new Intl.ListFormat('en').format(sets)}` : `Overlap of ${sets.length} sets`,
    facts,
    sections: [
      { caption, picture: { kind: 'upset', sets, regions: drawn } },
      { title: 'Each set', caption: 'The sum of its regions.', picture: { kind: 'bars', bars: sizes } },
    ],
    table: {
      heading: withBounds(
        ['region', 'estimate'],
        rows.some(({ figure }) => figure.length > 1),
      ),
      textColumns: 1,
      rows: rows.map(({ name, figure }) => [name, ...cellsOf(figure)]),
    },
  };
}

export function pairReport(names: string[], found: Overlap): Report {
  const partOf = (part: 'onlyA' | 'onlyB' | 'intersection' | 'union'): Estimate => ({
    estimate: found[part],
    ...found.bounds?.[part],
  });
  const regions = [
    { in: [0], ...partOf('onlyA') },
    { in: [1], ...partOf('onlyB') },
    { in: [0, 1], ...partOf('intersection') },
  ];
  const range = found.bounds && Object.values(found.bounds.jaccard).map((end) => end.toFixed(4));
  const jaccard = `${found.jaccard.toFixed(4)}${range ? ` (${range.join(' to ')})` : ''}`;
  return regionsReport(names, regions, partOf('union'), [['Jaccard index', jaccard]]);
}

/** `facts` may say what the rules' letters stand for. */
export function rulesReport(rules: [string, Estimate][], facts: Report['facts']): Report {
  const bars = rules.map(([rule, estimate]) => ({ name: shown(rule), figure: figureOf(estimate) }));
  const caption = sentences('Whiskers are the bounds.', noteOnDoubt(bars.map(({ figure }) => figure)));
  return {
    title: rules.length > 1 ? 'Distinct values that meet each rule' : `Distinct values in ${bars[0].name}`,
    facts,
    sections: [{ caption, picture: { kind: 'bars', bars } }],
    table: {
      heading: withBounds(['rule', 'estimate'], true),
      textColumns: 1,
      rows: bars.map(({ name, figure }) => [name, ...cellsOf(figure)]),
    },
  };
}

export const shareOf = (part: number, rest: number): number =>
  part === 0 ? 0 : part === Infinity ? 1 : part / (part + rest);

export function pairsReport(names: string[], overlapOf: (a: number, b: number) => Overlap): Report {
  const sizes = names.map((_, set) => overlapOf(set, set).union);
  const largest = [...names.keys()].sort((a, b) => sizes[b] - sizes[a] || a - b).slice(0, MOST_TABLED_SETS);
  // Those that are drawn keep their order, which may be that of time.
  const order = [...largest.slice(0, MOST_DRAWN_SETS).sort((a, b) => a - b), ...largest.slice(MOST_DRAWN_SETS)];
  const sets = order.map((set) => nameOf(names[set]));
  const short = (share: number): number => Number(share.toFixed(4));
  const pairs = order.flatMap((first, a) =>
    order.slice(a + 1).map((second, i): Pair => {
      const { intersection, onlyA, onlyB, jaccard, bounds } = overlapOf(first, second);
      return {
        ...{ a, b: a + 1 + i, intersection: figureOf({ estimate: intersection, ...bounds?.intersection }) },
        jaccard: short(jaccard),
        shareOfA: short(shareOf(intersection, onlyA)),
        shareOfB: short(shareOf(intersection, onlyB)),
      };
    }),
  );
  const drawn = pairs.filter(({ b }) => b < MOST_DRAWN_SETS);
  const caption = sentences(
    names.length > MOST_DRAWN_SETS && `The largest ${MOST_DRAWN_SETS} of ${counted(names.length, 'set')}.`,
    "Each cell is the share of its row's set that is also in its column's.",
    drawn.some(({ intersection: [estimate, lower] }) => lower === 0 && estimate > 0) &&
      'A hatched cell cannot be told from zero.',
  );
  const counts = withBounds(['a', 'b', 'intersection'], pairs[0].intersection.length > 1);
  return {
    title: `Overlap of each pair of ${separated(names.length)} sets`,
    sections: [{ caption, picture: { kind: 'pairs', sets: sets.slice(0, MOST_DRAWN_SETS), pairs: drawn } }],
    table: {
      heading: [...counts, 'Jaccard', 'share of a', 'share of b'],
      textColumns: 2,
      rows: pairs.map(({ a, b, intersection, jaccard, shareOfA, shareOfB }) => [
        ...[sets[a], sets[b], ...cellsOf(intersection)],
        ...[jaccard, shareOfA, shareOfB].map((share) => share.toFixed(4)),
      ]),
      note: noteOnRows(
        pairs.length,
        (names.length * (names.length - 1)) / 2,
        `the pairs of the largest ${sets.length} sets`,
      ),
    },
  };
}

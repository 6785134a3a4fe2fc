// What `nuniq overlap` prints for more than two files, or for --count.
import { type Venn, type VennRule, venn } from '../../overlap/venn.js';
import type { Bounds } from '../../types.js';
import { boundsHeading } from '../estimates.js';
import type { Form } from '../output/formats.js';
import { type Result, type Table, tableOf } from '../output/result.js';
import { isTerminal, type Sink } from '../output/streams.js';
import { readable, writeAligned } from '../output/tables.js';
import { warn } from '../output/warnings.js';
import { letterOf } from './rule.js';
import type { Side } from './sides.js';

// Bounds on every region of more sets would take from seconds to minutes.
const MOST_SETS_WITH_BOUNDS = 6;

export interface Listing {
  files: string[];
  sides: Side[];
  confidence: number;
}

type Figures = { estimate: number } & Partial<Bounds>;

type Figurer = (rule: VennRule<number>, hasBounds?: boolean) => Promise<Figures>;

/** Nothing has more distinct values than were read for a file that it lies within. */
function mostFor(rule: VennRule<number>, { regions }: Venn<number>, sides: Side[]): number {
  const chosen = regions.filter((region) => rule(sides.map((_, i) => region.in.includes(i))));
  const within = sides.filter((_, i) => chosen.every((region) => region.in.includes(i)));
  return Math.min(
    sides.reduce((sum, { values }) => sum + values, 0),
    ...within.map(({ values }) => values),
  );
}

function figurerFor(sets: Venn<number>, { sides, confidence }: Listing): Figurer {
  return async (rule, hasBounds = true) => {
    const most = mostFor(rule, sets, sides);
    const shown = (count: number): number => Math.min(Math.round(count), most);
    const bounds = hasBounds ? await sets.boundsAsync(rule, confidence) : undefined;
    return {
      estimate: shown(sets.estimate(rule)),
      ...(bounds && { lower: shown(bounds.lower), upper: shown(bounds.upper) }),
    };
  };
}

const isInDoubt = ({ lower, upper }: Figures): boolean => lower === 0 && upper !== 0;

const numbersOf = ({ estimate, lower, upper }: Figures): (number | undefined)[] => [estimate, lower, upper];

const tableFor = (name: string, rows: [string, Figures][]): Table =>
  tableOf(
    [name, 'estimate', 'lower', 'upper'],
    rows.map(([label, figures]) => [label, ...numbersOf(figures)]),
  );

function showRows(rows: [string, Figures][], { files, confidence }: Listing, sink: Sink): void {
  writeAligned(() => [files.map((file, i) => [letterOf(i), file])], 2, sink);
  sink.write('\n');
  const cells = rows.map(([label, figures]) => [
    label,
    ...numbersOf(figures).map((count) => (count === undefined ? '' : readable(count, sink))),
  ]);
  writeAligned(() => [[['', 'estimate', ...boundsHeading(confidence)], ...cells]], 1, sink);
  if (rows.some(([, figures]) => isInDoubt(figures)))
    sink.write('A count whose lower bound is 0 cannot be told from zero.\n');
}

const legendOf = ({ files }: Listing): object => Object.fromEntries(files.map((file, i) => [letterOf(i), file]));

export async function regionsResult(listing: Listing): Promise<Result> {
  const { sides } = listing;
  const sets = venn(sides.map(({ sketch }) => sketch));
  const figuresOf = figurerFor(sets, listing);
  const hasBounds = sides.length <= MOST_SETS_WITH_BOUNDS;
  if (!hasBounds) warn(`the regions of more than ${MOST_SETS_WITH_BOUNDS} files come without bounds; --count has them`);
  const regions = sets.regions
    .map((region) => region.in)
    .sort((a, b) => a.length - b.length || `${a}`.localeCompare(`${b}`));
  const [union, ...figures] = await Promise.all([
    figuresOf(() => true),
    ...regions.map((region) => figuresOf((isIn) => isIn.every((flag, i) => flag === region.includes(i)), hasBounds)),
  ]);
  const labelOf = (region: number[]): string =>
    `${region.length < sides.length ? 'only ' : ''}${region.map(letterOf).join(' & ')}`;
  const rows = regions.map((region, i): [string, Figures] => [labelOf(region), figures[i]]);
  rows.push(['union', union]);
  const listed = regions.map((region, i) => ({ in: region.map(letterOf), ...figures[i] }));
  return {
    table: tableFor('region', rows),
    fields: { files: legendOf(listing), regions: listed, union },
    show: (sink) => showRows(rows, listing, sink),
  };
}

export async function countsResult(
  rules: [text: string, VennRule<number>][],
  listing: Listing,
  form: Form,
): Promise<Result> {
  const figuresOf = figurerFor(venn(listing.sides.map(({ sketch }) => sketch)), listing);
  const rows = await Promise.all(
    rules.map(async ([text, rule]): Promise<[string, Figures]> => [text, await figuresOf(rule)]),
  );
  const [[, first]] = rows;
  const isBare = rows.length === 1 && form === 'text' && !isTerminal(1);
  if (isBare && isInDoubt(first)) warn(`the count cannot be told from zero; its upper bound is ${first.upper}`);
  return {
    table: tableFor('rule', rows),
    fields: { files: legendOf(listing), counts: rows.map(([rule, figures]) => ({ rule, ...figures })) },
    show: (sink) => (isBare ? sink.write(`${readable(first.estimate, sink)}\n`) : showRows(rows, listing, sink)),
  };
}

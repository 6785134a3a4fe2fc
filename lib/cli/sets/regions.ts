// What `nuniq overlap` prints for more than two sets, or for --count.
import { type Venn, type VennRule, venn } from '../../overlap/venn.js';
import { type Estimate as Figures, shown } from '../../report/report.js';
import { MOST_SETS_WITH_BOUNDS, regionsReport, rulesReport } from '../../report/sets.js';
import { boundsHeading } from '../output/estimates.js';
import type { Form } from '../output/formats.js';
import { type Result, type Table, tableOf } from '../output/result.js';
import { isTerminal, type Sink } from '../output/streams.js';
import { readable, writeAligned } from '../output/tables.js';
import { warn } from '../output/warnings.js';
import { quoted } from './rule.js';
import type { Side } from './sides.js';

export interface Listing {
  names: string[];
  /** If the sets are files, whose names are letters. */
  files?: string[];
  sides: Side[];
  confidence: number;
}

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
    const capped = (count: number): number => Math.min(Math.round(count), most);
    const bounds = hasBounds ? await sets.boundsAsync(rule, confidence) : undefined;
    return {
      estimate: capped(sets.estimate(rule)),
      ...(bounds && { lower: capped(bounds.lower), upper: capped(bounds.upper) }),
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

function showRows(rows: [string, Figures][], { names, files, confidence }: Listing, sink: Sink): void {
  if (files !== undefined) {
    writeAligned(() => [files.map((file, i) => [names[i], file])], 2, sink);
    sink.write('\n');
  }
  const cells = rows.map(([label, figures]) => [
    label,
    ...numbersOf(figures).map((count) => (count === undefined ? '' : readable(count, sink))),
  ]);
  writeAligned(() => [[['', 'estimate', ...boundsHeading(confidence)], ...cells]], 1, sink);
  if (rows.some(([, figures]) => isInDoubt(figures)))
    sink.write('A count whose lower bound is 0 cannot be told from zero.\n');
}

const legendOf = ({ names, files }: Listing): object =>
  files ? { files: Object.fromEntries(files.map((file, i) => [names[i], file])) } : { sets: names };

export async function regionsResult(listing: Listing): Promise<Result> {
  const { sides, names } = listing;
  const sets = venn(sides.map(({ sketch }) => sketch));
  const figuresOf = figurerFor(sets, listing);
  const hasBounds = sides.length <= MOST_SETS_WITH_BOUNDS;
  if (!hasBounds)
    warn(
      `the regions of more than ${MOST_SETS_WITH_BOUNDS} ${listing.files ? 'files' : 'sets'} come without bounds; --count has them`,
    );
  const regions = sets.regions
    .map((region) => region.in)
    .sort((a, b) => a.length - b.length || `${a}`.localeCompare(`${b}`));
  const [union, ...figures] = await Promise.all([
    figuresOf(() => true),
    ...regions.map((region) => figuresOf((isIn) => isIn.every((flag, i) => flag === region.includes(i)), hasBounds)),
  ]);
  const labelOf = (region: number[]): string =>
    `${region.length < sides.length ? 'only ' : ''}${region.map((i) => quoted(names[i])).join(' & ')}`;
  const rows = regions.map((region, i): [string, Figures] => [labelOf(region), figures[i]]);
  rows.push(['union', union]);
  const listed = regions.map((region, i) => ({ in: region.map((set) => names[set]), ...figures[i] }));
  return {
    table: tableFor('region', rows),
    fields: { ...legendOf(listing), regions: listed, union },
    report: () =>
      regionsReport(
        listing.files ?? names,
        regions.map((region, i) => ({ in: region, ...figures[i] })),
        union,
      ),
    show: (sink) => showRows(rows, listing, sink),
  };
}

/** A rule, and the sets that it is over. */
export interface Asked {
  text: string;
  rule: VennRule<number>;
  sides: Side[];
}

export async function countsResult(rules: Asked[], listing: Listing, form: Form): Promise<Result> {
  const figurers = new Map<Side[], Figurer>();
  const rows = await Promise.all(
    rules.map(async ({ text, rule, sides }): Promise<[string, Figures]> => {
      const figuresOf =
        figurers.get(sides) ?? figurerFor(venn(sides.map(({ sketch }) => sketch)), { ...listing, sides });
      figurers.set(sides, figuresOf);
      return [text, await figuresOf(rule)];
    }),
  );
  const [[, first]] = rows;
  const isBare = rows.length === 1 && form === 'text' && !isTerminal(1);
  if (isBare && isInDoubt(first)) warn(`the count cannot be told from zero; its upper bound is ${first.upper}`);
  return {
    table: tableFor('rule', rows),
    fields: { ...legendOf(listing), counts: rows.map(([rule, figures]) => ({ rule, ...figures })) },
    report: () =>
      rulesReport(
        rows,
        listing.files?.map((file, i) => [listing.names[i], shown(file)]),
      ),
    show: (sink) => (isBare ? sink.write(`${readable(first.estimate, sink)}\n`) : showRows(rows, listing, sink)),
  };
}

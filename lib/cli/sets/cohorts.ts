// What `nuniq retention` prints: percentages for a person, and counts for a program.
import type { Cohort, Dated } from '../../overlap/retention.js';
import { percentOf, separated } from '../../printing.js';
import { cohortsReport, isRough, ROUGH, type Triangle } from '../../report/cohorts.js';
import { roundedBounds } from '../../report/figures.js';
import type { Bounds } from '../../types.js';
import type { Cell, Result, Table } from '../output/result.js';
import { type Sink, terminalWidth } from '../output/streams.js';
import { widthsOf, writeAligned, writePiped } from '../output/tables.js';
import { tableCell, wrapped } from '../output/text.js';

// On a terminal, a longer run of empty cohorts takes one line.
const MOST_EMPTY = 3;

type Full = Dated<Required<Cohort>>;

const recordOf = (period: string, { size, returned, bounds }: Full): Record<string, Cell> => ({
  period,
  size: Math.round(size),
  returned: returned.map(Math.round),
  bounds: { size: roundedBounds(bounds.size), returned: bounds.returned.map(roundedBounds) },
});

function sharesOf({ size, returned, bounds }: Full): string[] {
  const mark = (count: number, range: Bounds): string => (isRough(count, range, size) ? '~' : '');
  const shares = returned.map((count, i) => `${mark(count, bounds.returned[i])}${Math.round((100 * count) / size)}%`);
  return [mark(size, bounds.size) + separated(size), ...(size >= 0.5 && size < Infinity ? shares : [])];
}

const laterOnes = (periods: string[]): string[] => periods.slice(1).map((_, i) => `+${i + 1}`);

function rowsForPerson(periods: string[], cohorts: Full[], width: number): string[][] {
  const room = Math.max(10, width >> 1);
  const rows = [['cohort', 'size', ...laterOnes(periods).slice(0, width)]];
  for (let i = 0; i < cohorts.length; ) {
    const next = cohorts.findIndex(({ size }, k) => k >= i && size > 0);
    const empty = (next < 0 ? cohorts.length : next) - i;
    const { period } = cohorts[i];
    const label = period.length > room ? `…${period.slice(1 - room)}` : period;
    const cohort = { ...cohorts[i], returned: cohorts[i].returned.slice(0, width) };
    rows.push(empty > MOST_EMPTY ? [`(${separated(empty)} more)`, '0'] : [label, ...sharesOf(cohort)]);
    i += empty > MOST_EMPTY ? empty : 1;
  }
  return rows;
}

function showTriangle(periods: string[], cohorts: Full[], confidence: number, sink: Sink): void {
  const width = terminalWidth();
  const all = rowsForPerson(periods, cohorts, width);
  let used = -2;
  const fitting = widthsOf([all]).filter((own, i) => {
    used += own + 2;
    return used <= width || i < 2;
  }).length;
  const rows = all.map((row) => row.slice(0, fitting));
  writeAligned(() => [rows], 1, sink);
  if (fitting <= periods.length)
    sink.write(wrapped(`There is no room for +${fitting - 1} and later. --csv has them all.`, width));
  if (!rows.some((row) => row.slice(1).some((cell) => cell.startsWith('~')))) return;
  const reach = `its ${percentOf(confidence)} bounds reach further than ${percentOf(ROUGH)} of the cohort`;
  sink.write(wrapped(`~ marks a rough figure: ${reach}.`, width));
  sink.write(wrapped('Sketches of a higher --precision narrow them.', width));
}

export function cohortsResult(periods: string[], names: string[], triangles: Triangle[], confidence: number): Result {
  function* each<T>(convert: (key: string[], period: string, cohort: Full) => T): Iterable<T[]> {
    for (const { key, cohorts } of triangles) for (const cohort of cohorts) yield [convert(key, cohort.period, cohort)];
  }
  const countsOf = (key: string[], period: string, { size, returned }: Full): Cell[] => [
    ...key,
    period,
    ...periods.map((_, k) => (k > returned.length ? undefined : Math.round(k === 0 ? size : returned[k - 1]))),
  ];
  const keyNames = names.map((name) =>
    /^(cohort|period|size|returned|bounds|\+\d+)$/.test(name) ? `by ${name}` : name,
  );
  const table: Table = { heading: [...keyNames, 'cohort', 'size', ...laterOnes(periods)], pages: () => each(countsOf) };
  function showAll(sink: Sink): void {
    for (const [i, { key, cohorts }] of triangles.entries()) {
      const title = key.map((part, k) => tableCell(`${names[k]}=${part}`)).join(' ');
      if (key.length > 0) sink.write(`${i > 0 ? '\n' : ''}${title}\n`);
      showTriangle(periods, cohorts, confidence, sink);
    }
  }
  const keyed = (key: string[]): object => (key.length === 0 ? {} : { key: key.length > 1 ? key : key[0] });
  return {
    table,
    records: {
      heading: [...keyNames, 'period', 'size', 'returned', 'bounds'],
      pages: () => each((key, period, cohort) => [...key, ...Object.values(recordOf(period, cohort))]),
    },
    fields: {},
    list: { name: 'cohorts', pages: each((key, period, cohort) => ({ ...keyed(key), ...recordOf(period, cohort) })) },
    report: () => cohortsReport(triangles[0]?.cohorts.map(({ period }) => period) ?? [], names, triangles),
    show: (sink) => (sink.isTerminal ? showAll(sink) : writePiped(table, sink)),
  };
}

// The report of a count: lines if it is by a time bucket, and otherwise bars.
import { SketchMap } from '../map/sketch-map.js';
import { bucketOf, follows, isLabel } from '../period-labels.js';
import { counted, separated, shownKey } from '../printing.js';
import type { Origin } from '../scan/query/origin.js';
import type { TimeBucket } from '../types.js';
import { type Counted, type Figures, figuresOf } from './figures.js';
import type { Figure } from './page/model.js';
import { cellsOf, figureOf, MOST_ROWS, noteOnRows, type Report, type Section, sentences, shown } from './report.js';

// As many as there are colours that the colour-blind can tell apart.
const MOST_LINES = 6;
const MOST_BARS = 30;
const MOST_TABLED_KEYS = 1000;

export interface Counts extends Pick<Origin, 'keys' | 'series' | 'rows' | 'isOfSketches'> {
  columns: Counted[];
  confidence: number;
  /** Only so many groups of each column were asked for. */
  top?: number | undefined;
}

interface Row {
  /** Its column's name if there are several, and then its key's parts. Null is a total. */
  parts: (string | null)[];
  figure: Figure;
}

const mapsOf = ({ count, totals }: Counted): Counted['count'][] => (totals ? [count, totals] : [count]);

function rowCountOf({ columns, top = Infinity }: Counts): number {
  return columns.flatMap(mapsOf).reduce((sum, count) => sum + Math.min((count as SketchMap).size ?? 1, top), 0);
}

/** The largest `top` of each column, and of its totals. */
function* rowsOf({ columns, keys, confidence, isOfSketches }: Counts, top: number): Iterable<Row> {
  for (const column of columns) {
    const name =
      columns.length > 1 || keys.length === 0 ? [column.name ?? (isOfSketches ? '(sketch)' : '(lines)')] : [];
    for (const count of mapsOf(column)) {
      for (const page of figuresOf({ ...column, rankings: undefined }, count, { top, confidence })) {
        for (const { key = '', ...figures } of page as Figures[]) {
          const parts = keys.length > 1 ? JSON.parse(key) : keys.map(() => (count === column.totals ? null : key));
          const figure = figureOf(figures).map((one = 0) => Math.min(one, column.values ?? Infinity)) as Figure;
          yield { parts: [...name, ...parts], figure };
        }
      }
    }
  }
}

const namesOf = (parts: Row['parts']): string[] => parts.map((part) => shown(shownKey(part)));

function titleOf({ columns, keys, series }: Counts): string {
  const [{ name } = { name: undefined }] = columns;
  const isNamed = name !== undefined && name !== 'sketch';
  const what = columns.length > 1 ? ` of ${counted(columns.length, 'column')}` : isNamed ? ` of ${shown(name)}` : '';
  const hasOneTime = keys.filter(({ bucket }) => bucket !== undefined).length === 1;
  const by = new Intl.ListFormat('en').format(keys.map(({ name, bucket }) => (hasOneTime && bucket) || shown(name)));
  const { rolling = 1, isNew = false, timeKey = 0 } = series ?? {};
  const reach = rolling === Infinity ? ' so far' : ` in the last ${counted(rolling, keys[timeKey]?.bucket ?? '')}`;
  return `${isNew ? 'New' : 'Distinct'} values${what}${rolling === 1 || isNew ? '' : reach}${by && `, by ${by}`}`;
}

function tableOf(counts: Counts, rows: Row[], which: string): Report['table'] {
  const { columns, keys } = counts;
  const names = [
    ...(columns.length > 1 || keys.length === 0 ? ['column'] : []),
    ...keys.map(({ name }) => shown(name)),
  ];
  return {
    heading: [...names, counts.series?.isNew ? 'new' : 'distinct', 'lower', 'upper'],
    textColumns: names.length,
    rows: rows.map(({ parts, figure }) => [...namesOf(parts), ...cellsOf(figure)]),
    note: noteOnRows(rows.length, rowCountOf(counts), which),
  };
}

function asBars(counts: Counts): Omit<Report, 'title'> {
  const { keys, columns, top = Infinity } = counts;
  const all = [...rowsOf(counts, Math.min(top, MOST_TABLED_KEYS))].sort((a, b) => b.figure[0] - a.figure[0]);
  const [groups, totals] = [false, true].map((isTotal) =>
    all.filter(({ parts }) => parts.includes(null) === isTotal).slice(0, MOST_TABLED_KEYS),
  );
  const bars = groups.slice(0, MOST_BARS).map(({ parts, figure }) => ({ name: namesOf(parts).join(', '), figure }));
  const size = columns.reduce((sum, { count }) => sum + ((count as SketchMap).size ?? 1), 0);
  const rows = keys.length === 0 && !counts.isOfSketches ? counts.rows : undefined;
  const caption = sentences(
    bars.length < size && `The largest ${bars.length} of ${counted(size, keys.length > 0 ? 'key' : 'column')}.`,
    'Whiskers are the bounds.',
    rows !== undefined && `The pale bar is the ${counted(rows, 'row')}.`,
  );
  return {
    sections: bars.length > 0 ? [{ caption, picture: { kind: 'bars', bars, rows } }] : [],
    table: tableOf(counts, [...groups, ...totals], 'the largest'),
  };
}

/** The rows of one value of the other keys. */
interface Track {
  parts: Row['parts'];
  rows: Row[];
  sum: number;
}

/** Largest first, by their sums. Rows come largest first too, so the tracks that are never started have low peaks. */
function tracksOf(counts: Counts, place: number): { tracks: Track[]; areAll: boolean } {
  const tracks = new Map<string, Track>();
  const most = MOST_TABLED_KEYS / counts.columns.length;
  const started = new Map<string, number>();
  let areAll = true;
  for (const row of rowsOf(counts, Infinity)) {
    const parts = row.parts.toSpliced(place, 1);
    const id = JSON.stringify(parts);
    let track = tracks.get(id);
    if (track === undefined) {
      const source = JSON.stringify([counts.columns.length > 1 && parts[0], row.parts.includes(null)]);
      areAll &&= (started.get(source) ?? 0) < most;
      if ((started.get(source) ?? 0) >= most) continue;
      started.set(source, (started.get(source) ?? 0) + 1);
      track = { parts, rows: [], sum: 0 };
      tracks.set(id, track);
    }
    track.rows.push(row);
    if (row.parts[place]) track.sum += row.figure[0];
  }
  return { tracks: [...tracks.values()].sort((a, b) => b.sum - a.sum), areAll };
}

function asLines(counts: Counts, timeKey: number, bucket: TimeBucket): Omit<Report, 'title'> {
  const place = timeKey + Number(counts.columns.length > 1);
  const periodOf = ({ parts }: Row): string => parts[place] ?? '';
  const { tracks, areAll } = tracksOf(counts, place);
  const dated = tracks.filter(({ rows }) => rows.some(periodOf));
  const drawn = dated.slice(0, MOST_LINES);
  const known = [...new Set(drawn.flatMap(({ rows }) => rows.map(periodOf)))].filter(Boolean).sort();
  const labels = known.slice(-Math.floor(MOST_ROWS / drawn.length));
  const isCut = labels.length < known.length;

  const tabled: Row[] = [];
  for (const track of tracks) {
    const rows = track.rows.filter((row) => !isCut || periodOf(row) === '' || periodOf(row) >= labels[0]);
    if (tabled.length + rows.length > MOST_ROWS && !drawn.includes(track)) break;
    for (const row of rows) tabled.push(row);
  }
  // Rows with no period, and totals over time, come last.
  const orderOf = (row: Row): string => (row.parts[place] === null ? '~~' : periodOf(row) || '~');
  tabled.sort((a, b) => Number(orderOf(a) > orderOf(b)) - Number(orderOf(a) < orderOf(b)));

  const places = new Map(labels.map((label, i) => [label, i]));
  const series = drawn.map(({ parts, rows }) => ({
    name: namesOf(parts).join(', '),
    points: rows
      .filter((row) => places.has(periodOf(row)))
      .map((row): [number, ...Figure] => [places.get(periodOf(row)) ?? 0, ...row.figure])
      .sort((a, b) => a[0] - b[0]),
  }));
  const periods = labels.map((label, i) => ({ label, follows: i > 0 && follows(labels[i - 1], label, bucket) }));
  const hasGap = series.some(({ points }) =>
    points.some(([at], i) => i > 0 && !(periods[at].follows && points[i - 1][0] === at - 1)),
  );
  const caption = sentences(
    drawn.length < dated.length &&
      `The largest ${drawn.length} of ${areAll ? '' : 'more than '}${counted(dated.length, 'key')}.`,
    isCut && `The latest ${separated(labels.length)} of ${counted(known.length, bucket)}.`,
    'The band around a line is its bounds.',
    hasGap && `A gap is ${bucket === 'hour' ? 'an' : 'a'} ${bucket} with no rows.`,
    tabled.some((row) => row.parts[place] === '') && 'Rows with no time are only in the table.',
  );
  const sections: Section[] = drawn.length > 0 ? [{ caption, picture: { kind: 'lines', periods, series } }] : [];
  return {
    sections,
    table: tableOf(counts, tabled, `those of the largest keys${isCut ? `, since ${labels[0]}` : ''}`),
  };
}

export function countsReport(counts: Counts): Report {
  const timeKey = counts.series?.timeKey ?? counts.keys.findIndex(({ bucket }) => bucket !== undefined);
  const bucket = counts.top === undefined ? counts.keys[timeKey]?.bucket : undefined;
  return { title: titleOf(counts), ...(bucket ? asLines(counts, timeKey, bucket) : asBars(counts)) };
}

/** Of a map or a sketch that does not say what it is of. Keys that are all labels of periods are taken for those. */
export function mapReport(column: Counted, confidence: number): Report {
  const { count } = column;
  const [{ key: sample = '' } = {}] = count instanceof SketchMap ? count.top(1) : [];
  // Four digits may be any number.
  const labels =
    sample.length > 4 && isLabel(sample, sample.length) ? [...(count as SketchMap).keys()].filter(Boolean) : [];
  const arePeriods = labels.length > 0 && labels.every((label) => isLabel(label, sample.length));
  const keys = count instanceof SketchMap ? [{ name: 'key', bucket: arePeriods ? bucketOf(labels) : undefined }] : [];
  return countsReport({ columns: [column], keys, confidence, series: undefined, rows: 0, isOfSketches: true });
}

import { checkConfidence, checkIterable, checkOptions } from '../checks.js';
import { badOption, invalidOption, invalidValue } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import type { Overlap } from '../overlap/overlap.js';
import type { Cohort } from '../overlap/retention.js';
import type { Venn } from '../overlap/venn.js';
import { counted } from '../printing.js';
import { type Origin, origins } from '../scan/query/origin.js';
import type { ColumnGroups, ColumnSketch, ScanResult } from '../scan/query/types.js';
import { cohortsReport } from './cohorts.js';
import { countsReport, mapReport } from './counts.js';
import { factsOf } from './facts.js';
import { countedOf } from './figures.js';
import { htmlOf } from './html.js';
import { type Fact, type Report, shown } from './report.js';
import { MOST_SETS_WITH_BOUNDS, pairReport, pairsReport, regionsReport } from './sets.js';

/** What `scan`, `overlap`, `venn`, `overlapMatrix` or `retention` gave, or a SketchMap. */
export type Reportable =
  | ScanResult<ColumnSketch | ColumnGroups>
  | SketchMap
  | Overlap
  | Venn
  | Venn<number>
  | readonly (readonly Overlap[])[]
  | readonly Cohort[];

/** Options for `toHtml`. */
export interface ReportOptions {
  /** The page's heading. By default it is made from the question. */
  title?: string | undefined;
  /** In order: the names of the sets of `overlap`, `overlapMatrix` or `venn`, or of the periods of `retention`. */
  labels?: Iterable<string> | undefined;
  /** Of the bounds of a scan, a map or a `venn`; 0.95 by default. Other results bring their own bounds. */
  confidence?: number | undefined;
}

interface Page {
  report: Report;
  facts?: Fact[];
  warnings?: string[];
}

const KINDS = 'what scan, overlap, venn, overlapMatrix or retention gave, or a SketchMap';

const has = (value: unknown, name: string): boolean => typeof value === 'object' && value !== null && name in value;

const isOverlap = (value: unknown): value is Overlap => has(value, 'intersection') && has(value, 'jaccard');

function refuse(options: ReportOptions, name: keyof ReportOptions, why: string): void {
  if (options[name] !== undefined) throw badOption(`${name} does not apply here: ${why}`);
}

function labelsOf({ labels }: ReportOptions, defaults: string[]): string[] {
  const given = labels === undefined ? defaults : Array.from(checkIterable('labels', labels));
  if (given.length === defaults.length && given.every((label) => typeof label === 'string')) return given;
  throw invalidOption(
    'labels',
    counted(defaults.length, 'string'),
    given.length === defaults.length ? labels : given.length,
  );
}

const numbered = (noun: string, { length }: readonly unknown[]): string[] =>
  Array.from({ length }, (_, i) => `${noun} ${i + 1}`);

/** How many were read, unless the caller has since added more. */
function valuesIn(column: ColumnSketch | ColumnGroups, { columns, values }: Origin): number | undefined {
  const read = values[columns.indexOf(column.name)];
  const { lower } = ('groups' in column ? column.groups.toSketch() : column.sketch).bounds(1 - 1e-6);
  return lower <= read ? read : undefined;
}

function ofScan(result: ScanResult<ColumnSketch | ColumnGroups>, options: ReportOptions): Page {
  const origin = origins.get(result.columns);
  if (origin === undefined)
    throw invalidValue(
      "the result's columns",
      'the array that scan gave; for one column, give its groups',
      result.columns,
    );
  refuse(options, 'labels', "a scan's keys are its labels");
  if (origin.series?.isNew) refuse(options, 'confidence', 'give it to scan, which made the bounds of new');
  const confidence = origin.series?.isNew ? origin.series.confidence : (options.confidence ?? 0.95);
  const columns = result.columns.map((column) => countedOf(column, valuesIn(column, origin)));
  return {
    report: countsReport({ ...origin, columns, confidence }),
    facts: factsOf([origin], confidence),
    warnings: result.warnings,
  };
}

function ofVenn(sets: Venn<string | number>, options: ReportOptions): Page {
  const { confidence = 0.95 } = options;
  const { in: ids } = sets.regions[sets.regions.length - 1];
  const hasBounds = ids.length <= MOST_SETS_WITH_BOUNDS;
  const regions = sets.regions.map(({ in: members, estimate }) => ({
    in: members.map((id) => ids.indexOf(id)),
    estimate,
    ...(hasBounds && sets.bounds((isIn) => ids.every((id) => isIn[id] === members.includes(id)), confidence)),
  }));
  const union = { estimate: sets.estimate(() => true), ...sets.bounds(() => true, confidence) };
  const names = labelsOf(options, typeof ids[0] === 'number' ? numbered('set', ids) : ids.map(String));
  return {
    report: regionsReport(names, regions, union),
    facts: factsOf([], confidence),
    warnings: hasBounds ? [] : [`the regions of more than ${MOST_SETS_WITH_BOUNDS} sets come without bounds`],
  };
}

/** Of the results that hold only figures. */
function ofFigures(result: unknown, options: ReportOptions): Report {
  if (isOverlap(result)) return pairReport(labelsOf(options, ['A', 'B']), result);
  if (!Array.isArray(result)) throw invalidValue('the result', KINDS, result);
  if (result.every((cohort) => has(cohort, 'size') && Array.isArray(cohort.returned)))
    return cohortsReport(
      labelsOf(
        options,
        numbered('period', result).map((label, i) => result[i].period ?? label),
      ),
      [],
      [{ key: [], cohorts: result }],
    );
  const isRow = (row: unknown): boolean => Array.isArray(row) && row.length === result.length && row.every(isOverlap);
  if (result.length < 2 || !result.every(isRow)) throw invalidValue('the result', KINDS, result);
  return pairsReport(labelsOf(options, numbered('set', result)), (a, b) => result[a][b]);
}

function pageOf(result: Reportable, options: ReportOptions): Page {
  if (has(result, 'columns')) return ofScan(result as ScanResult<ColumnGroups>, options);
  if (has(result, 'regions') && has(result, 'boundsAsync')) return ofVenn(result as Venn<string | number>, options);
  if (result instanceof SketchMap) {
    refuse(options, 'labels', "a map's keys are its labels");
    const { confidence = 0.95 } = options;
    return { report: mapReport({ count: result }, confidence), facts: factsOf([], confidence) };
  }
  const report = ofFigures(result, options);
  refuse(options, 'confidence', 'give it to the function that made the result');
  return { report };
}

/**
 * A result as one HTML page, with a picture and a table, that opens with no network. It is the page that `-o report.html` writes.
 * @example
 * const result = await scan('events/', { columns: 'user', by: ['ts:day', 'country'] });
 * fs.writeFileSync('report.html', toHtml(result));
 */
export function toHtml(result: Reportable, options: ReportOptions = {}): string {
  checkOptions(options, ['title', 'labels', 'confidence']);
  const { title, confidence } = options;
  if (title !== undefined && typeof title !== 'string') throw invalidOption('title', 'a string', title, TypeError);
  if (confidence !== undefined) checkConfidence(confidence);
  if (result instanceof Promise) throw invalidValue('the result', `${KINDS}; await it first`, result);
  const { report, facts = [], warnings = [] } = pageOf(result, options);
  return htmlOf({ ...report, title: title === undefined ? report.title : shown(title) }, facts, warnings);
}

// What a page says of its question.
import { counted, percentOf, separated } from '../printing.js';
import type { Origin } from '../scan/query/origin.js';
import { type Fact, shown } from './report.js';

const MOST_LISTED = 12;
const MOST_CHARACTERS = 1000;

function listed(texts: string[], between = ', '): string {
  const all = [...new Set(texts)];
  const more = all.length > MOST_LISTED ? `${between}and ${separated(all.length - MOST_LISTED)} more` : '';
  return (
    all
      .slice(0, MOST_LISTED)
      .map((text) => shown(text, MOST_CHARACTERS))
      .join(between) + more
  );
}

function rowsOf(scans: readonly Origin[]): string {
  const kinds = [false, true].flatMap((areSketches) => {
    const same = scans.filter(({ isOfSketches }) => isOfSketches === areSketches);
    const rows = same.reduce((sum, { rows }) => sum + rows, 0);
    return same.length === 0 ? [] : areSketches ? `${counted(rows, 'row')} of sketches` : separated(rows);
  });
  const bad = scans.reduce((sum, { badRows }) => sum + badRows, 0);
  const isFiltered = scans.some(({ where }) => where.length > 0);
  return (
    kinds.join(' and ') +
    (isFiltered ? ', after filtering' : '') +
    (bad > 0 ? `; ${counted(bad, 'bad row')} skipped` : '')
  );
}

/** What a command's arguments say, and its scans do not. */
export interface Named {
  inputs?: string[] | undefined;
  sets?: string[];
}

/** There may be no scan, as for saved sketches. */
export function factsOf(
  scans: readonly Origin[],
  confidence: number | undefined,
  { inputs, sets = [] }: Named = {},
): Fact[] {
  const all = (pick: (scan: Origin) => string | string[] | undefined, between?: string): string =>
    listed(
      scans.flatMap((scan) => pick(scan) ?? []),
      between,
    );
  const facts: Fact[] = [
    ['Input', inputs ? listed(inputs) : all((scan) => scan.inputs)],
    ['Roll-up of', all(({ rollUp }) => rollUp, '; ')],
    ['Counted', all(({ columns }) => columns.map((name) => name ?? 'whole lines'))],
    ['By', all(({ keys }) => keys.map(({ name }) => name))],
    ['Sets', listed(sets, '; ')],
    ['Where', all(({ where }) => where, '; ')],
    ['Time zone', all(({ zone }) => zone)],
    ['Read with', all(({ edits }) => edits)],
    ['Rows read', rowsOf(scans)],
    ['Bounds', confidence === undefined ? '' : `${percentOf(confidence)} confidence`],
  ];
  return facts.filter(([, text]) => text !== '');
}

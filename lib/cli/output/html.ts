// A result as a page, which states the questions of this run's scans.
import { factsOf, type Named } from '../../report/facts.js';
import { htmlOf } from '../../report/html.js';
import { originOf } from '../../scan/query/origin.js';
import type { Totals } from '../../scan/query/totals.js';
import type { Result } from './result.js';
import type { Sink } from './streams.js';
import { warningsSoFar } from './warnings.js';

let scans: Totals[] | undefined;

export const noteScan = (totals: Totals): unknown => scans?.push(totals);

/** Make it before the scans. */
export function htmlWriter(confidence: number, named: Named): (result: Result, sink: Sink) => void {
  const noted: Totals[] = [];
  scans = noted;
  return (result, sink) => {
    const report = result.report();
    const facts = factsOf(noted.map(originOf), report.sections.length > 0 ? confidence : undefined, named);
    sink.write(htmlOf(report, facts, warningsSoFar()));
  };
}

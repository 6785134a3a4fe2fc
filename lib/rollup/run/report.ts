// Gathers what a run tells its user, over all its attempts.
import type { KeyRows, PeriodStatistics } from '../../addon/native-scan.js';
import { groupBy } from '../../group-by.js';
import type { ScanResult } from '../../scan/query/types.js';
import type { DropRules } from '../folder/drop-rules.js';
import { periodOfKey } from '../parts/period-rows.js';
import type { Question } from '../parts/question.js';
import type { Outcome } from './outcome.js';
import type { RollUpResult } from './types.js';

interface CountedRows {
  periods: Iterable<PeriodStatistics>;
  watchedKeys: readonly KeyRows[];
}

const sumRows = (all: readonly { rows: number }[]): number => all.reduce((sum, { rows }) => sum + rows, 0);

/** Counts an input's rows that the rules keep out, or that are in periods which `isLeftOut` chooses. */
export function countDroppedRows(
  { periods, watchedKeys }: CountedRows,
  rules: DropRules,
  question: Question,
  isLeftOut: (period: string) => boolean = () => false,
): number {
  const keysByPeriod = groupBy(watchedKeys, ({ key }) => periodOfKey(key, question));
  let dropped = 0;
  for (const { period, rows } of periods) {
    if (isLeftOut(period) || rules.reach({ period, last: period }) === 'all') {
      dropped += rows;
      continue;
    }
    const watched = keysByPeriod.get(period);
    const keys = new Set(watched && rules.findDropped(period, () => watched.map(({ key }) => key)));
    dropped += sumRows((watched ?? []).filter(({ key }) => keys.has(key)));
  }
  return dropped;
}

export class RunReport {
  readonly warnings = new Set<string>();
  readonly periodsWritten = new Set<string>();
  /** The number of dropped rows in each input that was read, by its path or its position. */
  readonly inputsRead = new Map<string | number, number>();
  filesSkipped = 0;
  keepsLiveCounts = false;
  private rows = 0;
  private badRows = 0;
  private readonly recounts = new Map<string, RollUpResult['recounts']>();

  addScan({ rows, badRows, warnings }: Pick<ScanResult<never>, 'rows' | 'badRows' | 'warnings'>): void {
    this.rows += rows;
    this.badRows += badRows;
    for (const warning of warnings) this.warnings.add(warning);
  }

  /** Keeps the recounts that were asked for, or that removed values. A later attempt does not change `before`. */
  addRecounts(outcomes: readonly Outcome[]): void {
    for (const { plan, action, isLossless, recounts = [] } of outcomes) {
      if (action !== 'recount' || (isLossless && !plan.isReplaced)) continue;
      const { period } = plan;
      const earlier = this.recounts.get(period);
      const merged = recounts.map((one, i) => ({ period, ...one, before: earlier ? earlier[i].before : one.before }));
      this.recounts.set(period, merged);
    }
  }

  toResult(): RollUpResult {
    return {
      filesRead: this.inputsRead.size,
      filesSkipped: this.filesSkipped,
      rows: this.rows,
      badRows: this.badRows,
      droppedRows: [...this.inputsRead.values()].reduce((sum, rows) => sum + rows, 0),
      periodsWritten: [...this.periodsWritten].sort(),
      recounts: [...this.recounts.keys()].sort().flatMap((period) => this.recounts.get(period) ?? []),
      keepsLiveCounts: this.keepsLiveCounts,
      warnings: [...this.warnings],
    };
  }
}

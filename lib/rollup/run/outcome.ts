// Decides what becomes of one period, and which sources its next part names.
import type { PeriodRows } from '../parts/period-rows.js';
import { idOf, type PeriodSources, type Source } from '../sources/source.js';
import { isSuspect, type JudgedSource, type PeriodPlan, type RunSettings } from './plan.js';

// A long period that is fed in small batches would otherwise name sources without end.
const MOST_EXPIRED_SOURCES = 1000;

export type Action =
  /** The new rows are merged into the stored ones. */
  | 'merge'
  /** The rows of the files that are there now take the place of the stored ones. */
  | 'recount'
  /** Values are gone, and only the user can say whether they should stay. The period is not written. */
  | 'conflict'
  /** `replace` would lose values that no file can give again. */
  | 'refuse'
  /** The period's part was deleted by hand, and only some of its sources are left. */
  | 'leaveOut'
  /** The period's part is damaged. */
  | 'fail';

export interface Recount {
  /** The counted column's name. */
  column: string;
  /** The period's distinct values from files, over all keys. `before` is undefined if its part was damaged or deleted. */
  before: number | undefined;
  after: number;
}

export interface Outcome {
  plan: PeriodPlan;
  action: Action;
  /** Set if the period was counted again, and that showed every stored value. */
  isLossless?: boolean | undefined;
  hasChanged?: boolean | undefined;
  recounts?: Recount[] | undefined;
}

export const findExpired = ({ sources }: PeriodPlan): JudgedSource[] =>
  sources.filter(({ fate }) => fate === 'expired');

/** Whether some of the period's values may have come from something that cannot be read again. */
export function hasGaps(plan: PeriodPlan): boolean {
  const { hasUnnamedSources, hasVersion1Counts } = plan.stored;
  return Boolean(hasUnnamedSources || hasVersion1Counts) || findExpired(plan).length > 0;
}

/** Where there are gaps, a recount cannot show what is gone. These are the suspects that have most likely lost values. */
export function findCulprits(plan: PeriodPlan, { onRewrite }: RunSettings): JudgedSource[] {
  const rewritten = plan.sources.filter(({ fate }) => fate === 'rewritten');
  if (!hasGaps(plan)) return rewritten;
  // A run that reads the right folder may be able to count the period again, so this one must not settle for less.
  if (plan.sources.some(({ mayBeRenamed }) => mayBeRenamed) && rewritten.length > 0) return rewritten;
  // A log's last line is in its last period.
  const hasBadLine = ({ fate, source }: JudgedSource): boolean =>
    fate === 'halfWritten' && source.lastPeriod === plan.period && onRewrite !== 'keep';
  return plan.sources.filter((judged) => (judged.fate === 'rewritten' && !judged.hasMoved) || hasBadLine(judged));
}

function chooseAction(plan: PeriodPlan, isLossless: boolean, settings: RunSettings): Action {
  if (isLossless) return 'recount';
  if (plan.isReplaced) return hasGaps(plan) && !settings.force ? 'refuse' : 'recount';
  if (plan.stored.loss !== undefined) return hasGaps(plan) ? 'leaveOut' : 'recount';
  const hasCulprit = findCulprits(plan, settings).length > 0;
  if (hasGaps(plan)) return hasCulprit ? 'conflict' : 'merge';
  return hasCulprit && settings.onRewrite !== 'recount' ? 'conflict' : 'recount';
}

/** Decides for a period that is not counted again. */
export function decideWithoutRecount(plan: PeriodPlan): Outcome {
  const { loss } = plan.stored;
  if (loss === undefined) return { plan, action: 'merge' };
  return { plan, action: loss === 'deleted' ? 'leaveOut' : 'fail' };
}

/** Decides for a period from its stored rows, and from the rows of all its sources that still exist. */
export function decideAfterRecount(
  plan: PeriodPlan,
  stored: PeriodRows,
  recounted: PeriodRows,
  columns: readonly string[],
  settings: RunSettings,
): Outcome {
  const isKnown = plan.stored.loss === undefined;
  const isLossless = isKnown && recounted.contains(stored);
  const recounts = columns.map((column) => ({
    column,
    before: isKnown ? stored.estimate(column) : undefined,
    after: recounted.estimate(column),
  }));
  const hasChanged = !isLossless || !stored.contains(recounted);
  return { plan, action: chooseAction(plan, isLossless, settings), isLossless, hasChanged, recounts };
}

const retired = (source: Source): Source => ({ ...source, replacedBy: undefined, isRetired: true });

/** Returns what the period's next part says of an old source, if anything. */
function carryOver(judged: JudgedSource, { action, isLossless }: Outcome): Source | undefined {
  const { source, fate } = judged;
  if (fate === 'current') return { ...source, replacedBy: undefined, isRetired: undefined };
  if (fate === 'unchecked') return source;
  if (fate === 'continued') return undefined;
  if (isSuspect(judged)) return action === 'recount' ? undefined : retired(source);
  // Other files may happen to have all the values of a source that has expired. It is still a source of those.
  if (isLossless && judged.hasMoved) return undefined;
  return judged.isFinal ? retired(source) : source;
}

/** `read` are the files that have been read, and have rows in the period. */
export function nextSources(outcome: Outcome, read: readonly Source[], { force }: RunSettings): PeriodSources {
  const { plan, action } = outcome;
  const isFromScratch = action === 'recount' && (!outcome.isLossless || (plan.isReplaced && force));
  if (isFromScratch) return { sources: [...read] };
  const readIds = new Set(read.map(idOf));
  const expired = findExpired(plan);
  const forgotten = new Set(expired.slice(0, Math.max(0, expired.length - MOST_EXPIRED_SOURCES)));
  const old = plan.sources
    .filter((judged) => !readIds.has(idOf(judged.source)) && !forgotten.has(judged))
    .flatMap((judged) => carryOver(judged, outcome) ?? []);
  return {
    sources: [...old, ...read],
    hasUnnamedSources: plan.stored.hasUnnamedSources ?? (forgotten.size > 0 || undefined),
    hasVersion1Counts: plan.stored.hasVersion1Counts,
  };
}

/** Returns the period's sources with a note on those whose verdict only this run could reach, if any lacks that note. */
export function noteReplacements({ stored, sources }: PeriodPlan): PeriodSources | undefined {
  const needsNote = ({ source, fate, successor, isFleeting }: JudgedSource): boolean =>
    fate === 'rewritten' && isFleeting === true && source.replacedBy?.path !== successor;
  if (!sources.some(needsNote)) return undefined;
  const noted = sources.map((judged): Source => {
    const replacedBy = { path: judged.successor ?? '', hasMoved: judged.hasMoved === true };
    if (needsNote(judged)) return { ...judged.source, replacedBy };
    return judged.isFinal ? retired(judged.source) : judged.source;
  });
  return { ...stored, sources: noted };
}

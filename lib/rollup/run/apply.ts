// Carries out a run's plan: decides each period, and writes those that change.
import { groupBy } from '../../group-by.js';
import type { PeriodRows } from '../parts/period-rows.js';
import { columnNamesOf, type Question } from '../parts/question.js';
import { idOf, type PeriodSources, type Source } from '../sources/source.js';
import type { RollUpWriter } from '../writing/writer.js';
import { decideAfterRecount, decideWithoutRecount, nextSources, noteReplacements, type Outcome } from './outcome.js';
import type { PlanContext, RunPlan } from './plan.js';

/** Returns the rows of a period that have been read from files, less those that the rules drop. */
function freshRows(period: string, { reader, fileParts }: PlanContext): PeriodRows {
  const rows = reader.rows.get(period);
  fileParts.snapshot.rules.filter(period, rows);
  return rows;
}

/** Returns an outcome for each of the plan's periods, in order. It writes nothing. */
export async function decidePeriods(plan: RunPlan, question: Question, context: PlanContext): Promise<Outcome[]> {
  const outcomes = new Map(plan.periods.map((one) => [one.period, decideWithoutRecount(one)]));
  const recounted = new Map(plan.periods.filter(({ isRecounted }) => isRecounted).map((one) => [one.period, one]));
  const columns = columnNamesOf(question);
  await context.fileParts.forEachPeriod([...recounted.keys()], (period, stored) => {
    const own = recounted.get(period);
    if (own !== undefined)
      outcomes.set(period, decideAfterRecount(own, stored, freshRows(period, context), columns, context.settings));
  });
  return [...outcomes.values()];
}

/**
 * Writing one period of a new file can destroy the evidence that the file replaced a source in another. So where values
 * are gone, the verdict is first written into the periods as they are. Returns false if there was none to write.
 */
export async function writeVerdicts(
  outcomes: readonly Outcome[],
  writer: RollUpWriter,
  { fileParts }: PlanContext,
): Promise<boolean> {
  const noted = new Map<string, PeriodSources>();
  for (const { plan, action, isLossless } of outcomes) {
    const losesValues =
      action === 'conflict' || (action === 'recount' && !isLossless && plan.stored.loss === undefined);
    const sources = losesValues ? noteReplacements(plan) : undefined;
    if (sources !== undefined) noted.set(plan.period, sources);
  }
  await fileParts.forEachPeriod([...noted.keys()], (period, rows) =>
    fileParts.publish(writer, period, rows, noted.get(period) as PeriodSources),
  );
  return noted.size > 0;
}

function isSameSources(a: PeriodSources, b: PeriodSources): boolean {
  const describe = ({ sources, hasUnnamedSources, hasVersion1Counts }: PeriodSources): string => {
    const sorted = sources
      .map((source): [string, Source] => [idOf(source), source])
      .sort(([x], [y]) => (x < y ? -1 : 1));
    return JSON.stringify([sorted, hasUnnamedSources, hasVersion1Counts]);
  };
  return describe(a) === describe(b);
}

/** Returns the periods whose rows this changed. */
export async function writePeriods(
  outcomes: readonly Outcome[],
  writer: RollUpWriter,
  context: PlanContext,
): Promise<string[]> {
  const { fileParts, reader, settings } = context;
  const readByPeriod = groupBy(
    [...reader.files.values()].flatMap(({ source, periods }) =>
      Array.from(periods.keys(), (period) => ({ period, source })),
    ),
    ({ period }) => period,
  );
  // A period in conflict keeps its rows. It is still written if it has a part of version 1 that others are waiting on.
  const isWritten = ({ action, plan }: Outcome): boolean =>
    action === 'merge' || action === 'recount' || (action === 'conflict' && plan.stored.isOutdated === true);
  const byPeriod = new Map(outcomes.filter(isWritten).map((outcome) => [outcome.plan.period, outcome]));
  const changed: string[] = [];

  async function write(period: string, stored: PeriodRows): Promise<void> {
    const outcome = { ...(byPeriod.get(period) as Outcome) };
    const { plan, action } = outcome;
    if (action === 'conflict') {
      await fileParts.publish(writer, period, stored, plan.stored);
      return;
    }
    const fresh = freshRows(period, context);
    const isMerged = action === 'merge' && stored.size > 0;
    if (action === 'merge') {
      // This costs no reading, and shows that an expired source's rows have only moved, as into a compressed log.
      outcome.isLossless = plan.sources.some(({ hasMoved }) => hasMoved) && fresh.contains(stored);
      outcome.hasChanged = isMerged ? stored.absorb(fresh) : fresh.size > 0;
    }
    const read = (readByPeriod.get(period) ?? []).map(({ source }) => source);
    const sources = nextSources(outcome, read, settings);
    if (!outcome.hasChanged && !plan.stored.isOutdated && isSameSources(sources, plan.stored)) return;
    const isCreated = await fileParts.publish(writer, period, isMerged ? stored : fresh, sources);
    if (isCreated && outcome.hasChanged) changed.push(period);
  }

  await fileParts.forEachPeriod([...byPeriod.keys()], write, (period) => byPeriod.get(period)?.action !== 'recount');
  return changed;
}

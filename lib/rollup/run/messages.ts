// What a run says when it will not write a period. Each message names only commands that would then succeed.
import { badInput, inShell } from '../../errors.js';
import { counted, separated } from '../../printing.js';
import { UNDATED } from '../../scan/input/part-names.js';
import type { Question } from '../parts/question.js';
import { shownPath } from '../sources/source.js';
import { findCulprits, findExpired, hasGaps, type Outcome } from './outcome.js';
import type { JudgedSource, PeriodPlan, RunSettings } from './plan.js';
import { replaceFlags } from './replacing.js';

const shownPeriod = (period: string): string => period || UNDATED;

const andOthers = (count: number, noun: string): string =>
  count > 1 ? ` (likewise ${counted(count - 1, `more ${noun}`)})` : '';

/** Says why some of a period's values cannot be counted again. */
function describeGap(plan: PeriodPlan): string {
  const expired = findExpired(plan);
  if (expired.length > 0) {
    const [{ source, mayBeRenamed }] = expired;
    const doubt = mayBeRenamed ? ', or has a new name that only a run over its folder would find' : '';
    return `${shownPath(source.path)} has expired${doubt}${andOthers(expired.length, 'file')}`;
  }
  if (plan.stored.hasVersion1Counts)
    return 'an earlier version of nuniq wrote it, and did not record whether files or streams gave its values';
  return 'some of its files have expired, or are not known';
}

function describeFall({ plan, recounts = [] }: Outcome): string {
  const { column, before, after } = recounts.find((one) => one.after !== one.before) ?? recounts[0];
  const subject = `${recounts.length > 1 ? `${column} in ` : ''}${shownPeriod(plan.period)}`;
  if (before === undefined) {
    const loss = plan.stored.loss === 'deleted' ? 'was deleted' : 'is damaged';
    return `${subject}, whose part ${loss}, would come back with only ${separated(after)}`;
  }
  return `${subject} would lose values, and go from ${separated(before)} to ${separated(after)}`;
}

export function refusalError(folder: string, refused: readonly Outcome[]): Error {
  const [first] = refused;
  return badInput(
    `${folder}: if it were counted again, ${describeFall(first)}, because ${describeGap(first.plan)}` +
      `${andOthers(refused.length, 'period')}; nothing was written. If that is meant, add --force`,
  );
}

function describeCulprit({ source, fate, successor = source.path }: JudgedSource): string {
  const path = shownPath(source.path);
  if (fate === 'halfWritten') return `${path}: was read when its last line was half written`;
  return successor === source.path ? `${path}: was rewritten` : `${path}: was replaced by ${shownPath(successor)}`;
}

/** `held` are all the roll-up's periods, so that a range of the cure takes in no other. */
export function conflictError(conflicts: readonly Outcome[], held: Iterable<string>, settings: RunSettings): Error {
  const gapped = conflicts.find(({ plan }) => hasGaps(plan));
  const shown = gapped ?? conflicts[0];
  const [culprit] = findCulprits(shown.plan, settings);
  const flags = replaceFlags(
    conflicts.map(({ plan }) => plan.period),
    held,
  );
  const cause =
    `${describeCulprit(culprit)}. If it were counted again, ${describeFall(shown)}${andOthers(conflicts.length, 'period')}. ` +
    'Only the other periods were written';
  const keep = 'If the old values should stay, as when the file is a new batch, run again with --on-rewrite keep';
  if (gapped === undefined)
    return badInput(
      `${cause}. If it is a correction, run again with ${flags} this once, or with --on-rewrite recount from now on. ${keep}`,
    );
  return badInput(
    `${cause}. If it is a correction, run again with ${flags} --force which loses other values too, because ${describeGap(gapped.plan)}. ${keep}`,
  );
}

export function leftOutWarning(folder: string, periods: readonly string[], { by: [time] }: Question): string {
  const [period] = periods;
  const filter = inShell(`${time.column}:${time.bucket}=${period}`);
  return (
    `${folder}: the new rows of ${shownPeriod(period)} were left out${andOthers(periods.length, 'period')}, because its part ` +
    `was deleted and some of its files have expired; restore the part, or give --replace ${shownPeriod(period)} --force to count ` +
    `what is left, or run nuniq drop ${inShell(folder)} --where ${filter} to end this warning`
  );
}

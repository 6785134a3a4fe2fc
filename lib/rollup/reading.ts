// Puts a question to a roll-up, as a union of only the parts that it needs. What the roll-up cannot answer is refused.
import { dirname } from 'node:path';
import { native } from '../addon/native.js';
import type { Test } from '../addon/native-scan.js';
import { SketchParameters } from '../addon/parameters.js';
import { badInput, describe, messageOf } from '../errors.js';
import { pick, timelineOf, verdictsOn } from '../periods/picking.js';
import type { FoundPart } from '../scan/input/folders.js';
import { matchesOf } from '../scan/names/names.js';
import { isOrder } from '../scan/names/reading.js';
import { partsOf, type Term } from '../scan/names/terms.js';
import { STORED_FIELDS } from '../scan/plan/plan.js';
import { type Editing, edited } from '../scan/query/question.js';
import { queryOf, type Settings, settingsOf } from '../scan/query/settings.js';
import { Totals } from '../scan/query/totals.js';
import type { RemarksData } from '../scan/remarks/remarks.js';
import type { Sifting } from '../scan/remarks/sieve.js';
import { scanListed } from '../scan/scan-files.js';
import type { Stores } from '../scan/stores.js';
import { isSpanning, itemsOfParts, periodsIn } from './parts.js';
import {
  askedOf,
  columnNamesOf,
  conditionsOf,
  differenceOf,
  FIELDS,
  givenOf,
  isGiven,
  type Manifest,
  optionsOf,
  type Question,
  READING_NAMES,
  spelt,
  VALUE_NAMES,
} from './question.js';

const plainTerm = (column: string): Term => ({ name: column, pieces: [{ column }] });

/** Its place among the roll-up's keys, or -1. */
const keyOf = (term: Term, { by }: Question): number =>
  matchesOf(
    partsOf(term, (name) => by.some(({ column }) => column === name))[0]?.column ?? '',
    by.map(({ column }) => column),
  )[0] ?? -1;

/** The settings that read its parts. Its values were edited when they were counted, so only the filters' operands now are. */
function adapted(settings: Settings, question: Question): Settings {
  const given = VALUE_NAMES.filter((name) => isGiven(settings.options, name));
  const difference = given.length > 0 && differenceOf(question, askedOf(question, settings.options, given), given);
  if (difference) throw new Error(difference);
  const [unused] = Object.keys(givenOf(settings.options, READING_NAMES)).filter(
    (name) => !/clude$|^skip|^union$/.test(name),
  );
  if (unused !== undefined) throw new Error(`${unused} is for the files of events`);
  const editingOf = (test: Test): Editing => (isOrder(test) ? { ...question, nulls: [] } : question);
  const tests = settings.tests.map((test, i) =>
    question.by[keyOf(settings.filtered[i], question)]?.bucket
      ? test
      : { ...test, operands: test.operands.map((one) => edited(one, editingOf(test))) },
  );
  // All its rows have passed these.
  const met = question.where.map((condition) => JSON.stringify(condition));
  const isNeeded = conditionsOf({ ...settings, tests }).map(
    (one, i) => tests[i].set !== undefined || !met.includes(JSON.stringify(one)),
  );
  const buckets = question.by.flatMap(({ column, bucket }) =>
    bucket ? [[`${STORED_FIELDS.buckets}.${column}`, bucket]] : [],
  );
  return {
    ...settings,
    ...{ filtered: settings.filtered.filter((_, i) => isNeeded[i]), tests: tests.filter((_, i) => isNeeded[i]) },
    ...{
      trim: false,
      ignoreCase: false,
      integers: false,
      nulls: [],
      timeFormat: undefined,
      unnest: undefined,
      from: undefined,
      skipBadRows: false,
    },
    stored: Object.fromEntries([...buckets, [STORED_FIELDS.zone, question.timeZone]]),
  };
}

function checkKeys({ by, filtered, isUnion }: Settings, question: Question): void {
  for (const term of [...by, ...filtered]) {
    const [part] = partsOf(term);
    if (part === undefined || (isUnion && part.column === FIELDS.name)) continue;
    const key = question.by[keyOf(term, question)];
    if (key === undefined || (part.isList && key.bucket))
      throw new Error(`${describe(part.column)} is not one of its keys`);
  }
}

function columnsWanted({ columns, isUnion }: Settings, question: Question): string[] {
  const held = columnNamesOf(question);
  if (isUnion && columns[0].name !== FIELDS.sketch) throw new Error('it needs no --union');
  if (isUnion || columns.length === 0) return held;
  return columns.map(({ name }) => {
    const [place] = matchesOf(name, held);
    if (place === undefined) throw new Error(`${describe(name)} was not counted`);
    return held[place];
  });
}

/** The labels of these periods in the bucket that a term asks for. */
function labelsFor(term: Term, labels: string[], settings: Settings, { by, timeZone }: Question): string[] {
  const [{ column, bucket }] = partsOf(term);
  if (bucket === undefined) return labels;
  const stored = { labels, bucket: by[0].bucket, zone: timeZone };
  return native.judgePeriods(queryOf(settings), stored, { column, bucket: native.buckets[bucket] }).map((label) => {
    if (typeof label === 'string') return label;
    throw new Error(label.refusal);
  });
}

const timeTestsOf = ({ tests, filtered }: Settings, question: Question): number[] =>
  [...tests.keys()].filter((i) => tests[i].set === undefined && keyOf(filtered[i], question) === 0);

/** For each part. Those between its first and its last are listed only if a filter may want some of them, and not others. */
function periodsToJudge(parts: readonly FoundPart[], settings: Settings, question: Question): string[][] {
  const [tests, spanning] = [timeTestsOf(settings, question), parts.filter(isSpanning)];
  const days = { labels: spanning.map(({ period }) => period.slice(0, 10)), bucket: 'day', zone: question.timeZone };
  const verdicts = spanning.length > 0 ? verdictsOn(days, settings, tests) : [];
  const picks = (settings.series?.picks.tests.length ?? 0) > 0;
  const isCut = (i: number): boolean =>
    verdicts.every((all) => all[i] !== false) && (picks || verdicts.some((all) => all[i] !== true));
  const cut = new Set(spanning.filter((_, i) => isCut(i)));
  return parts.map((part) => (cut.has(part) ? periodsIn(part, question.by[0].bucket) : [part.period, part.last]));
}

function periodsNeeded(
  all: string[],
  settings: Settings,
  question: Question,
): { needed: Set<string>; siftings: Sifting[]; span: string[] } {
  const { by, series } = settings;
  const [{ bucket }, zone] = [question.by[0], question.timeZone];
  const dated = all.filter((label) => label !== '');
  const onTime = timeTestsOf(settings, question);
  const { passes, siftings } = pick({ labels: dated, bucket, zone }, settings, onTime);
  let needed = dated.filter((_, i) => passes[i]);
  let span: string[] = [];
  for (const [place, term] of by.entries()) {
    if (keyOf(term, question) !== 0) continue;
    const asked = labelsFor(term, needed, settings, question);
    if (series?.timeKey !== place || series.picks.tests.length === 0 || asked.length === 0) continue;
    const known = asked.toSorted();
    const { labels, from, to } = timelineOf(
      known,
      partsOf(term)[0].bucket ?? bucket,
      settings.zone?.name ?? zone,
      settings,
      series,
    );
    span = [known[0], known[known.length - 1]];
    needed = needed.filter((_, i) => to >= 0 && asked[i] >= labels[from] && asked[i] <= labels[to]);
  }
  const takesUndated = native.mayPass(
    queryOf(settings),
    onTime.map((test) => ({ test, text: '', bucket: native.buckets.none })),
  );
  return { needed: new Set(takesUndated.includes(false) ? needed : [...needed, '']), siftings, span };
}

/** Of each of `names`, from these parts. */
export async function uniteParts(
  parts: readonly FoundPart[],
  names: readonly string[],
  settings: Settings,
  question: Question,
  stores: Stores,
): Promise<Totals> {
  const { sketch, precision, q, hash, seed } = optionsOf(question);
  const isFolded = Object.keys(settings.named).length > 0;
  const parameters = isFolded
    ? settings.parameters
    : SketchParameters.fromSettings({ sketch, precision, q, hash, seed });
  const union = { ...settings, parameters, isUnion: true, columns: [plainTerm(FIELDS.sketch)] };
  const items = await itemsOfParts(parts);
  if (settings.isUnion) return scanListed({ items, remarks: {} }, union, stores);
  const totals = new Totals({ ...settings, parameters, columns: names.map(plainTerm) });
  for (const name of names) {
    const test = { relation: native.relations.eq, operands: [name] };
    const own = question.columns.length > 1 && {
      filtered: [...union.filtered, plainTerm(FIELDS.name)],
      tests: [...union.tests, test],
    };
    totals.addUnion(name, await scanListed({ items, remarks: {} }, { ...union, ...own }, stores));
  }
  return totals;
}

/** With all its keys as they stand. */
export const settingsToCopy = (question: Question, { signal, threads, maxGroups }: Settings): Settings =>
  adapted(settingsOf({ by: question.by.map(({ column }) => ({ column })), signal, threads, maxGroups }), question);

export async function readRollUp(
  parts: readonly FoundPart[],
  remarks: RemarksData,
  { question, reading }: Manifest,
  given: Settings,
  stores: Stores,
): Promise<Totals> {
  let plan: { settings: Settings; names: string[]; held: string[][] } & ReturnType<typeof periodsNeeded>;
  try {
    const settings = adapted(given, question);
    checkKeys(settings, question);
    const held = periodsToJudge(parts, settings, question);
    const periods = [...new Set(held.flat())].sort();
    plan = { settings, held, names: columnsWanted(settings, question), ...periodsNeeded(periods, settings, question) };
  } catch (error) {
    throw badInput(`${dirname(parts[0].path)}: ${messageOf(error)}; the roll-up holds ${spelt(question)}`);
  }
  const { settings, names, held, needed, siftings, span } = plan;
  const wanted = parts.filter((_, i) => held[i].some((period) => needed.has(period)));
  // A stream soon merges its latest parts into others, and a long read would find them gone.
  if (wanted.some(isSpanning)) wanted.reverse();
  const totals = await uniteParts(wanted, names, settings, question, stores);
  totals.span = span;
  totals.rollUp = spelt(question);
  // So that a key's bucket is known even if no part was read.
  const time = settings.by.filter((term) => keyOf(term, question) === 0);
  for (const term of time) if (partsOf(term)[0].bucket) totals.bucketed.add(term.name);
  const buckets = time
    .filter(({ name }) => !totals.bucketed.has(name))
    .map(({ name }): [string, string] => [name, question.by[0].bucket]);
  const zones = time.length > 0 && settings.zone === undefined ? [question.timeZone] : [];
  // Sketches that were united into it did not say.
  const valueTypes = reading.union === undefined ? [question.integers ? 'integers' : 'text'] : [];
  totals.remarks.add({ notices: remarks.notices, siftings, provenance: { names: [], valueTypes, zones, buckets } });
  return totals;
}

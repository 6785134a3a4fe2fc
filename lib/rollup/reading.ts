// Puts a question to a roll-up, as a union of only the parts that it needs. What the roll-up cannot answer is refused.
import { native } from '../addon/native.js';
import { badInput, describe, messageOf } from '../errors.js';
import { periodsIn } from '../period-labels.js';
import { pick, timelineOf, verdictsOn } from '../periods/picking.js';
import type { FoundPart } from '../scan/input/folders.js';
import { mapInOrder } from '../scan/input/in-order.js';
import { dayOf, isSpanning } from '../scan/input/part-names.js';
import type { FileItem, Listing } from '../scan/inputs.js';
import { matchesOf } from '../scan/names/names.js';
import { partsOf, type Term } from '../scan/names/terms.js';
import { queryOf, type Settings } from '../scan/query/settings.js';
import type { Totals } from '../scan/query/totals.js';
import type { Sifting } from '../scan/remarks/sieve.js';
import { REQUESTS_AT_ONCE } from './folder/folder.js';
import { FolderReader } from './folder/folder-reader.js';
import { scanFolders } from './folder/read-folders.js';
import { findManifest } from './parts/manifest.js';
import { adaptToParts, uniteParts } from './parts/part-reader.js';
import {
  askedOf,
  columnNamesOf,
  conditionsOf,
  differenceOf,
  editOperands,
  FIELDS,
  findKey,
  givenOf,
  isGiven,
  type Question,
  READING_NAMES,
  spelt,
  VALUE_NAMES,
} from './parts/question.js';

/** The settings that read its parts. Its values were edited when they were counted, so only the filters' operands now are. */
function adapted(settings: Settings, question: Question): Settings {
  const given = VALUE_NAMES.filter((name) => isGiven(settings.options, name));
  const difference = given.length > 0 && differenceOf(question, askedOf(question, settings.options, given), given);
  if (difference) throw new Error(difference);
  const [unused] = Object.keys(givenOf(settings.options, READING_NAMES)).filter(
    (name) => !/clude$|^skip|^union$|^asText$/.test(name),
  );
  if (unused !== undefined) throw new Error(`${unused} is for the files of events`);
  const tests = settings.tests.map((test, i) =>
    editOperands(test, question.by[findKey(settings.filtered[i], question)], question),
  );
  // All its rows have passed these.
  const met = question.where.map((condition) => JSON.stringify(condition));
  const isNeeded = conditionsOf({ ...settings, tests }).map(
    (one, i) => tests[i].set !== undefined || !met.includes(JSON.stringify(one)),
  );
  const filtered = settings.filtered.filter((_, i) => isNeeded[i]);
  return adaptToParts({ ...settings, filtered, tests: tests.filter((_, i) => isNeeded[i]) }, question);
}

function checkKeys({ by, filtered, isUnion }: Settings, question: Question): void {
  for (const term of [...by, ...filtered]) {
    const [part] = partsOf(term);
    if (part === undefined || (isUnion && part.column === FIELDS.name)) continue;
    const key = question.by[findKey(term, question)];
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
  [...tests.keys()].filter((i) => tests[i].set === undefined && findKey(filtered[i], question) === 0);

/** For each part. Those between its first and its last are listed only if a filter may want some of them, and not others. */
function periodsToJudge(parts: readonly FoundPart[], settings: Settings, question: Question): string[][] {
  const [tests, spanning] = [timeTestsOf(settings, question), parts.filter(isSpanning)];
  const days = { labels: spanning.map(({ period }) => dayOf(period)), bucket: 'day', zone: question.timeZone };
  // Without a bucket, = and != compare the stored label, of which the day's label says nothing.
  const comparesLabel = (test: number): boolean =>
    partsOf(settings.filtered[test])[0].bucket === undefined &&
    [native.relations.eq, native.relations.not].includes(settings.tests[test].relation);
  const onDays = tests.filter((test) => !comparesLabel(test));
  const verdicts = spanning.length > 0 ? verdictsOn(days, settings, onDays) : [];
  const cutsAnyDay = onDays.length < tests.length || (settings.series?.picks.tests.length ?? 0) > 0;
  const isCut = (i: number): boolean =>
    verdicts.every((all) => all[i] !== false) && (cutsAnyDay || verdicts.some((all) => all[i] !== true));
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
    if (findKey(term, question) !== 0) continue;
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

/** Returns the parts that count, less the empty ones before the first and after the last that has rows. */
async function trimEmptyEnds(reader: FolderReader): Promise<FoundPart[]> {
  const undated = reader.parts.filter(({ period }) => period === '');
  const dated = reader.parts.filter(({ period }) => period !== '').sort((a, b) => (a.period < b.period ? -1 : 1));
  let first = 0;
  let end = dated.length;
  while (first < end && (await reader.isEmpty(dated[first]))) first++;
  while (first < end && (await reader.isEmpty(dated[end - 1]))) end--;
  return [...dated.slice(first, end), ...undated];
}

export async function readRollUp(
  { rollUps, remarks }: Pick<Listing, 'rollUps' | 'remarks'>,
  given: Settings,
  mayBlock: boolean,
): Promise<Totals> {
  const manifest = await findManifest(rollUps);
  const { question, reading } = manifest;
  const folders = await mapInOrder(rollUps, REQUESTS_AT_ONCE, async (found) => {
    const reader = await FolderReader.open(found, question);
    // A series that picks its periods takes the first and the last from the names of the parts.
    return { reader, parts: given.series?.picks.tests.length ? await trimEmptyEnds(reader) : reader.parts };
  });
  const parts = folders.flatMap((folder) => folder.parts);
  let plan: { settings: Settings; names: string[]; held: string[][] } & ReturnType<typeof periodsNeeded>;
  try {
    const settings = adapted(given, question);
    checkKeys(settings, question);
    const held = periodsToJudge(parts, settings, question);
    const periods = [...new Set(held.flat())].sort();
    plan = { settings, held, names: columnsWanted(settings, question), ...periodsNeeded(periods, settings, question) };
  } catch (error) {
    throw badInput(`${rollUps[0].path}: ${messageOf(error)}; the roll-up holds ${spelt(question)}`);
  }
  const { settings, names, held, needed, siftings, span } = plan;
  const wanted = new Set(parts.filter((_, i) => held[i].some((period) => needed.has(period))));
  for (const folder of folders) folder.parts = folder.parts.filter((part) => wanted.has(part));
  const scan = (items: FileItem[]): Promise<Totals> => uniteParts(items, names, settings, question, mayBlock);
  const totals = await scanFolders(folders, scan, manifest, settings);
  totals.span = span;
  totals.rollUp = spelt(question);
  // So that a key's bucket is known even if no part was read.
  const time = settings.by.filter((term) => findKey(term, question) === 0);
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

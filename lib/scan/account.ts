// What came of reading one input: its share of the totals, its warnings, or the error that ends the scan.
import type { Fault, InputResult, Problem } from '../addon/native-scan.js';
import { badInput, coded, describe, inShell, withGuesses } from '../errors.js';
import { FORMAT_NAMES, hasTimestamp, type Layout } from './formats/layout.js';
import { nameOf } from './names/names.js';
import { termsOf } from './names/reading.js';
import { arrayOfObjectsIn } from './plan/arrays.js';
import { lackOf, type Plan, UNNESTED, WATCHED } from './plan/plan.js';
import type { Settings } from './query/settings.js';
import type { Part } from './query/totals.js';
import type { CensusData } from './remarks/census.js';
import { type Notice, noticeOn, remarkOf } from './remarks/notices.js';
import { provenanceIn } from './remarks/provenance.js';
import { readSample } from './remarks/sample.js';
import { siftingsIn } from './remarks/sieve.js';
import { unusedIn, usageOf } from './remarks/unused.js';

export interface Account {
  file: string;
  /** Of a shard. */
  start: number | undefined;
  layout: Layout;
  plan: Plan;
  outcome: InputResult;
}

// Of the faults that a wrong guess about the layout could cause.
const LAYOUT_CURES: Partial<Record<Fault, string[]>> = {
  quote: ['--no-quotes', '--escape', '--quote'],
  width: ['--extra-fields', '--delimiter', '--header'],
  encoding: ['--encoding'],
  syntax: ['--format'],
  template: ['--log-format'],
};
const VALUE_CURES: Partial<Record<Fault, string[]>> = { time: ['--time-format'], integer: ['--null'] };

const TIMESTAMP_CURE = 'the column "timestamp" has the date and the time together';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const placeOf = ({ unit, linesSkipped }: Layout, line: number): string => `${unit} ${linesSkipped + line + 1}`;

function explain({ line = 0, message, fault, isSkippable }: Problem, layout: Layout, maySkip: boolean): string {
  const cures = [...(VALUE_CURES[fault] ?? []), ...(maySkip && isSkippable ? ['--skip-bad-rows'] : [])];
  const isClock = fault === 'time' && hasTimestamp(layout);
  const reason = message.replace(/^the line/, `the ${layout.unit}`) + (isClock ? `; ${TIMESTAMP_CURE}` : '');
  const cause = `${placeOf(layout, line)}: ${reason}${cures.length > 0 ? `; see ${cures.join(', ')}` : ''}`;
  const flags = layout.format === 'parquet' ? undefined : LAYOUT_CURES[fault];
  return flags === undefined ? cause : withGuesses(cause, layout.guesses.join(', '), flags);
}

function rowNotices({ file, layout, plan, outcome }: Account, name: string, { extras }: Settings): Notice[] {
  const { badRows, firstBadRow, ragged, repeatedHeader, notArray, lacksField, hasGrown } = outcome;
  const some = ([rows, line]: [number, number], noun: string, say: (some: string) => string, reason = ''): Notice =>
    noticeOn(file, say(`${counted(rows, noun)}, the first at ${placeOf(layout, line)}`) + reason, {
      kind: say(noun),
      rows,
      name,
    });
  const width = layout.isHeaderless ? 'the first rows' : 'the header';
  return [
    firstBadRow &&
      some([badRows, firstBadRow.line ?? 0], 'bad row', (rows) => `skipped ${rows}: `, firstBadRow.message),
    ragged &&
      !(layout.lane.splitsWords && layout.isHeaderless) &&
      some(ragged, 'row', (rows) => `${rows}, had another number of fields than ${width}; missing ones count as empty`),
    repeatedHeader && some(repeatedHeader, 'repeated header', (rows) => `skipped ${rows}`),
    notArray &&
      some(
        notArray,
        'row',
        (rows) => `${rows}, had no array where its elements were asked for; the value counts as one element`,
      ),
    lacksField &&
      plan.needs.every(({ id }) => outcome.sighted.includes(id ?? '')) &&
      some(
        lacksField,
        'row',
        (rows) => `${rows}, came under a list of fields that lacks a named column; it is empty there`,
      ),
    // A roll-up's next run reads the rest.
    hasGrown &&
      !extras.notesPeriods &&
      noticeOn(file, 'it grew while it was read; only the rows that were whole at the start are counted'),
  ].filter((notice) => typeof notice === 'object');
}

export function checkNoFailure(name: string, layout: Layout, { failure }: InputResult): void {
  if (failure === undefined) return;
  if (layout.format === 'ndjson' && failure.message.startsWith('a record is longer')) {
    const cure = `if it wraps an array of rows, name that with --unnest${layout.isLong || layout.lane.isSplit ? '' : ', and give --format json'}`;
    failure.message += `; ${cure}`;
  }
  if (failure.line !== undefined) throw coded(failure.code, `${name}: ${explain(failure, layout, true)}`);
  // With a cause where the storage is at fault, which may pass.
  if (failure.code === 'ERR_NUNIQ_INPUT') throw badInput(`${name}: ${failure.message}`, new Error(failure.message));
  if (layout.parquet !== undefined) throw coded(failure.code, `${name}: ${failure.message}`);
  throw coded(failure.code, failure.message);
}

/** Refuses rows that can be read in two ways. */
function checkNoAmbiguity(name: string, { layout, outcome }: Account, { isQuoteGiven, quote }: Settings): void {
  const { swallowedRows, repeatedHeader } = outcome;
  if (swallowedRows && !isQuoteGiven && !layout.showsQuoting?.())
    throw badInput(
      `${name}: ${placeOf(layout, swallowedRows[1])}: a quoted field has lines that look like rows; ` +
        `give --no-quotes if its quotes are only text, or --quote ${inShell(layout.lane.quote || quote)} if it is one field`,
    );
  if (repeatedHeader && layout.hasWordHeader)
    throw badInput(
      `${name}: ${placeOf(layout, repeatedHeader[1])}: this could be the header again, or a value; ` +
        `give --null ${inShell(layout.names[0] ?? '')} to leave it out, --header 1 to count it, or --no-header to count both`,
    );
}

function checkNoLateName({ file, outcome }: Account): void {
  const late = outcome.sighted.find((id) => id.startsWith(WATCHED))?.slice(WATCHED.length);
  if (late === undefined) return;
  const cure = 'if this is a stream, save it to a file; else put a row that has the column first';
  throw badInput(
    `${file}: the column ${describe(late)} first came long after something else was taken for it; ${cure}`,
  );
}

function censusOf({ file, start, layout, plan, outcome }: Account, settings: Settings): CensusData {
  const isMet = (id: string): boolean =>
    plan.lane.digs.some((dig) => dig.id === id)
      ? outcome.findings.some(({ topic, subject, count }) => topic === 'reached' && subject === id && count > 0)
      : outcome.sighted.includes(id);
  const unmet = plan.needs.filter(({ id }) => id === undefined || !isMet(id));
  // With no array there are no rows, and so no other name can be missed.
  const noArray = unmet.filter(({ term }) => term === UNNESTED);
  const isBlank = layout.format === 'csv' && layout.lane.width === 0;
  const asked = [...termsOf(settings).map(({ name }) => name), ...(plan.lane.unnested.length > 0 ? [UNNESTED] : [])];
  const terms = isBlank ? [] : asked;
  const { findsColumns, fields } = plan.lane;
  const listed = settings.columns.length > 0 ? [] : plan.columns.flatMap(({ name }) => name ?? []);
  const isColumn = (id: string): boolean => !fields.includes(id) && !id.startsWith(UNNESTED);
  const paths = findsColumns ? outcome.sighted.filter(isColumn).map(nameOf) : listed;
  const lacks = (noArray.length > 0 ? noArray : unmet).map((need) =>
    lackOf(file, need, layout, plan, settings, outcome.findings),
  );
  const rows = noArray.length > 0 ? Number(layout.names.length > 0) : outcome.rows + outcome.filteredRows;
  const facts = { file, isShard: start !== undefined, rows, paths, lacks };
  return {
    found: terms.filter((name) => !unmet.some(({ term }) => term === name)),
    clashing: [],
    loose: plan.loose,
    doubled: plan.doubled,
    inputs: [facts],
    unlisted: [],
  };
}

export function partOf(account: Account, settings: Settings): Part {
  const { file, start, layout, plan, outcome } = account;
  const name = start && layout.parquet === undefined ? `${file}, from byte ${start}` : file;
  checkNoFailure(name, layout, outcome);
  checkNoLateName(account);
  checkNoAmbiguity(name, account, settings);
  const { damage, rows } = outcome;
  const usage = usageOf(layout, plan.lane, settings, outcome.lines === 0 && layout.format === 'lines');
  const unused = unusedIn(usage).map((flag) => `it is ${FORMAT_NAMES[layout.format]}, so ${flag} does not apply`);
  const styles = readSample(file, layout, plan.lane, outcome.findings, settings);
  const ofStart = start ? [] : [...layout.warnings, ...unused, ...plan.warnings];
  const notices = [
    ...plan.remarks.map(remarkOf),
    ...ofStart.map((text) => noticeOn(file, text)),
    ...rowNotices(account, name, settings),
  ];
  const wrapped =
    plan.lane.findsColumns && rows === 1 && plan.lane.unnested.length === 0 ? arrayOfObjectsIn(layout) : undefined;
  if (wrapped !== undefined)
    notices.push(
      noticeOn(file, `it is one row; to count the elements of its array, give --unnest ${inShell(wrapped)}`),
    );
  let firstBadRow = outcome.firstBadRow && `${name}: ${explain(outcome.firstBadRow, layout, false)}`;
  if (damage !== undefined) {
    const where = damage.kind === 'followed' ? damage.message : `${placeOf(layout, outcome.lines)}: ${damage.message}`;
    if (damage.kind !== 'cut off') throw badInput(`${name}: ${where}`);
    if (!settings.skipBadRows) throw badInput(`${name}: ${where}; to count what came before, give --skip-bad-rows`);
    notices.push(
      noticeOn(file, `${where}; whatever followed is lost, and counts as 1 bad row`, { kind: damage.message }),
    );
    firstBadRow ??= `${name}: ${where}`;
  }
  const census = censusOf(account, settings);
  const { periods = [], watchedKeys = [] } = outcome;
  const isDoubtful = notices.length + census.inputs[0].lacks.length > 0;
  return {
    rows,
    badRows: outcome.badRows + (damage === undefined ? 0 : 1),
    firstBadRow,
    columns: [
      ...(plan.lane.findsColumns ? census.inputs[0].paths.map((path) => ({ name: path })) : []),
      ...plan.columns,
    ],
    bucketed: settings.by.filter((_, i) => plan.lane.key[i]?.bucket).map(({ name }) => name),
    remarks: {
      notices,
      census,
      styles,
      usage,
      siftings: siftingsIn(outcome, settings.tests),
      files: settings.extras.notesPeriods ? [{ file, periods, watchedKeys, isDoubtful }] : undefined,
      provenance: provenanceIn(outcome.findings, plan.lane),
    },
  };
}

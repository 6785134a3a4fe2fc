// The options that only some kinds of input have a use for.
import { native } from '../../addon/native.js';
import type { ReadingPlan } from '../../addon/native-plan.js';
import { badOption } from '../../errors.js';
import type { Layout } from '../formats/layout.js';
import { isOrder, type Reading } from '../names/reading.js';

/** By its flag, each of those that is given. */
export type Usage = Record<string, boolean>;

// A filter's own operand may need the format too.
function readsTextAsTime({ parquet }: Layout, lane: ReadingPlan, reading: Reading): boolean {
  const isTyped = (id: string): boolean =>
    /^(dates|timestamps)$/.test(parquet?.leaves[Number(lane.columns.find((one) => one.id === id)?.source)]?.kind ?? '');
  const parts = [...lane.key, ...lane.filters.map(({ part }) => part), ...lane.compounds.flatMap((one) => one.parts)];
  return reading.tests.some(isOrder) || parts.some(({ id, bucket }) => bucket !== native.buckets.none && !isTyped(id));
}

/** Says of each whether this input uses it. */
export function usageOf(layout: Layout, lane: ReadingPlan, reading: Reading, isEmpty: boolean): Usage {
  const { delimiter, header, quote, escape: mark, extraFields, comment, encoding, timeFormat } = reading;
  const [isDelimited, isText] = [layout.format === 'csv', layout.format !== 'parquet'];
  // To say that a list or a log has no header or quotes is only to say what is so.
  const isPlain = isText && layout.format !== 'ndjson';
  const all: [flag: string, given: unknown, applies: boolean][] = [
    ['--delimiter', delimiter, isDelimited],
    [header === false ? '--no-header' : '--header', header, header === false ? isPlain : isDelimited],
    [quote === '' ? '--no-quotes' : '--quote', quote === '"' ? undefined : quote, quote === '' ? isPlain : isDelimited],
    ['--escape', mark, mark === false ? isPlain : isDelimited],
    ['--extra-fields', extraFields, isDelimited],
    ['--unnest', reading.unnest, lane.unnested.length > 0],
    ['--log-format', reading.logForm, isText],
    ['--comment', comment, isText],
    ['--encoding', encoding, isText],
    ['--time-format', timeFormat, timeFormat !== undefined && readsTextAsTime(layout, lane, reading)],
  ];
  // Nothing tells what kind an empty input is.
  return Object.fromEntries(
    all.flatMap(([flag, given, applies]) => (given === undefined ? [] : [[flag, applies || isEmpty]])),
  );
}

export const joinUsage = (a: Usage, b: Usage): Usage =>
  Object.fromEntries(Object.keys({ ...a, ...b }).map((flag) => [flag, a[flag] || b[flag] || false]));

export const unusedIn = (usage: Usage): string[] => Object.keys(usage).filter((flag) => !usage[flag]);

const NEEDS: Record<string, string> = {
  '--time-format': 'has times as text',
  '--comment': 'is text',
  '--encoding': 'is text',
  '--log-format': 'is text',
  '--unnest': 'is JSON or Parquet',
};

/** Refuses an option that applied to no input of any of these scans. */
export function refuseUnused(scans: readonly { remarks: { usage: Usage } }[]): void {
  const [flag] = unusedIn(scans.map(({ remarks }) => remarks.usage).reduce(joinUsage, {}));
  if (flag !== undefined)
    throw badOption(`${flag} does not apply, since no input ${NEEDS[flag] ?? 'is CSV or other delimited text'}`);
}

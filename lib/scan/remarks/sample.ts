// What an input's first values say of its columns.
import { native } from '../../addon/native.js';
import type { PlannedPart, ReadingPlan } from '../../addon/native-plan.js';
import type { Finding, Topic } from '../../addon/native-scan.js';
import { badInput, describe } from '../../errors.js';
import type { Layout } from '../formats/layout.js';
import { nameOf } from '../names/names.js';
import { isOrder, type Reading } from '../names/reading.js';
import { goesIntoText } from '../plan/plan.js';
import { maskValue, type Style } from './spellings.js';

const KINDS: Topic[] = ['whole', 'pointedWhole', 'fraction', 'text', 'bytes'];

/** By the number of digits, what else a number may be than a count of seconds. */
const DATE_FORMATS: Record<number, string> = {
  5: 'excel',
  6: '%Y%m or %y%m%d',
  7: '%Y%j',
  8: '%d%m%Y or %m%d%Y',
  10: '%Y%m%d%H',
  17: '%Y%m%d%H%M%S%f',
};

type Sample = Partial<Record<Topic, Finding>>;

interface Use {
  id: string;
  /** Undefined for a list of lines. */
  name: string | undefined;
  role: 'counted' | 'key' | 'time';
}

function usesOf(lane: ReadingPlan, sampled: Iterable<string>, reading: Reading): Use[] {
  const useOf = ({ id, name, bucket }: PlannedPart, role: Use['role']): Use => ({
    id,
    name,
    role: bucket === native.buckets.none ? role : 'time',
  });
  const counted = reading.isUnion ? [] : [...new Set([...lane.columns.map(({ id }) => id), ...sampled])];
  return [
    ...counted
      .filter((id) => !lane.fields.includes(id))
      .map((id): Use => ({ id, name: id === '\n' ? undefined : nameOf(id), role: 'counted' })),
    ...lane.compounds.flatMap(({ parts }) => parts.map((part) => useOf(part, 'counted'))),
    ...(lane.time ? [useOf(lane.time, 'time')] : []),
    ...lane.key.map((part) => useOf(part, 'key')),
    ...lane.filters.flatMap(({ part, test }) => {
      const comparesTimes = isOrder(reading.tests[test]) && /^\d{4}-\d/.test(reading.tests[test].operands[0]);
      return part.bucket !== native.buckets.none || comparesTimes ? useOf(part, 'time') : [];
    }),
  ];
}

function checkNotDates(file: string, name: string | undefined, sample: Sample): void {
  const values = KINDS.reduce((sum, topic) => sum + (sample[topic]?.count ?? 0), 0);
  const { count = 0, texts = [] } = sample.dateLike ?? {};
  if (2 * count <= values) return;
  const format = DATE_FORMATS[texts[0].search(/\D|$/)] ?? 'with their codes';
  throw badInput(
    `${file}: the times in ${describe(name)}, such as ${texts[0]}, could be dates or seconds since 1970; ` +
      `give --time-format ${format} if they are dates, or --time-format %s if they are seconds`,
  );
}

/** Returns how the input writes its values. Throws if its times could be read in two ways. */
export function readSample(
  file: string,
  layout: Layout,
  lane: ReadingPlan,
  findings: readonly Finding[],
  reading: Reading,
): Style[] {
  const samples = new Map<string, Sample>();
  for (const finding of findings) {
    const { subject, topic } = finding;
    if (typeof subject === 'string') samples.set(subject, { ...samples.get(subject), [topic]: finding });
  }
  const sources = new Map(
    lane.columns.filter(({ id }) => !goesIntoText(lane, id)).map(({ id, source }) => [id, Number(source)]),
  );
  const styles: Style[] = [];
  for (const { id, name, role } of usesOf(lane, samples.keys(), reading)) {
    const sample = samples.get(id) ?? {};
    if (role === 'time' && reading.timeFormat === undefined) checkNotDates(file, name, sample);
    if (role === 'time' || reading.asText || (role === 'counted' && reading.integers)) continue;
    const type = layout.parquet?.leaves[sources.get(id) ?? -1];
    const example = KINDS.map((topic) => sample[topic]?.texts[0]).find((text) => text !== undefined);
    if (type === undefined && example === undefined) continue;
    const hasControlBytes = [...(example ?? '')].some((letter) => letter < '\t');
    const pointed = sample.text === undefined ? sample.pointedWhole?.texts[0] : undefined;
    styles.push({
      file,
      column: name ?? '(lines)',
      isCounted: role === 'counted',
      type,
      shape: example && maskValue(example),
      isRaw: sample.bytes !== undefined || (type?.kind === 'bytes' && hasControlBytes),
      hasPlain: sample.whole !== undefined,
      pointed: pointed && (/e/i.test(pointed) ? '1.0e0' : `1.${'0'.repeat(pointed.split('.')[1].length)}`),
      hasFractions: sample.fraction !== undefined,
    });
  }
  return styles;
}

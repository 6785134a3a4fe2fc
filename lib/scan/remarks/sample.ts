// What an input's first values say of its columns.
import { native } from '../../addon/native.js';
import type { PlannedPart, ReadingPlan } from '../../addon/native-plan.js';
import type { Finding, InputResult, Topic } from '../../addon/native-scan.js';
import { describe } from '../../errors.js';
import type { Layout } from '../formats/layout.js';
import { nameOf } from '../names/names.js';
import { isOrder, type Reading } from '../names/reading.js';
import { goesIntoText } from '../plan/plan.js';
import type { Style } from './spellings.js';

const KINDS: Topic[] = ['whole', 'pointedWhole', 'fraction', 'text', 'bytes', 'nullMarker'];

type Sample = Partial<Record<Topic, Finding>>;

interface Use {
  id: string;
  /** Undefined for a list of lines. */
  name: string | undefined;
  role: 'counted' | 'text' | 'time';
}

function usesOf(lane: ReadingPlan, sampled: Iterable<string>, reading: Reading): Use[] {
  const useOf = ({ id, name, bucket }: PlannedPart, role: Use['role']): Use => ({
    ...{ id, name },
    role: bucket === native.buckets.none ? role : 'time',
  });
  const counted = reading.isUnion ? [] : [...new Set([...lane.columns.map(({ id }) => id), ...sampled])];
  return [
    ...counted
      .filter((id) => !lane.fields.includes(id))
      .map((id): Use => ({ id, name: id === '\n' ? undefined : nameOf(id), role: 'counted' })),
    ...lane.compounds.flatMap(({ parts }) => parts.map((part) => useOf(part, 'counted'))),
    ...(lane.time ? [useOf(lane.time, 'time')] : []),
    ...lane.key.map((part) => useOf(part, 'text')),
    ...lane.filters.flatMap(({ part, test }) => {
      const { operands } = reading.tests[test];
      if (!isOrder(reading.tests[test])) return useOf(part, 'text');
      return part.bucket !== native.buckets.none || /^\d{4}-\d/.test(operands[0]) ? useOf(part, 'time') : [];
    }),
  ];
}

function serialWarning(name: string, sample: Sample): string[] {
  const values = KINDS.reduce((sum, topic) => sum + (sample[topic]?.count ?? 0), 0);
  if (2 * (sample.serial?.count ?? 0) <= values) return [];
  const cure = 'give --time-format excel, or %s if they are seconds';
  return [
    `the times in ${name} look like a spreadsheet's serial numbers, and were read as seconds since 1970; ${cure}`,
  ];
}

function markerWarnings(name: string, { nullMarker }: Sample): string[] {
  return (nullMarker?.texts ?? []).map((text) => {
    const marker = text.toUpperCase();
    return `${name} holds ${marker}, which counts as a value; if it means that there is none, give --null '${marker}'`;
  });
}

export function readSample(
  file: string,
  layout: Layout,
  lane: ReadingPlan,
  { findings, legacyValues }: InputResult,
  reading: Reading,
): { styles: Style[]; warnings: string[] } {
  const samples = new Map<string, Sample>();
  for (const finding of findings) {
    const { subject, topic } = finding;
    if (typeof subject === 'string') samples.set(subject, { ...samples.get(subject), [topic]: finding });
  }
  const sources = new Map(
    lane.columns.filter(({ id }) => !goesIntoText(lane, id)).map(({ id, source }) => [id, Number(source)]),
  );
  const [styles, warnings] = [[] as Style[], new Set<string>()];
  for (const { id, name, role } of lane.sampled === 0 ? [] : usesOf(lane, samples.keys(), reading)) {
    const sample = samples.get(id) ?? {};
    const shown = name === undefined ? 'the list' : `the column ${describe(name)}`;
    if (role === 'time' && reading.timeFormat === undefined)
      for (const warning of serialWarning(shown, sample)) warnings.add(warning);
    // An empty marker says that there is no other.
    if (role === 'counted' && !reading.nulls.includes(''))
      for (const warning of markerWarnings(shown, sample)) warnings.add(warning);
    if (role === 'time' || (role === 'counted' && reading.integers)) continue;
    const type = layout.parquet?.leaves[sources.get(id) ?? -1];
    const example = KINDS.map((topic) => sample[topic]?.texts[0]).find((text) => text !== undefined);
    if (type === undefined && example === undefined) continue;
    const isOdd = legacyValues > 0 || [...(example ?? '')].some((letter) => letter < '\t');
    styles.push({
      ...{ file, column: name ?? '(lines)', isCounted: role === 'counted', type, example },
      isRaw: sample.bytes !== undefined || (type?.kind === 'bytes' && isOdd),
      plain: sample.whole?.texts[0],
      pointed: sample.text === undefined ? sample.pointedWhole?.texts[0] : undefined,
      hasFractions: sample.fraction !== undefined,
    });
  }
  return { styles, warnings: [...warnings] };
}

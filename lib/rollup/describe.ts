// Describes a roll-up, and its periods, for the commands' output.
import { counted } from '../printing.js';
import type { FoundPart, FoundRollUp } from '../scan/input/folders.js';
import { mapInOrder } from '../scan/input/in-order.js';
import { isSpanning, UNDATED } from '../scan/input/part-names.js';
import { REQUESTS_AT_ONCE } from './folder/folder.js';
import { FolderReader } from './folder/folder-reader.js';
import { findManifest } from './parts/manifest.js';
import { spelt } from './parts/question.js';

export async function describeRollUp(rollUps: readonly FoundRollUp[]): Promise<object> {
  const { question, onRewrite } = await findManifest(rollUps);
  const parts: FoundPart[] = [];
  const drops: string[] = [];
  for (const found of rollUps) {
    const reader = await FolderReader.open(found, question);
    const areEmpty = await mapInOrder(reader.parts, REQUESTS_AT_ONCE, (part) => reader.isEmpty(part));
    for (const [i, part] of reader.parts.entries()) if (!areEmpty[i]) parts.push(part);
    for (const rule of reader.rules.all) drops.push(`${rule} (${rule.time})`);
  }
  const periods = [...new Set(parts.flatMap(({ period, last }) => [period, last]))].sort();
  const dated = periods.filter((period) => period !== '');
  const { sketch, precision, q, hash, seed } = question;
  return {
    content: 'roll-up',
    question: spelt(question),
    sketch,
    precision,
    q,
    hash,
    seed,
    // Names do not say how many periods a stream's merged parts have.
    ...(parts.some(isSpanning) ? { parts: parts.length } : { periods: periods.length }),
    first: dated[0],
    last: dated.at(-1),
    ...(onRewrite !== undefined && { onRewrite }),
    ...(drops.length > 0 && { drops }),
  };
}

/** Describes sorted periods, as in "2 periods: 2026-01-05 to 2026-01-06". */
export function describePeriods(periods: readonly string[]): string {
  const dated = periods.filter((period) => period !== '');
  const range = dated.length > 1 ? [`${dated[0]} to ${dated.at(-1)}`] : dated;
  const names = dated.length < periods.length ? [...range, UNDATED] : range;
  return `${counted(periods.length, 'period')}${names.length > 0 ? `: ${names.join(', and ')}` : ''}`;
}

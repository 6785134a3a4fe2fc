// Merges what a run has counted into the parts of its periods.
import { badInput } from '../errors.js';
import type { SketchMap } from '../map/sketch-map.js';
import type { FoundPart } from '../scan/input/folders.js';
import { inOrder } from '../scan/input/in-order.js';
import { groupBy, type RollUpFolder, WRITES_AT_ONCE } from './folder.js';
import { isSpanning, periodsIn } from './parts.js';
import type { Manifest } from './question.js';
import { periodOfKey, sharesOf } from './shares.js';

export interface Change {
  /** Each column's groups, and the periods that those have. */
  columns: readonly SketchMap[];
  fresh: ReadonlySet<string>;
  /** Such a period keeps nothing of what it had. */
  isReplaced(period: string): boolean;
  mayEmpty: boolean;
  signal: AbortSignal | undefined;
}

const isSameSpan = (part: FoundPart, other: FoundPart | undefined): boolean =>
  part.period === other?.period && part.last === other.last;

/** Gives the parts that are to go, and the periods that lose what they had. */
async function takeInOld(
  folder: RollUpFolder,
  manifest: Manifest,
  { columns, fresh, isReplaced }: Change,
): Promise<{ old: FoundPart[]; dropped: Set<string> }> {
  const { question } = manifest;
  const periodsOf = (part: FoundPart): string[] => periodsIn(part, question.by[0].bucket);
  await folder.checkQuestion(manifest);
  const isTouched = (period: string): boolean => fresh.has(period) || isReplaced(period);
  // Several parts of one period are what a crash, or two writers, left. They lie together, by their names.
  const old = folder.parts.filter((part, i, all) => {
    if (isSpanning(part)) return periodsOf(part).some(isTouched);
    return isTouched(part.period) || isSameSpan(part, all[i - 1]) || isSameSpan(part, all[i + 1]);
  });
  const kept = old.filter((part) => !periodsOf(part).some(isReplaced));
  // One that is replaced whole is not read, so that this can mend it.
  const whole = old.filter((part) => periodsOf(part).every(isReplaced));
  const cut = old.filter((part) => isSpanning(part) && !kept.includes(part) && !whole.includes(part));
  const dropped = new Set(whole.flatMap(({ period, last }) => [period, last]));
  const keepUnlessReplaced = (key: string): string | undefined => {
    if (!isReplaced(periodOfKey(key, question))) return key;
    dropped.add(periodOfKey(key, question));
    return undefined;
  };
  for (const [i, groups] of (await folder.read(manifest, kept)).entries()) columns[i].merge(groups);
  for (const [i, groups] of (await folder.read(manifest, cut)).entries())
    columns[i].merge(groups.regroup(keepUnlessReplaced));
  for (const part of whole.filter(isSpanning))
    for (const groups of await folder.read(manifest, [part]).catch(() => [])) groups.regroup(keepUnlessReplaced);
  return { old, dropped };
}

function checkNotEmptied(path: string, emptied: readonly string[]): void {
  if (emptied.length === 0) return;
  const others = emptied.length > 1 ? ` and ${emptied.length - 1} more` : '';
  throw badInput(
    `${path}: the files have no events of ${emptied[0] || 'no time'}${others}, so replacing would lose those counts; if that is meant, add --force`,
  );
}

/** Gives the periods that this changed. */
export async function mergeInto(folder: RollUpFolder, manifest: Manifest, change: Change): Promise<string[]> {
  const { columns, fresh, mayEmpty, signal } = change;
  const { old, dropped } = await folder.despiteWriters(() => takeInOld(folder, manifest, change));
  if (!mayEmpty) checkNotEmptied(folder.path, [...dropped].filter((period) => !fresh.has(period)).sort());
  await folder.noteQuestion(manifest);
  const shares = columns.map((groups) => sharesOf(groups, manifest.question));
  // A day whose periods a stream has gathered stays gathered.
  const gathered = new Set(old.filter(isSpanning).map(({ period }) => period.slice(0, 10)));
  const homeOf = (period: string): string => (gathered.has(period.slice(0, 10)) ? period.slice(0, 10) : period);
  const all = new Set([
    ...shares.flatMap((byPeriod) => [...byPeriod.keys()]),
    ...old.map(({ period }) => period),
    ...dropped,
  ]);
  const oldByHome = groupBy(old, ({ period }) => homeOf(period));
  const isTouched = (period: string): boolean => homeOf(period) === period || fresh.has(period) || dropped.has(period);
  const written: string[] = [];
  await inOrder([...groupBy([...all].sort(), homeOf)], WRITES_AT_ONCE, {
    async work([home, periods]) {
      signal?.throwIfAborted();
      return (await folder.put(manifest, periods, shares, oldByHome.get(home) ?? [])) ? periods.filter(isTouched) : [];
    },
    use: (periods) => written.push(...periods),
    stop() {},
  });
  await folder.removeAbandoned();
  return written;
}

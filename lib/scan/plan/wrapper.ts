// An object of any length can be read in pieces, if its bulk is one array and the question is about the elements.
import { native } from '../../addon/native.js';
import type { ReadingPlan } from '../../addon/native-plan.js';
import type { Wrapper } from '../../addon/native-scan.js';
import { splitJson } from '../formats/json-layout.js';
import type { Layout } from '../formats/layout.js';
import type { Text } from '../input/decoding/decode.js';
import { isAtOrUnder, isUnder } from './unnesting.js';

/** Undefined if the answer needs all of an object at once. */
function arrayOf({ unnested, columns, key, filters, compounds }: ReadingPlan): string | undefined {
  const pathOf = (id: string): string | undefined => columns.find((column) => column.id === id)?.source as string;
  const lists = [...compounds.flatMap(({ parts }) => parts), ...key].filter(({ isList }) => isList);
  const array = (unnested[0]?.source as string | undefined) ?? pathOf(lists[0]?.id)?.split('[]')[0];
  if (array === undefined || columns.some(({ source }) => isUnder(array, String(source)))) return undefined;
  if (unnested.length > 0) return array;
  const isOfArray = (id: string): boolean => isAtOrUnder(pathOf(id) ?? '', array);
  const isWhole = columns.some(({ id }) => isOfArray(id) && !lists.some((part) => part.id === id));
  return isWhole || filters.some(({ part }) => isOfArray(part.id)) ? undefined : array;
}

/** Of JSON that is known to be long, or whose lines are not its own anyway. */
export function wrapperOf(layout: Layout, lane: ReadingPlan): Wrapper | undefined {
  const unnests = lane.unnested.length > 0;
  const isCut = (layout.isLong || layout.lane.isSplit) && (unnests || !lane.findsColumns);
  const array = isCut ? arrayOf(lane) : undefined;
  const counts = array === undefined ? undefined : layout.inside?.().counts;
  if (array === undefined || counts === undefined) return undefined;
  const paths = [...lane.columns, ...lane.watched, ...lane.unnested.slice(1)].map(({ source }) => String(source));
  const names = paths.filter((path) => !isAtOrUnder(path, array));
  const isInAll = (name: string): boolean => counts.get(`${array}[].${name}`) === (counts.get(`${array}[]`) ?? -1);
  const isInNested = (name: string): boolean => lane.unnested.length > 1 && !counts.has(name);
  const doubtful = names.filter((name) => !(unnests && (isInAll(name) || isInNested(name))));
  // An object that fits in a record may have its fields in any order.
  const wholeBytes = !unnests && doubtful.length > 0 ? native.limits.recordBytes - (1 << 20) : undefined;
  return { array, names, doubtful, arounds: [], givesAround: false, wholeBytes };
}

export async function cutWrapper(text: Text, layout: Layout, wrapper: Wrapper): Promise<void> {
  if (!layout.lane.isSplit) await splitJson(text, layout, 'object');
  await text.decode({ wrapper });
}

// Has the lanes read one input.
import { partOf } from './account.js';
import { type Place, readParquet, readText } from './feed.js';
import { type Input, isRuledOut, siftFolders } from './inputs.js';
import { cutLongObjects, planAhead } from './look-ahead.js';
import { checkNames, withLayout } from './peek.js';
import { type Part, partWith } from './query/totals.js';

/** Closes the source. The counts themselves stay with the lanes. */
export function scanSource(input: Input, place: Place): Promise<Part> {
  const { settings } = place;
  const file = input.name;
  return withLayout(file, input.source, settings, async (layout, text) => {
    const plan = await planAhead(input, text, layout, place);
    await checkNames(file, layout, plan, settings, place.isElsewhere);
    await cutLongObjects(input, text, layout, plan, place);
    // Only the start of a file of events is sampled.
    if (input.range?.start || settings.stored !== undefined) plan.lane.sampled = 0;
    place.onPlanned?.(layout, text, plan);
    const { partition } = input;
    const siftings = partition === undefined ? [] : siftFolders(partition.columns, settings, plan.names);
    if (isRuledOut(siftings)) return partWith({ siftings });
    const outcome = await (layout.parquet
      ? readParquet(input, layout, layout.parquet, plan.lane, place)
      : readText(input, text, plan.lane, place));
    return partOf({ file, start: input.range?.start, layout, plan, outcome }, settings);
  });
}

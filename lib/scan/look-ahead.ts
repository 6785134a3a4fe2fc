// An input's start may not show all that its plan depends on. The lanes then look further, and count nothing.
import type { ReadingPlan } from '../addon/native-plan.js';
import type { InputResult, Wrapper } from '../addon/native-scan.js';
import { checkNoFailure } from './account.js';
import { type Place, readParquet, readText } from './feed.js';
import { type Layout, wholeLines } from './formats/layout.js';
import type { Text } from './input/decoding/decode.js';
import { Damage } from './input/source.js';
import type { Input } from './inputs.js';
import { withLayout } from './peek.js';
import { emptyPlan, goesIntoText, type Plan } from './plan/plan.js';
import { doubtfulNames, planFor } from './plan/planner.js';
import { cutWrapper, wrapperOf } from './plan/wrapper.js';

// How far into a stream an exact name may come and still win over a loose one.
const LOOK_AHEAD_BYTES = 64 << 20;

/** Undefined if the input can be read only once. */
async function readAgain<T>(
  { name, source }: Input,
  { settings }: Place,
  wrapper: Wrapper | undefined,
  use: (again: Input, layout: Layout, text: Text) => Promise<T>,
): Promise<T | undefined> {
  const fresh = await source.again?.();
  if (fresh === undefined) return undefined;
  const again = { name, source: fresh };
  return withLayout(name, again.source, settings, async (layout, text) => {
    if (wrapper !== undefined) await cutWrapper(text, layout, wrapper);
    return use(again, layout, text);
  });
}

/** Those of `names` that JSON has further down: anywhere in a file, or some way into a stream. `guessed` is the plan if none. */
async function probe(
  input: Input,
  text: Text,
  layout: Layout,
  names: string[],
  guessed: ReadingPlan,
  place: Place,
): Promise<string[]> {
  const sought = names.map((name) => ({ id: name, source: name }));
  const where =
    place.settings.unnest === undefined ? { watched: sought } : { columns: sought, unnested: guessed.unnested };
  const planOf = (own: Layout): ReadingPlan => ({ ...emptyPlan(own), ...where, isProbe: true, sampled: 0 });
  const cut = wrapperOf(layout, guessed);
  const unseen = { ...place, onRead() {} };
  let outcome: InputResult | undefined;
  if (!text.head.atEnd) {
    outcome = await readAgain(
      input,
      place,
      cut && { ...cut, names, doubtful: [], wholeBytes: undefined },
      (again, own, same) => readText(again, same, planOf(own), unseen),
    );
  }
  if (outcome === undefined && layout.isLong && cut !== undefined) return [];
  while (outcome === undefined && (await text.head.readMore(LOOK_AHEAD_BYTES)));
  outcome ??= await place.lanes.readChunks(place.number, planOf(layout), [await wholeLines(text.head, layout.lane)]);
  checkNoFailure(input.name, layout, outcome);
  return outcome.sighted.filter((id) => names.includes(id));
}

/** For each long object, a line of the fields around its array. */
async function aroundsIn({ head }: Text): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of head.chunks()) chunks.push(Buffer.from(chunk));
  } catch (error) {
    // The scan reports it, in its place.
    if (!(error instanceof Damage)) throw error;
  }
  const lines = Buffer.concat(chunks).toString('latin1').split('\n').slice(0, -1);
  return lines.map((line) => Buffer.from(line, 'latin1'));
}

/** Tells the layout what the first values are like, in the texts of Parquet that a path goes into. */
async function sampleTexts(input: Input, layout: Layout, lane: ReadingPlan, place: Place): Promise<boolean> {
  const fields = new Set(lane.columns.filter(({ id }) => goesIntoText(lane, id)).map(({ source }) => source));
  if (layout.parquet === undefined || layout.parquet.rows.length === 0 || fields.size === 0) return false;
  const columns = [...fields].map((source) => ({ id: `\nsampled ${source}`, source }));
  const plan = { ...emptyPlan(layout), columns, fields: columns.map(({ id }) => id), isProbe: true };
  const firstGroup = { ...input, range: { start: 0, end: 1 } };
  const { findings } = await readParquet(firstGroup, layout, layout.parquet, plan, { ...place, onRead() {} });
  layout.valuesOf = (field) =>
    findings.flatMap(({ subject, texts }) => (subject === `\nsampled ${field}` ? texts : []));
  return true;
}

export async function planAhead(input: Input, text: Text, layout: Layout, place: Place): Promise<Plan> {
  const guessed = planFor(input.name, layout, place.settings, []);
  const doubtful = doubtfulNames(input.name, layout, place.settings);
  const exact = doubtful.length > 0 ? await probe(input, text, layout, doubtful, guessed.lane, place) : [];
  const knowsMore = exact.length > 0 || (await sampleTexts(input, layout, guessed.lane, place));
  return knowsMore ? planFor(input.name, layout, place.settings, exact) : guessed;
}

/** From here on the text has long objects in pieces, if the plan allows that. */
export async function cutLongObjects(
  input: Input,
  text: Text,
  layout: Layout,
  { lane }: Plan,
  place: Place,
): Promise<void> {
  const wrapper = wrapperOf(layout, lane);
  if (wrapper === undefined || text.head.atEnd) return;
  const whole = { ...wrapper, wholeBytes: undefined };
  const mayFollow = layout.isLong && wrapper.names.some((name) => !layout.names.includes(name));
  const arounds =
    mayFollow && (await readAgain(input, place, { ...whole, givesAround: true }, (_, __, same) => aroundsIn(same)));
  await cutWrapper(text, layout, arounds ? { ...whole, arounds } : wrapper);
  lane.isSplit = true;
}

// A SlidingWindow's short stored form: four doubles, then each step's number and sketch (docs/format.md).
import { openStored, seal } from '../addon/header.js';
import { native } from '../addon/native.js';
import { corrupt } from '../errors.js';
import { SketchMap } from '../map/sketch-map.js';
import { handleOn } from '../sketch/any-sketch.js';
import { ownState } from '../sketch/sketch.js';
import { SketchState } from '../sketch/sketch-state.js';
import { type Clock, DEFAULT_MAX_AHEAD_MS, stepAt } from './clock.js';
import { sketchParts } from './parts.js';
import { Step } from './step-tree.js';
import { Timeline } from './timeline.js';
import { BodyReader, checkClock, doubles, writeSteps } from './timeline-format.js';

type Line = Timeline<SketchState>;

const fieldsOf = ({ clock, head }: Line): Uint8Array => doubles([clock.windowMs, clock.stepMs, head, clock.dropped]);

/** The steps as a compressed map, by their age. It is the plain form if that is no larger. */
export function compressWindow(timeline: Line): Buffer {
  const { parameters } = timeline.parts;
  const map = new SketchMap(parameters.settings);
  for (const { number, part } of timeline.steps.all()) map.addSketch(String(timeline.head - number), handleOn(part));
  const compressed = seal('window', parameters, [fieldsOf(timeline), map.toBuffer({ compress: true })], true);
  const plain = writeWindow(timeline);
  return compressed.length < plain.length ? compressed : plain;
}

export function writeWindow(timeline: Line): Buffer {
  const { parts, steps } = timeline;
  return seal('window', parts.parameters, [fieldsOf(timeline), ...writeSteps(parts, steps.all(), false)]);
}

function readStepsOfMap(bytes: Buffer, { parts, head, length, steps }: Line): void {
  const isOurs = native.claimedContent(bytes) === 'map' && openStored(bytes, 'map').parameters.equals(parts.parameters);
  if (!isOurs) throw corrupt("the steps' parameters differ from the window's");
  const map = SketchMap.fromBuffer(bytes);
  if (map.size > (head === -Infinity ? 0 : length)) throw corrupt('the window has more steps than it can');
  for (const [age, sketch] of map) {
    if (!/^(0|[1-9]\d*)$/.test(age) || Number(age) >= length) throw corrupt('a step lies outside the window');
    steps.put(new Step(head - Number(age), ownState(sketch)));
  }
}

export function readWindow(bytes: unknown): Line {
  const { body, parameters, flags } = openStored(bytes, 'window');
  const reader = new BodyReader(body);
  const [windowMs, stepMs, head, dropped] = Array.from({ length: 4 }, () => reader.double() + 0);
  const position = { time: head * stepMs, closed: head, handed: head };
  const limits = { latenessMs: 0, maxAheadMs: DEFAULT_MAX_AHEAD_MS, stopsAtWallClock: true };
  const clock: Clock = { windowMs, stepMs, ...limits, ...position, dropped, ahead: 0 };
  if (stepAt(checkClock(clock), clock.time) !== head) throw corrupt('the window has impossible parameters');
  const timeline = new Timeline(sketchParts(parameters), clock);
  if (flags.compressed) {
    readStepsOfMap(reader.rest, timeline);
    return timeline;
  }
  for (const [number, sketch] of reader.steps(head - timeline.length, head)) {
    // Checked before it is opened, so that a step cannot inflate or allocate more than the window says.
    if (!native.claimsParameters(sketch, parameters.packed))
      throw corrupt("a step's parameters differ from the window's");
    timeline.steps.put(new Step(number, SketchState.open(sketch, false)));
  }
  return timeline;
}

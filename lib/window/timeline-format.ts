// The stored form of a WindowMap, and of a SlidingWindow that closes windows or guards its clock (docs/format.md).
import { openStored, seal } from '../addon/header.js';
import { type Content, native } from '../addon/native.js';
import type { SketchParameters } from '../addon/parameters.js';
import { corrupt } from '../errors.js';
import { type Clock, DEFAULT_MAX_AHEAD_MS, dueBy, MAX_LATENESS, MAX_STEPS, MAX_TIME, stepAt } from './clock.js';
import type { Parts } from './parts.js';
import { Step } from './step-tree.js';
import { Timeline } from './timeline.js';

const FIELDS = [
  'windowMs',
  'stepMs',
  'latenessMs',
  'maxAheadMs',
  'time',
  'closed',
  'handed',
  'dropped',
  'ahead',
] as const;
const STEP_HEADER_BYTES = 12;

export const doubles = (values: number[]): Uint8Array => new Uint8Array(Float64Array.from(values).buffer);

/** Each step's number, length and bytes. A step that has not changed since the last checkpoint is not written again. */
export function writeSteps<Part>(parts: Parts<Part>, steps: Step<Part>[], compress: boolean): Uint8Array[] {
  const form = compress ? 'compressed' : 'plain';
  const headers = Buffer.alloc(STEP_HEADER_BYTES * steps.length);
  return steps.flatMap((step, index) => {
    const stored = step[form] ?? parts.write(step.part, compress);
    step[form] = stored;
    step.isChanged = false;
    const header = headers.subarray(STEP_HEADER_BYTES * index, STEP_HEADER_BYTES * (index + 1));
    header.writeDoubleLE(step.number, 0);
    header.writeUInt32LE(stored.length, 8);
    return [header, stored];
  });
}

export class BodyReader {
  constructor(public rest: Buffer) {}

  take(length: number): Buffer {
    if (length > this.rest.length) throw corrupt('the window runs past the end of the bytes');
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  double(): number {
    return this.take(8).readDoubleLE();
  }

  /** Up to `count` steps, whose numbers must rise from above `after` to at most `last`. */
  *steps(after: number, last: number, count = Infinity): Generator<[number: number, stored: Buffer]> {
    for (let previous = after, read = 0; count === Infinity ? this.rest.length > 0 : read < count; read++) {
      const number = this.double() + 0;
      if (!isStepNumber(number) || number <= previous || number > last)
        throw corrupt("the window's steps are out of order");
      yield [number, this.take(this.take(4).readUInt32LE())];
      previous = number;
    }
  }
}

export const isStepNumber = (number: number): boolean =>
  Number.isInteger(number) && Math.abs(number) <= MAX_TIME + MAX_LATENESS + 2 * MAX_STEPS;

export function checkClock(clock: Clock): Clock {
  const { windowMs, stepMs, latenessMs, maxAheadMs, time, closed, handed, dropped, ahead } = clock;
  const length = windowMs / stepMs;
  const counts = [windowMs, stepMs, length, latenessMs, maxAheadMs === Infinity ? 0 : maxAheadMs, dropped, ahead];
  const isPossible =
    counts.every((count) => Number.isSafeInteger(count) && count >= 0) &&
    length >= 1 &&
    length <= MAX_STEPS &&
    latenessMs <= MAX_LATENESS &&
    (time === -Infinity || (time >= -MAX_TIME - stepMs && time <= MAX_TIME)) &&
    [closed, handed].every((number) => number === -Infinity || isStepNumber(number)) &&
    handed <= closed;
  if (!isPossible) throw corrupt('the window has impossible parameters');
  return clock;
}

export function writeTimeline<Part>(timeline: Timeline<Part>, compress: boolean): Buffer {
  const { parts, length, inHand } = timeline;
  // A checkpoint taken inside `onClose` counts that window as handed over.
  const clock = { ...timeline.clock, handed: Math.max(timeline.clock.handed, inHand) };
  // A day stands for the default, so a day that was given is stored negated.
  if (clock.maxAheadMs === DEFAULT_MAX_AHEAD_MS && !clock.stopsAtWallClock) clock.maxAheadMs *= -1;
  const frozen = timeline.frozen.filter(({ number }) => number !== inHand).reverse();
  const expired = Math.min(clock.handed, dueBy(clock)) - length;
  const steps = timeline.steps.all().filter(({ number }) => number > expired);
  const fields = doubles([...FIELDS.map((name) => clock[name]), frozen.length]);
  const body = writeSteps(parts, frozen.concat(steps), compress);
  return seal(parts.contents[0], parts.parameters, [fields, ...body], compress);
}

export function readTimeline<Part>(
  bytes: unknown,
  content: Content,
  partsOf: (parameters: SketchParameters) => Parts<Part>,
): Timeline<Part> {
  const { body, parameters, flags } = openStored(bytes, content);
  const reader = new BodyReader(body);
  const clock = Object.fromEntries(FIELDS.map((name) => [name, reader.double() + 0])) as unknown as Clock;
  clock.stopsAtWallClock = clock.maxAheadMs === DEFAULT_MAX_AHEAD_MS;
  if (clock.maxAheadMs === -DEFAULT_MAX_AHEAD_MS) clock.maxAheadMs *= -1;
  checkClock(clock);
  const frozenCount = reader.double();
  if (!Number.isSafeInteger(frozenCount) || frozenCount < 0) throw corrupt('the window has impossible parameters');
  const parts = partsOf(parameters);
  const stepContent = parts.contents[1];
  const open = ([number, stored]: [number, Buffer]): Step<Part> => {
    // Checked before it is opened, so that a step cannot inflate or allocate more than the window says.
    const header = native.claimedContent(stored) === stepContent ? openStored(stored, stepContent) : undefined;
    if (!header?.parameters.equals(parameters) || (header.flags.compressed && !flags.compressed))
      throw corrupt("a step's parameters differ from the window's");
    return new Step(number, parts.read(stored));
  };
  const timeline = new Timeline(parts, clock);
  timeline.frozen = Array.from(reader.steps(-Infinity, clock.handed, frozenCount), open).reverse();
  const expired = Math.min(clock.handed, dueBy(clock)) - timeline.length;
  for (const entry of reader.steps(expired, Math.max(timeline.head, stepAt(clock, MAX_TIME))))
    timeline.steps.put(open(entry));
  return timeline;
}

// What SlidingWindow and WindowMap share: which step an event belongs to, and when windows close.
import { incompatible } from '../errors.js';
import { type Clock, dueBy, stepAt, timeReached } from './clock.js';
import type { Parts } from './parts.js';
import { Step, StepTree } from './step-tree.js';

export class Timeline<Part> {
  readonly steps: StepTree<Part>;
  /** Steps to a window. */
  readonly length: number;
  /** Closed windows that `onClose` has yet to get, made early because their steps were about to change. Last first. */
  frozen: Step<Part>[] = [];
  onClose: ((part: Part, start: number, end: number) => void) | undefined = undefined;
  /** The window that `onClose` has at this moment. */
  inHand = -Infinity;
  /** The step of the latest timestamp. */
  head: number;
  /** Free for a reader to keep the union of `current()` in. It is forgotten when that is other steps. */
  total: Part | undefined = undefined;

  private latest: Step<Part> | undefined = undefined;
  /** The wall clock, when it was last looked at. */
  private now = -Infinity;
  /** Whether `close` has work to do even if the clock stays where it is. */
  private isBehind = true;

  constructor(
    readonly parts: Parts<Part>,
    readonly clock: Clock,
  ) {
    this.length = clock.windowMs / clock.stepMs;
    this.head = stepAt(clock, clock.time);
    this.steps = new StepTree(parts.fan, this.length, parts.unite);
  }

  /**
   * The step to add an event to, or undefined for one that was tallied as dropped or ahead. Nothing moves until
   * `counted`, so a refused value leaves the window where it was.
   */
  stepFor(time: number): Step<Part> | undefined {
    const { clock, latest } = this;
    if (time > this.now && this.isAhead(time)) return undefined;
    const number = stepAt(clock, time);
    if (number < clock.closed) {
      if (number + this.length <= clock.closed) {
        clock.dropped++;
        return undefined;
      }
      if (this.isBehind) this.freeze();
    }
    if (latest?.number === number) return latest;
    return this.steps.get(number) ?? this.newStep(number);
  }

  counted(step: Step<Part>, time: number): void {
    if (!step.isChanged) this.steps.put(step);
    this.latest = step;
    this.moveTo(time > this.now && this.clock.stopsAtWallClock ? this.timeReached() : time);
  }

  advance(time: number): void {
    if (!this.isAhead(time)) this.moveTo(time);
  }

  flush(): void {
    this.clock.closed = Math.max(this.clock.closed, this.steps.last() + this.length);
    this.close();
  }

  isCurrent(step: Step<Part>): boolean {
    return step.number <= this.head && step.number > this.head - this.length;
  }

  /** Parts whose union is what reads cover. They are only to be read. */
  current(): Part[] {
    return this.steps.cover(this.head - this.length + 1, this.head + 1);
  }

  merge(other: Timeline<Part>): void {
    const [ours, theirs] = [this.clock, other.clock];
    if (other === this) return;
    if (theirs.windowMs !== ours.windowMs || theirs.stepMs !== ours.stepMs) {
      const shape = ({ windowMs, stepMs }: Clock): string => `${windowMs} ms in steps of ${stepMs}`;
      throw incompatible(`windows of different shapes cannot be merged: ${shape(ours)} and ${shape(theirs)}`);
    }
    this.parts.parameters.checkCanAbsorb(other.parts.parameters);
    if (theirs.time > ours.time && theirs.time > Date.now() + ours.maxAheadMs) {
      throw incompatible(`the other window's time, ${theirs.time}, is more than maxAheadMs past the wall clock`);
    }
    this.freeze();
    this.total = undefined;
    const lastOfOurs = this.steps.last() + this.length;
    for (const { number, part } of other.steps.all()) {
      if (number + this.length <= ours.closed) continue;
      const step = this.steps.get(number) ?? this.newStep(number);
      this.parts.merge(step.part, part);
      this.steps.put(step);
    }
    ours.dropped += theirs.dropped;
    ours.ahead += theirs.ahead;
    ours.time = Math.max(ours.time, theirs.time);
    // The other has forgotten steps of the windows that it has closed. Those with no event of ours are its own business.
    const theirOwn = Math.min(dueBy(theirs), dueBy(ours));
    if (theirOwn > Math.max(lastOfOurs, ours.closed)) {
      ours.closed = Math.max(ours.closed, lastOfOurs);
      this.freeze();
      ours.closed = ours.handed = theirOwn;
    }
    this.close();
  }

  private newStep(number: number): Step<Part> {
    const step = new Step(number, this.parts.create());
    step.isChanged = false;
    return step;
  }

  private isAhead(time: number): boolean {
    this.now = Date.now();
    const isAhead = time > this.now + this.clock.maxAheadMs;
    if (isAhead) this.clock.ahead++;
    return isAhead;
  }

  private timeReached(): number {
    const { clock } = this;
    return timeReached(this.now, this.steps, {
      stepAt: (time) => stepAt(clock, time),
      startOf: (step) => step * clock.stepMs,
    });
  }

  private moveTo(time: number): void {
    const { clock } = this;
    if (time > clock.time) {
      clock.time = time;
      if (stepAt(clock, time) > this.head || dueBy(clock) > clock.closed) this.isBehind = true;
    }
    if (this.isBehind) this.close();
  }

  private close(): void {
    const { clock } = this;
    const head = stepAt(clock, clock.time);
    if (head > this.head) this.total = undefined;
    this.head = head;
    // The wall clock can be set back.
    this.now = -Infinity;
    this.isBehind = true;
    clock.closed = Math.max(clock.closed, dueBy(clock));
    // A call from inside `onClose` leaves its windows to the loop that is running.
    if (this.inHand !== -Infinity) return;
    if (this.onClose === undefined) this.frozen = [];
    else this.handOver(this.onClose);
    clock.handed = clock.closed;
    this.steps.dropThrough(dueBy(clock) - this.length);
    this.latest = undefined;
    this.isBehind = false;
  }

  private handOver(onClose: (part: Part, start: number, end: number) => void): void {
    const { clock } = this;
    for (;;) {
      const frozen = this.frozen.at(-1);
      const number = frozen?.number ?? this.nextWindow();
      if (number > clock.closed) return;
      // A copy, since `onClose` may change it and then throw.
      const part = frozen === undefined ? this.window(number) : this.parts.unite([frozen.part]);
      this.inHand = number;
      try {
        onClose(part, (number - this.length) * clock.stepMs, number * clock.stepMs);
      } finally {
        this.inHand = -Infinity;
      }
      if (this.frozen.at(-1)?.number === number) this.frozen.pop();
      clock.handed = Math.max(clock.handed, number);
    }
  }

  /** The first window after `handed` that has an event, or Infinity. */
  private nextWindow(): number {
    const { handed } = this.clock;
    return Math.max(handed, this.steps.firstFrom(handed + 1 - this.length)) + 1;
  }

  private window(number: number): Part {
    return this.parts.unite(this.steps.cover(number - this.length, number));
  }

  /** A closed window takes no more events, even while it waits for an `onClose` that threw or is still running. */
  private freeze(): void {
    const { clock } = this;
    if (this.onClose === undefined || clock.handed === clock.closed) return;
    const made: Step<Part>[] = [];
    try {
      for (let number = this.nextWindow(); number <= clock.closed; number = this.nextWindow()) {
        made.push(new Step(number, this.window(number)));
        clock.handed = number;
      }
    } finally {
      this.frozen = made.reverse().concat(this.frozen);
    }
    clock.handed = clock.closed;
  }
}

// One pass over the windows that are due, in order, for a sink that is slow and may fail.
import type { OpenWindows, PendingStep } from './open-windows.js';

/** The windows of one step that a round hands over. */
interface DueWindows {
  step: PendingStep;
  first: number;
  last: number;
}

function* inOrder(ranges: readonly DueWindows[]): Generator<number, undefined> {
  let next = -Infinity;
  for (const { first, last } of ranges.toSorted((a, b) => a.first - b.first))
    for (next = Math.max(next, first); next <= last; next++) yield next;
}

export class Round {
  /** The numbers of the windows. */
  readonly numbers: Iterator<number, undefined>;
  /** The range that ends soonest comes last. */
  private readonly unsettled: DueWindows[] = [];
  private accepted = -Infinity;

  /** The round takes the pending windows up to `through`, and all those of the steps from `firstEarlyStep` on. */
  constructor(
    private readonly windows: OpenWindows,
    through: number,
    firstEarlyStep: number,
  ) {
    for (const step of windows.pending.values()) {
      const last = Math.min(step.number + windows.length, step.number >= firstEarlyStep ? Infinity : through);
      step.hasChanged = false;
      if (step.nextWindow <= last) this.unsettled.push({ step, first: step.nextWindow, last });
    }
    this.unsettled.sort((a, b) => b.last - a.last);
    this.numbers = inOrder([...this.unsettled]);
  }

  /** Records that the sink has finished with the windows up to this one. */
  accept(window: number): void {
    this.accepted = window;
    for (
      let range = this.unsettled.at(-1);
      range !== undefined && range.last <= window;
      range = this.unsettled.at(-1)
    ) {
      this.windows.settle(range.step, range.last);
      this.unsettled.pop();
    }
  }

  /** Ends a round that failed. The windows that the sink had accepted do not come again. */
  abandon(): void {
    for (const { step } of this.unsettled) this.windows.settle(step, this.accepted);
  }
}

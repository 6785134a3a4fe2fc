// A stream's steps, and which of their windows have yet to be handed over.
//
// No event is ever too late. It makes its step pending, and a step stays pending until every window that covers it has been
// handed over since. A window may therefore come several times, each time with at least the events that are new to it.
import { native } from '../addon/native.js';
import type { SketchParameters } from '../addon/parameters.js';
import type { MapState } from '../map/map-state.js';
import { mapParts, type Parts } from '../window/parts.js';
import { Step, StepTree } from '../window/step-tree.js';

const MOST_SPARE_BYTES = 32 << 20;
// What a step takes on the JavaScript heap.
const STEP_BYTES = 1000;

/** The maps of steps that are over. New ones grow in many moves, and their old memory brings on full collections. */
class Spares {
  private readonly maps: MapState[] = [];
  private bytes = 0;

  give(map: MapState): void {
    if (this.bytes + map.privateBytes.length > MOST_SPARE_BYTES) return;
    native.mapEmpty(map, map.privateBytes);
    this.maps.push(map);
    this.bytes += map.privateBytes.length;
  }

  take(): MapState | undefined {
    const map = this.maps.pop();
    this.bytes -= map?.privateBytes.length ?? 0;
    return map;
  }
}

/** A step with events that some of its windows have not been handed over with. */
export interface PendingStep {
  readonly number: number;
  /** The first of those windows. A window's number is that of the step after its last. */
  nextWindow: number;
  /** Set if the step has had events since the current round began. */
  hasChanged: boolean;
  /** Set once all its windows have been handed over. */
  isDone: boolean;
}

export class OpenWindows {
  readonly parts: Parts<MapState>;
  readonly steps: StepTree<MapState>;
  readonly pending = new Map<number, PendingStep>();
  /** The step of the latest clock. */
  head = -Infinity;
  /** The range of the steps that have been forgotten. */
  private forgotten = { first: Infinity, last: -Infinity };
  private readonly spares = new Spares();
  /** The size of each closed step that is kept, by its number. */
  private readonly keptSizes = new Map<number, number>();
  private keptBytes = 0;

  /** `length` is the steps to a window. Closed steps are kept up to `mostKeptBytes`, so that a repeated window is whole. */
  constructor(
    parameters: SketchParameters,
    readonly length: number,
    private readonly mostKeptBytes: number,
  ) {
    this.parts = mapParts(parameters);
    this.steps = new StepTree(this.parts.fan, length, this.parts.unite);
  }

  /** Returns the map that takes a step's events, and makes that step pending. */
  open(number: number): { map: MapState; pending: PendingStep } {
    const step = this.steps.get(number) ?? new Step(number, this.spares.take() ?? this.parts.create());
    this.steps.put(step);
    const pending = this.pending.get(number) ?? { number, nextWindow: 0, hasChanged: true, isDone: false };
    pending.nextWindow = number + 1;
    pending.hasChanged = true;
    this.pending.set(number, pending);
    return { map: step.part, pending };
  }

  /** Records that a step's windows up to this one have been handed over, unless it has had more events meanwhile. */
  settle(step: PendingStep, window: number): void {
    if (step.hasChanged || window < step.nextWindow) return;
    step.nextWindow = window + 1;
    step.isDone = window === step.number + this.length;
    if (step.isDone) this.pending.delete(step.number);
    if (step.isDone && this.mostKeptBytes > 0) this.keep(step.number);
  }

  /** Returns a new map of all that is held of a window. */
  copyOf(window: number): MapState {
    return this.parts.unite(this.steps.cover(window - this.length, window));
  }

  /** Returns maps whose union is the window that ends with the latest clock. They are only to be read. */
  current(): MapState[] {
    return this.steps.cover(this.head - this.length + 1, this.head + 1);
  }

  get hasForgotten(): boolean {
    return this.forgotten.last > -Infinity;
  }

  /** Whether no window of this step has lost any of its earlier events. */
  isWhole(number: number): boolean {
    return number + this.length <= this.forgotten.first || number - this.length >= this.forgotten.last;
  }

  /** Forgets the oldest steps whose windows have all closed and been handed over, unless there is room to keep them. */
  forgetClosed(closed: number): void {
    let firstPending = Infinity;
    for (const number of this.pending.keys()) firstPending = Math.min(firstPending, number);
    if (this.mostKeptBytes === 0) {
      this.forgetThrough(Math.min(closed - this.length, firstPending - 1));
      return;
    }
    // The last window to close is always kept, since that is where nearly all late events go.
    const last = Math.min(closed - this.length - 1, firstPending - this.length);
    while (this.keptBytes > this.mostKeptBytes) {
      const oldest = this.steps.firstFrom(-Infinity);
      if (oldest > last) return;
      this.forgotten = { first: Math.min(this.forgotten.first, oldest), last: Math.max(this.forgotten.last, oldest) };
      this.keptBytes -= this.keptSizes.get(oldest) ?? 0;
      this.keptSizes.delete(oldest);
      this.forgetThrough(oldest);
    }
  }

  private keep(number: number): void {
    const size = STEP_BYTES + (this.steps.get(number)?.part.privateBytes.length ?? 0);
    this.keptBytes += size - (this.keptSizes.get(number) ?? 0);
    this.keptSizes.set(number, size);
  }

  private forgetThrough(number: number): void {
    this.steps.dropThrough(number, (map) => this.spares.give(map));
  }
}

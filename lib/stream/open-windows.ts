// The windows' timeline, for a taker that is slow and may fail. Its time is counted in steps.
import { native } from '../addon/native.js';
import type { SketchParameters } from '../addon/parameters.js';
import type { MapState } from '../map/map-state.js';
import { newClock } from '../window/clock.js';
import { mapParts } from '../window/parts.js';
import { Step } from '../window/step-tree.js';
import { Timeline } from '../window/timeline.js';

const MOST_SPARE_BYTES = 32 << 20;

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

export class OpenWindows extends Timeline<MapState> {
  /** The taker has finished with all windows up to this one, as they now are. */
  done = -Infinity;
  /** A flush wants those up to this one, though they stay open. */
  private wanted = -Infinity;

  constructor(
    parameters: SketchParameters,
    length: number,
    private readonly isTaken: boolean,
    private readonly spares: Spares = new Spares(),
  ) {
    const parts = mapParts(parameters);
    super(
      { ...parts, create: () => spares.take() ?? parts.create() },
      newClock({ windowMs: length, stepMs: 1 }, Infinity),
    );
  }

  /** Whether a closed window has this step, and an open one too. */
  isHalfClosed(number: number): boolean {
    return number < this.clock.closed && number + this.length > this.clock.closed;
  }

  /** The map to add events to, or undefined if they are too late. */
  open(number: number): MapState | undefined {
    const { clock } = this;
    const step = this.stepFor(number);
    if (step === undefined) return undefined;
    this.counted(step, number);
    // After a flush, or for a new partition, its windows are owed again.
    clock.handed = Math.min(clock.handed, Math.max(number, clock.closed));
    this.done = Math.min(this.done, clock.handed);
    return step.part;
  }

  closeThrough(number: number): void {
    this.clock.closed = Math.max(this.clock.closed, number);
  }

  /** For a partition that may start anywhere. */
  reopen(): void {
    this.clock.handed = this.lastTaken();
    [this.clock.closed, this.frozen] = [-Infinity, []];
  }

  override flush(): void {
    this.wanted = this.steps.last() + this.length;
  }

  isOwing(): boolean {
    return this.done < Math.max(this.clock.closed, this.wanted);
  }

  /** A copy of the next window that is owed. Call `finish` or `giveBack` before taking more than one batch of them. */
  take(): Step<MapState> | undefined {
    const { clock } = this;
    if (this.frozen.length > 0) return this.frozen.pop();
    const [through, number] = [Math.max(clock.closed, this.wanted), this.isTaken ? this.nextWindow() : Infinity];
    clock.handed = Math.max(clock.handed, Math.min(through, number));
    return number > through ? undefined : new Step(number, this.window(number));
  }

  finish(): void {
    this.done = this.lastTaken();
    this.steps.dropThrough(Math.min(this.done, this.clock.closed) - this.length, (map) => this.spares.give(map));
    this.latest = undefined;
  }

  giveBack(): void {
    [this.clock.handed, this.frozen] = [this.done, []];
  }

  endFlush(): void {
    this.wanted = -Infinity;
  }

  protected override hasTaker(): boolean {
    return this.isTaken;
  }

  // The latest event only decides what reads cover.
  protected override close(): void {
    this.head = this.clock.time;
  }

  private lastTaken(): number {
    return (this.frozen.at(-1)?.number ?? this.clock.handed + 1) - 1;
  }
}

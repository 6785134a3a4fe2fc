// Where steps begin. They count from time zero, but steps of whole hours or days follow a time zone's clocks.
import type { Zone } from '../addon/native-scan.js';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

export class Grid {
  private readonly changes: Zone['changes'];

  constructor(
    readonly stepMs: number,
    zone: Zone | undefined,
  ) {
    this.changes = zone?.changes ?? [];
  }

  /** How far the zone's clocks are ahead of UTC. */
  offsetAt(time: number): number {
    const { changes } = this;
    let [low, high] = [0, changes.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (1000 * changes[middle].at <= time) low = middle;
      else high = middle;
    }
    return 1000 * (changes[low]?.offset ?? 0);
  }

  stepAt(time: number): number {
    return Math.floor((time + this.shiftAt(time)) / this.stepMs) + 0;
  }

  startOf(step: number): number {
    const wall = step * this.stepMs;
    if (this.changes.length === 0) return wall;
    // The clocks may change near it.
    const [a, b] = [wall - this.shiftAt(wall - DAY_MS), wall - this.shiftAt(wall + DAY_MS)];
    return this.stepAt(Math.min(a, b)) >= step ? Math.min(a, b) : Math.max(a, b);
  }

  // An hour that the clocks show twice is still two steps.
  private shiftAt(time: number): number {
    if (this.changes.length === 0 || this.stepMs % HOUR_MS !== 0) return 0;
    return this.stepMs % DAY_MS === 0 ? this.offsetAt(time) : this.offsetAt(time) % HOUR_MS;
  }
}

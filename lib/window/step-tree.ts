// A window's steps, as the leaves of a tree whose nodes remember the union of their steps. Any run of steps is then
// a few parts to merge, whether events came late or the run is mostly empty.

export class Step<Part> {
  /** False once something has been made from it, and until it next changes. */
  isChanged = true;
  /** Its stored forms, kept for the next checkpoint. */
  plain: Buffer | undefined = undefined;
  compressed: Buffer | undefined = undefined;

  constructor(
    readonly number: number,
    readonly part: Part,
  ) {}
}

/** The steps from `start` up to `start + span`. It is never empty. */
class Block<Part> {
  readonly children: (Block<Part> | Step<Part> | undefined)[] = [];
  union: Part | undefined = undefined;

  constructor(
    readonly start: number,
    readonly span: number,
  ) {}
}

type Branch<Part> = Block<Part> | Step<Part> | undefined;

// Roots cover at least this many steps, so that a long lateness needs few of them.
const LEAST_ROOT_SPAN = 4096;

export class StepTree<Part> {
  private readonly steps = new Map<number, Step<Part>>();
  /** In order. */
  private readonly roots: Block<Part>[] = [];
  private readonly rootSpan: number;

  /** `fan` is the children to a block, a power of two. `longest` is the most steps that one `cover` is asked for. */
  constructor(
    private readonly fan: number,
    longest: number,
    private readonly unite: (parts: Part[]) => Part,
  ) {
    this.rootSpan = fan;
    while (this.rootSpan < Math.max(longest, LEAST_ROOT_SPAN)) this.rootSpan *= fan;
  }

  get size(): number {
    return this.steps.size;
  }

  get(number: number): Step<Part> | undefined {
    return this.steps.get(number);
  }

  all(): Step<Part>[] {
    return [...this.steps.values()].sort((a, b) => a.number - b.number);
  }

  /** Takes in a new step, or forgets what was made from one that has changed. */
  put(step: Step<Part>): void {
    const { number } = step;
    const at = this.rootFrom(number);
    if (!(this.roots[at]?.start <= number)) {
      this.roots.splice(at, 0, new Block(Math.floor(number / this.rootSpan) * this.rootSpan, this.rootSpan));
    }
    for (let block: Branch<Part> = this.roots[at]; block instanceof Block; ) {
      const span: number = block.span / this.fan;
      const index: number = Math.floor((number - block.start) / span);
      block.union = undefined;
      block.children[index] ??= span === 1 ? step : new Block(block.start + index * span, span);
      block = block.children[index];
    }
    this.steps.set(number, step);
    [step.isChanged, step.plain, step.compressed] = [true, undefined, undefined];
  }

  dropThrough(last: number, onDrop?: (part: Part) => void): void {
    const isGone = (branch: Branch<Part>): boolean => {
      if (branch === undefined) return true;
      if (branch instanceof Step) {
        if (branch.number <= last) onDrop?.(branch.part);
        return branch.number <= last && this.steps.delete(branch.number);
      }
      if (branch.start > last) return false;
      branch.union = undefined;
      for (const [index, child] of branch.children.entries()) {
        if (!isGone(child)) return false;
        branch.children[index] = undefined;
      }
      return true;
    };
    const kept = this.roots.findIndex((root) => !isGone(root));
    if (kept !== 0) this.roots.splice(0, kept < 0 ? Infinity : kept);
  }

  /** The first step's number from this one on, or Infinity. */
  firstFrom(first: number): number {
    const search = (branch: Branch<Part>): number => {
      if (branch instanceof Step) return branch.number >= first ? branch.number : Infinity;
      if (branch === undefined || branch.start + branch.span <= first) return Infinity;
      for (const child of branch.children) {
        const found = search(child);
        if (found !== Infinity) return found;
      }
      return Infinity;
    };
    const at = this.rootFrom(first);
    return Math.min(search(this.roots[at]), search(this.roots[at + 1]));
  }

  /** The last step's number up to this one, or -Infinity. */
  lastUpTo(last: number): number {
    if (this.steps.has(last)) return last;
    const search = (branches: readonly Branch<Part>[]): number => {
      for (const branch of branches.toReversed()) {
        const isReached = branch instanceof Block && branch.start <= last;
        const found = isReached ? search(branch.children) : branch instanceof Step ? branch.number : Infinity;
        if (found <= last && found > -Infinity) return found;
      }
      return -Infinity;
    };
    const at = this.rootFrom(last);
    return search(this.roots.slice(Math.max(0, at - 1), at + 1));
  }

  /** The last step's number, or -Infinity. */
  last(): number {
    let branch: Branch<Part> = this.roots.at(-1);
    while (branch instanceof Block) branch = branch.children.at(-1);
    return branch?.number ?? -Infinity;
  }

  /** Parts whose union is that of the steps from `first` up to `end`. They are only to be read. */
  cover(first: number, end: number): Part[] {
    const parts: Part[] = [];
    const gather = (branch: Branch<Part>): void => {
      if (branch instanceof Step) {
        if (branch.number >= first && branch.number < end) parts.push(branch.part);
      } else if (branch !== undefined && branch.start < end && branch.start + branch.span > first) {
        if (branch.start >= first && branch.start + branch.span <= end) parts.push(this.unionOf(branch));
        else for (const child of branch.children) gather(child);
      }
    };
    for (let at = this.rootFrom(first); this.roots[at]?.start < end; at++) gather(this.roots[at]);
    return parts;
  }

  private unionOf(branch: Block<Part> | Step<Part>): Part {
    if (branch instanceof Step) {
      branch.isChanged = false;
      return branch.part;
    }
    if (branch.union === undefined) {
      const parts = branch.children.filter((child) => child !== undefined).map((child) => this.unionOf(child));
      branch.union = parts.length === 1 ? parts[0] : this.unite(parts);
    }
    return branch.union;
  }

  /** The position of the first root that reaches this step. */
  private rootFrom(number: number): number {
    let [low, high] = [0, this.roots.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.roots[middle].start + this.rootSpan <= number) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

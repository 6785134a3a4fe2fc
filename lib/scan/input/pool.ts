/** Ends a turn. Calling it again does nothing. */
export type Leave = () => void;

/** Lets only so much work go on at a time, in the order in which it came. Work heavier than the width goes alone. */
export class Turns {
  private readonly waiting: { weight: number; start(leave: Leave): void }[] = [];
  private running = 0;

  constructor(private readonly width: () => number) {}

  async take<T>(work: () => Promise<T>, weight = 1): Promise<T> {
    const leave = this.enterNow(weight) ?? (await this.enter(weight));
    try {
      return await work();
    } finally {
      leave();
    }
  }

  enter(weight: number): Promise<Leave> {
    return new Promise((start) => {
      this.waiting.push({ weight, start });
      this.admit();
    });
  }

  /** Undefined if it would have to wait. */
  enterNow(weight: number): Leave | undefined {
    return this.waiting.length === 0 && this.hasRoom(weight) ? this.start(weight) : undefined;
  }

  private hasRoom(weight: number): boolean {
    return this.running === 0 || this.running + weight <= this.width();
  }

  private start(weight: number): Leave {
    let held = weight;
    this.running += held;
    return () => {
      this.running -= held;
      held = 0;
      this.admit();
    };
  }

  private admit(): void {
    for (let next = this.waiting[0]; next && this.hasRoom(next.weight); next = this.waiting[0]) {
      this.waiting.shift();
      next.start(this.start(next.weight));
    }
  }
}

const pool = new Turns(() => Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1));

/** For work on Node's pool. All scans together leave one of its threads to the rest of the program. */
export const onPool = <T>(work: () => Promise<T>): Promise<T> => pool.take(work);

/** Lets only so many work at a time, in the order in which they came. */
export class Turns {
  private readonly waiting: (() => void)[] = [];
  private running = 0;

  constructor(private readonly width: () => number) {}

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.running < this.width()) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.running--;
      else next();
    }
  }
}

const pool = new Turns(() => Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1));

/** For work on Node's pool. All scans together leave one of its threads to the rest of the program. */
export const onPool = <T>(work: () => Promise<T>): Promise<T> => pool.take(work);

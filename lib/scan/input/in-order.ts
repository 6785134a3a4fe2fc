// How far past an item that is still at work others may start. Their results wait in memory.
const MAX_AHEAD = 1024;

type Outcome<R> = { result: R } | { error: unknown };

/**
 * Works on up to `width` items at once, and uses their results in order. The first item to fail, in that
 * order, gives the error: `stop` is then called, and must end the work on those after it.
 */
export function inOrder<T, R>(
  items: readonly T[],
  width: number,
  steps: { work(item: T, index: number): Promise<R>; use(result: R): void; stop(error: unknown): void },
): Promise<void> {
  const outcomes = new Map<number, Outcome<R>>();
  let [started, running, used, limit] = [0, 0, 0, items.length];
  let failure: { error: unknown } | undefined;

  function useReady(): void {
    try {
      for (let next = outcomes.get(used); next !== undefined; next = outcomes.get(used)) {
        outcomes.delete(used++);
        if ('error' in next) throw next.error;
        steps.use(next.result);
      }
    } catch (error) {
      failure = { error };
      limit = 0;
      steps.stop(error);
    }
  }

  return new Promise((resolve, reject) => {
    function settle(index: number, outcome: Outcome<R>): void {
      running--;
      outcomes.set(index, outcome);
      if ('error' in outcome) limit = 0;
      if (failure === undefined) useReady();
      startMore();
    }

    function startMore(): void {
      for (; running < width && started < Math.min(limit, used + MAX_AHEAD); running++) {
        const index = started++;
        steps.work(items[index], index).then(
          (result) => settle(index, { result }),
          (error: unknown) => settle(index, { error }),
        );
      }
      if (running > 0) return;
      if (failure === undefined) resolve();
      else reject(failure.error);
    }

    startMore();
  });
}

/** Like `map`, with work on up to `width` items at once. It waits for the work in progress before it fails. */
export async function mapInOrder<T, R>(
  items: readonly T[],
  width: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  await inOrder(items, width, { work: (item) => work(item), use: (result) => results.push(result), stop() {} });
  return results;
}

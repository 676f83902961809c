// Runs tasks side by side, each on its share of the threads.

export interface Turn {
  threads: number;
  /** Runs `step` once every earlier task has run its own, or has ended without. A task calls it at most once. */
  inOrder<T>(step: () => Promise<T>): Promise<T>;
}

/** Each task's threads: in proportion to its size, and enough that `mostAtOnce` tasks use them all. */
export function shareThreads(sizes: readonly number[], threads: number, mostAtOnce: number): number[] {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const least = threads / Math.min(threads, mostAtOnce);
  let dealt = 0;
  return sizes.map((size) => {
    const before = Math.round(dealt);
    dealt += Math.max(least, (threads * size) / (total || 1));
    return Math.min(threads, Math.max(1, Math.round(dealt) - before));
  });
}

/**
 * Starts the tasks in order, each as soon as its share of `threads` is free. After a failure no more start, and the
 * earliest task's error is thrown when the rest have ended, so it is the same error for any number of threads.
 */
export async function runSideBySide(
  shares: readonly number[],
  threads: number,
  run: (task: number, turn: Turn) => Promise<void>,
): Promise<void> {
  let free = threads;
  let onEnd = (): void => {};
  let failure: { task: number; error: unknown } | undefined;
  let earlier: Promise<unknown> = Promise.resolve();
  async function untilFree(wanted: number): Promise<void> {
    while (free < wanted) await new Promise<void>((resolve) => (onEnd = resolve));
  }

  async function start(task: number): Promise<void> {
    const before = earlier;
    let pass = (): void => {};
    earlier = Promise.all([before, new Promise<void>((resolve) => (pass = resolve))]).then(() => {});
    free -= shares[task];
    try {
      await run(task, { threads: shares[task], inOrder: (step) => before.then(step).finally(pass) });
    } catch (error) {
      if (!failure || task < failure.task) failure = { task, error };
    }
    pass();
    free += shares[task];
    onEnd();
  }

  for (const [task, share] of shares.entries()) {
    await untilFree(share);
    if (failure) break;
    void start(task);
  }
  await untilFree(threads);
  if (failure) throw failure.error;
}

/**
 * Makes parts side by side, and hands each to `place` in their order. `place` must claim its bytes' positions before it
 * returns, and may go on writing while later parts are placed. At most `window()` parts are between start and disk.
 * It ends, by failure too, only when no work is under way.
 */
export async function eachInOrder<Part, Made>(
  parts: AsyncIterable<Part> | Iterable<Part>,
  window: () => number,
  make: (part: Part) => Promise<Made>,
  place: (made: Made) => Promise<unknown> | undefined,
): Promise<void> {
  const running = new Set<Promise<void>>();
  let failure: { error: unknown } | undefined;
  let placed: Promise<unknown> = Promise.resolve();
  let wake = (): void => {};

  function start(part: Part): void {
    const making = make(part);
    const placing = Promise.all([making, placed]).then(([made]) => ({ writing: place(made) }));
    placed = placing;
    const done: Promise<void> = placing
      .then(({ writing }) => writing)
      .catch((error) => {
        failure ??= { error };
        return making.catch(() => {});
      })
      .then(() => {
        running.delete(done);
        wake();
      });
    running.add(done);
  }

  const vacancy = (): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
    });
  try {
    for await (const part of parts) {
      while (running.size >= window()) await vacancy();
      if (failure) break;
      start(part);
    }
  } finally {
    await Promise.all(running);
  }
  if (failure) throw failure.error;
}

/** Like `Promise.all`, but a failure waits until all have settled. */
export async function allDone<Value>(promises: readonly Promise<Value>[]): Promise<Value[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

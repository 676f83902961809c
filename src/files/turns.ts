const OPENED_AT_ONCE = 16;

/** Lets every task of a turn end before it fails, so that nothing is left half open. */
export async function inTurns<Item, Result>(
  items: readonly Item[],
  task: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += OPENED_AT_ONCE) {
    const turn = items.slice(start, start + OPENED_AT_ONCE).map((item, step) => task(item, start + step));
    for (const outcome of await Promise.allSettled(turn)) {
      if (outcome.status === 'rejected') throw outcome.reason;
      results.push(outcome.value);
    }
  }
  return results;
}

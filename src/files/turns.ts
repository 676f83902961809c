const OPENED_AT_ONCE = 16;

/** Lets the tasks under way end before it fails, so that nothing is left half open. The first item's failure wins. */
export async function inTurns<Item, Result>(
  items: readonly Item[],
  task: (item: Item, index: number) => Promise<Result>,
  threads = 1,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures = new Map<number, unknown>();
  let next = 0;
  async function takeTurns(): Promise<void> {
    while (next < items.length && failures.size === 0) {
      const index = next++;
      try {
        results[index] = await task(items[index], index);
      } catch (error) {
        failures.set(index, error);
      }
    }
  }
  await Promise.all(Array.from({ length: Math.min(items.length, Math.max(OPENED_AT_ONCE, 2 * threads)) }, takeTurns));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}

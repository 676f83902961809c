// Sorts rows into parts on this thread, for a kernel that cannot.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../context.js';
import type { PartOfRow, Split } from '../engine/kernel.js';
import { throwIfInterrupted } from '../errors.js';
import { sharedIds } from '../input/rows/groups.js';
import { takePoints } from '../input/rows/held.js';
import type { PointBatch } from '../table/points.js';
import { type Members, membersByPart } from './gather.js';

export async function splitOnThisThread(
  batches: readonly PointBatch[],
  { count, byBatch }: PartOfRow,
  { signal }: RunContext,
): Promise<Split> {
  async function letOthersRun(): Promise<void> {
    await setImmediate();
    throwIfInterrupted(signal);
  }
  const sizes = new Float64Array(count);
  const members: Members[] = [];
  for (const [at, batch] of batches.entries()) {
    members.push(membersByPart(sharedIds(byBatch[at]), count, batch.load().used));
    for (const [part, rows] of members[at]) sizes[part] += rows.length;
    await letOthersRun();
  }
  return {
    sizes,
    async take(first, end) {
      const taken = Array.from({ length: end - first }, (): PointBatch[] => []);
      for (const [at, batch] of batches.entries()) {
        const wanted = [...members[at]].filter(([part]) => part >= first && part < end);
        if (wanted.length === 0) continue;
        const columns = batch.load();
        for (const [part, rows] of wanted) taken[part - first].push(takePoints(columns, rows));
        await letOthersRun();
      }
      return taken;
    },
  };
}

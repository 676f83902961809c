// Ids that follow a cluster from one group's plan to the next.
import { cheapestPairs } from '../fit/matching.js';
import type { Cluster } from '../result.js';
import { reordered } from './centers.js';
import type { GatheredRows } from './gathered.js';
import type { Goal } from './goal.js';
import { measure } from './measure.js';
import type { Plan } from './plan.js';

/** Fixed centres keep their ids. Each of the others takes that of its match in `before`, as far as the ids go. */
export async function followPlan(
  rows: GatheredRows,
  goal: Goal,
  plan: Plan,
  before: readonly Cluster[],
): Promise<Plan> {
  const [{ space }, fixed] = [rows, goal.fixed.length];
  const shared = Math.min(before.length, plan.k);
  const between = space.distances(before, plan.clusters);
  const gap = (a: number, b: number): number => between(fixed + a, fixed + b);
  const pairs = shared > fixed ? await cheapestPairs(shared - fixed, plan.k - fixed, gap, space.context.signal) : [];
  const ids = [...plan.clusters.keys()];
  const order = [...new Set([...ids.slice(0, fixed), ...pairs.map(({ b }) => fixed + b), ...ids])];
  const layout = reordered(plan, order);
  const followed = { ...plan, ...layout, ...(await measure(rows, goal, layout.centers, layout.stretches)) };
  for (const cluster of followed.clusters.slice(0, shared)) {
    cluster.moved = between(cluster.id, order[cluster.id]);
    cluster.sizeChange = cluster.size - before[cluster.id].size;
  }
  return followed;
}

// One fit per group, with ids that follow a cluster from group to group.

import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';
import { evaluate, type Fit } from './kmeans.js';
import { cheapestPairs } from './matching.js';

/** Renumbers a fit so that its centres lie, in sum, as near as they can to those with the same ids in `before`. */
export async function follow(space: Space, fit: Fit, before: readonly Cluster[]): Promise<Fit> {
  const between = space.distances(before, fit.clusters);
  const pairs = await cheapestPairs(before.length, fit.k, between, space.context.signal);
  // Rows on a border go to the lowest id, so the statistics are taken again.
  const { clusters, sse } = await evaluate(
    space,
    pairs.map(({ b }) => fit.clusters[b]),
  );
  for (const { a, b } of pairs) {
    clusters[a].moved = between(a, b);
    clusters[a].sizeChange = clusters[a].size - before[a].size;
  }
  return { ...fit, clusters, sse };
}

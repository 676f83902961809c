// One fit per group, with ids that follow a cluster from group to group.

import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';
import { evaluate, type Fit } from './kmeans.js';
import { cheapestPairs } from './matching.js';

/** A fit's clusters in the order that puts each as near as it can, in sum, to the one with its id in `before`. */
export async function matchOrder(space: Space, fit: Fit, before: readonly Cluster[]): Promise<Cluster[]> {
  const pairs = await cheapestPairs(before.length, fit.k, space.distances(before, fit.clusters), space.context.signal);
  return pairs.map(({ b }) => fit.clusters[b]);
}

/** The fit with its clusters in the order of `matched`, and how far each lies from the one in `before`. */
export async function follow(space: Space, fit: Fit, matched: Cluster[], before: readonly Cluster[]): Promise<Fit> {
  // Rows on a border go to the lowest id, so new ids need new statistics.
  const { clusters, sse } = matched.every(({ id }, at) => id === at) ? fit : await evaluate(space, matched);
  const between = space.distances(before, clusters);
  return {
    ...fit,
    sse,
    clusters: clusters.map((cluster, id) => ({ ...cluster, moved: between(id, id), sizeChange: 0 })),
  };
}

/** Sets each cluster's change in size since the fit before. */
export function addSizeChanges(fits: readonly Fit[]): void {
  for (const [at, { clusters }] of fits.entries()) {
    if (at > 0)
      for (const cluster of clusters) cluster.sizeChange = cluster.size - fits[at - 1].clusters[cluster.id].size;
  }
}

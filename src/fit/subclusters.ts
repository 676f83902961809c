// A second level of clusters inside each cluster.

import type { Cluster } from '../result.js';
import { centerOf } from '../space/geometry.js';
import type { Space } from '../space/space.js';
import { type RowIds, sameIds } from '../table/row-ids.js';
import { evaluate, type FitSettings, fitKmeans } from './kmeans.js';
import { labeller, outerClusters } from './labelling.js';
import { type Part, Parts, type Splittable } from './parts.js';
import { addProfiles } from './profile.js';

/** Sets each cluster's `subclusters` to what `find` makes of its rows, which it is not given if they weigh nothing. */
async function inEachCluster(
  space: Space,
  rows: Splittable,
  clusters: readonly Cluster[],
  find: (part: Part) => Promise<Cluster[]>,
): Promise<void> {
  const label = labeller(space, [outerClusters(clusters)]);
  const table = sameIds(clusters.length);
  const byBatch: RowIds[] = [];
  for (const batch of rows.batches) {
    const { values, used, sourceRows } = batch.load();
    const { buffer, byteOffset, length } = (await label(values, undefined, used, sourceRows)).clusters;
    byBatch.push({ ids: new Uint32Array(buffer, byteOffset, length), table });
  }
  const parts = await Parts.open(rows, { count: clusters.length, byBatch }, space.context);
  await parts.each('subclusters', async (part) => {
    clusters[part.id].subclusters = await find(part);
  });
  parts.passOnWarnings('the subclusters of cluster', String);
}

/** A cluster with fewer than `count` distinct points gets one subcluster for each. */
export function fitSubclusters(
  space: Space,
  rows: Splittable,
  clusters: readonly Cluster[],
  count: number,
  settings: FitSettings,
): Promise<void> {
  const init = typeof settings.init === 'object' ? undefined : settings.init;
  return inEachCluster(space, rows, clusters, async ({ id, space: inner }) => {
    if (!inner) return [{ ...clusters[id], id: 0 }];
    const fit = await fitKmeans(inner, { ...settings, init, k: Math.min(count, await inner.distinct(count)) });
    await addProfiles(inner, fit.clusters);
    return fit.clusters;
  });
}

/** Counts new rows into the subclusters of a saved model. */
export function evaluateSubclusters(
  space: Space,
  rows: Splittable,
  clusters: readonly Cluster[],
  saved: readonly Cluster[],
): Promise<void> {
  return inEachCluster(space, rows, clusters, async ({ id, space: inner, rows: { batches } }) => {
    const centers = saved[id].subclusters ?? [saved[id]];
    if (inner) return (await evaluate(inner, centers)).clusters;
    const weightless = centers.map((center, id) => ({
      id,
      ...centerOf(center),
      size: 0,
      weight: 0,
      sse: 0,
      radius: 0,
    }));
    for (const batch of batches) {
      const { labels, distances } = await space.assign(centers, batch.load().values);
      labels.forEach((label, row) => {
        weightless[label].size++;
        weightless[label].radius = Math.max(weightless[label].radius, distances[row]);
      });
    }
    return weightless;
  });
}

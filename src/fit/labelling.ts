// Gives rows the labels of a finished result.

import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';
import { takeValues } from '../table/cells.js';
import { membersByPart, scatter } from './gather.js';

/** -1 and NaN where a row has no cluster. */
export interface Labels {
  clusters: Int32Array;
  distances: Float64Array;
  subclusters?: Int32Array;
}

/** Labels values, one array per column. `groups` holds each row's group in a series. */
export type Labeller = (values: readonly Float64Array[], groups?: Uint32Array, used?: Uint8Array) => Promise<Labels>;

/** Each row among the clusters of its own part. */
async function labelWithin(
  space: Space,
  clustersOf: readonly (readonly Cluster[] | undefined)[],
  partOfRow: ArrayLike<number>,
  values: readonly Float64Array[],
  used?: Uint8Array,
): Promise<Labels> {
  const none = (): Int32Array => new Int32Array(partOfRow.length).fill(-1);
  const nested = clustersOf.some((clusters) => clusters?.[0]?.subclusters);
  const clusters = none();
  const distances = new Float64Array(partOfRow.length).fill(Number.NaN);
  const subclusters = nested ? none() : undefined;
  for (const [part, rows] of membersByPart(partOfRow, clustersOf.length, used)) {
    const own = clustersOf[part];
    if (!own?.length) continue;
    const taken = values.map((column) => takeValues(column, rows));
    const found = await labelAll(space, own, taken);
    scatter(found.clusters, rows, clusters);
    scatter(found.distances, rows, distances);
    if (subclusters && found.subclusters) scatter(found.subclusters, rows, subclusters);
  }
  return { clusters, distances, subclusters };
}

async function labelAll(space: Space, clusters: readonly Cluster[], values: readonly Float64Array[]): Promise<Labels> {
  const { labels, distances } = await space.assign(clusters, values);
  if (!clusters[0].subclusters) return { clusters: labels, distances };
  const inner = clusters.map(({ subclusters }) => subclusters);
  return { clusters: labels, distances, subclusters: (await labelWithin(space, inner, labels, values)).clusters };
}

/** `clustersOf` has one entry, or in a series one per group, with none for a group that was skipped. */
export function labeller(space: Space, clustersOf: readonly (readonly Cluster[] | undefined)[]): Labeller {
  return (values, groups, used) =>
    !groups && !used && clustersOf[0]
      ? labelAll(space, clustersOf[0], values)
      : labelWithin(space, clustersOf, groups ?? new Uint8Array(values[0].length), values, used);
}

/** Nothing but the centres, for labels without subclusters. */
export const outerClusters = (clusters: readonly Cluster[]): Cluster[] =>
  clusters.map(({ subclusters: _, ...cluster }) => cluster);

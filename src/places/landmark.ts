// When a cluster is better known by its landmark than by the place at its centre.
import type { Cluster, KmeansResult } from '../result.js';
import { KM_PER_DEGREE } from './sphere.js';

export type Measured = Pick<KmeansResult, 'distance' | 'input' | 'scaling'>;

/** In a smaller cluster, the nearest town tells more. */
const WIDE_KM = 25;

/** The root mean squared distance of a cluster's rows from its centre, on the ground. */
export function spreadKm({ sse, weight }: Cluster, { distance, input, scaling }: Measured): number {
  // With other columns, the position is taken to have its usual share of the cost.
  const spread = Math.sqrt(((input.geoWeight ?? 1) * sse) / weight) / (scaling?.factor[0] ?? 1);
  return (spread || 0) * (distance === 'euclidean' ? KM_PER_DEGREE : 1);
}

/** A site is a real place, which a town some way off would misname. */
export function goesByLandmark(cluster: Cluster, measured: Measured): boolean {
  return cluster.landmark !== undefined && !cluster.site && spreadKm(cluster, measured) >= WIDE_KM;
}

// How well a fit separates its clusters. On unweighted Euclidean data these are scikit-learn's scores of its labels.

import type { Scores } from '../result.js';
import type { Space } from '../space/space.js';
import type { Fit } from './kmeans.js';

/** The silhouette compares every pair in its sample. */
const SILHOUETTE_ROWS = 2000;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const defined = (score: number): number | null => (Number.isFinite(score) ? score : null);

/** Both scores are about the means of the clusters' rows, which the centres equal only after `--tol 0`. */
async function spreadScores(space: Space, { clusters }: Fit): Promise<Omit<Scores, 'silhouette'>> {
  const ids = clusters.filter(({ weight }) => weight > 0).map(({ id }) => id);
  if (ids.length < 2 || ids.length >= space.rows) return { calinskiHarabasz: null, daviesBouldin: null };
  const { geometry, passes } = space;
  const centers = geometry.toPoints(clusters);
  // A step knows only the nearest centre, so where load limits moved the borders the centres stand in for the means.
  const border = geometry.borderOf(clusters);
  const means = border ? centers : geometry.toPoints(geometry.toCenters((await passes.step(centers)).points));
  const middle = geometry.toPoints([(await space.moments()).mean]);
  const { distance } = await passes.statistics(centers, true, means, border);
  const weighted = (id: number, to: Float64Array, at: number): number =>
    clusters[id].weight * geometry.between(means, id, to, at) ** 2;

  const within = sum(ids.map((id) => Math.max(0, clusters[id].sse - weighted(id, centers, id))));
  const among = sum(ids.map((id) => weighted(id, middle, 0)));
  const scatter = clusters.map(({ id, weight }) => (distance[id] * geometry.length) / weight);
  const worstOverlap = (id: number): number =>
    ids.reduce((worst, other) => {
      const apart = geometry.between(means, id, means, other);
      return apart > 0 ? Math.max(worst, (scatter[id] + scatter[other]) / apart) : worst;
    }, 0);
  return {
    calinskiHarabasz: defined((among * (space.rows - ids.length)) / (within * (ids.length - 1))),
    daviesBouldin: defined(sum(ids.map(worstOverlap)) / ids.length),
  };
}

/** The silhouettes share one seeded sample, so they differ only by the fits. */
export async function scoreFits(space: Space, fits: readonly Fit[], seed: number): Promise<Scores[]> {
  const sets = fits.map(({ clusters }) => clusters);
  const silhouettes = await space.silhouettes(sets, SILHOUETTE_ROWS, seed);
  const scores: Scores[] = [];
  for (const [at, fit] of fits.entries()) {
    scores.push({ ...(await spreadScores(space, fit)), silhouette: fit.clusters[0].border ? null : silhouettes[at] });
    space.context.progress({ phase: 'score', done: at + 1, total: fits.length, unit: 'fits' });
  }
  return scores;
}

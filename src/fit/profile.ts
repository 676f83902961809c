import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';

const MOST_TRAITS = 3;

/** Sets `profile` on clusters of numeric columns, against the rows of `space`. A position has no part in it. */
export async function addProfiles(space: Space, clusters: readonly Cluster[]): Promise<void> {
  const first = space.recipe.kind === 'position' ? 2 : 0;
  if (space.columns.length === first) return;
  const { means, deviations } = await space.columnMoments();
  for (const cluster of clusters) {
    // A cosine centre is its rows' mean made longer. The cost tells by how much.
    const shrink = space.distance === 'cosine' && cluster.weight > 0 ? 1 - cluster.sse / (2 * cluster.weight) : 1;
    cluster.profile = space.columns
      .map((column, at) => {
        const gap = cluster.center[at] * shrink - means[at];
        return { column, deviations: deviations[at] > 0 ? Number((gap / deviations[at]).toFixed(3)) : 0 };
      })
      .filter((trait, at) => at >= first && trait.deviations !== 0)
      .sort((a, b) => Math.abs(b.deviations) - Math.abs(a.deviations))
      .slice(0, MOST_TRAITS);
  }
}

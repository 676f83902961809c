import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';

const MOST_TRAITS = 3;

/** Sets `profile` on clusters of columns, against the rows of `space`. Positions have none. */
export async function addProfiles(space: Space, clusters: readonly Cluster[]): Promise<void> {
  if (space.recipe.kind !== 'columns') return;
  const { mean, deviations } = await space.moments();
  for (const cluster of clusters) {
    cluster.profile = space.columns
      .map((column, at) => {
        const scaledGap = (cluster.center[at] - mean.center[at]) * (space.scaling?.factor[at] ?? 1);
        return { column, deviations: deviations[at] > 0 ? Number((scaledGap / deviations[at]).toFixed(3)) : 0 };
      })
      .filter((trait) => trait.deviations !== 0)
      .sort((a, b) => Math.abs(b.deviations) - Math.abs(a.deviations))
      .slice(0, MOST_TRAITS);
  }
}

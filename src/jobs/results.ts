// From a fit to the result that users get.

import type { Fit } from '../fit/kmeans.js';
import { namePlaces } from '../places/place-name.js';
import {
  type KmeansResult,
  limitsLoads,
  modelFormat,
  NEWEST_MODEL_FORMAT,
  type RowCounts,
  type RunReport,
} from '../result.js';
import type { Space } from '../space/space.js';

export type Measured = Pick<Space, 'distance' | 'unit' | 'columns' | 'recipe' | 'scaling'>;

export function kmeansResult(
  { distance, unit, columns, recipe, scaling }: Measured,
  { k, sse, iterations, converged, stop, tol, seed, clusters, plan }: Omit<Fit, 'history'>,
  rows: RowCounts,
  run: RunReport,
): KmeansResult {
  if (recipe.kind === 'position') namePlaces(clusters, { distance, input: recipe, scaling });
  return {
    format: limitsLoads(plan?.limits, clusters) ? NEWEST_MODEL_FORMAT : modelFormat(recipe),
    kind: 'kmeans',
    k,
    distance,
    unit,
    columns,
    input: recipe,
    ...(scaling && { scaling }),
    rows,
    minimize: 'squares',
    // Between unit vectors, the squared distance is twice 1 - cosine.
    cost: distance === 'cosine' ? sse / 2 : sse,
    ...plan,
    sse,
    iterations,
    converged,
    stop,
    tol,
    seed,
    clusters,
    run,
  };
}

// `--regions`: hands the labelled positions to the writer of polygons.

import type { RunContext } from '../context.js';
import { UsageError } from '../errors.js';
import { type GroupClusters, labeller } from '../fit/labelling.js';
import type { Dataset } from '../input/dataset.js';
import { sharedIds } from '../input/rows/groups.js';
import type { Clustering } from '../output/centers.js';
import type { Recipe } from '../result.js';
import type { Space } from '../space/space.js';
import type { OutputOptions } from './options.js';

/** For what the flags alone do not tell: a preset, a converted file or a model may choose the columns. */
export function checkRegions({ regions, regionShape }: OutputOptions, recipe: Recipe): void {
  if (regions === undefined) return;
  if (recipe.kind !== 'position')
    throw new UsageError('--regions needs a position, and this run clusters other columns.');
  if (recipe.geoWeight !== undefined && regionShape !== 'hull') {
    throw new UsageError(
      '--regions needs --region-shape hull: this run clusters more than the position, so clusters overlap.',
    );
  }
}

interface Finished {
  result: Clustering;
  dataset: Dataset;
  clustersOf: GroupClusters;
  space: Space;
  /** The files that must not be replaced. */
  inputs: readonly string[];
}

/** The batches in the order that they are stored in. */
async function* labelledPoints({ dataset: { batches, groups }, clustersOf, space }: Finished) {
  const label = labeller(space, clustersOf);
  for (const [at, batch] of batches.entries()) {
    const { values, used, sourceRows } = batch.load();
    const indexes = groups && sharedIds(groups.indexes[at]);
    yield { values, groups: indexes, ...(await label(values, indexes, used, sourceRows)) };
  }
}

export async function deliverRegions(
  finished: Finished,
  { regions, regionShape: shape = 'cell' }: OutputOptions,
  context: RunContext,
): Promise<void> {
  const { writeRegions } = await import('../output/regions/write.js');
  const job = { ...finished, shape, rows: labelledPoints(finished), groupKeys: finished.dataset.groups?.keys };
  await writeRegions(regions as string, job, context);
}

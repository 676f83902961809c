// What is worked out from each cluster's rows after the fit: its region.
import type { RunContext } from '../context.js';
import { UsageError } from '../errors.js';
import { labeller } from '../fit/labelling.js';
import type { Dataset } from '../input/dataset.js';
import { type Clustering, fitsOf } from '../output/centers.js';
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

/** The batches in the order that they are stored in. */
async function* labelledPoints(result: Clustering, { batches, groups }: Dataset, space: Space) {
  const fitted = new Map(fitsOf(result).map(({ key, clusters }) => [key, clusters]));
  const label = labeller(
    space,
    (groups?.keys ?? [undefined]).map((key) => fitted.get(key)),
  );
  for (const [at, batch] of batches.entries()) {
    const { values, used } = batch.load();
    yield { values, groups: groups?.indexes[at], ...(await label(values, groups?.indexes[at], used)) };
  }
}

/** `inputs` are the files that must not be replaced. */
export async function describeClusters(
  result: Clustering,
  dataset: Dataset,
  openSpace: () => Space | Promise<Space>,
  { regions, regionShape: shape = 'cell' }: OutputOptions,
  inputs: readonly string[],
  context: RunContext,
): Promise<void> {
  if (regions === undefined) return;
  const [space, { writeRegions }] = await Promise.all([openSpace(), import('../output/regions/write.js')]);
  const rows = labelledPoints(result, dataset, space);
  await writeRegions(regions, { result, shape, space, rows, groupKeys: dataset.groups?.keys, inputs }, context);
}

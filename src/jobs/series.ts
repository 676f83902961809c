// `kmeans --by`: one fit per group.

import { DataError } from '../errors.js';
import { type Fit, type FitSettings, fitKmeans } from '../fit/kmeans.js';
import { namedParts, Parts } from '../fit/parts.js';
import { addProfiles } from '../fit/profile.js';
import { addSizeChanges, follow, matchOrder } from '../fit/series.js';
import { fitSubclusters } from '../fit/subclusters.js';
import type { Dataset } from '../input/dataset.js';
import { type Cluster, isPlain, type SeriesResult } from '../result.js';
import type { Space } from '../space/space.js';
import type { Delivery } from './deliver.js';
import type { KmeansOptions } from './options.js';
import type { Planning } from './planning.js';
import { kmeansResult, type Measured } from './results.js';
import { type LoadedInput, type Measure, runReport } from './rows.js';

export type Settings = FitSettings & Pick<KmeansOptions, 'subclusters' | 'by'>;

export interface Fitted {
  group: number;
  measured: Measured;
  fit: Fit;
}

async function fitGroups(parts: Parts, k: number, settings: Settings) {
  const fitted: Fitted[] = [];
  const small: number[] = [];
  let mostDistinct = 0;
  let latest: Cluster[] | undefined;
  await parts.each('fit', async ({ id: group, space, rows }, { inOrder }) => {
    const distinct = space ? await space.distinct(k) : 0;
    mostDistinct = Math.max(mostDistinct, distinct);
    if (!space || distinct < k) return void small.push(group);
    const own = await fitKmeans(space, settings);
    const { before, matched } = await inOrder(async () => {
      const before = latest;
      latest = before ? await matchOrder(space, own, before) : own.clusters;
      return { before, matched: latest };
    });
    const fit = before ? await follow(space, own, matched, before) : own;
    if (settings.subclusters !== undefined) {
      await fitSubclusters(space, rows, fit.clusters, settings.subclusters, settings);
    }
    await addProfiles(space, fit.clusters);
    const { distance, unit, columns, recipe, scaling } = space;
    fitted.push({ group, measured: { distance, unit, columns, recipe, scaling }, fit });
  });
  fitted.sort((a, b) => a.group - b.group);
  addSizeChanges(fitted.map(({ fit }) => fit));
  if (fitted.length > 0) return { fitted, small: small.sort((a, b) => a - b) };
  throw new DataError(
    `k is ${k}, but no group of --by ${settings.by} has more than ${mostDistinct} distinct usable points. ` +
      'Choose a smaller k or larger groups.',
  );
}

export async function fitSeries(
  rows: LoadedInput,
  { distance, scale }: Measure,
  settings: Settings,
  delivery: Delivery,
  planning?: Planning,
): Promise<SeriesResult> {
  const { dataset, context } = rows;
  const { keys, rows: counts, indexes } = dataset.groups as NonNullable<Dataset['groups']>;
  // Groups share the scaling of all rows, so that their centres and costs can be compared.
  const scaling =
    dataset.recipe.kind === 'columns' || !isPlain(dataset.recipe)
      ? (await rows.space({ distance, scale })).scaling
      : undefined;
  const parts = await Parts.open(
    rows.splittable({ distance, scaling }),
    { count: keys.length, byBatch: indexes },
    context,
  );

  const k = settings.k ?? settings.init?.length ?? 0;
  const { fitted, small } = await (planning
    ? (await import('./planned-groups.js')).planGroups(parts, keys, planning, settings)
    : fitGroups(parts, k, settings));
  parts.passOnWarnings('group', (group) => keys[group]);
  const skipped = small.map((group) => ({ key: keys[group], rows: counts[group] }));
  if (skipped.length > 0) {
    const named = namedParts(
      'group',
      skipped.map(({ key }) => key),
    );
    context.warn(
      `Skipped ${named}: ${k > 0 ? `too few distinct points for k = ${k}. Choose a smaller k or larger groups` : 'no row has weight'}.`,
    );
  }

  const run = runReport(rows, dataset.loadedAt);
  const groups = fitted.map(({ group, measured, fit }) => ({
    key: keys[group],
    ...kmeansResult(measured, fit, counts[group], run),
  }));
  const result: SeriesResult = {
    format: Math.max(...groups.map(({ format }) => format)),
    kind: 'series',
    by: String(settings.by),
    rows: dataset.rows,
    groups,
    skipped,
    run,
  };
  const labels = await delivery.files(result, dataset, () => rows.space({ distance, scaling }), context);
  const withSpace = <T>(index: number, use: (space: Space) => Promise<T>): Promise<T> =>
    parts.with(fitted[index].group, ({ space }) => use(space as Space));
  const histories = fitted.map(({ fit }) => fit.history);
  await delivery.pictures({ kind: 'series', result, withSpace, histories, sites: planning?.sites }, context);
  return { ...result, ...labels };
}

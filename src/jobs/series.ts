// `kmeans --by`: one fit per group.

import { DataError } from '../errors.js';
import { type Fit, type FitSettings, fitKmeans } from '../fit/kmeans.js';
import { namedParts, Parts } from '../fit/parts.js';
import { addProfiles } from '../fit/profile.js';
import { follow } from '../fit/series.js';
import { fitSubclusters } from '../fit/subclusters.js';
import type { Dataset } from '../input/dataset.js';
import { isPlain, type SeriesResult } from '../result.js';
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

async function fitGroups(parts: Parts, k: number, settings: Settings, { context }: LoadedInput) {
  const fitted: Fitted[] = [];
  const small: number[] = [];
  let mostDistinct = 0;
  for (let group = 0; group < parts.count; group++) {
    await parts.with(group, async (space, groupRows) => {
      const distinct = space ? await space.distinct(k) : 0;
      mostDistinct = Math.max(mostDistinct, distinct);
      if (!space || distinct < k) return void small.push(group);
      const [own, before] = [await fitKmeans(space, settings), fitted.at(-1)];
      const fit = before ? await follow(space, own, before.fit.clusters) : own;
      if (settings.subclusters !== undefined) {
        await fitSubclusters(space, groupRows, fit.clusters, settings.subclusters, settings);
      }
      await addProfiles(space, fit.clusters);
      const { distance, unit, columns, recipe, scaling } = space;
      fitted.push({ group, measured: { distance, unit, columns, recipe, scaling }, fit });
    });
    context.progress({ phase: 'fit', done: group + 1, total: parts.count, unit: 'fits' });
  }
  if (fitted.length > 0) return { fitted, small };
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
  const parts = new Parts(rows.splittable({ distance, scaling }), keys.length, context);
  for (const [at, batch] of dataset.batches.entries()) await parts.add(indexes[at], batch.load().used);

  const k = settings.k ?? settings.init?.length ?? 0;
  const { fitted, small } = await (planning
    ? (await import('./planned-groups.js')).planGroups(parts, keys, planning, settings, context)
    : fitGroups(parts, k, settings, rows));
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
    parts.with(fitted[index].group, (space) => use(space as Space));
  const histories = fitted.map(({ fit }) => fit.history);
  await delivery.pictures({ kind: 'series', result, withSpace, histories, sites: planning?.sites }, context);
  return { ...result, ...labels };
}

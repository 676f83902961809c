import { type FitSettings, fitKmeans } from '../fit/kmeans.js';
import { addProfiles } from '../fit/profile.js';
import type { StartMethod } from '../fit/start.js';
import type { Input } from '../input/dataset.js';
import { isStartMethod } from '../options/fit.js';
import { isPlanned, loadExpression } from '../options/planning.js';
import { recordsNeeded } from '../output/files.js';
import type { KmeansResult, SeriesResult } from '../result.js';
import { checkInput, checkOptions } from './check-options.js';
import { Delivery } from './deliver.js';
import type { KmeansOptions, RowLabels } from './options.js';
import type { Planning } from './planning.js';
import { kmeansResult } from './results.js';
import { finishRun, type LoadedInput, type Measure, runReport, startRun, withRows } from './rows.js';

async function fitAll(
  rows: LoadedInput,
  measure: Measure,
  settings: FitSettings & Pick<KmeansOptions, 'subclusters'>,
  delivery: Delivery,
  planning?: Planning,
): Promise<KmeansResult> {
  const { dataset, context } = rows;
  const space = await rows.space(measure);
  const fit = await (planning?.fit(space, dataset.batches, settings) ?? fitKmeans(space, settings));
  await planning?.nameSites([fit]);
  if (settings.subclusters !== undefined) {
    const { fitSubclusters } = await import('../fit/subclusters.js');
    const splittable = rows.splittable({ distance: space.distance, scaling: space.scaling });
    await fitSubclusters(space, splittable, fit.clusters, settings.subclusters, settings);
  }
  const run = runReport(rows, dataset.loadedAt);
  await addProfiles(space, fit.clusters);
  const result = kmeansResult(space, fit, dataset.rows, run);
  const labels = await delivery.files(result, dataset, () => space, context);
  await delivery.pictures({ kind: 'fit', result, space, history: fit.history, sites: planning?.sites }, context);
  return { ...result, ...labels };
}

/** Clusters the input. With `by` the result is a series of fits; `labels: true` adds each row's cluster. */
export function kmeans(
  input: Input,
  options: KmeansOptions & { by: string | number; labels: true },
): Promise<SeriesResult & RowLabels>;
export function kmeans(input: Input, options: KmeansOptions & { by: string | number }): Promise<SeriesResult>;
export function kmeans(
  input: Input,
  options: KmeansOptions & { by?: undefined; labels: true },
): Promise<KmeansResult & RowLabels>;
export function kmeans(input: Input, options: KmeansOptions & { by?: undefined }): Promise<KmeansResult>;
export function kmeans(input: Input, options: KmeansOptions): Promise<KmeansResult | SeriesResult>;
export async function kmeans(input: Input, given: KmeansOptions): Promise<KmeansResult | SeriesResult> {
  const options = checkOptions('kmeans', given);
  checkInput(input);
  const { init = 'auto', by } = options;
  const startFile = isStartMethod(init) ? undefined : init;
  const delivery = new Delivery('kmeans', input, options, [startFile]);
  const run = await startRun(options);
  const start = startFile ? await (await import('./start-file.js')).openStart(startFile, options, run) : undefined;
  const plans = isPlanned(options) ? await (await import('./planning.js')).preparePlanning(options, run) : undefined;
  const needs = {
    records: recordsNeeded(options),
    by: by?.toString(),
    load: loadExpression(options),
    model: start?.followed,
  };
  const result = await withRows(run, input, options, needs, async (rows) => {
    delivery.protect(rows.dataset);
    const measure = { distance: options.distance, scale: start?.scale ?? rows.dataset.scale };
    const settings = { ...options, init: start ? start.centers(rows.dataset, measure) : (init as StartMethod) };
    const planning = await plans?.(rows, measure, delivery);
    if (by === undefined) return fitAll(rows, measure, settings, delivery, planning);
    return (await import('./series.js')).fitSeries(rows, measure, settings, delivery, planning);
  });
  return finishRun(run, result);
}

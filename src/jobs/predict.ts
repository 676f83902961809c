import { evaluate } from '../fit/kmeans.js';
import type { Input } from '../input/dataset.js';
import { loadExpression } from '../options/planning.js';
import { recordsNeeded } from '../output/files.js';
import type { Cluster, PredictResult } from '../result.js';
import { checkInput, checkModel, checkOptions } from './check-options.js';
import { Delivery } from './deliver.js';
import type { ModelSource, PredictOptions, RowLabels } from './options.js';
import { kmeansResult } from './results.js';
import { finishRun, runReport, startRun, withRows } from './rows.js';
import { alignedTo, loadModel } from './saved.js';

/** A profile describes a centre against the rows that were fitted, so it stays as it was saved. */
function keepProfiles(clusters: readonly Cluster[], saved: readonly Cluster[]): void {
  for (const cluster of clusters) {
    const { profile, subclusters = [] } = saved[cluster.id];
    if (Array.isArray(profile)) cluster.profile = profile;
    keepProfiles(cluster.subclusters ?? [], subclusters);
  }
}

/** Assigns rows to a saved model's centres; `labels: true` adds each row's cluster. */
export function predict(
  model: ModelSource,
  input: Input,
  options: PredictOptions & { labels: true },
): Promise<PredictResult & RowLabels>;
export function predict(model: ModelSource, input: Input, options?: PredictOptions): Promise<PredictResult>;
export async function predict(source: ModelSource, input: Input, given?: PredictOptions): Promise<PredictResult> {
  const options = checkOptions('predict', given);
  checkModel(source);
  checkInput(input);
  const delivery = new Delivery('predict', input, options, [source]);
  const run = await startRun(options);
  const saved = await loadModel(source, run);
  const isPlan = saved.limits ?? options.load ?? saved.clusters[0].meanDistance ?? saved.clusters[0].border;
  const plans = isPlan !== undefined || saved.minimize === 'distance' ? await import('./planning.js') : undefined;
  plans?.checkPrediction(saved, options);
  const needs = { records: recordsNeeded(options), model: saved, load: loadExpression(options) };
  const predicted = await withRows(run, input, options, needs, async (rows) => {
    const { dataset, context } = rows;
    delivery.protect(dataset);
    const model = alignedTo(saved, dataset);
    const measure = { distance: model.distance, scaling: model.scaling };
    const space = await rows.space(measure);
    const evaluation = await (plans?.applyPlan(model, options, space, dataset) ?? evaluate(space, model.clusters));
    const { clusters } = evaluation;
    if (model.clusters[0].subclusters) {
      const { evaluateSubclusters } = await import('../fit/subclusters.js');
      await evaluateSubclusters(space, rows.splittable(measure), clusters, model.clusters);
    }
    keepProfiles(clusters, model.clusters);
    const { k, converged = true, stop = 'max', tol = 0, seed = 0 } = model;
    const fit = { ...evaluation, k, iterations: 0, converged, stop, tol, seed };
    const report = runReport(rows, dataset.loadedAt);
    const result: PredictResult = { ...kmeansResult(space, fit, dataset.rows, report), kind: 'predict' };
    const labels = await delivery.files(result, dataset, () => space, context);
    await delivery.pictures({ kind: 'fit', result, space }, context);
    return { ...result, ...labels };
  });
  return finishRun(run, predicted);
}

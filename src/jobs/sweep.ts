import { addProfiles } from '../fit/profile.js';
import { scoreFits } from '../fit/scores.js';
import { suggestK } from '../fit/suggestion.js';
import { fitSweep } from '../fit/sweep.js';
import type { Input } from '../input/dataset.js';
import { isPlanned, loadExpression } from '../options/planning.js';
import { recordsNeeded } from '../output/files.js';
import type { SweepResult } from '../result.js';
import { checkInput, checkOptions } from './check-options.js';
import { Delivery } from './deliver.js';
import { parseKList } from './k-list.js';
import type { RowLabels, SweepOptions } from './options.js';
import { kmeansResult } from './results.js';
import { finishRun, runReport, startRun, withRows } from './rows.js';

/** Fits and scores many k, and suggests one. The files that it writes, and `labels: true`, are of that k. */
export function sweep(input: Input, options: SweepOptions & { labels: true }): Promise<SweepResult & RowLabels>;
export function sweep(input: Input, options: SweepOptions): Promise<SweepResult>;
export async function sweep(input: Input, given: SweepOptions): Promise<SweepResult> {
  const options = checkOptions('sweep', given);
  checkInput(input);
  const { k, ...settings } = options;
  const ks = parseKList(k);
  const delivery = new Delivery('sweep', input, options);
  const run = await startRun(options);
  const plans = isPlanned(options) ? await (await import('./planning.js')).preparePlanning(options, run) : undefined;
  const needs = { records: recordsNeeded(options), load: loadExpression(options) };
  const swept = await withRows(run, input, options, needs, async (rows) => {
    const { dataset, context } = rows;
    delivery.protect(dataset);
    const measure = { distance: options.distance, scale: dataset.scale };
    const planning = await plans?.(rows, measure, delivery);
    const space = await rows.space(measure);
    const fits = await (planning?.sweep(space, ks, settings) ?? fitSweep(space, ks, settings));
    await planning?.nameSites(fits);
    const scores = await scoreFits(space, fits, options.seed ?? 0);
    for (const { clusters } of fits) await addProfiles(space, clusters);
    const byDistance = options.minimize === 'distance';
    const [oneCluster] = await space.statistics([(await space.moments()).mean], byDistance);
    const report = runReport(rows, dataset.loadedAt);
    const runs = fits.map((fit, at) => ({ ...kmeansResult(space, fit, dataset.rows, report), scores: scores[at] }));
    const tried = byDistance ? runs.map((own) => ({ ...own, sse: own.cost })) : runs;
    const suggestion = suggestK(tried, byDistance ? oneCluster.distance : oneCluster.sse, space.rows);
    const result: SweepResult = { format: runs[0].format, kind: 'sweep', ...suggestion, runs, run: report };
    for (const each of runs) if (each.k !== result.suggested) await delivery.summarize(each, dataset, () => space);
    const labels = await delivery.files(
      runs[runs.findIndex(({ k }) => k === result.suggested)],
      dataset,
      () => space,
      context,
    );
    await delivery.pictures(
      { kind: 'sweep', result, space, histories: fits.map(({ history }) => history), sites: planning?.sites },
      context,
    );
    return { ...result, ...labels };
  });
  return finishRun(run, swept);
}

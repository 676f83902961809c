import { evaluate } from '../fit/kmeans.js';
import { addProfiles } from '../fit/profile.js';
import { scoreFits } from '../fit/scores.js';
import { suggestK } from '../fit/suggestion.js';
import { fitSweep } from '../fit/sweep.js';
import type { Input } from '../input/dataset.js';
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
  const swept = await withRows(run, input, options, { records: recordsNeeded(options) }, async (rows) => {
    const { dataset, context } = rows;
    delivery.protect(dataset);
    const space = await rows.space({ distance: options.distance, scale: dataset.scale });
    const fits = await fitSweep(space, ks, settings);
    const scores = await scoreFits(space, fits, options.seed ?? 0);
    for (const { clusters } of fits) await addProfiles(space, clusters);
    const oneCluster = await evaluate(space, [(await space.moments()).mean]);
    const report = runReport(rows, dataset.loadedAt);
    const runs = fits.map((fit, at) => ({ ...kmeansResult(space, fit, dataset.rows, report), scores: scores[at] }));
    const suggestion = suggestK(runs, oneCluster.sse, space.rows);
    const result: SweepResult = { format: runs[0].format, kind: 'sweep', ...suggestion, runs, run: report };
    for (const each of runs) if (each.k !== result.suggested) await delivery.summarize(each, dataset, () => space);
    const labels = await delivery.files(runs[ks.indexOf(result.suggested)], dataset, () => space, context);
    await delivery.pictures({ kind: 'sweep', result, space, histories: fits.map(({ history }) => history) }, context);
    return { ...result, ...labels };
  });
  return finishRun(run, swept);
}

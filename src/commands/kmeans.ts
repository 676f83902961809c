import type { KmeansOptions } from '../jobs/options.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import type { KmeansResult, SeriesResult } from '../result.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

type Result = KmeansResult | SeriesResult;

export class Kmeans extends JobCommand<KmeansOptions, Result> {
  static override summary = 'Cluster the rows, and print a table of the clusters.';
  static override usage = 'kmeans INPUT... -k N [FLAGS]';
  static override args = { input: shared.inputArg };
  static override options = JOB_OPTIONS.kmeans;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'Six regions, with a map': 'kmeans hail.csv -k 6 --report hail.html',
    'Severe hail only, weighted by size, month by month': `kmeans hail.csv -k 6 --where "SEVPROB > 0" --weight MAXSIZE --by "month(ZTIME)"`,
    'Profiles of numeric columns, with every row labelled':
      'kmeans flights.csv -k 5 --columns DepDelay,ArrDelay,Distance --scale standard --labels labelled.csv',
  });

  protected async job(paths: string[], options: KmeansOptions): Promise<Result> {
    return (await import('../jobs/kmeans.js')).kmeans(paths, options);
  }

  protected async describe(result: Result): Promise<string> {
    if (result.kind === 'series') return (await import('../terminal/series.js')).describeSeries(result);
    return (await import('../terminal/clusters.js')).describeClusters(result);
  }
}

import type { PredictOptions } from '../jobs/options.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import type { PredictResult } from '../result.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

export class Predict extends JobCommand<PredictOptions, PredictResult> {
  static override summary = "Assign new rows to a saved model's centres.";
  static override description = "The model's columns, preset, distance and scaling apply, so give it raw rows.";
  static override usage = 'predict MODEL INPUT... [FLAGS]';
  static override args = { model: shared.pathArg('A file that --model wrote'), input: shared.inputArg };
  static override options = JOB_OPTIONS.predict;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    "Label this year's rows with last year's clusters": 'predict 2015.json hail-2016.csv --labels labelled.csv',
    'Label rows in a pipeline': 'predict model.json - --labels -',
  });

  protected async job([model, ...input]: string[], options: PredictOptions): Promise<PredictResult> {
    return (await import('../jobs/predict.js')).predict(model, input, options);
  }

  protected async describe(result: PredictResult): Promise<string> {
    return (await import('../terminal/clusters.js')).describeClusters(result);
  }
}

import type { SweepOptions } from '../jobs/options.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import type { SweepResult } from '../result.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

export class Sweep extends JobCommand<SweepOptions, SweepResult> {
  static override summary = 'Fit many k, score them and suggest one.';
  static override description = 'The model, centres and labels that it writes are those of the suggested k.';
  static override usage = 'sweep INPUT... -k 2..27 [FLAGS]';
  static override args = { input: shared.inputArg };
  static override options = JOB_OPTIONS.sweep;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'Score every k from 2 to 27, and draw the curves': 'sweep points.csv -k 2..27 --plot sweep.png',
    'Choose k on a sample; then kmeans points.csv --init chosen.json fits every row':
      'sweep points.csv -k 2..27 --sample 20000 --model chosen.json',
  });

  protected async job(paths: string[], options: SweepOptions): Promise<SweepResult> {
    return (await import('../jobs/sweep.js')).sweep(paths, options);
  }

  protected async describe(result: SweepResult): Promise<string> {
    return (await import('../terminal/sweep.js')).describeSweep(result);
  }
}

import type { InspectResult } from '../jobs/inspect.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import type { InputOptions, RunOptions } from '../options.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

type Options = RunOptions & InputOptions;

export class Inspect extends JobCommand<Options, InspectResult> {
  static override summary = 'Show what was detected in the input, and the flags that would pin each guess.';
  static override usage = 'inspect INPUT... [FLAGS]';
  static override args = { input: shared.inputArg };
  static override options = JOB_OPTIONS.inspect;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'See the format, the position columns, the row counts and the bounds': 'inspect points.csv',
    'Count what a filter keeps, and list the rejected rows': `inspect hail.csv --where "PROB >= 50" --rejects rejected.csv`,
  });

  protected async job(paths: string[], options: Options): Promise<InspectResult> {
    return (await import('../jobs/inspect.js')).inspect(paths, options);
  }

  protected async describe(result: InspectResult): Promise<string> {
    return (await import('../terminal/inspect.js')).describeInspection(result);
  }
}

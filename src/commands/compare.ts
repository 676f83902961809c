import type { CompareOptions } from '../jobs/options.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import type { CompareResult } from '../result.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

export class Compare extends JobCommand<CompareOptions, CompareResult> {
  static override summary = "Match two models' centres; with input, also measure their agreement and costs.";
  static override usage = 'compare A B [--input INPUT...] [FLAGS]';
  static override args = { a: shared.pathArg('A file that --model wrote'), b: shared.pathArg('Another') };
  static override options = JOB_OPTIONS.compare;
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'How far apart are the centres?': 'compare sphere.json flat.json',
    'Do they split these rows alike, and which costs less?': 'compare sphere.json flat.json --input points.csv',
  });

  protected async job([a, b]: string[], options: CompareOptions): Promise<CompareResult> {
    return (await import('../jobs/compare.js')).compare(a, b, options);
  }

  protected async describe(result: CompareResult): Promise<string> {
    return (await import('../terminal/compare.js')).describeComparison(result);
  }
}

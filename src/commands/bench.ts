import type { BenchOptions } from '../jobs/bench/bench.js';
import type { BenchResult } from '../jobs/bench/result.js';
import { JOB_OPTIONS } from '../jobs/options.js';
import { output, toggle } from '../options/declare.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';

type Options = BenchOptions & { markdown?: boolean };

export class Bench extends JobCommand<Options, BenchResult> {
  static override summary = 'Time whole jobs and the fit, by thread count, caching and row count.';
  static override usage = 'bench INPUT... -k N [FLAGS]';
  static override args = { input: shared.inputArg };
  static override options = { ...JOB_OPTIONS.bench, markdown: output(toggle, '', 'Print the tables as Markdown.') };
  static override flags = shared.flagsFor(this.options);
  static override examples = shared.examples({
    'Up to five threads, with a chart': 'bench points.csv -k 6 --threads 1,2,3,4,5 --plot speed-up.png',
    'Thirty iterations on both backends, as Markdown':
      'bench points.arrow -k 100 --init random --tol 0 --max-iter 30 --backend native,wasm --markdown',
  });

  protected async job(paths: string[], { markdown: _, ...options }: Options): Promise<BenchResult> {
    return (await import('../jobs/bench/bench.js')).bench(paths, options);
  }

  protected async describe(result: BenchResult, { markdown = false }: Options): Promise<string> {
    return (await import('../terminal/bench.js')).describeBench(result, markdown);
  }
}

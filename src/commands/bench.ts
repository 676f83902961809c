import type { BenchOptions } from '../jobs/bench/bench.js';
import type { BenchResult } from '../jobs/bench/result.js';
import * as shared from './flags.js';
import { JobCommand } from './job-command.js';
import { Kmeans } from './kmeans.js';

type Options = BenchOptions & { markdown?: boolean };

const { rejects: _rejects, ...inputFlags } = shared.inputFlags;

export class Bench extends JobCommand<Options, BenchResult> {
  static override summary = 'Time a fit by thread count, caching and row count.';
  static override usage = 'bench INPUT... -k N [FLAGS]';
  static override args = { input: shared.inputArg };
  static override flags = {
    k: Kmeans.flags.k,
    init: Kmeans.flags.init,
    ...shared.fitFlags,
    ...inputFlags,
    markdown: shared.output.toggle('Print the tables as Markdown.'),
    plot: shared.output.text('FILE', 'Write the speed-up chart as .png or .svg.'),
    ...shared.runFlags,
    threads: shared.running.text('LIST', 'The thread counts to time. Default: 1, 2, 4 and so on up to the cores.'),
    backend: shared.running.text('LIST', 'auto, native, wasm, or native,wasm to compare the two. Default auto.'),
    runs: shared.running.number('N', 'Timed runs of each setting. Default 5.'),
    rows: shared.running.text('LIST', 'The sample sizes to time, as in 100k,1m,2m. Default: 1%, 10% and all.'),
  };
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

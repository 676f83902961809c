// Times whole jobs and the fit by thread count, and the fit by how the rows are kept, and by row count.
import { availableParallelism } from 'node:os';
import { loadKernel } from '../../engine/load.js';
import { UsageError } from '../../errors.js';
import { checkOutputs } from '../../files/target.js';
import { TemporaryFolder } from '../../files/temporary-folder.js';
import { loadDataset } from '../../input/load.js';
import { isStartMethod } from '../../options/fit.js';
import { checkInput, checkOptions } from '../check-options.js';
import { inputName } from '../command-line.js';
import { inspect } from '../inspect.js';
import type { JobOptions } from '../options.js';
import { type Run, startRun } from '../rows.js';
import { defaultThreads, parseBackends, parseCounts } from './lists.js';
import { BENCH_FORMAT, type BenchResult } from './result.js';
import { convertedCopy, type Storage, textCopy } from './storages.js';
import { Tables } from './tables.js';
import { runTrial, type Trial } from './trial.js';
import { wholeJobs } from './whole-jobs.js';

export type BenchOptions = JobOptions<'bench'>;

const DEFAULT_RUNS = 5;
const CACHING_ROWS = 3;

async function planTrial(input: string[], options: BenchOptions, run: Run): Promise<Trial> {
  const { k, init = 'auto', seed, restarts, maxIter, tol, stop, ...rest } = options;
  const { threads, backend, rows, runs, plot, labelsFormat, signal, onProgress, onMessage, ...reading } = rest;
  const trial = { input, options: { ...reading, seed }, settings: { k, seed, restarts, maxIter, tol, stop } };
  if (isStartMethod(init)) return { ...trial, settings: { ...trial.settings, init: init as 'auto' } };
  const start = await (await import('../start-file.js')).openStart(init, { ...trial.options, k }, run);
  const followed = start.followed && { columns: start.followed.columns, scale: start.scale };
  const quiet = { ...run.context, notice() {}, warn() {} };
  const dataset = await loadDataset(input, { ...trial.options, ...followed }, {}, run.kernel, quiet);
  try {
    const centers = start.centers(dataset, { distance: reading.distance, scale: dataset.scale });
    return { input, options: { ...trial.options, ...followed }, settings: { ...trial.settings, init: centers } };
  } finally {
    await dataset.close();
  }
}

function rowCounts(wanted: number[] | undefined, used: number, k: number, { context }: Run): number[] {
  if (!wanted)
    return [100, 10, 1].map((share) => Math.floor(used / share)).filter((rows) => rows === used || rows >= 100 * k);
  const beyond = wanted.filter((rows) => rows > used);
  if (beyond.length > 0) context.warn(`The input has ${used} used rows, so --rows ${beyond.join(',')} is left out.`);
  return wanted.filter((rows) => rows <= used);
}

export async function bench(input: string[], given: BenchOptions): Promise<BenchResult> {
  const options = checkOptions('bench', given);
  checkInput(input);
  if (input.includes('-')) throw new UsageError('bench reads its input many times, so it needs a file and not -.');
  const { runs = DEFAULT_RUNS, plot, labelsFormat = 'parquet' } = options;
  checkOutputs([{ flag: '--plot', path: plot, extensions: ['.png', '.svg'] }], input);
  const cores = availableParallelism();
  const counts = options.threads ? parseCounts('--threads', options.threads, 1024, '1,2,4') : defaultThreads(cores);
  const wantedRows = options.rows ? parseCounts('--rows', options.rows, 2 ** 40, '100k,1m,2m') : undefined;
  const [backend, ...otherBackends] = parseBackends(options.backend ?? 'auto');
  const run = await startRun({ ...options, backend, threads: Math.min(cores, counts[counts.length - 1]) });
  const kernels = [run.kernel, ...(await Promise.all(otherBackends.map((other) => loadKernel(other, run.context))))];

  // The first run speaks for all: the rest would only repeat its notices and warnings.
  const trial = await planTrial(input, options, run);
  const first = await runTrial(run, trial);
  const silent = { ...run, context: { ...run.context, progress() {}, notice() {}, warn() {} } };
  const { k, sse, iterations } = first.fit;
  const sizes = rowCounts(wantedRows, first.rows.used, k, run);
  const total = runs * (2 * kernels.length * counts.length + CACHING_ROWS + sizes.length);
  const tables = new Tables(silent.context, runs, (done) =>
    run.context.progress({ phase: 'bench', done, total, unit: 'fits' }),
  );
  tables.check('all', 'the first settings', first);

  const threads: BenchResult['threads'] = [];
  for (const kernel of kernels) threads.push(...(await tables.threads(kernel, counts, cores, trial)));
  const folder = new TemporaryFolder();
  try {
    const whole = await wholeJobs(trial, options, labelsFormat, folder);
    const jobs: BenchResult['jobs'] = [];
    for (const kernel of kernels) jobs.push(...(await tables.jobs(kernel, counts, cores, whole)));
    const { distance, ...reading } = trial.options;
    const { files } = await inspect(input, { ...reading, backend: run.kernel.backend, signal: options.signal });
    const isText = files.every(({ format }) => format === 'delimited text');
    const text: Storage = isText ? trial : await textCopy(trial, silent, folder);
    const mapped = await convertedCopy(text, silent, folder);
    const start = await runTrial(silent, { ...trial, settings: { ...trial.settings, maxIter: 0 } });
    const caching = await tables.caching(run.kernel, mapped, text, { ...trial.settings, init: start.fit.clusters });
    const scaling = await tables.scaling(run.kernel, sizes, { ...mapped, settings: trial.settings });
    if (plot) {
      const rows = threads.filter((row) => row.backend === run.kernel.backend);
      const { writeSpeedUpChart } = await import('../../report/speed-up.js');
      await writeSpeedUpChart(plot, { rows, cores, subtitle: `${inputName(input)}, k = ${k}` }, run.context);
    }
    const about = { k, rows: first.rows, sse, iterations, cores, simd: run.kernel.simd, runs, labelsFormat, jobs };
    return { format: BENCH_FORMAT, kind: 'bench', ...about, runsCompared: tables.compared, threads, caching, scaling };
  } finally {
    folder.remove();
  }
}

// The one place where a job gets its rows and its engine.
import type { RunContext } from '../context.js';
import type { Engine, Kernel } from '../engine/kernel.js';
import { loadKernel } from '../engine/load.js';
import { throwIfInterrupted } from '../errors.js';
import type { Splittable } from '../fit/parts.js';
import type { Dataset, Input, Needs } from '../input/dataset.js';
import { loadDataset } from '../input/load.js';
import type { RunOptions } from '../options.js';
import { type RunReport, widthOf } from '../result.js';
import { openSpace, type Space, type SpaceOptions } from '../space/space.js';
import type { SparkDataset } from '../spark/open.js';
import { createContext } from './context.js';
import type { DataOptions } from './options.js';
import { tryS3Outputs } from './s3-outputs.js';
import { sortable } from './sortable.js';

/** One run of a job. */
export interface Run {
  kernel: Kernel;
  context: RunContext;
  startedAt: number;
}

export type Measure = Pick<SpaceOptions, 'distance' | 'scale' | 'scaling'>;

export type AnyDataset = Dataset & Partial<SparkDataset>;

export interface LoadedInput extends Run {
  dataset: AnyDataset;
  /** Every used row under a distance and scaling. The spaces of a run share one engine. */
  space(measure: Measure): Promise<Space>;
  splittable(measure: Measure): Splittable;
}

export async function startRun(options: RunOptions): Promise<Run> {
  const startedAt = performance.now();
  const context = createContext(options);
  throwIfInterrupted(context.signal);
  await tryS3Outputs(options, context);
  return { kernel: await loadKernel(options.backend, context), context, startedAt };
}

export const secondsSince = (start: number, end = performance.now()): number => Math.round((end - start) * 1e3) / 1e6;

/** Taken when the statistics are finished, since the fit's time ends now. */
export function runReport({ kernel, context, startedAt }: Run, loadedAt: number): RunReport {
  const seconds = {
    load: secondsSince(startedAt, loadedAt),
    fit: secondsSince(loadedAt),
    write: 0,
    total: secondsSince(startedAt),
  };
  return { backend: kernel.backend, simd: kernel.simd, threads: context.threads, seconds };
}

/** Reads the input once, lends it to `use`, and closes whatever was opened. */
export async function withRows<Result>(
  run: Run,
  input: Input,
  options: DataOptions,
  needs: Needs,
  use: (rows: LoadedInput) => Promise<Result>,
): Promise<Result> {
  const { kernel, context } = run;
  const load = options.engine === 'spark' ? (await import('../spark/open.js')).openSpark : loadDataset;
  const dataset: AnyDataset = await load(input, options, needs, kernel, context);
  const { batches, columns, recipe } = dataset;
  const width = widthOf(dataset);
  let engine: Engine | undefined;
  try {
    return await use({
      ...run,
      dataset,
      async space(measure) {
        engine ??= await (dataset.openEngine?.() ?? kernel.openEngine(sortable(batches, width), width, context));
        return openSpace(engine, kernel, { ...measure, columns, recipe }, context);
      },
      splittable: (measure) => ({ kernel, batches, options: { ...measure, columns, recipe } }),
    });
  } finally {
    await Promise.resolve(engine?.close()).finally(() => dataset.close());
  }
}

/** The total then includes the files that were written. */
export function finishRun<Result extends { run: RunReport }>({ startedAt }: Run, result: Result): Result {
  result.run.seconds.total = secondsSince(startedAt);
  return result;
}

// One timed fit, from opening the input to the finished statistics.

import type { Engine } from '../../engine/kernel.js';
import { nameOfRequest } from '../../engine/protocol.js';
import { type Fit, type FitSettings, fitKmeans } from '../../fit/kmeans.js';
import type { Dataset, Input } from '../../input/dataset.js';
import { loadDataset } from '../../input/load.js';
import type { Distance, InputOptions } from '../../options.js';
import type { RowCounts } from '../../result.js';
import { widthOf } from '../../result.js';
import { openSpace } from '../../space/space.js';
import type { Run } from '../rows.js';
import type { Phases } from './result.js';

export interface Trial {
  input: Input;
  options: InputOptions & { distance?: Distance };
  settings: FitSettings;
  /** Keep no rows from one step to the next. */
  reparse?: boolean;
}

export interface Outcome {
  fit: Fit;
  rows: RowCounts;
  seconds: number;
  phases: Phases;
  loads: number;
}

const PHASE_OF: Record<string, keyof Phases> = {
  step: 'steps',
  farthest: 'steps',
  statistics: 'statistics',
};

export async function runTrial({ kernel, context }: Omit<Run, 'startedAt'>, trial: Trial): Promise<Outcome> {
  const phases: Phases = { load: 0, summary: 0, search: 0, steps: 0, statistics: 0, other: 0 };
  const timed = async <Result>(phase: keyof Phases, work: () => Promise<Result>): Promise<Result> => {
    const start = performance.now();
    const result = await work();
    phases[phase] += (performance.now() - start) / 1000;
    return result;
  };
  let loads = 0;
  let dataset: Dataset | undefined;
  let engine: Engine | undefined;
  const close = async (): Promise<void> => {
    const [openEngine, openDataset] = [engine, dataset];
    engine = dataset = undefined;
    await Promise.resolve(openEngine?.close()).finally(() => openDataset?.close());
  };
  const open = async (): Promise<Dataset> => {
    await close();
    const start = performance.now();
    dataset = await loadDataset(trial.input, trial.options, {}, kernel, context);
    phases.load += (dataset.loadedAt - start) / 1000;
    loads++;
    engine = await kernel.openEngine(dataset.batches, widthOf(dataset), context);
    return dataset;
  };
  let steps = 0;
  const clocked: Engine = {
    threads: context.threads,
    async runPass(request) {
      const name = nameOfRequest(request);
      if (name === 'step' && steps++ > 0 && trial.reparse) await open();
      return timed(PHASE_OF[name] ?? 'summary', () => (engine as Engine).runPass(request));
    },
    computeAll: (requests) => timed('search', () => (engine as Engine).computeAll(requests)),
    close,
  };

  const start = performance.now();
  try {
    const { columns, recipe, scale, rows } = await open();
    const space = await openSpace(
      clocked,
      kernel,
      { distance: trial.options.distance, columns, recipe, scale },
      context,
    );
    const fit = await fitKmeans(space, trial.settings);
    const seconds = (performance.now() - start) / 1000;
    phases.other = Object.values(phases).reduce((rest, phase) => rest - phase, seconds);
    return { fit, rows, seconds, phases, loads };
  } finally {
    await close();
  }
}

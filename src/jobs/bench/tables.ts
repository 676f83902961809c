// The tables of `bench`. Every run is checked against the first that did the same work.

import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { DataError } from '../../errors.js';
import type { RunReport } from '../../result.js';
import {
  type CachingRow,
  type JobRow,
  PHASES,
  type Phases,
  type ScalingRow,
  type ThreadRow,
  type Timing,
} from './result.js';
import type { Storage } from './storages.js';
import { type Outcome, runTrial, type Trial } from './trial.js';
import type { WholeJobs } from './whole-jobs.js';

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function timingOf(seconds: readonly number[]): Timing {
  const average = mean(seconds);
  const squares = seconds.reduce((sum, value) => sum + (value - average) ** 2, 0);
  return { mean: average, deviation: Math.sqrt(squares / Math.max(1, seconds.length - 1)), min: Math.min(...seconds) };
}

export class Tables {
  compared = 0;
  #done = 0;
  readonly #results = new Map<string, string>();

  /** `context` should be silent: progress goes to `onRun`. */
  constructor(
    private readonly context: RunContext,
    private readonly runs: number,
    private readonly onRun: (done: number) => void,
  ) {}

  /** Runs that share `work` must give the same clusters. */
  check(work: string, setting: string, { fit }: { fit: Pick<Outcome['fit'], 'iterations' | 'clusters'> }): void {
    const result = JSON.stringify([fit.iterations, fit.clusters]);
    const first = this.#results.get(work);
    if (first === undefined) this.#results.set(work, result);
    else if (first === result) this.compared++;
    else {
      throw new DataError(
        `A run with ${setting} gave other clusters than the first. Unless the input changed, this is a fault in geocluster.`,
      );
    }
  }

  /** One untimed run warms the caches, and then come the timed ones. */
  async #repeat(work: string, setting: string, kernel: Kernel, threads: number, trial: Trial): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (let run = trial.reparse ? 1 : 0; run <= this.runs; run++) {
      const outcome = await runTrial({ kernel, context: { ...this.context, threads } }, trial);
      this.check(work, setting, outcome);
      if (run === 0) continue;
      outcomes.push(outcome);
      this.onRun(++this.#done);
    }
    return outcomes;
  }

  async threads(kernel: Kernel, counts: readonly number[], cores: number, trial: Trial): Promise<ThreadRow[]> {
    const rows: ThreadRow[] = [];
    for (const threads of counts) {
      const outcomes = await this.#repeat('all', `${threads} ${kernel.backend} threads`, kernel, threads, trial);
      const seconds = timingOf(outcomes.map((outcome) => outcome.seconds));
      const speedUp = (rows[0]?.seconds ?? seconds).mean / seconds.mean;
      const times = threads / counts[0];
      const exceedsCores = threads > cores;
      const serialShare = times === 1 || exceedsCores ? null : (1 / speedUp - 1 / times) / (1 - 1 / times);
      const phases = Object.fromEntries(
        PHASES.map((phase) => [phase, mean(outcomes.map((outcome) => outcome.phases[phase]))]),
      ) as Phases;
      const efficiency = speedUp / times;
      rows.push({ backend: kernel.backend, threads, seconds, speedUp, efficiency, serialShare, exceedsCores, phases });
    }
    return rows;
  }

  /** The thread table has warmed the caches. */
  async jobs({ backend }: Kernel, counts: readonly number[], cores: number, jobs: WholeJobs): Promise<JobRow[]> {
    const rows: JobRow[] = [];
    for (const threads of counts) {
      const [times, converts]: [RunReport['seconds'][], number[]] = [[], []];
      for (let run = 0; run < this.runs; run++) {
        const fit = await jobs.kmeans({ backend, threads });
        this.check('job', `${threads} ${backend} threads and labels`, { fit });
        times.push(fit.run.seconds);
        converts.push((await jobs.convert({ backend, threads })).run.seconds.total);
        this.onRun(++this.#done);
      }
      const [read, fit, write] = (['load', 'fit', 'write'] as const).map((phase) =>
        mean(times.map((time) => time[phase])),
      );
      const [seconds, converting] = [times.map(({ total }) => total), converts].map(timingOf);
      rows.push({
        backend,
        threads,
        exceedsCores: threads > cores,
        seconds,
        speedUp: (rows[0]?.seconds ?? seconds).mean / seconds.mean,
        phases: { read, fit, write },
        convert: { seconds: converting, speedUp: (rows[0]?.convert.seconds ?? converting).mean / converting.mean },
      });
    }
    return rows;
  }

  async caching(kernel: Kernel, mapped: Storage, text: Storage, settings: Trial['settings']): Promise<CachingRow[]> {
    const trials: [CachingRow['storage'], Trial][] = [
      ['mapped', { ...mapped, settings }],
      ['parsed-once', { ...text, settings }],
      ['parsed-each-iteration', { ...text, settings, reparse: true }],
    ];
    const rows: CachingRow[] = [];
    for (const [storage, trial] of trials) {
      const outcomes = await this.#repeat('start', `storage ${storage}`, kernel, this.context.threads, trial);
      const seconds = timingOf(outcomes.map((outcome) => outcome.seconds));
      const slowdown = seconds.mean / (rows[0]?.seconds ?? seconds).mean;
      rows.push({ storage, seconds, parses: storage === 'mapped' ? 0 : outcomes[0].loads, slowdown });
    }
    return rows;
  }

  async scaling(kernel: Kernel, counts: readonly number[], trial: Trial): Promise<ScalingRow[]> {
    const table: ScalingRow[] = [];
    for (const rows of counts) {
      const sampled = { ...trial, options: { ...trial.options, sample: rows } };
      const outcomes = await this.#repeat(`${rows} rows`, `${rows} rows`, kernel, this.context.threads, sampled);
      const seconds = timingOf(outcomes.map(({ seconds, phases }) => seconds - phases.load - phases.other));
      table.push({ rows, seconds, iterations: outcomes[0].fit.iterations, rowsPerSecond: rows / seconds.mean });
    }
    return table;
  }
}

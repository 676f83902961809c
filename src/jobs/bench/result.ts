import type { Backend } from '../../options.js';
import type { RowCounts } from '../../result.js';

export const BENCH_FORMAT = 1;

/** `other` is the time between the kernel's calls, and the check of a mapped file's values. */
export const PHASES = ['load', 'summary', 'search', 'steps', 'statistics', 'other'] as const;

export type Phases = Record<(typeof PHASES)[number], number>;

/** Seconds over the timed runs. */
export interface Timing {
  mean: number;
  /** The sample standard deviation; 0 for one run. */
  deviation: number;
  min: number;
}

export interface ThreadRow {
  backend: Backend;
  threads: number;
  seconds: Timing;
  /** Against this backend's first row. */
  speedUp: number;
  /** The speed-up per added thread: 1 is perfect. */
  efficiency: number;
  /** Karp and Flatt's estimate of the share that ran on one thread. Null at the first row, and past the cores. */
  serialShare: number | null;
  exceedsCores: boolean;
  /** Mean seconds. */
  phases: Phases;
}

/** `kmeans` with labels, from opening the input to the finished file, and `convert`. */
export interface JobRow {
  backend: Backend;
  threads: number;
  exceedsCores: boolean;
  seconds: Timing;
  /** Against this backend's first row. */
  speedUp: number;
  /** Mean seconds. */
  phases: { read: number; fit: number; write: number };
  convert: { seconds: Timing; speedUp: number };
}

export interface CachingRow {
  storage: 'mapped' | 'parsed-once' | 'parsed-each-iteration';
  seconds: Timing;
  /** How many times the text was parsed in one run. */
  parses: number;
  /** Against the mapped file. */
  slowdown: number;
}

export interface ScalingRow {
  rows: number;
  /** The fit alone. */
  seconds: Timing;
  iterations: number;
  rowsPerSecond: number;
}

export interface BenchResult {
  format: number;
  kind: 'bench';
  k: number;
  rows: RowCounts;
  sse: number;
  iterations: number;
  cores: number;
  simd: string;
  runs: number;
  /** How many runs were checked against another, and gave the same bits. */
  runsCompared: number;
  /** The format of the labels that `jobs` wrote. */
  labelsFormat: string;
  jobs: JobRow[];
  threads: ThreadRow[];
  caching: CachingRow[];
  scaling: ScalingRow[];
}

// The options of each job, put together from src/options and from those that only one job takes.

import type { Input } from '../input/dataset.js';
import {
  type ColumnRef,
  fitting,
  input,
  isColumn,
  isObject,
  isText,
  isTexts,
  type Option,
  type OptionsOf,
  oneOf,
  output,
  path,
  running,
  text,
  values,
  whole,
} from '../options/declare.js';
import { FIT, MAX_K, START, START_METHODS } from '../options/fit.js';
import { FRAME, INPUT } from '../options/input.js';
import { ROW_DISTANCE } from '../options/mixed.js';
import { FILES, KEEP, MODEL, PICTURES } from '../options/output.js';
import { LOAD, PLANNING } from '../options/planning.js';
import { REGIONS, SUMMARY } from '../options/regions.js';
import { ENGINE, RUN, SEED } from '../options/run.js';
import type { KmeansResult, PredictResult, SweepResult } from '../result.js';
import { parseKList } from './k-list.js';

/** The path of a saved model, or a result in hand. A sweep stands for its suggested k. */
export type ModelSource = string | KmeansResult | PredictResult | SweepResult;

export function isInput(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0 && isTexts(value);
  return isText(value) || (isObject(value) && ('schema' in value || (isObject(value.lat) && isObject(value.lon))));
}

/** The same option, with the help that suits one job. */
function explained<T>(option: Option<T>, summary: string): Option<T> {
  return { ...option, help: option.help && { ...option.help, summary } };
}

const READING = { ...INPUT, ...RUN, ...SEED };
const DATA = { ...READING, ...FRAME, ...ENGINE };
const OUTPUT = { ...FILES, ...REGIONS, ...SUMMARY, ...KEEP, ...PICTURES };
const { rejects: _rejects, ...BENCH_READING } = READING;

const startOrModel = values<ModelSource>(
  `${START_METHODS.join(', ')}, a file or a model`,
  (value) => isText(value) || isObject(value),
);
const kList = values<number | readonly number[] | string>(
  'a range or a list',
  (value) => parseKList(value as string).length > 0,
);

export const JOB_OPTIONS = {
  kmeans: {
    k: START.k,
    /** `auto`, `kmeans++`, `random`, `farthest`, a model, or the path of a CSV of centres. */
    init: { ...START.init, ...startOrModel } as Option<ModelSource>,
    ...FIT,
    ...PLANNING,
    subclusters: fitting(whole(1, MAX_K), 'M', 'Also split each cluster in M.', {
      spark: "Write --labels and cluster each cluster's rows with --where",
    }),
    by: fitting(
      values<ColumnRef>('a column, or year(C), month(C) or day(C)', isColumn),
      'C',
      'One fit per value of a column, or per year(C), month(C) or day(C).',
      { spark: 'Run once per group with --where' },
    ),
    ...DATA,
    ...MODEL,
    ...OUTPUT,
  },
  sweep: {
    k: fitting(kList, 'RANGE', 'The values to try: a range such as 2..27, or a list such as 2,4,6.', {
      char: 'k',
      spark: true,
    }),
    init: fitting(oneOf(...START_METHODS), 'NAME', 'The start of each fit. Default auto.', { spark: true }),
    ...FIT,
    ...PLANNING,
    ...DATA,
    model: explained(MODEL.model, 'Write the result of the suggested k, for predict, compare and --init.'),
    ...OUTPUT,
  },
  predict: { ...LOAD, ...READING, ...ENGINE, ...OUTPUT },
  compare: {
    input: input(
      values<Input>('a path, paths, arrays or a table', isInput, 'paths'),
      'INPUT',
      'The rows to compare the models on.',
    ),
    distance: explained(FIT.distance, 'The one measure of both costs. Default: the one they share, else great-circle.'),
    ...READING,
    ...PICTURES,
  },
  convert: {
    output: output(path, 'FILE.arrow', 'The file to write.', { char: 'o', writes: true }),
    keep: explained(KEEP.keep, 'The input columns to carry beside the clustered ones. Default: all.'),
    ...READING,
    ...FRAME,
    ...ROW_DISTANCE,
  },
  inspect: { ...READING, ...FRAME, ...ROW_DISTANCE },
  bench: {
    ...START,
    ...FIT,
    ...BENCH_READING,
    ...FRAME,
    plot: explained(PICTURES.plot, 'Write the speed-up chart as .png or .svg.'),
    threads: running(text, 'LIST', 'The thread counts to time. Default: 1, 2, 4 and so on up to the cores.'),
    backend: running(text, 'LIST', 'auto, native, wasm, or native,wasm to compare the two. Default auto.'),
    labelsFormat: running(
      oneOf('csv', 'arrow', 'parquet'),
      'NAME',
      'The format of the labels that are timed. Default parquet.',
    ),
    runs: running(whole(1, 1000), 'N', 'Timed runs of each setting. Default 5.'),
    rows: running(text, 'LIST', 'The sample sizes to time, as in 100k,1m,2m. Default: 1%, 10% and all.'),
  },
};

export type JobName = keyof typeof JOB_OPTIONS;
export type JobOptions<Job extends JobName> = OptionsOf<(typeof JOB_OPTIONS)[Job]>;

export interface DataOptions extends OptionsOf<typeof DATA & typeof KEEP> {}
export interface OutputOptions extends OptionsOf<typeof OUTPUT> {}
export interface KmeansOptions extends JobOptions<'kmeans'> {}
export interface PredictOptions extends JobOptions<'predict'> {}
export interface CompareOptions extends JobOptions<'compare'> {}

export interface SweepOptions extends JobOptions<'sweep'> {
  /** A list, or text such as `2..27` or `2,4,6`. */
  k: number | readonly number[] | string;
}

/** What `labels: true` adds to a result. Entry i belongs to data row i + 1, and is -1 where that row was not used. */
export interface RowLabels {
  labels: Int32Array;
  /** With `subclusters`. */
  subclusterLabels?: Int32Array;
}

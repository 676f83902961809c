// What a job hands over to be drawn. Every space must stay open until `writeReports` settles.

import type { Fit } from '../fit/kmeans.js';
import type { CompareResult, KmeansResult, PredictResult, SeriesResult, SweepResult } from '../result.js';
import type { Space } from '../space/space.js';

export type History = Fit['history'];
export type Model = KmeansResult | PredictResult;

export interface FitSubject {
  kind: 'fit';
  result: Model;
  space: Space;
  history?: History;
}

export interface SweepSubject {
  kind: 'sweep';
  result: SweepResult;
  space: Space;
  /** Follows `result.runs`. */
  histories?: readonly History[];
}

export interface SeriesSubject {
  kind: 'series';
  result: SeriesResult;
  /** Lends the rows of `result.groups[index]`, one group at a time, so the job may open and close them around `use`. */
  withSpace<T>(index: number, use: (space: Space) => Promise<T>): Promise<T>;
  /** Follows `result.groups`. */
  histories?: readonly History[];
}

export interface CompareSubject {
  kind: 'compare';
  result: CompareResult;
  models: readonly [Model, Model];
  /** What the user called the two models. */
  names: readonly [string, string];
  /** With input: the rows under each model's own distance and scaling. */
  spaces?: readonly [Space, Space];
}

export type Subject = (FitSubject | SweepSubject | SeriesSubject | CompareSubject) & {
  /** Every point of `--sites FILE`, each in the order of the result's columns. */
  sites?: readonly number[][];
};

export interface ReportOptions {
  report?: string;
  plot?: string;
  /** Defaults to a phrase made from the result and `source`. */
  title?: string;
  /** A short name for the input, such as its file name. */
  source?: string;
  /** The command line that repeats the run, quoted for a shell. */
  command: string;
  /** Who to credit for the data. */
  credit?: string;
  /** The local files that were read, which no output may replace. */
  files: readonly string[];
}

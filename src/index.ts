// The library. Each job returns its result, prints nothing and leaves the event loop free.
export type { Message, Progress } from './context.js';
export { DataError, GeoclusterError, InterruptedError, UsageError } from './errors.js';
export type { Input } from './input/dataset.js';
export { compare } from './jobs/compare.js';
export { type ConvertOptions, type ConvertResult, convert } from './jobs/convert.js';
export { type InspectResult, inspect } from './jobs/inspect.js';
export { kmeans } from './jobs/kmeans.js';
export type {
  CompareOptions,
  KmeansOptions,
  ModelSource,
  PredictOptions,
  RowLabels,
  SweepOptions,
} from './jobs/options.js';
export { predict } from './jobs/predict.js';
export { sweep } from './jobs/sweep.js';
export type { Backend, ColumnRef, Distance, InputOptions, RunOptions, ScaleMode, StopRule } from './options.js';
export type {
  Border,
  Category,
  Cluster,
  ComparedModel,
  CompareResult,
  KmeansResult,
  Limits,
  MODEL_FORMAT,
  Objective,
  PredictResult,
  Recipe,
  RowCounts,
  RunReport,
  Scaling,
  Scores,
  SeriesResult,
  SweepResult,
  Trait,
  Unit,
} from './result.js';

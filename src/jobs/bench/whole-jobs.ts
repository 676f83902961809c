// The jobs that a user waits for, with their outputs in a temporary folder.
import { rm } from 'node:fs/promises';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import type { RunOptions } from '../../options.js';
import type { KmeansResult } from '../../result.js';
import { type ConvertResult, convert } from '../convert.js';
import { kmeans } from '../kmeans.js';
import type { JobOptions } from '../options.js';
import { convertOptions, outputIn } from './storages.js';
import type { Trial } from './trial.js';

type Setting = Pick<RunOptions, 'backend' | 'threads'>;

export interface WholeJobs {
  kmeans(setting: Setting): Promise<KmeansResult>;
  convert(setting: Setting): Promise<ConvertResult>;
}

export async function wholeJobs(
  trial: Trial,
  options: JobOptions<'bench'>,
  format: string,
  folder: TemporaryFolder,
): Promise<WholeJobs> {
  const { threads, backend, rows, runs, plot, labelsFormat, onProgress, onMessage, ...fitting } = options;
  const [labels, output] = [await outputIn(folder, format), await outputIn(folder, 'arrow')];
  const converting = { ...convertOptions(trial.options), output, signal: options.signal };
  // Each output is removed at once, so that no run pays for freeing the last one's file.
  return {
    kmeans: (setting) =>
      kmeans(trial.input, { ...fitting, ...setting, labels }).finally(() => rm(labels, { force: true })),
    convert: (setting) =>
      convert(trial.input, { ...converting, ...setting }).finally(() => rm(output, { force: true })),
  };
}

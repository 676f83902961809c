// The same rows as text and as a converted file, for the caching table.

import type { TemporaryFolder } from '../../files/temporary-folder.js';
import type { Dataset } from '../../input/dataset.js';
import { loadDataset } from '../../input/load.js';
import { type ConvertOptions, convert } from '../convert.js';
import type { Run } from '../rows.js';
import type { Trial } from './trial.js';

export type Storage = Pick<Trial, 'input' | 'options'>;

const ROWS_PER_WRITE = 16_384;

async function* asCsv({ batches }: Dataset, names: readonly string[]): AsyncIterable<Uint8Array> {
  yield Buffer.from(`${names.join(',')}\n`);
  for (const batch of batches) {
    const { values, weights, used } = batch.load();
    const columns = weights ? [...values, weights] : values;
    for (let start = 0; start < batch.length; start += ROWS_PER_WRITE) {
      let text = '';
      for (let row = start; row < Math.min(batch.length, start + ROWS_PER_WRITE); row++) {
        if (!used || used[row]) text += `${columns.map((column) => column[row]).join(',')}\n`;
      }
      yield Buffer.from(text);
    }
  }
}

/** The clustered values and weights of an input that is not text, written out as CSV. */
export async function textCopy({ input, options }: Storage, run: Run, folder: TemporaryFolder): Promise<Storage> {
  const dataset = await loadDataset(input, options, {}, run.kernel, run.context);
  try {
    const positions = dataset.recipe.kind === 'position';
    const { geoWeight, distance = options.distance } = dataset.recipe;
    const numbers = dataset.columns.map((_, at) => `c${at}`).slice(positions ? 2 : 0);
    const categories = dataset.recipe.categories?.map((_, at) => `t${at}`);
    const columns = [...(positions ? ['lat', 'lon'] : []), ...numbers, ...(categories ?? [])];
    const weight = dataset.batches[0].load().weights && 'weight';
    const path = await folder.save(asCsv(dataset, weight ? [...columns, weight] : columns));
    const points = positions
      ? { lat: 'lat', lon: 'lon', geoWeight, with: numbers.join() || undefined }
      : { columns: numbers.join() || 'none', scale: dataset.scale };
    return { input: path, options: { ...points, categories, weight, distance } };
  } finally {
    await dataset.close();
  }
}

/** A name in the folder for an output, whose format follows its extension. */
export async function outputIn(folder: TemporaryFolder, extension: string): Promise<string> {
  const placeholder = await folder.create();
  await placeholder.close();
  return `${placeholder.path}.${extension}`;
}

/** Of the distances, only cosine changes which rows are used. */
export function convertOptions({ distance, ...reading }: Storage['options']): Omit<ConvertOptions, 'output'> {
  return { ...reading, ...(distance === 'cosine' && { distance }) };
}

export async function convertedCopy({ input, options }: Storage, run: Run, folder: TemporaryFolder): Promise<Storage> {
  const output = await outputIn(folder, 'arrow');
  const { threads, signal } = run.context;
  await convert(input, { ...convertOptions(options), output, threads, signal, backend: run.kernel.backend });
  return { input: output, options: { distance: options.distance } };
}

// The small files that a job reads beside its input: saved models and lists of centres.

import { DataError } from '../errors.js';
import type { Source } from '../files/source.js';
import { TemporaryFolder } from '../files/temporary-folder.js';
import { type Model, parseModel, toModel } from '../fit/model.js';
import type { Dataset } from '../input/dataset.js';
import { asNamed } from '../input/plan/number-columns.js';
import { findSources, usualStores } from '../read/sources/find.js';
import type { Cluster, Recipe } from '../result.js';
import type { ModelSource } from './options.js';
import type { Run } from './rows.js';

const MOST_MODEL_BYTES = 500e6;

/** Lends one file's bytes, from a path, a pipe or `s3://`. */
export async function withSource<T>(path: string, { context }: Run, use: (source: Source) => Promise<T>): Promise<T> {
  const temporary = new TemporaryFolder();
  try {
    const { sources } = await findSources([path], usualStores(temporary, context), context);
    if (sources.length !== 1) throw new DataError(`${path} stands for ${sources.length} files. Name one of them.`);
    return await use(sources[0]);
  } finally {
    temporary.remove();
  }
}

/** UTF-8, or the UTF-16 that PowerShell's `>` writes. */
export const decoded = (bytes: Uint8Array): string =>
  new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);

export async function modelFrom(source: Source): Promise<Model> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source.chunks()) {
    size += chunk.length;
    if (size > MOST_MODEL_BYTES)
      throw new DataError(`${source.name} is too large to be a model. Give one that --model saved.`);
    chunks.push(Uint8Array.from(chunk));
  }
  return withSoundSubclusters(parseModel(decoded(Buffer.concat(chunks)), source.name), source.name);
}

function withSoundSubclusters(model: Model, name: string): Model {
  if (model.clusters.every(({ subclusters }) => subclusters === undefined)) return model;
  const clusters = model.clusters.map((cluster) => ({
    ...cluster,
    subclusters: toModel({ ...model, clusters: cluster.subclusters }, `${name} (in cluster ${cluster.id})`).clusters,
  }));
  return { ...model, clusters };
}

export async function loadModel(source: ModelSource, run: Run): Promise<Model> {
  if (typeof source === 'string') return withSource(source, run, modelFrom);
  return withSoundSubclusters(toModel(source, 'The result'), 'The result');
}

/** Where each of `wanted` lies in `columns`, in any letter case; nothing unless the two hold the same names. */
function columnOrder(columns: readonly string[], wanted: readonly string[]): number[] | undefined {
  const order = wanted.map((name) =>
    columns.includes(name)
      ? columns.indexOf(name)
      : columns.findIndex((own) => own.toLowerCase() === name.toLowerCase()),
  );
  return columns.length === wanted.length && !order.includes(-1) && new Set(order).size === order.length
    ? order
    : undefined;
}

/** The same model with its columns in another order. */
function reordered(model: Model, order: readonly number[]): Model {
  const take = <T>(values: readonly T[]): T[] => order.map((at) => values[at]);
  const { scaling } = model;
  const moved = ({ subclusters, ...cluster }: Cluster): Cluster => ({
    ...cluster,
    center: take(cluster.center),
    ...(subclusters && { subclusters: subclusters.map(moved) }),
  });
  return {
    ...model,
    columns: take(model.columns),
    scaling: scaling && { ...scaling, offset: take(scaling.offset), factor: take(scaling.factor) },
    clusters: model.clusters.map(moved),
  };
}

type Clustered = Pick<Dataset, 'columns' | 'recipe'>;

const categoryNames = ({ categories = [] }: Recipe): string[] => categories.map(({ column }) => column);

/** The same model with its categories in another order, and under these names. */
function withCategories(model: Model, order: readonly number[], names: readonly string[]): Model {
  const { input, scaling } = model;
  const old = order.flatMap((at) => input.categories?.[at] ?? []);
  if (old.length === 0) return model;
  const renamed = ({ subclusters, categories = {}, ...cluster }: Cluster): Cluster => ({
    ...cluster,
    categories: Object.fromEntries(old.map(({ column }, at) => [names[at], categories[column]])),
    ...(subclusters && { subclusters: subclusters.map(renamed) }),
  });
  const apart = scaling?.categories;
  return {
    ...model,
    input: { ...input, categories: old.map(({ values }, at) => ({ column: names[at], values })) },
    scaling: apart ? { ...scaling, categories: order.map((at) => apart[at]) } : scaling,
    clusters: model.clusters.map(renamed),
  };
}

/** The model with its columns and categories in the order of these, if it has the same ones by name. */
export function matchedByName(model: Model, { columns, recipe }: Clustered): Model | undefined {
  const order = columnOrder(model.columns, columns);
  const categories = columnOrder(categoryNames(model.input), categoryNames(recipe));
  if (!order || !categories || model.input.kind !== recipe.kind) return undefined;
  return withCategories(reordered(model, order), categories, categoryNames(recipe));
}

/** What a model or a dataset clusters, for messages. */
export function clustered(recipe: Recipe, columns: readonly string[]): string {
  const [numbers, categories] = [asNamed(columns.slice(recipe.kind === 'position' ? 2 : 0)), categoryNames(recipe)];
  const parts = [
    recipe.kind === 'position' && 'positions',
    numbers.length > 0 && `the columns ${numbers.join(', ')}`,
    categories.length > 0 && `the categories ${categories.join(', ')}`,
  ];
  return parts.filter(Boolean).join(' with ');
}

/** The model as it applies to these rows. Its own columns are matched by name, and any others by their order. */
export function alignedTo(model: Model, { columns, recipe }: Clustered): Model {
  if (recipe.kind !== model.input.kind || columns.length !== model.columns.length) {
    throw new DataError(
      `The model clusters ${clustered(model.input, model.columns)}, but these flags choose ` +
        `${clustered(recipe, columns)}. Leave them out, or name one column for each of the model's.`,
    );
  }
  return matchedByName(model, { columns, recipe }) ?? model;
}

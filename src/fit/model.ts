// Checks a saved model before anything trusts its numbers.

import { DataError } from '../errors.js';
import { isObject, type Unchecked } from '../options/declare.js';
import { FIT, MAX_K } from '../options/fit.js';
import { FRAME, INPUT } from '../options/input.js';
import { type KmeansResult, NEWEST_MODEL_FORMAT } from '../result.js';
import { mixedFault } from './model-categories.js';
import { planFault } from './model-plan.js';

/** What `predict`, `compare` and `--init` need of a saved result. The rest of the saved fields ride along. */
export type Model = Pick<KmeansResult, 'k' | 'distance' | 'unit' | 'columns' | 'input' | 'scaling' | 'clusters'> &
  Partial<Omit<KmeansResult, 'kind'>>;

/** The words that each field may hold. To guess at another would give wrong labels with no sign of it. */
const KNOWN_WORDS: Record<string, readonly unknown[] | undefined> = {
  kind: ['kmeans', 'predict'],
  distance: FIT.distance.choices,
  minimize: ['squares', 'distance'],
  unit: ['km', 'deg', 'none'],
  'input.kind': ['position', 'columns'],
  'input.distance': ['cosine'],
  'input.pointOrder': INPUT.pointOrder.choices,
  'input.preset': INPUT.preset.choices,
  'scaling.mode': FRAME.scale.choices,
};

const isNumbers = (value: unknown, length: number): value is number[] =>
  Array.isArray(value) && value.length === length && value.every((item) => Math.abs(item) <= 1e100 && item === +item);

export const isPosition = ([lat, lon]: readonly number[]): boolean => Math.abs(lat) <= 90 && lon >= -180 && lon <= 360;

function suggestedRun({ runs, suggested }: Unchecked): unknown {
  return Array.isArray(runs) ? runs.find((run) => run?.k === suggested) : undefined;
}

function unknownWord(model: Unchecked): string | undefined {
  for (const [field, known] of Object.entries(KNOWN_WORDS)) {
    const word = field.split('.').reduce<unknown>((part, key) => (isObject(part) ? part[key] : undefined), model);
    if (word === undefined || known?.includes(word)) continue;
    return `its "${field}" is ${JSON.stringify(word).slice(0, 80)}, which is not one of ${known?.join(', ')}`;
  }
  return undefined;
}

function faultOf({ columns, distance, clusters, scaling }: Unchecked, positions: boolean): string | undefined {
  if (!Array.isArray(columns) || columns.some((name) => typeof name !== 'string')) {
    return 'its "columns" is not a list of names';
  }
  if (distance === undefined) return 'it has no "distance"';
  const suits = positions
    ? columns.length >= 2 && distance !== 'cosine'
    : distance === 'euclidean' || distance === 'cosine';
  if (!suits) return 'its "distance" does not suit its "columns"';
  if (!Array.isArray(clusters) || clusters.length === 0 || clusters.length > MAX_K) {
    return `its "clusters" is not a list of 1 to ${MAX_K} clusters`;
  }
  for (const [id, cluster] of clusters.entries()) {
    if (!isNumbers(cluster?.center, columns.length))
      return `cluster ${id} has no "center" of ${columns.length} numbers`;
    if (positions && !isPosition(cluster.center)) return `the centre of cluster ${id} is not a latitude and longitude`;
    if (cluster.xyz !== undefined && !isNumbers(cluster.xyz, 3)) return `the "xyz" of cluster ${id} is not 3 numbers`;
  }
  const fits = (values: unknown): boolean => isNumbers(values, columns.length);
  if (scaling !== undefined && !(isObject(scaling) && fits(scaling.offset) && fits(scaling.factor))) {
    return 'its "scaling" lacks an offset and a factor for each column';
  }
  return undefined;
}

/** A result, saved or in hand, as a model. A sweep stands for its suggested k. `name` is for messages. */
export function toModel(value: unknown, name: string): Model {
  const refuse = (cause: string): DataError =>
    new DataError(`${name} is not a usable model: ${cause}. Save one with kmeans --model.`);
  if (!isObject(value) || !Number.isInteger(value.format)) throw refuse('it has no "format" number');
  if ((value.format as number) > NEWEST_MODEL_FORMAT) {
    throw new DataError(
      `${name} has model format ${value.format}, which is newer than this version reads (${NEWEST_MODEL_FORMAT}). ` +
        'Upgrade geocluster.',
    );
  }
  if (value.kind === 'sweep') return toModel(suggestedRun(value), name);
  if (value.kind === 'series') throw refuse('it holds one fit per --by group');
  const kind = isObject(value.input) ? value.input.kind : value.unit === 'none' ? 'columns' : 'position';
  const positions = kind !== 'columns';
  const fault = unknownWord(value) ?? faultOf(value, positions) ?? mixedFault(value, positions) ?? planFault(value);
  if (fault) throw refuse(fault);
  const model = value as Model;
  return {
    ...model,
    k: model.clusters.length,
    unit: positions && model.input?.geoWeight === undefined ? (model.distance === 'euclidean' ? 'deg' : 'km') : 'none',
    input: {
      ...model.input,
      kind: positions ? 'position' : 'columns',
      distance: model.distance === 'cosine' ? 'cosine' : undefined,
    },
    clusters: model.clusters.map((cluster, id) => ({ ...cluster, id })),
  };
}

export function parseModel(text: string, name: string): Model {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new DataError(`${name} is not a usable model: it is not whole JSON. Save one with kmeans --model.`);
  }
  return toModel(value, name);
}

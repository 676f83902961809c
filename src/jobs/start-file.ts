// `--init FILE`: the starting centres, from a saved model or a CSV.

import { existsSync } from 'node:fs';
import { DataError, UsageError } from '../errors.js';
import type { Source } from '../files/source.js';
import { isPosition, type Model } from '../fit/model.js';
import type { Dataset } from '../input/dataset.js';
import { MAX_K, START_METHODS } from '../options/fit.js';
import type { ScaleMode } from '../options.js';
import type { TableReader } from '../read/reader.js';
import { isPlain } from '../result.js';
import { distanceOf } from '../space/frame.js';
import { centerOf } from '../space/geometry.js';
import type { Center } from '../space/space.js';
import { categoryValue } from '../table/category-codes.js';
import { cellText } from '../table/cells.js';
import type { NumberColumn } from '../table/column.js';
import { didYouMean } from '../text/spelling.js';
import type { KmeansOptions, ModelSource } from './options.js';
import type { Measure, Run } from './rows.js';
import { clustered, decoded, loadModel, matchedByName, modelFrom, withSource } from './saved.js';

export interface Start {
  /** A model whose columns the run takes, since no flag names any. Its scale then comes too. */
  followed?: Model;
  scale?: ScaleMode;
  centers(dataset: Dataset, measure: Measure): Center[];
}

/** Every column of a small table, as numbers and as text. */
interface Numbers {
  names: string[];
  rows: { line: number; values: number[]; cell(field: number): string | null }[];
}

const POSITION_NAMES: Record<string, string[]> = { lat: ['latitude'], lon: ['longitude', 'lng', 'long'] };

function fromModel(model: Model, name: string, options: KmeansOptions, { context }: Run): Start {
  if (options.k !== undefined && options.k !== model.k) {
    throw new UsageError(`-k is ${options.k}, but ${name} has ${model.k} centres. Leave -k out.`);
  }
  const { columns, lat, lon, point, zip } = options;
  const named =
    model.input.kind === 'columns' ? [columns, lat, lon, point, zip, options.with] : [columns, options.with];
  const follows =
    (model.input.kind === 'columns' || !isPlain(model.input)) && named.every((flag) => flag === undefined);
  const ownScale = model.scaling?.mode ?? 'none';
  // The new fit finds its own values.
  const categories = model.input.categories?.map(({ column }) => ({ column, values: [] }));
  return {
    ...(follows && { followed: { ...model, input: { ...model.input, categories } }, scale: options.scale ?? ownScale }),
    centers(dataset, measure) {
      const { recipe } = dataset;
      const aligned = matchedByName(model, dataset);
      if (!aligned) {
        throw new DataError(
          `${name} clusters ${clustered(model.input, model.columns)}, but this run clusters ` +
            `${clustered(recipe, dataset.columns)}. Give the same columns, or another --init.`,
        );
      }
      const lacking = [
        measure.distance === undefined && model.distance !== distanceOf({ recipe }) && `--distance ${model.distance}`,
        recipe.kind === 'columns' && options.scale === undefined && measure.scale !== ownScale && `--scale ${ownScale}`,
        options.geoWeight === undefined &&
          recipe.geoWeight !== model.input.geoWeight &&
          `--geo-weight ${model.input.geoWeight}`,
      ]
        .filter(Boolean)
        .join(' ');
      if (lacking) context.notice(`${name} was fitted with ${lacking} and this run is not. Add it to measure alike.`);
      return aligned.clusters.map(centerOf);
    },
  };
}

async function readNumbers(reader: TableReader, name: string): Promise<Numbers> {
  const rows: Numbers['rows'] = [];
  const requests = (['number', 'text'] as const).flatMap((as) => reader.fields.map((_, field) => ({ field, as })));
  for await (const batch of reader.read(requests)) {
    if (rows.length + batch.length > MAX_K) {
      throw new DataError(`${name} has more than 65,535 rows, and each would be a centre. Give --init a shorter list.`);
    }
    const columns = reader.fields.map((_, field) => (batch.column(field) as NumberColumn).values);
    for (let row = 0; row < batch.length; row++) {
      const [line, fault] = [batch.locate(row), batch.malformed?.get(row)];
      if (fault) throw new DataError(`${name}, line ${line}: ${fault}. Mend or remove that line.`);
      const cell = (field: number) => cellText(batch.column(columns.length + field), row);
      rows.push({ line, values: columns.map((values) => values[row]), cell });
    }
  }
  if (rows.length === 0) throw new DataError(`${name} lists no centres. Put one on each line under the header.`);
  return { names: reader.fields.map((field) => field.name), rows };
}

function centersIn({ names, rows }: Numbers, name: string, { columns, recipe }: Dataset): Center[] {
  const positions = recipe.kind === 'position';
  const lower = names.map((own) => own.toLowerCase());
  // `--centers` puts the columns right after the id, and they may share a name with it or with a statistic.
  const saved = names[0] === 'cluster' && columns.every((column, at) => names[at + 1] === column);
  const header = [...columns, ...(recipe.categories ?? []).map(({ column }) => column)];
  const fields = header.map((column, index) => {
    if (saved && index < columns.length) return index + 1;
    const spellings = [column.toLowerCase(), ...(positions && index < 2 ? POSITION_NAMES[column] : [])];
    const found = [names.indexOf(column), ...spellings.map((own) => lower.indexOf(own))].find((at) => at >= 0);
    if (found !== undefined) return found;
    throw new DataError(`${name} has no column "${column}". A CSV of centres needs the header ${header.join(',')}.`);
  });
  const order = fields.slice(0, columns.length);
  const subcluster = saved ? names.indexOf('subcluster', columns.length + 1) : -1;
  const outer = rows.filter(({ values }) => !(values[subcluster] >= 0));
  return outer.map(({ line, values, cell }) => {
    const center = order.map((at) => values[at]);
    const bad = center.findIndex((value) => !(Math.abs(value) <= 1e100));
    const fault =
      (bad >= 0 && `"${names[order[bad]]}" holds no usable number`) ||
      (positions && !isPosition(center) && `${center.slice(0, 2)} is no latitude and longitude`) ||
      (recipe.distance && !center.some(Boolean) && 'the centre is all zeros, which has no cosine');
    if (fault) throw new DataError(`${name}, line ${line}: ${fault}. Mend or remove that line.`);
    const shares = recipe.categories?.map(({ column }, at) => [
      column,
      { [categoryValue(cell(fields[columns.length + at]))]: 1 },
    ]);
    return { center, ...(shares && { categories: Object.fromEntries(shares) }) };
  });
}

async function fromSource(source: Source, options: KmeansOptions, run: Run): Promise<Start> {
  if (/^\s*[{[]/.test(decoded(await source.head(256))))
    return fromModel(await modelFrom(source), source.name, options, run);
  const { openDelimited } = await import('../read/delimited/open.js');
  const reader = await openDelimited(source, {}, run.kernel, { ...run.context, progress() {} });
  const numbers = await readNumbers(reader, source.name).finally(() => reader.close());
  return { centers: (dataset) => centersIn(numbers, source.name, dataset) };
}

/** Reads the file before the input, so that a slip in it costs no wait. */
export async function openStart(init: ModelSource, options: KmeansOptions, run: Run): Promise<Start> {
  if (typeof init !== 'string') return fromModel(await loadModel(init, run), 'The model', options, run);
  if (/^[\w+|-]+$/.test(init) && init !== '-' && !existsSync(init)) {
    const hint = didYouMean(init, START_METHODS);
    throw new UsageError(`--init must be ${START_METHODS.join(', ')} or a file, but is '${init}'.${hint}`);
  }
  return withSource(init, run, (source) => fromSource(source, options, run));
}

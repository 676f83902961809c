// Chooses the frame: the groups of axes, their scaling, and the powers of two and digits that keep sums exact.
import type { RunContext } from '../context.js';
import type { Engine } from '../engine/kernel.js';
import { DataError, UsageError } from '../errors.js';
import type { Distance, ScaleMode } from '../options.js';
import type { Recipe, Scaling } from '../result.js';
import { warnOfFillValues, warnOfFillWeight } from './fill-values.js';
import {
  categoryAxes,
  type Framing,
  framingOf,
  LARGEST_VALUE,
  numberAxes,
  positionAxes,
  weightFrame,
} from './framing.js';
import { axisGroup } from './kernel-frame.js';
import { Passes, type Survey, survey } from './passes.js';
import { fitScaling, momentsBehind } from './scaling.js';

export type { Framing } from './framing.js';

const UNEVEN_RANGES = 100;

export interface FrameOptions {
  /** The recipe's own when left out: see `distanceOf`. */
  distance?: Distance;
  columns: readonly string[];
  recipe: Recipe;
  /** The scaling to work out from the rows. `none` warns of uneven ranges; leaving it out does not. */
  scale?: ScaleMode;
  /** A saved model's scaling, which wins over `scale`. */
  scaling?: Scaling;
}

export function distanceOf({ distance, recipe }: Pick<FrameOptions, 'distance' | 'recipe'>): Distance {
  const mixesPosition = recipe.geoWeight !== undefined;
  const allowed: Distance[] =
    recipe.kind === 'columns'
      ? ['euclidean', 'cosine']
      : [...(mixesPosition ? [] : ['great-circle' as const]), 'chord', 'euclidean'];
  const chosen = distance ?? recipe.distance ?? allowed[0];
  if (allowed.includes(chosen)) return chosen;
  const needs =
    chosen === 'cosine' ? 'is for --columns' : mixesPosition ? 'is for a position alone' : 'needs positions';
  throw new UsageError(`--distance ${chosen} ${needs}. Give ${allowed.join(' or ')}, or leave it out.`);
}

/** With a `context`, the weights are looked over for a fill value. */
async function framePositions(engine: Engine, distance: Distance, context?: RunContext): Promise<Framing> {
  const found = await survey(engine, false);
  if (context) warnOfFillWeight(found, context);
  const planar = distance === 'euclidean';
  const metric = planar ? 'degrees' : distance === 'chord' ? 'chord' : 'greatCircle';
  const prescale = planar ? 1 / 256 : 1;
  const { group, middle } = positionAxes(planar, prescale);
  return { frame: { metric, groups: [group], ...weightFrame(found, 2 ** -20) }, rows: found.rows, prescale, middle };
}

async function frameDirections(engine: Engine, width: number): Promise<Framing> {
  const found = await survey(engine, false);
  const groups = [axisGroup('unitLength', 0, new Array(width).fill(1))];
  const frame = { metric: 'cosine' as const, groups, ...weightFrame(found, 2 ** -20) };
  return { frame, rows: found.rows, prescale: 1, middle: new Array(width).fill(0) };
}

function warnOfUnevenRanges({ min, max }: Survey, { columns, recipe }: FrameOptions, context: RunContext): void {
  const ranges = [
    ...columns.map((name, at) => ({ name, range: max[at] - min[at] })),
    ...(recipe.categories ?? []).map(({ column, values }) => ({ name: column, range: Number(values.length > 1) })),
  ]
    .filter(({ range }) => range > 0)
    .sort((a, b) => a.range - b.range);
  const [narrow, wide] = [ranges[0], ranges[ranges.length - 1]];
  if (!narrow || wide.range <= UNEVEN_RANGES * narrow.range) return;
  const times = Number((wide.range / narrow.range).toPrecision(3));
  context.warn(
    `The range of "${wide.name}" is ${times} times that of "${narrow.name}", so it will decide the clusters. ` +
      'Add --scale standard or --scale minmax to let every column count.',
  );
}

/** The numeric columns start at `first`. They are looked over for fill values when a scaling is to be chosen. */
async function surveyColumns(
  engine: Engine,
  options: FrameOptions,
  first: number,
  context: RunContext,
): Promise<Survey> {
  const { columns, scale, scaling } = options;
  const found = await survey(engine, true);
  const huge = found.largest.findIndex((value) => value > LARGEST_VALUE);
  if (huge >= 0) {
    throw new DataError(
      `Column "${columns[huge]}" holds a value of size ${found.largest[huge]}, above the limit of ${LARGEST_VALUE}. ` +
        'If it stands for a missing value, filter it with --where.',
    );
  }
  const unscaled = () => {
    const { frame, prescale } = framingOf(found, [numberAxes(found, first, columns.length)]);
    return { passes: new Passes(engine, frame), prescale };
  };
  const ends = { min: found.min.subarray(first), max: found.max.subarray(first) };
  if (scale) warnOfFillWeight(found, context);
  if (scale && !scaling) await warnOfFillValues(ends, columns.slice(first), unscaled, context);
  return found;
}

async function frameColumns(engine: Engine, options: FrameOptions, context: RunContext): Promise<Framing> {
  const { columns, recipe, scale } = options;
  const found = await surveyColumns(engine, options, 0, context);
  let { scaling } = options;
  if (!scaling && scale === 'none') warnOfUnevenRanges(found, options, context);
  else if (!scaling && scale) scaling = await fitScaling(engine, found, scale as Scaling['mode'], 0, columns.length);
  const columnMoments = scaling && !options.scaling ? momentsBehind(scaling) : undefined;
  const numbers = columns.length > 0 ? [numberAxes(found, 0, columns.length, scaling)] : [];
  const categories = (recipe.categories ?? []).flatMap((category, at) =>
    categoryAxes(category, columns.length + at, 1),
  );
  return { ...framingOf(found, [...numbers, ...categories]), scaling, columnMoments };
}

export async function chooseFraming(engine: Engine, options: FrameOptions, context: RunContext): Promise<Framing> {
  const { columns, recipe } = options;
  const distance = distanceOf(options);
  if (distance === 'cosine') return frameDirections(engine, columns.length);
  if (recipe.kind === 'columns') return frameColumns(engine, options, context);
  if (recipe.geoWeight === undefined) return framePositions(engine, distance, options.scale && context);
  const { frameMixed } = await import('./mixed-frame.js');
  return frameMixed(engine, await surveyColumns(engine, options, 2, context), options, distance === 'euclidean');
}

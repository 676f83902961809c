// The frame of a position with other columns. The total variance is 1, and --geo-weight says how it is shared.
import type { Engine } from '../engine/kernel.js';
import { EARTH_RADIUS_KM } from '../places/sphere.js';
import type { Scaling } from '../result.js';
import type { FrameOptions } from './frame.js';
import {
  type Axes,
  categoryAxes,
  type Framing,
  framingOf,
  numberAxes,
  positionAxes,
  rescaledAxes,
  shrinkFactor,
} from './framing.js';
import { rescaled } from './kernel-frame.js';
import type { Survey } from './passes.js';
import { fitScaling, momentsBehind, momentsOf } from './scaling.js';

const POSITION_COLUMNS = 2;
/** Below this, on a sphere of radius 1, the positions lie within some micrometres and differ only by rounding. */
const NO_VARIANCE = 1e-24;
/** Below this, a variance that is taken about the sphere's centre has lost over 4 digits. */
const SMALL_AREA = 1e-4;
/**
 * Axes with no share of the variance are kept at this size, so that centres still have their means. Their squares
 * vanish in the rounding of any distance to which they are added.
 */
const CARRIED = 2 ** -50;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** In square km, or in square degrees for a `planar` position. */
async function positionVariance(engine: Engine, found: Survey, planar: boolean): Promise<number> {
  const axes = positionAxes(planar, 1);
  let moments = await momentsOf(engine, found, [axes]);
  // Squares taken about the mean do not cancel, however small the area is.
  if (sum(moments.variance) < SMALL_AREA * axes.largest ** 2) {
    moments = await momentsOf(engine, found, [{ ...axes, middle: moments.mean }]);
  }
  const variance = sum(moments.variance);
  return variance < NO_VARIANCE * axes.largest ** 2 ? 0 : variance * (planar ? 1 : EARTH_RADIUS_KM ** 2);
}

/** Of each category, with its values 1 apart. */
async function categoryVariances(engine: Engine, found: Survey, { columns, recipe }: FrameOptions): Promise<number[]> {
  const axes = (recipe.categories ?? []).flatMap((category, at) => categoryAxes(category, columns.length + at, 1));
  if (axes.length === 0) return [];
  const { variance } = await momentsOf(engine, found, axes);
  return axes.map(({ group }) => sum(variance.splice(0, group.codes.length)));
}

type Shares = Pick<Framing, 'columnMoments' | 'spread'> & { scaling: Scaling };

async function fitShares(engine: Engine, found: Survey, options: FrameOptions, planar: boolean): Promise<Shares> {
  const geoWeight = options.recipe.geoWeight as number;
  const standard = await fitScaling(engine, found, 'standard', POSITION_COLUMNS, options.columns.length);
  const numbers = standard.factor.slice(POSITION_COLUMNS);
  const categories = await categoryVariances(engine, found, options);
  const variance = await positionVariance(engine, found, planar);
  // A column that never varies can have no share, so the others divide its part.
  const varying = [...numbers, ...categories].filter((spread) => spread > 0).length;
  const share = (1 - geoWeight) / Math.max(1, varying);
  const position = variance > 0 ? Math.sqrt(geoWeight / variance) : 0;
  const scaling = {
    ...standard,
    factor: [position, position, ...numbers.map((by) => by * Math.sqrt(share))],
    ...(categories.length > 0 && { categories: categories.map((own) => (own > 0 ? Math.sqrt(share / own) : 0)) }),
  };
  const spread = Math.sqrt((variance > 0 ? geoWeight : 0) + varying * share);
  return { scaling, columnMoments: momentsBehind(standard), spread };
}

const carried = (axes: Axes, largest = axes.largest): Axes => rescaledAxes(axes, CARRIED * shrinkFactor(largest));

export async function frameMixed(
  engine: Engine,
  found: Survey,
  options: FrameOptions,
  planar: boolean,
): Promise<Framing> {
  const { columns, recipe } = options;
  const shares = options.scaling ? { scaling: options.scaling } : await fitShares(engine, found, options, planar);
  const { scaling } = shares;
  const parts: { axes: Axes; decides: boolean }[] = [];
  const add = (axes: Axes, factor: number): number =>
    parts.push({ axes: factor === 0 ? carried(axes) : rescaledAxes(axes, factor), decides: factor !== 0 });

  add(positionAxes(planar, 1), scaling.factor[0] * (planar ? 1 : EARTH_RADIUS_KM));
  for (let column = POSITION_COLUMNS; column < columns.length; column++) {
    const decides = scaling.factor[column] !== 0;
    const axes = numberAxes(found, column, column + 1, decides ? scaling : undefined);
    // A saved centre may lie far beyond these rows. The saved mean tells about how far.
    const largest = Math.max(axes.largest, Math.abs(scaling.offset[column]));
    parts.push({ axes: decides ? axes : carried(axes, largest), decides });
  }
  for (const [at, category] of recipe.categories?.entries() ?? []) {
    for (const axes of categoryAxes(category, columns.length + at, 1)) add(axes, scaling.categories?.[at] ?? 0);
  }

  const framing = framingOf(
    found,
    parts.map(({ axes }) => axes),
  );
  if (parts.every(({ decides }) => decides)) return { ...framing, ...shares };
  const groups = framing.frame.groups.map((group, at) => rescaled(group, Number(parts[at].decides)));
  return { ...framing, ...shares, deciding: { ...framing.frame, groups } };
}

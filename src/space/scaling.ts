// Works out from the rows what min-max and standard scaling shift and multiply each column by.
import type { Engine } from '../engine/kernel.js';
import type { Scaling } from '../result.js';
import { type Axes, type ColumnMoments, type Framing, framingOf, numberAxes, weightFrame } from './framing.js';
import { type AxisGroup, dimsOf, isCategory } from './kernel-frame.js';
import { Passes, type Survey } from './passes.js';

const inverse = (spread: number): number => (Number.isFinite(1 / spread) ? 1 / spread : 0);

/** The weighted mean and variance along each axis of a frame, in the kernel's coordinates. */
export async function axisMoments(engine: Engine, { frame, middle }: Pick<Framing, 'frame' | 'middle'>) {
  const only = (groups: AxisGroup[]): Passes => new Passes(engine, { ...frame, groups });
  const [numbers, categories] = [frame.groups.filter((group) => !isCategory(group)), frame.groups.filter(isCategory)];
  const about = middle.slice(0, dimsOf({ groups: numbers }));
  const { mean = [], variance = [] } = numbers.length > 0 ? await only(numbers).moments(about) : {};
  // A category's axis holds 0 or its factor, so its mean tells its variance, and a step finds that far sooner.
  const factors = categories.flatMap(({ factor }) => factor);
  const { points = [] } = factors.length > 0 ? await only(categories).step(new Float64Array(factors.length)) : {};
  return {
    mean: Float64Array.from([...mean, ...points]),
    variance: Float64Array.from([...variance, ...factors.map((factor, at) => points[at] * (factor - points[at]))]),
  };
}

/** The weighted mean and variance along each of these axes, in their own units. */
export async function momentsOf(engine: Engine, found: Survey, axes: readonly Axes[]) {
  const { prescale, ...framing } = framingOf(found, axes);
  const { mean, variance } = await axisMoments(engine, framing);
  return {
    mean: Array.from(mean, (value) => value / prescale),
    variance: Array.from(variance, (value) => value / prescale / prescale),
  };
}

/** For the columns from `first` up to `end`. Those before them are left as they are. */
export async function fitScaling(
  engine: Engine,
  found: Survey,
  mode: Scaling['mode'],
  first: number,
  end: number,
): Promise<Scaling> {
  weightFrame(found, 1);
  const ranges = Array.from(found.min.subarray(0, end), (min, at) => (at < first ? 1 : found.max[at] - min));
  const minmax = { mode, offset: ranges.map((_, at) => (at < first ? 0 : found.min[at])), factor: ranges.map(inverse) };
  if (mode === 'minmax' || first === end) return minmax;
  // Moments of the min-max values are equally accurate for every column, whatever its units.
  const axes = numberAxes(found, first, end, minmax);
  const { mean, variance } = await momentsOf(engine, found, [axes]);
  return {
    mode,
    offset: ranges.map((range, at) => (at < first ? 0 : axes.group.offset[at - first] + mean[at - first] * range)),
    factor: ranges.map((range, at) => (at < first ? 1 : inverse(Math.sqrt(variance[at - first]) * range))),
  };
}

/** A standard scaling is made of the moments of the rows that it was fitted to. */
export const momentsBehind = ({ mode, offset, factor }: Scaling): ColumnMoments | undefined =>
  mode === 'standard' ? { means: offset, deviations: factor.map(inverse) } : undefined;

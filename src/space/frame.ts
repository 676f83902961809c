// Chooses the frame: the scaling that was asked for, and the powers of two and digits that keep sums exact.
import type { RunContext } from '../context.js';
import type { Engine } from '../engine/kernel.js';
import { DataError } from '../errors.js';
import type { Distance, ScaleMode } from '../options.js';
import type { Scaling } from '../result.js';
import { warnOfFillValues } from './fill-values.js';
import type { Frame } from './kernel-frame.js';
import { Passes, type Survey, survey } from './passes.js';

/** Beyond this a weighted sum of squares could overflow. */
const LARGEST_VALUE = 1e100;
const LIMB_BITS = 46;
const MOST_LIMBS = 8;
/** What the least term of a sum keeps of its own precision. */
const KEPT_BITS = 44;
const UNEVEN_RANGES = 100;

export interface Framing {
  frame: Frame;
  rows: number;
  scaling?: Scaling;
  /** The power of two between a scaled value and the kernel's point. */
  prescale: number;
  /** A point amid the data, in the kernel's coordinates. */
  middle: number[];
}

/** The power of two that brings `largest` to between a half and one, as far as squares of it stay finite. */
function shrinkFactor(largest: number, most = 2 ** 160): number {
  let factor = 1;
  while (largest * factor > 1) factor /= 2;
  while (largest > 0 && largest * factor <= 0.5 && factor < most) factor *= 2;
  return factor;
}

/** `least` is the least magnitude in the frame that must be told from zero. */
function limbsFor(least: number): number {
  return Math.min(MOST_LIMBS, Math.max(2, Math.ceil((KEPT_BITS - Math.log2(least)) / LIMB_BITS)));
}

function weightFrame(
  { weighted, lightest, heaviest }: Survey,
  leastValue: number,
): Omit<Frame, 'metric' | 'offset' | 'factor'> {
  if (heaviest === 0) throw new DataError('Every used row has a weight of zero. Check --weight.');
  if (heaviest > LARGEST_VALUE) {
    throw new DataError(`A weight of ${heaviest} is above the limit of ${LARGEST_VALUE}. Divide it in --weight.`);
  }
  const weightFactor = shrinkFactor(heaviest, 2 ** 1000);
  return { weighted, weightFactor, limbs: limbsFor(leastValue * lightest * weightFactor) };
}

export async function framePositions(engine: Engine, distance: Distance): Promise<Framing> {
  const found = await survey(engine, false);
  const planar = distance === 'euclidean';
  const metric = planar ? 'degrees' : distance === 'chord' ? 'chord' : 'greatCircle';
  const prescale = planar ? 1 / 256 : 1;
  return {
    frame: { metric, offset: [0, 0], factor: [prescale, prescale], ...weightFrame(found, 2 ** -20) },
    rows: found.rows,
    prescale,
    middle: planar ? [0, 0] : [0, 0, 0],
  };
}

function scaledFraming(found: Survey, scaling: Scaling | undefined): Framing {
  const offset = scaling?.offset ?? Array.from(found.min, () => 0);
  const factor = scaling?.factor ?? Array.from(found.min, () => 1);
  const largest = Math.max(...factor.map((by, at) => (found.largest[at] + Math.abs(offset[at])) * Math.abs(by)));
  if (!(largest <= LARGEST_VALUE)) {
    throw new DataError(
      `A scaled value reaches ${largest}, above the limit of ${LARGEST_VALUE}. Filter it with --where.`,
    );
  }
  const prescale = shrinkFactor(largest);
  const least = scaling ? 2 ** -20 : Math.min(...found.smallest, largest || 1);
  return {
    frame: {
      metric: 'columns',
      offset,
      factor: factor.map((by) => by * prescale),
      ...weightFrame(found, least * prescale),
    },
    rows: found.rows,
    scaling,
    prescale,
    middle: factor.map((by, at) => (found.min[at] / 2 + found.max[at] / 2 - offset[at]) * by * prescale),
  };
}

const inverse = (spread: number): number => (Number.isFinite(1 / spread) ? 1 / spread : 0);

async function fitScaling(engine: Engine, found: Survey, mode: Scaling['mode']): Promise<Scaling> {
  const offset = Array.from(found.min);
  const minmax: Scaling = { mode, offset, factor: offset.map((min, at) => inverse(found.max[at] - min)) };
  if (mode === 'minmax') return minmax;
  // Moments of the min-max values are equally accurate for every column, whatever its units.
  const { frame, prescale, middle } = scaledFraming(found, minmax);
  const { mean, variance } = await new Passes(engine, frame).moments(middle);
  const range = (at: number): number => (found.max[at] - found.min[at]) / prescale;
  return {
    mode,
    offset: offset.map((min, at) => min + mean[at] * range(at)),
    factor: offset.map((_, at) => inverse(Math.sqrt(variance[at]) * range(at))),
  };
}

function warnOfUnevenRanges({ min, max }: Survey, columns: readonly string[], context: RunContext): void {
  const ranges = columns
    .map((name, at) => ({ name, range: max[at] - min[at] }))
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

export async function frameColumns(
  engine: Engine,
  columns: readonly string[],
  scale: ScaleMode | Scaling | undefined,
  context: RunContext,
): Promise<Framing> {
  const found = await survey(engine, true);
  const huge = found.largest.findIndex((value) => value > LARGEST_VALUE);
  if (huge >= 0) {
    throw new DataError(
      `Column "${columns[huge]}" holds a value of size ${found.largest[huge]}, above the limit of ${LARGEST_VALUE}. ` +
        'If it stands for a missing value, filter it with --where.',
    );
  }
  if (typeof scale === 'object') return scaledFraming(found, scale);
  const unscaled = () => {
    const { frame, prescale } = scaledFraming(found, undefined);
    return { passes: new Passes(engine, frame), prescale };
  };
  if (scale) await warnOfFillValues(found, columns, unscaled, context);
  if (scale === 'none') warnOfUnevenRanges(found, columns, context);
  if (scale === 'none' || scale === undefined) return scaledFraming(found, undefined);
  weightFrame(found, 1);
  return scaledFraming(found, await fitScaling(engine, found, scale));
}

// Each kind of axis group with the size of its coordinates, and a frame from several.
import { DataError } from '../errors.js';
import type { Category, Scaling } from '../result.js';
import { codeOf } from '../table/category-codes.js';
import { type AxisGroup, axisGroup, type Frame, rescaled } from './kernel-frame.js';
import type { Survey } from './passes.js';

/** Beyond this a weighted sum of squares could overflow. */
export const LARGEST_VALUE = 1e100;
const LIMB_BITS = 46;
const MOST_LIMBS = 8;
/** What the least term of a sum keeps of its own precision. */
const KEPT_BITS = 44;
/** Scaled values need to be told apart down to this share of their range, unless a column says otherwise. */
const RESOLUTION = 2 ** -20;

/** Each column's weighted mean and standard deviation, in its own units. Those of a position mean nothing. */
export interface ColumnMoments {
  means: number[];
  deviations: number[];
}

export interface Framing {
  frame: Frame;
  rows: number;
  scaling?: Scaling;
  /** The power of two between a scaled value and the kernel's point. */
  prescale: number;
  /** A point amid the data, in the kernel's coordinates. */
  middle: number[];
  /** Where `frame` has axes that only carry their means along: the frame without them. */
  deciding?: Frame;
  /** What choosing the scaling found out about these rows, which spares a pass. */
  columnMoments?: ColumnMoments;
  spread?: number;
}

/** A group in scaled units, before the frame's power of two. */
export interface Axes {
  group: AxisGroup;
  /** The greatest magnitude of a coordinate, and the least that must be told from zero. */
  largest: number;
  least: number;
  middle: number[];
}

/** The power of two that brings `largest` to between a half and one, as far as squares of it stay finite. */
export function shrinkFactor(largest: number, most = 2 ** 160): number {
  let factor = 1;
  while (largest * factor > 1) factor /= 2;
  while (largest > 0 && largest * factor <= 0.5 && factor < most) factor *= 2;
  return factor;
}

/** `least` is the least magnitude in the frame that must be told from zero. */
function limbsFor(least: number): number {
  return Math.min(MOST_LIMBS, Math.max(2, Math.ceil((KEPT_BITS - Math.log2(least)) / LIMB_BITS)));
}

export function weightFrame(
  { rows, weighted, lightest, heaviest }: Survey,
  leastValue: number,
): Omit<Frame, 'metric' | 'groups'> {
  if (rows === 0) throw new DataError('There are no usable rows to cluster.');
  if (heaviest === 0) throw new DataError('Every used row has a weight of zero. Check --weight.');
  if (heaviest > LARGEST_VALUE) {
    throw new DataError(`A weight of ${heaviest} is above the limit of ${LARGEST_VALUE}. Divide it in --weight.`);
  }
  const weightFactor = shrinkFactor(heaviest, 2 ** 1000);
  return { weighted, weightFactor, limbs: limbsFor(leastValue * lightest * weightFactor) };
}

/** `factor` multiplies the unit vector, or the degrees of a `planar` position. */
export function positionAxes(planar: boolean, factor: number): Axes {
  const group = planar
    ? axisGroup('degrees', 0, [factor, factor], { offset: [0, 0] })
    : axisGroup('sphere', 0, [factor, factor, factor]);
  const largest = factor * (planar ? 180 : 1);
  return { group, largest, least: largest * RESOLUTION, middle: group.factor.map(() => 0) };
}

/** The columns from `first` up to `end`. `scaling` has an entry for every column of the row. */
export function numberAxes(found: Survey, first: number, end: number, scaling?: Omit<Scaling, 'mode'>): Axes {
  const columns = Array.from({ length: end - first }, (_, at) => {
    const { min, max, largest, smallest } = found;
    const column = first + at;
    const [shift, factor] = [scaling?.offset[column] ?? 0, scaling?.factor[column] ?? 1];
    // Distances ignore a shift, so one that would round the small values away, as a fill value's does, is left out.
    const offset = factor !== 0 && Math.abs(shift) * RESOLUTION > smallest[column] ? 0 : shift;
    const isSpreadWide = factor !== 0 && largest[column] * RESOLUTION > smallest[column];
    return {
      offset,
      factor,
      largest: (largest[column] + Math.abs(offset)) * Math.abs(factor),
      least: scaling && !isSpreadWide ? RESOLUTION : smallest[column] * Math.abs(factor),
      middle: (min[column] / 2 + max[column] / 2 - offset) * factor,
    };
  });
  const each = (field: keyof (typeof columns)[number]): number[] => columns.map((column) => column[field]);
  return {
    group: axisGroup('linear', first, each('factor'), { offset: each('offset') }),
    largest: Math.max(...each('largest')),
    least: Math.min(...each('least')),
    middle: each('middle'),
  };
}

/** Two different values lie `apart` from each other. So does an unseen value from every known one. */
export function categoryAxes({ values, unseen }: Category, column: number, apart: number): Axes[] {
  const codes = values.map(codeOf);
  const factor = apart * Math.SQRT1_2;
  const groups = [
    axisGroup('oneHot', column, new Array(codes.length).fill(factor), { codes }),
    ...(unseen ? [axisGroup('noneOf', column, [factor], { codes })] : []),
  ];
  return groups.map((group) => ({ group, largest: factor, least: factor, middle: group.factor.map(() => 0) }));
}

export const rescaledAxes = ({ group, largest, least, middle }: Axes, by: number): Axes => ({
  group: rescaled(group, by),
  largest: largest * by,
  least: least * by,
  middle: middle.map((value) => value * by),
});

/** A frame of straight distances over these axes. */
export function framingOf(found: Survey, axes: readonly Axes[]): Framing {
  const largest = Math.max(...axes.map((part) => part.largest));
  if (!(largest <= LARGEST_VALUE)) {
    throw new DataError(
      `A scaled value reaches ${largest}, above the limit of ${LARGEST_VALUE}. Filter it with --where.`,
    );
  }
  const prescale = shrinkFactor(largest);
  const shrunk = axes.map((part) => rescaledAxes(part, prescale));
  const least = Math.min(1, ...shrunk.map((part) => part.least));
  return {
    frame: { metric: 'columns', groups: shrunk.map(({ group }) => group), ...weightFrame(found, least) },
    rows: found.rows,
    prescale,
    middle: shrunk.flatMap(({ middle }) => middle),
  };
}

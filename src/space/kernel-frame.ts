// The frame as the kernel is given it. crates/kernel/src/rows/frame.rs and axes.rs are the other side.
import { choice, count, flag, list, listOf, number, record } from '../engine/fields.js';

export const METRIC = choice('greatCircle', 'chord', 'degrees', 'columns', 'cosine');
const AXIS_KIND = choice('linear', 'degrees', 'sphere', 'unitLength', 'oneHot', 'noneOf');

/** Some axes of a point, made from a row's columns from `column` on. */
export interface AxisGroup {
  kind: ReturnType<typeof AXIS_KIND.read>;
  column: number;
  /** One for each axis. It keeps the coordinates within [-1, 1]. */
  factor: number[];
  /** For `linear` and `degrees`, where a coordinate is `(value - offset) * factor`. */
  offset: number[];
  /** For `oneHot`, which has an axis for each code, and `noneOf`, which has one for all other codes. */
  codes: number[];
}

/** How the kernel makes points of rows. It comes with every request, so an engine holds no settings. */
export interface Frame {
  metric: ReturnType<typeof METRIC.read>;
  groups: AxisGroup[];
  weighted: boolean;
  /** A power of two that brings every weight to 1 or less. */
  weightFactor: number;
  /** How many 46-bit digits an exact sum keeps. */
  limbs: number;
}

export const FRAME = record({
  metric: METRIC,
  groups: listOf(record({ kind: AXIS_KIND, column: count, factor: list, offset: list, codes: list })),
  weighted: flag,
  weightFactor: number,
  limbs: count,
});

export function axisGroup(
  kind: AxisGroup['kind'],
  column: number,
  factor: number[],
  { offset = [], codes = [] }: Partial<Pick<AxisGroup, 'offset' | 'codes'>> = {},
): AxisGroup {
  return { kind, column, factor, offset, codes };
}

export const rescaled = (group: AxisGroup, by: number): AxisGroup => ({
  ...group,
  factor: group.factor.map((factor) => factor * by),
});

/** Such groups come last in a frame. */
export const isCategory = ({ kind }: AxisGroup): boolean => kind === 'oneHot' || kind === 'noneOf';

export const onSphere = ({ metric }: Pick<Frame, 'metric'>): boolean => metric === 'greatCircle' || metric === 'chord';

/** Whether a centre is its cluster's mean brought to a length of 1. */
export const hasUnitCenters = ({ metric }: Pick<Frame, 'metric'>): boolean =>
  metric === 'greatCircle' || metric === 'cosine';

export const dimsOf = ({ groups }: Pick<Frame, 'groups'>): number =>
  groups.reduce((sum, { factor }) => sum + factor.length, 0);

/** The axes along which points can spread. */
export const freeAxesOf = (frame: Frame): number => (onSphere(frame) ? 2 : dimsOf(frame));

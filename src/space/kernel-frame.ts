// The frame as the kernel is given it. crates/kernel/src/rows/frame.rs is the other side.
import { choice, count, flag, list, number, record } from '../engine/fields.js';

export const METRIC = choice('greatCircle', 'chord', 'degrees', 'columns');

/** How the kernel makes points of rows. It comes with every request, so an engine holds no settings. */
export interface Frame {
  metric: ReturnType<typeof METRIC.read>;
  /** Off the sphere a point is `(value - offset) * factor`, within [-1, 1]. */
  offset: number[];
  factor: number[];
  weighted: boolean;
  /** A power of two that brings every weight to 1 or less. */
  weightFactor: number;
  /** How many 46-bit digits an exact sum keeps. */
  limbs: number;
}

export const FRAME = record({
  metric: METRIC,
  offset: list,
  factor: list,
  weighted: flag,
  weightFactor: number,
  limbs: count,
});

export const onSphere = ({ metric }: Pick<Frame, 'metric'>): boolean => metric === 'greatCircle' || metric === 'chord';

export const dimsOf = (frame: Frame): number => (onSphere(frame) ? 3 : frame.offset.length);

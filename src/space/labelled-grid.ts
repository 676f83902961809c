// Bins rows by their first two columns and their cluster, for pictures of clusters that other axes help to decide.
import type { KernelBorder } from './geometry.js';
import { axisGroup, dimsOf, type Frame } from './kernel-frame.js';
import { Passes } from './passes.js';

/** Occupied cells, each placed at the mean of its rows. */
export interface LabelledGrid {
  length: number;
  /** The first two columns, or the only one, in the input's own units. */
  values: Float64Array[];
  /** For each of those, the longest that a cell's side can be. */
  pitch: number[];
  labels: Uint16Array;
  weights: Float64Array;
  rows: Float64Array;
}

/** An axis this short changes no distance. */
const NEGLIGIBLE = 2 ** -64;
const DEGREES_IN_VIEW = 256;

/** An axis that holds `(value - offset) * factor`, and what a projection multiplies it by. */
interface Viewed {
  axis: number;
  offset: number;
  factor: number;
  gain: number;
}

/** A position's axes do not give its degrees by a projection, so two that do are added. */
function viewOf(frame: Frame): { frame: Frame; viewed: Viewed[] } {
  const [{ kind, offset, factor }] = frame.groups;
  if (kind === 'linear') {
    return {
      frame,
      viewed: offset.slice(0, 2).map((by, axis) => ({ axis, offset: by, factor: factor[axis], gain: 1 })),
    };
  }
  const degrees = axisGroup('degrees', 0, [NEGLIGIBLE, NEGLIGIBLE], { offset: [0, 0] });
  const gain = 1 / NEGLIGIBLE / DEGREES_IN_VIEW;
  return {
    frame: { ...frame, groups: [...frame.groups, degrees] },
    viewed: [0, 1].map((at) => ({ axis: dimsOf(frame) + at, offset: 0, factor: NEGLIGIBLE, gain })),
  };
}

export async function labelledGrid(
  passes: Passes,
  points: Float64Array,
  maxCells: number,
  border?: KernelBorder,
): Promise<LabelledGrid> {
  const { frame, viewed } = viewOf(passes.frame);
  const dims = dimsOf(frame);
  const centers = new Float64Array((points.length / passes.dims) * dims);
  for (let id = 0; id * dims < centers.length; id++) {
    centers.set(points.subarray(id * passes.dims, (id + 1) * passes.dims), id * dims);
  }
  const axes = new Array<number>(2 * dims).fill(0);
  for (const [at, { axis, gain }] of viewed.entries()) axes[at * dims + axis] = gain;
  const cells = await new Passes(passes.engine, frame).grid(maxCells, true, { axes, centers, border });
  const { weights, rows } = cells;
  const units = viewed.map(({ factor, gain }) => (factor === 0 ? 0 : 1 / (factor * gain)));
  return {
    length: rows.length,
    values: viewed.map(({ offset }, at) => rows.map((_, cell) => cells.points[3 * cell + at] * units[at] + offset)),
    pitch: units.map((unit) => cells.side * unit),
    labels: Uint16Array.from(rows, (_, cell) => cells.points[3 * cell + 2]),
    weights,
    rows,
  };
}

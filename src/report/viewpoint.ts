// How a model's columns become two coordinates, and how the kernel's bins become cells there.

import { KM_PER_DEGREE } from '../places/sphere.js';
import type { Space } from '../space/space.js';
import { percent, shorten } from '../text/format.js';
import { principalComponents } from './components.js';
import type { DensityCells, Plane, Point } from './report.js';
import type { Model } from './subject.js';

export interface Viewpoint {
  /** Absent for positions. */
  plane?: Plane;
  pointOf(center: readonly number[]): Point;
  stretchOf(model: Model): Point;
  /** Every row of the space, in at most `most` cells. */
  cellsOf(space: Space, model: Model, most: number): Promise<DensityCells>;
}

/** Values, not rows, so that wide data takes no longer. */
const SAMPLE_VALUES = 400_000;

/** Whether the clusters are told apart by more than a map or a chart of two axes can show. */
export const overlaps = ({ input, columns }: Model): boolean =>
  input.geoWeight !== undefined || input.categories !== undefined || columns.length > 2;

/** `axes` are the columns across and up. */
async function labelledCells(space: Space, { clusters }: Model, most: number, axes: Point): Promise<DensityCells> {
  const { values, rows, pitch, labels } = await space.labelledGrid(clusters, most);
  const [x, y] = axes.map((column) => values[column] ?? new Float64Array(rows.length));
  return { x, y, rows, pitch: axes.map((column) => pitch[column] ?? 0) as Point, owners: Int32Array.from(labels) };
}

const MAP: Viewpoint = {
  pointOf: ([lat, lon]) => [lon, lat],
  stretchOf: () => [1, 1],
  async cellsOf(space, model, most) {
    if (space.isMixed) return labelledCells(space, model, most, [1, 0]);
    const { values, rows, side } = await space.grid(most);
    const degrees = space.unit === 'km' ? side / KM_PER_DEGREE : side;
    return { x: values[1], y: values[0], rows, pitch: [degrees, degrees] };
  },
};

const NO_VALUES = new Float64Array();

const NO_PLANE: Viewpoint = {
  plane: { kind: 'none', axes: ['', ''] },
  pointOf: () => [0, 0],
  stretchOf: () => [1, 1],
  cellsOf: async () => ({ x: NO_VALUES, y: NO_VALUES, rows: NO_VALUES, pitch: [0, 0] }),
};

function plainPlane([first, second]: readonly string[]): Viewpoint {
  // The centres agree on a column that scaling has flattened, so any factor gives it the same borders.
  const stretchOf = ({ scaling }: Model): Point => [scaling?.factor[0] || 1, scaling?.factor[1] || 1];
  return {
    plane:
      second === undefined ? { kind: 'histogram', axes: [first, 'Rows'] } : { kind: 'scatter', axes: [first, second] },
    pointOf: ([x, y = 0]) => [x, y],
    stretchOf,
    async cellsOf(space, model, most) {
      if (space.isMixed) return labelledCells(space, model, most, [0, 1]);
      const { values, rows, side } = await space.grid(most);
      const [x, y = new Float64Array(rows.length)] = values;
      const [wide, tall] = stretchOf(model);
      return { x, y, rows, pitch: [side / wide, second === undefined ? 0 : side / tall] };
    },
  };
}

function axisName(number: number, axis: number[], share: number, columns: readonly string[]): string {
  const leading = [...axis.keys()]
    .sort((a, b) => Math.abs(axis[b]) - Math.abs(axis[a]))
    .filter((column, rank) => rank < 3 && Math.abs(axis[column]) > 0.3)
    .map((column) => `${axis[column] < 0 ? '−' : '+'}${shorten(columns[column], 18)}`);
  return `Component ${number}, ${percent(share)} of variance${leading.length > 0 ? ':' : ''} ${leading.join(' ')}`.trim();
}

/** Looks along the principal components of `sample`, one array per column, under the model's scaling. */
function componentsPlane({ columns, scaling }: Model, sample: Float64Array[]): Viewpoint {
  const factor = scaling?.factor ?? columns.map(() => 1);
  const mean = sample.map((values) => values.reduce((sum, value) => sum + value, 0) / values.length);
  const deviations = sample.map((values, column) => values.map((value) => (value - mean[column]) * factor[column]));
  const { axes, shares } = principalComponents(deviations);
  const pointOf = (center: readonly number[]) =>
    axes.map((axis) => axis.reduce((sum, part, at) => sum + part * (center[at] - mean[at]) * factor[at], 0)) as Point;
  return {
    plane: {
      kind: 'components',
      axes: [axisName(1, axes[0], shares[0], columns), axisName(2, axes[1], shares[1], columns)],
    },
    pointOf,
    stretchOf: () => [1, 1],
    async cellsOf(space, model, most) {
      // The kernel projects rows as this space scales them, which need not be as the first model did.
      const own = space.scaling ?? { offset: columns.map(() => 0), factor: columns.map(() => 1) };
      const directions = axes.map((axis) =>
        axis.map((part, at) => (own.factor[at] === 0 ? 0 : (part * factor[at]) / own.factor[at])),
      );
      const lengths = directions.map((direction) => Math.hypot(...direction) || 1);
      const [across, up] = directions.map((direction, axis) => direction.map((part) => part / lengths[axis]));
      const { values, rows, side, labels } = await space.projectedGrid([across, up], model.clusters, most);
      const origin = pointOf(own.offset);
      const [x, y] = values.map((scores, axis) => scores.map((score) => score * lengths[axis] + origin[axis]));
      return { x, y, rows, pitch: [side * lengths[0], side * lengths[1]], owners: Int32Array.from(labels) };
    },
  };
}

/** A sample that stands for `share` of all rows, one array per column; none where the view needs no sample. */
export async function sampleFor(space: Space, share: number): Promise<Float64Array[]> {
  if (space.recipe.kind === 'position' || space.columns.length <= 2) return [];
  return (await space.sample(Math.ceil((share * SAMPLE_VALUES) / space.columns.length), 0)).values;
}

/** `samples` come from `sampleFor`. With none, the centres alone choose the components. */
export function chooseViewpoint(models: readonly Model[], samples: readonly Float64Array[][]): Viewpoint {
  const [first] = models;
  if (first.input.kind === 'position') return MAP;
  if (first.columns.length === 0) return NO_PLANE;
  if (first.columns.length <= 2) return plainPlane(first.columns);
  const pooled = first.columns.map((_, column) =>
    Float64Array.from(
      samples.length > 0
        ? samples.flatMap((sample) => Array.from(sample[column]))
        : models.flatMap(({ clusters }) => clusters.map(({ center }) => center[column])),
    ),
  );
  return componentsPlane(first, pooled);
}

// The passes over an engine's rows, in the kernel's coordinates.
import type { Engine } from '../engine/kernel.js';
import type { KernelBorder } from './geometry.js';
import { dimsOf, type Frame } from './kernel-frame.js';
import { DISTINCT, FARTHEST, GRID, MOMENTS, SAMPLE, STATISTICS, STEP, SURVEY } from './requests.js';

export interface Survey {
  rows: number;
  weighted: boolean;
  /** The least weight above zero, and the greatest. */
  lightest: number;
  heaviest: number;
  /** Per column, over rows with weight. */
  min: Float64Array;
  max: Float64Array;
  /** Per column, over all rows: the greatest magnitude, and the least above zero. */
  largest: Float64Array;
  smallest: Float64Array;
}

/** Without `values` it looks at the weights alone, and the per-column lists are empty. */
export const survey = (engine: Engine, values: boolean): Promise<Survey> => SURVEY.run(engine, { values });

export interface WeightedPoints {
  points: Float64Array;
  weights: Float64Array;
}

export interface GridCells extends WeightedPoints {
  rows: Float64Array;
  /** The longest side of a cell. */
  side: number;
}

/** One entry per cluster in each list. */
export interface Totals {
  size: Float64Array;
  weight: Float64Array;
  sse: Float64Array;
  distance: Float64Array;
  radius: Float64Array;
}

export interface SampleRequest {
  count: number;
  seed: number;
  /** Draw in proportion to weight, not uniformly. */
  byWeight: boolean;
  /** Also favour rows by their squared distance from these centres, as a multiple of `meanCost`. */
  around?: { centers: Float64Array; meanCost: number };
}

export class Passes {
  readonly dims: number;

  constructor(
    readonly engine: Engine,
    readonly frame: Frame,
  ) {
    this.dims = dimsOf(frame);
  }

  /** The weighted mean and population variance per axis. Sums are taken `about` a point inside the data, for accuracy. */
  moments(about: ArrayLike<number>): Promise<{ mean: Float64Array; variance: Float64Array }> {
    return MOMENTS.run(this.engine, { frame: this.frame, about });
  }

  /** The number of distinct points with weight, counted up to `limit`. */
  async distinct(limit: number): Promise<number> {
    return (await DISTINCT.run(this.engine, { frame: this.frame, limit })).count;
  }

  /**
   * Every row, binned on the finest grid that has at most `limit` occupied cells. With `view`, rows are first projected
   * on two axes and cells are split by cluster: a cell's point is then its two coordinates and its label.
   */
  grid(
    limit: number,
    weightless: boolean,
    view?: { axes: number[]; centers: Float64Array; border?: KernelBorder },
  ): Promise<GridCells> {
    return GRID.run(this.engine, { frame: this.frame, limit, weightless, view });
  }

  /** Rows drawn without replacement, in input order. Each weight stands for the rows that were not drawn too. */
  sample(request: SampleRequest): Promise<WeightedPoints> {
    return SAMPLE.run(this.engine, { frame: this.frame, ...request });
  }

  /** Each cluster's mean and weight. A cluster with no weight has a mean of zeros. */
  step(centers: Float64Array): Promise<WeightedPoints> {
    return STEP.run(this.engine, { frame: this.frame, centers });
  }

  /** `distance` is zero unless asked for. It is summed to each row's centre, or to its cluster's point in `about`. */
  statistics(centers: Float64Array, withDistance = false, about = centers, border?: KernelBorder): Promise<Totals> {
    return STATISTICS.run(this.engine, { frame: this.frame, centers, about: withDistance ? about : undefined, border });
  }

  /** The weighted sum of squared distances. */
  async cost(centers: Float64Array): Promise<number> {
    return (await this.statistics(centers)).sse.reduce((sum, value) => sum + value, 0);
  }

  /** Up to `count` distinct points with weight that lie farthest from their centres, farthest first. */
  async farthest(centers: Float64Array, count: number): Promise<Float64Array> {
    return (await FARTHEST.run(this.engine, { frame: this.frame, centers, count })).points;
  }
}

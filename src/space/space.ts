// An engine's rows under one distance and scaling. Everything here takes and gives a result's units.

import type { RunContext } from '../context.js';
import type { Engine, Kernel } from '../engine/kernel.js';
import type { Distance } from '../options.js';
import type { Recipe, Scaling, Unit } from '../result.js';
import { chooseFraming, distanceOf, type FrameOptions, type Framing } from './frame.js';
import type { ColumnMoments } from './framing.js';
import { type Center, Geometry } from './geometry.js';
import type { LabelledGrid } from './labelled-grid.js';
import { Passes, type WeightedPoints } from './passes.js';
import { ASSIGN, SILHOUETTE } from './requests.js';
import { axisMoments } from './scaling.js';
import { type Summary, type SummaryKind, summarize } from './summary.js';

export type { Center } from './geometry.js';

export type SpaceOptions = FrameOptions;

export interface ClusterStatistics {
  size: number;
  weight: number;
  sse: number;
  radius: number;
  /** The weighted sum of distances; 0 unless asked for. */
  distance: number;
}

export interface Points {
  length: number;
  /** One array per column, in the input's own units. */
  values: Float64Array[];
  weights: Float64Array;
}

/** Occupied cells, each placed at the mean of its rows. */
export interface Grid extends Points {
  rows: Float64Array;
  /** The longest side of a cell, in the result's unit. On the sphere, cells are boxes in x, y, z. */
  side: number;
}

export interface Assignment {
  labels: Int32Array;
  distances: Float64Array;
}

const ASSIGN_VALUES = 2 ** 17;

/** `set` converts between types several times slower than this. */
function copyLabels(found: Float64Array, labels: Int32Array): void {
  for (let row = 0; row < found.length; row++) labels[row] = found[row];
}

export function unitOf({ recipe, distance }: Pick<SpaceOptions, 'recipe' | 'distance'>): Unit {
  if (recipe.kind === 'columns' || recipe.geoWeight !== undefined || recipe.categories) return 'none';
  return distance === 'euclidean' ? 'deg' : 'km';
}

export class Space {
  readonly distance: Distance;
  readonly unit: Unit;
  readonly columns: string[];
  readonly recipe: Recipe;
  readonly scaling?: Scaling;
  readonly rows: number;
  readonly weighted: boolean;
  /** True for a position with other columns, and with categories. Clusters then overlap on a map or a plane. */
  readonly isMixed: boolean;
  readonly geometry: Geometry;
  /** The same rows in the kernel's coordinates, for the Lloyd loop and the search. */
  readonly passes: Passes;
  /** Finished requests, to be written over: as garbage they would cost a full collection every few batches. */
  readonly #scratch: Float64Array[] = [];
  /** There are at least this many distinct points. */
  #knownDistinct = 0;
  #moments?: ReturnType<Passes['moments']>;
  #summary?: { key: string; points: Promise<Summary> };
  #silhouetteSample?: { key: string; points: Promise<WeightedPoints> };

  constructor(
    readonly engine: Engine,
    readonly kernel: Kernel,
    private readonly framing: Framing,
    options: SpaceOptions & { distance: Distance },
    readonly context: RunContext,
  ) {
    this.distance = options.distance;
    const { geoWeight, categories } = options.recipe;
    this.isMixed = geoWeight !== undefined || categories !== undefined;
    this.unit = unitOf(options);
    this.columns = [...options.columns];
    this.recipe = options.recipe;
    this.scaling = framing.scaling;
    this.rows = framing.rows;
    this.weighted = framing.frame.weighted;
    this.geometry = new Geometry(kernel, framing, categories);
    this.passes = new Passes(engine, framing.frame);
  }

  #axisMoments(): ReturnType<Passes['moments']> {
    this.#moments ??= axisMoments(this.engine, this.framing);
    return this.#moments;
  }

  /** The weighted mean of all rows, and each column's standard deviation in its own units (0 on the sphere). */
  async moments(): Promise<{ mean: Center; deviations: number[] }> {
    const { mean, variance } = await this.#axisMoments();
    return {
      mean: this.geometry.toCenters(mean)[0],
      deviations: this.geometry.columnAxes.map((of) => (of?.factor ? Math.sqrt(variance[of.axis]) / of.factor : 0)),
    };
  }

  async columnMoments(): Promise<ColumnMoments> {
    if (this.framing.columnMoments) return this.framing.columnMoments;
    const { mean, deviations } = await this.moments();
    return { means: mean.center, deviations };
  }

  /** The root mean squared straight distance of the rows from their mean. */
  async spread(): Promise<number> {
    if (this.framing.spread !== undefined) return this.framing.spread;
    const squared = (values: Iterable<number>): number => [...values].reduce((sum, value) => sum + value * value, 0);
    if (this.unit !== 'km') {
      const { variance } = await this.#axisMoments();
      return Math.sqrt(variance.reduce((sum, value) => sum + value, 0)) * this.geometry.length;
    }
    // For unit vectors the mean alone tells it, and the block tree holds that already.
    const { points } = await this.passes.step(Float64Array.of(0, 0, 1));
    return Math.sqrt(Math.max(0, 1 - squared(points))) * this.geometry.length;
  }

  /** The number of distinct points that have weight, counted up to `limit`. */
  async distinct(limit: number): Promise<number> {
    if (limit <= this.#knownDistinct) return limit;
    const { deciding } = this.framing;
    this.#knownDistinct = await (deciding ? new Passes(this.engine, deciding) : this.passes).distinct(limit);
    return this.#knownDistinct;
  }

  /** In the kernel's coordinates. The last one is kept, so restarts and sweeps share it. */
  summary(kind: SummaryKind, size: number, seed: number): Promise<Summary> {
    const key = `${kind} ${size} ${seed}`;
    if (this.#summary?.key !== key)
      this.#summary = { key, points: summarize(this.passes, this.rows, { kind, size, seed }) };
    return this.#summary.points;
  }

  async statistics(centers: readonly Center[], withDistance = false): Promise<ClusterStatistics[]> {
    const points = this.geometry.toPoints(centers);
    const totals = await this.passes.statistics(points, withDistance, points, this.geometry.borderOf(centers));
    const { length } = this.geometry;
    return centers.map((_, id) => ({
      size: totals.size[id],
      weight: totals.weight[id],
      sse: totals.sse[id] * length * length,
      radius: totals.radius[id] * length,
      distance: totals.distance[id] * length,
    }));
  }

  /** The distance from each of `from` to each of `to`. */
  distances(from: readonly Center[], to: readonly Center[]): (i: number, j: number) => number {
    const [a, b] = [this.geometry.toPoints(from), this.geometry.toPoints(to)];
    return (i, j) => this.geometry.between(a, i, b, j);
  }

  #unpack({ points, weights }: WeightedPoints): Points {
    const values = this.columns.map(() => new Float64Array(weights.length));
    for (let row = 0; row < weights.length; row++) {
      const point = this.geometry.values(points, row);
      for (let column = 0; column < values.length; column++) values[column][row] = point[column];
    }
    return { length: weights.length, values, weights };
  }

  /** Every row of a position or of up to 3 columns, on the finest grid with at most `maxCells` occupied cells. */
  async grid(maxCells: number): Promise<Grid> {
    const cells = await this.passes.grid(maxCells, true);
    return { ...this.#unpack(cells), rows: cells.rows, side: cells.side * this.geometry.length };
  }

  /**
   * Every row, projected and then binned with the other rows of its cluster. `values` holds the dot product of the
   * scaled columns with each of the two unit `axes`.
   */
  async projectedGrid(
    axes: readonly [ArrayLike<number>, ArrayLike<number>],
    centers: readonly Center[],
    maxCells: number,
  ): Promise<Grid & { labels: Uint16Array }> {
    const { dims, columnAxes, length } = this.geometry;
    const directions = axes.map((parts) => {
      const direction = new Array<number>(dims).fill(0);
      for (const [column, of] of columnAxes.entries()) if (of) direction[of.axis] = parts[column];
      return direction;
    });
    // The kernel need not shift a column as the scaling does.
    const origin = this.scaling ? this.geometry.toPoints([{ center: this.scaling.offset }]) : new Float64Array(dims);
    const shifts = directions.map((direction) => direction.reduce((sum, part, at) => sum + part * origin[at], 0));
    const view = {
      axes: directions.flat(),
      centers: this.geometry.toPoints(centers),
      border: this.geometry.borderOf(centers),
    };
    const { points, weights, rows, side } = await this.passes.grid(maxCells, true, view);
    return {
      length: rows.length,
      values: [0, 1].map((axis) => rows.map((_, cell) => (points[3 * cell + axis] - shifts[axis]) * length)),
      labels: Uint16Array.from(rows, (_, cell) => points[3 * cell + 2]),
      weights,
      rows,
      side: side * length,
    };
  }

  /** Every row, binned by its first two columns with the other rows of its cluster. For a space that `isMixed`. */
  async labelledGrid(centers: readonly Center[], maxCells: number): Promise<LabelledGrid> {
    return (await import('./labelled-grid.js')).labelledGrid(
      this.passes,
      this.geometry.toPoints(centers),
      maxCells,
      this.geometry.borderOf(centers),
    );
  }

  /** Up to `count` rows drawn uniformly, in input order. Their weights add up to about that of all rows. */
  async sample(count: number, seed: number): Promise<Points> {
    return this.#unpack(await this.passes.sample({ count, seed, byWeight: false }));
  }

  #assignRule(centers: readonly Center[]) {
    return {
      frame: this.passes.frame,
      centers: this.geometry.toPoints(centers),
      border: this.geometry.borderOf(centers),
      unitLength: this.geometry.length,
    };
  }

  /** A request to label by these centres, for code elsewhere to add columns to. */
  assignRequest(centers: readonly Center[]): Float64Array {
    return ASSIGN.encode({ ...this.#assignRule(centers), columns: [] });
  }

  /** The label and distance that the fit gives any finite values, one array per column. */
  async assign(centers: readonly Center[], values: readonly Float64Array[]): Promise<Assignment> {
    const rule = this.#assignRule(centers);
    const count = values[0].length;
    const piece = Math.max(1024, Math.ceil(ASSIGN_VALUES / values.length));
    const labels = new Int32Array(count);
    const distances = new Float64Array(count);
    for (let at = 0; at < count; ) {
      const requests: Float64Array[] = [];
      for (let start = at; start < count && requests.length < 4 * this.engine.threads; start += piece) {
        const columns = values.map((column) => column.subarray(start, start + piece));
        requests.push(ASSIGN.encode({ ...rule, columns }, this.#scratch.pop()));
      }
      for (const numbers of await this.engine.computeAll(requests)) {
        const found = ASSIGN.decode(numbers);
        copyLabels(found.labels, labels.subarray(at));
        distances.set(found.distances, at);
        at += found.labels.length;
      }
      this.#scratch.push(...requests.map(({ buffer }) => new Float64Array(buffer)));
    }
    return { labels, distances };
  }

  /** The mean silhouette of each set of centres on one sample of rows; null where it is undefined. */
  async silhouettes(sets: readonly (readonly Center[])[], count: number, seed: number): Promise<(number | null)[]> {
    const key = `${count} ${seed}`;
    if (this.#silhouetteSample?.key !== key) {
      this.#silhouetteSample = { key, points: this.passes.sample({ count, seed, byWeight: true }) };
    }
    const { points, weights } = await this.#silhouetteSample.points;
    const sample = { metric: this.framing.frame.metric, dims: this.geometry.dims, points, weights };
    const requests = sets.map((centers) => ({ sample, centers: this.geometry.toPoints(centers) }));
    return (await SILHOUETTE.computeAll(this.engine, requests)).map(({ score }) => score ?? null);
  }
}

export async function openSpace(
  engine: Engine,
  kernel: Kernel,
  options: SpaceOptions,
  context: RunContext,
): Promise<Space> {
  const framing = await chooseFraming(engine, options, context);
  return new Space(engine, kernel, framing, { ...options, distance: distanceOf(options) }, context);
}

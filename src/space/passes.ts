// What an engine can be asked, in the kernel's coordinates. Points are packed one after another, `dims` numbers each.
import type { Engine } from '../engine/kernel.js';
import { message, type Part, REQUEST, Reply } from '../engine/protocol.js';

export const METRIC = { greatCircle: 0, chord: 1, degrees: 2, columns: 3 } as const;

/** How the kernel makes points of rows. It comes with every request, so an engine holds no settings. */
export interface Frame {
  metric: (typeof METRIC)[keyof typeof METRIC];
  /** Off the sphere a point is `(value - offset) * factor`, within [-1, 1]. */
  offset: number[];
  factor: number[];
  weighted: boolean;
  /** A power of two that brings every weight to 1 or less. */
  weightFactor: number;
  /** How many 46-bit digits an exact sum keeps. */
  limbs: number;
}

export const onSphere = ({ metric }: Pick<Frame, 'metric'>): boolean => metric <= METRIC.chord;

export const dimsOf = (frame: Frame): number => (onSphere(frame) ? 3 : frame.offset.length);

export function frameParts({ metric, offset, factor, weighted, weightFactor, limbs }: Frame): Part[] {
  return [metric, offset, factor, weighted, weightFactor, limbs];
}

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
export async function survey(engine: Engine, values: boolean): Promise<Survey> {
  const reply = new Reply(await engine.ask(message(REQUEST.survey, values)));
  return {
    rows: reply.number(),
    weighted: reply.number() === 1,
    lightest: reply.number(),
    heaviest: reply.number(),
    min: reply.list(),
    max: reply.list(),
    largest: reply.list(),
    smallest: reply.list(),
  };
}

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

  async #ask(kind: number, ...parts: Part[]): Promise<Reply> {
    return new Reply(await this.engine.ask(message(kind, ...frameParts(this.frame), ...parts)));
  }

  /** The weighted mean and population variance per axis. Sums are taken `about` a point inside the data, for accuracy. */
  async moments(about: ArrayLike<number>): Promise<{ mean: Float64Array; variance: Float64Array }> {
    const reply = await this.#ask(REQUEST.moments, about);
    return { mean: reply.list(), variance: reply.list() };
  }

  /** The number of distinct points with weight, counted up to `limit`. */
  async distinct(limit: number): Promise<number> {
    return (await this.#ask(REQUEST.distinct, limit)).number();
  }

  /**
   * Every row, binned on the finest grid that has at most `limit` occupied cells. With `view`, rows are first projected
   * on two axes and cells are split by cluster: a cell's point is then its two coordinates and its label.
   */
  async grid(limit: number, weightless: boolean, view?: { axes: number[]; centers: Float64Array }): Promise<GridCells> {
    const reply = await this.#ask(REQUEST.grid, limit, weightless, view?.axes ?? [], view?.centers ?? []);
    return { points: reply.list(), weights: reply.list(), rows: reply.list(), side: reply.number() };
  }

  /** Rows drawn without replacement, in input order. Each weight stands for the rows that were not drawn too. */
  async sample({ count, seed, byWeight, around }: SampleRequest): Promise<WeightedPoints> {
    const reply = await this.#ask(REQUEST.sample, count, seed, byWeight, around?.centers ?? [], around?.meanCost ?? 0);
    return { points: reply.list(), weights: reply.list() };
  }

  /** Each cluster's mean and weight. A cluster with no weight has a mean of zeros. */
  async step(centers: Float64Array): Promise<WeightedPoints> {
    const reply = await this.#ask(REQUEST.step, centers);
    return { points: reply.list(), weights: reply.list() };
  }

  /** `distance` is zero unless asked for. It is summed to each row's centre, or to its cluster's point in `about`. */
  async statistics(centers: Float64Array, withDistance = false, about = centers): Promise<Totals> {
    const reply = await this.#ask(REQUEST.statistics, centers, withDistance ? about : []);
    return {
      size: reply.list(),
      weight: reply.list(),
      sse: reply.list(),
      distance: reply.list(),
      radius: reply.list(),
    };
  }

  /** The weighted sum of squared distances. */
  async cost(centers: Float64Array): Promise<number> {
    return (await this.statistics(centers)).sse.reduce((sum, value) => sum + value, 0);
  }

  /** Up to `count` distinct points with weight that lie farthest from their centres, farthest first. */
  async farthest(centers: Float64Array, count: number): Promise<Float64Array> {
    return (await this.#ask(REQUEST.farthest, centers, count)).list();
  }
}

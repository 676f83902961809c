// Converts between a result's units and the kernel's points.
import type { Kernel } from '../engine/kernel.js';
import { EARTH_RADIUS_KM } from '../places/sphere.js';
import type { Category, Cluster } from '../result.js';
import type { Framing } from './framing.js';
import { type AxisGroup, dimsOf, type Frame, hasUnitCenters, isCategory, onSphere } from './kernel-frame.js';
import { type BORDER, POINTS } from './requests.js';

const DEGREES = 180 / Math.PI;
/** A mean of unit vectors this short is rounding error, and has no direction. */
const NO_DIRECTION = 1e-14;

/** A centre as a result gives it. A Cluster is one. */
export type Center = Pick<Cluster, 'center' | 'xyz' | 'categories' | 'border'>;

export type KernelBorder = ReturnType<typeof BORDER.read>;

/** The centre alone, without a cluster's figures. */
export const centerOf = ({ center, xyz, categories }: Center): Center => ({
  center,
  ...(xyz && { xyz }),
  ...(categories && { categories }),
});

/** A group, and where its axes start in a point. */
interface Placed extends AxisGroup {
  first: number;
}

/** A round trip leaves 45 as 44.99999999999999: take the short decimal when only rounding error separates them. */
function snapped(value: number, magnitude: number): number {
  const error = 4 * Number.EPSILON * magnitude;
  const short = Math.abs(value) <= error ? 0 : Number(value.toPrecision(11));
  return Math.abs(short - value) <= error ? short : value;
}

const ownEntry = <T>(record: Record<string, T> | undefined, key: string): T | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export class Geometry {
  /** The numbers in a kernel point. */
  readonly dims: number;
  /** A kernel length of 1 in the result's unit. */
  readonly length: number;
  /** For each of the result's columns, its axis and what multiplies it. A position on the sphere has no such axis. */
  readonly columnAxes: ({ axis: number; factor: number } | undefined)[];
  readonly #frame: Frame;
  /** The groups that stand for the result's columns, in their order. */
  readonly #numbers: Placed[];
  readonly #categories: (Omit<Placed, 'column'> & Category)[];

  constructor(
    private readonly kernel: Kernel,
    private readonly framing: Framing,
    categories: readonly Category[] = [],
  ) {
    this.#frame = framing.frame;
    this.dims = dimsOf(this.#frame);
    this.length = onSphere(this.#frame) ? EARTH_RADIUS_KM : 1 / framing.prescale;
    const { groups } = this.#frame;
    const placed = groups.map((group, at) => ({ ...group, first: dimsOf({ groups: groups.slice(0, at) }) }));
    this.#numbers = placed.filter((group) => !isCategory(group));
    this.#categories = placed
      .filter(({ kind }) => kind === 'oneHot')
      .map((group, at) => ({ ...group, ...categories[at] }));
    this.columnAxes = this.#numbers.flatMap(({ kind, first, factor }) =>
      kind === 'sphere' ? [undefined, undefined] : factor.map((by, at) => ({ axis: first + at, factor: by })),
    );
  }

  /** Whether a position's centre lies inside the sphere, where its latitude and longitude do not fix it. */
  get #hasXyz(): boolean {
    return this.#numbers[0]?.kind === 'sphere' && !hasUnitCenters(this.#frame);
  }

  /** The kernel does the trigonometry, so that a centre placed on a row is exactly that row's point. */
  toPoints(centers: readonly Center[]): Float64Array {
    // Any known code keeps a centre off the axis of unseen values. The shares are written over it.
    const columns = [
      ...this.columnAxes.map((_, at) => centers.map(({ center }) => center[at])),
      ...this.#categories.map(({ codes }) => centers.map(() => codes[0])),
    ];
    const { points } = POINTS.decode(this.kernel.compute(POINTS.encode({ frame: this.#frame, columns })));
    for (const [id, { xyz, categories }] of centers.entries()) {
      const point = points.subarray(id * this.dims);
      if (xyz && this.#hasXyz) point.set(xyz.map((km, at) => (km / EARTH_RADIUS_KM) * this.#numbers[0].factor[at]));
      for (const { column, values, first, factor } of this.#categories) {
        const shares = ownEntry(categories, column);
        for (const [at, value] of values.entries()) point[first + at] = (ownEntry(shares, value) ?? 0) * factor[at];
      }
    }
    return points;
  }

  /** What load limits made of the borders between these centres, in the kernel's units. */
  borderOf(centers: readonly Center[]): KernelBorder | undefined {
    if (!centers[0].border) return undefined;
    const { power, within } = centers[0].border;
    const unit = power === 1 ? this.length : this.length * this.length;
    return {
      objective: power === 1 ? 'distance' : 'squares',
      prices: Float64Array.from(centers, ({ border }) => (border?.price ?? 0) / unit),
      within: within && within / this.length,
    };
  }

  /** One point's columns in the input's own units. */
  values(points: Float64Array, index: number): number[] {
    const values: number[] = [];
    for (const { kind, first, offset, factor } of this.#numbers) {
      const at = index * this.dims + first;
      if (kind === 'sphere') {
        const [x, y, z] = [points[at], points[at + 1], points[at + 2]];
        values.push(Math.atan2(z, Math.sqrt(x * x + y * y)) * DEGREES, Math.atan2(y + 0, x + 0) * DEGREES);
        continue;
      }
      for (let axis = 0; axis < factor.length; axis++) {
        values.push((factor[axis] === 0 ? 0 : points[at + axis] / factor[axis]) + (offset[axis] ?? 0));
      }
    }
    return values;
  }

  #sharesOf(point: Float64Array): Cluster['categories'] {
    const entries = this.#categories.map(({ column, values, first, factor }) => {
      const shares = values.map((value, at) => [value, point[first + at] / factor[at]] as const);
      const held = shares.filter(([, share]) => share > 0).sort(([, a], [, b]) => b - a);
      return [column, Object.fromEntries(held.map(([value, share]) => [value, snapped(share, share)]))];
    });
    return Object.fromEntries(entries);
  }

  toCenters(points: Float64Array): Center[] {
    const isScaled = this.framing.scaling !== undefined;
    const tidiers = this.#numbers.flatMap(({ kind, offset, factor }) =>
      kind === 'sphere'
        ? [0, 1].map(() => (degrees: number) => snapped(degrees, 90))
        : factor.map(
            (_, at) => (value: number) => (isScaled ? snapped(value, Math.abs(value) + Math.abs(offset[at])) : value),
          ),
    );
    return Array.from({ length: points.length / this.dims }, (_, id) => {
      const point = points.subarray(id * this.dims);
      return {
        center: this.values(points, id).map((value, at) => tidiers[at](value)),
        ...(this.#hasXyz && { xyz: this.#numbers[0].factor.map((by, at) => (point[at] / by) * EARTH_RADIUS_KM) }),
        ...(this.#categories.length > 0 && { categories: this.#sharesOf(point) }),
      };
    });
  }

  /** In place: brings means to a length of 1 where centres have it. One with no direction stays as in `previous`. */
  normalize(means: Float64Array, previous: Float64Array): void {
    if (!hasUnitCenters(this.#frame)) return;
    for (let first = 0; first < means.length; first += this.dims) {
      const end = first + this.dims;
      let squared = 0;
      for (let axis = first; axis < end; axis++) squared += means[axis] * means[axis];
      const length = Math.sqrt(squared);
      for (let axis = first; axis < end; axis++) {
        means[axis] = length < NO_DIRECTION ? previous[axis] : means[axis] / length;
      }
    }
  }

  /** The distance from point `i` of `a` to point `j` of `b`, in the result's unit. */
  between(a: Float64Array, i: number, b: Float64Array, j: number): number {
    let squared = 0;
    for (let axis = 0; axis < this.dims; axis++) {
      const gap = a[i * this.dims + axis] - b[j * this.dims + axis];
      squared += gap * gap;
    }
    const line = Math.sqrt(squared);
    return this.length * (this.#frame.metric === 'greatCircle' ? 2 * Math.asin(Math.min(1, line / 2)) : line);
  }
}

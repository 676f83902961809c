// Converts between a result's units and the kernel's points.
import type { Kernel } from '../engine/kernel.js';
import { EARTH_RADIUS_KM } from '../places/sphere.js';
import type { Cluster } from '../result.js';
import type { Framing } from './frame.js';
import { dimsOf, type Frame, onSphere } from './kernel-frame.js';
import { POINTS } from './requests.js';

const DEGREES = 180 / Math.PI;

/** A centre as a result gives it. A Cluster is one. */
export type Center = Pick<Cluster, 'center' | 'xyz'>;

/** A round trip leaves 45 as 44.99999999999999: take the short decimal when only rounding error separates them. */
function snapped(value: number, magnitude: number): number {
  const error = 4 * Number.EPSILON * magnitude;
  const short = Math.abs(value) <= error ? 0 : Number(value.toPrecision(11));
  return Math.abs(short - value) <= error ? short : value;
}

export class Geometry {
  /** The numbers in a kernel point. */
  readonly dims: number;
  /** A kernel length of 1 in the result's unit. */
  readonly length: number;
  readonly #frame: Frame;

  constructor(
    private readonly kernel: Kernel,
    private readonly framing: Framing,
  ) {
    this.#frame = framing.frame;
    this.dims = dimsOf(this.#frame);
    this.length = onSphere(this.#frame) ? EARTH_RADIUS_KM : 1 / framing.prescale;
  }

  /** The kernel does the trigonometry, so that a centre placed on a row is exactly that row's point. */
  toPoints(centers: readonly Center[]): Float64Array {
    const columns = this.#frame.offset.map((_, at) => centers.map(({ center }) => center[at]));
    const { points } = POINTS.decode(this.kernel.compute(POINTS.encode({ frame: this.#frame, columns })));
    if (this.#frame.metric === 'chord') {
      centers.forEach(({ xyz }, id) => {
        if (xyz)
          points.set(
            Float64Array.from(xyz, (km) => km / EARTH_RADIUS_KM),
            3 * id,
          );
      });
    }
    return points;
  }

  /** One point in the input's own units. */
  values(points: Float64Array, index: number): number[] {
    const point = points.subarray(index * this.dims, (index + 1) * this.dims);
    if (onSphere(this.#frame)) {
      const [x, y, z] = point;
      return [Math.atan2(z, Math.sqrt(x * x + y * y)) * DEGREES, Math.atan2(y + 0, x + 0) * DEGREES];
    }
    const { offset, factor } = this.#frame;
    return offset.map((shift, at) => (factor[at] === 0 ? shift : point[at] / factor[at] + shift));
  }

  toCenters(points: Float64Array): Center[] {
    const { metric, offset } = this.#frame;
    return Array.from({ length: points.length / this.dims }, (_, id) => {
      const values = this.values(points, id);
      if (!onSphere(this.#frame)) {
        const tidy = (value: number, at: number): number => snapped(value, Math.abs(value) + Math.abs(offset[at]));
        return { center: this.framing.scaling ? values.map(tidy) : values };
      }
      const center = values.map((degrees) => snapped(degrees, 90));
      if (metric !== 'chord') return { center };
      return { center, xyz: Array.from(points.subarray(3 * id, 3 * id + 3), (axis) => axis * EARTH_RADIUS_KM) };
    });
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

// The rule that gives a place to a cluster, in the form that borders are worked out in.
import type { Distance } from '../options.js';
import { EARTH_RADIUS_KM } from '../places/sphere.js';
import type { Border } from '../result.js';
import {
  arcBetween,
  combined,
  type Point,
  positionOf,
  scaled,
  squaredGap,
  tangentsAt,
  unitVector,
  type Vector,
} from './vector.js';

/** How a fit measures. */
export interface Measure {
  distance: Distance;
  /** What a unit of each axis counts for on a plane. */
  stretch: Point;
}

export interface Centered {
  at: Point;
  xyz?: number[];
  border?: Border;
}

const FAR = Number.POSITIVE_INFINITY;
const PLANE_AXES: [Vector, Vector] = [
  [1, 0, 0],
  [0, 1, 0],
];

/** A place belongs to the centre with the lowest score. Places and centres are vectors: unit ones, or with z = 0. */
export class Rule {
  readonly onSphere: boolean;
  /** Prices are added to plain distances, which bends borders into hyperbolas. */
  readonly linear: boolean;
  readonly centers: Vector[];
  readonly prices: number[];
  /** Centres this near a place come before all others. */
  readonly within: number;
  readonly #stretch: Point;
  readonly #byChord: boolean;

  constructor({ distance, stretch }: Measure, clusters: readonly Centered[]) {
    this.onSphere = distance === 'great-circle' || distance === 'chord';
    this.linear = clusters.some(({ border }) => border?.power === 1 && border.price !== 0);
    this.#stretch = stretch;
    this.#byChord = distance === 'chord';
    const unit = this.onSphere ? EARTH_RADIUS_KM : 1;
    this.centers = clusters.map(({ at, xyz }) => (xyz ? scaled(xyz as Vector, 1 / unit) : this.vectorOf(at)));
    this.prices = clusters.map(({ border }) => (border?.price ?? 0) / (this.linear ? unit : unit * unit));
    const within = this.lengthOf(clusters[0].border?.within ?? FAR);
    this.within = this.onSphere && within >= Math.PI ? FAR : within;
  }

  /** A result's distance as `distance` and `travel` measure it. */
  lengthOf(reported: number): number {
    if (!this.onSphere) return reported;
    const radii = reported / EARTH_RADIUS_KM;
    return this.#byChord ? 2 * Math.asin(Math.min(1, radii / 2)) : radii;
  }

  vectorOf(point: Point): Vector {
    return this.onSphere ? unitVector(point) : [point[0] * this.#stretch[0], point[1] * this.#stretch[1], 0];
  }

  pointOf(vector: Vector): Point {
    return this.onSphere ? positionOf(vector) : [vector[0] / this.#stretch[0], vector[1] / this.#stretch[1]];
  }

  distance(a: Vector, b: Vector): number {
    return this.onSphere ? arcBetween(a, b) : Math.sqrt(squaredGap(a, b));
  }

  /** Two directions at right angles along the ground, counterclockwise. */
  axesAt(place: Vector): [Vector, Vector] {
    return this.onSphere ? tangentsAt(place) : PLANE_AXES;
  }

  travel(from: Vector, direction: Vector, distance: number): Vector {
    if (this.onSphere) return combined(Math.cos(distance), from, Math.sin(distance), direction);
    return combined(1, from, distance, direction);
  }

  /** With `slack`, whether the centre is in range of any place that near. */
  inRange(center: number, place: Vector, slack = 0): boolean {
    return this.distance(this.centers[center], place) <= this.within + slack;
  }

  score(center: number, place: Vector): number {
    const from = this.centers[center];
    return (this.linear ? this.distance(from, place) : squaredGap(from, place)) + this.prices[center];
  }

  /** The best of `candidates`; of equals, the first. */
  best(candidates: readonly number[], place: Vector): number {
    const near = this.within < FAR ? candidates.filter((center) => this.inRange(center, place)) : candidates;
    return this.#lowest(near.length > 0 ? near : candidates, place);
  }

  #lowest(candidates: readonly number[], place: Vector): number {
    let [best, least] = [candidates[0], Number.POSITIVE_INFINITY];
    for (const center of candidates) {
      const score = this.score(center, place);
      if (score < least) {
        least = score;
        best = center;
      }
    }
    return best;
  }

  /** The centres among `candidates` that may be best somewhere within `radius` of `middle`. */
  contenders(candidates: readonly number[], middle: Vector, radius: number): number[] {
    if (this.within === FAR) return this.#rivalsOf(this.#lowest(candidates, middle), candidates, middle, radius);
    const near = candidates.filter((center) => this.inRange(center, middle, radius));
    const sure = near.filter((center) => this.inRange(center, middle, -radius));
    if (sure.length > 0) return this.#rivalsOf(this.#lowest(sure, middle), near, middle, radius);
    const rivals = this.#rivalsOf(this.#lowest(candidates, middle), candidates, middle, radius);
    return [...new Set([...near, ...rivals])].sort((a, b) => a - b);
  }

  /** The candidates that may score as low as `best` somewhere within `radius` of `middle`. */
  #rivalsOf(best: number, candidates: readonly number[], middle: Vector, radius: number): number[] {
    const [from, least] = [this.centers[best], this.score(best, middle)];
    // Two squared distances drift apart by at most twice the gap between their centres for each unit travelled.
    // Two plain distances do so by the difference of their gradients, which are unit vectors: at most 2, and at
    // most twice the gap over the distance to either centre (on the sphere, over its sine).
    const away = this.linear ? this.distance(from, middle) : 0;
    const clear = this.onSphere ? Math.sin(Math.max(0, Math.min(away, Math.PI - away) - radius)) : away - radius;
    return candidates.filter((center) => {
      const gap = Math.sqrt(squaredGap(from, this.centers[center]));
      const drift = this.linear ? (clear > gap ? gap / clear : 1) : gap;
      return this.score(center, middle) - least <= 2 * drift * radius;
    });
  }

  /** All centres but those that win no area because another lies at the same place or outbids them everywhere. */
  live(): number[] {
    const { centers, prices } = this;
    const cheapest = new Map<string, number>();
    for (const id of [...centers.keys()].sort((a, b) => prices[b] - prices[a] || b - a)) {
      cheapest.set(`${centers[id]}`, id);
    }
    const distinct = [...cheapest.values()].sort((a, b) => a - b);
    if (!this.linear || this.within < FAR) return distinct;
    const outbids = (other: number, id: number): boolean => {
      const lead = (prices[id] - prices[other]) * (1 + 1e-9);
      if (!(lead > 0) || lead * lead < squaredGap(centers[id], centers[other])) return false;
      return lead >= this.distance(centers[id], centers[other]);
    };
    return distinct.filter((id) => !distinct.some((other) => outbids(other, id)));
  }
}

// Curves as GeoJSON has them: straight segments in longitude and latitude.
import { type Curve, type Sample, sampleCurve } from '../../borders/curves.js';
import { type Box, longitudeNear, type Point, RADIANS, squaredGap, type Vector } from '../../borders/vector.js';

export interface Vertex {
  parameter: number;
  point: Point;
}

export interface Line {
  /** The regions on its left and on its right; -1 for none. */
  between: [left: number, right: number];
  /** The true curve. */
  at(parameter: number): Point;
  vertices: Vertex[];
}

export interface Tracing {
  onSphere: boolean;
  pointOf(vector: Vector): Point;
  /** How far a segment may stray from its curve, and how long it may be, in degrees. */
  tolerance: number;
  longest: number;
  /** On the sphere, a ball outside which the curve may stay rough. */
  focus?: { middle: Vector; radius: number };
}

/** Lines are cut this far inside the poles and the antimeridian, so that one which runs along them is simply outside. */
export const INSET = 1e-9;
const MOST_TURN = 10;
const ROUGH_LENGTH = 2 * RADIANS;

/** What a degree of longitude counts for. The floor keeps lines apart near a pole, where all longitudes meet. */
export const narrowing = (lat: number): number => Math.max(0.01, Math.cos(lat * RADIANS));

/** Where a point lies against a segment: the share of the way `along` it, and how far to its `left` in degrees. */
export class Chord {
  readonly narrow: number;
  readonly length: number;
  readonly #x: number;
  readonly #y: number;

  constructor(
    private readonly from: Point,
    to: Point,
    private readonly wraps: boolean,
  ) {
    this.narrow = wraps ? narrowing((from[1] + to[1]) / 2) : 1;
    [this.#x, this.#y] = [this.#east(to[0]), to[1] - from[1]];
    this.length = Math.sqrt(this.#x ** 2 + this.#y ** 2);
  }

  #east(lon: number): number {
    return ((this.wraps ? longitudeNear(lon, this.from[0]) : lon) - this.from[0]) * this.narrow;
  }

  along(lon: number, lat: number): number {
    return (this.#east(lon) * this.#x + (lat - this.from[1]) * this.#y) / this.length ** 2;
  }

  left(lon: number, lat: number): number {
    return ((lat - this.from[1]) * this.#x - this.#east(lon) * this.#y) / this.length;
  }

  /** The point `by` degrees to the left of another. */
  shifted([lon, lat]: Point, by: number): Point {
    return [lon - (by * this.#y) / this.length / this.narrow, lat + (by * this.#x) / this.length];
  }

  /** About how far a curve strays from it. Three probes see through a curve that bends both ways. */
  straying(at: Line['at'], from: number, to: number): number {
    const probe = (share: number): number => Math.abs(this.left(...at(from + share * (to - from))));
    return Math.max(probe(0.25), probe(0.5), probe(0.75)) || 0;
  }
}

export function traceLine(curve: Curve, between: Line['between'], tracing: Tracing, ends?: readonly Vector[]): Line {
  const { onSphere, pointOf, tolerance, longest, focus } = tracing;
  const at = (parameter: number): Point => pointOf(curve.at(parameter));
  const isFine = (start: Sample, end: Sample): boolean => {
    const [from, to] = [pointOf(start.vector), pointOf(end.vector)];
    if (onSphere) {
      const length = Math.sqrt(squaredGap(start.vector, end.vector));
      if (length > ROUGH_LENGTH) return false;
      if (Math.min(Math.abs(from[1]), Math.abs(to[1])) > 90 - INSET) return true;
      if (Math.abs(longitudeNear(to[0], from[0]) - from[0]) > MOST_TURN) return false;
      if (focus && Math.sqrt(squaredGap(start.vector, focus.middle)) > focus.radius + 2 * length) return true;
    }
    const chord = new Chord(from, to, onSphere);
    return chord.length <= longest && chord.straying(at, start.parameter, end.parameter) <= tolerance;
  };
  const samples = sampleCurve(curve, isFine, ends);
  // Digits far below the tolerance only lengthen the file.
  const scale = 10 ** Math.ceil(4 - Math.log10(tolerance));
  const rounded = (point: Point, index: number): Point =>
    index === 0 || index === samples.length - 1 || Math.abs(point[1]) > 89
      ? point
      : [Math.round(point[0] * scale) / scale, Math.round(point[1] * scale) / scale];
  const vertices = samples.map(({ parameter, vector }, index) => ({
    parameter,
    point: rounded(pointOf(vector), index),
  }));
  return { between, at, vertices };
}

export function addVertices(line: Line, added: readonly Vertex[]): void {
  line.vertices = [...line.vertices, ...added]
    .sort((a, b) => a.parameter - b.parameter)
    .filter((vertex, index, all) => index === 0 || vertex.parameter > all[index - 1].parameter);
}

/** The part of a line's segment that lies in a box. */
export interface Segment {
  from: Point;
  to: Point;
  line: Line;
  /** Of its first vertex. */
  index: number;
  /** It starts, or ends, on the box's edge. */
  enters: boolean;
  leaves: boolean;
}

/** Liang and Barsky's clipping. A cut end is put on the box's own edge, beyond the inset. */
function clip(from: Point, to: Point, box: Box): Omit<Segment, 'line' | 'index'> | undefined {
  let [first, last] = [0, 1];
  const cuts: (Point | undefined)[] = [undefined, undefined];
  for (let axis = 0; axis < 2; axis++) {
    for (let end = 0; end < 2; end++) {
      const inward = end === 0 ? 1 : -1;
      const edge = box[end][axis] + inward * INSET;
      const [before, after] = [inward * (from[axis] - edge), inward * (to[axis] - edge)];
      if (before <= 0 && after <= 0) return undefined;
      if (before > 0 && after > 0) continue;
      const share = before / (before - after);
      if (before <= 0 ? share < first : share > last) continue;
      const other = from[1 - axis] + share * (to[1 - axis] - from[1 - axis]);
      cuts[before <= 0 ? 0 : 1] = axis === 0 ? [box[end][0], other] : [other, box[end][1]];
      if (before <= 0) first = share;
      else last = share;
    }
  }
  if (first > last) return undefined;
  return { from: cuts[0] ?? from, to: cuts[1] ?? to, enters: Boolean(cuts[0]), leaves: Boolean(cuts[1]) };
}

/** In the order of the lines and along each. With `wraps`, a segment takes the short way round the globe. */
export function segmentsIn(box: Box, lines: readonly Line[], wraps: boolean): Segment[] {
  const segments: Segment[] = [];
  for (const line of lines) {
    for (let index = 0; index + 1 < line.vertices.length; index++) {
      const [from, to] = [line.vertices[index].point, line.vertices[index + 1].point];
      const add = (start: Point, end: Point): void => {
        const clipped = clip(start, end, box);
        if (clipped) segments.push({ ...clipped, line, index });
      };
      if (wraps && Math.abs(to[0] - from[0]) > 180) {
        add(from, [longitudeNear(to[0], from[0]), to[1]]);
        add([longitudeNear(from[0], to[0]), from[1]], to);
      } else add(from, to);
    }
  }
  return segments;
}

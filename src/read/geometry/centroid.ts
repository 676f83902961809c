// The one point that stands for a line, a polygon or several points. It is taken in the plane of the stored
// coordinates, as GIS tools take it, but an edge goes the short way round the Earth.

export type PathKind = 'point' | 'line' | 'shell' | 'hole';
export type Xy = [x: number, y: number];

interface Path {
  kind: PathKind;
  start: number;
  end: number;
}

/** A part's area, length or count, and its own centroid. */
interface Mass {
  weight: number;
  x: number;
  y: number;
}

/** Web Mercator's x comes round after this many metres. No other grid has an edge half as long. */
const EQUATOR_METRES = 2 * Math.PI * 6378137;
const RADIANS = Math.PI / 180;

/** Collects the paths of one geometry. */
export class Outline {
  private readonly xs: number[] = [];
  private readonly ys: number[] = [];
  private readonly paths: Path[] = [];
  private wrapped = false;

  get vertices(): number {
    return this.xs.length;
  }

  add(x: number, y: number): void {
    this.xs.push(x);
    this.ys.push(y);
  }

  /** Ends the path of the vertices added since the last one. */
  endPath(kind: PathKind): void {
    const start = this.paths.at(-1)?.end ?? 0;
    if (this.xs.length > start) this.paths.push({ kind, start, end: this.xs.length });
  }

  /** NaN when there is no vertex, or one that is not finite. The vertices are used up. */
  centroid(): Xy {
    const { xs, ys, paths } = this;
    if (xs.length === 0 || !xs.every(Number.isFinite) || !ys.every(Number.isFinite)) return [Number.NaN, Number.NaN];
    if (xs.length === 1) return [xs[0], ys[0]];
    const inDegrees = xs.every((x) => Math.abs(x) < 361) && ys.every((y) => Math.abs(y) < 90.001);
    const turn = inDegrees ? 360 : EQUATOR_METRES;
    const roundPole = paths.filter((path) => this.unwrap(path, turn));
    if (inDegrees && roundPole.length > 0) return this.polarCentroid(roundPole[0]);
    const masses = this.masses();
    const moved = bringTogether(masses, turn) || this.wrapped;
    const [x, y] = meanOf(masses);
    return [moved ? withinHalf(x, turn) : x, y];
  }

  /** Makes x continuous along the path. Returns whether it is a ring that goes round a pole. */
  private unwrap({ kind, start, end }: Path, turn: number): boolean {
    const { xs } = this;
    if (kind === 'point') return false;
    // A band round the whole Earth may have no vertex but its corners.
    let corner = start;
    while (corner < end && Math.abs(xs[corner]) === turn / 2) corner++;
    if (corner === end) return false;
    for (let at = start + 1; at < end; at++) {
      if (Math.abs(xs[at] - xs[at - 1]) <= turn / 2) continue;
      xs[at] -= turn * Math.round((xs[at] - xs[at - 1]) / turn);
      this.wrapped = true;
    }
    return kind !== 'line' && Math.abs(xs[end - 1] - xs[start]) > turn / 2;
  }

  /** In the equal-area plane about the pole that the ring is nearer to. */
  private polarCentroid({ start, end }: Path): Xy {
    const { xs, ys } = this;
    const side = ys.slice(start, end).reduce((sum, y) => sum + y) < 0 ? -1 : 1;
    for (let at = 0; at < xs.length; at++) {
      const [radius, lon] = [Math.sin(((90 - side * ys[at]) * RADIANS) / 2), xs[at] * RADIANS];
      [xs[at], ys[at]] = [radius * Math.cos(lon), radius * Math.sin(lon)];
    }
    const [x, y] = meanOf(this.masses());
    return [Math.atan2(y, x) / RADIANS, side * (90 - (2 * Math.asin(Math.min(1, Math.hypot(x, y)))) / RADIANS)];
  }

  /** Areas outweigh lines, and lines outweigh points. A polygon with no area counts as its edge. */
  private masses(): Mass[] {
    const { xs, ys, paths } = this;
    const areas = paths.filter(({ kind }) => kind === 'shell' || kind === 'hole').map((path) => this.areaOf(path));
    if (totalOf(areas) > 0) return areas.filter(({ weight }) => weight !== 0);
    const lengths = paths.filter(({ kind }) => kind !== 'point').map((path) => this.lengthOf(path));
    if (totalOf(lengths) > 0) return lengths.filter(({ weight }) => weight !== 0);
    return xs.map((x, at) => ({ weight: 1, x, y: ys[at] }));
  }

  /** Triangles from the first vertex, which keeps the digits of a small parcel in a large grid. */
  private areaOf({ kind, start, end }: Path): Mass {
    const { xs, ys } = this;
    let [area, x, y, size] = [0, 0, 0, 0];
    for (let at = start + 2; at < end; at++) {
      const ax = xs[at - 1] - xs[start];
      const ay = ys[at - 1] - ys[start];
      const bx = xs[at] - xs[start];
      const by = ys[at] - ys[start];
      const twice = ax * by - bx * ay;
      area += twice;
      size += ax * ax + ay * ay;
      x += twice * (ax + bx);
      y += twice * (ay + by);
    }
    // An area that is only rounding would put the centroid anywhere.
    const weight = Math.abs(area) > 1e-9 * size ? Math.abs(area) : 0;
    return { weight: kind === 'hole' ? -weight : weight, x: xs[start] + x / (3 * area), y: ys[start] + y / (3 * area) };
  }

  private lengthOf({ start, end }: Path): Mass {
    const { xs, ys } = this;
    let [weight, x, y] = [0, 0, 0];
    for (let at = start + 1; at < end; at++) {
      const length = Math.sqrt((xs[at] - xs[at - 1]) ** 2 + (ys[at] - ys[at - 1]) ** 2);
      weight += length;
      x += length * (xs[at] + xs[at - 1] - 2 * xs[start]);
      y += length * (ys[at] + ys[at - 1] - 2 * ys[start]);
    }
    return { weight, x: xs[start] + x / (2 * weight), y: ys[start] + y / (2 * weight) };
  }
}

const totalOf = (masses: Mass[]): number => masses.reduce((sum, { weight }) => sum + weight, 0);

function meanOf(masses: Mass[]): Xy {
  const [first] = masses;
  let [x, y] = [0, 0];
  for (const mass of masses) {
    x += mass.weight * (mass.x - first.x);
    y += mass.weight * (mass.y - first.y);
  }
  const total = totalOf(masses);
  return [first.x + x / total, first.y + y / total];
}

/** Moves parts by a whole turn, so that the widest gap between them is the one that goes round the Earth. */
function bringTogether(masses: Mass[], turn: number): boolean {
  if (masses.every(({ x }) => Math.abs(x - masses[0].x) <= turn / 4)) return false;
  for (const mass of masses) mass.x = withinHalf(mass.x, turn);
  const xs = Float64Array.from(masses, ({ x }) => x).sort();
  let [widest, west] = [xs[0] + turn - xs[xs.length - 1], xs[0]];
  for (let at = 1; at < xs.length; at++)
    if (xs[at] - xs[at - 1] > widest) [widest, west] = [xs[at] - xs[at - 1], xs[at]];
  for (const mass of masses) if (mass.x < west) mass.x += turn;
  return true;
}

const withinHalf = (x: number, turn: number): number => (Math.abs(x) > turn / 2 ? x - turn * Math.round(x / turn) : x);

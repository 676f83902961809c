// The ground that cells are cut to: a box in longitude and latitude round every row and centre, with a margin.
import { type Box, longitudeNear, type Point, RADIANS, squaredGap, unitVector } from '../../borders/vector.js';
import { narrowing, type Tracing } from './lines.js';

export interface Extent {
  /** One box, or one on each side of the antimeridian. */
  boxes: Box[];
  /** The longer side, in degrees of arc. */
  size: number;
  ball: NonNullable<Tracing['focus']>;
}

const MARGIN = 0.05;
const LEAST_MARGIN = 0.001;

/** The shortest range of longitudes that holds every range. Its east may exceed 180. */
function shortestRange(ranges: readonly Point[]): Point {
  const sorted = ranges.toSorted((a, b) => a[0] - b[0]);
  const farthest = sorted.reduce((most, [, east]) => Math.max(most, east), -180);
  let best: Point = [sorted[0][0], farthest];
  let reached = farthest - 360;
  for (const [index, [west, east]] of sorted.entries()) {
    if (index > 0 && reached + 360 - west < best[1] - best[0] - 1e-9) best = [west, reached + 360];
    reached = Math.max(reached, east);
  }
  return best;
}

/** Every row lies within `slack` degrees of arc of one of the points. Only the sphere `wraps` at the antimeridian. */
export function extentAround(points: readonly Point[], slack: number, wraps: boolean): Extent {
  const lats = points.map(([, lat]) => lat).sort((a, b) => a - b);
  const [low, high] = [lats[0] - slack, lats[lats.length - 1] + slack];
  const ranges = points.map(([lon, lat]): Point => {
    const sine = Math.sin(Math.min(90, slack) * RADIANS) / Math.cos(lat * RADIANS);
    const half = !wraps ? slack : sine < 1 ? Math.asin(sine) / RADIANS : 180;
    return [lon - half, lon + half];
  });
  const [left, right] = wraps
    ? shortestRange(ranges)
    : ranges.reduce((all, range) => [Math.min(all[0], range[0]), Math.max(all[1], range[1])]);
  const narrow = wraps ? narrowing(Math.max(0, low, -high)) : 1;
  const size = Math.max(high - low, Math.min(360, right - left) * narrow);
  const margin = Math.max(LEAST_MARGIN, MARGIN * size);
  const step = 10 ** Math.ceil(1 - Math.log10(margin));
  const [down, up] = [Math.floor, Math.ceil].map((round) => (value: number) => round(value * step) / step);
  const [south, north] = [Math.max(-90, down(low - margin)), Math.min(90, up(high + margin))];
  const [west, east] = [down(left - margin / narrow), up(right + margin / narrow)];
  const boxOf = ([from, to]: number[]): Box => [
    [Math.max(-180, from), south],
    [Math.min(180, to), north],
  ];
  const round = wraps && (east - west >= 360 || (east - west > 180 && Math.max(north, -south) === 90));
  const turned = (by: number): number[] => [west, east].map((lon) => Math.round((lon + by) * step) / step);
  const boxes = (round ? [[-180, 180]] : (wraps ? [0, 360, -360] : [0]).map(turned))
    .map(boxOf)
    .filter(([min, max]) => min[0] < max[0]);

  const middle = unitVector([longitudeNear((west + east) / 2, 0), (south + north) / 2]);
  const gaps = [south, north].map((lat) => Math.sqrt(squaredGap(middle, unitVector([west, lat]))));
  return { boxes, size: size + 2 * margin, ball: { middle, radius: east - west > 180 ? 2 : Math.max(...gaps) } };
}

// Which centre a place belongs to. Each distance is a straight line in some three-dimensional space.
import { EARTH_RADIUS_KM } from '../../places/sphere.js';
import type { DensityCells, Point, View, ViewCluster } from '../report.js';

export type Vector = [number, number, number];

export const RADIANS = Math.PI / 180;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function squaredGap(a: Vector, b: Vector): number {
  return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
}

export function unitVector([lon, lat]: Point): Vector {
  const flat = Math.cos(lat * RADIANS);
  return [flat * Math.cos(lon * RADIANS), flat * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

export function positionOf([x, y, z]: Vector): Point {
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

export function vectorOf(view: View, point: Point): Vector {
  if (view.distance !== 'euclidean') return unitVector(point);
  return [point[0] * view.stretch[0], point[1] * view.stretch[1], 0];
}

export function siteOf(view: View, { xyz, at }: ViewCluster): Vector {
  return xyz ? (xyz.map((km) => km / EARTH_RADIUS_KM) as Vector) : vectorOf(view, at);
}

/** Finds the index of the nearest cluster. It is quickest when each point lies near the one before. */
export function nearestFinder(view: View, clusters: readonly ViewCluster[]): (point: Point) => number {
  const sites = clusters.map((cluster) => siteOf(view, cluster));
  let [anchor, reach, best]: [Vector, number, number] = [[0, 0, 0], -1, 0];
  return (point) => {
    const vector = vectorOf(view, point);
    if (squaredGap(vector, anchor) < reach) return best;
    let [least, second] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let index = 0; index < sites.length; index++) {
      const gap = squaredGap(vector, sites[index]);
      if (gap < least) {
        second = least;
        least = gap;
        best = index;
      } else if (gap < second) second = gap;
    }
    // No other centre can win within half the lead over the runner-up.
    [anchor, reach] = [vector, (Math.sqrt(second) - Math.sqrt(least)) ** 2 / 4];
    return best;
  };
}

/** Each cell's index into the view's clusters. */
export function ownersOf(view: View, cells: DensityCells): Int32Array {
  if (cells.owners) return cells.owners;
  const nearest = nearestFinder(view, view.clusters);
  return new Int32Array(cells.x.length).map((_, cell) => nearest([cells.x[cell], cells.y[cell]]));
}

/** For each site, the indexes of the `count` nearest others, nearest first. */
export function nearestSites(sites: readonly Vector[], count: number): number[][] {
  const order = [...sites.keys()].sort((a, b) => sites[a][0] - sites[b][0]);
  const nearest: number[][] = [];
  for (const [place, index] of order.entries()) {
    const found: { other: number; gap: number }[] = [];
    const limit = () => (found.length < count ? Number.POSITIVE_INFINITY : found[count - 1].gap);
    const consider = (other: number | undefined) => {
      if (other === undefined || (sites[other][0] - sites[index][0]) ** 2 >= limit()) return false;
      const gap = squaredGap(sites[index], sites[other]);
      if (gap < limit()) found.splice(found.findLastIndex((each) => each.gap <= gap) + 1, 0, { other, gap });
      found.length = Math.min(count, found.length);
      return true;
    };
    for (let step = 1, left = true, right = true; left || right; step++) {
      left &&= consider(order[place - step]);
      right &&= consider(order[place + step]);
    }
    nearest[index] = found.map(({ other }) => other);
  }
  return nearest;
}

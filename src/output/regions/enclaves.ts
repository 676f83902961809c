// Under a load limit, a few rows go to another cluster than the one whose cell they lie in. Each such position gets
// a speck of its own cluster's region, cut out of that cell, so that a spatial join still gives every label.
import type { Point } from '../../borders/vector.js';
import type { Spot } from './close-rows.js';
import { crosses, type Polygon, type Ring, sideOfPolygon } from './rings.js';

/** The lengths that are tried for a speck, in degrees: a millimetre, then less. */
const LENGTHS = [1e-8, 1e-10];

/**
 * Triangles to try. One that holds the position will do if all its rows went to one cluster. Otherwise each cluster's
 * speck can only touch it.
 */
function* specksAt({ point: [x, y], labels }: Spot): Iterable<Ring> {
  const directions = 4 * labels.length + 4;
  const closed = (...corners: Point[]): Ring => [...corners, corners[0]];
  for (const length of LENGTHS) {
    const toward = (angle: number): Point => [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    if (labels.length === 1) yield closed(toward(0), toward((2 * Math.PI) / 3), toward((4 * Math.PI) / 3));
    for (let direction = 0; direction < directions; direction++) {
      const angle = (2 * Math.PI * (direction + 0.3)) / directions;
      yield closed([x, y], toward(angle - 2 / directions), toward(angle + 2 / directions));
    }
  }
}

function holds(polygon: Polygon, speck: Ring): boolean {
  const [tip, ...others] = speck.slice(0, 3).map((corner) => sideOfPolygon(polygon, corner));
  if (tip < 0 || others.some((side) => side <= 0)) return false;
  const cuts = (a: Point, b: Point): boolean => [0, 1, 2].some((at) => crosses(a, b, speck[at], speck[at + 1]));
  return !polygon.some((ring) => ring.some((point, at) => at > 0 && cuts(ring[at - 1], point)));
}

/** Changes `regions`, which are by cluster. Returns how many positions still lie outside a region of theirs. */
export function addEnclaves(regions: Polygon[][], spots: readonly Spot[], ownerAt: (point: Point) => number): number {
  const covers = (label: number, point: Point): boolean =>
    regions[label].some((polygon) => sideOfPolygon(polygon, point) >= 0);
  const carve = (spot: Spot, label: number): boolean => {
    for (const speck of specksAt(spot)) {
      const owner = ownerAt(speck[1]);
      const host = owner === label ? undefined : regions[owner].find((polygon) => holds(polygon, speck));
      if (!host) continue;
      host.push(speck.toReversed());
      regions[label].push([speck]);
      return true;
    }
    return false;
  };
  // A pole, and a point on the antimeridian, have several coordinates, so they lie on an edge whichever is right.
  const inland = spots.filter(({ point: [lon, lat] }) => Math.abs(lon) < 180 && Math.abs(lat) < 90);
  const failed = inland.map((spot) => spot.labels.filter((label) => !covers(label, spot.point) && !carve(spot, label)));
  return failed.filter((labels) => labels.length > 0).length;
}

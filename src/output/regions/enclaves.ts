// Under a load limit, a few rows go to another cluster than the one whose cell they lie in. Each such position gets
// a speck of its own cluster's region, cut out of that cell, so that a spatial join still gives every label.
import type { Point } from '../../borders/vector.js';
import type { Spot } from './close-rows.js';
import { crosses, type Polygon, type Ring, sideOfPolygon } from './rings.js';

/** The lengths that are tried for a speck, in degrees: a centimetre, then less. */
const LENGTHS = [1e-7, 1e-9];

function wedge([x, y]: Point, angle: number, spread: number, length: number): Ring {
  const toward = (turn: number, by: number): Point => [x + by * Math.cos(turn), y + by * Math.sin(turn)];
  const tip: Point = [x, y];
  return [tip, toward(angle - spread, length), toward(angle + spread, length), tip];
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
  const carve = ({ point, labels }: Spot, label: number): boolean => {
    const directions = 4 * labels.length + 4;
    // The speck only touches the position, since rows of the cell round it may lie there too.
    for (const length of LENGTHS) {
      for (let direction = 0; direction < directions; direction++) {
        const speck = wedge(point, (2 * Math.PI * (direction + 0.3)) / directions, 2 / directions, length);
        const owner = ownerAt(speck[1]);
        const host = owner === label ? undefined : regions[owner].find((polygon) => holds(polygon, speck));
        if (!host) continue;
        host.push(speck.toReversed());
        regions[label].push([speck]);
        return true;
      }
    }
    return false;
  };
  // A pole, and a point on the antimeridian, have several coordinates, so they lie on an edge whichever is right.
  const inland = spots.filter(({ point: [lon, lat] }) => Math.abs(lon) < 180 && Math.abs(lat) < 90);
  const failed = inland.map((spot) => spot.labels.filter((label) => !covers(label, spot.point) && !carve(spot, label)));
  return failed.filter((labels) => labels.length > 0).length;
}

// Esri's formats list the rings of all a feature's polygons together: a clockwise ring is an outer one.

/** x and y in turn. */
type Ring = ArrayLike<number>;

interface Measured {
  index: number;
  ring: Ring;
  /** Twice the area; above zero for a clockwise ring. */
  area: number;
  box: [west: number, south: number, east: number, north: number];
}

function crossesAntimeridian(ring: Ring): boolean {
  let crosses = false;
  for (let at = 0; at < ring.length; at += 2) {
    if (!(Math.abs(ring[at]) <= 180.001 && Math.abs(ring[at + 1]) <= 90.001)) return false;
    crosses ||= at > 0 && Math.abs(Math.abs(ring[at] - ring[at - 2]) - 270) < 89.999;
  }
  return crosses;
}

function measure(ring: Ring, index: number): Measured {
  let [area, west, south, east, north] = [0, ring[0], ring[1], ring[0], ring[1]];
  for (let at = 2; at < ring.length; at += 2) {
    area += (ring[at] - ring[at - 2]) * (ring[at + 1] + ring[at - 1] - 2 * ring[1]);
    west = Math.min(west, ring[at]);
    east = Math.max(east, ring[at]);
    south = Math.min(south, ring[at + 1]);
    north = Math.max(north, ring[at + 1]);
  }
  return { index, ring, area, box: [west, south, east, north] };
}

function holdsPoint(ring: Ring, x: number, y: number): boolean {
  let inside = false;
  for (let at = 2; at < ring.length; at += 2) {
    const from = ring[at - 1];
    const to = ring[at + 1];
    if (from > y !== to > y && x < ring[at - 2] + ((ring[at] - ring[at - 2]) * (y - from)) / (to - from))
      inside = !inside;
  }
  return inside;
}

/** A hole may touch its shell at a vertex, so the middles of its first edges are tried. */
function holds(shell: Measured, { ring, box, area }: Measured): boolean {
  const [west, south, east, north] = shell.box;
  if (box[0] < west || box[1] < south || box[2] > east || box[3] > north) return false;
  if (Math.abs(area) >= Math.abs(shell.area)) return false;
  return [0, 2, 4].some((at) =>
    holdsPoint(shell.ring, (ring[at] + ring[at + 2]) / 2, (ring[at + 1] + ring[at + 3]) / 2),
  );
}

/** The rings of each polygon by index, outer ring first. A ring of either direction that lies in no other is outer. */
export function groupRings(rings: Ring[]): number[][] {
  if (rings.length === 1) return [[0]];
  const eastward = (ring: Ring): Ring =>
    Array.from(ring, (value, at) => (at % 2 === 0 && value < 0 ? value + 360 : value));
  const all = (rings.some(crossesAntimeridian) ? rings.map(eastward) : rings).map(measure);
  // The largest ring cannot be a hole, which tells when a writer has wound them all the other way.
  const way = Math.sign(all.reduce((most, { area }) => (Math.abs(area) > Math.abs(most) ? area : most), 0));
  const shells = all.filter(({ area }) => way * area > 0).sort((a, b) => way * (a.area - b.area));
  const polygons = new Map(shells.map(({ index }) => [index, [index]]));
  for (const hole of all.filter(({ area }) => !(way * area > 0))) {
    const shell = shells.find((candidate) => holds(candidate, hole));
    if (shell) polygons.get(shell.index)?.push(hole.index);
    else polygons.set(hole.index, [hole.index]);
  }
  return [...polygons.values()].sort((a, b) => a[0] - b[0]);
}

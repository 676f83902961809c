// The world's towns (GeoNames) and US ZIP codes, as bin/setup/places.js packs them.
import { openSync, readSync } from 'node:fs';
import { DataError } from '../errors.js';
import { packagePath } from '../package-path.js';
import { EARTH_RADIUS_KM } from './sphere.js';

export interface Town {
  name: string;
  /** The country, or in the US the state and ZIP. */
  region: string;
  lat: number;
  lon: number;
  /** 0 for a place known only by its ZIP. */
  population: number;
}

interface Gazetteer {
  count: number;
  xyz: Float32Array;
  populations: Uint32Array;
  /** The largest population in each block of places. */
  blockPopulations: Uint32Array;
  linesOf(block: number): string[];
}

const FORMAT = 3;
const BLOCK_BITS = 4;
const DEGREES = 180 / Math.PI;

let loaded: Gazetteer | undefined;

function readAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  if (readSync(file, bytes, 0, length, position) < length) throw new RangeError('The gazetteer is cut short.');
  return bytes;
}

/** The names are half of the file and a run needs few, so it stays open and they are read as they are wanted. */
function read(): Gazetteer {
  const path = packagePath('dist', 'data', 'places.bin');
  try {
    const file = openSync(path, 'r');
    const [format, count] = new Uint32Array(readAt(file, 0, 8).buffer);
    if (format !== FORMAT) throw new RangeError('another format');
    const blocks = Math.ceil(count / 2 ** BLOCK_BITS);
    const { buffer } = readAt(file, 8, 16 * count + 8 * blocks + 4);
    const offsets = new Uint32Array(buffer, 16 * count + 4 * blocks);
    return {
      count,
      xyz: new Float32Array(buffer, 0, 3 * count),
      populations: new Uint32Array(buffer, 12 * count, count),
      blockPopulations: new Uint32Array(buffer, 16 * count, blocks),
      linesOf: (block) =>
        readAt(file, 8 + buffer.byteLength + offsets[block], offsets[block + 1] - offsets[block])
          .toString()
          .split('\n'),
    };
  } catch (cause) {
    throw new DataError(`The gazetteer ${path} cannot be read. Install geocluster again, or run npm run build.`, {
      cause,
    });
  }
}

function gazetteer(): Gazetteer {
  loaded ??= read();
  return loaded;
}

function positionAt(xyz: Float32Array, index: number): [lat: number, lon: number] {
  const [x, y, z] = [xyz[3 * index], xyz[3 * index + 1], xyz[3 * index + 2]];
  return [Math.atan2(z, Math.sqrt(x * x + y * y)) * DEGREES, Math.atan2(y, x) * DEGREES];
}

function townAt({ xyz, populations, linesOf }: Gazetteer, index: number): Town {
  const [name, region] = linesOf(index >> BLOCK_BITS)[index % 2 ** BLOCK_BITS].split('\t');
  const [lat, lon] = positionAt(xyz, index);
  return { name, region, lat, lon, population: populations[index] };
}

/** What a town costs: more with its squared straight distance, in Earth radii, and no more with its population. */
type Cost = (squared: number, population: number) => number;

/** Searches the k-d tree. `mostPeople` bounds the populations of a range of places. */
function cheapestTown(lat: number, lon: number, cost: Cost, mostPeople: (start: number, end: number) => number): Town {
  const { xyz, populations, count } = gazetteer();
  const flat = Math.cos(lat / DEGREES);
  const point = [flat * Math.cos(lon / DEGREES), flat * Math.sin(lon / DEGREES), Math.sin(lat / DEGREES)];
  // How far the point lies outside the branch in hand, per axis: far out at sea, one plane alone prunes little.
  const outside = [0, 0, 0];
  let [best, least] = [0, Number.POSITIVE_INFINITY];

  function search(start: number, end: number, axis: number, bound: number): void {
    if (start >= end) return;
    const middle = start + ((end - start) >> 1);
    const x = point[0] - xyz[3 * middle];
    const y = point[1] - xyz[3 * middle + 1];
    const z = point[2] - xyz[3 * middle + 2];
    const own = cost(x * x + y * y + z * z, populations[middle]);
    if (own < least) {
      least = own;
      best = middle;
    }
    const gap = axis === 0 ? x : axis === 1 ? y : z;
    const next = (axis + 1) % 3;
    search(gap < 0 ? start : middle + 1, gap < 0 ? middle : end, next, bound);
    const before = outside[axis];
    const beyond = bound - before * before + gap * gap;
    const from = gap < 0 ? middle + 1 : start;
    const to = gap < 0 ? end : middle;
    if (cost(beyond, mostPeople(from, to)) >= least) return;
    outside[axis] = gap;
    search(from, to, next, beyond);
    outside[axis] = before;
  }

  search(0, count, 0, 0);
  return townAt(gazetteer(), best);
}

export const nearestTown = (lat: number, lon: number): Town =>
  cheapestTown(
    lat,
    lon,
    (squared) => squared,
    () => 0,
  );

/** Beyond about this many people, more do not make a town better known. */
const KNOWN_TO_ALL = 3e6;

/**
 * The town that best stands for an area of about this radius: the one with the most people, discounted by distance.
 * Half the radius away it needs 4 times the people, at the radius 37 times, and at twice the radius 2,000.
 */
export function bestKnownTown(lat: number, lon: number, radiusKm: number): Town {
  const blocks = gazetteer().blockPopulations;
  const scale = (EARTH_RADIUS_KM / radiusKm) ** 2;
  const cost: Cost = (squared, population) => {
    const far = squared * scale;
    const discount = 1 + 6 * far;
    return discount * Math.sqrt(discount) * (1 + far * far) * (1 / population + 1 / KNOWN_TO_ALL);
  };
  return cheapestTown(lat, lon, cost, (start, end) => {
    if (end - start > 4096) return Number.POSITIVE_INFINITY;
    let most = 0;
    for (let block = start >> BLOCK_BITS; block << BLOCK_BITS < end; block++) most = Math.max(most, blocks[block]);
    return most;
  });
}

/** The most populous towns in a box, largest first. West above east crosses the antimeridian. */
export function largestTowns([west, south, east, north]: readonly number[], limit: number): Town[] {
  const { xyz, populations, count } = gazetteer();
  const span = east >= west ? east - west : east - west + 360;
  const inside: number[] = [];
  for (let index = 0; index < count; index++) {
    if (populations[index] === 0) continue;
    const [lat, lon] = positionAt(xyz, index);
    if (lat >= south && lat <= north && (((lon - west) % 360) + 360) % 360 <= span) inside.push(index);
  }
  inside.sort((a, b) => populations[b] - populations[a]);
  return inside.slice(0, limit).map((index) => townAt(gazetteer(), index));
}

// The world's towns (GeoNames) and US ZIP codes, as bin/setup/places.js packs them.
import { readFileSync } from 'node:fs';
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
  offsets: Uint32Array;
  texts: Buffer;
}

const FORMAT = 2;
const LINES_PER_OFFSET = 16;
const DEGREES = 180 / Math.PI;

let loaded: Gazetteer | undefined;

function read(): Gazetteer {
  const path = packagePath('dist', 'data', 'places.bin');
  try {
    const bytes = readFileSync(path);
    if (bytes.readUint32LE(0) !== FORMAT) throw new RangeError('another format');
    const count = bytes.readUint32LE(4);
    const offsetCount = Math.ceil(count / LINES_PER_OFFSET);
    return {
      count,
      xyz: new Float32Array(bytes.buffer, bytes.byteOffset + 8, 3 * count),
      populations: new Uint32Array(bytes.buffer, bytes.byteOffset + 8 + 12 * count, count),
      offsets: new Uint32Array(bytes.buffer, bytes.byteOffset + 8 + 16 * count, offsetCount),
      texts: bytes.subarray(8 + 16 * count + 4 * offsetCount),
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

function townAt({ xyz, populations, offsets, texts }: Gazetteer, index: number): Town {
  const block = Math.floor(index / LINES_PER_OFFSET);
  const lines = texts.toString('utf8', offsets[block], offsets[block + 1]).split('\n');
  const [name, region] = lines[index % LINES_PER_OFFSET].split('\t');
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

const BLOCK_BITS = 4;
let blockPopulations: Uint32Array | undefined;

function largestInBlocks({ populations, count }: Gazetteer): Uint32Array {
  const largest = new Uint32Array((count >> BLOCK_BITS) + 1);
  for (let at = 0; at < count; at++) {
    if (populations[at] > largest[at >> BLOCK_BITS]) largest[at >> BLOCK_BITS] = populations[at];
  }
  return largest;
}

/** Beyond about this many people, more do not make a town better known. */
const KNOWN_TO_ALL = 3e6;

/**
 * The town that best stands for an area of about this radius: the one with the most people, discounted by distance.
 * Half the radius away it needs 4 times the people, at the radius 37 times, and at twice the radius 2,000.
 */
export function bestKnownTown(lat: number, lon: number, radiusKm: number): Town {
  blockPopulations ??= largestInBlocks(gazetteer());
  const blocks = blockPopulations;
  const scale = (EARTH_RADIUS_KM / radiusKm) ** 2;
  const cost: Cost = (squared, population) => {
    const far = squared * scale;
    const discount = 1 + 6 * far;
    return discount * Math.sqrt(discount) * (1 + far * far) * (1 / population + 1 / KNOWN_TO_ALL);
  };
  return cheapestTown(lat, lon, cost, (start, end) => {
    if (end - start > 4096) return Number.POSITIVE_INFINITY;
    let most = 0;
    for (let block = start >> BLOCK_BITS; block <= end >> BLOCK_BITS; block++) most = Math.max(most, blocks[block]);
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

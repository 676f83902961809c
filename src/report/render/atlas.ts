// Cuts the outlines and towns down to what one report needs: fine near the rows, coarse over the rest of the globe.
import { readFileSync } from 'node:fs';
import { RADIANS } from '../../borders/vector.js';
import { packagePath } from '../../package-path.js';
import { largestTowns, type Town } from '../../places/gazetteer.js';
import { thinned } from '../draw/outlines.js';
import { type Basemap, LAYERS, type Lens, type Outlines, type Point } from '../report.js';

interface Circle {
  center: Point;
  radius: number;
}

const MOST_POINTS = 170_000;
/** The smallest feature kept far from the rows, in degrees: about a pixel of the globe. */
const FAR_DETAIL = 0.12;
const MOST_TOWNS = 3000;

/** Undoes `asPlanes` of bin/setup/outlines.js. */
function wordsOf(planes: Uint8Array): Int32Array {
  const count = planes.length / 4;
  const words = new Int32Array(count);
  for (let at = 0; at < count; at++) {
    const code =
      planes[at] | (planes[count + at] << 8) | (planes[2 * count + at] << 16) | (planes[3 * count + at] << 24);
    words[at] = ((code >>> 1) ^ -(code & 1)) + (at < 3 ? 0 : words[at - 3]);
  }
  return words;
}

/** The file holds the layers in order, each after its length, in 32-bit words. */
function readOutlines(): Outlines {
  let words = wordsOf(readFileSync(packagePath('dist', 'report', 'outlines.bin')));
  const layers = LAYERS.map((name) => {
    const layer = words.subarray(1, 1 + words[0]);
    words = words.subarray(1 + words[0]);
    return [name, layer];
  });
  return Object.fromEntries(layers);
}

function outlinesAround({ center, radius }: Circle): Outlines {
  const outlines = readOutlines();
  for (let fine = Math.min(radius, 90) / 4000; ; fine = Math.max(0.002, 1.4 * fine)) {
    const focus = { center, radius: 1.6 * radius, fine, coarse: FAR_DETAIL };
    for (const name of LAYERS) outlines[name] = thinned(outlines[name], focus);
    if (LAYERS.reduce((sum, name) => sum + outlines[name].length / 3, 0) <= MOST_POINTS) return outlines;
  }
}

/** The largest town of each square of `side` degrees, so that empty regions keep their landmarks. */
function spreadOut(towns: Town[], side: number): Town[] {
  const squares = new Set<number>();
  return towns.filter(({ lat, lon }) => {
    const square = Math.floor(lat / side) * 1e7 + Math.floor(lon / side);
    return !squares.has(square) && squares.add(square);
  });
}

function townsAround({ center: [lon, lat], radius }: Circle): Basemap['towns'] {
  const reach = 2 * radius;
  const half = Math.abs(lat) + reach >= 90 ? 180 : Math.min(180, reach / Math.cos(lat * RADIANS));
  const box = [lon - half, lat - reach, lon + half, lat + reach];
  const world = largestTowns([-180, -90, 180, 90], 2 * MOST_TOWNS);
  const near = radius >= 90 ? world : largestTowns(box, 8 * MOST_TOWNS);
  const towns = [...spreadOut(world, 3), ...spreadOut(near, Math.min(1, radius / 40)).slice(0, MOST_TOWNS)];
  return [...new Map(towns.map((town) => [`${town.lat} ${town.lon}`, town])).values()]
    .sort((a, b) => b.population - a.population)
    .map(({ name, lat, lon }) => [name, Number(lon.toFixed(4)), Number(lat.toFixed(4))]);
}

export function basemapOf(lens: Lens, circle: Circle): Basemap {
  return { lens, outlines: outlinesAround(circle), towns: townsAround(circle) };
}

// Inputs that are hard on polygons, and the regions and labels that each gives.
import { readFileSync } from 'node:fs';
import { geoDistance } from 'd3-geo';
import { kmeans } from '../../../src/index.js';
import { writeRegions } from '../../../src/output/regions/write.js';
import { EARTH_RADIUS_KM } from '../../../src/places/sphere.js';
import { scatter } from '../../report/views.js';
import { seededRandom } from '../../support/random.js';

const lattice = (columns, rows, [west, south], step) =>
  Array.from({ length: columns * rows }, (_, at) => [
    west + step * (at % columns),
    south + step * Math.floor(at / columns),
  ]);

const EDGES = [-180, 0, 180].flatMap((lon) => [-90, 0, 90].map((lat) => [lon, lat]));

/** Each gives `count` points or thereabouts, as longitude and latitude. */
export const PLACES = {
  'a country': (count, seed) => scatter(count, [-5, 42, 8, 51], seed),
  'a street': (count, seed) => scatter(count, [13.4, 52.52, 13.401, 52.5201], seed),
  'the antimeridian': (count, seed) => scatter(count, [165, -30, 200, 10], seed),
  'the north pole': (count, seed) => [[0, 90], ...scatter(count, [-180, 75, 180, 90], seed)],
  'the south pole': (count, seed) => scatter(count, [-180, -90, 180, -89], seed),
  'the world': (count, seed) => [...EDGES, ...scatter(count, [-180, -90, 180, 90], seed)],
  'a lattice': (count) => lattice(20, Math.ceil(count / 20), [-10, -5], 0.5),
  'the equator': (count, seed) => scatter(count, [-180, 0, 180, 0], seed),
  'a meridian': (count, seed) => scatter(count, [20, -60, 20, 60], seed),
};

const read = (path, points, labels) => ({ path, points, labels, features: JSON.parse(readFileSync(path)).features });

/** A real fit. */
export async function fitted(path, points, options) {
  const input = { lon: points.map(([lon]) => lon), lat: points.map(([, lat]) => lat) };
  const { labels } = await kmeans(input, { ...options, regions: path, labels: true });
  return read(path, points, [...labels]);
}

/**
 * Centres at the first `k` points, with random prices of about `pull` times their spacing, and labels from a plain
 * loop. Every `strayEvery`th row goes to its second choice, as the exact settling of load limits may send it.
 */
export async function priced(path, points, { k, distance = 'great-circle', power, pull = 0.4, radii, strayEvery }) {
  const flat = distance === 'euclidean';
  const apart = (a, b) => (flat ? Math.hypot(a[0] - b[0], a[1] - b[1]) : EARTH_RADIUS_KM * geoDistance(a, b));
  const straight = (arc) => (flat ? arc : 2 * EARTH_RADIUS_KM * Math.sin(arc / EARTH_RADIUS_KM / 2));
  const centers = points.slice(-k);
  const spacing = points.reduce((sum, at) => sum + Math.min(...centers.map((to) => apart(at, to))), 0) / points.length;
  const random = seededRandom(k);
  const within = radii && radii * spacing;
  const clusters = centers.map(([lon, lat], id) => ({
    id,
    center: [lat, lon],
    border: { price: random() * pull * (2 * spacing) ** power, power, within },
  }));
  const labels = points.map((point, row) => {
    const ranked = clusters
      .map(({ id, border }) => {
        const away = apart(point, centers[id]);
        return { id, beyond: away > within, score: border.price + (power === 1 ? away : straight(away) ** 2) };
      })
      .sort((a, b) => a.beyond - b.beyond || a.score - b.score);
    return ranked[row % strayEvery === 0 ? 1 : 0].id;
  });
  const values = [1, 0].map((axis) => Float64Array.from(points, (point) => point[axis]));
  const result = { kind: 'kmeans', distance, columns: ['lat', 'lon'], input: { kind: 'position' }, clusters };
  const space = { distance, grid: async () => ({ values, side: 0, length: points.length }) };
  const rows = [{ values, clusters: Int32Array.from(labels) }];
  await writeRegions(path, { result, shape: 'cell', space, rows, inputs: [] }, { warn() {}, progress() {} });
  return read(path, points, labels);
}

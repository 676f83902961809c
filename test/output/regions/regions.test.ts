import { existsSync, readFileSync } from 'node:fs';
import { polygonArea, polygonContains } from 'd3-polygon';
import { expect, test } from 'vitest';
import { kmeans, predict, sweep } from '../../../src/index.js';
import { blobs, CITIES, csv, positions } from '../../support/blobs.js';
import { scratch } from '../../support/scratch.js';
import { fitted, PLACES, priced } from './cases.js';

const { path, write } = scratch();
const regions = path('regions.geojson');
const featuresIn = (file) => JSON.parse(readFileSync(file)).features;

const polygonsOf = ({ geometry }) => (geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates);
const holds = (feature, point) =>
  feature.geometry !== null &&
  polygonsOf(feature).some(
    ([shell, ...holes]) => polygonContains(shell, point) && !holes.some((hole) => polygonContains(hole, point)),
  );
const inland = ([lon, lat]) => Math.abs(lon) < 180 && Math.abs(lat) < 90;

function expectOwnRegionAlone({ features, points, labels }) {
  const found = points.map((point) => features.flatMap((feature, id) => (holds(feature, point) ? id : [])));
  const checked = (values) => values.filter((_, row) => inland(points[row]));
  expect(checked(found)).toEqual(checked(labels.map((label) => [label])));
}

test.each(Object.keys(PLACES))('in %s, each row lies in its own cell and in no other', async (place) => {
  expectOwnRegionAlone(await fitted(regions, PLACES[place](200, 1), { k: 5 }));
});

test.each(['the antimeridian', 'the north pole', 'a street'])('in %s, each row lies in its hull', async (place) => {
  const { features, points, labels } = await fitted(regions, PLACES[place](200, 1), { k: 3, regionShape: 'hull' });
  expect(points.filter((point, row) => inland(point) && !holds(features[labels[row]], point))).toEqual([]);
});

test.each([
  ['prices on squared distances', 'the antimeridian', { power: 2 }],
  ['prices on distances', 'a country', { power: 1 }],
  ['a largest radius', 'a country', { power: 2, radii: 2 }],
  ['a largest radius in plain degrees', 'a lattice', { power: 2, radii: 2, distance: 'euclidean' }],
])('cells follow %s', async (_, place, options) => {
  expectOwnRegionAlone(await priced(regions, PLACES[place](600, 2), { k: 12, ...options }));
});

test('a row that load limits moved lies in a speck of its own region', async () => {
  expectOwnRegionAlone(await priced(regions, PLACES['a country'](200, 3), { k: 4, power: 2, strayEvery: 50 }));
});

test('rows on a border, and on the corner of four cells, lie in their own cell alone', async () => {
  const init = write('square.csv', 'lat,lon\n1,1\n-1,1\n1,-1\n-1,-1\n');
  const points = [-1, 0, 1].flatMap((lon) => [-1, 0, 1].map((lat) => [lon, lat]));
  for (const distance of ['great-circle', 'euclidean']) {
    expectOwnRegionAlone(await fitted(regions, points, { init, maxIter: 0, distance }));
  }
});

test('the cells of the world cover it once, wound counterclockwise and cut at the antimeridian', async () => {
  const { features } = await fitted(regions, PLACES['the world'](300, 2), { k: 7 });
  const rings = features.flatMap(polygonsOf).flat();
  // d3 has y pointing down.
  expect(-rings.reduce((sum, ring) => sum + polygonArea(ring), 0)).toBeCloseTo(360 * 180, 6);
  for (const ring of rings) {
    expect(ring.at(-1)).toEqual(ring[0]);
    expect(ring.filter(([lon], at) => at > 0 && Math.abs(lon - ring[at - 1][0]) > 180)).toEqual([]);
  }
});

test('even one row has a hull with an area', async () => {
  const { features } = await fitted(regions, [[10, 50]], { k: 1, regionShape: 'hull' });
  expect(holds(features[0], [10, 50])).toBe(true);
  expect(holds(features[0], [10.0001, 50])).toBe(false);
});

test('each group has its own regions, with the fields of the centres file', async () => {
  const rows = blobs(CITIES, 20, 1).map((row, at) => [...row, 2000 + (at % 2)]);
  const centers = path('centers.csv');
  await kmeans(write('years.csv', csv('lat,lon,year', rows)), { k: 3, by: 'year', regions, centers });
  const properties = featuresIn(regions).map((feature) => feature.properties);
  expect(properties.map(({ group, cluster }) => `${group} ${cluster}`).join()).toBe(
    '2000 0,2000 1,2000 2,2001 0,2001 1,2001 2',
  );
  const [header] = readFileSync(centers, 'utf8').split('\n');
  expect(Object.keys(properties[3])).toEqual([...header.split(','), 'landmark']);
});

test('sweep writes the suggested k, and predict has no hull for a cluster with no rows', async () => {
  const swept = await sweep(positions(blobs(CITIES, 20, 1)), { k: '2..5', regions });
  expect(featuresIn(regions)).toHaveLength(swept.suggested);
  await predict(swept, positions([CITIES[0]]), { regions, regionShape: 'hull' });
  expect(featuresIn(regions).filter(({ geometry }) => geometry !== null)).toHaveLength(1);
});

test.each([
  [{ columns: 'lat,lon' }, /--regions needs a position/],
  [{ regions: undefined, regionShape: 'hull' }, /--region-shape needs --regions/],
  [{ regions: path('refused.shp') }, /--regions.*\.geojson/],
  [{ engine: 'spark', regionShape: 'hull' }, /hull needs the local engine/],
])('%j is refused before the input is opened', async (options, message) => {
  const refused = path('refused.geojson');
  await expect(kmeans(path('absent.csv'), { k: 2, regions: refused, ...options })).rejects.toThrow(message);
  expect(existsSync(refused)).toBe(false);
});

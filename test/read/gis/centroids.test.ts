import { expect, test } from 'vitest';
import { parsePoint } from '../../../src/read/values/point.js';
import { readInput } from '../../support/dataset.js';
import { mutations } from '../../support/formats.js';
import { expectNear, gisFile, gisPath } from '../../support/gis.js';
import { seededRandom } from '../../support/random.js';
import { scratch } from '../../support/scratch.js';

const { write } = scratch();
/** As GEOS has them. */
const { points: CENTROIDS } = await readInput(gisPath('shapes.csv'), { lat: 'cy', lon: 'cx' });

test.each([
  ['shapes.csv', { point: 'wkt' }, 0, 6],
  ['shapes.fgb', {}, 0, 6],
  ['shapes.geojson', {}, 0, 6],
  ['shapes.kml', {}, 0, 6],
  ['shapes.parquet', {}, 0, 6],
  ['layers.gpkg', { layer: 'shapes' }, 0, 6],
  ['polygons-native.parquet', {}, 0, 3],
  ['polygons-native.arrow', {}, 0, 3],
  ['shapes/polygons.shp', {}, 0, 3],
  ['shapes/lines.shp', {}, 3, 5],
  ['shapes/multipoints.shp', {}, 5, 6],
])('%s gives centroids, with a notice', async (name, options, from, to) => {
  const { points, notices } = await readInput(gisPath(name), options);
  expectNear(points, CENTROIDS.slice(from, to), 1e-6);
  expect(notices).toMatch(new RegExp(`${to - from} rows? holds? a line.*centroid`));
});

test('one long polygon after many points is noticed', async () => {
  const ring = Array.from(
    { length: 401 },
    (_, at) => `${5 + Math.cos((at * Math.PI) / 200)} ${7 + Math.sin((at * Math.PI) / 200)}`,
  );
  const { points, notices } = await readInput(
    write('late.csv', `wkt\n${'POINT (1 2)\n'.repeat(300)}"POLYGON ((${ring}))"\n`),
  );
  expectNear(points.slice(300), [[7, 5]], 1e-6);
  expect(notices).toContain('1 row holds a line');
});

test("Esri's rings are holes by their direction", async () => {
  const square = (from, to) => [
    [from, from],
    [from, to],
    [to, to],
    [to, from],
    [from, from],
  ];
  const geometry = { rings: [square(1, 2).toReversed(), square(0, 4)] };
  const { points } = await readInput(write('esri.json', JSON.stringify({ features: [{ attributes: {}, geometry }] })));
  expectNear(points, CENTROIDS.slice(0, 1), 1e-6);
});

test.each([
  ['POLYGON ((178 0, -176 0, -176 2, 178 2, 178 0))', [1, -179]],
  ['MULTIPOLYGON (((178 0, 180 0, 180 2, 178 2, 178 0)), ((-180 0, -176 0, -176 2, -180 2, -180 0)))', [1, -179]],
  ['LINESTRING (179 5, -177 5)', [5, -179]],
  ['MULTIPOINT (179 5, -177 7)', [6, -179]],
  ['POLYGON ((0 80, 90 80, 180 80, -90 80, 0 80))', [90, 0]],
  ['POLYGON ((-180 -90, 180 -90, 180 90, -180 90, -180 -90))', [0, 0]],
  ['POLYGON ((-170 0, 0 0, 170 0, 170 2, 0 2, -170 2, -170 0))', [1, 0]],
  ['POLYGON ((0 0, 2 0, 4 0, 0 0))', [0, 2]],
  ['GEOMETRYCOLLECTION (POINT (50 50), POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0)))', [1, 1]],
  ['CURVEPOLYGON (CIRCULARSTRING (0 1, 2 1, 0 1))', [1, 1]],
  ['LINESTRING ZM (0 0 1 2, 2 4 3 4)', [2, 1]],
  ['{"type": "LineString", "coordinates": [[0, 0], [2, 4]]}', [2, 1]],
])('%s stands at %j', (text, expected) => expectNear([parsePoint(text)], [expected], 0.01));

test('turning the globe turns a centroid with it', () => {
  const random = seededRandom(3);
  const wrapped = (lon) => ((lon + 540) % 360) - 180;
  for (let trial = 0; trial < 200; trial++) {
    const corners = [0, 1, 2].map(() => [40 * random(), 120 * random() - 60]);
    const centroid = (turn) =>
      parsePoint(`POLYGON ((${[...corners, corners[0]].map(([x, y]) => `${wrapped(x + turn)} ${y}`)}))`);
    const [[lat, lon], turn] = [centroid(0), 130 + 60 * random()];
    expectNear([centroid(turn)], [[lat, lon + turn]], 0.01);
  }
});

test('damaged WKT and WKB give a position or none', () => {
  const wkt = /"(MULTIPOLYGON.*)"/.exec(String(gisFile('shapes.csv')))[1];
  const wkb = Buffer.from(`010500000001000000010200000002000000${'000000000000f03f'.repeat(3)}0000000000000840`, 'hex');
  expect(parsePoint(wkb.toString('hex'))).toEqual([2, 1]);
  for (const [bytes, encoding] of [
    [Buffer.from(wkt), 'latin1'],
    [wkb, 'hex'],
  ]) {
    for (const changed of mutations(bytes, 500, 4)) {
      expect(parsePoint(Buffer.from(changed).toString(encoding)) ?? []).not.toContain(Number.NaN);
    }
  }
});

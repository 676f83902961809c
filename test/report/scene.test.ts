import { geoDistance } from 'd3-geo';
import { expect, test } from 'vitest';
import { EARTH_RADIUS_KM } from '../../src/places/sphere.js';
import { clusterScene } from '../../src/report/draw/scene.js';
import { keyOf, traitsText } from '../../src/report/draw/wording.js';
import { cellsAt, viewAt } from './views.js';

const CENTERS = [
  [179, 60],
  [-170, 60],
];
const report = { cells: [] };

test('fixed centres are squares, sites go by their names, and only unused ones get a diamond', () => {
  const view = viewAt(CENTERS);
  Object.assign(view.clusters[0], { fixed: true, site: { row: 1, name: 'Old depot' }, place: 'Anadyr, Russia' });
  Object.assign(view.clusters[1], { site: { row: 1 }, place: 'Nome, AK' });
  const sited = { ...report, candidates: { count: 2, shown: [CENTERS[1], [175, 65]] } };
  const { markers, unusedSites } = clusterScene(sited, view);
  expect(markers.map(({ shape, name }) => `${shape} ${name}`)).toEqual(['square Old depot', 'disc Nome']);
  expect(unusedSites).toEqual([[175, 65]]);
  expect(keyOf(sited, view)).toBe(
    'Squares are fixed centres. Discs are chosen sites. Small diamonds are the unused sites.',
  );
});

test('a circle keeps the largest radius from its centre, across the antimeridian', () => {
  const { circles } = clusterScene(report, viewAt(CENTERS, { limits: { maxRadius: 400 } }));
  expect(circles).toHaveLength(2);
  for (const [id, { line }] of circles.entries()) {
    for (const point of line) expect(EARTH_RADIUS_KM * geoDistance(point, CENTERS[id])).toBeCloseTo(400, 6);
  }
});

test('prices move the border and the colours with it', () => {
  const view = viewAt(
    [
      [0, 0],
      [10, 0],
    ],
    { distance: 'euclidean', cells: 0 },
  );
  for (const cluster of view.clusters) cluster.border = { price: 40 * cluster.id, power: 2 };
  const plane = {
    plane: { kind: 'scatter' },
    cells: [
      cellsAt([
        [6.9, 1],
        [7.1, -1],
      ]),
    ],
  };
  const { borders, density } = clusterScene(plane, view);
  expect([...density.owners]).toEqual([0, 1]);
  expect(new Set(borders.flatMap(({ lines }) => lines.flat().map(([x]) => x)))).toEqual(new Set([7]));
});

test('clusters that overlap have no borders, and go by what sets them apart', () => {
  const view = viewAt(CENTERS, { overlapping: true });
  Object.assign(view.clusters[0], { weight: 1, center: [60, 179, 9], categories: { ship: { tanker: 1 } } });
  Object.assign(view.clusters[1], { weight: 3, center: [60, -170, 1], categories: { ship: { ferry: 1 } } });
  const spread = { mean: [0, 0, 3], deviation: [1, 1, 2] };
  const mixed = { ...report, columns: ['lat', 'lon', 'speed'], categories: ['ship'], spread };
  expect(clusterScene(mixed, view).borders.flatMap(({ lines }) => lines)).toEqual([]);
  expect(view.clusters.map((cluster) => traitsText(mixed, cluster, view))).toEqual([
    'very high speed, ship tanker 100%',
    'low speed, ship ferry 100%',
  ]);
});

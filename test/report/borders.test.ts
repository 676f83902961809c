import { geoDistance } from 'd3-geo';
import { describe, expect, test } from 'vitest';
import { squaredGap, unitVector } from '../../src/borders/vector.js';
import { bordersOf } from '../../src/report/draw/borders.js';
import { ownersIn } from '../../src/report/draw/scene.js';
import { nearestSites } from '../../src/report/render/nearest.js';
import { cellsAt, scatter, viewAt, WORLD } from './views.js';

const chordView = (points) => {
  const view = viewAt(points, { distance: 'chord' });
  for (const cluster of view.clusters)
    cluster.xyz = unitVector(cluster.at).map((part) => part * (6371 - 90 * cluster.id));
  return view;
};

const CASES = {
  'great-circle': [(points) => viewAt(points), (point, { at }) => geoDistance(point, at)],
  chord: [
    chordView,
    (point, { xyz }) => Math.hypot(...unitVector(point).map((part, at) => part - xyz[at] / 6371.0088)),
  ],
  'stretched plane': [
    (points) => viewAt(points, { distance: 'euclidean', stretch: [1, 7] }),
    ([x, y], { at }) => Math.hypot(x - at[0], 7 * (y - at[1])),
  ],
};

describe.each(Object.entries(CASES))('%s', (name, [makeView, distance]) => {
  const view = makeView(scatter(30, WORLD));
  const report = { cells: [], plane: name === 'stretched plane' ? { kind: 'scatter' } : undefined };
  const ranked = (point) =>
    view.clusters.map((cluster) => ({ id: cluster.id, gap: distance(point, cluster) })).sort((a, b) => a.gap - b.gap);

  test('every point of a border is as near to both its centres as to any', () => {
    const borders = bordersOf(report, view);
    expect(borders.length).toBeGreaterThan(60);
    for (const { between, line } of borders) {
      for (const point of line) {
        const least = ranked(point)[0].gap;
        for (const id of between) expect(distance(point, view.clusters[id])).toBeCloseTo(least, 7);
      }
    }
  });

  test('clusters that meet have a border', () => {
    const pairs = new Set(bordersOf(report, view).map(({ between }) => `${between}`));
    const met = scatter(4000, WORLD, 2).flatMap((point) => {
      const [first, second, third] = ranked(point);
      const onBorder = second.gap < 1.01 * first.gap && third.gap > 1.2 * first.gap;
      return onBorder ? [`${[first.id, second.id].sort((a, b) => a - b)}`] : [];
    });
    expect(met.length).toBeGreaterThan(20);
    expect(met.filter((pair) => !pairs.has(pair))).toEqual([]);
  });

  test('a cell belongs to its nearest centre', () => {
    const points = scatter(3000, WORLD, 3).sort((a, b) => Math.round(a[1] / 5) - Math.round(b[1] / 5) || a[0] - b[0]);
    expect([...ownersIn({ ...report, cells: [cellsAt(points)] }, { ...view, cells: 0 })]).toEqual(
      points.map((point) => ranked(point)[0].id),
    );
  });
});

test('the border between the poles is the whole equator', () => {
  const poles = viewAt([
    [0, 90],
    [0, -90],
  ]);
  const [{ line }, ...others] = bordersOf({}, poles);
  expect(others).toEqual([]);
  expect(Math.max(...line.map(([, lat]) => Math.abs(lat)))).toBeLessThan(1e-9);
  expect(line.slice(1).reduce((sum, point, at) => sum + geoDistance(point, line[at]), 0)).toBeCloseTo(2 * Math.PI);
});

test('in plain degrees the antimeridian is a border too', () => {
  const view = viewAt(
    [
      [170, 0],
      [-170, 0],
    ],
    { distance: 'euclidean' },
  );
  const meridians = bordersOf({}, view).map(({ line }) => [...new Set(line.map(([lon]) => Math.abs(lon)))]);
  expect(meridians).toEqual([[180], [0]]);
});

test('borders between subclusters stop at their cluster’s edge', () => {
  const view = viewAt([
    [-10, 0],
    [10, 0],
  ]);
  view.clusters[1].subclusters = viewAt([
    [10, 5],
    [10, -5],
  ]).clusters;
  const lons = bordersOf({}, view, view.clusters[1]).flatMap(({ line }) =>
    line.map(([lon]) => Math.sin((lon * Math.PI) / 180)),
  );
  expect(Math.min(...lons)).toBeCloseTo(0, 9);
  expect(Math.max(...lons)).toBeCloseTo(1, 3);
});

test('the nearest sites are those that a full sort finds', () => {
  const sites = scatter(200, WORLD).map(unitVector);
  const sorted = sites.map((site) =>
    [...sites.keys()].sort((a, b) => squaredGap(site, sites[a]) - squaredGap(site, sites[b])),
  );
  expect(nearestSites(sites, 5)).toEqual(sorted.map((order) => order.slice(1, 6)));
});

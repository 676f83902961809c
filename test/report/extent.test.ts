import { expect, test } from 'vitest';
import { paintDensity } from '../../src/report/draw/density.js';
import { flatViewport, inside, overviewOf } from '../../src/report/draw/viewport.js';
import { extentOf } from '../../src/report/render/extent.js';
import { cellsAt, scatter, viewAt, WORLD } from './views.js';

function opened(points, centers = points.slice(0, 3)) {
  const findings = { cells: [cellsAt(points)], views: [viewAt(centers)] };
  const { bounds, lens } = extentOf(findings);
  const viewport = flatViewport({ ...findings, bounds, basemap: { lens } }, 800, 600);
  const pixels = points.map(viewport.project);
  const span = (axis) =>
    Math.max(...pixels.map((pixel) => pixel[axis])) - Math.min(...pixels.map((pixel) => pixel[axis]));
  const outside = pixels.filter((pixel) => !pixel || !inside(viewport.area, pixel)).length;
  return { lens, viewport, outside, cells: findings.cells[0], filled: Math.max(span(0) / 800, span(1) / 600) };
}

test.each([
  ['a city', [2.2, 48.8, 2.5, 48.9], 'azimuthal'],
  ['a state', [-75.5, 39, -74, 41.3], 'azimuthal'],
  ['a wide country', [-124, 25, -67, 49], 'conic'],
  ['a box over the antimeridian', [172, -22, 190, -12], 'azimuthal'],
  ['the Pacific', [110, -50, 290, 60], 'world'],
  ['the Arctic', [-180, 70, 180, 90], 'azimuthal'],
  ['the Antarctic', [-180, -90, 180, -62], 'azimuthal'],
  ['the world', WORLD, 'world'],
])('%s fills the map with no row outside', (_, box, kind) => {
  const { lens, outside, filled } = opened(scatter(2000, box));
  expect([lens.kind, outside]).toEqual([kind, 0]);
  expect(filled).toBeGreaterThan(0.8);
});

test('rows across the antimeridian stay side by side', () => {
  for (const box of [
    [172, -22, 190, -12],
    [110, -50, 290, 60],
  ]) {
    const { viewport } = opened(scatter(500, box));
    expect(viewport.project([-179.9, -15])[0] - viewport.project([179.9, -15])[0]).toSatisfy(
      (gap) => gap > 0 && gap < 10,
    );
  }
});

test('a stray row does not shrink a city, and is counted as out of view', () => {
  const { viewport, cells } = opened([...scatter(2000, [2.2, 48.8, 2.5, 48.9]), [0, 0]]);
  expect(viewport.scale[0]).toBeGreaterThan(2000);
  expect(paintDensity(viewport, { cells, owners: new Int32Array(2001), colors: ['red'] }, 1).hidden).toBe(1);
});

test('a far cluster is in view however small', () => {
  const far = [-21.9, 64.1];
  expect(opened([...scatter(5000, [2.2, 48.8, 2.5, 48.9]), far], [[2.3, 48.85], far]).outside).toBe(0);
});

test('when strays win centres of their own, a close-up comes with an overview of all centres', () => {
  const [state, strays] = [
    scatter(2000, [-75.5, 39, -74, 41.3]),
    [
      [-118, 34],
      [-99, 37],
    ],
  ];
  const findings = { cells: [cellsAt([...state, ...strays])], views: [viewAt([...state.slice(0, 3), ...strays])] };
  const { bounds, lens, overview } = extentOf(findings);
  const report = { ...findings, bounds, overview, basemap: { lens } };
  const [close, whole] = [report, overviewOf(report)].map((each) => flatViewport(each, 800, 600));
  expect(close.scale[0]).toBeGreaterThan(200);
  expect(state.every((point) => inside(close.area, close.project(point)))).toBe(true);
  expect(strays.every((point) => inside(whole.area, whole.project(point)))).toBe(true);
});

test.each([[[0, 0]], [[180, 0]], [[0, 90]], [[-180, -90]]])('a single position at %j gets a map round it', (point) => {
  const [x, y] = opened([point]).viewport.project(point);
  expect([Math.round(x), Math.round(y)]).toEqual([400, 300]);
});

import { expect, test } from 'vitest';
import { principalComponents } from '../../src/report/components.js';
import { paintDensity } from '../../src/report/draw/density.js';
import { flatViewport } from '../../src/report/draw/viewport.js';
import { fromPayload, toPayload } from '../../src/report/payload.js';
import { seededRandom } from '../support/random.js';
import { cellsAt, scatter, viewAt, WORLD } from './views.js';

const viewport = flatViewport(
  {
    plane: { kind: 'scatter' },
    views: [viewAt([])],
    bounds: [
      [0, -10],
      [10, 0],
    ],
  },
  400,
  400,
);

function paint(points, rows, owners, pitch?) {
  const cells = cellsAt(points, (_, at) => rows[at], pitch);
  const painted = paintDensity(viewport, { cells, owners: Int32Array.from(owners), colors: ['#c00', '#00c'] }, 1);
  const colorAt = (point) => {
    const [x, y] = viewport.project(point).map(Math.floor);
    return [...painted.pixels.rgba.subarray(4 * (y * 400 + x), 4 * (y * 400 + x + 1))];
  };
  return { ...painted, colorAt };
}

test('one row shows beside a billion, and more rows are darker', () => {
  const points = [
    [2, 2],
    [5, 5],
    [8, 8],
  ];
  const { colorAt, most } = paint(points, [1, 30_000, 1e9], [0, 0, 0]);
  const [lone, some, many] = points.map(colorAt);
  expect(lone[3]).toBe(255);
  expect(lone[0] + lone[1]).toBeGreaterThan(some[0] + some[1]);
  expect(some[0] + some[1]).toBeGreaterThan(many[0] + many[1]);
  expect(most).toBe(1e9);
  expect(colorAt([2, 8])[3]).toBe(0);
});

test('where clusters overlap the larger shows, unless the smaller is isolated', () => {
  const points = [
    [5, 5],
    [5, 5],
    [5, 5],
  ];
  const isBlue = ([red, , blue]) => blue > red;
  expect(isBlue(paint(points, [3, 10, 3], [0, 1, 0]).colorAt([5, 5]))).toBe(true);
  expect(isBlue(paint(points, [3, 10, 3], [0, -1, 0]).colorAt([5, 5]))).toBe(false);
});

test('evenly filled cells leave no gaps and no pattern', () => {
  const points = Array.from({ length: 10_000 }, (_, at) => [(at % 100) / 10, Math.floor(at / 100) / 10]);
  const { colorAt } = paint(
    points,
    points.map(() => 500),
    points.map(() => 0),
    0.1,
  );
  const colors = scatter(300, [1, 1, 9, 9]).map(colorAt);
  expect(new Set(colors.map((color) => color[3]))).toEqual(new Set([255]));
  expect(Math.max(...colors.map(([red]) => red)) - Math.min(...colors.map(([red]) => red))).toBeLessThan(10);
});

test('a page keeps every count, and every position to a sixteenth of a cell', () => {
  const cells = cellsAt(scatter(1000, WORLD), (_, at) => 1 + at ** 4, 1e-3);
  const [back] = fromPayload(toPayload({ cells: [cells] })).cells;
  expect(back.rows).toEqual(cells.rows);
  for (const axis of ['x', 'y']) {
    expect(Math.max(...back[axis].map((value, at) => Math.abs(value - cells[axis][at])))).toBeLessThan(1e-3 / 16);
  }
});

test('principal components find the directions that the data was stretched along', () => {
  const random = seededRandom(4);
  const directions = [
    [2, 2, 1],
    [2, -1, -2],
    [1, -2, 2],
  ];
  const scores = Array.from({ length: 20_000 }, () => [6, 3, 1].map((spread) => spread * (random() - 0.5)));
  const columns = [0, 1, 2].map((column) =>
    Float64Array.from(scores, (row) => row.reduce((sum, score, at) => sum + (score * directions[at][column]) / 3, 0)),
  );
  const { axes, shares } = principalComponents(columns);
  for (const [at, axis] of axes.entries()) {
    expect(Math.abs(axis.reduce((sum, part, column) => sum + (part * directions[at][column]) / 3, 0))).toBeCloseTo(
      1,
      3,
    );
  }
  expect(shares).toEqual([expect.closeTo(36 / 46, 2), expect.closeTo(9 / 46, 2)]);
});

test('data with no spread still gets two axes at right angles', () => {
  for (let width = 3; width < 40; width++) {
    const [first, second] = principalComponents(Array.from({ length: width }, () => new Float64Array(2))).axes;
    expect(first.reduce((sum, part, at) => sum + part * second[at], 0)).toBeCloseTo(0);
    expect(Math.hypot(...second)).toBeCloseTo(1);
  }
});

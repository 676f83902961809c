import { describe, expect, test, vi } from 'vitest';
import { loadNativeKernel } from '../../src/engine/native.js';
import { blobs } from '../support/blobs.js';
import { centersOf, fitRows, largestGap, sizesOf, startAt } from '../support/fitting.js';
import { seededRandom } from '../support/random.js';

function cloud(count, dims, seed) {
  const random = seededRandom(seed);
  const centers = Array.from({ length: 10 }, () => Array.from({ length: dims }, () => 60 * random() - 30));
  return blobs(centers, count / 10, 7, seed);
}

const SHAPES = [
  ['great-circle', cloud(40_000, 2, 1), { positions: true }],
  ['chord', cloud(40_000, 2, 2), { positions: true, distance: 'chord' }],
  ['plain degrees', cloud(40_000, 2, 3), { positions: true, distance: 'euclidean' }],
  ['one column', cloud(40_000, 1, 4), {}],
  ['seven scaled columns', cloud(40_000, 7, 5), { scale: 'standard' }],
];

const withoutRun = ({ run, ...result }) => result;
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function hasLevel(level) {
  vi.stubEnv('GEOCLUSTER_SIMD', level);
  try {
    return loadNativeKernel().simd === level;
  } catch {
    return false;
  } finally {
    vi.unstubAllEnvs();
  }
}

describe.each(SHAPES)('%s', (_, rows, options) => {
  test('every thread count and SIMD level gives the same bits', async () => {
    const expected = withoutRun(await fitRows(rows, { ...options, k: 9, threads: 1 }));
    expect(total(sizesOf(expected))).toBe(rows.length);
    for (const [at, level] of ['scalar', 'avx2', 'avx512', 'neon'].filter(hasLevel).entries()) {
      vi.stubEnv('GEOCLUSTER_SIMD', level);
      const result = await fitRows(rows, { ...options, k: 9, threads: 2 + 3 * at }).finally(() => vi.unstubAllEnvs());
      expect(result.run.simd).toBe(level);
      expect(withoutRun(result)).toEqual(expected);
    }
  });

  test('restarting from converged centres changes nothing', async () => {
    const first = await fitRows(rows, { ...options, k: 5, tol: 0, maxIter: 2000 });
    expect(first.converged).toBe(true);
    expect((await fitRows(rows, { ...options, init: first, tol: 0 })).clusters).toEqual(first.clusters);
  });

  test('cost falls from step to step', async () => {
    const costs = [];
    for (const maxIter of [0, 1, 2, 3, 6]) {
      costs.push((await fitRows(rows, { ...options, k: 8, init: 'random', tol: 0, maxIter })).sse);
    }
    expect(costs).toEqual([...new Set(costs)].sort((a, b) => b - a));
  });

  test('an integer weight equals repetition, a zero weight equals absence, and scale does not matter', async () => {
    const some = rows.slice(0, 3000);
    const weights = some.map((_, row) => row % 4);
    const start = await fitRows(some, { ...options, k: 6, maxIter: 0, init: 'random' });
    const settings = { ...options, init: start, tol: 0, maxIter: 12 };
    const repeated = await fitRows(
      some.flatMap((row, at) => Array(weights[at]).fill(row)),
      settings,
    );
    for (const factor of [1, 1e-30, 3e20]) {
      const weighted = await fitRows(some, { ...settings, weights: weights.map((weight) => weight * factor) });
      expect(largestGap(centersOf(weighted), centersOf(repeated))).toBeLessThan(1e-11);
      expect(weighted.sse / factor / repeated.sse).toBeCloseTo(1, 11);
    }
  });

  test('k = n gives the points themselves', async () => {
    const few = rows.slice(0, 150).map((row) => row.map((value) => Number(value.toFixed(6))));
    const result = await fitRows(few, { ...options, k: few.length });
    expect(centersOf(result).map(String).sort()).toEqual(few.map(String).sort());
    expect(result.sse).toBeLessThan(1e-18);
  });
});

test('steps equal plain Lloyd in f64, to 1e-12 of the range', async () => {
  const rows = cloud(20_000, 4, 8);
  let centers = rows.slice(0, 7);
  const result = await fitRows(rows, { init: startAt(centers), tol: 0, maxIter: 5 });
  const labelsFor = () =>
    rows.map((row) => {
      const distances = centers.map((center) => total(center.map((value, at) => (value - row[at]) ** 2)));
      return distances.indexOf(Math.min(...distances));
    });
  for (let step = 0; step < 5; step++) {
    const labels = labelsFor();
    centers = centers.map((center, id) => {
      const members = rows.filter((_, row) => labels[row] === id);
      return center.map((_, at) => total(members.map((row) => row[at])) / members.length);
    });
  }
  const labels = labelsFor();
  expect(largestGap(centersOf(result), centers)).toBeLessThan(1e-12 * 100);
  expect(sizesOf(result)).toEqual(centers.map((_, id) => labels.filter((label) => label === id).length));
  expect(result).toMatchObject({ iterations: 5, converged: false });
});

test('turning the globe turns the great-circle centres', async () => {
  const radians = Math.PI / 180;
  // This quarter turn carries the data over the north pole and across the antimeridian.
  const turned = ([lat, lon]) => {
    const [x, y] = [Math.cos(lon * radians), Math.sin(lon * radians)].map((part) => part * Math.cos(lat * radians));
    return [Math.asin(x) / radians, Math.atan2(y, -Math.sin(lat * radians)) / radians];
  };
  const rows = cloud(20_000, 2, 6);
  const fit = (points) =>
    fitRows(points, { positions: true, init: startAt(points.slice(0, 6), true), maxIter: 10, tol: 0 });
  const [plain, moved] = [await fit(rows), await fit(rows.map(turned))];
  expect(sizesOf(moved)).toEqual(sizesOf(plain));
  expect(largestGap(centersOf(moved), centersOf(plain).map(turned))).toBeLessThan(1e-9);
  expect(moved.sse / plain.sse).toBeCloseTo(1, 10);
});

test.each([2, 9])('a small far group at the end of %i sorted columns gets its own cluster', async (dims) => {
  const rows = [...cloud(100_000, dims, 7), ...blobs([Array(dims).fill(20_000)], 3, 1)];
  expect(sizesOf(await fitRows(rows, { k: 4 })).at(-1)).toBe(3);
});

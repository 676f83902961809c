// A position with columns, categories and the cosine distance, each against Lloyd's steps on features built by hand.
import { describe, expect, test } from 'vitest';
import { kmeans } from '../../src/index.js';
import { centersOf, fitRows, largestGap, startAt } from '../support/fitting.js';
import {
  asCsv,
  lloyd,
  meanOf,
  oneHot,
  sideBySide,
  storms,
  sum,
  toLength1,
  unitVector,
  withVariance,
} from '../support/mixed.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';

const { write } = scratch();
const K = 5;
const rows = storms(700);
const file = write('storms.csv', asCsv(rows));
const init = write('start.csv', asCsv(rows.slice(0, K)));
const fit = (options) => kmeans(file, { init, tol: 0, labels: true, ...options });
const numbers = (...columns) => rows.map((row) => columns.map((column) => row[column]));

function expectAgreement(result, naive, weights) {
  expect(Array.from(result.labels)).toEqual(naive.labels);
  expect(result.sse / naive.sse).toBeCloseTo(1, 10);
  for (const { id, center, categories = {} } of result.clusters) {
    const own = weights.map((weight, row) => (naive.labels[row] === id ? weight : 0));
    const expected = meanOf(numbers(...result.columns), own);
    if (result.distance === 'chord') {
      const [x, y, z] = meanOf(rows.map(unitVector), own);
      expected.splice(0, 2, ...[Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)].map((arc) => (arc * 180) / Math.PI));
    }
    for (const [at, value] of expected.entries()) expect(center[at]).toBeCloseTo(value, 9);
    for (const [column, shares] of Object.entries(categories)) {
      expect(sum(Object.values(shares))).toBeCloseTo(1, 10);
      for (const [value, share] of Object.entries(shares)) {
        expect(share).toBeCloseTo(sum(own.filter((_, row) => rows[row][column] === value)) / sum(own), 10);
      }
    }
  }
}

describe.each([undefined, 'w'])('with the weight %s', (weight) => {
  const weights = rows.map((row) => row[weight] ?? 1);

  test.each([
    { with: ['size', 'wind'] },
    { with: ['size'], geoWeight: 0.9 },
    { with: ['size', 'wind'], geoWeight: 0 },
    { with: ['wind'], categories: ['radar', 'kind'], geoWeight: 0.7 },
    { with: ['wind'], categories: ['kind'], geoWeight: 1 },
    { categories: ['radar'] },
    { with: ['size'], distance: 'euclidean' },
  ])('a position has its share of the variance, and the rest share alike: %j', async (options) => {
    const { geoWeight = 0.5, categories = [], with: columns = [] } = options;
    const others = [...columns.map((column) => numbers(column)), ...categories.map((column) => oneHot(rows, column))];
    const points = sideBySide([
      withVariance(options.distance ? numbers('lat', 'lon') : rows.map(unitVector), weights, geoWeight),
      ...others.map((group) => withVariance(group, weights, (1 - geoWeight) / others.length)),
    ]);
    const result = await fit({ ...options, weight });
    expect(result).toMatchObject({ format: 2, columns: ['lat', 'lon', ...columns], unit: 'none' });
    expect(Object.keys(result.clusters[0].categories ?? {})).toEqual(categories);
    expectAgreement(result, lloyd(points, weights, K), weights);
  });

  test('two values of a category lie 1 apart, beside plain or scaled numbers', async () => {
    const categories = ['radar', 'kind'];
    const texts = categories.map((column) => oneHot(rows, column));
    const plain = await fit({ columns: 'size,drift', categories, weight });
    expectAgreement(plain, lloyd(sideBySide([numbers('size', 'drift'), ...texts]), weights, K), weights);
    const scaled = await fit({ columns: 'wind', scale: 'standard', categories, weight });
    const points = sideBySide([withVariance(numbers('wind'), weights, 1), ...texts]);
    expectAgreement(scaled, lloyd(points, weights, K), weights);
  });

  test.each(['size,drift', 'size,wind,drift,lon'])('cosine centres are normalised means: %s', async (columns) => {
    const naive = lloyd(numbers(...columns.split(',')).map(toLength1), weights, K, toLength1);
    const result = await fit({ columns, distance: 'cosine', weight });
    expect(Array.from(result.labels)).toEqual(naive.labels);
    expect(largestGap(centersOf(result), naive.centers)).toBeLessThan(1e-12);
    const cosines = numbers(...result.columns).map((row, at) =>
      sum(toLength1(row).map((value, axis) => value * naive.centers[naive.labels[at]][axis])),
    );
    expect(result.cost / sum(cosines.map((cosine, at) => weights[at] * (1 - cosine)))).toBeCloseTo(1, 8);
  });
});

test('categories alone give the cost of their shares, and refuse a k above their combinations', async () => {
  const options = { columns: 'none', categories: 'kind' };
  const shares = Object.values((await kmeans(file, { ...options, k: 1 })).clusters[0].categories.kind);
  expect((await kmeans(file, { ...options, k: 1 })).sse).toBeCloseTo(
    (rows.length * (1 - sum(shares.map((share) => share ** 2)))) / 2,
    8,
  );
  expect((await kmeans(file, { ...options, k: 3 })).sse).toBe(0);
  await expect(kmeans(file, { ...options, k: 4 })).rejects.toThrow(/3 distinct/);
});

test('at a geo weight of 1 the labels are those of the chord distance', async () => {
  expect((await fit({ with: 'size', geoWeight: 1 })).labels).toEqual((await fit({ distance: 'chord' })).labels);
});

test('the units of an attribute, and a column that never varies, change no label', async () => {
  const other = write(
    'units.csv',
    asCsv(rows.map((row) => ({ ...row, size: 1e6 + 25.4 * row.size, same: 7, text: 'x' }))),
  );
  // The default search counts its work by the axes, so it may end in another minimum.
  const options = { k: K, init: 'kmeans++', tol: 0, seed: 3, labels: true };
  const { labels, clusters } = await kmeans(other, { ...options, with: 'size,same', categories: 'text' });
  expect(labels).toEqual((await kmeans(file, { ...options, with: 'size' })).labels);
  expect(clusters.map(({ center, categories }) => [center[3], categories])).toEqual(
    new Array(K).fill([7, { text: { x: 1 } }]),
  );
});

describe.each(['standard', 'minmax'])('under --scale %s', (scale) => {
  test.each([1e20, -1e20, 9.96921e36, -3.4028235e38, -9999])(
    'centres are exact means beside a fill value of %d',
    async (fill) => {
      const values = [
        [11, 1],
        [13, 1],
        [51, 9],
        [53, 9],
        [fill, 5],
      ];
      const result = await fitRows(values, { scale, init: startAt([values[0], values[2], values[4]]), tol: 0 });
      expect(centersOf(result)).toEqual([
        [12, 1],
        [52, 9],
        [fill, 5],
      ]);
    },
  );
});

const KINDS = [
  { with: 'size,wind', categories: 'radar', weight: 'w' },
  { columns: 'size', categories: 'radar,kind', scale: 'minmax' },
  { columns: 'size,wind,drift,lon', distance: 'cosine' },
];
const withoutRun = async (options) => ({ ...(await kmeans(file, { k: K, ...options })), run: null });

test.each(KINDS)('any number of threads gives the same bits: %j', async (options) => {
  expect(await withoutRun({ ...options, threads: 3 })).toEqual(await withoutRun({ ...options, threads: 1 }));
});

describeWithWasm('on WASM', () => {
  test.each(KINDS)('the bits are the native ones: %j', async (options) => {
    expect(await withoutRun({ ...options, backend: 'wasm' })).toEqual(
      await withoutRun({ ...options, backend: 'native' }),
    );
  });
});

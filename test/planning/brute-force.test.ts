import { describe, expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { cheapestSplit, planner, straight, subsets, total } from './support.js';

const plan = planner(scratch());
const NEVER = Number.POSITIVE_INFINITY;
const columns = 'x,y';

const meanOf = (rows) => [0, 1].map((axis) => total(rows.map(({ at }) => at[axis])) / rows.length);
const squaresOf = (rows) => total(rows.map(({ at }) => straight(at, meanOf(rows)) ** 2));
const distanceTo = (rows, center) => total(rows.map(({ at }) => straight(at, center)));

function medianCost(rows) {
  let center = meanOf(rows);
  for (let step = 0; step < 100; step++) {
    const pulls = rows.map(({ at }) => 1 / (straight(at, center) + 1e-12));
    center = [0, 1].map((axis) => total(rows.map(({ at }, row) => at[axis] * pulls[row])) / total(pulls));
  }
  return Math.min(...[center, ...rows.map(({ at }) => at)].map((place) => distanceTo(rows, place)));
}

/** Some smallest cover has each centre on a row, or at the radius from two. */
function circlePlaces(rows, radius) {
  const pairs = [
    ...subsets(
      rows.map(({ at }) => at),
      2,
    ),
  ].filter(([a, b]) => straight(a, b) <= 2 * radius);
  const through = pairs.flatMap(([a, b]) => {
    const by = Math.sqrt(radius ** 2 / straight(a, b) ** 2 - 0.25);
    return [by, -by].map((side) => [
      (a[0] + b[0]) / 2 + side * (a[1] - b[1]),
      (a[1] + b[1]) / 2 - side * (a[0] - b[0]),
    ]);
  });
  return [...rows.map(({ at }) => at), ...through];
}

function fewestCovering(rows, places, radius, needed) {
  const masks = [
    ...new Set(places.map((place) => total(rows.map(({ at }, row) => (straight(at, place) <= radius + 1e-9) << row)))),
  ];
  let reached = [0];
  for (let count = 1; ; count++) {
    reached = [...new Set(reached.flatMap((mask) => masks.map((more) => mask | more)))];
    if (reached.some((mask) => rows.filter((_, row) => (mask >> row) & 1).length >= needed)) return count;
  }
}

const SEEDS = [0, 1];

describe.each(SEEDS)('ten rows against every possible answer (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const rows = Array.from({ length: 10 }, () => ({
    at: [0, 1].map(() => Math.floor(1000 * random()) / 10),
    w: 1,
    l: 1 + Math.floor(9 * random()),
  }));
  const load = (some) => total(some.map(({ l }) => l));
  const capacity = Math.ceil(load(rows) / 3) + 1;
  const expectCost = async (options, least) =>
    expect((await plan(rows, { columns, k: 3, ...options })).cost / least).toBeCloseTo(1, 5);

  test('the least total distance', () =>
    expectCost(
      { minimize: 'distance' },
      cheapestSplit(rows, 3, (part) => (part.length ? medianCost(part) : 0)),
    ));

  test.each([
    ['distance', 1],
    ['squares', 2],
  ])('the best rows as sites, by %s', (minimize, power) => {
    const costWith = (sites) =>
      total(rows.map(({ at }) => Math.min(...sites.map((site) => straight(at, site.at) ** power))));
    return expectCost({ minimize, sites: 'rows' }, Math.min(...[...subsets(rows, 3)].map(costWith)));
  });

  test.each([
    [{ balance: true }, (part) => part.length === 3 || part.length === 4],
    [{ minLoad: 3 }, (part) => part.length >= 3],
    [{ capacity, load: 'l' }, (part) => load(part) <= capacity],
  ])('the least squares within %o', (options, holds) =>
    expectCost(
      options,
      cheapestSplit(rows, 3, (part) => (holds(part) ? squaresOf(part) : NEVER)),
    ),
  );

  test('the fewest clusters that hold the load', async () => {
    const fits = (count) => cheapestSplit(rows, count, (part) => (load(part) <= 12 ? 0 : NEVER)) === 0;
    const { k } = await plan(rows, { columns, capacity: 12, load: 'l' });
    expect([fits(k - 1), fits(k)]).toEqual([false, true]);
  });

  test.each([
    [undefined, 1],
    ['rows', 1],
    [undefined, 0.8],
    ['rows', 0.8],
  ])('the fewest clusters within a radius (sites %s, share %f)', async (sites, cover) => {
    const places = sites ? rows.map(({ at }) => at) : circlePlaces(rows, 24);
    expect((await plan(rows, { columns, maxRadius: 24, cover, sites })).k).toBe(
      fewestCovering(rows, places, 24, 10 * cover),
    );
  });
});

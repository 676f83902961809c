import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { kmeans } from '../../src/index.js';
import { seededRandom } from '../support/random.js';

const RADIANS = Math.PI / 180;

export function haversine([lat1, lon1], [lat2, lon2]) {
  const across = Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS) * Math.sin(((lon2 - lon1) * RADIANS) / 2) ** 2;
  return 2 * 6371.0088 * Math.asin(Math.min(1, Math.sqrt(Math.sin(((lat2 - lat1) * RADIANS) / 2) ** 2 + across)));
}

export const straight = (a, b) => Math.hypot(...a.map((value, at) => value - b[at]));
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Rows in uneven clumps within `spread` of `middle`. `w` is a weight that may be zero, and `l` a load with decimals. */
export function clumps(count, seed, middle = [40, -100], spread = 4) {
  const random = seededRandom(seed);
  const towns = Array.from({ length: 6 }, () => middle.map((value) => value + spread * 0.7 * (2 * random() - 1)));
  return Array.from({ length: count }, () => ({
    at: towns[Math.floor(6 * random() ** 2)].map((value) =>
      Number((value + spread * 0.3 * (random() - random())).toFixed(5)),
    ),
    w: Math.floor(5 * random()),
    l: Number((0.1 + 3 * random() ** 3).toFixed(2)),
  }));
}

export const csvOf = (rows, columns = 'lat,lon') =>
  `${columns},w,l\n${rows.map(({ at, w = 1, l = 1 }) => `${at},${w},${l}\n`).join('')}`;

export function labelsIn(path) {
  const [header, ...lines] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const [cluster, distance] = [header.indexOf('cluster'), header.indexOf('cluster_distance')];
  return lines.map((cells) => ({
    row: Number(cells[0]),
    cluster: Number(cells[cluster]),
    distance: Number(cells[distance]),
  }));
}

const expectNear = (found, wanted) =>
  expect(Math.abs(found - wanted)).toBeLessThanOrEqual(1e-6 + 1e-8 * Math.abs(wanted));

/** Works out every figure and limit of a result again from its labels. */
export function expectSound(rows, options, result, labels) {
  const { clusters, limits = {} } = result;
  const between = options.columns ? straight : haversine;
  const weightOf = (row) => (options.weight ? row.w : 1);
  const loadOf = (row) => (options.load === 'count' ? 1 : options.load ? row.l : weightOf(row));
  const labelled = labels.map(({ row, cluster, distance }) => {
    const own = rows[row - 1];
    return { ...own, cluster, stated: distance, distance: between(own.at, clusters[cluster].center) };
  });
  expect(labelled).toHaveLength(result.rows.used);
  expect(labelled.filter(({ stated, distance }) => !(Math.abs(stated - distance) <= 1e-6 + 1e-8 * distance))).toEqual(
    [],
  );
  const weighted = (some, of) => total(some.map((row) => weightOf(row) * of(row)));
  expectNear(
    result.sse,
    weighted(labelled, ({ distance }) => distance ** 2),
  );
  expectNear(
    result.cost,
    weighted(labelled, ({ distance }) => distance ** (options.minimize === 'distance' ? 1 : 2)),
  );
  if (options.k) expect(clusters).toHaveLength(options.k);

  const members = clusters.map(() => []);
  for (const row of labelled) members[row.cluster].push(row);
  const loads = members.map((own) => total(own.map(loadOf)));
  for (const [id, cluster] of clusters.entries()) {
    expect(cluster.size).toBe(members[id].length);
    expectNear(
      cluster.meanDistance * cluster.weight,
      weighted(members[id], ({ distance }) => distance),
    );
    if (cluster.load !== undefined) expectNear(cluster.load, loads[id]);
    expect(loads[id]).toBeLessThanOrEqual(
      (cluster.capacity ?? options.capacity ?? Number.POSITIVE_INFINITY) * (1 + 1e-11),
    );
    expect(loads[id]).toBeGreaterThanOrEqual((options.minLoad ?? 0) * (1 - 1e-11));
    if (options.sites === 'rows' && !cluster.fixed)
      expectNear(between(cluster.center, rows[cluster.site.row - 1].at), 0);
  }
  const largest = labelled.reduce((most, row) => Math.max(most, loadOf(row)), 0);
  if (options.balance && labelled.every((row) => loadOf(row) === largest)) {
    const sizes = clusters.map(({ size }) => size);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
  } else if (options.balance) {
    for (const load of loads)
      expect(Math.abs(load - total(loads) / loads.length)).toBeLessThanOrEqual(largest * (1 + 1e-9));
  }
  if (options.maxRadius) {
    const covered =
      weighted(labelled, ({ distance }) => Number(distance <= limits.maxRadius * (1 + 1e-10))) /
      weighted(labelled, () => 1);
    expectNear(result.covered, covered);
    expect(covered).toBeGreaterThanOrEqual((limits.cover ?? 1) - 1e-12);
  }
  if (result.format === 1) {
    const isNearest = ({ at, distance }) =>
      clusters.every(({ center }) => between(at, center) >= distance * (1 - 1e-9) - 1e-9);
    expect(labelled.filter((row) => !isNearest(row))).toEqual([]);
  }
}

/** Plans rows through files in a scratch folder, and holds the result against its labels file. */
export function planner({ path, write }) {
  return async (rows, options) => {
    const result = await kmeans(write('rows.csv', csvOf(rows, options.columns)), {
      ...options,
      labels: path('labels.csv'),
    });
    expectSound(rows, options, result, labelsIn(path('labels.csv')));
    return result;
  };
}

export function* subsets(items, size) {
  if (size === 0) return yield [];
  for (const [at, item] of items.entries())
    for (const rest of subsets(items.slice(at + 1), size - 1)) yield [item, ...rest];
}

/** The least sum of `costOf(part)` over every way to split `items` into `count` parts. */
export function cheapestSplit(items, count, costOf) {
  const masks = Array.from({ length: 2 ** items.length }, (_, mask) => mask);
  const costs = masks.map((mask) => costOf(items.filter((_, at) => (mask >> at) & 1)));
  let best = costs;
  for (let parts = 1; parts < count; parts++) {
    const fewer = best;
    best = masks.map((mask) => {
      let least = fewer[mask] + costs[0];
      for (let part = mask; part > 0; part = (part - 1) & mask)
        least = Math.min(least, costs[part] + fewer[mask ^ part]);
      return least;
    });
  }
  return best.at(-1);
}

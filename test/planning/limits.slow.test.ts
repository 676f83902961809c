import { describe, expect, test } from 'vitest';
import { kmeans } from '../../src/index.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { clumps, csvOf, haversine, planner, total } from './support.js';

const files = scratch();
const { write } = files;
const plan = planner(files);
const rows = clumps(120, 1);
const load = total(rows.map(({ l }) => l));
const towns = clumps(40, 1).map(({ at }) => at);
const sites = write(
  'towns.csv',
  `Name,latitude,longitude\n${towns.map((at, row) => `"Town, ${row + 1}",${at}\n`).join('')}`,
);
const fixed = write('built.csv', 'lon,lat,name,capacity\n-101.123456789012,41.5,Old,12\n-99,39,,\n');
const plainFixed = write('open.csv', 'lat,lon\n41.5,-101\n39,-99\n');

describe('every limit holds in the labels file', () => {
  test.each([
    { k: 5, balance: true },
    { k: 4, balance: true, load: 'l', minimize: 'distance' },
    { k: 4, balance: true, weight: 'w' },
    { k: 4, balance: true, weight: 'w', load: 'count', sites: 'rows' },
    { k: 4, capacity: load / 3.9, minLoad: load / 4.4, load: 'l' },
    { capacity: 25, fixed },
    { maxRadius: '120km', sites, minimize: 'distance' },
    { maxRadius: '40mi', cover: '90%', weight: 'w', fixed: plainFixed },
    { maxRadius: 150, capacity: 22 },
    { maxRadius: 260, balance: true },
    { k: 6, maxRadius: 100, cover: 0.8, minLoad: 10, capacity: 35, fixed, sites, minimize: 'distance' },
    { k: 3, columns: 'x,y', balance: true, maxRadius: 3.5 },
  ])('%o', (options) => plan(rows, options));

  test.each([
    ['the North Pole', (row) => [90 - Math.abs(row.at[0] - 40), ((row.at[1] * 977) % 180) * 2 + 179.9]],
    ['the antimeridian', (row) => [row.at[0], row.at[1] + (row.at[1] > -100 ? -80 : 280)]],
  ])('round %s', async (_, move) => {
    const moved = rows.slice(0, 60).map((row) => ({ ...row, at: move(row) }));
    const { k, clusters } = await plan(moved, { maxRadius: 700, minimize: 'distance' });
    expect(k).toBe(1);
    expect(haversine(clusters[0].center, moved[0].at)).toBeLessThan(700);
    await plan(moved, { k: 3, balance: true, sites: 'rows' });
  });

  test('heaps of rows at one position are divided, with loads that are not whole', async () => {
    const random = seededRandom(2);
    const heaped = Array.from({ length: 21_000 }, () => ({
      at: towns[Math.floor(9 * random() ** 3)],
      w: 1,
      l: Math.floor(900 * random()) / 100,
    }));
    const { clusters } = await plan(heaped, { k: 12, balance: true });
    expect(clusters.map(({ size }) => size)).toEqual(new Array(12).fill(1750));
    await plan(heaped, { k: 5, load: 'l', capacity: total(heaped.map(({ l }) => l)) / 4.9999 });
  });

  test('the fewest clusters are more than the total load needs, where whole rows do not pack', async () => {
    const bulky = clumps(1700, 5).map(({ at }, row) => ({ at, l: row < 4 ? 6000 : 1 }));
    expect((await plan(bulky, { capacity: 10_000, load: 'l' })).k).toBe(4);
  });

  test('hundreds of clusters are balanced', () => plan(clumps(450, 6), { k: 140, balance: true, init: 'kmeans++' }));

  test('a row that outweighs an equal share has a cluster of its own', async () => {
    const { clusters } = await plan(
      [{ at: [40, -100], l: 1000 }, ...rows.slice(0, 30).map(({ at }) => ({ at, l: 1 }))],
      { k: 4, balance: true, load: 'l' },
    );
    expect(clusters.map(({ load }) => load).sort()).toEqual([10, 10, 10, 1000]);
  });

  test('a row with no weight needs no centre near it, and has a label', async () => {
    const { k, covered } = await plan([...rows, { at: [-30, 20], w: 0 }], { maxRadius: 900, weight: 'w' });
    expect([k, covered]).toEqual([1, 1]);
  });

  test('a row at just the radius, and loads that just fill a capacity, are within them', async () => {
    const line = [0, 3, 6].map((x) => ({ at: [x, (4 * x) / 3], l: 0.1 }));
    expect(await plan(line, { columns: 'x,y', maxRadius: 5, sites: 'rows' })).toMatchObject({
      k: 1,
      clusters: [{ radius: 5 }],
    });
    expect((await plan(line, { columns: 'x,y', maxRadius: 4.999, sites: 'rows' })).k).toBe(3);
    expect(await plan(line, { columns: 'x,y', capacity: 0.3, load: 'l' })).toMatchObject({
      k: 1,
      clusters: [{ load: 0.3 }],
    });
  });
});

test('a limit that does not bind changes nothing', async () => {
  const centersOf = ({ clusters }) => clusters.map(({ center, size }) => [center, size]);
  for (const base of [{ k: 4 }, { k: 4, minimize: 'distance', sites: 'rows' }]) {
    const free = await kmeans(write('free.csv', csvOf(rows)), base);
    expect(centersOf(await plan(rows, { ...base, capacity: 120, minLoad: 1, maxRadius: 5000 }))).toEqual(
      centersOf(free),
    );
  }
});

test('fixed centres come first and keep their numbers, and chosen sites have their rows and names', async () => {
  const { clusters } = await plan(rows, { k: 4, fixed, sites });
  expect(clusters.slice(0, 2)).toMatchObject([
    { center: [41.5, -101.123456789012], fixed: true, capacity: 12, site: { row: 1, name: 'Old' } },
    { center: [39, -99], fixed: true, site: { row: 2 } },
  ]);
  for (const { center, site, fixed } of clusters.slice(2)) {
    expect([center, site.name, fixed]).toEqual([towns[site.row - 1], `Town, ${site.row}`, undefined]);
  }
  expect(await plan(rows, { fixed: plainFixed })).toMatchObject({ k: 2, iterations: 0, converged: true });
});

test('the capacities of sites settle k', async () => {
  const sized = write(
    'sized.csv',
    `lat,lon,capacity\n${towns.map((at, row) => `${at},${row % 13 === 5 ? 45 : 10}\n`).join('')}`,
  );
  const { clusters } = await plan(rows, { sites: sized });
  expect(clusters.map(({ site }) => site.row).sort((a, b) => a - b)).toEqual([6, 19, 32]);
});

test.each([
  [{ k: 3, capacity: 39 }, /--capacity 39 cannot be met: 3 clusters can hold 117, and the load is 120/],
  [{ capacity: 2, load: 'l' }, /--capacity 2 cannot be met: row \d+ alone has a load of [23]\.\d+/],
  [{ k: 5, minLoad: 25 }, /--min-load 25 cannot be met: 5 clusters would need 125.* at most 4 clusters/],
  [
    { maxRadius: '1km', sites },
    /--max-radius 1 km cannot be met: with every site, [\d.]+% of the weight lies within it, and row \d+ lies/,
  ],
  [{ k: 2, maxRadius: 50, fixed: plainFixed }, /cannot be met: with the fixed centres/],
  [{ k: 2, maxRadius: 100 }, /No solution was found for --max-radius 100 km with 2 clusters.* \d+ clusters would do/],
  [{ k: 1, fixed }, /-k is 1, but --fixed has 2 centres/],
  [{ k: 41, sites }, /k is 41, but --sites has only 40 sites/],
  [{ fixed: plainFixed, sites }, /--sites needs -k above the 2 fixed/],
  [{ fixed, centers: fixed }, /^Will not overwrite/],
  [{ sites }, /Give the number of clusters/],
  [{ k: 2, fixed: write('bad.csv', 'lat,lon,capacity\n1,2,many\n') }, /--fixed: .*data row 1: the capacity "many"/],
  [{ k: 2, fixed: write('gap.csv', 'lat,lon\n1,2\n3,\n') }, /--fixed: .*line 3/],
])('%o is an error with the numbers', (options, message) => expect(plan(rows, options)).rejects.toThrow(message));

test.each([
  [{ balance: true }, /Give the number of clusters/],
  [{ k: 2, cover: '95%' }, /--cover needs --max-radius/],
  [{ maxRadius: 0 }, /--max-radius must be a length above 0/],
  [{ maxRadius: 5, cover: '101%' }, /--cover must be a share/],
  [{ k: 2, capacity: 5, minLoad: 6 }, /--min-load 6 is above --capacity 5/],
  [{ columns: 'x,y', maxRadius: '5km' }, /--max-radius 5km is a length on the Earth/],
  [
    { k: 2, columns: 'x,y', distance: 'cosine', minimize: 'distance' },
    /--minimize distance does not work with --distance cosine/,
  ],
  [{ k: 2, sites: 'nowhere.csv' }, /nowhere\.csv/],
  ...[
    { balance: true },
    { capacity: 5 },
    { minLoad: 5 },
    { maxRadius: 5 },
    { sites: 'rows' },
    { load: 'l' },
    { minimize: 'distance' },
    { fixed },
  ].map((option) => [
    { k: 2, engine: 'spark', ...option },
    new RegExp(
      `--${Object.keys(option)[0].replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}.* does not run on Spark`,
    ),
  ]),
])('%o is refused before the input is read', (options, message) =>
  expect(kmeans('absent.csv', options)).rejects.toThrow(message),
);

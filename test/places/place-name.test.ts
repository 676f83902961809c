import { expect, test } from 'vitest';
import { bestKnownTown, largestTowns, nearestTown } from '../../src/places/gazetteer.js';
import { landmarkName, placeName } from '../../src/places/place-name.js';
import { arcKm } from '../../src/places/sphere.js';
import { seededRandom } from '../support/random.js';

test.each([
  ['a US town has its state and ZIP', [40.0979, -74.2176], /^Lakewood, NJ 08701$/],
  ["a firm's own ZIP is no place", [40.71, -74.01], /^New York( City)?, NY 10\d{3}$/],
  ['any other town has its country', [45.7485, 4.8467], /^Lyon, France$/],
  ['a far centre has its distance and direction', [16, -155.6], /^3\d\d km S of .*, HI 96\d{3}$/],
  ['the nearest town may lie across the antimeridian', [-16.5, -179.99], /, Fiji$/],
  ['the pole has a nearest town', [90, 0], /^1\d{3} km N of /],
])('%s', (_, position, name) => {
  expect(placeName(position)).toMatch(name);
});

test('no town is nearer than the one found', () => {
  const towns = largestTowns([-180, -90, 180, 90], 20_000);
  const random = seededRandom(3);
  for (let trial = 0; trial < 40; trial++) {
    const point = [180 * random() - 90, 360 * random() - 180];
    const away = ({ lat, lon }) => arcKm(point, [lat, lon]);
    expect(away(nearestTown(...point))).toBeLessThanOrEqual(Math.min(...towns.map(away)) + 0.01);
  }
});

test('the largest towns of a box over the antimeridian come from both sides', () => {
  const sides = largestTowns([170, -25, -170, -10], 20).map(({ lon }) => Math.sign(lon));
  expect(new Set(sides)).toEqual(new Set([1, -1]));
});

test.each([
  ['western Europe goes by Paris, not by the village at its centre', [49.3, 1.6], 600, /^Paris, France$/],
  ['the same centre of a small cluster keeps to its own district', [49.3, 1.6], 10, /^(?!Paris|Rouen)[^\d]+, France$/],
  ['a US town has its state and no ZIP', [39.5, -104.5], 400, /^Denver, CO$/],
  ['a landmark outside the cluster has its distance', [10, -160], 200, /^\d+ km \w+ of /],
])('%s', (_, position, spread, name) => {
  expect(landmarkName(position, spread)).toMatch(name);
});

test('no larger town lies nearer than the landmark', () => {
  const towns = largestTowns([-180, -90, 180, 90], 5000);
  const random = seededRandom(4);
  for (let trial = 0; trial < 40; trial++) {
    const point = [130 * random() - 60, 360 * random() - 180];
    const away = ({ lat, lon }) => arcKm(point, [lat, lon]);
    const found = bestKnownTown(...point, 10 ** (1 + 2.5 * random()));
    expect(towns.filter((town) => town.population > found.population && away(town) < away(found))).toEqual([]);
  }
});

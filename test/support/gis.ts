import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { packagePath } from '../../src/package-path.js';

/** Files that GDAL wrote: see test/fixtures/gis/make.py. */
export const gisPath = (name) => packagePath('test', 'fixtures', 'gis', name);
export const gisFile = (name) => readFileSync(gisPath(name));

export function metresBetween([latA, lonA], [latB, lonB]) {
  const across = (((lonA - lonB + 540) % 360) - 180) * Math.cos((latA * Math.PI) / 180);
  return 111_320 * Math.hypot(across, latA - latB);
}

export function expectNear(points, expected, metres) {
  expect(points).toHaveLength(expected.length);
  expect(Math.max(...points.map((point, row) => metresBetween(point, expected[row])))).toBeLessThan(metres);
}

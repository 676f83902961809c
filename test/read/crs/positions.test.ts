import { cpSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convert, inspect, kmeans, predict } from '../../../src/index.js';
import { readInput } from '../../support/dataset.js';
import { expectNear, gisFile, gisPath } from '../../support/gis.js';
import { scratch } from '../../support/scratch.js';

const { path, write } = scratch();
const crs = 'EPSG:27700';
const { points: PLAIN } = await readInput(gisPath('points.csv'));
const GRID = String(gisFile('grid.csv'))
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').slice(1));
const table = (name, header, row) => write(name, `${header}${GRID.map(row).join('\n')}\n`);
const byLatitude = (points) => points.toSorted(([a], [b]) => a - b);

function shapefile(name, prj) {
  cpSync(gisPath(name.startsWith('grid') ? 'grid' : 'points'), path(name), { recursive: true });
  const file = `${name}/${name.split('-')[0]}.prj`;
  if (prj) write(file, prj);
  else rmSync(path(file));
  return path(name);
}

test.each(['grid/grid.shp', 'grid.fgb', 'grid.geojson', 'grid.parquet'])(
  '%s is reprojected as it declares',
  async (name) => {
    const { points, notices, warnings } = await readInput(gisPath(name));
    expectNear(byLatitude(points), byLatitude(PLAIN), 0.1);
    expect([notices, warnings]).toEqual([expect.stringContaining('converted from EPSG:27700'), '']);
  },
);

test.each([
  ['named columns', gisPath('grid.csv'), { crs }],
  ['a bare number', gisPath('grid.csv'), { crs: 27700 }],
  ['--x and --y', table('ab.csv', 'a,b\n', ([x, y]) => `${y},${x}`), { crs, x: 'b', y: 'a' }],
  ['no header', table('bare.csv', '', String), { crs }],
  ['degrees beside the grid', table('both.csv', 'lat,lon,x,y\n', (xy) => `1.5,2.5,${xy}`), { crs }],
  ['WKT', table('wkt.csv', 'wkt\n', ([x, y]) => `POINT (${x} ${y})`), { crs }],
  ['WKT beside ZIP codes', table('zips.csv', 'zip,wkt\n', ([x, y]) => `10001,MULTIPOINT (${x} ${y})`), { crs }],
  ['pairs', table('pairs.csv', 'id,at\n', ([x, y]) => `a,"${x}, ${y}"`), { crs, point: 'at' }],
  ['WKT with its SRID', table('ewkt.csv', 'id,wkt\n', ([x, y]) => `a,SRID=27700;POINT(${x} ${y})`), {}],
  ['the same with --crs', path('ewkt.csv'), { crs }],
  ['a Shapefile with no .prj', shapefile('grid-bare'), { crs }],
])('a grid is read from %s', async (_, input, options) =>
  expectNear((await readInput(input, options)).points, PLAIN, 0.1),
);

test('files in different systems are read together', async () => {
  expectNear((await readInput([gisPath('grid.zip'), gisPath('points.gpkg')])).points, [...PLAIN, ...PLAIN], 0.1);
});

test('degrees on an old datum are shifted', async () => {
  const { points } = await readInput(write('old.csv', 'lat,lon\n51.5,0\n'), { crs: 'EPSG:4277' });
  expectNear(points, [[51.50051, -0.00161]], 3);
});

test('--bbox is in degrees, and a row with half a position is missing', async () => {
  const input = table('half.csv', 'easting,northing\n,180000\n', String);
  const { rows, warnings } = await readInput(input, { crs, bbox: '-1,51,1,52' });
  expect(rows).toEqual({ read: 25, used: 8, filtered: 16, rejected: 1 });
  expect(warnings).toContain('missing easting');
});

describe('a wrong position is worse than a refusal', () => {
  const gaussKruger = write('swapped.csv', 'x,y\n5550000,3480000\n5551000,3481000\n');
  const mixed = [3857, 27700].map((code) =>
    JSON.stringify({ type: 'Point', coordinates: [1e5, 1e5], crs: `EPSG:${code}` }),
  );

  test.each([
    ['bare metres', gisPath('grid.csv'), {}, /--crs.*--columns/],
    ['a Shapefile in metres with no .prj', shapefile('grid-none'), {}, /--crs/],
    ['degrees under --crs', gisPath('points.csv'), { crs }, /look like degrees/],
    ["degrees under a grid's .prj", shapefile('points-wrong', gisFile('grid/grid.prj')), {}, /--crs EPSG:4326/],
    ['a .prj that is not known', shapefile('grid-site', 'LOCAL_CS["Site grid"]'), {}, /declares the CRS Site grid/],
    ['an x that is the northing', gaussKruger, { crs: 31467 }, /--x y --y x/],
    ['an SRID that is not known', write('odd.csv', 'id,wkt\na,POINT(1 2)\nb,SRID=4978;POINT(1 2)\n'), {}, /EPSG:4978/],
    ['features in different systems', write('mixed.json', mixed.join('\n')), {}, /EPSG:3857.*EPSG:27700/],
    ['a code that is not known', gisPath('grid.csv'), { crs: 'EPSG:1' }, /--crs EPSG:1 is not/],
    ['--crs with --columns', gisPath('grid.csv'), { crs, columns: 'easting,northing' }, /not both/],
    ['--crs with --zip', write('zip.csv', 'zip\n10001\n'), { crs, zip: 'zip' }, /Leave out --crs/],
  ])('%s', (_, input, options, message) => expect(readInput(input, options)).rejects.toThrow(message));

  test('--crs overrules a declaration, with a warning', async () => {
    const { points, warnings } = await readInput(path('points-wrong'), { crs: 'EPSG:4326' });
    expect(points).toEqual(PLAIN);
    expect(warnings).toMatch(/declares EPSG:27700.*overrules/);
  });

  test('rows far from the area of their system get a warning', async () => {
    expect((await readInput(gisPath('grid.csv'), { crs: 2154 })).warnings).toContain('far outside the area');
  });
});

describe.each([
  ['grid.csv', { crs }],
  ['grid.zip', {}],
])('%s', (name, options) => {
  const input = gisPath(name);

  test('converted, gives the same bits with no flag or the same ones', async () => {
    const output = path(`${name}.arrow`);
    await convert(input, { ...options, output });
    const { points } = await readInput(input, options);
    expect((await readInput(output)).points).toEqual(points);
    expect((await readInput(output, options)).points).toEqual(points);
  });

  test('gives a model that reads the same file, and files in degrees', async () => {
    const model = await kmeans(input, { ...options, k: 3 });
    const sizes = ({ clusters }) => clusters.map(({ size }) => size);
    for (const other of [input, gisPath('points.csv'), gisPath('points.kml'), gisPath('grid.geojson')]) {
      const result = await predict(model, other);
      expect(sizes(result)).toEqual([8, 8, 8]);
      expect(result.sse).toBeCloseTo(model.sse, 1);
    }
  });

  test('is inspected with its system', async () => {
    expect((await inspect(input, options)).flags).toContain('--crs EPSG:27700');
  });
});

test.each(['parquet', 'arrow', 'geojson'])('%s labels of a grid lie where their rows do', async (ending) => {
  for (const [input, options] of [
    [gisPath('grid.zip'), {}],
    [path('grid-bare'), { crs }],
  ]) {
    const labels = path(`labels.${ending}`);
    await kmeans(input, { ...options, k: 3, labels });
    expectNear((await readInput(labels)).points, PLAIN, 0.1);
    expect(String(readFileSync(labels)).includes('ProjectedCRS')).toBe(ending !== 'geojson');
  }
});

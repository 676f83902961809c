import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { DataError, GeoclusterError } from '../../../src/errors.js';
import { readInput } from '../../support/dataset.js';
import { mutations } from '../../support/formats.js';
import { expectNear, gisFile, gisPath } from '../../support/gis.js';
import { scratch } from '../../support/scratch.js';
import { zip } from '../../support/zip.js';

const MUTATIONS = Number(process.env.MUTATIONS ?? 20);
const { path, write } = scratch();
const plain = await readInput(gisPath('points.csv'));
const whole = (input, options = {}) => readInput(input, options, { records: 'typed' });

async function columnsOf(name, options) {
  const { fields, records } = await whole(gisPath(name), options);
  return Object.fromEntries(
    fields.map((field, at) => [field.split(':')[0].toLowerCase(), records.map((row) => row[at + 1])]),
  );
}

test.each([
  'points/points.shp',
  'points',
  'points.gpkg',
  'points.fgb',
  'points.kml',
  'points.kmz',
  'points.gpx',
  'track.gpx',
])('%s gives the points of the plain file, with their names', async (name) => {
  const { points, warnings } = await readInput(gisPath(name));
  expect(points).toEqual(plain.points);
  expect(warnings).toBe('');
  expect((await columnsOf(name)).name.at(-1)).toBe('Café 23');
});

test.each(['points', 'points.gpkg', 'points.fgb'])('%s keeps the values and nulls of its attributes', async (name) => {
  const { visits, share, serial, open } = await columnsOf(name);
  expect([visits[4], share[1], share[2], serial[0], open[0], open[1]]).toEqual([
    '5',
    '0.125',
    null,
    '9007199254740993',
    'true',
    'false',
  ]);
});

test.each([
  ['points.gpkg', 'seen'],
  ['points.fgb', 'seen'],
  ['points.kmz', 'timestamp'],
  ['points.gpx', 'time'],
  ['track.gpx', 'time'],
])('%s has times in %s', async (name, column) => {
  const { rows } = await readInput(gisPath(name), { where: `year(${column}) = 2020` });
  expect(rows).toEqual({ read: 24, used: 10, filtered: 14, rejected: 0 });
});

test.each(['points.gpkg', 'points.fgb', 'points.kml'])(
  '%s is told by its content, and may be compressed',
  async (name) => {
    expect((await readInput(write('download', gzipSync(gisFile(name))))).points).toEqual(plain.points);
  },
);

test.each(['points', 'grid.zip', 'points.gpkg', 'points.fgb'])('%s is the same from a worker', async (name) => {
  const here = await whole(gisPath(name));
  vi.stubEnv('GEOCLUSTER_WORKERS', 'always');
  const there = await whole(gisPath(name)).finally(vi.unstubAllEnvs);
  expect([there.points, there.records]).toEqual([here.points, here.records]);
});

test('a zipped Shapefile finds its projection and encoding in the archive', async () => {
  expectNear((await readInput(gisPath('grid.zip'))).points, plain.points, 0.1);
  expect((await columnsOf('grid.zip')).name[0]).toBe('Café 0');
});

describe('a Shapefile', () => {
  function copy(name) {
    cpSync(gisPath('points'), path(name), { recursive: true });
    return (ending) => `${name}/points.${ending}`;
  }

  test('needs only its .shp, and says what it lacks', async () => {
    const part = copy('bare');
    for (const ending of ['shx', 'dbf', 'prj', 'cpg']) rmSync(path(part(ending)));
    const { points, warnings } = await readInput(path(part('shp')));
    expect(points).toEqual(plain.points);
    expect(warnings).toContain('no .dbf file');
  });

  test.each(['shx', 'dbf', 'prj'])('is not its .%s', (ending) =>
    expect(readInput(gisPath(`points/points.${ending}`))).rejects.toThrow('Give the .shp file'),
  );

  test('leaves out a record that is marked as deleted', async () => {
    const part = copy('edited');
    const table = gisFile('points/points.dbf');
    table[table.readUInt16LE(8)] = '*'.charCodeAt(0);
    write(part('dbf'), table);
    expect((await readInput(path(part('shp')))).points).toEqual(plain.points.slice(1));
  });

  test("with another file's .dbf is an error", async () => {
    const part = copy('mixed');
    write(part('dbf'), gisFile('shapes/lines.dbf'));
    await expect(readInput(path(part('shp')))).rejects.toThrow('more shapes than its .dbf');
  });

  test.each(['shp', 'shx', 'dbf'])('with a cut .%s is an error, and with a damaged one no crash', async (ending) => {
    const part = copy(`broken-${ending}`);
    const bytes = gisFile(`points/points.${ending}`);
    for (const length of [20, 100, 128, bytes.length - 28, bytes.length - 2]) {
      write(part(ending), bytes.subarray(0, length));
      await expect(readInput(path(part('shp')))).rejects.toThrow(/Shapefile file is cut short or corrupt/);
    }
    for (const changed of mutations(bytes, MUTATIONS, 1)) {
      write(part(ending), changed);
      await whole(path(part('shp'))).catch((error) => expect(error).toBeInstanceOf(GeoclusterError));
    }
  });
});

describe('layers', () => {
  const placemark = (lon) => `<Placemark><Point><coordinates>${lon},50</coordinates></Point></Placemark>`;
  const folder = (name, inner) => `<Folder><name>${name}</name>${inner}</Folder>`;
  const kml = write('two.kml', `<kml>${folder('All', folder('a', placemark(1)) + folder('b', placemark(2)))}</kml>`);
  const gpx = write(
    'two.gpx',
    '<gpx><wpt lat="50" lon="1"/><trk><trkseg><trkpt lat="50" lon="2"/><trkpt lat="50" lon="4"/></trkseg></trk></gpx>',
  );
  const lons = async (input, layer) => (await readInput(input, { layer })).points.map(([, lon]) => lon);

  test.each([
    [gisPath('layers.gpkg'), /several layers: shapes, grid.*plain.*--layer shapes/],
    [gisPath('shapes'), /several layers: lines, multipoints.*polygons.*--layer lines/],
    [kml, /several layers: a.*b.*--layer a.*--layer All/],
    [gpx, /several layers: waypoints.*track_points/],
  ])('of %s are listed', (input, message) => expect(readInput(input)).rejects.toThrow(message));

  test('are chosen by name', async () => {
    expectNear((await readInput(gisPath('layers.gpkg'), { layer: 'GRID' })).points, plain.points, 0.1);
    expect((await readInput(gisPath('layers.gpkg'), { layer: 'plain' })).points).toEqual(plain.points);
    expect(await lons(gisPath('shapes'), 'multipoints')).toEqual([3]);
    expect([await lons(kml, 'b'), await lons(kml, 'All')]).toEqual([[2], [1, 2]]);
    expect([await lons(gpx, 'track_points'), await lons(gpx, 'tracks')]).toEqual([[2, 4], [3]]);
  });

  test('that are not there are an error', async () => {
    await expect(lons(gisPath('layers.gpkg'), 'roads')).rejects.toThrow(/no layer.*roads.*shapes, grid/);
    await expect(lons(gisPath('points'), 'roads')).rejects.toThrow(/no layer.*roads.*points/);
    await expect(lons(gisPath('points.csv'), 'roads')).rejects.toThrow('has no layers');
  });

  test('are not the numbered parts of one Shapefile', async () => {
    const parts = readdirSync(gisPath('points')).flatMap((name) =>
      [1, 2].map((part) => [name.replace('.', `_${part}.`), gisFile(`points/${name}`)]),
    );
    expect((await readInput(write('parts.zip', zip(Object.fromEntries(parts))))).rows.used).toBe(48);
  });
});

test('a GeoPackage column that is newer than its rows has its default', async () => {
  expect((await columnsOf('layers.gpkg', { layer: 'plain' }))['late, (column)'][0]).toBe("it's old");
});

test('a GeoPackage with changes in its log is refused', async () => {
  mkdirSync(path('open'));
  write('open/a.gpkg-wal', 'some frames');
  await expect(readInput(write('open/a.gpkg', gisFile('points.gpkg')))).rejects.toThrow('still in its -wal file');
});

describe.each([
  'points.gpkg',
  'points.fgb',
  'grid.fgb',
  'shapes.fgb',
  'points.kml',
  'shapes.kml',
  'points.kmz',
  'track.gpx',
])('%s', (name) => {
  const bytes = gisFile(name);

  test('cut short is an error, never fewer rows', async () => {
    for (let length = 64; length < bytes.length - 1; length += 8 * Math.ceil(bytes.length / 80)) {
      const error = await readInput(write(name, bytes.subarray(0, length))).catch((thrown) => thrown);
      expect(error, `at ${length} bytes`).toBeInstanceOf(DataError);
    }
  });

  test('damaged is read or refused, and nothing else', async () => {
    let refused = 0;
    for (const changed of mutations(bytes, MUTATIONS, 2)) {
      await whole(write(name, changed)).catch((error) => {
        expect(error).toBeInstanceOf(GeoclusterError);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(0);
  });
});

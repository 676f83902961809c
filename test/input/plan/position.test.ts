import { describe, expect, test } from 'vitest';
import { FieldLookup } from '../../../src/input/field-lookup.js';
import { namedPairs } from '../../../src/input/plan/position-names.js';
import { textReader } from '../../support/dataset.js';
import { scratch } from '../../support/scratch.js';

const read = textReader(scratch());
const PARIS = [[48.85, 2.35]];

describe('by name', () => {
  test.each([
    ['LAT', 'LNG'],
    [' Latitude ', 'Longitude'],
    ['Breitengrad', 'Längengrad'],
    ['latitud', 'longitud'],
    ['Latitudine', 'Longitudine'],
    ['Szerokość geograficzna', 'Długość geograficzna'],
    ['Широта', 'Долгота'],
    ['纬度', '经度'],
    ['緯度', '経度'],
    ['위도', '경도'],
    ['ENLEM', 'BOYLAM'],
    ['decimalLatitude', 'decimalLongitude'],
    ['Latitude (°N)', 'Longitude (°E)'],
    ['GPSLatitude', 'GPSLongitude'],
    ['start_lat', 'start_lng'],
    ['INTPTLAT', 'INTPTLONG'],
    ['Y_WGS84', 'X_WGS84'],
  ])('%s, %s', async (lat, lon) => {
    expect((await read(`id,${lon},size,${lat}\n7,2.35,1.5,48.85\n`)).points).toEqual(PARIS);
  });

  test('words that only hold the letters, and columns about a position, make no pair', () => {
    expect(namedPairs(['plate', 'gallons', 'latency', 'along', 'lat_error', 'lon_error'])).toEqual([]);
  });

  test('two pairs are an error that gives the flags for each', async () => {
    const text = 'pickup_lat,pickup_lon,drop lat,drop lon\n48.85,2.35,40.1,3.2\n';
    await expect(read(text)).rejects.toThrow("--lat pickup_lat --lon pickup_lon, or --lat 'drop lat' --lon 'drop lon'");
    expect((await read(text, { lat: 'PICKUP_LAT' })).points).toEqual(PARIS);
    expect((await read(text, { lat: 3, lon: '4' })).points).toEqual([[40.1, 3.2]]);
  });

  test('plain names win over others, with a notice', async () => {
    const { points, notices } = await read('shop_lat,shop_lon,lat,lon\n1.5,2.5,48.85,2.35\n');
    expect(points).toEqual(PARIS);
    expect(notices).toContain('--lat shop_lat --lon shop_lon');
  });

  test('a name that two columns share must be given by number', () => {
    const fields = ['lat', 'lon', 'lat', 'LON'].map((name) => ({ name, type: 'number' }));
    const lookup = new FieldLookup({ name: 'a.arrow', named: true, fields });
    expect(() => lookup.require('lat', '--lat')).toThrow(/columns 1 and 3/);
    expect([lookup.require('LON', '--lon'), lookup.refOf(2)]).toEqual([3, 3]);
  });
});

describe('with more to it than the two columns', () => {
  test.each([
    [
      'lat,ns,lon,ew\n33.5,S,70.25,W\n-33.5,S,70.25,E\n',
      [
        [-33.5, -70.25],
        [-33.5, 70.25],
      ],
    ],
    ['lat,lon,lat_dir,lon_dir\n33.5,70.25,N,W\n', [[33.5, -70.25]]],
    ['lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n48,30,900,-0,15,0\n', [[48.75, -0.25]]],
    ['lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\n48,45,0,2,15,0\n', [[48.75, 2.25]]],
    ['LatDeg,LatMin,H,LonDeg,LonMin,H2\n48,30,S,2,15,E\n', [[-48.5, 2.25]]],
    [
      'Latitude (°N),Longitude (°W)\n33.5,70.25\n33.5,-70.25\n',
      [
        [33.5, -70.25],
        [33.5, -70.25],
      ],
    ],
    [`lat_rad,lon_rad\n${Math.PI / 4},${-Math.PI}\n`, [[45, -180]]],
    ['latitudeE7,longitudeE7\n488500000,23500000\n', PARIS],
  ])('%j', async (text, points) => {
    expect(await read(text)).toMatchObject({ points, notices: expect.stringContaining(' is read ') });
  });

  test('a wind is no hemisphere, and decimal degrees win over split ones', async () => {
    expect((await read('lat,lon,wind\n48.85,2.35,W\n')).points).toEqual(PARIS);
    expect((await read('lat_deg,lat_min,lon_deg,lon_min,lat,lon\n48,0,2,0,48.85,2.35\n')).points).toEqual(PARIS);
  });
});

describe('with no header', () => {
  test('the first two neighbouring decimal columns that fit are taken, with a notice', async () => {
    const { points, notices } = await read('7,12,a,250.5,48.85,2.35,9.5\n8,13,b,251.5,48.85,2.35,9.5\n');
    expect(points[0]).toEqual(PARIS[0]);
    expect(notices).toMatch(/no header, so columns 5 and 6 are taken as latitude and longitude/);
  });

  test('longitude first is taken where the values show it', async () => {
    const { points, notices } = await read('-122.4,37.8\n-118.2,34.1\n');
    expect(points[0]).toEqual([37.8, -122.4]);
    expect(notices).toMatch(/columns 2 and 1 are taken as latitude and longitude/);
  });
});

describe('in one column', () => {
  test.each(['"48.85, 2.35"', '"(48.85,2.35)"', 'POINT (2.35 48.85)', '48.85N 2.35E'])('%s', async (cell) => {
    expect((await read(`id,spot\n1,${cell}\n`)).points).toEqual(PARIS);
  });

  test('a name or --point-order puts longitude first, but not in WKT', async () => {
    expect((await read('id,lon_lat\n1,"2.35, 48.85"\n')).points).toEqual(PARIS);
    expect((await read('id,spot\n1,"2.35, 48.85"\n', { pointOrder: 'lonlat' })).points).toEqual(PARIS);
    expect((await read('id,coordinates\n1,"[2.35, 48.85]"\n')).points).toEqual(PARIS);
    expect((await read('id,lon_lat\n1,POINT (2.35 48.85)\n')).points).toEqual(PARIS);
  });

  test('a number with a decimal comma is no pair', async () => {
    await expect(read('id;position\n1;48,85\n2;12,5\n')).rejects.toThrow(/no position was found/);
  });

  test('a pair that fits one way only is read that way, unless its name says otherwise', async () => {
    expect((await read('id,spot\n1,"-122.4, 37.8"\n')).points).toEqual([[37.8, -122.4]]);
    await expect(read('id,lat_lon\n1,"-122.4, 37.8"\n')).rejects.toThrow(/swapped.*--point-order lonlat/);
  });
});

describe('ZIP codes', () => {
  test('lost zeros and ZIP+4 give the same place', async () => {
    const forms = ['07009', '7009', '07009-1234', '7009-1234', '070091234', '70091234', '7009.0', ' 07009 ', "'07009"];
    const { points } = await read(`code,n\n${forms.map((zip) => `${zip},1`).join('\n')}\n`, { zip: 'code' });
    expect(points).toEqual(forms.map(() => [expect.closeTo(40.85, 1), expect.closeTo(-74.23, 1)]));
  });

  test('unknown codes are counted and shown', async () => {
    const { rows, warnings } = await read(
      'Zip Code,n\n10001,1\n00001,1\n10001,1\n1,1\n,1\n10001,1\nK1A 0B1,1\n10001,1\n',
    );
    expect(rows).toEqual({ read: 8, used: 4, filtered: 0, rejected: 4 });
    expect(warnings).toContain('1 unknown ZIP code, the most frequent first: 00001 (2)');
    expect(warnings).toContain('unreadable Zip Code (line 8: "K1A 0B1")');
  });

  test('a postcode is not taken for a ZIP code', async () => {
    await expect(read('postcode,n\n10115,1\n')).rejects.toThrow(/no position was found/);
  });
});

describe('what is not degrees', () => {
  test.each([
    ['lat,lon\n-122.4,37.8\n-118.2,34.1\n37.3,-121.9\n', /swapped\. If so, give --lat lon --lon lat/],
    ['x,y\n583960,4507523\n585000,4511000\n', /projected metres.*--columns x,y/],
    ['lat,lon\n4507523,583960\n4511000,585000\n', /projected metres.*--columns lat,lon/],
    ['Easting,Northing\n583960,4507523\n', /projected metres.*--columns Easting,Northing/],
    ['a,b\n48.85,2.35\n', /--lat a --lon b would fit/],
    ['name,size\na,1\n', /no position was found.*Its columns are: name, size/],
  ])('%j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe('--columns', () => {
  test('takes names in any case, numbers and ranges', async () => {
    const { columns, points, recipe } = await read('a,b,c,D\n1,2,3,4\n', { columns: 'd, 1-2' });
    expect({ columns, points, recipe }).toEqual({
      columns: ['D', 'a', 'b'],
      points: [[4, 1, 2]],
      recipe: { kind: 'columns' },
    });
  });

  test('takes up to 1,024', async () => {
    const numbers = Array.from({ length: 1025 }, (_, index) => index);
    const text = `${numbers.map((index) => `c${index}`)}\n${numbers}\n`;
    expect((await read(text, { columns: '1-1024' })).points).toEqual([numbers.slice(0, 1024)]);
    await expect(read(text, { columns: '1-1025' })).rejects.toThrow(/1 to 1,024 columns/);
  });

  test.each([
    [{ columns: 'lat,LAT' }, /twice/],
    [{ columns: 'n', lat: 'lat', lon: 'lon' }, /not both/],
    [{ scale: 'minmax' }, /--scale is for --columns/],
    [{ point: 'lat', zip: 'n' }, /in one way/],
  ])('%j is refused', async (options, message) => {
    await expect(read('lat,lon,n\n1,2,3\n', options)).rejects.toThrow(message);
  });
});

describe('for a model', () => {
  const position = { columns: ['lat', 'lon'], input: { kind: 'position', lat: 'b_lat', lon: 'b_lon' } };
  const features = { columns: ['x', 'y'], input: { kind: 'columns' } };

  test('its position columns are followed where they exist', async () => {
    expect((await read('a_lat,a_lon,b_lat,b_lon\n1,2,48.85,2.35\n', {}, { model: position })).points).toEqual(PARIS);
    expect((await read('latitude,longitude\n48.85,2.35\n', {}, { model: position })).points).toEqual(PARIS);
  });

  test('its features are matched by name', async () => {
    expect((await read('Y,id,X\n2,9,1\n', {}, { model: features })).points).toEqual([[1, 2]]);
    expect((await read('p,q\n2,1\n', { columns: 'q,p' }, { model: features })).points).toEqual([[1, 2]]);
    await expect(read('x,z\n1,2\n', {}, { model: features })).rejects.toThrow(
      /no column "y", which the model asks for/,
    );
    await expect(read('x,y\n1,2\n', { columns: 'x' }, { model: features })).rejects.toThrow(/model has 2 columns/);
  });
});

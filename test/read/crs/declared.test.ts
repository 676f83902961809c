import proj4 from 'proj4';
import { describe, expect, test } from 'vitest';
import { conformalInverse } from '../../../src/read/crs/conformal.js';
import { findSystem, portableCrs } from '../../../src/read/crs/declared.js';
import { positionIn, toDegrees } from '../../../src/read/crs/reproject.js';
import { isPlain, UnusableSystem } from '../../../src/read/crs/system.js';
import { mutations } from '../../support/formats.js';
import { gisFile, metresBetween } from '../../support/gis.js';
import { seededRandom } from '../../support/random.js';

const USUAL = String(gisFile('systems.jsonl'))
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const prjOf = (code) => USUAL.find((system) => system.code === code).prj;

test.each([
  'OGC:CRS84',
  'EPSG:4326',
  'EPSG:4269',
  'EPSG:7844',
  'EPSG:8999',
  'urn:ogc:def:crs:OGC:1.3:CRS84',
  'urn:ogc:def:crs:EPSG::4258',
  'http://www.opengis.net/def/crs/EPSG/0/4979',
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"],PRIMEM["Greenwich",0.0],UNIT["Degree",0.017]]',
  '+proj=longlat +datum=WGS84 +no_defs',
  { type: 'name', properties: { name: 'EPSG:4326' } },
  { type: 'GeographicCRS', name: 'NAD83', id: { authority: 'EPSG', code: 4269 } },
  { wkid: 4326 },
])('%j is longitude and latitude as they stand', (crs) => expect(isPlain(findSystem(crs))).toBe(true));

test.each([undefined, null, '', 0, -1, 'LOCAL_CS["Undefined Cartesian SRS"]'])('%j declares nothing', (crs) =>
  expect(findSystem(crs)).toBeUndefined(),
);

test.each([
  ['urn:ogc:def:crs:EPSG::27700', 'EPSG:27700'],
  ['epsg:32633', 'EPSG:32633'],
  [2154, 'EPSG:2154'],
  ['EPSG:7405', 'EPSG:27700'],
  ['OSGB36 / British National Grid', 'EPSG:27700'],
  [{ type: 'EPSG', properties: { code: 2154 } }, 'EPSG:2154'],
  [{ wkid: 102100, latestWkid: 3857 }, 'EPSG:3857'],
])('%j is %s', (crs, code) => expect(findSystem(crs).code).toBe(code));

test.each([
  ['EPSG:4978', /EPSG:4978/],
  ['EPSG:999999', /EPSG:999999 is not a coordinate system/],
  ['PROJCS["Site grid",GEOGCS["NAD83"]]', /Site grid/],
  ['+proj=tmerc +lon_0=9 +ellps=bessel', /tmerc/],
  [prjOf(32633).replace('WGS_1984_UTM', 'Mine').replace('Transverse_Mercator', 'Unheard_Of'), /Mine/],
  [prjOf(32633).replace('WGS_1984_UTM', 'Mine').replace('PARAMETER', 'PARAMETER["Tilt",3],PARAMETER'), /Mine/],
])('%s is refused by name', (crs, message) => expect(() => findSystem(crs)).toThrow(message));

describe.each(USUAL)('EPSG:$code', ({ code, town: [lon, lat], stored: [x, y], prj }) => {
  test.each([
    ['its code', code],
    ['its .prj', prj],
    ['its .prj under another name', prj.replace(/"[^"]*"/, '"Mine"')],
    ['its PROJJSON, with no code', () => ({ ...portableCrs(code), id: undefined })],
  ])('lands within 5 m of pyproj by %s', (_, declared) => {
    const system = findSystem(typeof declared === 'function' ? declared() : declared);
    expect(metresBetween(positionIn(system, x, y), [lat, lon])).toBeLessThan(5);
  });
});

test.each([
  '+proj=merc +lon_0=150 +x_0=10 +y_0=20 +a=6378137 +b=6378137',
  '+proj=merc +lat_ts=-41 +lon_0=100 +x_0=0 +y_0=0 +a=6378137 +rf=298.257223563',
  '+proj=tmerc +lat_0=49 +k_0=0.9996 +lon_0=-2 +x_0=400000 +y_0=-100000 +a=6377563.396 +rf=299.3249646',
  '+proj=lcc +lat_0=-32 +lat_1=-28 +lat_2=-36 +lon_0=135 +x_0=1000000 +y_0=2000000 +a=6378137 +rf=298.257222101',
  '+proj=lcc +lat_0=46.8 +lat_1=46.8 +lat_2=46.8 +k_0=0.9998 +lon_0=0 +x_0=0 +y_0=0 +a=6378249.2 +rf=293.466',
  '+proj=stere +lat_0=90 +k_0=0.994 +lon_0=0 +x_0=2000000 +y_0=2000000 +a=6378137 +rf=298.257223563',
  '+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=70 +x_0=0 +y_0=0 +a=6378137 +rf=298.257223563',
  '+proj=sterea +lat_0=52.156 +k_0=0.9999079 +lon_0=5.387 +x_0=155000 +y_0=463000 +a=6377397.155 +rf=299.1528128',
  '+proj=somerc +lat_0=46.952 +k_0=1 +lon_0=7.439 +x_0=600000 +y_0=200000 +a=6377397.155 +rf=299.1528128',
])('%s is undone so that proj4 projects it back to within a millimetre', (definition) => {
  const [random, inverse, peer] = [seededRandom(5), conformalInverse(definition), new proj4.Proj(definition)];
  for (let trial = 0; trial < 200; trial++) {
    const point = { x: 6e6 * (random() - 0.5), y: 6e6 * (random() - 0.5) };
    const { x, y } = point;
    expect(inverse(point)).toBe(true);
    const back = peer.forward(point);
    expect(Math.hypot(back.x - x, back.y - y)).toBeLessThan(1e-3);
  }
});

test('a known name does not hide a changed unit', () => {
  const { town, stored } = USUAL.find(({ code }) => code === 32633);
  const inFeet = prjOf(32633)
    .replace('UNIT["Meter",1.0]', 'UNIT["Foot",0.3048]')
    .replace('500000.0', 500000 / 0.3048);
  const position = positionIn(findSystem(inFeet), stored[0] / 0.3048, stored[1] / 0.3048);
  expect(metresBetween(position, town.toReversed())).toBeLessThan(0.01);
});

test('numbers that are no place on Earth give no position', () => {
  const [lats, lons] = toDegrees(findSystem(32633), [5e6, 9e9, 5e6, Infinity], [5e5, 5e5, 9e9, 5e5]);
  expect([...lats].map((lat, row) => Number.isNaN(lat + lons[row]))).toEqual([false, true, true, true]);
});

test.each([27700, 3413, 2263])('a damaged definition of %i is read or refused, and nothing else', (code) => {
  const texts = [prjOf(code), JSON.stringify({ ...portableCrs(code), id: undefined })];
  for (const bytes of texts.flatMap((text) => [...mutations(Buffer.from(text), 60, code)])) {
    try {
      const system = findSystem(Buffer.from(bytes).toString());
      const [lat = 0] = (system && positionIn(system, 1e5, 1e5)) ?? [];
      expect(Math.abs(lat)).toBeLessThanOrEqual(90);
    } catch (error) {
      expect(error).toBeInstanceOf(UnusableSystem);
    }
  }
});

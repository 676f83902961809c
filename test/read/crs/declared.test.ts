import { expect, test } from 'vitest';
import { projectedName } from '../../../src/read/crs/declared.js';

test.each([
  undefined,
  null,
  'OGC:CRS84',
  'EPSG:4326',
  'EPSG:4269',
  'EPSG:7844',
  'EPSG:8999',
  'urn:ogc:def:crs:OGC:1.3:CRS84',
  'urn:ogc:def:crs:EPSG::4258',
  'http://www.opengis.net/def/crs/EPSG/0/4979',
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"],PRIMEM["Greenwich",0.0],UNIT["Degree",0.017]]',
  { type: 'name', properties: { name: 'EPSG:4326' } },
  { type: 'GeographicCRS', name: 'NAD83', id: { authority: 'EPSG', code: 4269 } },
  { wkid: 4326 },
])('%j is longitude and latitude', (crs) => expect(projectedName(crs)).toBeUndefined());

test.each([
  ['urn:ogc:def:crs:EPSG::27700', 'EPSG:27700 (British National Grid)'],
  ['EPSG:32633', 'EPSG:32633'],
  ['EPSG:4978', 'EPSG:4978'],
  ['EPSG:4807', 'EPSG:4807'],
  ['EPSG:4896', 'EPSG:4896'],
  ['PROJCS["NAD83 / New York Long Island",GEOGCS["NAD83"]]', 'NAD83 / New York Long Island'],
  [{ type: 'EPSG', properties: { code: 2154 } }, 'EPSG:2154 (Lambert-93)'],
  [{ wkid: 102100, latestWkid: 3857 }, 'EPSG:3857 (Web Mercator)'],
  [{ type: 'BoundCRS', source_crs: { type: 'ProjectedCRS', name: 'Local grid' } }, 'Local grid'],
])('%j is named', (crs, name) => expect(projectedName(crs)).toBe(name));

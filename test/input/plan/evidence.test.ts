import { describe, expect, test } from 'vitest';
import { lines, runner } from '../../support/remedy.js';
import { scratch } from '../../support/scratch.js';

const run = runner(scratch());
const near = ([lat, lon]) => [expect.closeTo(lat, 2), expect.closeTo(lon, 2)];
const point = (x, y) => ({ type: 'Point', coordinates: [x, y] });
const VIENNA = [48.2, 16.375];
const [LAT, LON] = VIENNA;
const CHICAGO = [41.88, -87.63];

describe('the shapes of exports', () => {
  const described = ['id', 'area', 'length', 'lon', 'lat'];
  const row = ['r', 1.5, 2.5, LON, LAT];
  test.each([
    ['a tweet', [{ id: 1, geo: point(LAT, LON), coordinates: point(LON, LAT) }]],
    ['a tweet with only its geo', [{ id_str: '1', geo: point(LAT, LON) }]],
    ['a tweet that was cut down', [{ text: 'hello', geo: point(LAT, LON) }]],
    ['a tweet of the second API', [{ id: '1', geo: { place_id: 'a', coordinates: point(LON, LAT) } }]],
    ['a tweet that pandas saved', `id_str,geo\n1,"{'type': 'Point', 'coordinates': [${LAT}, ${LON}]}"\n`],
    ["Socrata's rows", { meta: { view: { columns: described.map((name) => ({ name })) } }, data: [row, row] }],
    ["Socrata's location cell", `n,location\n1,"{'longitude': '${LON}', 'latitude': '${LAT}', 'zip': ''}"\n`],
    ['an object in a cell', `n,spot\n1,"{""lat"":${LAT},""lng"":${LON}}"\n`],
    ["ERDDAP's table", { table: { columnNames: described, columnUnits: described.map(() => ''), rows: [row] } }],
    ["pandas' columns", { x: { a: LON, b: LON }, y: { a: LAT, b: LAT } }],
    ["pandas' index", { a: { lon: LON, lat: LAT }, b: { lon: LON, lat: LAT } }],
    ["pandas' table", { schema: { fields: [{ name: 'lat' }, { name: 'lon' }] }, data: [{ lat: LAT, lon: LON }] }],
    [
      'Overpass',
      {
        elements: [
          { type: 'node', lat: 48.1, lon: LON },
          { type: 'way', center: { lat: 48.3, lon: LON } },
        ],
      },
    ],
    ['a phone timeline', [{ visit: { placeLocation: `geo:${LAT},${LON}` } }]],
    ['a FIT track', 'position_lat,position_long\n575048399,195361360\n'],
    ['NMEA columns', 'lat,ns,lon,ew\n4812.000,N,01622.500,E\n'],
    ['an NMEA log', '$GPRMC,101500,A,4812.000,N,01622.500,E,022.4,084.4\n'.repeat(2)],
    ["R's sf", `n,geometry\n1,"c(${LON}, ${LAT})"\n`],
    ['KML coordinates', `n,coordinates\n1,"${LON},${LAT},170"\n`],
    ['a survey app', `n,gps\n1,${LAT} ${LON} 170.0 4.5\n`],
    ['an address and a pair', `n,location,zip\n1,"Main St (${LAT}, ${LON})",10001\n`],
    ['a header over two lines', 'site,Latitude,,Longitude,,\n,deg,min,deg,min,sec\na,48,12,16,22,30\n'],
    ['degrees and minutes in joined names', 'latdeg,latmin,londeg,lonmin\n48,12,16,22.5\n'],
    ['a column that names the type of geometry', `kind,spot\nPoint,"${LAT}, ${LON}"\n`],
    ['empty named columns beside a geometry', `lat,lon,geom\n,,POINT (${LON} ${LAT})\n`],
  ])('%s', async (_, input) => {
    expect(await run(input)).toMatchObject({ error: undefined, center: near(VIENNA), warnings: '' });
  });

  test.each(['+4812+01622.5', '+481200+0162230/', '+48.2000+016.3750+170.0/', '+48.2000+16.3750/', '481200N 0162230E'])(
    'the position %s',
    async (cell) => expect((await run(`n,position\n1,${cell}\n`)).center).toEqual(near(VIENNA)),
  );

  test.each([
    ['48°12′ с. ш.', '16°22.5′ в. д.'],
    ['北緯48度12分', '東経16度22分30秒'],
    ['4812.000N', '01622.500E'],
  ])('the coordinates %s and %s', async (lat, lon) => {
    expect((await run(`lat;lon\n${lat};${lon}\n`)).center).toEqual(near(VIENNA));
  });

  test('location history wraps negative degrees round 2^32', async () => {
    const locations = [{ latitudeE7: 418_800_000, longitudeE7: 2 ** 32 - 876_300_000 }];
    expect((await run({ locations })).center).toEqual(near(CHICAGO));
  });

  test('the letter O follows the language of the header', async () => {
    const row = "\n40°24'N;3°42'O\n";
    expect((await run(`latitud;longitud${row}`)).center).toEqual(near([40.4, -3.7]));
    expect((await run(`Breitengrad;Längengrad${row}`)).center).toEqual(near([40.4, 3.7]));
  });

  test('positions in lists within the records get a warning', async () => {
    const { warnings } = await run([{ lat: LAT, lon: LON, stops: [{ lat: 48, lon: 16 }] }]);
    expect(warnings).toMatch(/"stops" hold positions too/);
  });
});

describe('the order of the axes', () => {
  test.each([
    ['POINT_X', 'POINT_Y'],
    ['XWGS84', 'YWGS84'],
    ['koordx', 'koordy'],
    ['GPS_E', 'GPS_N'],
    ['X坐标', 'Y坐标'],
    ['cx', 'cy'],
  ])('%s comes with %s', async (x, y) => {
    expect((await run(`n,${x},${y}\n1,${LON},${LAT}\n`)).center).toEqual(near(VIENNA));
  });

  test.each([
    ['a ZIP code', [{ spot: [-85.9, 42.9], zip: '49426' }], [42.9, -85.9], /ZIP codes/],
    ['a city', `n,spot\n1,"${LON}, ${LAT}"\n`, VIENNA, /among towns/],
    ['settled country', [{ loc: [-72.62, 42.07] }], [42.07, -72.62], /among towns/],
    ['a city, with no header', `${LON},${LAT}\n`.repeat(2), VIENNA, /among towns/],
    ['a city, where x is the northing', `x,y\n${LAT},${LON}\n`, VIENNA, /among towns/],
  ])('is settled by %s, with a notice', async (_, input, center, notice) => {
    expect(await run(input)).toMatchObject({ center: near(center), notices: expect.stringMatching(notice) });
  });

  test('a geometry that mirrors the named columns gets a warning', async () => {
    const feature = { type: 'Feature', properties: { lat: LAT, lon: LON }, geometry: point(LAT, LON) };
    expect(await run(feature)).toMatchObject({ center: near(VIENNA), warnings: expect.stringMatching(/disagree/) });
  });

  test('a pair that --point names follows the named columns beside it', async () => {
    expect((await run('lat,lon,spot\n10.1,-30.5,"-30.5, 10.1"\n', { point: 'spot' })).center).toEqual(
      near([10.1, -30.5]),
    );
  });

  test("another country's zip is no ZIP code", async () => {
    expect((await run('zip,country\n10115,DE\n75001,FR\n')).error).toMatch(/no position was found/);
  });
});

describe('no alarm is raised by', () => {
  const scattered = (lat, lon) => lines(60, (row) => `${lat + ((row * 37) % 60) / 13},${lon + ((row * 53) % 40) / 11}`);
  test.each([
    ['floats whose mirror image is Germany', `lat,lon\n${scattered(8, 49)}`],
    ['floats whose mirror image is Ohio', `lat,lon\n${scattered(-69, 42)}`],
    ['a voyage whose mirror image crosses France', `lat,lon\n${lines(40, (row) => `${row / 10},${44.5 + row / 9}`)}`],
    ['a ship whose mirror image is Vienna', `mmsi,lat,lon\n1,${LON},${LAT}\n1,${LON + 0.03},${LAT}\n`],
    ['one spot whose mirror image is Vienna', `lat,lon\n${LON},${LAT}\n`],
    [
      'ice stations whose mirror image is New England',
      'lat,lon\n-70.7,44.3\n-71.9,44.1\n-74,43\n-75.2,42\n-76.1,41.1\n-77.3,39.7\n',
    ],
    ['a buoy whose mirror image is Vienna', `name,position\nBuoy 7,"${LON}, ${LAT}"\n`],
    [
      'a traverse whose mirror image is New York',
      `lat,lon,snow_depth\n${lines(9, (row) => `${-73.9 - row / 99},40.7,1`)}`,
    ],
    ['Antarctic stations', 'lat,lon\n-77.85,166.67\n-90,0\n-90,0\n-67.57,-68.13\n-75.58,-26.66\n-69,39.58\n'],
    ['Arctic stations', 'n,position\n1,"78.22, 15.63"\n2,"78.92, 11.93"\n3,"77.0, 15.54"\n'],
    ['a grid of whole degrees', `lat,lon\n${lines(90, (row) => `${5 + (row % 6) * 5},${5 + (row % 5) * 5}`)}`],
  ])('%s', async (_, input) => {
    const { error, warnings, notices } = await run(input);
    expect({ error, warnings }).toEqual({ error: undefined, warnings: '' });
    expect(notices).not.toMatch(/longitude first/);
  });
});

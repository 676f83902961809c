// GIS files against GeoPandas, and reprojection against pyproj. Our whole process counts, and only the peer's call.
import { gisPoints } from './datasets.js';
import { figure, GEOCLUSTER, output, printTable, python, SCALE, times, verdict, wholeProcess } from './harness.js';

const ROWS = Math.round(1e6 * SCALE);
const RUNS = 3;
const FORMATS = { Shapefile: 'shp', GeoPackage: 'gpkg', FlatGeobuf: 'fgb' };
const SYSTEMS = {
  'Web Mercator': 3857,
  'UTM zone 33N': 32633,
  'British National Grid': 27700,
  'New York State Plane': 2263,
  'Dutch RD': 28992,
  'US Albers': 5070,
  'Polar stereographic': 3413,
};

/** `inspect` reads and checks every row, and fits nothing. @param {(string | number)[]} args */
const inspect = (...args) => wholeProcess([...GEOCLUSTER, 'inspect', ...args, '--quiet'], RUNS);

/** @param {string} work @param {number} own @param {string[]} peer @param {number} most */
function row(work, own, peer, most) {
  const theirs = Number(output(python('gis.py', ...peer)));
  return [work, figure(own), figure(theirs), times(own / theirs), verdict(`${most}x`, own / theirs <= most)];
}

export async function run() {
  const count = ROWS.toLocaleString('en-US');
  const loads = Object.entries(FORMATS).map(([format, ending]) => {
    const path = gisPoints(ROWS, 4326, ending);
    return row(format, inspect(path, '--weight', 'sales'), ['read', path], 1);
  });
  printTable(`Reading ${count} points and a weight`, ['Format', 'Seconds', 'GeoPandas', 'Time', 'Target'], loads);

  const moves = Object.entries(SYSTEMS).map(([name, code]) => {
    const [path, crs] = [gisPoints(ROWS, code, 'arrow'), `EPSG:${code}`];
    const added = inspect(path, '--crs', crs, '--threads', 1) - inspect(path, '--columns', 'x,y', '--threads', 1);
    return row(name, added, ['reproject', path, crs], 2);
  });
  printTable(
    `Reprojecting ${count} points on one thread`,
    ['System', 'Seconds added', 'pyproj', 'Time', 'Target'],
    moves,
  );
}

// Each hand-written part beside the library that could take its place, on one thread.
import { readdirSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from '../bin/setup/programs.js';
import { benchPackage, converted, gisPoints, hailAs } from './datasets.js';
import { FOLDER, figure, GEOCLUSTER, output, printTable, SCALE, times, wholeProcess } from './harness.js';

const ROWS = Math.round(1e6 * SCALE);
const SHEET_ROWS = Math.round(1e5 * SCALE);
const RUNS = 3;

/** @param {() => number} seconds */
const least = (seconds) => Math.min(...Array.from({ length: RUNS }, seconds));

/** @param {'load' | 'write' | 'total'} phase @param {(string | number)[]} args */
const ours = (phase, ...args) =>
  least(() => {
    const printed = output([...GEOCLUSTER, 'kmeans', ...args, '-k', 1, '--threads', 1, '--json', '--quiet']);
    return JSON.parse(printed).run.seconds[phase];
  });

/** @param {string} part @param {number} own @param {string} library @param {string} path */
function row(part, own, library, path, expected = ROWS) {
  const theirs = least(() => {
    const { rows, seconds } = JSON.parse(
      output([process.execPath, join(ROOT, 'bench', 'library-peers.js'), library, path]),
    );
    if (rows !== expected) throw new Error(`${library} gave ${rows} rows`);
    return seconds;
  });
  return [part, figure(own), library, figure(theirs), times(theirs / own)];
}

/** @param {string} part @param {string} library @param {string} path @param {string[]} flags */
const reading = (part, library, path, flags = [], expected = ROWS) =>
  row(part, ours('load', path, ...flags), library, path, expected);

function starts() {
  const command = [...GEOCLUSTER, 'kmeans', hailAs(1000, 'csv'), '-k', 6, '--quiet'];
  const folder = join(ROOT, 'dist', 'command');
  const bytecode = join(folder, String(readdirSync(folder).find((name) => name.endsWith('.bytecode'))));
  const cached = wholeProcess(command, 20);
  renameSync(bytecode, `${bytecode}.aside`);
  try {
    const node = (/** @type {string} */ script) => wholeProcess([process.execPath, '-e', script], 20);
    const oclif = node(`require(${JSON.stringify(createRequire(import.meta.url).resolve('@oclif/core'))})`) - node('0');
    const seconds = [cached, wholeProcess(command, 20) - cached, oclif];
    const heads = ['Seconds', 'Added without bytecode', 'Added by loading all of oclif'];
    printTable('A whole command on 1,000 rows', heads, [seconds.map((value) => figure(value))]);
  } finally {
    renameSync(`${bytecode}.aside`, bytecode);
  }
}

export function run() {
  benchPackage('papaparse');
  const [arrow, utm] = [hailAs(ROWS, 'plain.arrow'), gisPoints(ROWS, 32633, 'arrow')];
  const sales = ['--weight', 'sales'];
  const written = ours('write', converted(hailAs(ROWS, 'csv')), '--labels', join(FOLDER, 'written.parquet'));
  const reprojecting = ours('total', utm, '--crs', 'EPSG:32633') - ours('total', utm, '--columns', 'x,y');
  printTable(
    `${ROWS.toLocaleString('en')} rows, or ${SHEET_ROWS.toLocaleString('en')} of xlsx, on one thread`,
    ['Part', 'Seconds', 'Library', 'Its seconds', 'Its time'],
    [
      reading('Delimited text', 'papaparse', hailAs(ROWS, 'csv')),
      reading('JSON Lines', 'JSON.parse', hailAs(ROWS, 'jsonl')),
      reading('Arrow', 'apache-arrow', arrow),
      reading('Parquet', 'hyparquet', hailAs(ROWS, 'snappy.parquet')),
      reading('xlsx', 'exceljs', hailAs(SHEET_ROWS, 'xlsx'), [], SHEET_ROWS),
      reading('Shapefile', 'shapefile', gisPoints(ROWS, 4326, 'shp'), sales),
      reading('FlatGeobuf', 'flatgeobuf', gisPoints(ROWS, 4326, 'fgb'), sales),
      reading('GeoPackage', 'node-sqlite3-wasm', gisPoints(ROWS, 4326, 'gpkg'), sales),
      row('UTM to degrees', reprojecting, 'proj4', utm),
      row('Parquet labels', written, 'hyparquet-writer', arrow),
    ],
  );
  starts();
}

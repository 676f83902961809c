// `seconds.load` for each format, beside Polars reading the five columns that the run needs.
import { hailAs } from './datasets.js';
import { figure, GEOCLUSTER, output, printTable, python, RUNS, SCALE, times, verdict } from './harness.js';

const ROWS = Math.round(10_000_000 * SCALE);
/** A format is not read again once it has taken this many seconds. */
const PATIENCE = 4;

/** @type {{ label: string, ending: string, most?: number, peerless?: boolean }[]} */
const FORMATS = [
  { label: 'CSV', ending: 'csv', most: 1.1 },
  { label: 'CSV, gzipped', ending: 'csv.gz', most: 1.3 },
  { label: 'CSV, 200 files', ending: 'files' },
  { label: 'Parquet, zstd', ending: 'parquet', most: 3 },
  { label: 'Arrow, zstd', ending: 'zstd.arrow' },
  { label: 'JSON Lines', ending: 'jsonl', most: 2.5 },
  { label: 'GeoJSON', ending: 'geojson', peerless: true },
];

/** Each run is a new process. @param {string} path */
function loadSeconds(path) {
  const seconds = [];
  const began = performance.now();
  while (seconds.length < RUNS && performance.now() - began < 1000 * PATIENCE) {
    const result = JSON.parse(output([...GEOCLUSTER, 'kmeans', path, '-k', 1, '--json', '--quiet']));
    if (result.rows.read !== ROWS) throw new Error(`${path} gave ${result.rows.read} rows`);
    seconds.push(result.run.seconds.load);
  }
  return Math.min(...seconds);
}

export function run() {
  const rows = FORMATS.map(({ label, ending, most, peerless }) => {
    const path = hailAs(ROWS, ending);
    const ours = loadSeconds(path);
    if (peerless) return [label, figure(ours), '', '', ''];
    const polars = Number(output(python('load.py', 'time', path)));
    const target = most ? verdict(`at most ${times(most)}`, ours <= most * polars) : '';
    return [label, figure(ours), figure(polars), times(ours / polars), target];
  });
  const heads = ['Format', 'geocluster', 'Polars', 'Ratio', 'Target'];
  printTable(`Seconds to load ${ROWS.toLocaleString('en-US')} hail rows`, heads, rows);
}

// Whole processes, by hyperfine: what a user waits for.
import { join } from 'node:path';
import { converted, generated, WIDE_COLUMNS } from './datasets.js';
import {
  FOLDER,
  figure,
  GEOCLUSTER,
  geocluster,
  printTable,
  python,
  times,
  verdict,
  WRITTEN,
  wholeProcess,
} from './harness.js';

/** @param {(string | number)[]} args */
const ours = (...args) => wholeProcess([...GEOCLUSTER, ...args, '--quiet']);

/** @param {string} work @param {number} own @param {string} peer @param {number} theirs @param {number} target */
const faster = (work, own, peer, theirs, target) => [
  ...[work, figure(own), peer, figure(theirs)],
  ...[`${times(theirs / own)} as fast`, verdict(`${target}x`, theirs / own >= target)],
];

/** @param {string} work @param {number} own @param {string} base @param {number} plain @param {number} most */
const within = (work, own, base, plain, most) => [
  ...[work, figure(own), base, figure(plain)],
  ...[`${times(own / plain)} the time`, verdict(`${most}x`, own / plain <= most)],
];

/** @param {string} work @param {number} own @param {string} base @param {number} plain @param {number} most */
const adds = (work, own, base, plain, most) => [
  ...[work, figure(own), base, figure(plain)],
  ...[`adds ${figure(own - plain, 2)} s`, verdict(`${most} s`, own - plain <= most)],
];

export async function run() {
  const [world, hail] = [generated('world', 1e7, 'csv'), generated('hail', 1e7, 'csv')];
  const [mappedWorld, mappedHail] = [converted(world), converted(hail)];
  const model = join(FOLDER, 'model.json');
  const rows = [];

  for (const [k, target, runs] of [
    [6, 2, 3],
    [100, 10, 1],
  ]) {
    const theirs = wholeProcess(python('scripts.py', 'csv_to_centers', world, k), runs);
    rows.push(
      faster(`CSV to centres, k = ${k}`, ours('kmeans', world, '-k', k), 'Polars and scikit-learn', theirs, target),
    );
  }
  const duckdb = wholeProcess(python('scripts.py', 'load_table', hail));
  rows.push(
    faster('`convert`, 10 hail columns', ours('convert', hail, '-o', WRITTEN), 'DuckDB into a table', duckdb, 1),
  );

  const plainWorld = generated('world', 1e7, 'arrow');
  for (const k of [6, 100]) {
    geocluster(['kmeans', mappedWorld, '-k', k, '--model', model], 1);
    const theirs = wholeProcess(python('scripts.py', 'predict', model, plainWorld, WRITTEN), 3);
    const own = ours('predict', model, plainWorld, '--labels', WRITTEN);
    rows.push(faster(`\`predict\` to Arrow labels, k = ${k}`, own, 'scikit-learn and pyarrow', theirs, 3));
    const reordered = ours('predict', model, mappedWorld, '--labels', WRITTEN);
    rows.push(faster('The same from a converted file', reordered, 'the same', theirs, 3));
  }

  const node = wholeProcess([process.execPath, '-e', '0'], 20);
  rows.push(
    adds('10,000-row CSV, k = 6', ours('kmeans', generated('world', 1e4, 'csv'), '-k', 6), 'bare `node`', node, 0.3),
  );
  const filtered = ours('kmeans', mappedHail, '-k', 6, '--where', 'SEVPROB > 0');
  rows.push(within('`--where` on converted hail', filtered, 'without it', ours('kmeans', mappedHail, '-k', 6), 1.5));
  const bare = ours('kmeans', mappedWorld, '-k', 6);
  for (const [flag, name] of Object.entries({ '--report': 'report.html', '--plot': 'plot.png' })) {
    const drawn = ours('kmeans', mappedWorld, '-k', 6, flag, join(FOLDER, name));
    rows.push(adds(`\`${flag} ${name}\`, converted`, drawn, 'without it', bare, 2));
  }

  const wide = [generated('wide', 2e6, 'arrow'), '--columns', WIDE_COLUMNS.join()];
  const works = {
    'k = 6': [mappedWorld, '-k', 6],
    'k = 100': [mappedWorld, '-k', 100],
    '13 columns, k = 10': [...wide, '-k', 10],
  };
  for (const [name, args] of Object.entries(works)) {
    rows.push(
      within(`WASM, ${name}`, ours('kmeans', ...args, '--backend', 'wasm'), 'native', ours('kmeans', ...args), 4),
    );
  }
  printTable('Whole processes', ['Work', 'Seconds', 'Against', 'Seconds', 'Result', 'Target'], rows);
}

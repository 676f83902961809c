// `convert` and labels beside Polars. Our whole process counts, and only the peer's own step.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { converted, hailAs } from './datasets.js';
import { FOLDER, figure, GEOCLUSTER, output, printTable, python, SCALE, times, verdict } from './harness.js';

const ROWS = Math.round(10_000_000 * SCALE);
const RUNS = 3;
/** Nothing is repeated once it has taken this many seconds. */
const PATIENCE = 8;

/** @param {string} who @param {string} extension */
const outputOf = (who, extension) => join(FOLDER, `written-by-${who}.${extension}`);

/** The least seconds of a whole command. @param {(string | number)[]} args @param {string} [written] */
function seconds(args, written) {
  const all = [];
  while (all.length < RUNS && all.reduce((sum, one) => sum + one, 0) < PATIENCE) {
    if (written) rmSync(written, { force: true });
    const began = performance.now();
    output([...GEOCLUSTER, ...args, '--quiet']);
    all.push((performance.now() - began) / 1000);
  }
  return Math.min(...all);
}

/** @param {string} work @param {number} ours @param {number} polars @param {number} most */
const row = (work, ours, polars, most) => [
  ...[work, figure(ours), figure(polars), times(ours / polars)],
  verdict(`at most ${times(most)}`, ours <= most * polars),
];

export function run() {
  const csv = hailAs(ROWS, 'csv');
  const rows = [];
  for (const [name, input, most] of /** @type {const} */ ([
    ['CSV', csv, 1.1],
    ['Parquet', hailAs(ROWS, 'parquet'), 1.5],
  ])) {
    const path = outputOf('both', 'arrow');
    const ours = seconds(['convert', input, '-o', path], path);
    rows.push(
      row(`\`convert\` from ${name}, s`, ours, Number(output(python('write.py', 'convert', input, path))), most),
    );
    rmSync(path);
  }
  const mapped = converted(csv);
  const bare = new Map([csv, mapped].map((input) => [input, seconds(['kmeans', input, '-k', 6])]));
  for (const [name, input, extension] of [
    ['CSV to CSV', csv, 'csv'],
    ['converted to CSV', mapped, 'csv'],
    ['converted to Parquet', mapped, 'parquet'],
  ]) {
    const paths = [outputOf('geocluster', extension), outputOf('polars', extension)];
    const added = seconds(['kmeans', input, '-k', 6, '--labels', paths[0]], paths[0]) - Number(bare.get(input));
    rows.push(row(`\`--labels\` adds, ${name}, s`, added, Number(output(python('write.py', 'labels', ...paths))), 1.5));
    const [ours, theirs] = paths.map((path) => statSync(path).size / 1e6);
    if (extension === 'parquet') rows.push(row('Parquet labels, MB', ours, theirs, 1.2));
    for (const path of paths) rmSync(path);
  }
  printTable(
    `Writing ${ROWS.toLocaleString('en-US')} hail rows`,
    ['Work', 'geocluster', 'Polars', 'Ratio', 'Target'],
    rows,
  );
}

// A position with attributes, categories and the cosine distance: thirty Lloyd iterations from one start.
import { join } from 'node:path';
import { findOnPath, ROOT } from '../bin/setup/programs.js';
import { ensurePython } from '../bin/setup/python.js';
import { converted, made } from './datasets.js';
import { FOLDER, figure, geocluster, output, printTable, python, RUNS, SCALE, times, verdict } from './harness.js';

const K = 20;
const ITERATIONS = 30;
const LEAST_SPEED = 5;
const MOST_COSINE_TIME = 1.2;
/** Centres this close, in the features' units, are the same but for rounding. */
const SAME = 1e-9;
const START = join(FOLDER, 'mixed-start.json');

/** @param {string} prefix @param {number} count */
const names = (prefix, count) => Array.from({ length: count }, (_, at) => `${prefix}${at + 1}`);

/** @param {string} kind @param {number} rows */
const data = (kind, rows) =>
  made(`${kind}-${rows}.arrow`, (path) => output(python('mixed.py', 'make', kind, rows, path)));

/** Saves K seeded random rows as the start. @param {string[]} input */
const saveStart = (input) =>
  geocluster(['kmeans', ...input, '-k', K, '--init', 'random', '--max-iter', 0, '--model', START], 1);

/** @param {string[]} input */
const fromStart = (input, runs = RUNS, iterations = ITERATIONS) =>
  geocluster(['kmeans', ...input, '--init', START, '--max-iter', iterations, '--tol', 0], runs);

/** @param {string} title @param {string} kind @param {{ numbers: string[], categories?: string[] }} columns @param {string[]} flags */
function againstScikitLearn(title, kind, { numbers, categories = [] }, flags) {
  const rows = Math.round(2e6 * SCALE);
  const input = data(kind, rows);
  const start = saveStart([input, ...flags]).clusters;
  const [ours, again] = [fromStart([input, ...flags]), fromStart([converted(input, flags), ...flags])];
  const job = {
    input,
    numbers,
    categories,
    start,
    ours: ours.clusters,
    iterations: ITERATIONS,
    runs: RUNS,
    patience: 5,
  };
  const { version, preparing, fits } = JSON.parse(output(python('mixed.py', 'fit', JSON.stringify(job))));
  const { fit, total } = ours.run.seconds;
  /** @param {string} name @param {typeof ours} result */
  const ownRow = (name, { run: { seconds }, iterations, sse }) => [
    ...[name, figure(seconds.fit), times(seconds.fit / fit), figure(seconds.total), times(seconds.total / total)],
    ...[iterations, figure(sse, 9), '', ''],
  ];
  printTable(
    `${rows.toLocaleString('en')} rows of ${title}, k = ${K}`,
    ['', 'Fit seconds', 'Time', 'With reading and features', 'Time', 'Iterations', 'Cost', 'Centres apart', 'Target'],
    [
      ownRow(`geocluster, ${ours.run.simd}`, ours),
      ownRow('geocluster, converted', again),
      ...Object.entries(fits).map(([algorithm, { seconds, iterations, sse, apart }]) => [
        ...[`scikit-learn ${version} ${algorithm}`, figure(seconds), times(seconds / fit)],
        ...[figure(seconds + preparing), times((seconds + preparing) / total), iterations, figure(sse, 9)],
        apart.toExponential(0),
        verdict(`${LEAST_SPEED}x with its centres`, seconds / fit >= LEAST_SPEED && apart < SAME),
      ]),
    ],
  );
}

function cosineAgainstEuclidean() {
  const rows = Math.round(500_000 * SCALE);
  const input = [data('vectors', rows), '--columns', names('c', 128).join()];
  saveStart(input);
  const inputs = ['euclidean', 'cosine'].map((distance) => [...input, '--distance', distance]);
  // One may converge sooner, and both must take as many steps.
  const iterations = Math.min(...inputs.map((flags) => fromStart(flags, 1).iterations));
  const [straight, cosine] = inputs.map((flags) => fromStart(flags, RUNS, iterations));
  const ratio = cosine.run.seconds.total / straight.run.seconds.total;
  printTable(
    `${rows.toLocaleString('en')} rows of 128 columns, k = ${K}`,
    ['', 'Seconds', 'Time', 'Iterations', 'Target'],
    [
      ['euclidean', figure(straight.run.seconds.total), '1x', straight.iterations, ''],
      [
        'cosine',
        figure(cosine.run.seconds.total),
        times(ratio),
        cosine.iterations,
        verdict(`at most ${MOST_COSINE_TIME}x`, ratio <= MOST_COSINE_TIME),
      ],
    ],
  );
}

function cosineAgainstMllib() {
  if (findOnPath('java').length === 0) return console.log('\nComparing cosine centres with MLlib needs Java 17.');
  const rows = 10_000;
  const path = data('vectors', rows);
  const input = [path, '--columns', names('c', 128).join(), '--distance', 'cosine'];
  saveStart(input);
  /** @type {number[]} */
  const ours = fromStart(input, 1).clusters.flatMap((/** @type {{ center: number[] }} */ { center }) => center);
  const interpreter = ensurePython('test/spark/requirements.txt');
  const settings = [`PYSPARK_PYTHON=${interpreter}`, 'SPARK_LOCAL_IP=127.0.0.1', 'AWS_EC2_METADATA_DISABLED=true'];
  const script = [interpreter, join(ROOT, 'bench', 'mixed_mllib.py'), path, START, ITERATIONS];
  const printed = output(['env', '-u', 'SPARK_HOME', ...settings, ...script]);
  /** @type {{ version: string, centers: number[][] }} */
  const { version, centers } = JSON.parse(printed.slice(printed.indexOf('{"version"')));
  const apart = Math.max(...centers.flat().map((value, at) => Math.abs(value - ours[at])));
  printTable(
    `${rows.toLocaleString('en')} rows of 128 columns by cosine, k = ${K}`,
    ['', 'Centres apart', 'Target'],
    [[`MLlib ${version}`, apart.toExponential(0), verdict('the same centres', apart < SAME)]],
  );
}

export function run() {
  const [four, six, categories] = [names('c', 4), names('c', 6), names('t', 3)];
  againstScikitLearn('a position and 4 attributes', 'attributes', { numbers: four }, ['--with', four.join()]);
  const flags = ['--columns', six.join(), '--scale', 'standard', '--categories', categories.join()];
  againstScikitLearn('6 numbers and 3 categories of 20 values', 'categories', { numbers: six, categories }, flags);
  cosineAgainstEuclidean();
  cosineAgainstMllib();
}

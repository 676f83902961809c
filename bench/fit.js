// Thirty Lloyd iterations from one start: geocluster's `run.seconds.fit` against each peer's fit call.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { benchPackage, converted, generated, WIDE_COLUMNS } from './datasets.js';
import { FOLDER, figure, geocluster, peer, printTable, SCALE, times, verdict } from './harness.js';

const ITERATIONS = 30;
const PEER_LIMIT_SECONDS = 90;
/** Picks the peers that match it, as in `mlpack dualtree k=1000`, for a quicker run. */
const ONLY = new RegExp(process.env.GEOCLUSTER_BENCH_ONLY ?? '');

const TREES = ['pelleg-moore', 'dualtree'].map((setting) => ({ peer: 'mlpack', setting }));
const SCANS = [
  { peer: 'scikit-learn', setting: 'lloyd' },
  { peer: 'scikit-learn', setting: 'elkan' },
  { peer: 'scikit-learn-intelex', setting: 'lloyd' },
  { peer: 'FAISS', setting: '' },
  { peer: 'mlpack', setting: 'hamerly' },
];

/** @typedef {{ title: string, input: string, positions: boolean, k: number, targets?: [number, number], peers?: typeof TREES }} Work */

/** Saves k seeded random points as a model, and gives the flags that start from it. @param {string[]} data @param {number} k */
export function sharedStart(data, k, iterations = ITERATIONS) {
  const model = join(FOLDER, 'start.json');
  const { clusters } = geocluster(
    ['kmeans', ...data, '-k', k, '--init', 'random', '--max-iter', 0, '--model', model],
    1,
  );
  const start = clusters.map((/** @type {{ center: number[] }} */ { center }) => center);
  return { start, args: ['kmeans', ...data, '--init', model, '--max-iter', iterations, '--tol', 0] };
}

/** @param {Work} work */
function compare({ title, input, positions, k, targets, peers }) {
  const { start, args } = sharedStart(positions ? [converted(input)] : [input, '--columns', WIDE_COLUMNS.join()], k);
  const ours = geocluster(args);
  // The peers do chord arithmetic, so that is the run whose centres and cost must equal theirs.
  const alike = positions ? geocluster([...args, '--distance', 'chord']) : ours;
  /** @type {number[]} */
  const centers = alike.clusters.flatMap((/** @type {Record<string, number[]>} */ { xyz, center }) => xyz ?? center);
  const seconds = ours.run.seconds.fit;
  /** @param {string} name @param {typeof ours} result */
  const ownRow = (name, { run, iterations, sse }) => [
    ...[`geocluster, ${name}`, figure(run.seconds.fit), times(run.seconds.fit / seconds)],
    ...[iterations, figure(sse, 9), '', ''],
  ];
  const rows = [
    ownRow(`${ours.distance}, ${ours.run.simd}`, ours),
    ...(positions ? [ownRow('chord', alike)] : []),
    ownRow('WASM', geocluster([...args, '--backend', 'wasm'])),
  ];
  const methods = peers ?? (positions ? [...SCANS, ...TREES] : SCANS);
  for (const method of methods.filter(({ peer, setting }) => ONLY.test(`${peer} ${setting} k=${k}`))) {
    const found = peer({ ...method, input, positions, ks: [k], start, iterations: ITERATIONS }, PEER_LIMIT_SECONDS);
    const name = [method.peer, found?.version, method.setting].filter(Boolean).join(' ');
    if (!found) {
      rows.push([name, `failed, or over ${PEER_LIMIT_SECONDS}`, '', '', '', '', '']);
      continue;
    }
    const [fit] = found.fits;
    const apart = Math.max(
      ...fit.centers
        .flat()
        .map((/** @type {number} */ value, /** @type {number} */ at) => Math.abs(value - centers[at])),
    );
    const target = targets?.[method.peer === 'scikit-learn' ? 0 : 1];
    const ratio = fit.seconds / seconds;
    const outcome = target ? verdict(`${target}x`, ratio >= target) : '';
    rows.push([
      name,
      figure(fit.seconds),
      times(ratio),
      fit.iterations ?? '',
      figure(fit.cost, 9),
      apart.toExponential(0),
      outcome,
    ]);
  }
  printTable(`${title}, k = ${k}`, ['', 'Seconds', 'Time', 'Iterations', 'Cost', 'Centres apart', 'Target'], rows);
}

async function compareWithJavaScript() {
  const [input, k] = [generated('world', 200_000, 'csv'), 6];
  const { start, args } = sharedStart([input, '--distance', 'euclidean'], k);
  const ours = geocluster(args);
  const folder = benchPackage('ml-kmeans');
  const { version, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const { kmeans } = await import(pathToFileURL(join(folder, exports['.'] ?? exports)).href);
  const points = readFileSync(input, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const began = performance.now();
  const found = kmeans(points, k, { initialization: start, maxIterations: ITERATIONS, tolerance: 0 });
  const seconds = (performance.now() - began) / 1000;
  /** @type {{ error: number, size: number }[]} */
  const clusters = found.computeInformation(points);
  const cost = clusters.reduce((sum, { error, size }) => sum + error * size, 0);
  printTable(
    `200,000 world points in plain degrees, not converted, k = ${k}`,
    ['', 'Seconds', 'Time', 'Iterations', 'Cost'],
    [
      ['geocluster', figure(ours.run.seconds.fit), '1x', ours.iterations, figure(ours.sse, 9)],
      [
        `ml-kmeans ${version}`,
        figure(seconds),
        times(seconds / ours.run.seconds.fit),
        found.iterations,
        figure(cost, 9),
      ],
    ],
  );
}

export async function run() {
  const rows = (/** @type {number} */ count) => Math.round(count * SCALE);
  const named = (/** @type {number} */ count, /** @type {string} */ what) =>
    `${rows(count).toLocaleString('en')} ${what}`;
  const world = { title: named(1e7, 'world points'), input: generated('world', rows(1e7), 'csv'), positions: true };
  const wide = {
    title: named(2e6, 'rows of 13 columns'),
    input: generated('wide', rows(2e6), 'arrow'),
    positions: false,
  };
  compare({ ...world, k: 6, targets: [20, 5] });
  compare({ ...world, k: 100, targets: [60, 10] });
  // At these k a peer that scans takes minutes, so only trees are run, and on fewer rows.
  const fewer = { title: named(1e6, 'world points'), input: generated('world', rows(1e6), 'csv'), positions: true };
  for (const k of [1000, 10_000]) compare({ ...fewer, k, peers: TREES });
  compare({ ...wide, k: 10, targets: [6, 1.5] });
  compare({ ...wide, k: 25, targets: [6, 1.5] });
  compare({
    title: named(3e6, 'real flights at their airports'),
    input: generated('flights', rows(3e6), 'csv'),
    positions: true,
    k: 25,
  });
  await compareWithJavaScript();
}

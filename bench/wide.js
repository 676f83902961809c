// Wide rows: ten Lloyd iterations from one start against FAISS, and default fits of a few rows against scikit-learn.
import { made } from './datasets.js';
import { sharedStart } from './fit.js';
import { figure, geocluster, output, peer, printTable, python, SCALE, times, verdict } from './harness.js';

const ITERATIONS = 10;
const RUNS = 3;
const PATIENCE = 5;

/** @typedef {{ kind: 'groups' | 'noise', rows: number, columns: number, k: number }} Work */

/** @param {Work} work */
function prepare({ kind, rows, columns, k }) {
  const input = made(`wide-${kind}-${rows}x${columns}.arrow`, (path) =>
    output(python('wide.py', kind, rows, columns, path)),
  );
  const names = Array.from({ length: columns }, (_, at) => `c${at + 1}`);
  return {
    name: `${rows.toLocaleString('en')} x ${columns}, ${kind}, k = ${k}`,
    data: [input, '--columns', names.join()],
    job: { input, positions: false, ks: [k], runs: RUNS, patience: PATIENCE },
  };
}

/** @param {string} name @param {{ sse: number, run: { seconds: { fit: number } } }} ours @param {object} job @param {number} [target] */
function against(name, ours, job, target) {
  const [fit] = peer({ ...job, peer: name })?.fits ?? [];
  if (!fit) return [name, 'failed', '', '', ''];
  const ratio = fit.seconds / ours.run.seconds.fit;
  const outcome = target ? verdict(`${target}x`, ratio >= target) : '';
  return [name, figure(fit.seconds), times(ratio), figure(fit.cost / ours.sse, 5), outcome];
}

/** @param {Work} work @param {number} target */
function fromOneStart(work, target) {
  const { name, data, job } = prepare({ ...work, rows: Math.round(work.rows * SCALE) });
  const { start, args } = sharedStart(data, work.k, ITERATIONS);
  const ours = geocluster(args, RUNS);
  const own = [name, figure(ours.run.seconds.fit)];
  return [
    [...own, ...against('FAISS', ours, { ...job, start, iterations: ITERATIONS }, target)],
    [...own, ...against('SuperKMeans', ours, { ...job, iterations: ITERATIONS })],
  ];
}

/** @param {Work} work */
function byDefault(work) {
  const { name, data, job } = prepare(work);
  const ours = geocluster(['kmeans', ...data, '-k', work.k], RUNS);
  return [name, figure(ours.run.seconds.fit), ...against('scikit-learn defaults', ours, job, 1)];
}

export function run() {
  const heads = ['Work', 'Seconds', 'Peer', 'Its seconds', 'Its time', 'Its cost over ours', 'Target'];
  const kinds = /** @type {const} */ (['groups', 'noise']);
  printTable(
    `${ITERATIONS} iterations on wide rows (SuperKMeans takes no start, and draws its own)`,
    heads,
    kinds.flatMap((kind) => [
      ...fromOneStart({ kind, rows: 500_000, columns: 128, k: 256 }, 2),
      ...fromOneStart({ kind, rows: 50_000, columns: 768, k: 1000 }, 1),
    ]),
  );
  printTable('Default fits of a few thousand wide rows', heads, [
    byDefault({ kind: 'groups', rows: 2000, columns: 64, k: 10 }),
    byDefault({ kind: 'groups', rows: 5000, columns: 128, k: 50 }),
    byDefault({ kind: 'groups', rows: 3000, columns: 768, k: 20 }),
  ]);
}
